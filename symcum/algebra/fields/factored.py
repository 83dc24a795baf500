"""Rational functions with known denominators: the fast field behind the perturbation theory.

The recursion divides only by a few small polynomials. A value is therefore kept as a polynomial
times powers of those, a common denominator is read off the exponents, and no gcd of polynomials
is ever taken.

The arithmetic is not modular. Poles cancel, so proven bounds on degree and height far exceed the
true ones, and evaluation modulo primes with interpolation is then less than twice as fast. Nor does
one denominator for a whole vector pay: its numerators grow by as much as the sums save.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache, reduce
from operator import add, mul, truediv
from typing import NamedTuple

import sympy as sp
from flint import fmpq, fmpz, fmpz_mpoly, fmpz_poly
from flint.utils.flint_exceptions import DomainError

from symcum.algebra.fields import exponents
from symcum.algebra.fields.field import MatrixField, Solver
from symcum.algebra.linear.adjugate import Adjugate
from symcum.algebra.polynomials import Native, Ring, Written, factorised

_SMALL = 8  # the degree up to which `reduced` factors a numerator, so that it can cancel later
# Each known factor lengthens every vector of exponents. So numerators stop being factored once they
# have brought so many, as polynomials in a number of loci would bring thousands.
_FROM_NUMERATORS = 100
# FLINT multiplies by a polynomial of degree 5 up to ten times as fast as by one of degree 6. So
# linear factors go in a few at a time, unless that would take more than two passes.
_FEW, _PASSES = 5, 2
_LONG = 15  # they are then multiplied together first, from runs of so many, which recur often
_SHARED_DEPTH = 6  # the degree of a denominator that a few sizes and shares can make in a block
_FAR = 2**24 + 14  # any number would do; a large one seldom gives a false lead


@dataclass(slots=True, eq=False)
class Factored:
    """A rational function: `scale`, times known factors to `powers`, times the product of `rest`.

    A product is not multiplied out until it is added to something.
    """

    field: "FactoredField"
    scale: fmpq
    powers: int = 0  # a packed vector of exponents
    rest: tuple[Native, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.scale)

    def __neg__(self) -> "Factored":
        return Factored(self.field, -self.scale, self.powers, self.rest)

    def __add__(self, other: "Factored") -> "Factored":
        if not self.scale or not other.scale:
            return self if self.scale else other
        field, ratio = self.field, self.scale / other.scale
        common = exponents.least(self.powers, other.powers)
        total = field.multiplied_out(ratio.p, self.powers - common, self.rest)
        total += field.multiplied_out(ratio.q, other.powers - common, other.rest)
        return Factored(field, other.scale / ratio.q, common, (total,)) if total else field.zero

    def __sub__(self, other: "Factored") -> "Factored":
        return self + -other

    def __mul__(self, other: "Factored") -> "Factored":
        scale = self.scale * other.scale
        return Factored(self.field, scale, self.powers + other.powers, self.rest + other.rest)

    def __truediv__(self, other: "Factored") -> "Factored":
        other = self.field.factored(other)
        return Factored(self.field, self.scale / other.scale, self.powers - other.powers, self.rest)


class FactoredField(MatrixField[Factored]):
    """The rational functions of some symbols. It learns a factor when it first divides by it.

    >>> x = sp.Symbol("x")
    >>> field = FactoredField([x])
    >>> field.expression(field.one / field.element(x) - field.one / field.element(x + x**2))
    1/(x + 1)
    """

    def __init__(self, symbols: Sequence[sp.Symbol]) -> None:
        self.zero, self.one = Factored(self, fmpq(0)), Factored(self, fmpq(1))
        self._ring = Ring(symbols)
        self._unit = self._ring.native(self._ring.one)
        self._factors: list[Native] = []  # irreducible, and known by their indices here
        self._point = [_FAR + 1009**n for n in range(max(len(symbols), 1))]
        self._at_point: list[int] = []  # each factor's value there
        self._from_numerators = 0
        self._indices: dict[str, int] = {}
        self._written = cache(self._find_written)
        self._product = lru_cache(20_000)(self._find_product)

    def element(self, value: sp.Expr | int) -> Factored:
        if isinstance(value, int):
            return Factored(self, fmpq(value))
        parts = map(self._ring.native, self._ring.ratio(value))
        numerator, denominator = (Factored(self, fmpq(1), 0, (part,)) for part in parts)
        return self.factored(numerator) / denominator

    def expression(self, value: Factored) -> sp.Expr:
        value = self.reduced(value)
        numerator = self._ring.from_native(self.multiplied_out(1, 0, value.rest))
        factors = [(self._written(i), n) for i, n in exponents.entries(value.powers).items()]
        return self._ring.product(numerator, value.scale, factors)

    def _find_written(self, index: int) -> Written:
        return self._ring.written(self._ring.from_native(self._factors[index]))

    def sum(self, terms: Iterable[Factored]) -> Factored:
        """The sum of some terms, added in an order that multiplies little into the numerators.

        In one symbol, neighbours have nearly one denominator, and are added by halves. In several,
        it pays to add those with the same denominator first, and to go from small to large.
        """
        present = [term for term in terms if term.scale] or [self.zero]
        if self._ring.dense or len(present) < 3:
            return _by_halves(present)
        alike = defaultdict(list)
        for term in present:
            alike[term.powers].append(term)
        return reduce(add, (_by_halves(alike[key]) for key in sorted(alike, key=self._depth)))

    def _depth(self, powers: int) -> int:
        """The degree of a denominator."""
        below = exponents.entries(exponents.positive_part(-powers)).items()
        return sum(n * _degree(self._factors[index]) for index, n in below)

    def solver(self, rows: Sequence[Mapping[int, Factored]]) -> "Solver[Factored] | None":
        """A solver for a matrix, whose denominator's factors are then known. None if singular."""
        if len(rows) == 1:
            return _Reciprocal(self.one / rows[0][0]) if rows[0].get(0) else None
        # One scale for all rows keeps the repeated eigenvalues. But a long one would swell them.
        scales = [self.common_factor([x for row in rows for x in row.values()])] * len(rows)
        if self._depth(scales[0].powers) > _SHARED_DEPTH:
            scales = [self.common_factor(row.values()) for row in rows]
        polynomials = [
            {j: self._ring.from_native(self.over(x, scale)) for j, x in row.items() if x}
            for row, scale in zip(rows, scales, strict=True)
        ]
        adjugate = Adjugate(polynomials, self._ring)
        if adjugate.denominator.is_zero():
            return None
        denominator = self.factored(Factored(self, fmpq(1), 0, (adjugate.denominator,)))
        return _FactoredSolver(self, adjugate, denominator, scales)

    def common_factor(self, values: Collection[Factored]) -> Factored:
        """A number times known factors, over which each of some values is a polynomial."""
        present = [x for x in values if x] or [self.one]
        powers = reduce(exponents.least, (x.powers for x in present))
        return Factored(self, reduce(fmpq.gcd, (x.scale for x in present)), powers)

    def over(self, value: Factored, common: Factored) -> Native:
        """A value divided by its `common_factor` with some others."""
        if not value:
            return self._unit * 0
        number = (value.scale / common.scale).p
        return self.multiplied_out(number, value.powers - common.powers, value.rest)

    def reduced(self, value: Factored) -> Factored:
        """A value in lowest terms. The factors are irreducible, so trial division suffices."""
        if not value:
            return self.zero
        numerator = self.multiplied_out(1, 0, value.rest)
        # The rest of the content stays above, so that scales multiply with no long gcds.
        content = _content(numerator).gcd(value.scale.q)
        if content != 1:
            numerator /= content
        numerator, cancelled = self._cancel(numerator, value.powers)
        value = Factored(self, value.scale * content, value.powers + cancelled, (numerator,))
        if 0 < _degree(numerator) <= _SMALL and self._from_numerators < _FROM_NUMERATORS:
            known = len(self._factors)
            value = self.factored(value)
            self._from_numerators += len(self._factors) - known
        return value

    def _cancel(self, numerator: Native, powers: int) -> tuple[Native, int]:
        """A numerator without the factors that it shares with `powers`, and their exponents."""
        # A factor of a polynomial divides its value at any point, which is far cheaper to try.
        at_point, likely = int(numerator(*self._point)), 0
        for index, exponent in exponents.entries(powers).items():
            value = self._at_point[index]
            while exponent < 0 and at_point % value == 0:
                at_point //= value
                exponent, likely = exponent + 1, likely + exponents.unit(index)
        with suppress(DomainError):  # one division by them all, unless the point has misled
            return numerator / self.multiplied_out(1, likely, ()) if likely else numerator, likely
        cancelled = 0
        for index, exponent in exponents.entries(powers).items():
            with suppress(DomainError):
                for _ in range(-exponent):
                    numerator /= self._factors[index]
                    cancelled += exponents.unit(index)
        return numerator, cancelled

    def factored(self, value: Factored) -> Factored:
        """A value written as a number times powers of known factors alone."""
        scale, powers = value.scale, value.powers
        for polynomial in value.rest:
            content, factors = factorised(polynomial)
            scale *= content
            for factor, exponent in factors:
                index = self._indices.setdefault(str(factor), len(self._factors))
                if index == len(self._factors):
                    self._factors.append(factor)
                    self._at_point.append(int(factor(*self._point)) or 1)
                powers += int(exponent) * exponents.unit(index)
        return Factored(self, scale, powers)

    def multiplied_out(self, number: fmpz | int, powers: int, rest: Sequence[Native]) -> Native:
        """An integer, times known factors to powers that are not negative, times `rest`."""
        shortest, *others = sorted(rest, key=len) or [self._unit]
        if not powers:
            return reduce(mul, others, shortest if number == 1 else shortest * number)
        indices = exponents.indices(powers)
        size = _LONG if self._ring.dense and len(indices) > _FEW * _PASSES else _FEW
        pieces = [self._product(indices[i : i + size]) for i in range(0, len(indices), size)]
        if number != 1:
            pieces[-1] = pieces[-1] * number
        if size == _LONG:
            pieces = [reduce(mul, pieces)]
        return reduce(mul, pieces + others, shortest)

    def _find_product(self, indices: tuple[int, ...]) -> Native:
        if len(indices) > _FEW:
            return self._product(indices[:-_FEW]) * self._product(indices[-_FEW:])
        return reduce(mul, map(self._factors.__getitem__, indices))


class _Reciprocal(NamedTuple):
    """The inverse of a matrix with one entry."""

    value: Factored

    def times(self, column: Sequence[Factored]) -> list[Factored]:
        return [self.value.field.reduced(self.value * column[0])]

    def after(self, row: Sequence[Factored]) -> list[Factored]:
        return self.times(row)


class _FactoredSolver(NamedTuple):
    """The inverse of a matrix whose rows are polynomials times `scales`."""

    field: FactoredField
    adjugate: Adjugate
    denominator: Factored
    scales: Sequence[Factored]

    def times(self, column: Sequence[Factored]) -> list[Factored]:
        scaled = [*map(truediv, column, self.scales)]
        return [*map(self.field.reduced, self._applied(self.adjugate.times, scaled))]

    def after(self, row: Sequence[Factored]) -> list[Factored]:
        scaled = map(truediv, self._applied(self.adjugate.after, row), self.scales)
        return [*map(self.field.reduced, scaled)]

    def _applied(
        self, product: Callable[[list[Native]], list[Native]], vector: Sequence[Factored]
    ) -> list[Factored]:
        field = self.field
        common = field.common_factor(vector)
        numerators, factor = (
            product([field.over(x, common) for x in vector]),
            common / self.denominator,
        )
        return [
            Factored(field, factor.scale, factor.powers, (x,)) if x else field.zero
            for x in numerators
        ]


def _degree(polynomial: Native) -> int:
    return polynomial.total_degree() if isinstance(polynomial, fmpz_mpoly) else len(polynomial) - 1


def _content(polynomial: Native) -> fmpz:
    if isinstance(polynomial, fmpz_mpoly):
        return polynomial.primitive()[0]
    assert isinstance(polynomial, fmpz_poly)
    return polynomial.content()


def _by_halves(terms: Sequence[Factored]) -> Factored:
    middle = len(terms) // 2
    return _by_halves(terms[:middle]) + _by_halves(terms[middle:]) if middle else terms[0]
