"""A variable w(p) that opens out the neighbourhood of each zero of the variance.

Where the variance vanishes faster than p q, a locus approaches the zero without reaching it, and
may come back from any depth. The solution then has structure at every scale of log(distance).
"""

import math
from collections.abc import Callable

import numpy as np
from flint import fmpq, fmpq_poly
from scipy.special import expit

from symcum.algebra.array_types import Floats
from symcum.errors import ConvergenceError
from symcum.numeric.one_locus.degenerate.later_epochs import (
    FORGOTTEN,
    LaterEpochs,
    recall,
    value_at,
    watersheds,
)
from symcum.numeric.one_locus.diffusion import Diffusion, Zero, zeros
from symcum.numeric.one_locus.measure import Measure
from symcum.numeric.one_locus.panels import LogitInterval, end_powers

_NARROW = 1e-3  # a wider layer is seen by the grid as it is
_DEEPEST = 330.0  # -log(distance) from a zero, whose square must still be a float


class StretchedVariable:
    """w = slope p + log(p + d0) - log(q + d1) + the sum of asinh((p - z) / d) over inner points z.

    The points are the zeros of the variance and the drift, and each d is the scale below which
    the solution is smooth. `span` is how long the epoch is followed, and `later` holds the
    epochs after it, each with its own span.
    """

    def __init__(
        self,
        diffusion: Diffusion,
        start: Measure,
        span: float,
        later: LaterEpochs,
        degree: int,
        resolution: int,
    ) -> None:
        self.diffusion, self._slope = diffusion, degree / 2
        self._start, self._span, self._later, self._resolution = start, span, later, resolution
        a, b = diffusion.drift, diffusion.variance
        self._strength = diffusion.strength
        vanishing = b if a.is_zero() else a * b
        for zero in watersheds(later):
            if self._spread(zero) < _NARROW:
                vanishing *= zero[1]
        cuts = zeros(vanishing)
        self._intervals = [LogitInterval(cuts[i], cuts[i + 1]) for i in range(len(cuts) - 1)]
        self._frequencies = [frequency for frequency, _ in cuts]
        self.traps: list[fmpq] = []  # where a locus stays for ever
        self._scales = np.array([self._scale(cut) for cut in cuts])
        self._scales[[0, -1]] = np.minimum(self._scales[[0, -1]], 10 / degree**2)

    def _spread(self, zero: Zero) -> float:
        """The width of the layer that later epochs leave about a point, once this one blurs it."""
        blur = math.sqrt(abs(value_at(self.diffusion.variance, zero)) * self._span)
        return max(blur, math.exp(-recall(self._later, zero)))

    def _scale(self, zero: Zero) -> float:
        """The d of one point."""

        def at(polynomial: fmpq_poly) -> float:
            return value_at(polynomial, zero)

        a, b = self.diffusion.drift, self.diffusion.variance
        losing = bool(at(b.derivative())) and not at(a)
        frequency, recalled = zero[0], recall(self._later, zero, losing=losing)
        growth, noise = at(a.derivative()), at(b.derivative().derivative()) / 2
        if at(b):  # a zero of the drift: if it is a watershed, the fates of loci divide there
            own = math.sqrt(at(b) / growth) if growth > at(b) else 1.0
            return min(own, spread) if (spread := self._spread(zero)) < _NARROW else own
        # In a short epoch loci do not get far from the point, and later epochs may see how far.
        time = min(max(self._span, math.exp(-recalled) / self._strength), 1 / self._strength)
        if at(b.derivative()):
            return abs(at(b.derivative())) * time
        if at(a):
            depth = 3 - math.log(abs(at(a))) - math.log(time)
        else:
            self.traps.append(frequency)
            depth = self._depth(frequency, growth - noise / 2, noise, recalled)
        if depth > _DEEPEST:
            raise ConvergenceError(
                f"loci come too near to the zero of the variance at p = {float(frequency):g} for "
                "floats to follow them; earlier times or t = inf would help"
            )
        return math.exp(-depth - 2 * min(self._resolution, 4))

    def _depth(self, frequency: fmpq, speed: float, noise: float, recalled: float) -> float:
        """How near loci come to a trap and still matter: log(distance) is a Brownian motion."""
        wandering = 7 * math.sqrt(noise * self._span)
        rise = max(speed, 0) * self._span + wandering + math.log1p(self._strength * self._span)
        _, depths = self._start.seen_from(frequency)
        counted = (depths < FORGOTTEN + rise + recalled) & (abs(self._start.weights) > 1e-15)
        start = float(depths[counted].max(initial=0))
        depth = start + wandering + max(-speed, 0) * self._span  # as deep as any locus goes
        if speed > 0:
            depth = min(depth, start + FORGOTTEN * noise / (2 * speed))
        elif speed < 0:
            returning = min(wandering, FORGOTTEN * noise / (-2 * speed))
            needed = FORGOTTEN + recalled if self._later else min(start, FORGOTTEN)
            depth = min(depth, needed + returning)
        slowest = max(abs(speed) + noise, 1 / self._span)
        return depth + math.log(max(self._strength / slowest, 1)) + 2

    def _w(self, distances: Floats) -> Floats:
        """w, from p - z for each of the points z, on the last axis."""
        ratios = distances / self._scales
        inner = np.arcsinh(ratios[..., 1:-1]).sum(axis=-1)
        ends = np.log1p(ratios[..., 0]) - np.log1p(-ratios[..., -1])
        return np.asarray(self._slope * distances[..., 0] + ends + inner)

    def _distances(self, interval: LogitInterval) -> Callable[[Floats], Floats]:
        """p - z as a function of the interval's y, each measured from the nearer end."""
        behind = np.array([z <= interval.left for z in self._frequencies])
        gaps = [
            (interval.left if z <= interval.left else interval.right) - z for z in self._frequencies
        ]
        offsets, signs = np.array([float(gap) for gap in gaps]), np.where(behind, 1, -1)
        return lambda y: offsets + signs * interval.width * expit(signs * y[:, None])

    def at(self, measure: Measure) -> Floats:
        """w at some frequencies."""
        seen = map(measure.seen_from, self._frequencies)
        return self._w(np.stack([sides * np.exp(-depths) for sides, depths in seen], axis=-1))

    def coefficients(self, w: Floats) -> tuple[Measure, Floats]:
        """The frequencies, and the drift and variance of w, as w rises from end to end."""
        points, parts = [], []
        bounds = [self._w(self._distances(i)(np.array([np.inf])))[0] for i in self._intervals[:-1]]
        for interval, own in zip(self._intervals, np.split(w, w.searchsorted(bounds)), strict=True):
            distances, y = self._distances(interval), np.zeros(len(own))
            for halving in range(62):
                y += np.where(self._w(distances(y)) < own, 256, -256) * 0.5**halving
            y[own == w[0]], y[own == w[-1]] = -np.inf, np.inf
            d = distances(y)
            inverse = 1 / np.hypot(d, self._scales)
            curvatures = -(d * inverse) * inverse**2
            inverse[:, [0, -1]] = 1 / (abs(d) + self._scales)[:, [0, -1]]
            curvatures[:, [0, -1]] = inverse[:, [0, -1]] ** 2 * [-1, 1]
            slope = self._slope + inverse.sum(axis=1)
            a, b = (
                _values(interval, f, y) for f in (self.diffusion.drift, self.diffusion.variance)
            )
            drift = a * slope + b * curvatures.sum(axis=1) / 2
            points.append(interval.measure(y, np.zeros_like(y)))
            parts.append([drift, b * slope**2])
        return Measure.joined(*points), np.hstack(parts)


def _values(interval: LogitInterval, polynomial: fmpq_poly, y: Floats) -> Floats:
    if polynomial.is_zero():
        return np.zeros_like(y)
    form = interval.form(polynomial)
    return np.asarray(form.reduced(y) * np.exp(end_powers(y.clip(-800, 800), *form.orders)))
