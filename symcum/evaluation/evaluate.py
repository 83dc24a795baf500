"""A result's formulas at every combination of some values, with the doubts about them."""

import warnings
from collections.abc import Iterable, Mapping

import numpy as np
import sympy as sp

from symcum.algebra import names
from symcum.algebra.array_types import Flags, Floats
from symcum.algebra.polynomials import symbols_of
from symcum.errors import AccuracyWarning, ConvergenceError, InputError, brief
from symcum.evaluation.doubts import described, doubts_about
from symcum.evaluation.formula_result import FormulaResult, parts_of, require_within, settable
from symcum.evaluation.grid import Grid, mesh, missing_from, on_grid, shape_of
from symcum.evaluation.values import Values
from symcum.models.arrays import reals
from symcum.models.parameters import ByName, by_name, find_parameter
from symcum.output.result import view
from symcum.output.views import Formula, Formulas


def evaluate(result: object, at: ByName) -> Values:
    """The formulas of a result at every combination of some values, and where to trust them.

    It is what ``--at`` does on the command line. `lambdify` gives the same numbers sooner, but does
    not ask whether a series has converged, or whether the values are possible.

    Parameters
    ----------
    result : Result, SymPy expression, equation or matrix, or a list of these
        The formulas. One that `at` lacks a symbol for is left out, with a note.
    at : mapping of str or Symbol to array_like
        A list of values for each symbol, or one value.

    Returns
    -------
    Values
        Its `values` and `trusted` have an axis for each list, in the order of `at`.

    Raises
    ------
    InputError
        If a name is not in the result, no formula has all its values, a value is impossible, as a
        negative rate is, or a formula has a pole at some point.

    Warns
    -----
    AccuracyWarning
        Once, if at any point a series has not converged or a condition of the formula fails.

    Examples
    --------
    >>> import symcum as sc
    >>> series = sc.eigenvalue_series(sc.wright_fisher(beta=0), mode=2, order=10)
    >>> table = evaluate(series, {"alpha": [0, 1]})
    >>> table.values["lambda_2"].round(5), table.trusted["lambda_2"]
    (array([1.     , 1.09986]), array([ True,  True]))
    """
    shown = view(result)
    if not isinstance(shown, Formulas) or not shown.items:
        raise InputError("this result holds no formulas to evaluate")
    points = _points(result, at)
    require_possible(result, points)
    formulas = [entry for item in shown.items for entry in _entries(item)]
    missing = {formula.name: missing_from(points, [formula.value]) for formula in formulas}
    if all(missing.values()):
        needed = min(missing.values(), key=len)
        raise InputError(
            f"a value is needed for {names.listed(needed)}: add --at {needed[0]}=..., or in Python "
            f"add {{'{needed[0]}': [...]}} to at"
        )
    grid = mesh(points)
    try:
        values = {f.name: on_grid(f.value, grid) for f in formulas if not missing[f.name]}
    except ConvergenceError:  # a series that has diverged may overflow, and the warning says why
        _judged(result, grid)
        raise
    doubtful = tuple(_judged(result, grid).items())
    left_out = (
        f"{name} is left out: it needs {names.listed(x)}" for name, x in missing.items() if x
    )
    notes = (*shown.notes, *left_out)
    model = getattr(result, "model", None)  # under a demography, each deme may have its own
    return Values(None if isinstance(model, dict) else model, notes, points, values, doubtful)


def require_possible(result: object, points: Mapping[str, Floats]) -> None:
    """Refuse a name that the result lacks, and values at which its formulas mean nothing."""
    known = _symbols(result)
    for name in points:
        find_parameter(name, known, "the result")
    for part in parts_of(result):
        if isinstance(part, FormulaResult):
            require_within(part, mesh(points))


def _symbols(result: object) -> tuple[sp.Symbol, ...]:
    """All that may be given values."""
    if not isinstance(shown := view(result), Formulas):
        return ()
    parts = (part for part in parts_of(result) if isinstance(part, FormulaResult))
    values = (formula.value for item in shown.items for formula in _entries(item))
    return symbols_of([*shown.arguments, *values, *(x for part in parts for x in settable(part))])


def _points(result: object, at: object) -> dict[str, Floats]:
    """A list of floats for each name."""
    points = {}
    for symbol, given in by_name(_symbols(result), at, {}, "the result").items():
        name = names.name_of(symbol)
        points[name] = values = np.array(reals(given, name), ndmin=1)
        if values.ndim > 1 or not values.size or np.isnan(values).any():
            raise InputError(
                f"{name} needs one list of numbers, not {brief(given)}; for arrays that broadcast, "
                "or that hold nan, use lambdify"
            )
    return points


def _entries(item: Formula) -> Iterable[Formula]:
    """The formulas with one value each: the sides of an equation, or the entries of a matrix."""
    return (entry for side in item.sides() for entry in side.entries())


def _judged(result: object, grid: Grid) -> dict[str, Flags]:
    """Warn once of every doubt, and give the doubtful points of each formula that has any."""
    lines: list[str] = []
    doubtful: dict[str, Flags] = {}
    listed = iter(_items(result))  # a list numbers those of its formulas that share a name
    for part in parts_of(result):
        in_list = {item.name: next(listed).name for item in _items(part)}
        doubts = doubts_about(part, grid) if isinstance(part, FormulaResult) else []
        lines += described(doubts, grid)
        for doubt in doubts:
            earlier = doubtful.get(name := in_list[doubt.formula], np.zeros(shape_of(grid), bool))
            doubtful[name] = np.asarray(earlier | doubt.where)
    if lines:
        warnings.warn("\n".join(lines), AccuracyWarning, stacklevel=3)
    return doubtful


def _items(result: object) -> tuple[Formula, ...]:
    shown = view(result)
    return shown.items if isinstance(shown, Formulas) else ()
