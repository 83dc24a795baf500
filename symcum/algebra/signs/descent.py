"""A search for a point at which a polynomial is negative, for when no proof settles its sign.

From each of several starts it goes to the lowest point of one chord after another, so a valley is
found however thin it is, if a chord crosses it. Chords along the edges can follow a face, and those
in Newton's direction follow a valley that lies aslant.
"""

import random
from functools import partial

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from symcum.algebra.signs.bernstein import Point, Simplices, value_at

# The lowest few of some random points are starts. In a few unknowns all this takes 0.1 s or so.
_SAMPLES, _STARTS = 100, 8
_ROUNDS, _NEWTON_STEPS = 6, 4
_BITS = 128  # of each point


def search(f: fmpq_mpoly, simplices: Simplices, guess: Point) -> Point | None:
    """A point at which the polynomial is negative, if one is found."""
    degrees, draw = f.degrees(), random.Random(0)
    simplices = tuple(own for s in simplices if (own := tuple(i for i in s if degrees[i] > 0)))
    samples = (random_point(simplices, draw) for _ in range(_SAMPLES))
    for point in [guess, *sorted(samples, key=partial(value_at, f))[:_STARTS]]:
        for _ in range(_ROUNDS):
            before = value_at(f, point)
            for _ in range(_NEWTON_STEPS):
                point = _lowest_along(f, simplices, point, _newton(f, point))
            for own in simplices:
                for i in own:
                    edge = {draw.choice(own): fmpq(-1), i: fmpq(1)}
                    point = _lowest_along(f, simplices, point, edge)
            if (value := value_at(f, point)) < 0:
                return point
            if value >= before * fmpq(99, 100):  # it has come to rest above 0
                break
    return None


def random_point(simplices: Simplices, draw: random.Random) -> Point:
    """A point inside, which is often near a face."""
    point: Point = {}
    for own in simplices:
        *weights, rest = (draw.randint(1, 2**20) ** 2 for _ in range(len(own) + 1))
        point |= {i: fmpq(w, sum(weights) + rest) for i, w in zip(own, weights, strict=True)}
    return point


def between(start: Point, end: Point, share: fmpq) -> Point:
    unknowns = start.keys() | end.keys()
    return {i: start.get(i, 0) * (1 - share) + end.get(i, 0) * share for i in unknowns}


def _newton(f: fmpq_mpoly, point: Point) -> Point:
    """Newton's direction in the unknowns that are not 0 or 1, with each curvature made positive."""
    if not (free := [i for i, x in point.items() if 0 < x < 1]):
        return {}
    slopes = [*map(f.derivative, free)]
    gradient = _scaled([value_at(slope, point) for slope in slopes])
    hessian = _scaled([value_at(slope.derivative(j), point) for slope in slopes for j in free])
    curvatures, axes = np.linalg.eigh(np.reshape(hessian, (len(free), -1)))
    step = axes @ (gradient @ axes / (abs(curvatures) + 1e-14))  # less than that is rounding
    return {i: fmpq(*x.as_integer_ratio()) for i, x in zip(free, step, strict=True) if x}


def _lowest_along(f: fmpq_mpoly, simplices: Simplices, point: Point, step: Point) -> Point:
    """The lowest point, to rounding, of the chord through a point in the direction of a step."""
    if not step:
        return point
    zero = fmpq(0)
    walls = [(point.get(i, zero), d) for i, d in step.items()]  # a distance, and how it changes
    for own in simplices:
        x, d = (sum((each.get(i, zero) for i in own), zero) for each in (point, step))
        walls.append((1 - x, -d))
    low, high = max(-x / d for x, d in walls if d > 0), min(-x / d for x, d in walls if d < 0)
    (t,) = fmpq_mpoly_ctx.get(("t", 1), "lex").gens()
    unknowns = range(f.context().nvars())
    unit = max(map(abs, step.values()))
    chord = f.compose(*(point.get(i, zero) + step.get(i, zero) / unit * t for i in unknowns))
    slope = chord.derivative(0)
    coefficients = _scaled([slope[(n,)] for n in range(slope.total_degree(), -1, -1)])
    roots = np.roots(np.trim_zeros(np.round(coefficients, 60), "f")).real
    tried = [low * unit, high * unit, zero, *(fmpq(*x.as_integer_ratio()) for x in roots)]
    best = min((s for s in tried if low <= s / unit <= high), key=chord) / unit
    lowest = point | {i: point.get(i, zero) + best * d for i, d in step.items()}
    return {i: fmpq((x * 2**_BITS).floor(), 2**_BITS) for i, x in lowest.items()}


def _scaled(values: list[fmpq]) -> list[float]:
    """Some numbers as floats, divided by the largest of them."""
    largest = max(map(abs, values), default=0) or 1
    return [float(x / largest) for x in values]
