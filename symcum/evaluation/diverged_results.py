"""Which values of a result come from a series that has not converged, and what to do then."""

from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import TypeAlias

import numpy as np
import sympy as sp

from symcum.algebra import names
from symcum.algebra.array_types import Flags, Floats
from symcum.errors import SymcumError
from symcum.evaluation.asymptotic import growing, unsettled
from symcum.evaluation.divergence import PartialSum, decaying_modes, diverged, power_series
from symcum.evaluation.longer_series import Expanded, longer_series
from symcum.evaluation.values import Mesh, mesh
from symcum.exact.fixation.series import FixationSeries
from symcum.exact.series.eigenvectors import Eigenvector
from symcum.exact.series.series import Series, SeriesResult
from symcum.exact.series.strong_selection import StrongSelectionSeries, strong_selection_series
from symcum.exact.series.trajectory import Trajectory
from symcum.exact.systems.expectation import ExpectationSeries
from symcum.output.result import view

Summable: TypeAlias = SeriesResult | Trajectory

_FEWEST_STRONG = 2  # the order from which a series has terms enough to compare


def doubts(result: object, points: Mapping[str, Floats]) -> Iterator[str]:
    """A warning for each series in a result, or a list of them, that has diverged at `points`."""
    if isinstance(result, list | tuple):
        for item in result:
            yield from doubts(item, points)
    elif isinstance(result, Expanded | StrongSelectionSeries):
        try:
            yield from (
                _divergence(result, points)
                if isinstance(result, Expanded)
                else _growth(result, points)
            )
        except SymcumError as error:
            yield f"whether the series has converged here could not be judged: {error}"


def _divergence(result: Expanded, points: Mapping[str, Floats]) -> Iterator[str]:
    if wrong := {name: at for name, at in diverged_formulas(result, points) if at.any()}:
        where = _described(np.any([*wrong.values()], axis=0), points, result.parameter, 1)
        yield (
            f"the series for {', '.join(wrong)} has not converged at {where}, so its "
            f"value there is not to be trusted. {_remedy(result)}, which reaches further"
        )


def _growth(series: StrongSelectionSeries, points: Mapping[str, Floats]) -> Iterator[str]:
    longer, x = series, series.parameter
    if series.order < _FEWEST_STRONG:
        longer = strong_selection_series(
            series.model, _FEWEST_STRONG, near=series.near, level=series.level, parameter=x
        )
    if not {*map(names.name_of, longer.expr.free_symbols | {x})} <= {*points}:
        return
    grid = mesh(points)
    grown = growing(longer, grid)
    faults = (
        (grown, "have begun to grow", "A lower order may be nearer, and"),
        (unsettled(series, longer, grid) & ~grown, "are not small", f"It needs a larger {x}, and"),
    )
    for wrong, fault, remedy in faults:
        if wrong.any():
            yield (
                f"the series is asymptotic, and its terms {fault} at "
                f"{_described(wrong, points, x, -1)}, so its value there is not to be trusted. "
                f"{remedy} symcum eigenvalues gives the rate"
            )


def diverged_formulas(
    result: Expanded, points: Mapping[str, Floats]
) -> Iterator[tuple[str, Flags]]:
    """The name of each formula that `points` gives a value to, and where it has diverged."""
    if not np.any(points.get(names.name_of(result.parameter), 0)):
        return
    grid = mesh(points)
    # A series is exact where its parameter is 0, and a trajectory also at its start.
    moved = (grid[names.name_of(result.parameter)] != 0) & (grid.get("t", 1) != 0)
    longer = cache(partial(longer_series, result, points))

    def better(index: int) -> PartialSum:
        return _summed(_formulas(longer())[index], grid)

    for index, formula in enumerate(_formulas(result)):
        if isinstance(formula, Series) and _is_unit(formula):
            continue
        if all(names.name_of(symbol) in points for symbol in formula.expr.free_symbols):
            name = view(formula).items[0].name
            yield name, moved & diverged(_summed(formula, grid), partial(better, index))


def _is_unit(series: Series) -> bool:
    """Whether it is V_ii, which is 1 by definition."""
    return series.side == "right" and series.component == series.mode


def _formulas(result: Expanded) -> tuple[Summable, ...]:
    return result.components if isinstance(result, Eigenvector) else (result,)


def _summed(formula: Summable, grid: Mesh) -> PartialSum:
    if isinstance(formula, SeriesResult):
        return power_series(formula.coefficients, formula.parameter, grid)
    at_rest = formula.fixed_point, (sp.S.Zero,) * len(formula.fixed_point)
    timed = {"t": np.zeros((1,) * len(grid)), **grid}
    return decaying_modes([at_rest, *formula.modes], formula.parameter, timed)


def _described(wrong: Flags, points: Mapping[str, Floats], parameter: sp.Symbol, power: int) -> str:
    """The point, or how many they are and the one where parameter^power is smallest."""
    size = np.where(wrong, power * np.abs(mesh(points)[names.name_of(parameter)]), np.nan)
    nearest = np.unravel_index(np.nanargmin(size), wrong.shape)
    values = zip(points.items(), nearest, strict=True)
    point = ", ".join(f"{name} = {listed[i]:g}" for (name, listed), i in values)
    count = int(wrong.sum())
    return point if count == 1 else f"{count:,} of {wrong.size:,} points, the nearest {point}"


def _remedy(result: Expanded) -> str:
    if isinstance(result, Trajectory):
        return "Use solve"
    if isinstance(result, ExpectationSeries):
        return "Try --pade, or symcum solve with --times inf"
    if isinstance(result, FixationSeries):
        return "Try --pade, or symcum fixation with no --order"
    if isinstance(result, Eigenvector | Series) and result.side:
        return "In Python, try the pade() of a component"
    return "Try symcum series --pade"
