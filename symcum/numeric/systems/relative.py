"""A system's means through its epochs, each to an accuracy that is relative to its own size.

Under rare mutation the means of the basis are of the orders 1, beta, beta^2, and so on. So each is
measured in its own magnitude. Errors are carried along as a few more states, since an error that is
large now may have died away by the time that a tiny mean is wanted.
"""

import math

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.numeric.accuracy import UNDERFLOW
from symcum.numeric.matrices.krylov import KrylovExponential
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


class RelativeEvolution(Evolution):
    """An evolution whose errors are counted for each mean apart."""

    _WINDOW = 8  # a mean may grow as a high power of the time

    def __init__(self, basis: Basis, rows: Floats, tolerance: float, work: Work) -> None:
        super().__init__(basis, rows, tolerance, work)
        self._noise, self._magnitudes = np.zeros((DRAWS, basis.size)), np.zeros(basis.size)
        self._random = np.random.default_rng(basis.size)

    def _equations(self, dynamics: Dynamics) -> BasisEquations:
        equations = super()._equations(dynamics)
        equations.balance()
        return equations

    def _carry(
        self, equations: BasisEquations, shifted: ShiftedEquations, window: Window, refine: bool
    ) -> None:
        times, rate = window.times, shifted.rate
        reached = equations.reached(abs(self._state) + abs(self._noise).max(axis=0))

        def averaged(state: Floats) -> Floats:
            return np.asarray(shifted.refined(state) * reached)

        ahead = [self._state, once := averaged(self._state), averaged(once)]
        units = equations.magnitudes(abs(np.array(ahead)).max(axis=0), rate) + UNDERFLOW
        flow = KrylovExponential(
            lambda x: averaged(x * units) / units, self._state / units, times, _PRECISE, self._work
        )
        states = units * flow.states(np.array([times[0], times[-1], window.until]))
        largest, self._state = abs(np.vstack([states, self._state])).max(axis=0), states[-1]
        self._magnitudes = equations.magnitudes(abs(self._state), rate)

        # The errors go through the window by implicit Euler steps, which never damp too fast.
        sources = equations.roundings(largest) / rate
        sources[0] += shifted.residual(averaged(states[0]), rate * states[0]) / rate
        worst = abs(noise := self._noise).max(axis=0)
        for step in range(math.ceil(rate * times[-1])):
            noise = np.array([*map(averaged, noise + sources)])
            worst = np.maximum(worst, abs(noise).max(axis=0))
            if step < rate * window.until:
                self._noise = noise
        own = units * abs(flow.doubts).max(axis=0) + _ULPS * EPSILON * np.maximum(units, largest)
        self._noise = self._noise + own * reached * self._random.standard_normal(noise.shape)
        if len(window.wanted):
            least = np.minimum(*(equations.magnitudes(abs(x), rate) for x in states[:2]))
            means = flow.observe(self._rows * units, window.wanted)
            self._record(means, self._errors(worst + own), abs(self._rows) @ least)

    def _has_settled(self, long_run: LongRun) -> bool:
        """A mean that falls to 0 is never near its limit, relative to its size."""
        return False

    def _take_limit(self, long_run: LongRun) -> None:
        state, equations = self._state, long_run.equations
        self._state, _ = long_run.limit(state)
        # The limit is linear, but where there is one equilibrium it takes the total to be 1.
        carried = [long_run.limit(x)[0] - long_run.limit(0 * x)[0] for x in self._noise]
        self._noise = carried + long_run.roundings(state)
        self._magnitudes = equations.magnitudes(abs(self._state), 0)

    def _record_state(self, times: Floats) -> None:
        errors = self._errors(abs(self._noise).max(axis=0) + _ULPS * EPSILON * abs(self._state))
        skipped = (times > 0) & (times < math.inf)  # too short to be followed
        means = np.tile(self._rows @ self._state, (len(times), 1))
        self._record(
            means, errors + 100 * INSTANT * skipped[:, None], abs(self._rows) @ self._magnitudes
        )

    def _errors(self, sizes: Floats) -> Floats:
        """Bound the error of each row, given the sizes of the errors in the state."""
        return np.asarray(2 * abs(self._rows) @ self._basis.largest_in_family(sizes) + UNDERFLOW)
