"""The mean of a statistic as a result: how it is shown, drawn and lengthened."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, starmap
from typing import Any, Self, TypeAlias, cast

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Flags
from symcum.algebra.names import name_of
from symcum.algebra.polynomials import symbols_of
from symcum.algebra.series.power_series import PowerSeries
from symcum.errors import InputError, brief
from symcum.evaluation.derived import ExpressionResult
from symcum.evaluation.drawing import (
    Drawing,
    Label,
    Lifetimes,
    Line,
    Mean,
    MeanToday,
    Quantity,
)
from symcum.evaluation.grid import Grid
from symcum.evaluation.working.steps import Step
from symcum.exact.nonzero import condition_notes
from symcum.exact.series.lengthening import (
    longer_system_order,
    with_numbers,
)
from symcum.exact.series.series_result import SeriesResult, possible_delay
from symcum.exact.systems.growth import growing
from symcum.exact.systems.in_demes import at_the_roots
from symcum.exact.systems.moment_equations import mean_of, require_known
from symcum.models.demography.demography import Demography, quantities
from symcum.models.demography.scenario import Scenario, heading_within
from symcum.models.parsing.values import expression, is_infinite
from symcum.models.systems.description import (
    EveryModel,
    alphabet_of,
    call_for_numbers,
    heading_of,
    ranges_of,
)
from symcum.models.systems.possibility import require_possible_at
from symcum.models.systems.system import AnyModel, System, as_system, has_any_range
from symcum.models.traits.cumulants import cumulants
from symcum.models.traits.model import TraitModel
from symcum.output.result import view
from symcum.output.text import sentence, with_commas
from symcum.output.views import NONNEGATIVE, REAL, Formula, Formulas

# The orders that a series at a finite time is lengthened by. Its terms are long, but every other
# one may be 0.
_FURTHER = 2


@dataclass(frozen=True, eq=False, repr=False)
class Expectation(ExpressionResult):
    """The mean that `expectation` gives.

    Attributes
    ----------
    model : System, Model, TraitModel or dict
        The model that it was derived from, or under a demography perhaps one for each deme.
    of : Expr
        The statistic.
    over : Expr or None
        The statistic whose mean divides it.
    expr : Expr
        The mean, or the ratio of means. Variables in it stand for their starting values.
    nonzero : tuple of Expr, or None
        The polynomials in the parameters that the derivation took not to be 0, though they can be
        where no rate is negative. Where one is 0 the formula may be only a limit. It is None if
        the result was saved without them.
    time : Expr
        A number or a Symbol, in units of N generations. It is infinite for the long run.
    demography : Demography or None
        The history of the demes, if there is one. Then the mean is today's, and `time` is 0.
    """

    model: EveryModel | dict[str, AnyModel]
    of: sp.Expr
    over: sp.Expr | None
    expr: sp.Expr
    nonzero: tuple[sp.Expr, ...] | None = field(default=None, compare=False)
    time: sp.Expr = sp.oo
    demography: Demography | None = None

    @classmethod
    def __load__(cls, *args: Any, **fields: Any) -> Self:
        loaded = cls(**fields)
        _require_fitting(loaded, [loaded.expr])
        return loaded

    def __view__(self) -> Formulas:
        return _shown(self, [self.expr], None)

    def _require_possible(self, grid: Grid) -> None:
        _require_possible(self, grid)

    def _without_long_run(self, grid: Grid) -> Flags:
        return _growing(self, None, grid)

    def _derived_again(self, taken: Sequence[Step]) -> sp.Expr | None:
        verb, ((x, point), *_), order = taken[-1]
        if verb == "expand" and point == 0 and self.over is None:
            return _with_numbers(self, taken[:-1], (), (x, order))
        return _with_numbers(self, taken[:-1], taken[-1:], None)

    def _drawing(self) -> Drawing:
        solved = _solved(self) if self.time.is_Symbol else None
        line = Line("exact", "line" if solved is None else "series", self.expr)
        return _against_time(self, Drawing(_label(self), (line,), approximates=solved))


@dataclass(frozen=True, eq=False, repr=False)
class ExpectationSeries(SeriesResult):
    """The mean that `expectation_series` gives.

    Attributes
    ----------
    model : System, Model, TraitModel or dict
        The model that it was derived from, or under a demography perhaps one for each deme.
    of : Expr
        The statistic.
    over : Expr or None
        The statistic whose mean divides it.
    order : int
        The highest power of `parameter` that is kept.
    parameter : Symbol
        The parameter of the expansion.
    coefficients : tuple of Expr
        Those of the powers of `parameter`, from 0 to `order`. Variables in them stand for their
        starting values.
    expr : Expr
        Their sum, with no O-term.
    nonzero : tuple of Expr, or None
        The polynomials in the parameters that the derivation took not to be 0, though they can be
        where no rate is negative. Where one is 0 the formula may be only a limit. It is None if
        the result was saved without them.
    time : Expr
        A number or a Symbol, in units of N generations. It is infinite for the long run.
    demography : Demography or None
        The history of the demes, if there is one. Then the mean is today's, and `time` is 0.
    """

    model: EveryModel | dict[str, AnyModel]  # type: ignore[assignment]
    of: sp.Expr
    over: sp.Expr | None
    order: int
    parameter: sp.Symbol
    coefficients: tuple[sp.Expr, ...]
    nonzero: tuple[sp.Expr, ...] | None = field(default=None, compare=False)
    time: sp.Expr = sp.oo
    demography: Demography | None = None

    @classmethod
    def __load__(cls, *args: Any, **fields: Any) -> Self:
        loaded = super().__load__(**fields)
        _require_fitting(loaded, loaded.coefficients)
        return loaded

    def _delay(self, numbers: Mapping[sp.Symbol, sp.Rational]) -> int:
        statistics = [self.of] if self.over is None else [self.of, self.over]
        if scenario := _scenario(self):  # a step may be needed through each variable of each deme
            return possible_delay(scenario.system, self.parameter) + len(scenario.variables)
        return possible_delay(model_of(self), self.parameter, statistics)

    def __view__(self) -> Formulas:
        return _shown(self, self.coefficients, (self.parameter, self.order))

    def _require_possible(self, grid: Grid) -> None:
        _require_possible(self, grid)

    def _without_long_run(self, grid: Grid) -> Flags:
        return _growing(self, (self.parameter, self.order), grid)

    def _derived_again(self, taken: Sequence[Step]) -> sp.Expr | None:
        if taken[-1][0] == "expand":
            return None
        return _with_numbers(self, taken[:-1], taken[-1:], (self.parameter, self.order))

    def _remedy(self) -> str:
        call = call_for_numbers(self.model)
        if self.time is not sp.oo:
            return f"Try a higher order, or {call}, which reaches further"
        numbers = "solve at the time inf" if call == "solve" else call
        return f"Try --pade, or pade() in Python, or {numbers}, which reaches further"

    def _lengthened(self, numbers: Mapping[str, float]) -> "ExpectationSeries":
        from symcum.exact.systems.expectation import expectation_series  # which imports this module

        if scenario := _scenario(self):
            kept = symbols_of(f for f in (self.parameter, self.of, self.over) if f is not None)
            models = {
                x: with_numbers(each, numbers, kept)[0] for x, each in scenario.models.items()
            }
            return expectation_series(
                models,
                self.of,
                self.order + _FURTHER,
                over=self.over,
                parameter=self.parameter,
                demography=self.demography,
            )
        model, put_in = with_numbers(model_of(self), numbers, [self.parameter])
        long_run = self.time is sp.oo
        order = longer_system_order(self.order, model) if long_run else self.order + _FURTHER
        over = None if self.over is None else put_in(self.over)
        return expectation_series(
            model, put_in(self.of), order, over=over, parameter=self.parameter, time=self.time
        )

    def _approximated(self) -> tuple[Label, Quantity | None]:
        return _label(self), _solved(self)

    def _drawing(self) -> Drawing:
        return _against_time(self, super()._drawing())

    @property
    def _plain(self) -> PowerSeries:
        in_time = self.time not in (0, sp.oo) or self.demography is not None
        return replace(super()._plain, transcendental=in_time)


MeanResult: TypeAlias = Expectation | ExpectationSeries


def _scenario(result: MeanResult) -> Scenario | None:
    return None if result.demography is None else Scenario(result.model, result.demography)


def model_of(result: MeanResult) -> EveryModel:
    """The result's model, or one of them if each deme has its own."""
    return next(iter(result.model.values())) if isinstance(result.model, dict) else result.model


def _require_possible(result: MeanResult, grid: Grid) -> None:
    if scenario := _scenario(result):
        scenario.require_possible_at(grid)
    else:
        require_possible_at(model_of(result), grid)


def _growing(result: MeanResult, series: tuple[sp.Symbol, int] | None, grid: Grid) -> Flags:
    """Where the model, or a demography's roots, have no long run. Frequencies always have one."""
    model, statistics = result.model, [f for f in (result.of, result.over) if f is not None]
    if scenario := _scenario(result):
        if any(has_any_range(as_system(each)) for each in scenario.models.values()):
            roots, polynomials, _ = at_the_roots(scenario, statistics, *(series or (None, 0)))
            return growing(roots, polynomials, series, grid)
    elif result.time is sp.oo and isinstance(model, AnyModel) and has_any_range(as_system(model)):
        return growing(as_system(model), statistics, series, grid)
    return np.zeros((), bool)


def _require_fitting(result: MeanResult, terms: Sequence[sp.Expr]) -> None:
    """Refuse a saved result whose time, or one of whose symbols, does not fit its model."""
    if isinstance(result.model, dict) and result.demography is None:
        raise InputError("it is damaged: it has a model for each deme, and no demography")
    time = time_of(result.time, model_of(result))
    symbols = {*symbols_of(terms)} - {time}
    owner = cast(EveryModel, _scenario(result) or result.model)
    require_known(owner, [result.of, result.over, *symbols, *(result.nonzero or ())])


def time_of(value: object, model: EveryModel) -> sp.Expr:
    """The time of a mean: a number from 0 to infinity, or a Symbol that is not the model's."""
    if is_infinite(value):
        return sp.oo
    time = expression(value, "time", ())
    if not (time.is_Symbol or time.is_Rational):
        raise InputError(
            f"time must be a number or one symbol, not {brief(value)}; give 't', and put that in "
            "for t afterwards with subs",
            argument="time",
        )
    if time.is_negative:
        raise InputError(
            f"time cannot be negative, as {brief(value)} is: it runs forward from the start",
            argument="time",
        )
    if time.is_Symbol and name_of(time) in map(name_of, chain(*alphabet_of(model, [time]))):
        raise InputError(
            f"time cannot be called {time}, since the model has that symbol; use t", argument="time"
        )
    return time


def _with_numbers(
    result: MeanResult,
    earlier: Sequence[Step],
    last: Sequence[Step],
    series: tuple[sp.Symbol, int] | None,
) -> sp.Expr | None:
    """The mean, or its `series`, derived again with the numbers that some steps give the model.

    At a finite time that is also its limit, and it holds where rates meet or a RootSum splits. It
    is None unless the `earlier` steps only give such numbers, and any `last` one gives some.
    """
    from symcum.exact.systems.expectation import expectation, expectation_series  # a cycle

    free = {*model_of(result).parameters} - {*(series or ())}

    def numbers(verb: str, pairs: Sequence[tuple[sp.Symbol, sp.Expr]], _: int) -> dict[str, Any]:
        given = pairs if verb in ("subs", "limit") else ()
        return {name_of(x): value for x, value in given if x in free and value.is_Rational}

    plain = all(len(numbers(*step)) == len(step[1]) for step in earlier)
    if result.time is sp.oo or result.demography or not plain or not all(starmap(numbers, last)):
        return None
    with suppress(InputError):  # a limit may be at a point where there is no model
        given = {x: value for step in (*earlier, *last) for x, value in numbers(*step).items()}
        model, put_in = with_numbers(model_of(result), given, ())
        of, over = put_in(result.of), None if result.over is None else put_in(result.over)
        again: MeanResult = (
            expectation_series(
                model, of, series[1], over=over, parameter=series[0], time=result.time
            )
            if series
            else expectation(model, of, over=over, time=result.time)
        )
        if again.expr.free_symbols <= {*view(result).arguments}:  # few loci relate the cumulants
            return again.expr
    return None


def _solved(result: MeanResult) -> Mean | MeanToday | None:
    if scenario := _scenario(result):
        return MeanToday(scenario, result.of, result.over)
    if not isinstance(result.model, AnyModel):
        return None
    return Mean(result.model, result.of, result.over, result.time)


def _against_time(result: MeanResult, drawing: Drawing) -> Drawing:
    """The drawing along the time, if that is a symbol."""
    if not result.time.is_Symbol:
        return drawing
    return replace(drawing, axis=result.time, reach=Lifetimes(result.expr, result.time), stretch=1)


def _label(result: MeanResult) -> Label:
    mean = ["E[", result.of, "]", *([] if result.over is None else [" / E[", result.over, "]"])]
    if result.time is sp.oo:
        return ["long-run ", *mean]
    if result.demography is not None:
        return [*mean, " today"]
    return mean if result.time.is_Symbol else [*mean, " at the time ", result.time]


def _shown(
    result: MeanResult,
    terms: Sequence[sp.Expr],
    expansion: tuple[sp.Symbol, int] | None,
) -> Formulas:
    label = mean_of(result.of) if result.over is None else mean_of(result.of) / mean_of(result.over)
    model, time = model_of(result), result.time
    formula = Formula("expectation", result.expr, label, expansion)
    conditions = condition_notes(model, result.nonzero, terms, expansion and expansion[0])
    if scenario := _scenario(result):
        if order := quantities(scenario.demography).order_of_events():
            conditions += (sentence("for events in the file's order: ", *with_commas(order)),)
        notes = (*heading_within(scenario.model, scenario.demography), "Mean today", *conditions)
        return Formulas((formula,), notes, scenario.parameters, scenario.ranges())
    symbols = symbols_of([result.expr, time, *model.parameters, *(result.nonzero or ())])
    heading = ["Long-run mean"] if time is sp.oo else ["Mean at the time ", time]
    if time is sp.oo and isinstance(model, System) and model.parameters and not model.relative_size:
        heading += [" (if there is one)"]  # its variables are unbounded, so the moments may grow
    if starts := [x for x in alphabet_of(model, symbols).variables if x in symbols]:
        heading += [", in which the variables stand for their starting values"]
    notes = (*heading_of(model), sentence(*heading, starts=starts), *conditions)
    ranges = {**ranges_of(model), **dict.fromkeys(time.free_symbols, NONNEGATIVE)}
    if expansion and time is not sp.oo and isinstance(model, TraitModel):
        # The next terms, by which the series is judged, hold further cumulants of the start.
        further = cumulants(len(alphabet_of(model, symbols).variables) + _FURTHER)
        ranges = dict.fromkeys(further, REAL) | ranges
    return Formulas((formula,), notes, symbols, ranges)
