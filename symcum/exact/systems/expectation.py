"""The long-run mean of a statistic: exactly where the system closes, and otherwise as a series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import singledispatch
from typing import Any, Self

import sympy as sp

from symcum import limits
from symcum.algebra.fields.field import E
from symcum.algebra.linear.blocks import EndlessError
from symcum.algebra.linear.resolvent import JordanBlockError
from symcum.algebra.polynomials import symbols_of
from symcum.algebra.series.power_series import series_quotient
from symcum.errors import InputError
from symcum.evaluation.derived import ExpressionResult
from symcum.evaluation.drawing import (
    Drawing,
    Label,
    Line,
    Mean,
    Quantity,
)
from symcum.exact.nonzero import condition_notes
from symcum.exact.series.lengthening import (
    longer_system_order,
    with_numbers,
)
from symcum.exact.series.series import SeriesResult, possible_delay
from symcum.exact.systems.closure import closes
from symcum.exact.systems.expansion import SystemExpansion
from symcum.exact.systems.long_run import (
    Means,
    UndecidedError,
    exact_means,
    expanded_means,
    mean_series,
)
from symcum.exact.systems.moment_equations import mean_of, never_closes, require_known
from symcum.exact.trait.long_run import trait_means
from symcum.models.parameters import Name, Value, expansion_parameter
from symcum.models.systems.constants import as_parameters
from symcum.models.systems.description import (
    EveryModel,
    alphabet_of,
    call_for_numbers,
    heading_of,
    outline_of,
    ranges_of,
)
from symcum.models.systems.possibility import require_possible
from symcum.models.systems.statistics import statistic
from symcum.models.systems.system import AnyModel, System, as_system
from symcum.models.traits.model import TraitModel
from symcum.output.text import text_of
from symcum.output.views import Formula, Formulas

_LATEST_START = 6  # the order up to which a denominator that starts with zeros is followed


@dataclass(frozen=True, eq=False, repr=False)
class Expectation(ExpressionResult):
    """The long-run mean that `expectation` gives.

    Attributes
    ----------
    model : System, Model or TraitModel
        The model that it was derived from.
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
    """

    model: EveryModel
    of: sp.Expr
    over: sp.Expr | None
    expr: sp.Expr
    nonzero: tuple[sp.Expr, ...] | None = field(default=None, compare=False)

    @classmethod
    def __load__(cls, *args: Any, **fields: Any) -> Self:
        loaded = cls(**fields)
        require_known(loaded.model, [loaded.of, loaded.over, loaded.expr, *(loaded.nonzero or ())])
        return loaded

    def __view__(self) -> Formulas:
        return _shown(self, [self.expr], None)

    def _drawing(self) -> Drawing:
        return Drawing(_label(self), (Line("exact", "line", self.expr),))


@dataclass(frozen=True, eq=False, repr=False)
class ExpectationSeries(SeriesResult):
    """The long-run mean that `expectation_series` gives.

    Attributes
    ----------
    model : System, Model or TraitModel
        The model that it was derived from.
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
    """

    model: EveryModel
    of: sp.Expr
    over: sp.Expr | None
    order: int
    parameter: sp.Symbol
    coefficients: tuple[sp.Expr, ...]
    nonzero: tuple[sp.Expr, ...] | None = field(default=None, compare=False)

    @classmethod
    def __load__(cls, *args: Any, **fields: Any) -> Self:
        loaded = super().__load__(**fields)
        formulas = [loaded.of, loaded.over, *loaded.coefficients, *(loaded.nonzero or ())]
        require_known(loaded.model, formulas)
        return loaded

    def _delay(self, numbers: Mapping[sp.Symbol, sp.Rational]) -> int:
        statistics = [self.of] if self.over is None else [self.of, self.over]
        return possible_delay(self.model, self.parameter, statistics)

    def __view__(self) -> Formulas:
        return _shown(self, self.coefficients, (self.parameter, self.order))

    def _remedy(self) -> str:
        call = call_for_numbers(self.model)
        numbers = "solve at the time inf" if call == "solve" else call
        return f"Try --pade, or pade() in Python, or {numbers}, which reaches further"

    def _lengthened(self, numbers: Mapping[str, float]) -> "ExpectationSeries":
        model, put_in = with_numbers(self.model, numbers, [self.parameter])
        order = longer_system_order(self.order, model)
        over = None if self.over is None else put_in(self.over)
        return expectation_series(
            model, put_in(self.of), order, over=over, parameter=self.parameter
        )

    def _approximated(self) -> tuple[Label, Quantity | None]:
        solved = Mean(self.model, self.of, self.over) if isinstance(self.model, AnyModel) else None
        return _label(self), solved


def _label(result: Expectation | ExpectationSeries) -> Label:
    divisor = [] if result.over is None else [" / E[", result.over, "]"]
    return ["long-run E[", result.of, "]", *divisor]


def _shown(
    result: Expectation | ExpectationSeries,
    terms: Sequence[sp.Expr],
    expansion: tuple[sp.Symbol, int] | None,
) -> Formulas:
    label = mean_of(result.of) if result.over is None else mean_of(result.of) / mean_of(result.over)
    symbols = symbols_of([result.expr, *result.model.parameters, *(result.nonzero or ())])
    heading = "Long-run mean"
    if isinstance(model := result.model, System) and model.parameters and not model.relative_size:
        heading += " (if there is one)"  # its variables are unbounded, so the moments may grow
    if {*symbols} & {*alphabet_of(result.model, symbols).variables}:
        heading += ", in which the variables stand for their starting values"
    formula = Formula("expectation", result.expr, label, expansion)
    conditions = condition_notes(result.model, result.nonzero, terms, expansion and expansion[0])
    notes = (*heading_of(result.model), heading, *conditions)
    return Formulas((formula,), notes, symbols, ranges_of(result.model))


def expectation(model: EveryModel, of: Value, *, over: Value | None = None) -> Expectation:
    """The long-run mean of a statistic, exactly, for a system whose moments close.

    It is the limit of E[of] as t goes to infinity. That is the stationary mean where there is one.
    Where the long run depends on the start, as it does without mutation, the variables in the
    result stand for their starting values.

    Parameters
    ----------
    model : System, Model or TraitModel
        A Model's one variable is p, and a trait's variables are its cumulants K1, K2, and so on.
    of : str or Expr
        A polynomial in the variables.
    over : str or Expr, optional
        A second statistic, whose mean divides the first's, as F_ST and sigma_d^2 need.

    Returns
    -------
    Expectation
        Its `.expr` is a rational function of the parameters, which holds where nothing in
        `.nonzero` is 0.

    Raises
    ------
    InputError
        If the system never closes, as under selection, or the mean of `over` is 0.

    Examples
    --------
    >>> import symcum as sc
    >>> pair = sc.islands(alpha=0)
    >>> expectation(pair, "(p1 - p2)^2", over="p1(1-p2) + p2(1-p1)").expr
    1/(4*beta + 4*m + 1)
    >>> fixes = expectation(pair.subs(beta=0), "p1")
    >>> fixes.expr, fixes.nonzero
    (p1/2 + p2/2, (m,))
    """
    outline_of(model)  # refuses what is no model
    require_possible(model)
    statistics = _statistics(model, of, over)
    means = _exact(model, statistics)
    if not any(means.series[-1]) and over is not None:
        raise _no_denominator(statistics[1], "")
    (value,), nonzero = _ratio(means, 0)
    denominator = None if over is None else statistics[1]
    return Expectation(model, statistics[0], denominator, value, nonzero)


def expectation_series(
    model: EveryModel,
    of: Value,
    order: int,
    *,
    over: Value | None = None,
    parameter: Name = "alpha",
) -> ExpectationSeries:
    """The long-run mean of a statistic as a power series, such as one in the strength of selection.

    With L = L_0 + e L_1, write f = c + L_0 g. Then E[f] = c - e E[L_1 g], and so on to any order.
    Time goes to infinity first, and the parameter is expanded afterwards. Where the long run
    depends on the start, the variables in the result stand for their starting values: without
    mutation, the mean of a frequency is a fixation probability.

    Parameters
    ----------
    model : System, Model or TraitModel
        Its moments must close where the parameter is 0.
    of : str or Expr
        A polynomial in the variables.
    order : int
        The highest power.
    over : str or Expr, optional
        A second statistic, whose mean divides the first's.
    parameter : str or Symbol, default "alpha"
        What to expand in.

    Returns
    -------
    ExpectationSeries
        It has `.coefficients`, `.expr`, `.nonzero`, `.pade` and `.radius`.

    Raises
    ------
    InputError
        If the system does not close where the parameter is 0, or the mean has no power series.

    Examples
    --------
    >>> import symcum as sc
    >>> expectation_series(sc.islands(beta="1/4"), "p1", 1).coefficients
    (1/2, (4*m + 1)/(4*(3*m + 1)))
    """
    system = outline_of(model)
    require_possible(model)
    order = limits.whole("order", order, 0, limits.ORDER)
    statistics = _statistics(model, of, over)
    symbol = expansion_parameter(
        parameter, model.parameters, [*statistics, *system.drift, *system.covariance]
    )
    delay = 0 if over is None else _first_order(model, statistics[1], symbol)
    means = _expanded(model, statistics, symbol, order + delay)
    if any(means.series[0][:delay]):
        raise InputError(
            f"this ratio is infinite at {symbol} = 0, where the mean of {text_of(statistics[1])} "
            f"starts at order {delay}; ask for the series of each mean by itself"
        )
    if delay:
        means.divisors.add(symbol)
    denominator = None if over is None else statistics[1]
    return ExpectationSeries(
        model, statistics[0], denominator, order, symbol, *_ratio(means, delay)
    )


def _statistics(model: EveryModel, of: Value, over: Value | None) -> list[sp.Expr]:
    given = {"of": of} if over is None else {"of": of, "over": over}
    return [statistic(value, model, what) for what, value in given.items()]


@singledispatch
def _exact(model: EveryModel, statistics: list[sp.Expr]) -> Means[Any]:
    try:
        return exact_means(as_parameters(as_system(model)), statistics)
    except EndlessError:
        raise never_closes(statistics) from None


@singledispatch
def _expanded(
    model: EveryModel, statistics: list[sp.Expr], parameter: sp.Symbol, order: int
) -> Means[Any]:
    system = as_parameters(as_system(model))
    expansion = SystemExpansion(system, parameter, statistics)
    try:
        return mean_series(expansion, order)
    except (EndlessError, JordanBlockError, UndecidedError) as error:
        endless = isinstance(error, EndlessError)
    if closes(system, statistics):  # for every value of the parameter, so the mean itself is known
        return expanded_means(expansion, exact_means(system, statistics), order)
    if endless:
        raise expansion.endless()
    raise InputError(
        f"at {parameter} = 0 the long run depends on the start, and no series was found that holds "
        f"once {parameter} is above 0, since the two limits may not commute. Keep mutation and "
        "migration out of the expansion, or use solve with the time inf"
    )


_exact.register(TraitModel, lambda model, statistics: trait_means(model, statistics, sp.Dummy(), 0))
_expanded.register(TraitModel, trait_means)


def _first_order(model: EveryModel, denominator: sp.Expr, parameter: sp.Symbol) -> int:
    """The first order at which the mean of a denominator is not 0."""
    for order in range(_LATEST_START + 1):
        if any(_expanded(model, [denominator], parameter, order).series[0]):
            return order
    raise _no_denominator(denominator, f" up to order {_LATEST_START} in {parameter}")


def _ratio(means: Means[E], delay: int) -> tuple[tuple[sp.Expr, ...], tuple[sp.Expr, ...]]:
    """The first series over any second, once both have lost `delay` zeros, and its conditions."""
    series, *denominators = (series[delay:] for series in means.series)
    for denominator in denominators:
        series = series_quotient(means.field, series, denominator)
        means.divisors.add(means.field.expression(denominator[0]))
    return tuple(map(means.field.expression, series)), means.divisors.nonzero()


def _no_denominator(over: sp.Expr, how_far: str) -> InputError:
    return InputError(
        f"the long-run mean of {text_of(over)} is 0{how_far}, so nothing can be divided by it. "
        "Without mutation all variation is lost: keep beta symbolic, and take its limit afterwards"
    )
