"""Where on a grid a result's formulas are not to be trusted, and how a warning says so."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import cache, partial

import numpy as np
import sympy as sp

from symcum.algebra import names
from symcum.algebra.array_types import Flags
from symcum.errors import InputError, SymcumError
from symcum.evaluation.convergence import Doubt, TruncatedSeries
from symcum.evaluation.formula_result import FormulaResult
from symcum.evaluation.grid import Grid, missing_from, on_grid, point_of, shape_of
from symcum.models.arrays import finite
from symcum.output.result import view
from symcum.output.text import sentence


def doubts_about(result: FormulaResult, grid: Grid) -> list[Doubt]:
    """The doubts about each formula that the grid has all the arguments of."""
    valued = [item.name for item in view(result).items if not missing_from(grid, [item.value])]
    failed = [Doubt(name, *fault) for fault in _failed_conditions(result, grid) for name in valued]
    return [doubt for doubt in (*failed, *doubts_about_series(result, grid)) if doubt.where.any()]


def doubts_about_series(result: FormulaResult, grid: Grid) -> list[Doubt]:
    """The doubts that come from cutting a series short."""
    valued = {item.name for item in view(result).items if not missing_from(grid, [item.value])}
    series_again = cache(lambda: lengthened(result, grid)._truncated_series())

    def longer(index: int) -> TruncatedSeries:
        return series_again()[index]

    found: list[Doubt] = []
    for index, series in enumerate(result._truncated_series()):
        if series.formula in valued:
            try:
                found += series.doubts(grid, partial(longer, index))
            except SymcumError as error:
                fault = f"could not be judged ({error})"
                found.append(Doubt(series.formula, np.ones((), bool), fault, series.remedy))
    return found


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


def _failed_conditions(result: FormulaResult, grid: Grid) -> Iterator[tuple[Flags, str, str]]:
    """For each condition that the grid settles: where it fails, the fault and the remedy."""
    fault = "stands for a long run, and there is none"
    yield result._without_long_run(grid), fault, "The moments grow there; ask for them at a time"
    remedy = "Derive the result again with those values in the model"
    for condition in result._conditions():
        if not missing_from(grid, [condition]):
            own = {name: finite(grid[name]) for name in map(names.name_of, condition.free_symbols)}
            values = on_grid(condition.lhs, own)
            where = values == 0 if isinstance(condition, sp.Ne) else values <= 0
            yield np.asarray(where), f"was derived for {sentence(condition)}, which fails", remedy


def lengthened(result: FormulaResult, grid: Grid, spared: Collection[str] = ()) -> FormulaResult:
    """The result to a higher order, with numbers put in where that brings no new argument.

    The symbols that are `spared` stay symbols.
    """

    def unknowns(longer: FormulaResult) -> list[str]:
        new = {*view(longer).arguments} - {*view(result).arguments}
        return [*map(names.name_of, missing_from({*grid, *spared}, new))]

    with suppress(SymcumError):
        numbers = {k: x.item() for k, x in grid.items() if x.size == 1 and k not in spared}
        longer = result._lengthened(numbers)
        if not unknowns(longer):  # with beta = 0 put in, the start would be one
            return longer
    longer = result._lengthened({})
    if unknown := unknowns(longer):
        raise InputError(f"its next terms need a value for {names.listed(unknown)}")
    return longer
