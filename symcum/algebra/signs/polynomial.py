"""Whether a polynomial is negative anywhere on a product of simplices.

A point at which it is negative is always exact. That there is none is proved by bisection, which
always ends in one unknown. In several it may not, as where the polynomial touches 0 inside, and
then a search has the last word.
"""

import random
from itertools import count

from flint import fmpq, fmpq_mpoly

from symcum.algebra.polynomials import occurring
from symcum.algebra.signs.bernstein import Minimum, Point, Simplices, bounds, value_at
from symcum.algebra.signs.descent import between, random_point, search

# Bisection gives up after either of these, which take some tens of milliseconds.
_BISECTIONS, _WORK = 300, 60_000


def negative_at(f: fmpq_mpoly, simplices: Simplices) -> Point | None:
    """A point at which the polynomial is negative, or None if there is none to be found."""
    first = Minimum(f, simplices)
    if first.upper < 0 or first.lower >= 0:
        return first.point if first.upper < 0 else None
    core = _changing_factors(f, simplices)
    least = _bisected(core, simplices)
    if least.lower >= 0:
        return None
    point = least.point if least.upper < 0 else search(core, simplices, least.point)
    if point is None or value_at(f, point) < 0:
        return point
    # Another factor is 0 just there, and so not on the way to a point in general position.
    inside = random_point(simplices, random.Random(0))
    nearby = (between(point, inside, fmpq(1, 2**n)) for n in count(4))
    return next(x for x in nearby if value_at(f, x) < 0)


def never_negative(f: fmpq_mpoly, simplices: Simplices) -> bool:
    """Whether the polynomial is proved to be 0 or more everywhere."""
    return f.is_zero() or _bisected(_changing_factors(f, simplices), simplices).lower >= 0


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
    least, sure = Minimum(f, simplices), len(occurring(f)) == 1
    for step in count():
        tired = not sure and (step == _BISECTIONS or least.work > _WORK)
        if least.lower >= 0 or least.upper < 0 or tired or not least.tighten():
            break
    return least
