"""The arguments of a System, checked. A fault is named by its key, as in `covariance.x.y`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import sympy as sp

from symcum import limits
from symcum.algebra.names import listed, name_of
from symcum.algebra.polynomials import lowest_terms, symbols_of
from symcum.errors import InputError, brief
from symcum.models import parameters
from symcum.models.parameters import Name, Value
from symcum.models.parsing.lists import entries
from symcum.models.parsing.values import expression, is_infinite
from symcum.models.standard_form import standard_form

Pools: TypeAlias = Iterable[Sequence[Name]]
Sizes: TypeAlias = Value | Mapping[Name, Value]
Covariances: TypeAlias = Mapping[tuple[Name, Name], Value] | Mapping[Name, Mapping[Name, Value]]
Symbols: TypeAlias = tuple[sp.Symbol, ...]

# A model does not know where it came from, so each refusal of a negative variance ends with this.
TOO_SLOW = ". If it came from eliminate, the fast rate is too small and makes a variance negative"


def variables(keys: Iterable[object], what: str = "drift") -> Symbols:
    """The Symbols for the names of some variables."""
    keys = list(keys)
    limits.whole(f"the number of variables in {what}", len(keys), 1, limits.VARIABLES)
    found: dict[str, sp.Symbol] = {}
    for key in keys:
        symbol = expression(key, what, variables=()) if isinstance(key, str | sp.Symbol) else None
        if not isinstance(symbol, sp.Symbol):
            raise InputError(f"{what}: {brief(key)} is not the name of a variable, as x or p1 is")
        if symbol.name == "t":
            raise InputError(f"{what}: t is time, so no variable can have that name")
        if name_of(symbol) in found:
            raise InputError(f"{what}: the variable {name_of(symbol)} is given twice")
        found[name_of(symbol)] = symbol
    return tuple(found.values())


def polynomial(value: object, what: str, own: Sequence[sp.Symbol]) -> sp.Expr:
    """A polynomial in some variables. Any other symbol in it is a parameter."""
    exact = expression(value, what, [*map(name_of, own)])
    if any(symbol.name == "t" for symbol in exact.free_symbols):
        raise InputError(f"{what}: t is time, which enters only through a list of epochs")
    return exact


def statistic(value: object, what: str, own: Symbols, known: Symbols) -> sp.Expr:
    """A polynomial in the variables `own`, which holds no symbol but those and the `known` ones."""
    exact = polynomial(value, what, own)
    symbols = {name_of(symbol): symbol for symbol in (*own, *known)}
    if unknown := [s for s in symbols_of([exact]) if name_of(s) not in symbols]:
        raise InputError(
            f"{what}: {name_of(unknown[0])} is neither a variable ({listed(own)}) "
            f"nor a parameter ({listed(known)})"
        )
    exact = exact.xreplace({s: symbols[name_of(s)] for s in exact.free_symbols})
    standard_form(exact, own, what)  # refuses what is no polynomial, or is too large
    return exact


def drift(given: object) -> tuple[Symbols, list[sp.Expr]]:
    if not isinstance(given, Mapping):
        raise InputError(
            f"drift maps each variable to its mean change, as {{'x': 's x(1-x)'}} does; "
            f"{brief(given)} does not"
        )
    own = variables(given)
    return own, [polynomial(a, f"drift.{x}", own) for x, a in zip(own, given.values(), strict=True)]


def change(given: object, old: Symbols, known: Symbols) -> dict[sp.Symbol, sp.Expr]:
    """New variables, each with its value in the old."""
    if not isinstance(given, Mapping) or len(given) != len(old):
        raise InputError(
            f"a change of variables maps {len(old)} new names to polynomials in {listed(old)}, as "
            f"{{'u': 'x + y', 'v': 'x - y'}} does for two; {brief(given)} does not"
        )
    return definitions(given, "the change of variables", old, known)


def definitions(
    given: Mapping[object, object], what: str, old: Symbols, known: Symbols
) -> dict[sp.Symbol, sp.Expr]:
    """Any number of new variables, each with its value in the old."""
    new = variables(given, what)
    if taken := set(map(name_of, new)) & set(map(name_of, known)):
        raise InputError(f"{min(taken)} is a parameter, so no variable can have that name")
    return {u: statistic(f, u.name, old, known) for u, f in zip(new, given.values(), strict=True)}


def pools(given: object, own: Symbols) -> list[Symbols]:
    """Every pool, in the order of the variables. A variable that is in none has its own."""
    pool_of: dict[sp.Symbol, Symbols] = {}
    for names in () if given is None else _parts(given):
        members = [_variable(name, "pools", own) for name in _parts(names)]
        for x in members:
            if x in pool_of:
                raise InputError(f"pools: {x} is listed twice; a frequency is in one pool")
            pool_of[x] = tuple(y for y in own if y in members)
    return list(dict.fromkeys(pool_of.get(x, (x,)) for x in own))


def sizes(given: object, grouped: Sequence[Symbols]) -> list[sp.Expr]:
    """The relative size of each pool."""
    own = tuple(x for pool in grouped for x in pool)
    if not isinstance(given, Mapping):
        return [size(given, "relative_size", own)] * len(grouped)
    found: dict[Symbols, sp.Expr] = {}
    for name, value in given.items():
        x = _variable(name, "relative_size", own)
        pool, n = (
            next(pool for pool in grouped if x in pool),
            size(value, f"relative_size.{x}", own),
        )
        if found.setdefault(pool, n) != n:
            raise InputError(f"relative_size.{x}: {listed(pool)} share a pool, which has one size")
    return [found.get(pool, sp.S.One) for pool in grouped]


def size(value: object, what: str, own: Sequence[sp.Symbol]) -> sp.Expr:
    if is_infinite(value):
        return sp.oo
    exact = lowest_terms(parameters.constant(value, what, own))
    require_positive(exact, what)
    return exact


def require_positive(size: sp.Expr, what: str = "relative_size", advice: str = "") -> None:
    if size.is_Rational and size <= 0:
        raise InputError(
            f"{what} must be above 0, or inf for no sampling, not {brief(size)}{advice}"
        )


def covariance(given: object, own: Symbols) -> sp.ImmutableMatrix:
    """The covariance matrix, from {(x, y): value} or, as TOML has it, {x: {y: value}}."""
    if not isinstance(given, Mapping):
        raise InputError(
            "covariance maps pairs of names to polynomials, as {('x', 'x'): 'x(1-x)'} does; "
            f"{brief(given)} does not"
        )
    found: dict[tuple[int, int], sp.Expr] = {}
    for key, value in given.items():
        row = {(key, y): b for y, b in value.items()} if isinstance(value, Mapping) else None
        for pair, entry in (row if row is not None else {key: value}).items():
            if isinstance(pair, str) and pair.count(".") == 1:
                pair = tuple(pair.split("."))
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise InputError(f"covariance: {brief(pair)} is not a pair of variables")
            x, y = (_variable(name, f"covariance.{pair[0]}.{pair[1]}", own) for name in pair)
            b, i, j = polynomial(entry, f"covariance.{x}.{y}", own), own.index(x), own.index(y)
            other = found.setdefault((i, j), found.setdefault((j, i), b))
            gap = (b - other).xreplace(parameters.one_symbol_a_name([*own, b, other]))
            if standard_form(gap, own, f"covariance.{x}.{y}") != 0:
                raise InputError(
                    f"the covariance is not symmetric: covariance.{x}.{y} differs from "
                    f"covariance.{y}.{x}; give one of them, which implies the other"
                )
    return sp.ImmutableMatrix(len(own), len(own), lambda i, j: found.get((i, j), 0))


def _variable(name: object, what: str, own: Symbols) -> sp.Symbol:
    for x in own:
        if isinstance(name, str | sp.Symbol) and name_of(name) == name_of(x):
            return x
    raise InputError(f"{what}: {brief(name)} is not a variable; the variables are {listed(own)}")


def _parts(given: object) -> list[object]:
    """The order of pools, or of the names in one, means nothing, so a set will do."""
    ordered = [*given] if isinstance(given, set | frozenset) else given
    if (parts := entries(ordered, "pools", limits.VARIABLES)) is None:
        raise InputError(
            f"pools is a list of lists of names, such as [('x1', 'x2')]; {brief(given)} is no list"
        )
    return parts
