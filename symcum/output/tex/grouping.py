"""Formulas regrouped as a paper would have them, with the same values.

The results are unevaluated expressions that are only for typesetting.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, reduce
from typing import NamedTuple

import sympy as sp
from flint import fmpq

from symcum.algebra.horner_form import monomial
from symcum.algebra.names import alphabetical
from symcum.algebra.polynomials import Ring, to_fmpq, to_rational
from symcum.algebra.root_sums import parts_of_root_sum, root_sum
from symcum.output.term_order import Collected, symbol_of
from symcum.output.tex.nesting import Factorisation, NestedSum, Nester
from symcum.output.views import FREQUENCY, Formula, Formulas

# Longer polynomials are not read by eye, and factorising them would hold up a long series.
_MOST_TERMS, _MOST_IN_PARAMETERS = 2_000, 30
_MOST_WORK = 8_000  # terms factorised, a tenth of a second: then the higher orders stay as they are
_HIGHEST_DEGREE, _MOST_SYMBOLS = 60, 16


class _Term(NamedTuple):
    number: sp.Rational
    powers: dict[sp.Expr, int]

    @classmethod
    def of(cls, term: sp.Expr) -> "_Term":
        whole = cls(sp.S.One, {})
        for x in sp.Mul.make_args(term):
            base, n = x.args if x.is_Pow and x.exp.is_Integer else (x, 1)
            whole = whole.times(cls(x, {}) if x.is_Rational else cls(sp.S.One, {base: int(n)}))
        return whole

    def expression(self) -> sp.Expr:
        factors = [x if n == 1 else sp.Pow(x, n, evaluate=False) for x, n in self.powers.items()]
        numbers = [self.number] * (self.number != 1)
        return sp.Mul._from_args([*numbers, *factors], is_commutative=True)

    def times(self, other: "_Term", exponent: int = 1) -> "_Term":
        powers = dict(self.powers)
        for x, n in other.powers.items():
            powers[x] = powers.get(x, 0) + n * exponent
        return _Term(self.number * other.number**exponent, {x: n for x, n in powers.items() if n})


def regrouped(formulas: Formulas) -> Iterable[Formula]:
    """The formulas of a result, regrouped. Bare expressions and identities stay as they are."""
    grouper = _Grouper(formulas)
    for item in formulas.items:
        if formulas.arguments and item.labelled and item.claim is None and not item.value.is_Matrix:
            grouper.series = symbol_of(item.expansion[0]) if item.expansion else None
            item = replace(item, value=_sum(grouper.terms(item.value)))
        yield item


def _sum(terms: Iterable[sp.Expr], kind: type[sp.Add] = sp.Add) -> sp.Expr:
    return kind._from_args(sorted(terms, key=lambda x: not x.is_Number), is_commutative=True)


class _Grouper:
    """Regroups the polynomials in formulas, apart from the symbol of the `series` in hand."""

    def __init__(self, formulas: Formulas) -> None:
        self.formulas, self.work = formulas, 0
        self.series: sp.Symbol | None = None
        self.is_frequency = cache(lambda x: formulas.range_of(x) == FREQUENCY)
        self.nester = cache(self._nester)
        self.terms_of: dict[sp.Expr, list[_Term]] = {}  # of each sum that has been regrouped

    @property
    def is_spent(self) -> bool:
        """Whether to search no more. Equations get longer, since none of them matters less."""
        return self.work > _MOST_WORK * (1 if self.series else 4)

    def terms(self, x: sp.Expr) -> list[sp.Expr]:
        """The terms of a sum. Its monomials are regrouped if they hold a frequency."""
        if self.is_spent or len(x.args) > _MOST_TERMS:
            return list(sp.Add.make_args(x))
        plain, others = sp.sift(sp.Add.make_args(x), self._is_plain, binary=True)
        others.sort(key=lambda term: sum(len(factor.args) for factor in term.args))
        if (found := self._polynomial(plain, most_in_parameters=0)) is not None:
            plain = self._opened(found)
        return [*plain, *(term for other in others for term in self._product(other))]

    def _is_plain(self, term: sp.Expr) -> bool:
        """Whether a term is an exact monomial, of order 0 if the formula is a series."""
        first = sp.Mul.make_args(term)[0]
        found = None if first.is_Number and not first.is_Rational else monomial(term)
        return found is not None and self.series not in found[1]

    def _product(self, term: sp.Expr) -> list[sp.Expr]:
        """A product with its factors regrouped; or several, if its fraction is better split."""
        given = _Term.of(term)
        sums = {x: n for x, n in given.powers.items() if x.is_Add and n > 0}
        others = {self._within(x): n for x, n in given.powers.items() if x not in sums}
        whole = _Term(given.number, others)
        for total, n in sums.items():
            whole = whole.times(self._factor(total), n)
        return self._opened(self._in_partial_fractions(whole))

    def _within(self, x: sp.Expr) -> sp.Expr:
        """A RootSum, or a denominator that changes in time, with its own terms regrouped."""
        if isinstance(x, sp.RootSum):
            parts = parts_of_root_sum(x)
            return root_sum(parts.polynomial, _sum(self.terms(parts.summand)), parts.root)
        return _sum(self.terms(x)) if x.is_Add and x.has(sp.exp) else x

    def _factor(self, total: sp.Expr) -> _Term:
        """A sum that stands in brackets, regrouped."""
        # A polynomial's symbols nearly all show in a few of its terms, which is quicker to see.
        some = sp.Tuple(*total.args[:: 1 + len(total.args) // 8], total.args[-1]).free_symbols
        worth_it = len(some) > 1 and len(total.args) <= _MOST_IN_PARAMETERS
        if self.is_spent or not (worth_it or any(map(self.is_frequency, some))):
            return _Term(sp.S.One, {total: 1})
        if all(map(self._is_plain, total.args)):
            return self._polynomial(total.args, _MOST_IN_PARAMETERS) or _Term(sp.S.One, {total: 1})
        return _Term(sp.S.One, {_sum(self.terms(total)): 1})

    def _polynomial(self, terms: Sequence[sp.Expr], most_in_parameters: int) -> _Term | None:
        """The best form of a sum of monomials, or None if it is not worth a search."""
        if not 1 < len(terms) <= _MOST_TERMS:
            return None
        monomials = [found for found in map(monomial, terms) if found]
        symbols = tuple(sorted({x for _, powers in monomials for x in powers}, key=alphabetical))
        short = len(terms) <= most_in_parameters and self.work < _MOST_WORK / 4
        if not (short or any(map(self.is_frequency, symbols))):
            return None
        degree = max(sum(powers.values()) for _, powers in monomials)
        if not 0 < len(symbols) <= _MOST_SYMBOLS or degree > _HIGHEST_DEGREE:
            return None
        coefficients: dict[tuple[int, ...], fmpq] = defaultdict(fmpq)
        for number, powers in monomials:
            coefficients[tuple([powers.get(x, 0) for x in symbols])] += to_fmpq(number)
        nester, ring = self.nester(symbols)
        before = nester.work
        found = nester.best(nester.context.from_dict(coefficients))
        self.work += nester.work - before + len(terms)
        return self._term(found, ring)

    def _nester(self, symbols: tuple[sp.Symbol, ...]) -> tuple[Nester, Ring]:
        frequencies = [k for k, x in enumerate(symbols) if self.is_frequency(x)]
        variables = [k for k, x in enumerate(symbols) if x in self.formulas.ranges]
        return Nester(len(symbols), {*variables, *frequencies}, frequencies), Ring(symbols)

    def _term(self, factored: Factorisation, ring: Ring) -> _Term:
        whole = _Term(to_rational(factored.number), {})
        for nested, n in factored.factors:
            whole = whole.times(self._bracket(nested, ring), n)
        return whole

    def _bracket(self, nested: NestedSum, ring: Ring) -> _Term:
        """A factor, with only whole numbers inside its brackets."""
        if not nested.terms:
            whole = {powers: c.p for powers, c in nested.polynomial.terms()}
            return _Term(sp.S.One, {ring.expression(ring.context.from_dict(whole)): 1})
        terms = [self._term(term, ring) for term in nested.terms]
        scale = _Term(sp.Integer(math.lcm(*(term.number.q for term in terms))), {})
        return _Term(1 / scale.number, {self._remembered([x.times(scale) for x in terms]): 1})

    def _remembered(self, terms: list[_Term]) -> sp.Expr:
        total = _sum((x for term in terms for x in self._opened(term)), Collected)
        self.terms_of[total] = terms
        return total

    def _opened(self, term: _Term) -> list[sp.Expr]:
        """A product as a list of terms: itself, or those in its brackets if that is all it is."""
        (x, n), *others = term.powers.items() or [(sp.S.One, 1)]
        if others or n != 1 or not x.is_Add or abs(term.number) != 1 or self._stays_whole(x):
            return [term.expression()]
        return [_Term(term.number, {}).times(_Term.of(y)).expression() for y in x.args]

    def _stays_whole(self, total: sp.Expr) -> bool:
        """Whether it is 1 - 2p, for a frequency p."""
        if len(total.args) != 2 or total.args[0] != 1:
            return False
        number, x = total.args[1].as_coeff_Mul()
        return bool(number == -2 and x.is_Symbol and self.is_frequency(x))

    def _in_partial_fractions(self, whole: _Term) -> _Term:
        """(a b + c)/b as a + c/b, wherever that writes no more factors than it saves."""
        below = {x: n for x, n in whole.powers.items() if x.is_Add and n < 0}
        for total in [x for x, n in whole.powers.items() if n == 1 and x in self.terms_of]:
            terms, divisor = self.terms_of[total], _Term(whole.number, below)
            alike = defaultdict(list)
            for term in (term.times(divisor) for term in terms):
                alike[frozenset(x for x in term.powers.items() if x[1] < 0)].append(term)
            before = len(below) + sum(len(term.powers) for term in terms)
            above = sum(n > 0 for group in alike.values() for x in group for n in x.powers.values())
            if len(alike) > 1 and above + sum(map(len, alike)) <= before:
                split = self._remembered([*map(self._over_one_bar, alike.values())])
                rest = {x: n for x, n in whole.powers.items() if x != total and x not in below}
                return _Term(sp.S.One, {**rest, split: 1})
        return whole

    def _over_one_bar(self, terms: list[_Term]) -> _Term:
        """The sum of some terms, with all that they share outside its brackets."""
        first, *others = terms
        if not others:
            return first
        shared = {x: n for x, n in first.powers.items() if all(y.powers.get(x) == n for y in terms)}
        size = reduce(sp.Rational.gcd, (term.number for term in terms))
        common = _Term(-size if all(term.number < 0 for term in terms) else size, shared)
        inside = self._remembered([term.times(common, -1) for term in terms])
        return common.times(_Term(sp.S.One, {inside: 1}))
