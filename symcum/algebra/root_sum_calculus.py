"""Derivatives of sums over the roots of a polynomial, and values put into them.

The roots move with the polynomial's coefficients, which SymPy's own derivative overlooks.
"""

from collections.abc import Mapping

import sympy as sp

from symcum.algebra.polynomials import Ring, lowest_terms, symbols_of, variables_first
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
    polynomial = ring.expression(whole)
    try:
        above, below = map(ring.expression, ring.ratio(f))
    except InputError:  # the summand is not rational
        return root_sum(polynomial, f, s)
    return _trace(*(sp.Poly(x, s, field=True) for x in (above, below, polynomial)))


def _trace(above: sp.Poly, below: sp.Poly, polynomial: sp.Poly) -> sp.Expr:
    """The sum of a rational function f over the roots of P, which is a residue of f P'/P."""
    rest = (above * polynomial.diff() * below.invert(polynomial)).rem(polynomial)
    return lowest_terms(rest.nth(polynomial.degree() - 1) / polynomial.LC())
