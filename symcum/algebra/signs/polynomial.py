"""Whether a polynomial is negative anywhere on a product of simplices.

A point at which it is negative is always exact. That there is none is proved by bisection, which
always ends in one unknown. In several it may not, as where the polynomial touches 0 inside, and
then a search along chords has the last word.
"""

import random
from itertools import count

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from symcum.algebra.signs.bernstein import Minimum, Point, Simplices, bounds, value_at

# Bisection gives up after either of these, which take some tens of milliseconds.
_BISECTIONS, _WORK = 300, 60_000
# The search takes about as long: from each start, so many chords for each unknown.
_STARTS, _CHORDS = 6, 6
_BITS = 64  # of a point that the search tries


def negative_at(f: fmpq_mpoly, simplices: Simplices) -> Point | None:
    """A point at which the polynomial is negative, or None if there is none to be found."""
    first = Minimum(f, simplices)
    if first.upper < 0 or first.lower >= 0:
        return first.point if first.upper < 0 else None
    core = _changing_factors(f, simplices)
    least = _bisected(core, simplices)
    if least.lower >= 0:
        return None
    point = least.point if least.upper < 0 else _search(core, simplices, least.point)
    if point is None or value_at(f, point) < 0:
        return point
    # Another factor is 0 just there, and so not on the way to a point in general position.
    inside = random_point(simplices, random.Random(0))
    nearby = (_between(point, inside, fmpq(1, 2**n)) for n in count(4))
    return next(x for x in nearby if value_at(f, x) < 0)


def never_negative(f: fmpq_mpoly, simplices: Simplices) -> bool:
    """Whether the polynomial is proved to be 0 or more everywhere."""
    return f.is_zero() or _bisected(_changing_factors(f, simplices), simplices).lower >= 0


def random_point(simplices: Simplices, draw: random.Random) -> Point:
    """A point inside, which is often near a face."""
    point: Point = {}
    for own in simplices:
        *weights, rest = (draw.randint(1, 2**20) ** 2 for _ in range(len(own) + 1))
        point |= {i: fmpq(w, sum(weights) + rest) for i, w in zip(own, weights, strict=True)}
    return point


def _changing_factors(f: fmpq_mpoly, simplices: Simplices) -> fmpq_mpoly:
    """The polynomial without the factors that plainly keep their sign, such as squares."""
    content, factors = f.factor()
    core = f.context().constant(content)
    for factor in (factor for factor, power in factors if power % 2):
        low, high = bounds(factor, simplices)
        core *= 1 if low >= 0 else -1 if high <= 0 else factor
    return core


def _bisected(f: fmpq_mpoly, simplices: Simplices) -> Minimum:
    """Bounds that settle the sign if they can. In one unknown, with simple roots, they will."""
    least, sure = Minimum(f, simplices), sum(degree > 0 for degree in f.degrees()) == 1
    for step in count():
        tired = not sure and (step == _BISECTIONS or least.work > _WORK)
        if least.lower >= 0 or least.upper < 0 or tired or not least.tighten():
            break
    return least


def _search(f: fmpq_mpoly, simplices: Simplices, best: Point) -> Point | None:
    """Go downhill from several starts, to the lowest point of one chord after another.

    So a valley is found however thin it is, if a chord crosses it. A round of chords along the
    edges ends with one along its whole step, which follows a valley that lies aslant.
    """
    degrees, draw = f.degrees(), random.Random(0)
    simplices = tuple(own for s in simplices if (own := tuple(i for i in s if degrees[i] > 0)))
    for point in [best, *(random_point(simplices, draw) for _ in range(_STARTS - 1))]:
        earlier = point
        for _ in range(_CHORDS):
            for own in simplices:
                for i in own:
                    edge = {draw.choice(own): fmpq(-1), i: fmpq(1)}
                    point = _lowest_along(f, simplices, point, edge)
            step = {i: x - earlier.get(i, 0) for i, x in point.items() if x != earlier.get(i, 0)}
            earlier, point = point, _lowest_along(f, simplices, point, step)
            if value_at(f, point) < 0:
                return point
            if not step:
                break
    return None


def _lowest_along(f: fmpq_mpoly, simplices: Simplices, point: Point, step: Point) -> Point:
    """The lowest point, to rounding, of the chord through a point in the direction of a step."""
    if not step:
        return point
    zero = fmpq(0)
    walls = [(point.get(i, zero), d) for i, d in step.items()]  # a distance, and how it changes
    for own in simplices:
        x, d = (sum((each.get(i, zero) for i in own), zero) for each in (point, step))
        walls.append((1 - x, -d))
    ends = max(-x / d for x, d in walls if d > 0), min(-x / d for x, d in walls if d < 0)
    start, end = (point | {i: point.get(i, zero) + s * d for i, d in step.items()} for s in ends)
    (t,) = fmpq_mpoly_ctx.get(("t", 1), "lex").gens()
    unknowns = range(f.context().nvars())
    chord = f.compose(*(start.get(i, zero) * (1 - t) + end.get(i, zero) * t for i in unknowns))
    slope = chord.derivative(0)
    unit = max(map(abs, slope.coeffs()), default=fmpq(1))
    powers = range(slope.total_degree(), -1, -1)
    roots = np.roots([round(float(slope[(n,)] / unit), 30) for n in powers]).real
    shares = [zero, fmpq(1), *(fmpq(*float(x).as_integer_ratio()) for x in roots if 0 < x < 1)]
    lowest = _between(start, end, min(shares, key=chord))
    return {i: fmpq((x * 2**_BITS).floor(), 2**_BITS) for i, x in lowest.items()}


def _between(start: Point, end: Point, share: fmpq) -> Point:
    unknowns = start.keys() | end.keys()
    return {i: start.get(i, 0) * (1 - share) + end.get(i, 0) * share for i in unknowns}
