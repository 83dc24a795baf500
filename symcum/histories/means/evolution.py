"""The means y of a basis through one period, in which dy/dt = (A + sum of S_i / size_i(t)) y.

A state has the means in its first column. The others are errors, made of the rounding at each step
with random signs, and carried along by the same equations. So each mean has an error of its own,
however small it is beside the rest.

Most periods are crossed by Taylor series, which are summed to the last digit. Their cost grows with
the fastest rate, so a stiff period takes implicit steps.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from symcum.algebra.array_types import Floats
from symcum.histories.extrapolation import integrate
from symcum.histories.means.family import MatrixFamily
from symcum.histories.means.taylor import ChangingSize, taylor_step
from symcum.numeric.accuracy import UNDERFLOW
from symcum.numeric.matrices.work import Work
from symcum.numeric.one_locus.diffusion import EPSILON

_DRAWS = 3  # of errors
_MARGIN = 4  # on the largest of them
_REFINEMENTS = 2  # of an equilibrium
_LONGEST = 120  # a Taylor step, times the fastest rate. Its terms grow to the exponential of this
_IMPLICIT_STEPS = 4_000  # about so many cross any period
_FINEST = 1e-13  # the tolerance of one such interval; its rounding is not far below
_DECAYED = 1e-12  # of where it began. A mean below that is not followed relative to its size
_CALL = 2e4  # the cost of a product or a solution in SciPy, in entries of a sparse matrix


class SingularError(Exception):
    """The equations have no single equilibrium."""


class PeriodEvolution:
    """The equations of one period. The first row of weights gives A, and each other an S."""

    def __init__(
        self, family: MatrixFamily, weights: Floats, sizes: Sequence[ChangingSize], work: Work
    ) -> None:
        self._family, self._sizes, self._work = family, sizes, work
        self._entries, self._bounds = family.sums(weights)
        if not np.isfinite(self._bounds).all():
            raise OverflowError
        self._stacked = family.stacked(self._entries)
        self._diagonals = self._bounds[:, family.diagonal]

    def equilibrium(self) -> Floats:
        """The state that does not change, in which the first mean is 1."""
        state = np.zeros((self._family.size, 1 + _DRAWS))
        state[0, 0] = 1
        entries, means = self._entries[0].copy(), state[:, 0]
        entries[self._family.diagonal[0]] = 1  # in the first row, which has nothing else
        solve = self._solver(entries)
        for _ in range(1 + _REFINEMENTS):
            means -= solve(self._stacked @ means)
        doubts = abs(self._stacked @ means) + EPSILON * self._inflow(np.ones(1), abs(means))
        state[:, 1:] = solve(doubts[:, None] * _signs(len(state)))
        return state

    def carried(self, state: Floats, time: float, duration: float, tolerance: float) -> Floats:
        """The state after a further duration, from a time since the start of the period."""
        if not duration or not self._entries.any():
            return state
        means = np.array([1, *(size.mean_inverse(time, duration) for size in self._sizes)])
        terms = 2 * duration * (means @ self._diagonals).max()
        size, entries = self._family.size, len(self._family.rows)
        factoring = 5 * entries + size**3 / 100 if self._sizes else size**2 + size**3 / 1000
        if terms * (_CALL + 4 * entries) > _IMPLICIT_STEPS * (3 * _CALL + factoring):
            return self._implicitly(state, time, duration, tolerance)
        return self._by_series(state, time, duration)

    def _by_series(self, state: Floats, time: float, duration: float) -> Floats:
        left = duration
        while left:
            step = min([left, *(size.reach(time) for size in self._sizes)])
            weights = np.maximum(self._weights(time), self._weights(time + step))
            rates = weights @ self._diagonals
            step = left / math.ceil(left / step * max(1, step * rates.max() / _LONGEST))
            while True:
                series = [size.series(time, step) for size in self._sizes]
                found = taylor_step(self._stacked, series, rates.max(), step, state, self._work)
                if found:
                    break
                step /= 2
            state, sizes, count = found
            inflow = self._inflow(weights, sizes) / (rates + 1 / step)
            state = with_errors(state, EPSILON * (math.sqrt(count) / 2 * sizes + inflow))
            time, left = time + step, left - step
        return state

    def _implicitly(self, state: Floats, start: float, duration: float, tolerance: float) -> Floats:
        """Extrapolate implicit Euler steps, at two tolerances whose difference is the error."""
        family = self._family

        @lru_cache(16)
        def prepared(end: float, step: float) -> tuple[sparse.spmatrix, Callable[[Floats], Floats]]:
            entries = step * self._weights(start + end) @ self._entries
            shifted = -entries
            shifted[family.diagonal] += 1
            return family.stacked(entries[None]), self._solver(shifted)

        def euler(time: float, step: float, y: Floats) -> Floats:
            matrix, solve = prepared(time + step if self._sizes else 0, step)
            self._work.read(8 * len(family.rows) + _CALL)
            return solve(matrix @ y)

        def magnitudes(time: float, y: Floats) -> Floats:
            weights, own = self._weights(start + time), np.maximum(abs(y[:, 0]), least)
            inflow = self._inflow(weights, own) / (weights @ self._diagonals + 1 / duration)
            return np.asarray(own + inflow + UNDERFLOW)

        def run(y: Floats, local: float) -> Floats:
            def size_of(time: float, error: Floats, y: Floats) -> float:
                return float((abs(error[:, 0]) / magnitudes(time, y)).max()) / local

            return integrate(euler, y, duration, size_of)

        rough = state[:, :1]  # so that a mean which starts at 0 has a magnitude
        for i in range(64):
            rough = rough + euler(i * duration / 64, duration / 64, rough)
        if not np.isfinite(rough).all():  # equations that were cut off may grow without bound
            return state * math.nan
        least = np.maximum(abs(rough[:, 0]), _DECAYED * abs(state[:, 0]))
        local = max(tolerance / 1e5, _FINEST)
        coarse, fine = run(state[:, :1], 30 * local), run(state, local)
        return with_errors(fine, abs(fine - coarse)[:, 0] + local / 4 * magnitudes(duration, fine))

    def _weights(self, time: float) -> Floats:
        return np.array([1, *(1 / size.at(time) for size in self._sizes)])

    def _inflow(self, weights: Floats, sizes: Floats) -> Floats:
        """How fast each mean would change if none of its terms cancelled."""
        terms = weights @ self._bounds * sizes[self._family.columns]
        return np.asarray(np.bincount(self._family.rows, terms), float)

    def _solver(self, entries: Floats) -> Callable[[Floats], Floats]:
        """Factor with no pivoting, which would mix means of different orders in beta."""
        self._work.multiply(100 * (_CALL + 10 * len(entries)) + self._family.size**3 / 10)
        matrix = self._family.transposed(entries)
        try:
            factors = splu(matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        except RuntimeError:
            raise SingularError from None
        return partial(factors.solve, trans="T")


def mapped(matrix: sparse.csr_matrix, state: Floats) -> Floats:
    """The state of other polynomials, whose coordinates are the rows of a matrix."""
    return with_errors(matrix @ state, EPSILON * (abs(matrix) @ abs(state[:, 0])))


def with_errors(state: Floats, sizes: Floats) -> Floats:
    """Add new errors of about these sizes to a state that nothing else refers to."""
    state[:, 1:] += sizes[:, None] * _signs(len(state))
    return state


def observed(rows: Floats, state: Floats) -> Floats:
    """The means of some polynomials, their errors, and their sizes if no terms cancelled."""
    found, sizes = rows @ state, abs(rows) @ abs(state[:, 0])
    errors = _MARGIN * (abs(found[:, 1:]).max(axis=1) + EPSILON * sizes)
    return np.array([found[:, 0], errors + UNDERFLOW, sizes])


@lru_cache(64)
def _signs(size: int) -> Floats:
    """Random signs for errors. They are the same at each step, as a matrix's rounding is."""
    random = np.random.default_rng(size)
    return np.copysign(random.uniform(0.5, 1.5, (size, _DRAWS)), random.normal(size=(size, _DRAWS)))
