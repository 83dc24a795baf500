"""The series of a formula about a point, which may start with negative powers.

A rational part is divided out in FLINT's polynomials. Exponentials, powers, logarithms and
integrals follow from the series of their arguments, by recurrences. SymPy's own `series` and
`limit` are never called, since they may not finish, and guess at the signs of symbols.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, TypeAlias

import sympy as sp
from flint import fmpz_mpoly

from symcum import limits, progress
from symcum.algebra.gathering import (
    derivative,
    functions_in,
    gathered,
    integral,
    stand_ins,
    vanishes,
    with_values,
)
from symcum.algebra.polynomials import Ring, by_powers, variables_first
from symcum.errors import InputError, brief

Coefficients: TypeAlias = dict[int, sp.Expr]  # those that are not 0, by the power of the distance

LOGARITHM = sp.Dummy("log")  # in a coefficient it stands for the logarithm of the distance


@dataclass(frozen=True)
class Approach:
    """A symbol that tends to a point, from above or from below. The point may be infinite."""

    x: sp.Symbol
    point: sp.Expr
    side: int = 1  # the sign of x - point, or at infinity that of x

    @property
    def infinite(self) -> bool:
        return self.point in (sp.oo, -sp.oo)

    @property
    def distance(self) -> sp.Expr:
        """What a series is in powers of. It is small and positive."""
        return self.side / self.x if self.infinite else self.side * (self.x - self.point)

    def __str__(self) -> str:
        point = {sp.oo: "inf", -sp.oo: "-inf"}.get(self.point, self.point)
        return f"{self.x} tends to {point}"

    def no_series(self, part: sp.Expr) -> InputError:
        return InputError(
            f"symcum can find no series in whole powers for {brief(part)} as {self}; lambdify "
            "gives the formula's values nearby, and SymPy may do more with its .expr"
        )


def laurent(
    formula: sp.Expr, approach: Approach, last: int, outer: Collection[sp.Symbol] = ()
) -> Coefficients:
    """The coefficients up to the power `last`, each gathered by the symbols `outer`."""
    return _deepened(formula, approach, outer, last + 1, lambda s: s.known > last).upto(last)


def leading(formula: sp.Expr, approach: Approach) -> tuple[int, sp.Expr]:
    """The lowest power in the series of a formula that is not 0, and its coefficient."""
    return min(_deepened(formula, approach, (), 1, lambda s: bool(s.terms)).terms.items())


class _KnownTerms(NamedTuple):
    """Some terms of a series. Those with powers below `known` are all there."""

    terms: Coefficients
    known: float

    @property
    def first(self) -> float:
        return min(self.terms, default=self.known)

    def upto(self, last: int) -> Coefficients:
        return {n: c for n, c in sorted(self.terms.items()) if n <= last}


class _TooShallowError(Exception):
    """Every term that was found has cancelled, where one was needed."""


def _deepened(
    formula: sp.Expr,
    approach: Approach,
    outer: Collection[sp.Symbol],
    depth: int,
    enough: Callable[[_KnownTerms], bool],
) -> _KnownTerms:
    """Take more terms of each part until enough are left, since poles and cancelling use some."""
    rational = not any(f.has(approach.x) for f in functions_in(formula))
    most = 2 * limits.ORDER if rational else limits.SERIES_TERMS
    extra = 0
    while (terms := max(depth, 1) + extra) <= most:
        try:
            if enough(series := _Expander(approach, terms, outer).series(formula)):
                return series
        except _TooShallowError:
            pass
        extra = 2 * extra + 1
    raise InputError(
        f"this needs more than {most} terms of each part of the formula, which is the limit for "
        f"one that is {'' if rational else 'not '}rational in {approach.x}"
    )


@dataclass(frozen=True)
class _Expander:
    """Finds series in which each rational part has `depth` terms."""

    approach: Approach
    depth: int
    outer: Collection[sp.Symbol]

    def series(self, formula: sp.Expr) -> _KnownTerms:
        x = self.approach.x
        if x not in formula.free_symbols:
            return self._sum([{0: formula}], math.inf)
        if formula.is_Add:  # term by term, since a common denominator can be far longer
            parts = [self.series(term) for term in progress.track(formula.args, "Expanding")]
            return self._sum((part.terms for part in parts), min(part.known for part in parts))
        if not any(f.has(x) for f in functions_in(formula)):
            return self._rational(formula)
        if formula.is_Mul:
            return reduce(self._product, map(self.series, formula.args))
        if formula.is_Pow and not formula.exp.has(x):
            return self._power(formula)
        if formula.is_Pow:
            return self._exponential(formula, formula.exp * sp.log(formula.base))
        if isinstance(formula, sp.exp):
            return self._exponential(formula, formula.args[0])
        if isinstance(formula, sp.log):
            return self._from_slope(formula, sp.log(self._lowest(self.series(*formula.args))[1]))
        if isinstance(formula, sp.atan | sp.erf | sp.erfi):
            start = self._value(self.series(*formula.args), formula)
            return self._from_slope(formula, formula.func(start))
        if isinstance(formula, sp.Integral) and not self.approach.infinite:
            return self._integral(formula)
        if isinstance(formula, sp.RootSum) and not self.approach.infinite:
            return self._taylor(formula)
        if isinstance(formula, sp.cosh | sp.sinh):
            return self.series(formula.rewrite(sp.exp))
        raise self.approach.no_series(formula)

    def _rational(self, formula: sp.Expr) -> _KnownTerms:
        """Long division, in which the k-th quotient is kept times the k-th power of the divisor."""
        x, point, side = self.approach.x, self.approach.point, self.approach.side
        factor, formula = formula.as_independent(x, as_Add=False)
        if not self.approach.infinite and point != 0:
            formula = formula.xreplace({x: point + x})
        names = stand_ins(functions_in(formula))
        plain, back = formula.xreplace(names), {name: f for f, name in names.items()}
        ring = Ring(variables_first([x], plain))
        above, below = map(self._by_power, ring.ratio(plain))
        while back and vanishes(ring.expression(below[min(below)]).xreplace(back)):
            del below[min(below)]
        if not above:
            return _KnownTerms({}, math.inf)
        start, pole = min(above), min(below)
        divisor, powers, quotients, terms = below[pole], [ring.one], list[fmpz_mpoly](), {}
        for k in range(self.depth):
            known = (
                below[pole + j] * quotients[k - j] * powers[j - 1]
                for j in range(1, k + 1)
                if pole + j in below
            )
            quotients.append(above.get(start + k, ring.zero) * powers[k] - sum(known, ring.zero))
            powers.append(powers[k] * divisor)
            if not quotients[k].is_zero():
                n = start - pole + k
                value = ring.quotient(side ** abs(n) * quotients[k], powers[k + 1])
                terms[n] = factor * value.xreplace(back)
        return self._sum([terms], start - pole + self.depth)

    def _by_power(self, polynomial: fmpz_mpoly) -> dict[int, fmpz_mpoly]:
        """The coefficients of a polynomial in x, by the power of x, or at infinity of 1/x."""
        return {-n if self.approach.infinite else n: c for (n,), c in by_powers(polynomial, [0])}

    def _sum(self, parts: Iterable[Coefficients], known: float) -> _KnownTerms:
        alike: dict[int, list[sp.Expr]] = defaultdict(list)
        for part in parts:
            for n, coefficient in part.items():
                if n < known:
                    alike[n].append(coefficient)
        sums = {n: self._total(alike[n]) for n in sorted(alike)}
        terms = {n: c for n, c in sums.items() if c != 0}
        while terms and vanishes(terms[min(terms)]):
            del terms[min(terms)]
        return _KnownTerms(terms, known)

    def _total(self, terms: Iterable[sp.Expr]) -> sp.Expr:
        return gathered(sp.Add(*terms), self.outer)

    def _product(self, a: _KnownTerms, b: _KnownTerms) -> _KnownTerms:
        rows = ({m + n: c * d for n, d in b.terms.items()} for m, c in a.terms.items())
        return self._sum(rows, min(a.known + b.first, b.known + a.first))

    def _power(self, formula: sp.Pow) -> _KnownTerms:
        """With f = u^a, the recurrence is that of u f' = a u' f."""
        base, a = self.series(formula.base), formula.exp
        start, lead = self._lowest(base)
        if not (shift := sp.S(start * a)).is_Integer:
            raise self.approach.no_series(formula)
        u = {n - start: c / lead for n, c in base.terms.items() if n > start}
        count = int(min(base.known - start, self.depth))
        f = self._recurrence(u, count, lambda j, k: (a * j - k + j) / sp.S(k))
        return self._sum(
            [{k + int(shift): lead**a * c for k, c in enumerate(f)}], count + int(shift)
        )

    def _exponential(self, formula: sp.Expr, exponent: sp.Expr) -> _KnownTerms:
        """With f = exp(u), the recurrence is that of f' = u' f."""
        u = self.series(exponent)
        scale, count = sp.exp(self._value(u, formula)), int(min(u.known, u.first + self.depth))
        f = self._recurrence(u.terms, count, sp.Rational)
        return self._sum([{k: scale * c for k, c in enumerate(f)}], count)

    def _recurrence(
        self, u: Coefficients, count: int, weight: Callable[[int, int], sp.Expr]
    ) -> list[sp.Expr]:
        """f_0 = 1, and f_k is the sum over j of weight(j, k) u_j f_(k - j)."""
        f = [sp.S.One]
        for k in range(1, count):
            f.append(self._total(weight(j, k) * c * f[k - j] for j, c in u.items() if 0 < j <= k))
        return f

    def _from_slope(self, formula: sp.Expr, constant: sp.Expr) -> _KnownTerms:
        """Integrate the series of the formula's derivative."""
        x = self.approach.x
        slope = self.series(formula.diff(x) / self.approach.distance.diff(x))
        if slope.known < 0:
            raise _TooShallowError
        terms = {n + 1: c * LOGARITHM if n == -1 else c / (n + 1) for n, c in slope.terms.items()}
        if any(c.has(LOGARITHM) for c in slope.terms.values()):
            raise self.approach.no_series(formula)
        return self._sum([{0: constant}, terms], slope.known + 1)

    def _integral(self, formula: sp.Integral) -> _KnownTerms:
        """The symbol may be in the ends or in the integrand, whose terms must stay finite."""
        x, ((y, *ends),) = self.approach.x, formula.limits
        if not formula.function.has(x):
            low, high = (self._value(self.series(end), formula) for end in ends)
            return self._from_slope(formula, integral(formula.function, y, low, high))
        inner = self.series(formula.function)
        at_ends = (c.xreplace({y: end}) for c in inner.terms.values() for end in ends)
        if any(end.has(x) for end in ends) or any(c.has(sp.zoo, sp.nan) for c in at_ends):
            raise self.approach.no_series(formula)
        return self._sum([{n: integral(c, y, *ends) for n, c in inner.terms.items()}], inner.known)

    def _taylor(self, formula: sp.RootSum) -> _KnownTerms:
        """Differentiate again and again, which serves where the roots stay apart."""
        x, terms, slope = self.approach.x, {}, formula
        if self.depth > limits.ROOT_SUM_TERMS and x in formula.poly.free_symbols:
            raise InputError(
                f"this needs more than {limits.ROOT_SUM_TERMS} terms of a RootSum whose roots move "
                f"with {x}, which is the limit"
            )
        for n in range(self.depth):
            slope = derivative(slope, x) if n else slope
            if (value := with_values(slope, {x: self.approach.point})).has(sp.nan):
                raise self.approach.no_series(formula)
            terms[n] = self.approach.side**n * value / sp.factorial(n)
        return self._sum([terms], self.depth)

    def _lowest(self, series: _KnownTerms) -> tuple[int, sp.Expr]:
        if not series.terms:
            raise _TooShallowError
        return min(series.terms.items())

    def _value(self, argument: _KnownTerms, formula: sp.Expr) -> sp.Expr:
        """The limit of a function's argument, which must be finite."""
        if argument.known < 1:
            raise _TooShallowError
        value = argument.terms.get(0, sp.S.Zero)
        if argument.first < 0 or value.has(LOGARITHM):
            raise self.approach.no_series(formula)
        return value
