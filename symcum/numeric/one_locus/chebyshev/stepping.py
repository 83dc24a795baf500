"""The state at rising times by implicit steps, each of which costs only as much as the size."""

import math
from collections.abc import Callable
from typing import Protocol, TypeAlias, TypeVar

import numpy as np
from flint import fmpq_poly
from scipy.fft import dct
from scipy.linalg.lapack import zgbtrf, zgbtrs

from symcum.algebra.array_types import Complexes, Floats
from symcum.algebra.precision import working_precision
from symcum.numeric.one_locus.chebyshev import basis
from symcum.numeric.one_locus.chebyshev.pencil import pencil, transposed
from symcum.numeric.one_locus.chebyshev.rounding import Exposure
from symcum.numeric.one_locus.diffusion import EPSILON, complex_roots

_Vector = TypeVar("_Vector", Floats, Complexes)
# One factor of a step of length h: it takes a state and h to (pole - h A)^-1 h A state.
StepFactor: TypeAlias = Callable[[Floats, float], Complexes]


def _pade_factors(degree: int) -> list[tuple[complex, complex]]:
    """Padé's [degree - 2 / degree] form of exp(z), as factors 1 + Re(weight z / (pole - z)).

    It damps what it cannot follow. As one sum of partial fractions it would lose digits.
    """

    def upper_roots(n: int, sign: int) -> list[complex]:
        terms = [
            math.comb(n, k) * math.factorial(2 * degree - 2 - k) * sign**k for k in range(n + 1)
        ]
        with working_precision(128):
            roots = [complex(root) for root, _ in complex_roots(fmpq_poly(terms))]
        return sorted((root for root in roots if root.imag > 0), key=lambda root: -root.imag)

    factors = []
    for pole, zero in zip(upper_roots(degree, -1), [*upper_roots(degree - 2, 1), 0], strict=True):
        numerator = (1 - pole / zero) * (1 - pole / zero.conjugate()) if zero else 1
        factors.append((pole, 2 * numerator / (1 - pole / pole.conjugate())))
    return factors


_FACTORS = _pade_factors(8)


class LinearEquations(Protocol):
    """Linear equations d(state)/dt = A state."""

    first_step: float  # a time in which nothing that matters changes much

    def factor(self, pole: complex, step: float) -> StepFactor: ...

    def allows(self, time: float, state: Floats) -> bool:
        """Whether floats can be trusted up to this time, having come to this state."""


class Stepping:
    """Steps that lengthen in proportion to the time, and shorten with `resolution`."""

    def __init__(self, equations: LinearEquations, state: Floats, resolution: int) -> None:
        self.equations, self.state, self.time = equations, state, 0.0
        self._trusted = True
        self._steps_a_doubling = 4 * 1.4 ** min(resolution, 9)
        self._step, self._factors = 0.0, list[StepFactor]()

    def observe(self, rows: basis.Observables, times: Floats) -> Floats:
        """`rows @ state` at as many of some rising times as floats can be trusted with."""
        parts, done = [np.empty((0, rows.shape[0]))], 0
        while done < len(times) and self._trusted:
            stop = min(float(times[-1]), 2 * self.time + self.equations.first_step)
            own = times[done : times.searchsorted(stop, side="right")]
            found = self._interpolated(rows, own, stop)
            self._trusted = self.equations.allows(stop, self.state)
            if self._trusted:
                parts.append(found)
                done += len(own)
        return np.vstack(parts)

    def _interpolated(self, rows: basis.Observables, times: Floats, stop: float) -> Floats:
        """Go on to `stop`. Many times on the way cost no more than a Chebyshev series needs."""
        start, state, count = self.time, self.state, 24
        while count < len(times):
            nodes = start + (stop - start) * (1 - np.cos(np.pi * np.arange(count + 1) / count)) / 2
            series = dct(self._visited(rows, nodes, stop), type=1, axis=0) / count
            series[[0, -1]] /= 2
            if abs(series[-4:]).max() < 1e-13:
                x = 1 - 2 * (times - start) / (stop - start)
                return np.asarray(np.polynomial.chebyshev.chebvander(x, count) @ series)
            self.time, self.state, count = start, state, 2 * count
        return self._visited(rows, times, stop)

    def _visited(self, rows: basis.Observables, times: Floats, stop: float) -> Floats:
        longest = stop / (2 * self._steps_a_doubling)
        found = np.empty((len(times), rows.shape[0]))
        for i, time in enumerate(times):
            self._advance(float(time), longest)
            found[i] = rows @ self.state[: rows.shape[1]]
        self._advance(stop, longest)
        return found

    def _advance(self, end: float, longest: float) -> None:
        if end - self.time < 1e-300:
            self.time = end
            return
        count = math.ceil((end - self.time) / longest)
        step = (end - self.time) / count
        if abs(step - self._step) > 1e-13 * step:
            self._step, self._factors = (
                step,
                [self.equations.factor(z, step) for z, _ in _FACTORS],
            )
        for _ in range(count):
            for (_, weight), solve in zip(_FACTORS, self._factors, strict=True):
                self.state = self.state + (weight * solve(self.state, step)).real
            self.state[abs(self.state) < 1e-200] = 0  # numbers that underflow are very slow
        self.time = end


def banded_solver(band: Complexes) -> Callable[[Floats | Complexes], Complexes]:
    """Factor a complex matrix that is held by columns, as LAPACK holds a band."""
    reach = len(band) // 2
    factors, pivots, _ = zgbtrf(np.vstack([np.zeros_like(band[:reach]), band]), reach, reach)
    return lambda right: zgbtrs(factors, reach, reach, right, pivots)[0]


class BandedEquations:
    """The Chebyshev equations as `LinearEquations`, for sizes too large for a dense matrix."""

    def __init__(self, equations: basis.ChebyshevEquations, state: Floats) -> None:
        self.equations, self.exposure = equations, Exposure(equations, state)
        self.first_step = 0.1 / equations.strength
        # Past this time the banded form is too ill-conditioned for one correction to mend.
        self._latest = 1e-5 / (EPSILON * len(state) * equations.strength)
        self._change, self._mass = (
            transposed(band).T for band in pencil(equations.diffusion, len(state), float)
        )

    def factor(self, pole: complex, step: float) -> StepFactor:
        banded = banded_solver(pole * self._mass - step * self._change)

        def solve(right: _Vector) -> Complexes:
            return basis.from_first_kind(basis.from_second_kind(banded(basis.first_kind(right))))

        def change(state: Floats, step: float) -> Complexes:
            right = step * self.equations(state[:, None])
            found = solve(right)
            # The banded form rounds worse than the generator does, so it is corrected by it.
            found += solve(right - pole * found + step * self.equations(found))
            found[0] = 0
            return found[:, 0]

        return change

    def allows(self, time: float, state: Floats) -> bool:
        return time < self._latest and self.exposure.allows(time, state[2])
