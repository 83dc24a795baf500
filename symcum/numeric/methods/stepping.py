"""The state at rising times by implicit steps, each of which costs only as much as the size."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import fmpz_poly
from numpy.typing import NDArray
from scipy.linalg.lapack import zgbtrf, zgbtrs

from symcum.numeric.methods import basis
from symcum.numeric.methods.diffusion import EPSILON, Floats
from symcum.numeric.methods.pencil import pencil, transposed
from symcum.numeric.methods.rounding import Exposure


def _pade_factors(degree: int) -> list[tuple[complex, complex]]:
    """Padé's [degree - 2 / degree] form of exp(z), as factors 1 + Re(weight z / (pole - z)).

    It damps what it cannot follow. As one sum of partial fractions it would lose digits.
    """

    def upper_roots(n: int, sign: int) -> list[complex]:
        terms = [
            math.comb(n, k) * math.factorial(2 * degree - 2 - k) * sign**k for k in range(n + 1)
        ]
        roots = (complex(root) for root, _ in fmpz_poly(terms).complex_roots())
        return sorted((root for root in roots if root.imag > 0), key=lambda root: -root.imag)

    factors = []
    for pole, zero in zip(upper_roots(degree, -1), [*upper_roots(degree - 2, 1), 0], strict=True):
        top = (1 - pole / zero) * (1 - pole / zero.conjugate()) if zero else 1
        factors.append((pole, 2 * top / (1 - pole / pole.conjugate())))
    return factors


_FACTORS = _pade_factors(8)


class Stepping:
    """Steps that lengthen in proportion to the time, and shorten with `level`."""

    def __init__(self, generator: basis.Generator, state: Floats, level: int) -> None:
        self.generator, self.state, self.time = generator, state, 0.0
        self.exposure = Exposure(generator, state)
        self._pace = 0.25 / 1.4 ** min(level, 8)
        # LAPACK holds a band by columns.
        self._change, self._mass = (
            transposed(band).T for band in pencil(generator.diffusion, len(state), float)
        )
        self._step, self._solvers = 0.0, list[Callable[[NDArray[Any]], NDArray[Any]]]()

    def observe(self, rows: Any, times: Floats) -> Floats:
        """`rows @ state` at as many of some rising times as floats can be trusted with."""
        found = []
        for time in times:
            if not self._advance(float(time)):
                break
            found.append(rows @ self.state[: rows.shape[1]])
        return np.reshape(found, (-1, rows.shape[0]))

    def _advance(self, end: float) -> bool:
        strength, size = self.generator.strength, len(self.state)
        if EPSILON * size * strength * end > 1e-3:
            return False
        while self.time < end:
            stop = min(end, 2 * self.time + 1 / (strength * size**0.5))
            count = math.ceil((1 - self.time / stop) / self._pace * 2)
            self._prepare((stop - self.time) / count)
            for _ in range(count):
                self._take_step()
            self.time = stop
            if not self.exposure.allows(stop, self.state[2]):
                return False
        return True

    def _prepare(self, step: float) -> None:
        # The factors of a nearly equal step will do, as each solution is corrected.
        if abs(step - self._step) > 1e-9 * step:
            self._solvers = [self._solver(pole, step) for pole, _ in _FACTORS]
        self._step = step

    def _solver(self, pole: complex, step: float) -> Callable[[NDArray[Any]], NDArray[Any]]:
        reach = len(self._mass) // 2
        band = np.vstack(
            [np.zeros_like(self._mass[:reach]), pole * self._mass - step * self._change]
        )
        factors, pivots, _ = zgbtrf(band, reach, reach)

        def solve(right: NDArray[Any]) -> NDArray[Any]:
            moments, _ = zgbtrs(factors, reach, reach, basis.first_kind(right), pivots)
            return basis.from_first_kind(basis.from_second_kind(moments))

        return solve

    def _take_step(self) -> None:
        state = self.state[:, None]
        for (pole, weight), solve in zip(_FACTORS, self._solvers, strict=True):
            right = self._step * self.generator(state)
            change = solve(right)
            # The banded form rounds worse than the generator does, so it is corrected by it.
            change += solve(right - pole * change + self._step * self.generator(change))
            change[0] = 0
            state = state + (weight * change).real
        self.state = state[:, 0]
