"""A record of what was done to a formula: read from a call, told in a heading, undone on a grid."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TypeAlias

import numpy as np
import sympy as sp

from symcum import limits
from symcum.algebra.names import name_of
from symcum.algebra.polynomials import symbols_of
from symcum.errors import InputError, brief
from symcum.evaluation.grid import Grid, missing_from, on_grid
from symcum.models.arrays import finite
from symcum.models.parameters import by_name, find_parameter, one_symbol_a_name
from symcum.models.parsing.values import expression, is_infinite
from symcum.output.text import sentence, with_commas
from symcum.output.views import REAL, Range

# The method's name; each symbol with its value or its point; and the order of an expansion. Steps
# are saved and pickled, so they are plain tuples.
Step: TypeAlias = tuple[str, tuple[tuple[sp.Symbol, sp.Expr], ...], int]
Symbols: TypeAlias = Mapping[sp.Symbol, Range]  # all that a formula may be given a value for

_OWNER = "the formula"


def substitution(symbols: Symbols, values: object, keywords: Mapping[str, object]) -> Step:
    given = by_name(symbols, values, keywords, _OWNER)
    if not given:
        raise InputError("subs needs a value for some symbol, as in subs(R='rho/2')")
    for x, value in given.items():
        if _infinity(value) is not None:
            raise InputError(f"subs takes finite values; for {x} = {value}, use limit")
    read = _read(symbols, given)
    return "subs", tuple(read.items()), 0


def derivative(symbols: Symbols, name: object) -> Step:
    return "diff", ((find_parameter(name, symbols, _OWNER), sp.S.Zero),), 0


def limit(symbols: Symbols, name: object, point: object) -> Step:
    return "limit", (_approach(symbols, name, point),), 0


def expansion(symbols: Symbols, name: object, order: object, point: object) -> Step:
    pair = _approach(symbols, name, point)
    return "expand", (pair,), limits.whole("order", order, 0, limits.ORDER)


def told(step: Step) -> str:
    """The line of a heading that says what a step did."""
    verb, pairs, order = step
    x, point = pairs[0]
    where = {sp.oo: "infinity", -sp.oo: "minus infinity"}.get(point, point)
    if verb == "subs":
        return sentence("with ", *with_commas(sp.Eq(*pair, evaluate=False) for pair in pairs))
    if verb == "diff":
        return sentence("differentiated with respect to ", x)
    if verb == "limit":
        return sentence("in the limit as ", x, " tends to ", where)
    if verb != "expand":
        raise InputError(f"it is damaged: {brief(verb)} is not a step that a formula can take")
    if isinstance(where, str):
        return sentence(
            "expanded to order ", f"{order} in ", 1 / x, ", as ", x, " tends to ", where
        )
    return sentence("expanded to order ", f"{order} about ", sp.Eq(x, point, evaluate=False))


def symbols_after(symbols: Symbols, steps: Iterable[Step]) -> dict[sp.Symbol, Range]:
    """The symbols that are left, and the new ones. One that is only renamed keeps its range."""
    after = dict(symbols)
    for verb, pairs, _ in steps:
        replaced = dict(pairs) if verb in ("subs", "limit") else {}
        renamed = {new: after[old] for old, new in replaced.items() if old in after}
        after = {x: allowed for x, allowed in after.items() if x not in replaced}
        for x in symbols_of(value for _, value in pairs):
            after.setdefault(x, renamed.get(x, REAL))
    return after


def grid_before(steps: Sequence[Step], grid: Grid, *, at_limits: bool) -> Grid:
    """The values that a grid implies for the symbols of the formula before the steps.

    A symbol whose limit was taken has the value that it tended to only with `at_limits`.
    """
    axes = max((x.ndim for x in grid.values()), default=0)
    for verb, pairs, _ in reversed(steps):
        if verb in ("subs", "limit"):
            replaced = {name_of(x): value for x, value in pairs}
            before = {name: x for name, x in grid.items() if name not in replaced}
            for name, value in replaced.items():
                if (verb == "subs" or at_limits) and not missing_from(grid, [value]):
                    with suppress(InputError):  # a value that has a pole tells nothing
                        before[name] = np.array(_values(value, grid), ndmin=axes)
            grid = before
    return grid


def _values(value: sp.Expr, grid: Grid) -> object:
    if value.is_Number:
        return finite(np.array(float(value)))
    return on_grid(value, {name: finite(grid[name]) for name in map(name_of, symbols_of([value]))})


def _approach(symbols: Symbols, name: object, point: object) -> tuple[sp.Symbol, sp.Expr]:
    x = find_parameter(name, symbols, _OWNER)
    if (exact := _infinity(point)) is None and (exact := _read(symbols, {x: point})[x]).has(x):
        raise InputError(f"{x} cannot tend to {brief(point)}, which holds {x} itself")
    return x, exact


def _infinity(value: object) -> sp.Expr | None:
    """The infinity of either sign that a value is, or else None."""
    if isinstance(value, str):
        text = value.strip().removeprefix("+")
        negative = text[:1] in ("-", "−")
        return (-sp.oo if negative else sp.oo) if is_infinite(text[negative:]) else None
    if isinstance(value, float | sp.Number) and is_infinite(abs(value)):
        return sp.oo if value > 0 else -sp.oo
    return None


def _read(symbols: Symbols, given: Mapping[sp.Symbol, object]) -> dict[sp.Symbol, sp.Expr]:
    """Exact values, in which a name that the formula has means the formula's own Symbol."""
    frequencies = [name_of(x) for x, allowed in symbols.items() if np.isfinite(allowed.high)]
    exact = {x: expression(value, name_of(x), frequencies) for x, value in given.items()}
    own = {name_of(x): x for x in symbols}
    new = [x for x in symbols_of(exact.values()) if name_of(x) not in own]
    old = {x: own[name_of(x)] for x in symbols_of(exact.values()) if name_of(x) in own}
    rule = one_symbol_a_name(new) | old
    for x, value in exact.items():
        if value.has(sp.I):
            raise InputError(f"the value of {x} must be real, not {brief(value)}")
    return {x: value.xreplace(rule) for x, value in exact.items()}
