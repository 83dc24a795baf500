"""Which parts of a real formula in time are complex, and where its rates may meet."""

import math
from collections.abc import Iterator
from functools import lru_cache

import sympy as sp
from flint import fmpq

from symcum.algebra.horner_form import argument_names, monomial
from symcum.errors import SymcumError
from symcum.programs.balls import InBalls
from symcum.programs.compiler import compiled
from symcum.programs.points import Singular

EXPONENTIALS = sp.exp, sp.sinh, sp.cosh, sp.sin, sp.cos


def is_square_root(x: sp.Basic) -> bool:
    """Whether x is a whole power of a square root, such as 1 / sqrt(y)."""
    return bool(x.is_Pow and x.exp.is_Rational and x.exp.q == 2)


def takes_complex(expression: sp.Expr, parts: frozenset[sp.Expr]) -> bool:
    """Whether `parts` occur only in sums, products, whole powers and exponentials."""
    if expression in parts or not expression.has(*parts):
        return True
    whole_power = expression.is_Pow and expression.exp.is_Integer
    known = expression.is_Add or expression.is_Mul or isinstance(expression, EXPONENTIALS)
    return bool(known or whole_power) and all(takes_complex(x, parts) for x in expression.args)


@lru_cache(8)
def imaginary_parts(expression: sp.Expr) -> frozenset[sp.Expr]:
    """The square roots in a formula's rates, and I, that may be imaginary while it stays real.

    It does if it is the same with either sign of the root.
    """
    exponents = sp.Tuple(*(call.args[0] for call in expression.atoms(*EXPONENTIALS)))
    radicands = {x.base for x in exponents.atoms(sp.Pow) if is_square_root(x) and x.free_symbols}
    roots = [*filter(is_square_root, expression.atoms(sp.Pow))] if radicands else []
    groups = [frozenset(x for x in roots if x.base == radicand) for radicand in radicands]
    groups += [frozenset([sp.I])] * exponents.has(sp.I)
    usable = (x for x in groups if takes_complex(expression, x) and _is_even(expression, x))
    return frozenset().union(*usable)


def _is_even(expression: sp.Expr, parts: frozenset[sp.Expr]) -> bool:
    """Whether changing the signs of `parts` changes nothing, at a point with nothing special."""
    names = argument_names(expression.free_symbols)
    point = [fmpq(round(1e6 / math.sqrt(3 + 4 * k)), 10**6 + 3) for k in range(len(names))]
    try:
        both = compiled([expression, expression.xreplace({x: -x for x in parts})], names)
        first, second = InBalls(both).accurate(point)
    except (Singular, SymcumError):
        return False
    return bool(first.overlaps(second))


def meetings(expression: sp.Expr) -> Iterator[sp.Expr]:
    """What vanishes where two rates of a formula in time meet; or a RootSum, whose roots may.

    These are the denominators with terms of both signs, since a gap between rates divides them.
    """
    if not expression.has(*EXPONENTIALS):
        return
    totals = expression.atoms(sp.RootSum)
    yield from (x for x in totals if x.poly.free_symbols or len(x.free_symbols) > 1)
    exponents = sp.Tuple(*(call.args[0] for call in expression.atoms(*EXPONENTIALS)))
    in_rates = exponents.free_symbols & expression.free_symbols
    divisors = {x.base for x in expression.atoms(sp.Pow) if x.exp.is_negative and x.base.is_Add}
    for divisor in sorted(divisors, key=sp.default_sort_key):
        terms = [*map(monomial, divisor.args)]
        one_sign = all(terms) and len({term[0] > 0 for term in terms if term}) == 1
        of_rates = divisor.free_symbols and divisor.free_symbols <= in_rates
        if of_rates and not (one_sign or divisor.has(sp.Function)):
            yield divisor
