"""Whether some linear inequalities can all hold, by Fourier and Motzkin's exact elimination."""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import NamedTuple, TypeAlias

from flint import fmpq

Unknown: TypeAlias = tuple[int, ...]

_PAIRS = 5_000  # that one elimination may form, since their number can square at each


class Inequality(NamedTuple):
    """The constant, plus each unknown times its slope, is 0 or more. If `strict`, it is above 0."""

    constant: fmpq
    slopes: Mapping[Unknown, fmpq]
    strict: bool = False
    sources: frozenset[int] = frozenset()  # the caller's numbers for those that it follows from

    def at(self, values: Mapping[Unknown, fmpq]) -> fmpq:
        """The value of the left side, in which an unknown that has no value is 1."""
        return sum((c * values.get(u, 1) for u, c in self.slopes.items()), self.constant)

    def holds(self, values: Mapping[Unknown, fmpq]) -> bool:
        return self.at(values) > 0 if self.strict else self.at(values) >= 0


def solution(inequalities: Iterable[Inequality]) -> dict[Unknown, fmpq] | Inequality | None:
    """Values that satisfy some inequalities, or a false consequence, or None past a limit."""
    rows, eliminated = [*inequalities], []
    while True:
        if false := [row for row in rows if not row.slopes and not row.holds({})]:
            return false[0]
        sides: dict[Unknown, tuple[list[Inequality], list[Inequality]]] = {}
        for row in rows:
            for u, slope in row.slopes.items():
                sides.setdefault(u, ([], []))[slope < 0].append(row)
        if not sides:
            break
        u, (below, above) = min(sides.items(), key=lambda x: len(x[1][0]) * len(x[1][1]))
        if len(below) * len(above) > _PAIRS:
            return None
        eliminated.append((u, below, above))
        rows = [row for row in rows if row.slopes and u not in row.slopes]
        rows += (_without(u, *pair) for pair in product(below, above))
    values: dict[Unknown, fmpq] = {}
    for u, below, above in reversed(eliminated):
        values[u] = fmpq(0)
        low, high = ([-row.at(values) / row.slopes[u] for row in side] for side in (below, above))
        if low and high:
            values[u] = (max(low) + min(high)) / 2
        else:  # well inside, so that a bound which is yet to come is soon passed
            values[u] = max(low) + abs(max(low)) + 1 if low else min(high) - abs(min(high)) - 1
    return values


def _without(u: Unknown, below: Inequality, above: Inequality) -> Inequality:
    """What follows from a lower and an upper bound on an unknown."""
    a, b = 1 / below.slopes[u], -1 / above.slopes[u]
    slopes = {
        v: a * below.slopes.get(v, 0) + b * above.slopes.get(v, 0)
        for v in below.slopes.keys() | above.slopes.keys()
    }
    return Inequality(
        a * below.constant + b * above.constant,
        {v: slope for v, slope in slopes.items() if slope},
        below.strict or above.strict,
        below.sources | above.sources,
    )
