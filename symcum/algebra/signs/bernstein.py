"""Bounds on a polynomial over a product of simplices, which bisection makes as tight as is wanted.

In the weights of a simplex's corners, a polynomial is a weighted mean of its Bernstein
coefficients, and those at the corners are its values there. So its least value lies between the
least coefficient and the least of those at corners. Terms that share no simplex are bounded apart,
so a sum over thirty simplices costs thirty times as much as one, and not 2^30 times.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations, count
from operator import truediv
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from symcum.algebra.polynomials import occurring

# Some of the unknowns for each simplex, by number. They are 0 or more, and sum to 1 at most.
Simplices: TypeAlias = tuple[tuple[int, ...], ...]
Point: TypeAlias = dict[int, fmpq]  # by the number of the unknown; those left out are 0
_Terms: TypeAlias = dict[tuple[tuple[int, int], ...], fmpq]  # by (unknown, power) for each factor

_COEFFICIENTS = 20_000  # of one part, which take some tens of milliseconds to bisect


class Minimum:
    """The least value of a polynomial is from `lower` to `upper`, and it is `upper` at `point`."""

    def __init__(self, f: fmpq_mpoly, simplices: Simplices) -> None:
        self._constant, groups = _separated(f, simplices)
        self._parts = [_part(terms, own) for terms, own in groups]
        self.work = 0  # the coefficients that bisection has computed

    @property
    def lower(self) -> fmpq:
        return sum((part.lower for part in self._parts), self._constant)

    @property
    def upper(self) -> fmpq:
        return sum((part.upper for part in self._parts), self._constant)

    @property
    def point(self) -> Point:
        return {i: x for part in self._parts for i, x in part.point.items()}

    def tighten(self) -> bool:
        """Bisect once, where the bounds are furthest apart, and say whether that was possible."""
        loose = [p for p in self._parts if isinstance(p, _Bisection) and p.lower < p.upper]
        if loose:
            self.work += max(loose, key=lambda part: part.upper - part.lower).bisect()
        return bool(loose)


def bounds(f: fmpq_mpoly, simplices: Simplices) -> tuple[fmpq, fmpq]:
    """Numbers that the polynomial lies between. They are attained if it is linear."""
    if f.total_degree() > 1:
        return Minimum(f, simplices).lower, -Minimum(-f, simplices).lower
    origin = f[(0,) * f.context().nvars()]
    slopes, zero = dict(zip(occurring(f), f.coeffs(), strict=False)), fmpq(0)  # in one order
    changes = [[zero, *(slopes.get(i, zero) for i in own)] for own in simplices]
    return sum(map(min, changes), origin), sum(map(max, changes), origin)


def value_at(f: fmpq_mpoly, point: Mapping[int, fmpq]) -> fmpq:
    return f(*(point.get(i, fmpq(0)) for i in range(f.context().nvars())))


def substituted(f: fmpq_mpoly, values: Mapping[int, fmpq]) -> fmpq_mpoly:
    """The polynomial with numbers for some of its unknowns."""
    return f.subs(dict(values.items()))


class _Fixed(NamedTuple):
    """Bounds on a part that is not bisected."""

    lower: fmpq
    upper: fmpq
    point: Point


class _Cell(NamedTuple):
    """A product of smaller simplices. Cells are ordered by their least coefficient."""

    least: fmpq
    age: int
    position: int  # of that coefficient
    form: fmpq_mpoly  # in the weights of the corners
    corners: list[Point]


class _Bisection:
    """Bounds on a part, from cells that cover its simplices."""

    def __init__(self, terms: _Terms, simplices: Simplices, degrees: list[int]) -> None:
        unknowns = [i for own in simplices for i in (*own, None)]  # None is the corner at 0
        context = fmpq_mpoly_ctx.get(("w", len(unknowns)), "lex")
        self._weights, numbers = context.gens(), count()
        self._simplices = [[next(numbers) for _ in range(len(own) + 1)] for own in simplices]
        ones = [sum(self._weights[k] for k in own) for own in self._simplices]

        def one(powers: list[int]) -> fmpq_mpoly:
            return math.prod(map(pow, ones, powers), start=context.constant(1))

        lacking: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = defaultdict(dict)
        for factors, c in terms.items():
            powers = tuple(dict(factors).get(i, 0) if i is not None else 0 for i in unknowns)
            pairs = zip(degrees, self._simplices, strict=True)
            lacking[tuple(d - sum(powers[k] for k in own) for d, own in pairs)][powers] = c
        # With this added no coefficient is ever 0, so that each keeps its position.
        self._shift = 2 * sum(map(abs, terms.values()), fmpq(0))
        form = self._shift * (whole := one(degrees))
        for missing, part in lacking.items():
            form += context.from_dict(part) * one([*missing])
        self._multinomials = whole.coeffs()
        self._at_corners = [k for k, ways in enumerate(self._multinomials) if ways == 1]
        self._cells: list[_Cell] = []
        self._ages = count()
        self.upper, self.point = fmpq(0), Point()
        self._add(form, [{} if i is None else {i: fmpq(1)} for i in unknowns])

    @property
    def lower(self) -> fmpq:
        return self._cells[0].least

    def bisect(self) -> int:
        """Halve the longest edge that the least coefficient lies along. It gives the work done."""
        _, _, position, form, corners = heapq.heappop(self._cells)
        powers = form.monomial(position)
        edges = (
            e for own in self._simplices for e in combinations((k for k in own if powers[k]), 2)
        )
        ends = max(edges, key=lambda e: sum(d * d for _, d in _steps(corners[e[0]], corners[e[1]])))
        start = corners[ends[0]]
        middle = {i: start.get(i, 0) + d / 2 for i, d in _steps(start, corners[ends[1]])}
        for kept, moved in ends, ends[::-1]:
            weights = [*self._weights]
            weights[moved] /= 2
            weights[kept] += weights[moved]
            self._add(form.compose(*weights), [*corners[:moved], middle, *corners[moved + 1 :]])
        return 2 * len(form)

    def _add(self, form: fmpq_mpoly, corners: list[Point]) -> None:
        coefficients = [*map(truediv, form.coeffs(), self._multinomials)]
        best = min(self._at_corners, key=coefficients.__getitem__)
        if (value := coefficients[best] - self._shift) < self.upper:
            chosen = (x for x, power in zip(corners, form.monomial(best), strict=True) if power)
            self.upper, self.point = value, {i: x for own in chosen for i, x in own.items()}
        least = min(coefficients)
        cell = _Cell(
            least - self._shift, next(self._ages), coefficients.index(least), form, corners
        )
        heapq.heappush(self._cells, cell)


def _steps(start: Point, end: Point) -> Iterator[tuple[int, fmpq]]:
    return ((i, end.get(i, fmpq(0)) - start.get(i, 0)) for i in start.keys() | end.keys())


def _part(terms: _Terms, simplices: Simplices) -> _Fixed | _Bisection:
    """Bounds on the sum of some terms, of which none is constant."""
    degrees = [max(sum(n for i, n in m if i in own) for m in terms) for own in simplices]
    if degrees == [1]:
        ((i, _),), slope = min(terms.items(), key=lambda term: term[1])
        return _Fixed(slope, slope, {i: fmpq(1)}) if slope < 0 else _Fixed(fmpq(0), fmpq(0), {})
    sizes = (math.comb(len(own) + d, d) for own, d in zip(simplices, degrees, strict=True))
    if math.prod(sizes) > _COEFFICIENTS:  # each monomial is from 0 to 1
        return _Fixed(sum((c for c in terms.values() if c < 0), fmpq(0)), fmpq(0), {})
    return _Bisection(terms, simplices, degrees)


def _separated(f: fmpq_mpoly, simplices: Simplices) -> tuple[fmpq, list[tuple[_Terms, Simplices]]]:
    """The constant, and groups of terms that share no simplex, each with the unknowns it holds."""
    used = occurring(f)
    terms = {tuple((i, int(m[i])) for i in used if m[i]): c for m, c in f.terms()}
    constant = terms.pop((), fmpq(0))
    held = [own for simplex in simplices if (own := tuple(i for i in simplex if i in used))]
    group = {i: frozenset([own]) for own in held for i in own}
    for factors in terms:
        if len(joined := {group[i] for i, _ in factors}) > 1:
            union = frozenset().union(*joined)
            group |= {i: union for own in union for i in own}
    grouped: dict[frozenset[tuple[int, ...]], _Terms] = defaultdict(dict)
    for factors, c in terms.items():
        grouped[group[factors[0][0]]][factors] = c
    return constant, [(part, tuple(sorted(own))) for own, part in grouped.items()]
