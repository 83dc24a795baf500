"""A result's formulas at every combination of some values, with the doubts about them."""

import warnings
from collections.abc import Iterable, Mapping

import numpy as np

from symcum.algebra import names
from symcum.algebra.array_types import Floats
from symcum.algebra.polynomials import symbols_of
from symcum.errors import AccuracyWarning, ConvergenceError, InputError
from symcum.evaluation.doubts import described, doubts_about
from symcum.evaluation.formula_result import FormulaResult, parts_of, settable
from symcum.evaluation.grid import Grid, mesh, missing_from, on_grid
from symcum.evaluation.values import Values
from symcum.models.parameters import find_parameter
from symcum.output.result import view
from symcum.output.views import Formula, Formulas, Range


def evaluated(result: object, points: Mapping[str, Floats]) -> Values:
    """The values of each formula of the result that `points` has all the arguments of."""
    shown = view(result)
    if not isinstance(shown, Formulas) or not shown.items:
        raise InputError("this result holds no formulas to evaluate")
    require_possible(result, points)
    formulas = [entry for item in shown.items for entry in _entries(item)]
    missing = {formula.name: missing_from(points, [formula.value]) for formula in formulas}
    if all(missing.values()):
        needed = min(missing.values(), key=len)
        raise InputError(f"a value is needed for {names.listed(needed)}: add --at {needed[0]}=...")
    grid = mesh(points)
    try:
        values = {f.name: on_grid(f.value, grid) for f in formulas if not missing[f.name]}
    except ConvergenceError:  # a series that has diverged may overflow, and the warning says why
        _warn(result, grid)
        raise
    _warn(result, grid)
    left_out = (
        f"{name} is left out: it needs {names.listed(x)}" for name, x in missing.items() if x
    )
    return Values(getattr(result, "model", None), (*shown.notes, *left_out), dict(points), values)


def require_possible(result: object, points: Mapping[str, Floats]) -> None:
    """Refuse a name that the result lacks, and values at which its formulas mean nothing."""
    if not isinstance(shown := view(result), Formulas):
        return
    parts = [part for part in parts_of(result) if isinstance(part, FormulaResult)]
    values = (formula.value for item in shown.items for formula in _entries(item))
    known = symbols_of([*shown.arguments, *values, *(x for part in parts for x in settable(part))])
    for name in points:
        find_parameter(name, known, "the result")
    for part in parts:
        require_within(part, mesh(points))


def require_within(result: FormulaResult, grid: Grid) -> None:
    """Refuse values outside the ranges that the result states, and any others that it refuses."""
    for symbol, allowed in view(result).ranges.items():
        if (given := grid.get(names.name_of(symbol))) is not None:
            wrong = (given < allowed.low) | (given > allowed.high)
            if allowed.whole:
                wrong |= np.isinf(given) | (given != np.floor(given))
            if wrong.any():
                raise InputError(
                    f"{symbol} = {given[wrong][0]:g} is impossible, since it {_rule(allowed)}"
                )
    result._require_possible(grid)


def _rule(allowed: Range) -> str:
    if allowed == Range(0):
        return "cannot be negative"
    ends = (("from", allowed.low), ("to" if allowed.low > -np.inf else "up to", allowed.high))
    span = "".join(f" {word} {end:g}" for word, end in ends if np.isfinite(end))
    return f"is a {'whole ' * allowed.whole}number{span}"


def _entries(item: Formula) -> Iterable[Formula]:
    """The formulas with one value each: the sides of an equation, or the entries of a matrix."""
    return (entry for side in item.sides() for entry in side.entries())


def _warn(result: object, grid: Grid) -> None:
    parts = (part for part in parts_of(result) if isinstance(part, FormulaResult))
    if lines := [line for part in parts for line in described(doubts_about(part, grid), grid)]:
        warnings.warn("\n".join(lines), AccuracyWarning, stacklevel=3)
