"""The limit or the series of a formula, in which some exponentials may vanish or explode.

Such an exponential outruns every power. So above the bar and below it only the terms with the
largest exponent count, and what is left has a series.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from functools import cmp_to_key
from typing import TypeAlias

import sympy as sp

from symcum.algebra.gathering import denominators_in, functions_in, gathered, stand_ins
from symcum.algebra.linear.stability import routh_pivots
from symcum.algebra.polynomials import Ring, lowest_terms, symbols_of, terms_of
from symcum.algebra.root_sums import parts_of_root_sum
from symcum.algebra.series.laurent import LOGARITHM, Approach, Coefficients, laurent, leading

Sign: TypeAlias = Callable[[sp.Expr], int]  # gives 1 or -1 for an expression in the other symbols


class UnboundedError(Exception):
    """The formula grows without bound."""

    def __init__(self, power: int | None = None) -> None:
        self.power = power  # of the distance, if it grows as one


def series_at(
    formula: sp.Expr, approach: Approach, last: int, sign: Sign, outer: Collection[sp.Symbol] = ()
) -> Coefficients:
    """The coefficients of the powers of the distance up to `last`."""
    formula = formula.xreplace({f: f.rewrite(sp.exp) for f in formula.atoms(sp.cosh, sp.sinh)})
    if approach.point == sp.oo and formula.has(sp.RootSum):
        formula = _without_root_sums(formula, approach, sign)
    return laurent(_dominant(formula, approach, sign), approach, last, outer)


def limit_at(
    formula: sp.Expr, approach: Approach, sign: Sign, outer: Collection[sp.Symbol] = ()
) -> sp.Expr:
    """The limit from one side."""
    terms = series_at(formula, approach, 0, sign, outer)
    if (power := min(terms, default=0)) < 0:
        raise UnboundedError(power)
    value = terms.get(0, sp.S.Zero)
    if not value.has(LOGARITHM):
        return value
    try:
        return limit_at(value, Approach(LOGARITHM, -sp.oo, -1), sign, outer)
    except UnboundedError:
        raise UnboundedError from None


def _without_root_sums(formula: sp.Expr, approach: Approach, sign: Sign) -> sp.Expr:
    """Drop the sums of exp(s x) over roots s, if they decay and nothing else makes up for that."""
    x, decaying = approach.x, {}
    for total in formula.atoms(sp.RootSum):
        parts = parts_of_root_sum(total)
        timed = {f for f in functions_in(parts.summand) if f.has(x)}
        if timed == {sp.exp(parts.root * x)} and not parts.polynomial.has(x):
            lasting = parts.summand.xreplace({timed.pop(): sp.S.Zero})
            monic = [c / parts.coefficients[-1] for c in reversed(parts.coefficients)]
            pivots = map(gathered, routh_pivots(monic, sp.S.Zero))
            if lasting == 0 and all(f != 0 and sign(f) > 0 for f in pivots):
                decaying[total] = sp.S.Zero
    divisors = [f.xreplace(decaying) for f in denominators_in([formula]) if f.has(x)]
    try:
        if all(_dominant(f, approach, sign) != 0 for f in divisors):
            for f in functions_in(formula) - decaying.keys():
                _dominant(f, approach, sign)
            return formula.xreplace(decaying)
    except UnboundedError:
        pass
    raise approach.no_series(formula)


def _dominant(formula: sp.Expr, approach: Approach, sign: Sign) -> sp.Expr:
    """The formula without the terms that are exponentially smaller than the rest."""
    runaway: dict[sp.Symbol, sp.Expr] = {}  # a symbol for exp(g), where g has only negative powers
    rule = {}
    for f in functions_in(formula):
        base, exponent = f.as_base_exp()
        if exponent.has(approach.x):
            exponent *= sp.log(base)
            poles = laurent(exponent, approach, -1).items()
            if (g := sp.Add(*(c * approach.distance**n for n, c in poles))).has(LOGARITHM):
                raise approach.no_series(f)
            if g != 0:
                runaway[name := sp.Dummy()] = g
                rule[f] = name * sp.exp(gathered(exponent - g))
    if not runaway:
        return formula

    def compared(g: sp.Expr, h: sp.Expr) -> int:
        difference = gathered(g - h)
        return 0 if difference == 0 else sign(leading(difference, approach)[1])

    formula = formula.xreplace(rule)
    names = stand_ins(functions_in(formula))
    ring = Ring(symbols_of([plain := formula.xreplace(names)]))
    above, below = (_by_exponent(ring.expression(side), runaway) for side in ring.ratio(plain))
    largest = max(below, key=cmp_to_key(compared))
    if any(compared(g, largest) > 0 for g in above):
        raise UnboundedError
    ratio = above.get(largest, sp.S.Zero) / below[largest]
    return ratio.xreplace({name: f for f, name in names.items()})


def _by_exponent(
    polynomial: sp.Expr, exponents: Mapping[sp.Symbol, sp.Expr]
) -> dict[sp.Expr, sp.Expr]:
    """Gather a polynomial by exponents, where some of its symbols stand for exponentials."""
    parts = defaultdict(list)
    for powers, c in terms_of(polynomial, [*exponents]).items():
        parts[gathered(sp.Add(*map(sp.Mul, powers, exponents.values())))].append(c)
    return {g: c for g, terms in parts.items() if (c := lowest_terms(sp.Add(*terms))) != 0}
