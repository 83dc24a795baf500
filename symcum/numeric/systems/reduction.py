"""The least system that a problem needs.

A variable that never changes from its start, as a mainland's frequency does not, is a parameter.
And if some variables change in a way that no others affect, they are a system by themselves, in
which the types that they cannot tell apart are one type.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any, TypeAlias

from flint import fmpq

from symcum.algebra.polynomials import occurring
from symcum.models.systems.faces import members
from symcum.numeric.systems.diffusion import (
    Coordinates,
    Polynomial,
    SystemDiffusion,
    unknowns,
)
from symcum.numeric.systems.problem import Problem

Fixed: TypeAlias = dict[Any, fmpq]  # the values of some variables, by their numbers


def reduced(problem: Problem) -> Problem:
    """Leave out the variables that never change, and those that the statistics do not depend on."""
    x, constants = unknowns(len(problem.coordinates.variables)), _constants(problem)
    for fixed in [constants, {}] if constants else [constants]:
        statistics = [f.subs(fixed) for f in problem.statistics]
        kept = influences(problem.diffusions, _variables_in(statistics), fixed)
        if not kept or len(kept) == len(x):
            return problem._replace(statistics=statistics)
        if coordinates := lumped(problem.coordinates, kept, fixed):
            return problem.changed([x[i] for i in kept], embedded(len(x), kept, fixed), coordinates)
    return problem


def influences(
    diffusions: Iterable[SystemDiffusion], variables: Collection[int], fixed: Fixed
) -> list[int]:
    """List some variables, and all that their changes depend on, by their numbers."""
    parts = [part for diffusion in diffusions for part in diffusion.parts.items()]
    found, more = set[int](), {*variables}
    while more := more - found:
        found |= more
        more = _variables_in(f.subs(fixed) for by, f in parts if found.issuperset(by))
    return sorted(found)


def embedded(count: int, kept: Sequence[int], fixed: Fixed) -> list[Polynomial]:
    """Write so many variables as polynomials in the kept ones. The others are fixed, or else 0."""
    new = dict(zip(kept, unknowns(len(kept)), strict=True))
    return [new.get(i, 0 * new[kept[0]] + fixed.get(i, 0)) for i in range(count)]


def lumped(coordinates: Coordinates, kept: Sequence[int], fixed: Fixed) -> Coordinates | None:
    """Find the pools of some variables, or None if their states are no product of simplices."""
    pools, frequencies, variables = coordinates
    types, classes = [], []  # for each pool: every type's frequency, and the lumps that change
    for pool in members(pools):
        own = [frequencies[j].subs(fixed) for j in pool]
        types.append([*own, 1 - sum(own[1:], own[0])])
        slopes = [[variables[i].derivative(j) for i in kept] for j in pool]
        alike = defaultdict(list)
        for j, slope in enumerate([*slopes, [0] * len(kept)]):
            if not types[-1][j].is_constant():
                alike[str(slope)].append(j)
        classes.append([*alike.values()])
    counts = [len(lumps) - 1 for lumps in classes if len(lumps) > 1]
    free = sum(sum(map(len, lumps)) - 1 for lumps in classes if lumps)
    if sum(counts) != len(kept) or free != len(variables) - len(fixed):
        return None

    old, new = embedded(len(variables), kept, fixed), unknowns(len(kept))
    merged: list[Polynomial] = []  # the new frequencies, in the kept variables
    placed: list[Polynomial] = []  # the old ones in the new, with a lump all in its first type
    for own, lumps in zip(types, classes, strict=True):
        values = [f.compose(*old) * f.is_constant() for f in own]
        total = 1 - sum(values[1:], values[0])
        shares = new[len(merged) :][: len(lumps[1:])]
        for lump, share in zip(lumps, [*shares, 1 - sum(shares)], strict=False):
            values[lump[0]] = total * share
        merged += [sum(own[j].compose(*old) for j in lump) / total for lump in lumps[:-1]]
        placed += values[:-1]
    return Coordinates((*counts,), (*merged,), (*(variables[i].compose(*placed) for i in kept),))


def _constants(problem: Problem) -> Fixed:
    """Find the most variables that have no drift or variance while all of them keep their start."""
    if isinstance(problem.start, SystemDiffusion) or len(problem.start) > 1:
        return {}
    fixed: Fixed = dict(enumerate(problem.start[0][0]))
    before = None
    while fixed != before:
        before = {**fixed}
        for diffusion in {*problem.diffusions}:
            for by, f in diffusion.parts.items():
                if by[0] == by[-1] and by[0] in fixed and not f.subs(fixed).is_zero():
                    del fixed[by[0]]
    return fixed


def _variables_in(polynomials: Iterable[Polynomial]) -> set[int]:
    return {i for f in polynomials for i in occurring(f)}
