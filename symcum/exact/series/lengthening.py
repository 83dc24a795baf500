"""How far a series is lengthened, when it is too short to show where it converges."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

import sympy as sp

from symcum.algebra.names import name_of
from symcum.algebra.polynomials import symbols_of
from symcum.models.parameters import substitution
from symcum.models.systems.description import EveryModel, outline_of

M = TypeVar("M", bound=EveryModel)

# A longer series adds some orders, and reaches at least what takes about a second with 0, 1 or more
# symbols in its coefficients.
_SERIES = 6, (20, 16, 10)
TRAJECTORY = 2, (8, 6, 4)
# For a system, what takes that long is measured in the monomials of degree up to the order.
_MONOMIALS = 170, 60, 30


def with_numbers(
    model: M, numbers: Mapping[str, float], kept: Iterable[sp.Symbol]
) -> tuple[M, Callable[[sp.Expr], sp.Expr]]:
    """Put numbers in for a model's parameters, except those `kept`.

    This returns the new model, and a function that puts the same numbers into an expression.
    """
    free = set(model.parameters) - set(kept)
    fixed = {x: numbers[name_of(x)] for x in free if name_of(x) in numbers}
    put_in = substitution(model.parameters, fixed, {}, outline_of(model).variables)
    return model.subs(fixed), put_in  # type: ignore[return-value]


def longer_order(
    order: int, model: EveryModel, *more: object, effort: tuple[int, tuple[int, ...]] = _SERIES
) -> int:
    """The order for a series of one locus, whose coefficients also hold the symbols of `more`."""
    further, least = effort
    symbols = symbols_of([*model.parameters, *map(sp.S, more)])
    return max(least[min(len(symbols), len(least)) - 1], order + further)


def longer_system_order(order: int, model: EveryModel) -> int:
    """The order for a series of a system. It adds two at least, since every other term may be 0."""
    count = len(outline_of(model).variables)
    most = _MONOMIALS[min(len(model.parameters), len(_MONOMIALS)) - 1]
    orders = range(longer_order(0, model) + 1)
    return max(order + 2, *(n for n in orders if math.comb(n + count, n) <= most))
