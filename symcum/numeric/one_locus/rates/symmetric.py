"""The decay rates as the eigenvalues of a symmetric banded pencil, K - lambda M.

In any plain basis of polynomials the generator is far from normal, and near pairs of rates are
badly conditioned. But a diffusion is reversible, so a change of variable makes it symmetric:

1. The slope g of an eigenfunction obeys -(b g'/2 + a g)' = lambda g. This leaves out the constant,
   so mode 1 comes first, with mutation or without.
2. Write b = p q c and exp(integral of 2a/b) = p^A q^B exp(S), and put g = exp(-S/2) c f.
3. Expand f in the orthonormal Jacobi polynomials of the weight p^A q^B.

What is left is a kinetic term and a potential. Each rate falls to its limit as the size grows.
A banded matrix is held as a dict from each offset k to the entries [j, j + k].
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from flint import arb, fmpq, fmpq_poly
from numpy.typing import NDArray

from symcum.algebra.decimals import decimal
from symcum.numeric.one_locus.diffusion import Diffusion, P, Q, floats

Diagonals: TypeAlias = dict[int, NDArray[Any]]  # of floats or of arbs

_SAMPLES = [fmpq(round(2**30 * math.sin(x) ** 2), 2**30) for x in np.linspace(0, np.pi / 2, 65)]


class SymmetricForm:
    """The symmetric form of a diffusion whose variance is regular."""

    def __init__(self, diffusion: Diffusion) -> None:
        a, c = diffusion.drift, diffusion.noise
        self.noise = c
        self.exponents = left, right = 2 * diffusion.gain / c(0), 2 * diffusion.loss / c(1)
        mutation = (left * Q - right * P) / 2
        rest = a - c * mutation  # b S' / 2
        selection = rest // (P * Q)
        # The potential times c, which makes it a polynomial
        self.potential = (
            c * (rest.derivative() / 2 - a.derivative() + selection * mutation)
            + P * Q * selection**2 / 2
        )
        slope = c.derivative()
        jacobi_of_noise = -(P * Q * slope).derivative() / 2 - mutation * slope
        self.remainder = c * self.potential - c**2 * jacobi_of_noise / 2
        self._selection = selection

    def size_for(self, rate: float, digits: float) -> int:
        """A size that reaches every well with a mode up to `rate`. Smaller ones could miss one."""
        c, energy = self.noise, decimal(rate)
        kinetic, steepest = floats(
            [
                max(fmpq(0), *((energy - self.potential(x) / c(x)) / c(x) for x in _SAMPLES)),
                max(abs(self._selection(x) / c(x)) for x in _SAMPLES),
            ]
        )
        half = float(sum(self.exponents) + 1) / 2
        index = 2 * kinetic / (half + math.sqrt(half**2 + 2 * kinetic))
        layer = math.sqrt(steepest * digits)
        return int(index + 1.3 * layer + digits / 3) + 6

    def pencil(
        self, size: int, number: Callable[[fmpq], float | arb]
    ) -> tuple[Diagonals, Diagonals]:
        """K and M on and above the diagonal, with entries of the type `number`."""
        left, right = map(number, self.exponents)
        padded = size + max(self.remainder.degree(), 3 * self.noise.degree(), 1)
        j = np.array([number(fmpq(i)) for i in range(padded)])
        total, n = left + right, j[1:]
        twice = 2 * n + total
        # Jacobi's three-term recurrence: multiplication by p
        middle = (1 + (left - right) * total / (twice * (twice + 2))) / 2
        middle = np.concatenate([[(left + 1) / (total + 2)], middle])
        beside = (n * (n + left) * (n + right) * (n + total) / ((twice + 1) * (twice - 1))) ** 0.5
        beside = np.concatenate([beside / twice, j[:1]])
        p = {-1: np.roll(beside, 1), 0: middle, 1: beside}

        def of_p(polynomial: fmpq_poly) -> Diagonals:
            *lower, highest = polynomial.coeffs() or [fmpq(0)]
            band = {0: 0 * j + number(highest)}
            for coefficient in reversed(lower):
                band = _product(band, p)
                band[0] = band[0] + number(coefficient)
            return band

        noise, neutral = of_p(self.noise), j * (j + total + 1) / 2
        kinetic = {
            k: entries * (neutral + np.roll(neutral, -k)) / 2 for k, entries in noise.items()
        }
        stiffness = _product(_product(noise, kinetic), noise)
        for k, entries in of_p(self.remainder).items():
            stiffness[k] = stiffness.get(k, 0) + entries
        mass = _product(noise, noise)
        upper = [
            {k: b[k][: size - k] for k in range(min(max(b) + 1, size))} for b in (stiffness, mass)
        ]
        return upper[0], upper[1]


def _product(first: Diagonals, second: Diagonals) -> Diagonals:
    product: Diagonals = {}
    for k, entries in first.items():
        for l, others in second.items():
            product[k + l] = product.get(k + l, 0) + entries * np.roll(others, -k)
    return product
