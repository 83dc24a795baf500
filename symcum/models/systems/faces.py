"""The states of a system are a product of simplices. On a *face* of it, some types are absent.

A face is *closed* if it is never left, because no absent type has a drift or a variance there.
"""

import random
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import accumulate, islice, pairwise, product
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly

Face: TypeAlias = tuple[frozenset[int], ...]  # the types that are present in each pool
Pools: TypeAlias = tuple[int, ...]  # how many frequencies each has: one less than its types
State: TypeAlias = tuple[fmpq, ...]  # a value for each variable


def members(pools: Pools) -> list[range]:
    """The numbers of the frequencies in each pool."""
    return [range(*ends) for ends in pairwise([0, *accumulate(pools)])]


def with_last_types(pools: Pools, values: Iterable[fmpq], total: int = 1) -> list[list[fmpq]]:
    """Each pool's values, and one for its last type that brings their sum to `total`."""
    each = iter(values)
    return [[*own, total - sum(own, fmpq(0))] for own in ([*islice(each, k)] for k in pools)]


def state_from(weights: Sequence[Sequence[int]]) -> State:
    """The frequencies that are in proportion to some weights for the types in each pool."""
    return tuple(fmpq(weight, sum(own)) for own in weights for weight in own[:-1])


def corners(pools: Pools) -> Iterator[Face]:
    return product(*([frozenset([j]) for j in range(k + 1)] for k in pools))


def is_whole(face: Face, pools: Pools) -> bool:
    """Whether every type is present on a face."""
    return sum(map(len, face)) == sum(pools) + len(pools)


def least_faces(faces: Collection[Face]) -> list[Face]:
    """The faces that hold none of the others."""
    return [
        f for f in faces if not any(g != f and all(map(frozenset.issubset, g, f)) for g in faces)
    ]


def closures(
    faces: Iterable[Face],
    pools: Pools,
    drift: Sequence[fmpq_mpoly],
    variances: Sequence[fmpq_mpoly] = (),
) -> Iterator[Face]:
    """The least closed face that holds each of `faces`, with none given twice.

    The polynomials are in the frequencies, and then in any parameters. The `variances` are needed
    only if they may not be 0 at the ends, and then each pool has one frequency.
    """
    # A polynomial that is 0 at a point with so many random bits is 0 all over the face.
    draw = random.Random(0)
    generic = [[draw.getrandbits(64) for _ in range(k + 1)] for k in pools]
    parameters = [fmpq(draw.getrandbits(64)) for _ in drift[0].context().names()[len(drift) :]]
    tried = set()
    for face in faces:
        while face not in tried:
            tried.add(face)
            pairs = zip(generic, face, strict=True)
            state = state_from([[w * (j in own) for j, w in enumerate(ws)] for ws, own in pairs])
            changes = with_last_types(pools, (a(*state, *parameters) for a in drift), 0)
            for i, variance in enumerate(variances):
                changes[i] = [change or variance(*state, *parameters) for change in changes[i]]
            arising = (frozenset(j for j, change in enumerate(own) if change) for own in changes)
            if (larger := tuple(map(frozenset.union, face, arising))) == face:
                yield face
            face = larger


def closed_faces(pools: Pools, drift: Sequence[fmpq_mpoly]) -> list[Face]:
    """The least faces that cannot be left: the whole with mutation, and corners without it."""
    return least_faces([*closures(corners(pools), pools, drift)])
