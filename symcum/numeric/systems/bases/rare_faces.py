"""Polynomials for rare mutation, under which a population is nearly always on a small face.

A mean of order beta^2 is lost in rounding if it is a difference of means of order 1. So each
polynomial is made to vanish on all the faces that are more likely than its own. Its mean then has
the order of that face, and so has every rate at which the more likely faces feed it.
"""

import random
from collections.abc import Callable, Iterable, Sequence

from flint import fmpq

from symcum.algebra.fields.numbers import Rationals
from symcum.algebra.linear.span import Span
from symcum.models.systems.faces import (
    Face,
    corners,
    is_whole,
    least_faces,
    state_from,
    with_last_types,
)
from symcum.numeric.systems.diffusion import Polynomial, Pools, State

RARE = 0.01  # of the rate of sampling: a type that arises more often costs few digits
_FACES = 200  # four recombining loci have 80


def rare_faces(pools: Pools, drift: Sequence[Polynomial], noise: float) -> dict[Face, float]:
    """Find the faces that are left only rarely, each with its rough share of the time.

    The drift is that of the frequencies, and `noise` is the rate of sampling.
    """

    def arrivals(face: Face) -> Iterable[tuple[Face, float]]:
        """The face with each type that arises in it, and how often that type does."""
        state = state_on(face, pools, random.Random(0))
        for i, changes in enumerate(with_last_types(pools, [a(*state) for a in drift], 0)):
            for j, change in enumerate(changes):
                if change and j not in face[i]:
                    yield (*face[:i], face[i] | {j}, *face[i + 1 :]), abs(float(change)) / noise

    def grown(face: Face) -> Face:
        common = [larger for larger, rate in arrivals(face) if rate > RARE]
        return grown(tuple(map(frozenset.union, *common, face))) if common else face

    pending = dict.fromkeys(least_faces({*map(grown, corners(pools))}), 1.0)
    found: dict[Face, float] = {}
    while pending and len(found) < _FACES:
        face = max(pending, key=pending.__getitem__)
        found[face] = pending.pop(face)
        for larger, rate in arrivals(face):
            if (larger := grown(larger)) not in found:
                pending[larger] = max(pending.get(larger, 0), found[face] * rate)
    return found


def state_on(face: Face, pools: Pools, draw: random.Random) -> State:
    """Draw frequencies at which exactly the types of a face are present."""
    return state_from(
        [
            [draw.randint(1, 10**6) * (j in own) for j in range(k + 1)]
            for k, own in zip(pools, face, strict=True)
        ]
    )


def add_face(
    span: Span[fmpq], values: Callable[[State], Sequence[fmpq]], face: Face, pools: Pools
) -> None:
    """Add to a span the values that some functions take on a face. The first has the index (1,)."""
    draw = random.Random(0)
    while span.add({(j,): x for j, x in enumerate(values(state_on(face, pools, draw)), 1) if x}):
        pass


def adapted(
    count: int, values: Callable[[State], Sequence[fmpq]], faces: Iterable[Face], pools: Pools
) -> list[dict[int, fmpq]]:
    """Find what to take from each of so many functions, so that it vanishes on the earlier faces.

    That is a combination of the functions after it. A function's own face is the first on which
    no such combination equals it.
    """
    span, taken = Span(Rationals()), list[dict[int, fmpq]]({} for _ in range(count))
    for face in faces:
        if not is_whole(face, pools):
            add_face(span, values, face, pools)
            for j in range(count):
                if (j + 1,) not in span.rows:
                    shares = ((i, row.get((j + 1,))) for (i,), row in span.rows.items())
                    taken[j] = {i - 1: x for i, x in shares if x}
    return taken
