"""A model without variance: each frequency follows dp/dt = a(p).

No polynomial basis could follow it for long, as nothing smooths the front. Instead the time to
reach a frequency, the integral of dp / a, is inverted.
"""

import numpy as np
from numpy.polynomial import legendre
from scipy.special import expit

from symcum import progress
from symcum.algebra.array_types import Floats
from symcum.numeric.one_locus.chebyshev import basis
from symcum.numeric.one_locus.diffusion import EPSILON, Diffusion
from symcum.numeric.one_locus.measure import Measure
from symcum.numeric.one_locus.panels import LogitInterval, Panels, edges_to, end_powers

_BLOCK = 1 << 14  # pairs of a locus and a time that are worked on at once


class DeterministicLoci:
    """Loci that the drift alone moves, sorted by the zeros of the drift that they lie between."""

    def __init__(self, diffusion: Diffusion, start: Measure, resolution: int) -> None:
        drift, self._resolution, self._resting = diffusion.drift, resolution, start
        self._moving: list[tuple[_Run, Floats, Floats]] = []
        for interval in [] if drift.is_zero() else LogitInterval.between_zeros(drift):
            run = _Run(diffusion, interval, resolution)
            u = run.direction * interval.coordinate(self._resting)
            inside = np.isfinite(u) | ((u < 0) & run.open)
            if inside.any():
                self._moving.append((run, u[inside], self._resting.weights[inside]))
                self._resting = self._resting.part(~inside)

    def observe(self, rows: Floats, times: Floats) -> tuple[Floats, Floats]:
        """The expectations of `rows` at each time, and how far rounding may have moved them."""
        width, resting = rows.shape[1], self._resting
        states, rounding = np.zeros((width, len(times))), np.zeros(len(times))
        states += (basis.values_at(resting.p, resting.q, width) @ resting.weights)[:, None]
        for run, starts, weights in self._moving:
            block = max(_BLOCK // len(starts), 1)
            for first in progress.track(range(0, len(times), block), "Solving"):
                own = slice(first, first + block)
                u, doubt = run.path(starts, times[own])
                p, q = run.interval.frequencies(run.direction * u.ravel())
                states[:, own] += basis.values_at(p, q, width).reshape(width, *u.shape) @ weights
                rounding[own] += (expit(doubt - abs(u)) - expit(-doubt - abs(u))) @ abs(weights)
        return (rows @ states).T, rounding

    def after(self, time: float) -> Measure:
        """The loci at one time, moved up or down by their rounding error at alternate resolutions.

        So if a later epoch magnifies that error, the resolutions disagree.
        """
        parts = [self._resting]
        for run, starts, weights in self._moving:
            (u,), (doubt,) = run.path(starts, np.array([time]))
            y = run.direction * u + (-1) ** self._resolution * doubt
            parts.append(run.interval.measure(y, weights))
        return Measure.joined(*parts)


class _Run:
    """The motion from one zero of the drift to the next, in u = y or -y, whichever rises."""

    def __init__(self, diffusion: Diffusion, interval: LogitInterval, resolution: int) -> None:
        self.interval, self._drift = interval, interval.form(diffusion.drift)
        self.direction = 1 if self._drift.exact[0] > 0 else -1
        behind, ahead = self._drift.orders[:: self.direction]
        self.open = not behind  # mutation moves even a locus that is on the end
        # Slowness is capped where floats would overflow, at times of 1e304.
        edges = edges_to(self._drift.extent(), resolution)
        self._panels = Panels(lambda u: np.exp(np.minimum(self._log_slowness(u), 700)), edges)
        self._clocks = self._panels.integral_within()
        self._behind, self._ahead = (
            _Tail(u, float(self._log_slowness(np.array(u))), slope)
            for u, slope in [(edges[0], 1 - behind), (edges[-1], ahead - 1)]
        )
        # The time to cross 2^k panels from each. One running total would round short times away.
        durations = (self._panels.values * self._panels.weights).sum(axis=1)
        self._leaps = [np.r_[durations, np.inf]]
        while (count := 2 ** (len(self._leaps) - 1)) < len(durations):
            last = self._leaps[-1]
            self._leaps.append(last + np.r_[last[count:], np.full(count, np.inf)])

    def _log_slowness(self, u: Floats) -> Floats:
        """log(dt/du)."""
        y, (left, right) = self.direction * u, self._drift.orders
        size = np.log(self.interval.width / abs(self._drift.reduced(y)))
        return np.asarray(end_powers(y, 1 - left, 1 - right) + size)

    def path(self, starts: Floats, times: Floats) -> tuple[Floats, Floats]:
        """u, with a row for each time and a column for each start; and its rounding error."""
        start, time = np.broadcast_arrays(starts, times[:, None])
        first, last = self._behind.edge, self._ahead.edge
        left = time - np.where(start < first, self._behind.time_from(start), 0)
        u = np.where(start < first, self._behind.moved(start, time), self._ahead.moved(start, time))
        crossing = (left >= 0) & (start < last) & (time < np.inf)
        u[crossing] = self._crossed(np.maximum(start[crossing], first), left[crossing])
        u[time == np.inf] = np.inf
        # Rounding in the time and in the start both act as a delay. Past 1e4 no float moves.
        before, after = (self._log_slowness(x.clip(-1e4, 1e4)) for x in (start, u))
        delays = np.exp(np.log(4 * time) - after)
        delays += np.where(start > -np.inf, (1 + abs(start)) * np.exp(before - after), 0)
        return u, np.where(np.isfinite(u), EPSILON * (delays + 1 + abs(u)), 0)

    def _crossed(self, start: Floats, time: Floats) -> Floats:
        """u after a time, from a start on the panels."""
        panels = self._panels
        panel = panels.edges.searchsorted(start, side="right") - 1
        x = (start - panels.edges[panel]) / panels.halves[panel] - 1
        time = time + legendre.legval(x, self._clocks[panel].T, tensor=False).clip(min=0)
        for k, leaps in reversed(list(enumerate(self._leaps))):
            taken = leaps[panel] <= time
            time, panel = np.where(taken, time - leaps[panel], time), panel + taken * 2**k
        u, within = self._ahead.moved(np.array(self._ahead.edge), time), panel < len(panels.halves)
        panel, time = panel[within], time[within]
        clock, slowness = self._clocks[panel].T.copy(), panels.series[panel].T.copy()
        x, halves = np.zeros(len(time)), panels.halves[panel]
        for halving in range(1, 9):
            x += np.where(legendre.legval(x, clock, tensor=False) < time, 1, -1) * 0.5**halving
        for _ in range(4):  # Newton's steps, each of which doubles those 8 bits
            excess = legendre.legval(x, clock, tensor=False) - time
            x = (x - excess / (halves * legendre.legval(x, slowness, tensor=False))).clip(-1, 1)
        u[within] = panels.edges[panel] + halves * (1 + x)
        return u


class _Tail:
    """Beyond the panels, log(dt/du) is a straight line in u."""

    def __init__(self, edge: float, height: float, slope: int) -> None:
        self.edge, self._height, self._slope = edge, height, slope

    def time_from(self, u: Floats) -> Floats:
        """The time to reach the edge."""
        gap, slope = self.edge - u, self._slope
        return np.asarray(
            np.exp(self._height) * (-np.expm1(-slope * gap) / slope if slope else gap)
        )

    def moved(self, u: Floats, time: Floats) -> Floats:
        slope, push = self._slope, np.log(time) - self._height
        if not slope:
            return np.asarray(u + time * np.exp(-self._height))
        push, own = push + np.log(abs(slope)), slope * (u - self.edge)
        if slope > 0:
            return np.asarray(self.edge + np.logaddexp(own, push) / slope)
        return np.asarray(u + np.log1p(-np.exp(push - own)) / slope)
