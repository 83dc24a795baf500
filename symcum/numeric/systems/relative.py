"""A system's means through its epochs, each to an accuracy that is relative to its own size.

Under rare mutation the means of the basis are of the orders 1, beta, beta^2, and so on. So each is
measured in its own magnitude. Errors are carried along as a few more states, since an error that is
large now may have died away by the time that a tiny mean is wanted.
"""

import math

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.numeric.accuracy import UNDERFLOW
from symcum.numeric.matrices.krylov import KrylovExponential, rate_for
from symcum.numeric.matrices.work import Work
from symcum.numeric.one_locus.diffusion import EPSILON
from symcum.numeric.systems.bases.space import Basis
from symcum.numeric.systems.equations import (
    DRAWS,
    INSTANT,
    BasisEquations,
    Dynamics,
    ShiftedEquations,
)
from symcum.numeric.systems.evolution import Evolution, Window
from symcum.numeric.systems.long_run import LongRun

_PRECISE = 1e-13  # the tolerance of the exponential
_ULPS = 16  # the rounding in a sum over a basis, or over the vectors of an exponential
_SETTLED = 1e-12  # relative to a mean's magnitude
_FALL, _STEPS = 1e3, 32  # the most by which a mean may fall in one step, and the most steps


class _Step:
    """The flow from a state to some rising times, and that of its errors, the rows of `noise`."""

    def __init__(
        self,
        equations: BasisEquations,
        shifted: ShiftedEquations,
        state: Floats,
        noise: Floats,
        times: Floats,
        work: Work,
    ) -> None:
        self._equations, self._rate = equations, shifted.rate
        reached = equations.reached(abs(state) + abs(noise).max(axis=0))

        def averaged(x: Floats) -> Floats:
            return np.asarray(shifted.refined(x) * reached)

        ahead = np.array([state, once := averaged(state), averaged(once)])
        self.units = units = self._magnitudes(abs(ahead).max(axis=0)) + UNDERFLOW
        self.flow = KrylovExponential(
            lambda x: averaged(x * units) / units, state / units, times, _PRECISE, work
        )
        first, last = ends = units * self.flow.states(times[[0, -1]])
        self.least = np.minimum(self._magnitudes(first), self._magnitudes(last))
        largest = abs(np.vstack([ends, state])).max(axis=0)

        # The errors go by implicit Euler steps, which never damp too fast.
        sources = equations.roundings(largest) / self._rate
        sources[0] += shifted.residual(averaged(first), self._rate * first) / self._rate
        self._noises = [noise]
        for _ in range(math.ceil(self._rate * times[-1])):
            self._noises.append(
                np.array([*map(shifted.averaged, self._noises[-1] + sources)]) * reached
            )
        own = units * abs(self.flow.doubts).max(axis=0) + _ULPS * EPSILON * np.maximum(
            units, largest
        )
        self.worst = abs(np.array(self._noises)).max(axis=(0, 1)) + own
        self._own = own * reached * np.random.default_rng(0).standard_normal(noise.shape)

    def after(self, time: float) -> tuple[Floats, Floats, Floats]:
        """The state, its errors and its magnitudes at a time."""
        (state,) = self.units * self.flow.states(np.array([time]))
        noise = self._noises[min(round(self._rate * time), len(self._noises) - 1)]
        return state, noise + self._own, self._magnitudes(state)

    def _magnitudes(self, state: Floats) -> Floats:
        return self._equations.magnitudes(abs(state), self._rate)


class RelativeEvolution(Evolution):
    """An evolution whose errors are counted for each mean apart."""

    _WINDOW = 8  # a mean may grow as a high power of the time

    def __init__(
        self, basis: Basis, rows: Floats, tolerance: float, long_run: type[LongRun], work: Work
    ) -> None:
        super().__init__(basis, rows, tolerance, long_run, work)
        self._noise, self._magnitudes = np.zeros((DRAWS, basis.size)), np.zeros(basis.size)

    def _equations(self, dynamics: Dynamics) -> BasisEquations:
        equations = super()._equations(dynamics)
        equations.balance()
        return equations

    def _carry(
        self, equations: BasisEquations, shifted: ShiftedEquations, window: Window, refine: bool
    ) -> None:
        """Where the means fall far, go by equal steps, so that the units can fall with them."""
        step = _Step(equations, shifted, self._state, self._noise, window.times, self._work)
        fall = (abs(self._rows) @ step.units / (abs(self._rows) @ step.least + UNDERFLOW)).max()
        if fall < _FALL:
            self._observe(step, window.wanted)
            self._state, self._noise, self._magnitudes = step.after(window.until)
            return
        count = _STEPS if fall > 1 / (100 * _PRECISE) else math.ceil(2 * math.log(fall, _FALL**0.5))
        length = window.times[-1] / count
        times = np.array([0.5, 1.5]) * length  # each step serves those about its end
        shifted, state, noise = equations.shifted(rate_for(times)), self._state, self._noise
        for number in range(1, count + 1):
            step, now = (
                _Step(equations, shifted, state, noise, times, self._work),
                (number - 1) * length,
            )
            self._observe(
                step, window.wanted[np.rint(window.wanted / length).clip(1) == number] - now
            )
            if number == max(round(window.until / length), 1):
                self._state, self._noise, self._magnitudes = step.after(window.until - now)
            state, noise, _ = step.after(length)

    def _observe(self, step: _Step, times: Floats) -> None:
        if len(times):
            means = step.flow.observe(self._rows * step.units, times)
            self._record(means, self._errors(step.worst), abs(self._rows) @ step.least)

    def _has_settled(self, long_run: LongRun) -> bool:
        """A mean that falls to 0 is never near its limit, relative to its size."""
        limit = long_run.limit(self._state)
        near = _SETTLED * long_run.equations.magnitudes(abs(limit), 0)
        return bool((abs(limit - self._state) <= near).all()) and super()._has_settled(long_run)

    def _take_limit(self, long_run: LongRun) -> None:
        state, equations = self._state, long_run.equations
        self._state = long_run.limit(state)
        # The limit is linear, but where there is one equilibrium it takes the total to be 1.
        carried = [long_run.limit(x) - long_run.limit(0 * x) for x in self._noise]
        self._noise = carried + long_run.roundings(state)
        self._magnitudes = equations.magnitudes(abs(self._state), 0)

    def _record_state(self, times: Floats, settled: bool) -> None:
        errors = self._errors(abs(self._noise).max(axis=0) + _ULPS * EPSILON * abs(self._state))
        means, magnitudes = self._rows @ self._state, abs(self._rows) @ self._magnitudes
        # The state stands for these times only to within so much.
        gaps = np.outer(
            (times > 0) & (times < math.inf), _SETTLED * magnitudes if settled else 100 * INSTANT
        )
        self._record(np.tile(means, (len(times), 1)), errors + gaps, magnitudes)

    def _errors(self, sizes: Floats) -> Floats:
        """Bound the error of each row, given the sizes of the errors in the state."""
        return np.asarray(2 * abs(self._rows) @ self._basis.largest_in_family(sizes) + UNDERFLOW)
