"""The variables K1, K2, ... of a trait, and the degree of a polynomial in them."""

import re
from collections.abc import Iterable

import sympy as sp

from symcum import limits
from symcum.algebra.names import name_of
from symcum.algebra.polynomials import symbols_of, terms_of


def cumulants(count: int) -> tuple[sp.Symbol, ...]:
    """The variables K1 to K_count."""
    return tuple(sp.Symbol(f"K{n}") for n in range(1, count + 1))


def cumulants_in(formulas: Iterable[sp.Basic]) -> tuple[sp.Symbol, ...]:
    """K1 and K2, and the further ones up to the highest that some formulas hold."""
    highest = max(map(order_of, symbols_of(formulas)), default=0)
    return cumulants(limits.whole("the order of a cumulant", max(highest, 2), 1, limits.ORDER))


def terms_by_degree(statistic: sp.Expr) -> list[tuple[int, sp.Expr]]:
    """The coefficient of each term, after its degree in the trait, in which K_n counts as n."""
    terms = terms_of(statistic, cumulants_in([statistic])).items()
    return [(sum(n * k for n, k in enumerate(powers, 1)), c) for powers, c in terms]


def degree_of(statistic: sp.Expr) -> int:
    """The degree of a statistic in the trait."""
    return max((degree for degree, _ in terms_by_degree(statistic)), default=0)


def order_of(symbol: sp.Symbol, letter: str = "K") -> int:
    """The n of the cumulant K_n, or of the effects' moment z_n. It is 0 for any other symbol."""
    match = re.fullmatch(rf"{letter}([1-9][0-9]{{0,8}})", name_of(symbol))
    return int(match[1]) if match else 0
