"""The one way in for the values of parameters.

`by_name` matches what a user gave to some Symbols. The values then become exact expressions
(`substitution`), exact numbers (`numbers_of`) or arrays of floats (`grid_of`).
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol, TypeAlias, TypeVar, runtime_checkable

import numpy as np
import sympy as sp

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.algebra.names import listed, name_of
from symcum.algebra.polynomials import lowest_terms, symbols_of
from symcum.errors import InputError, brief
from symcum.models import labelled
from symcum.models.arrays import broadcast_shape, reals
from symcum.models.parsing.bounded import BoundedRing
from symcum.models.parsing.values import expression, number, substituted

Name: TypeAlias = str | sp.Symbol
Value: TypeAlias = int | float | Fraction | Decimal | np.integer | np.floating | str | sp.Expr
Named = TypeVar("Named", bound=Name)

_FREQUENCY = (sp.Symbol("p"),)


@runtime_checkable
class ByName(Protocol):
    """Values by name: a dict, a DataFrame or one of its rows."""

    def keys(self) -> Iterable[object]: ...

    def __getitem__(self, key: Any, /) -> object: ...


def find_parameter(name: object, symbols: Iterable[Named], owner: str = "the model") -> Named:
    """The one of `symbols` that has this name."""
    known = {name_of(symbol): symbol for symbol in symbols}
    if name_of(name) not in known:
        raise InputError(
            f"{owner} has no parameter {brief(name_of(name))}; its parameters are: {listed(known)}"
        )
    return known[name_of(name)]


def by_name(
    symbols: Iterable[Named],
    values: object,
    keywords: Mapping[str, object],
    owner: str = "the model",
) -> dict[Named, object]:
    """Match a mapping (or None) and keyword arguments to `symbols`."""
    if values is None:
        values = {}
    if not isinstance(values, ByName) or isinstance(values, type):
        raise InputError(
            f"give values by name, such as {{'beta': 0.1}}, rather than as {brief(values)}"
        )
    symbols = tuple(symbols)
    assigned: dict[Named, object] = {}
    labels = values.keys()  # to iterate over a row would give its values
    for key, value in [*((label, values[label]) for label in labels), *keywords.items()]:
        symbol = find_parameter(key, symbols, owner)
        if symbol in assigned:
            raise InputError(f"{name_of(symbol)} is given twice; give it once")
        assigned[symbol] = value
    return assigned


def expansion_parameter(
    name: object, symbols: Iterable[sp.Symbol], parts: Iterable[sp.Expr]
) -> sp.Symbol:
    """The parameter of a series. The `parts` of its model must be finite where it is 0."""
    try:
        symbol = find_parameter(name, symbols)
    except InputError as error:
        raise InputError(
            f"cannot expand: {error}. Name one as `parameter`, and leave it symbolic"
        ) from None
    require_finite_at_zero(symbol, parts)
    return symbol


def require_finite_at_zero(symbol: sp.Symbol, parts: Iterable[sp.Expr]) -> None:
    for part in parts:
        if part.has(symbol) and lowest_terms(part).subs(symbol, 0).has(sp.zoo, sp.nan):
            raise InputError(
                f"the model is infinite at {symbol} = 0, so it has no series in {symbol}; expand "
                f"about another point, as in model.subs({symbol}='1 + e') with parameter='e'"
            )


def constant(value: object, what: str, variables: Sequence[sp.Symbol] = _FREQUENCY) -> sp.Expr:
    """The value of a parameter: a number, or a rational function of symbols that do not vary."""
    exact = expression(value, what, [*map(name_of, variables)])
    symbols = symbols_of([exact])
    if {"t", *map(name_of, variables)} & {*map(name_of, symbols)}:
        kind = "the frequency" if len(variables) == 1 else "the variables"
        raise InputError(
            f"{what} is a constant, so it cannot hold {kind} {listed(variables)} or the time t, "
            f"as {brief(value)} does; use another name"
        )
    try:
        BoundedRing(symbols).ratio(exact)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    return exact


def substitution(
    symbols: Sequence[sp.Symbol],
    values: object,
    keywords: Mapping[str, object],
    variables: Sequence[sp.Symbol] = _FREQUENCY,
) -> Callable[[sp.Expr], sp.Expr]:
    """A function that puts values, or other symbols, in for some of `symbols`, all at once."""
    given = by_name(symbols, values, keywords)
    exact = {symbol: constant(value, symbol.name, variables) for symbol, value in given.items()}
    renamed = one_symbol_a_name([*symbols, *exact.values()])
    rule = renamed | {symbol: value.xreplace(renamed) for symbol, value in exact.items()}

    def put_in(formula: sp.Expr) -> sp.Expr:
        if (result := substituted(formula, rule)).has(sp.zoo, sp.nan):
            raise InputError(f"these values of {listed(given)} make the model divide by zero")
        return result

    return put_in


def numbers_of(
    symbols: Iterable[sp.Symbol], values: object, keywords: Mapping[str, object], owner: str
) -> dict[sp.Symbol, sp.Rational]:
    """Exact numbers for those of `symbols` that are given."""
    given = by_name(symbols, values, keywords, owner)
    return {symbol: sp.Rational(number(value, symbol.name)) for symbol, value in given.items()}


def grid_of(symbols: Iterable[Name], parameters: object) -> dict[str, Floats]:
    """Finite values for every one of `symbols`, by name, as arrays that broadcast together."""
    symbols = tuple(symbols)
    given = by_name(symbols, parameters, {})
    if missing := [symbol for symbol in symbols if symbol not in given]:
        raise InputError(
            f"a number is needed for {listed(missing)}; put it in the model, "
            f"or give parameters={{'{missing[0]}': ...}}"
        )
    values = labelled.paired({name_of(symbol): given[symbol] for symbol in symbols})
    arrays = {name: reals(value, name) for name, value in values.items()}
    size = math.prod(broadcast_shape(arrays))
    limits.whole("the number of points in the grid of parameters", size, 0, limits.GRID_POINTS)
    for name, array in arrays.items():
        if not np.isfinite(array).all():
            raise InputError(f"{name} must be finite, not {array[~np.isfinite(array)][0]}")
    return {name: array.copy() for name, array in arrays.items()}


def one_symbol_a_name(expressions: Iterable[sp.Basic]) -> dict[sp.Symbol, sp.Symbol]:
    """The rule that replaces a plain Symbol by the user's own of the same name."""
    symbols = symbols_of(expressions)
    chosen = {"p": _FREQUENCY[0]}
    for symbol in symbols:
        name = name_of(symbol)
        own = name != "p" and symbol != sp.Symbol(name)
        if own and chosen.setdefault(name, symbol) != symbol:
            raise InputError(f"two different Symbols are named {name}; use one, or rename one")
    rule = {symbol: chosen.get(name_of(symbol), symbol) for symbol in symbols}
    return {old: new for old, new in rule.items() if old != new}
