"""A model with numbers for all its parameters."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from flint import acb, arb, fmpq, fmpq_poly

from symcum.algebra.array_types import Floats
from symcum.algebra.precision import working_precision
from symcum.errors import ConvergenceError
from symcum.models.generator import Generator, operator

Zero: TypeAlias = tuple[fmpq, fmpq_poly]  # a frequency, and its irreducible polynomial

EPSILON = float(np.finfo(float).eps)
P, Q = fmpq_poly([0, 1]), fmpq_poly([1, -1])  # p and q = 1 - p


@dataclass(frozen=True)
class Diffusion:
    """Drift a(p) and variance b(p), as exact polynomials under which p stays in [0, 1].

    They are also offered in parts: a = gain q - loss p + p q selection, and b = p q noise.
    """

    drift: fmpq_poly
    variance: fmpq_poly

    @cached_property
    def gain(self) -> fmpq:
        return self.drift(0)

    @cached_property
    def loss(self) -> fmpq:
        return -self.drift(1)

    @cached_property
    def selection(self) -> fmpq_poly:
        return (self.drift - self.gain * Q + self.loss * P) // (P * Q)

    @cached_property
    def noise(self) -> fmpq_poly:
        return self.variance // (P * Q)

    @cached_property
    def float_harmonics(self) -> tuple[Floats, Floats]:
        """The `harmonics` of the selection and of the noise."""
        return floats(harmonics(self.selection)), floats(harmonics(self.noise))

    @cached_property
    def profiles(self) -> tuple[Floats, Floats]:
        """The selection and the noise at 65 frequencies, which crowd towards the ends."""
        theta = np.linspace(0, np.pi, 65)
        selection, noise = (
            np.cos(np.outer(theta, np.arange(len(c)) - len(c) // 2)) @ c
            for c in self.float_harmonics
        )
        return selection, noise

    @cached_property
    def strength(self) -> float:
        """A bound on the sum of the parts, and so the scale of the rates of change."""
        parts = floats([self.gain, self.loss]), *self.float_harmonics
        return float(abs(np.concatenate(parts)).sum())

    @cached_property
    def regular(self) -> bool:
        """Whether the variance is p q times something that is never 0, as genetic drift's is."""
        return not self.noise.is_zero() and not zeros(self.noise)

    @cached_property
    def generator(self) -> Generator[fmpq]:
        """a f' + b f''/2."""
        parts = {(1,): self.drift, (2,): self.variance / 2}
        return operator(
            {n: {(m,): c for m, c in enumerate(f.coeffs()) if c} for n, f in parts.items()}
        )

    def image(self, f: fmpq_poly) -> fmpq_poly:
        """The generator of a polynomial."""
        derivatives = f, f.derivative(), f.derivative().derivative()
        terms = (c * derivatives[n].left_shift(m) for c, (m,), (n,) in self.generator.terms)
        return sum(terms, fmpq_poly())

    def mirrored(self) -> "Diffusion":
        """The diffusion of 1 - p."""
        return Diffusion(-self.drift(Q), self.variance(Q))


def logarithm(value: fmpq | int) -> float:
    """The logarithm of an exact number, which may be beyond the range of floats."""
    with working_precision(64):
        return float(arb(value).log())


def floats(values: Iterable[fmpq]) -> Floats:
    """Exact coefficients as floats, with room left to multiply them."""
    exact = list(values)
    if any(abs(value) > 10**100 for value in exact):
        raise ConvergenceError(
            "the model's rates, or their ratios, are too extreme for floats; rescale time, "
            "or bring them nearer to each other"
        )
    return np.array([float(value) for value in exact])


def harmonics(polynomial: fmpq_poly) -> list[fmpq]:
    """The c_k of a polynomial in p written as the sum of c_k exp(i k theta), from k = -d to d."""
    degree = max(polynomial.degree(), 0)
    z = fmpq_poly([0, 1])  # exp(i theta), so that z p = -(1 - z)^2 / 4
    total = fmpq_poly()
    for power, coefficient in enumerate(polynomial.coeffs()):
        total += coefficient * ((1 - z) ** 2 * fmpq(-1, 4)) ** power * z ** (degree - power)
    return [total[k] for k in range(2 * degree + 1)]


def complex_roots(polynomial: fmpq_poly) -> list[tuple[acb, int]]:
    """Each root at the working precision, with its multiplicity, which FLINT's stubs leave out."""
    return polynomial.complex_roots()  # type: ignore[return-value]


def zeros(polynomial: fmpq_poly, bits: int = 420) -> list[Zero]:
    """The zeros in [0, 1], rising, each with its irreducible factor.

    An irrational zero is given as a rational that matches it to so many bits.
    """
    found = []
    for factor, _ in polynomial.factor()[1]:
        if factor.degree() == 1:
            found.append((-factor[0] / factor[1], factor))
            continue
        with working_precision(bits):
            roots = [root for root, _ in complex_roots(factor) if root.imag.is_zero()]
            found += [(_midpoint(root.real), factor) for root in roots]
    return sorted((pair for pair in found if 0 <= pair[0] <= 1), key=lambda pair: pair[0])


def _midpoint(ball: arb) -> fmpq:
    """The midpoint of an arb, exactly."""
    mantissa, exponent = ball.mid().man_exp()
    return mantissa * fmpq(2) ** int(exponent)
