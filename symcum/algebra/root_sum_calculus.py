"""Derivatives of sums over the roots of a polynomial, and values put into them.

The roots move with the polynomial's coefficients, which SymPy's own derivative overlooks.
"""

from collections.abc import Mapping

import sympy as sp

from symcum.algebra.laplace import Transforms
from symcum.algebra.polynomials import Ring, factorised, lowest_terms, symbols_of, variables_first
from symcum.algebra.root_sums import parts_of_root_sum, root_sum
from symcum.errors import InputError


def root_sum_derivative(total: sp.RootSum, x: sp.Symbol) -> sp.Expr:
    """The derivative, in which a root s of P moves at the speed -P_x / P_s."""
    parts = parts_of_root_sum(total, [x])
    s, polynomial, f = parts.root, parts.polynomial, parts.summand
    speed = -polynomial.diff(x) / polynomial.diff(s)
    return root_sum(polynomial, f.diff(x) + f.diff(s) * speed, s)


def root_sum_at(total: sp.RootSum, rule: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The sum with values put in. It is nan if a root then escapes, or meets a pole."""
    parts = parts_of_root_sum(total, symbols_of([*rule, *rule.values()]))
    s, f = parts.root, parts.summand.xreplace(rule)
    coefficients = [c.xreplace(rule) for c in parts.coefficients]
    poles = (x.base for x in f.atoms(sp.Pow) if x.exp.is_negative)
    polynomial = sp.Add(*(c * s**n for n, c in enumerate(coefficients)))
    if (
        polynomial.has(sp.zoo, sp.nan)
        or f.has(sp.zoo, sp.nan)
        or lowest_terms(coefficients[-1]) == 0
    ):
        return sp.nan
    ring = Ring(variables_first([s], polynomial, f))
    whole = ring.ratio(polynomial)[0]
    if any(whole.gcd(ring.ratio(pole)[0]).degrees()[0] for pole in poles):
        return sp.nan
    factors = [(factor, n) for factor, n in factorised(whole)[1] if factor.degrees()[0]]
    return sp.Add(*(n * _over_roots(ring.expression(factor), f, s) for factor, n in factors))


def _over_roots(irreducible: sp.Expr, f: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """The sum of f over the roots of a polynomial, which is a RootSum only if it must be."""
    field = Transforms(s, variables_first([s], irreducible, f)[1:])
    try:
        return field.expression(field.trace(field.element(f), irreducible))
    except InputError:  # the summand is not rational
        roots = field.roots(irreducible)
    return sp.Add(*(f.xreplace({s: r}) for r in roots)) if roots else root_sum(irreducible, f, s)
