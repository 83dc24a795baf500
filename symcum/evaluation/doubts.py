"""Where on a grid a result's formulas are not to be trusted, and how a warning says so."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, partial

import numpy as np

from symcum.algebra import names
from symcum.errors import InputError, SymcumError
from symcum.evaluation.convergence import Doubt, TruncatedSeries
from symcum.evaluation.formula_result import FormulaResult
from symcum.evaluation.grid import Grid, missing_from, point_of, shape_of
from symcum.output.result import view


def doubts_about(result: FormulaResult, grid: Grid) -> list[Doubt]:
    """The doubts about each formula that the grid has all the arguments of."""
    valued = {item.name for item in view(result).items if not missing_from(grid, [item.value])}
    lengthened = cache(lambda: _lengthened(result, grid)._truncated_series())

    def longer(index: int) -> TruncatedSeries:
        return lengthened()[index]

    found: list[Doubt] = []
    for index, series in enumerate(result._truncated_series()):
        if series.formula in valued:
            try:
                found += series.doubts(grid, partial(longer, index))
            except SymcumError as error:
                fault = f"could not be judged ({error})"
                found.append(Doubt(series.formula, np.ones((), bool), fault, series.remedy))
    return [doubt for doubt in found if doubt.where.any()]


def described(doubts: Iterable[Doubt], grid: Grid) -> Iterator[str]:
    """A warning for each fault, which names the formulas that have it and one of its points."""
    alike: dict[tuple[str, str], list[Doubt]] = {}
    for doubt in doubts:
        alike.setdefault((doubt.fault, doubt.remedy), []).append(doubt)
    shape = shape_of(grid)
    for (fault, remedy), group in alike.items():
        wrong = np.any([np.broadcast_to(doubt.where, shape) for doubt in group], axis=0)
        positions = np.flatnonzero(wrong)
        nearest = positions[np.broadcast_to(group[0].distance, shape).flat[positions].argmin()]
        where = point_of(grid, nearest) or "these values"
        if len(positions) > 1:
            where = f"{len(positions):,} of {wrong.size:,} points, the nearest {where}"
        formulas = ", ".join(dict.fromkeys(doubt.formula for doubt in group))
        yield (
            f"the formula for {formulas} {fault} at {where}, so its value there is not to be "
            f"trusted. {remedy}"
        )


def _lengthened(result: FormulaResult, grid: Grid) -> FormulaResult:
    """The result to a higher order, with numbers put in where that brings no new argument."""

    def unknowns(longer: FormulaResult) -> list[str]:
        new = {*view(longer).arguments} - {*view(result).arguments}
        return [*map(names.name_of, missing_from(grid, new))]

    with suppress(SymcumError):
        longer = result._lengthened({name: x.item() for name, x in grid.items() if x.size == 1})
        if not unknowns(longer):  # with beta = 0 put in, the start would be one
            return longer
    longer = result._lengthened({})
    if unknown := unknowns(longer):
        raise InputError(f"its next terms need a value for {names.listed(unknown)}")
    return longer
