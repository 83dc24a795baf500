"""Where a diffusion ends up: Wright's density, or the probabilities of loss and fixation.

Both are integrals of exp(+-psi), where psi' = 2a/b. They are taken as they stand, because the
balance between two wells hangs on rates of escape that no matrix of floats could hold.

The zeros of the variance cut [0, 1] into intervals. Each end of one either attracts, so that a
locus may end there or pass through it, or repels.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import fmpq
from scipy.special import softmax

from symcum.algebra.array_types import Floats
from symcum.errors import ConvergenceError
from symcum.numeric.one_locus.diffusion import EPSILON, Diffusion, Zero, logarithm
from symcum.numeric.one_locus.measure import Measure
from symcum.numeric.one_locus.panels import (
    BernsteinForm,
    LogitInterval,
    Panels,
    edges_to,
    end_powers,
    exponential_rule,
)

_NEGLIGIBLE = 45.0  # exp(-45) of the highest density
_FINEST = 10_000.0  # the depth to which a tail gets close nodes, some 13 to a unit


class _End(NamedTuple):
    """At a distance s from an end, exp(psi) goes as s^power; 1e100 stands for faster still."""

    power: fmpq | int
    variance_order: int
    inflow: int  # the sign of the drift there, counted into the interval

    @property
    def attracts(self) -> bool:
        return bool(self.power < 1) and self.inflow <= 0

    @property
    def mass_power(self) -> fmpq | int:
        """Wright's density has the mass s^mass_power within s of the end, if that is positive."""
        return self.power - (self.variance_order - 1)


class _Segment:
    """The diffusion between two neighbouring zeros of its variance."""

    def __init__(self, diffusion: Diffusion, interval: LogitInterval, resolution: int) -> None:
        self.interval, self.resolution, self.rounding = interval, resolution, 0.0
        self.variance = interval.form(diffusion.variance)
        self.drift: BernsteinForm | None = None
        self.extent = self.variance.extent()
        if not diffusion.drift.is_zero():
            self.drift = interval.form(diffusion.drift)
            ratio = abs(self.drift.coefficients).max() / abs(self.variance.coefficients).max()
            self.extent = max(self.extent, self.drift.extent())
            self.extent += min(abs(np.log(ratio)), 600)
        self.ends = self._end(0), self._end(1)

    def _end(self, side: int) -> _End:
        order = self.variance.orders[side]
        if self.drift is None:
            return _End(0, order, 0)
        width = self.interval.right - self.interval.left
        leading = (1 - 2 * side) * 2 * width * self.drift.exact[-side] / self.variance.exact[-side]
        sign, pole = (1 if leading > 0 else -1), order - self.drift.orders[side]
        power = 0 if pole < 1 else leading if pole == 1 else sign * 10**100
        return _End(power, order, 0 if self.drift.orders[side] else sign)

    def _slope(self, y: Floats) -> Floats:
        """d psi / dy."""
        if self.drift is None:
            return np.zeros_like(y)
        left, right = (1 + self.drift.orders[k] - self.variance.orders[k] for k in (0, 1))
        ratio = 2 * self.interval.width * self.drift.reduced(y) / self.variance.reduced(y)
        powers = end_powers(y, left, right)
        if min(left, right) < 0:  # levelled off smoothly, where nothing is left to weigh
            powers = -np.logaddexp(-powers, np.log(abs(ratio) + 1e-300) - 100)
        return np.asarray(ratio * np.exp(powers))

    def _masses(
        self,
        sign: int,
        factor: Callable[[Floats], Floats],
        powers: list[fmpq | int],
        edges: Floats,
        degree: int = 0,
    ) -> tuple[Panels, Floats, Floats]:
        """Shares of the integral of exp(sign psi + factor) dy: at the nodes, and in the two tails.

        The nodes also integrate it against polynomials of the given degree.
        """
        panels, origin = Panels(self._slope, edges), 0.0
        tails = np.array([-logarithm(power) for power in powers])
        for attempt in range(200):
            ends = panels.edges[[0, -1]]
            beyond = sign * panels.integral_at_edges(origin)[[0, -1]] + factor(ends) + tails
            inside = sign * panels.integral_at_nodes(origin) + factor(panels.nodes)
            highest, change = inside.max(axis=1), np.ptp(inside, axis=1)
            peak = max(highest.max(), beyond.max())
            turn = 2 * panels.halves * np.exp(end_powers(panels.nodes, 0.5, 0.5)).max(axis=1)
            coarse = (change > 6) | (turn * degree > 6)
            coarse &= highest + change / 20 > peak - _NEGLIGIBLE
            if attempt and not coarse.any():
                break
            origin = panels.edges[highest.argmax()]  # psi is most accurate near its origin
            panels.split(coarse)
        else:
            raise ConvergenceError("the integral for the end state did not converge")
        masses, outer = np.exp(inside - peak) * panels.weights, np.exp(beyond - peak)
        total = masses.sum() + outer.sum()
        # Rounding in psi grows with all its rises and falls on the way from the peak.
        climbs = np.r_[0, (abs(panels.values) * panels.weights).sum(axis=1).clip(max=1e9).cumsum()]
        climbs = abs(climbs - climbs[panels.edges.searchsorted(origin)])
        weighed = masses.sum(axis=1) @ climbs[:-1] + outer @ climbs[[0, -1]]
        self.rounding = max(self.rounding, EPSILON * float(weighed / total))
        return panels, masses / total, outer / total

    def probability_of_right(self, y: Floats) -> Floats:
        """The probability of ending at the right, when both ends attract: the scale function."""
        powers = [1 - end.power for end in self.ends]
        edges = edges_to(self.extent, self.resolution)
        within = y.clip(edges[0], edges[-1])
        edges = np.union1d(edges, within)
        panels, masses, tails = self._masses(-1, lambda y: end_powers(y, 1, 1), powers, edges)
        scale = tails[0] + np.r_[0, masses.sum(axis=1).cumsum()]
        left, right = (np.expm1(-_rate(power) * abs(y - within)) for power in powers)
        beyond = np.where(y < 0, tails[0] * left, -tails[1] * right)
        return np.asarray(scale[panels.edges.searchsorted(within)] + beyond)

    def equilibrium(self, degree: int, depth: Callable[[Zero], float] | None) -> Measure:
        """Wright's density exp(psi) / b, when both ends repel.

        Its tails are put on the ends, unless `depth` says how far from each they must be kept.
        """
        ends = np.array([-np.inf, np.inf])
        powers = [end.mass_power for end in self.ends]
        if min(powers) <= 0:  # the density has no finite integral, and all of it drains to an end
            drains = np.array([float(power <= 0) for power in powers])
            shares = self._shares_of_wanderers() if drains.all() else drains
            return self.interval.measure(ends, shares)

        def factor(y: Floats) -> Floats:
            left, right = self.variance.orders
            return end_powers(y, 1 - left, 1 - right) - np.log(self.variance.reduced(y))

        edges = edges_to(self.extent, self.resolution)
        panels, masses, tails = self._masses(1, factor, powers, edges, degree)
        kept = masses > 1e-25 * masses.max()
        parts = [(panels.nodes[kept], masses[kept])]
        for side, zero in enumerate(self.interval.ends):
            if depth and tails[side] > 1e-25:
                fine = min(depth(zero), _FINEST) + 1
                depths, shares = exponential_rule(_rate(powers[side]), fine, self.resolution)
                parts.append((panels.edges[-side] + (2 * side - 1) * depths, tails[side] * shares))
            elif not depth:
                parts.append((ends[[side]], tails[[side]]))
        return self.interval.measure(*np.hstack(parts))

    def _shares_of_wanderers(self) -> Floats:
        """For loci that go to and fro for ever, and stay nearer to an end for longer each time.

        If y is a Brownian motion near both ends, the shares go as exp(psi) / sqrt(b) there.
        """
        if any(end.power != 1 or end.variance_order != 2 for end in self.ends):
            raise ConvergenceError(
                "loci wander for ever between two zeros of the variance, and their shares at "
                "t = inf are out of reach; ask for a finite time"
            )
        panels = Panels(self._slope, edges_to(self.extent, self.resolution))
        ends = panels.edges[[0, -1]]
        logarithms = panels.integral_at_edges(0)[[0, -1]] - end_powers(ends, 1, 1)
        return np.asarray(softmax(logarithms - np.log(self.variance.reduced(ends)) / 2))


def _rate(power: fmpq | int) -> float:
    """A power of the distance from an end, as the rate at which a tail falls with y."""
    if power * 10**306 < 1:
        raise ConvergenceError("a tail of the end state is too long for floats")
    return float(min(power, 10**100))


def end_state(
    diffusion: Diffusion,
    start: Measure,
    degree: int,
    resolution: int,
    depth: Callable[[Zero], float] | None = None,
) -> tuple[Measure, float]:
    """The limit at infinite time, good for polynomials up to `degree`; and its rounding error.

    `depth` gives, for a zero of the variance, the -log(distance) down to which tails are kept.
    """
    intervals = LogitInterval.between_zeros(diffusion.variance)
    segments = [_Segment(diffusion, interval, resolution) for interval in intervals]
    at_zero, absorbed, within = np.zeros((3, len(segments) + 1))

    zeros = [fmpq(0), *(interval.right for interval in intervals)]
    for i, segment in enumerate(segments):
        y = segment.interval.coordinate(start)
        inside = np.isfinite(y)
        at_zero[i : i + 2] = [start.weights[y == end].sum() for end in (-np.inf, np.inf)]
        if inside.any() and all(end.attracts for end in segment.ends):
            right = segment.probability_of_right(y[inside])
            absorbed[i : i + 2] += start.weights[inside] @ np.c_[1 - right, right]
        else:
            within[i] = start.weights[inside].sum()
    at_zero += absorbed

    for _ in range(len(segments)):  # the drift carries loci through a zero, one way only
        for i, segment in enumerate(segments):
            for side, end in enumerate(segment.ends):
                if end.inflow > 0:
                    within[i], at_zero[i + side] = within[i] + at_zero[i + side], 0
            for side, end in enumerate(segment.ends):
                if end.attracts:
                    at_zero[i + side], within[i] = at_zero[i + side] + within[i], 0

    parts = [Measure.of(zip(zeros, at_zero, strict=True))]
    for i in map(int, within.nonzero()[0]):
        density = segments[i].equilibrium(degree, depth)
        parts.append(density._replace(weights=within[i] * density.weights))
    return Measure.joined(*parts), max(segment.rounding for segment in segments)
