"""A variable w(p) that opens out the neighbourhood of each zero of the variance.

Where the variance vanishes faster than p q, a locus approaches the zero without reaching it, and
may come back from any depth. The solution then has structure at every scale of log(distance).
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.special import expit

from symcum.errors import ConvergenceError
from symcum.numeric.methods.diffusion import Diffusion, Floats, Measure, zeros
from symcum.numeric.methods.panels import Interval, end_powers

_DEEPEST = 330.0  # -log(distance) from an end, whose square must still be a float
_DEEPEST_INSIDE = 22.0  # from an inner zero, which a frequency in floats must still tell apart
_FORGOTTEN = 32.0  # a chance of exp(-32) does not count


class Grading:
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
        later: Sequence[tuple[Diffusion, float]],
        degree: int,
        level: int,
    ) -> None:
        self.diffusion, self._slope = diffusion, degree / 2
        self._start, self._span, self._later, self._level = start, span, later, level
        a, b = diffusion.drift, diffusion.variance
        self._strength = diffusion.strength
        cuts = zeros(b if a.is_zero() else a * b)
        self._intervals = [Interval(cuts[i], cuts[i + 1]) for i in range(len(cuts) - 1)]
        self._places = [place for place, _ in cuts]
        self.traps: list[float] = []  # where a locus stays for ever
        self._scales = np.array([self._scale(*cut) for cut in cuts])
        self._scales[[0, -1]] = np.minimum(self._scales[[0, -1]], 10 / degree**2)

    def _scale(self, place: Any, factor: Any) -> float:
        """The d of one point, which is a zero of the irreducible `factor`."""

        def at(polynomial: Any) -> float:
            return 0.0 if (polynomial % factor).is_zero() else float(polynomial(place))

        a, b = self.diffusion.drift, self.diffusion.variance
        growth, noise = at(a.derivative()), at(b.derivative().derivative()) / 2
        if at(b):  # a zero of the drift: if it is a watershed, the fates of loci divide there
            return math.sqrt(at(b) / growth) if growth > at(b) else 1.0
        if at(b.derivative()):
            return abs(at(b.derivative())) / self._strength
        if at(a):
            depth = math.log(self._strength / abs(at(a))) + 3
        else:
            self.traps.append(float(place))
            depth = self._depth(place, growth - noise / 2, noise, self._recall(at))
        blurred = 0 < place < 1 and min(depth, self._recall(at)) > _DEEPEST_INSIDE
        if depth > _DEEPEST or blurred:
            raise ConvergenceError(
                f"loci come too near to the zero of the variance at p = {float(place):g} for "
                "floats to follow them; earlier times or t = inf would help"
            )
        return math.exp(-depth - 2 * min(self._level, 4))

    def _recall(self, at: Callable[[Any], float]) -> float:
        """The logarithm of the most by which later epochs magnify a distance from a point."""
        total = 0.0
        for diffusion, span in self._later:
            a, b = diffusion.drift, diffusion.variance
            if (growth := at(a.derivative())) > 0:
                blur = max(abs(at(f)) for f in (a, b, b.derivative()))
                most = math.log(max(diffusion.strength / blur, 1)) if blur else math.inf
                total += min(growth * span, most)
        return total

    def _depth(self, place: Any, speed: float, noise: float, recall: float) -> float:
        """How near loci come to a trap and still matter: log(distance) is a Brownian motion."""
        distances = self._start.q if place == 1 else abs(self._start.p - float(place))
        counted = (distances > 0) & (abs(self._start.weights) > 1e-15)
        start = -math.log(distances[counted].min(initial=1))
        wandering = 7 * math.sqrt(noise * self._span)
        depth = start + wandering + max(-speed, 0) * self._span  # as deep as any locus goes
        if speed > 0:
            depth = min(depth, start + _FORGOTTEN * noise / (2 * speed))
        elif speed < 0:
            returning = min(wandering, _FORGOTTEN * noise / (-2 * speed))
            needed = _FORGOTTEN + recall if self._later else min(start, _FORGOTTEN)
            depth = min(depth, needed + returning)
        slowest = max(abs(speed) + noise, 1 / self._span)
        return depth + math.log(max(self._strength / slowest, 1)) + 2

    def _w(self, distances: Floats) -> Floats:
        """w, from p - z for each of the points z, on the last axis."""
        ratios = distances / self._scales
        inner = np.arcsinh(ratios[..., 1:-1]).sum(axis=-1)
        ends = np.log1p(ratios[..., 0]) - np.log1p(-ratios[..., -1])
        return np.asarray(self._slope * distances[..., 0] + ends + inner)

    def _distances(self, interval: Interval) -> Callable[[Floats], Floats]:
        """p - z as a function of the interval's y, each measured from the nearer end."""
        behind = np.array([z <= interval.left for z in self._places])
        gaps = [(interval.left if z <= interval.left else interval.right) - z for z in self._places]
        offsets, signs = np.array([float(gap) for gap in gaps]), np.where(behind, 1, -1)
        return lambda y: offsets + signs * interval.width * expit(signs * y[:, None])

    def at(self, p: Floats, q: Floats) -> Floats:
        """w at some frequencies."""
        distances = p[:, None] - np.array([float(z) for z in self._places])
        distances[:, -1] = -q
        return self._w(distances)

    def coefficients(self, w: Floats) -> Floats:
        """p, q, and the drift and variance of w, at values of w that rise from end to end."""
        parts = []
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
            parts.append([*interval.frequencies(y), drift, b * slope**2])
        return np.hstack(parts)


def _values(interval: Interval, polynomial: Any, y: Floats) -> Floats:
    if polynomial.is_zero():
        return np.zeros_like(y)
    form = interval.form(polynomial)
    return np.asarray(form.reduced(y) * np.exp(end_powers(y.clip(-800, 800), *form.orders)))
