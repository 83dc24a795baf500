"""A system's means through its epochs, at one degree of the basis, and a probe beside them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from symcum.algebra.array_types import Floats
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.matrices.krylov import WINDOW, KrylovExponential, rate_for
from symcum.numeric.matrices.work import Work
from symcum.numeric.one_locus.diffusion import EPSILON
from symcum.numeric.systems.bases.space import Basis
from symcum.numeric.systems.diffusion import State
from symcum.numeric.systems.equations import BasisEquations, Dynamics, ShiftedEquations
from symcum.numeric.systems.long_run import LongRun
from symcum.numeric.systems.second_start import Probes, probe_near, probe_of

_PRECISE, _ROUGH = 1e-12, 1e-7  # tolerances of the exponentials: for the start, and for the probe
_LATE = 1e4  # in coalescence times; from here on it pays to see whether the state has settled


class DegreeMeans(NamedTuple):
    """The means at one degree, a row for each time, and their errors from all but the cut."""

    means: Floats
    errors: Floats
    magnitudes: Floats  # how large each mean would be if nothing in it cancelled
    probes: Probes


class Window(NamedTuple):
    """Times that one elimination serves, counted from the present state."""

    times: Floats
    wanted: Floats
    probed: dict[float, float]  # by their times in the epoch
    until: float  # when the state is handed on


class Evolution:
    """The state, as it is carried through the epochs. `rows @ state` is what is wanted."""

    _WINDOW = WINDOW

    def __init__(
        self, basis: Basis, rows: Floats, tolerance: float, long_run: type[LongRun], work: Work
    ) -> None:
        self._basis, self._rows, self._work = basis, rows, work
        self._long_run = long_run
        self._precision = min(_PRECISE, tolerance / 100)
        self._found = [np.empty((3, 0, len(rows)))]
        self._probes: Probes = {}
        self._probe = self._fresh = probe_of(basis)
        self._error, self._epoch = 0.0, 0

    def start_at(self, mixture: Sequence[tuple[State, fmpq]]) -> None:
        basis = self._basis
        self._state = np.sum([float(w) * basis.means([x]) for x, w in mixture], axis=0)
        self._probe = np.sum([float(w) * probe_near(basis, x) for x, w in mixture], axis=0)

    def start_at_equilibrium(self, dynamics: Dynamics) -> None:
        self._state = self._fresh
        self._settle(self._long_run(self._equations(dynamics)))

    def follow(self, epoch: ScheduledEpoch[Dynamics]) -> None:
        self._epoch += 1
        self._probe = (self._probe + self._fresh) / 2
        dynamics = epoch.diffusion
        wanted = epoch.times[epoch.times > dynamics.instant]
        self._record_state(epoch.times[epoch.times <= dynamics.instant], settled=False)
        if epoch.horizon <= dynamics.instant:
            return
        equations = self._equations(dynamics)
        late = epoch.horizon * dynamics.noise > _LATE and not dynamics.rising.conserves
        long_run = self._long_run(equations) if late else None
        checkpoints = _checkpoints(epoch.span, dynamics)
        if epoch.span:
            self._average_probe(equations, epoch.span)
        stops, now = np.union1d(wanted[wanted < math.inf], checkpoints), 0.0
        while len(stops) and not (long_run and self._has_settled(long_run)):
            count = ((stops - now) / self._WINDOW).searchsorted(stops[0] - now, "right")
            own, stops = stops[:count], stops[count:]
            # The next window starts well before its first time, or it would be a short one.
            until = min(own[-1], now + (stops[0] - now) / 2) if len(stops) else own[-1]
            probed = {time: time - now for time in np.intersect1d(own, checkpoints).tolist()}
            window = Window(own - now, own[np.isin(own, wanted)] - now, probed, until - now)
            self._advance(equations, window)
            now = until
        if long_run and (len(stops) or epoch.horizon == math.inf):
            self._settle(long_run)
            self._record_state(wanted[np.isin(wanted, stops) | (wanted == math.inf)], settled=True)

    def result(self) -> DegreeMeans:
        means, errors, magnitudes = np.hstack(self._found)
        return DegreeMeans(means, errors, magnitudes, self._probes)

    def _equations(self, dynamics: Dynamics) -> BasisEquations:
        return BasisEquations(self._basis, dynamics, self._work)

    def _advance(self, equations: BasisEquations, window: Window) -> None:
        times, rows = window.times, self._rows
        shifted = equations.shifted(rate_for(times))
        mean_probe = shifted.refined(self._probe)
        rough = abs(mean_probe - shifted.averaged(self._probe)).max()
        self._carry(equations, shifted, window, refine=rough > self._precision / 10)

        flow = KrylovExponential(shifted.averaged, self._probe, times, _ROUGH, self._work)
        *probed, self._probe = flow.states(np.array([*window.probed.values(), window.until]))
        for time, state in zip(window.probed, probed, strict=True):
            self._probes[self._epoch, time] = np.append(rows @ state, rows @ mean_probe)

    def _carry(
        self, equations: BasisEquations, shifted: ShiftedEquations, window: Window, refine: bool
    ) -> None:
        """Carry the state through a window, and record the means that are wanted in it."""
        times, averaged = window.times, shifted.refined if refine else shifted.averaged
        flow = KrylovExponential(averaged, self._state, times, self._precision, self._work)
        early, late, self._state = flow.states(np.array([times[-1] / 8, times[-1], window.until]))
        roundings = equations.roundings(np.maximum(abs(early), abs(late)))
        residual = shifted.residual(averaged(early), shifted.rate * early)
        self._doubt([shifted.gathered(row, times[-1]) for row in (*roundings, residual)])
        self._doubt(flow.doubts)
        if len(window.wanted):
            self._record(flow.observe(self._rows, window.wanted), self._error + self._floor(), 1)

    def _average_probe(self, equations: BasisEquations, duration: float) -> None:
        """Average the probe over times that are exponential, as `_advance` does at its own rate.

        Where the basis is blind to an unstable point, true growth looks like the cut's. Flows drop
        it and limits skip it, in the same wrong way at every degree. These averages keep it.
        """
        for rate in equations.dynamics.unsmoothed_rates(duration):
            shifted = equations.shifted(rate)
            self._probes[self._epoch, -rate] = self._rows @ shifted.averaged(self._fresh)

    def _has_settled(self, long_run: LongRun) -> bool:
        """The probe must have settled too, so that the time scale of the approach has been seen."""
        pairs = (self._state, self._precision), (self._probe, 10 * _ROUGH)
        return all(abs(long_run.limit(state) - state).max() < gap for state, gap in pairs)

    def _settle(self, long_run: LongRun) -> None:
        """Degrees must agree on how long it takes, or else the cut itself may have opened a way."""
        self._take_limit(long_run)
        self._probe = long_run.limit(self._probe)
        lags = self._rows @ long_run.lag(self._fresh)
        longest = abs(lags).max()
        self._probes[self._epoch, math.inf] = np.append(lags / longest, np.log(longest) / 10)
        self._average_probe(long_run.equations, longest)

    def _take_limit(self, long_run: LongRun) -> None:
        self._doubt(long_run.roundings(self._state))
        self._state = long_run.limit(self._state)

    def _record_state(self, times: Floats, settled: bool) -> None:
        """Record the means of the present state, for some times that it stands for."""
        self._record(
            np.tile(self._rows @ self._state, (len(times), 1)), self._error + self._floor(), 1
        )

    def _record(self, means: Floats, errors: Floats | float, magnitudes: Floats | float) -> None:
        self._found.append(np.array(np.broadcast_arrays(means, errors, magnitudes)))

    def _doubt(self, changes: Floats | list[Floats]) -> None:
        self._error += abs(np.asarray(changes) @ self._rows.T).max()

    def _floor(self) -> float:
        return float(64 * EPSILON * (abs(self._rows) @ abs(self._state)).max(initial=1))


def _checkpoints(span: float, dynamics: Dynamics) -> Floats:
    """The end, and times before it. Two degrees that both leak end alike, but not at once."""
    if span <= dynamics.instant:
        return np.empty(0)
    count = max(int((math.log2(span) + math.log2(dynamics.noise)) / 3), 1)
    return np.ldexp(span, -3 * np.arange(count))
