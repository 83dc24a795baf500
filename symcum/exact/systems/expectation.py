"""The mean of a statistic: exactly where the system closes, and otherwise as a series."""

import math
from contextlib import suppress
from functools import partial, singledispatch
from typing import Any, TypeAlias, cast

import sympy as sp

from symcum import limits
from symcum.algebra.fields.field import E
from symcum.algebra.linear.blocks import EndlessError
from symcum.algebra.linear.resolvent import JordanBlockError
from symcum.algebra.series.power_series import series_quotient
from symcum.errors import InputError
from symcum.exact.systems.closure import closes
from symcum.exact.systems.expansion import SystemExpansion
from symcum.exact.systems.in_demes import means_today
from symcum.exact.systems.in_time import means_at
from symcum.exact.systems.long_run import (
    Means,
    UndecidedError,
    exact_means,
    expanded_means,
    mean_series,
)
from symcum.exact.systems.mean_results import Expectation, ExpectationSeries, time_of
from symcum.exact.systems.moment_equations import never_closes
from symcum.exact.trait.long_run import trait_means
from symcum.models.demography.demography import Demography, DemographyLike
from symcum.models.demography.scenario import Scenario, Within, refuse_models_by_deme
from symcum.models.parameters import Name, Value, expansion_parameter
from symcum.models.parsing.values import is_infinite
from symcum.models.systems.constants import as_parameters
from symcum.models.systems.description import (
    EveryModel,
    outline_of,
)
from symcum.models.systems.possibility import require_possible
from symcum.models.systems.statistics import statistic
from symcum.models.systems.system import AnyModel, as_system
from symcum.models.traits.model import TraitModel
from symcum.output.text import text_of

Subject: TypeAlias = EveryModel | Scenario

_LATEST_START = 6  # the order up to which a denominator that starts with zeros is followed


def expectation(
    model: EveryModel | Within,
    of: Value,
    *,
    over: Value | None = None,
    time: Value = math.inf,
    demography: DemographyLike | None = None,
) -> Expectation:
    """The mean of a statistic, exactly, for a system whose moments close.

    By default it is the limit of E[of] as t goes to infinity, which is the stationary mean where
    there is one. The variables in the result stand for their starting values. They occur at a
    finite time, and in a long run that depends on the start, as it does without mutation.

    Parameters
    ----------
    model : System, Model or TraitModel
        A Model's one variable is p, and a trait's variables are its cumulants K1, K2, and so on.
    of : str or Expr
        A polynomial in the variables.
    over : str or Expr, optional
        A second statistic, whose mean divides the first's, as F_ST and sigma_d^2 need.
    time : number, str or Symbol, default inf
        The time since the start, in units of N generations, or a symbol for it such as "t".
    demography : Demography, or what `demography` takes, optional
        A history of demes whose sizes are constant within epochs. The mean is then today's, as a
        formula in its symbols. The model says what happens within a deme, and may be a mapping by
        deme. Statistics are in variables such as p_YRI.

    Returns
    -------
    Expectation
        In the long run its `.expr` is a rational function of the parameters, which holds where
        nothing in `.nonzero` is 0. At a finite time it is a sum of terms t^k exp(-rate t), whose
        rates may hold square roots or be summed over in a `RootSum`.

    Raises
    ------
    InputError
        If the system never closes, as under selection, the mean of `over` is 0, or the time is
        negative.

    Examples
    --------
    >>> import symcum as sc
    >>> pair = sc.islands(alpha=0)
    >>> expectation(pair, "(p1 - p2)^2", over="p1(1-p2) + p2(1-p1)").expr
    1/(4*beta + 4*m + 1)
    >>> fixes = expectation(pair.subs(beta=0), "p1")
    >>> fixes.expr, fixes.nonzero
    (p1/2 + p2/2, (m,))
    >>> expectation(sc.two_loci(alpha=0), "D", time="t").expr
    D*exp(-t*(R + 4*beta + 1))
    """
    subject, statistics, when = _asked(model, of, over, time, demography)
    means = _mean(subject, statistics, when)
    if not any(means.series[-1]) and over is not None:
        raise _no_denominator(subject, statistics[1], when, "")
    (value,), nonzero = _ratio(means, 0)
    denominator = None if over is None else statistics[1]
    kept, history = _kept(subject)
    return Expectation(kept, statistics[0], denominator, value, nonzero, when, history)


def expectation_series(
    model: EveryModel | Within,
    of: Value,
    order: int,
    *,
    over: Value | None = None,
    parameter: Name = "alpha",
    time: Value = math.inf,
    demography: DemographyLike | None = None,
) -> ExpectationSeries:
    """The mean of a statistic as a power series, such as one in the strength of selection.

    With L = L_0 + e L_1, write f = c + L_0 g. Then E[f] = c - e E[L_1 g], and so on to any order.
    That is the long run: time goes to infinity first, and the parameter is expanded afterwards. At
    a finite time it is the plain power series at that time. The variables in the result stand for
    their starting values: without mutation, a frequency's long-run mean is a fixation probability.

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
    time : number, str or Symbol, default inf
        The time since the start, in units of N generations, or a symbol for it such as "t".
    demography : Demography, or what `demography` takes, optional
        A history of demes whose sizes are constant within epochs. The mean is then today's, as a
        formula in its symbols. The model says what happens within a deme, and may be a mapping by
        deme. Statistics are in variables such as p_YRI.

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
    >>> expectation_series(sc.wright_fisher(beta=0), "p", 1, time="t").coefficients
    (p, p*(1 - p) - p*(1 - p)*exp(-t))
    """
    subject, statistics, when = _asked(model, of, over, time, demography)
    order = limits.whole("order", order, 0, limits.ORDER)
    if over is not None and when is not sp.oo:
        limits.whole("the order of a ratio at a finite time", order, 0, limits.UNCOLLECTED_ORDER)
    models = subject.models.values() if isinstance(subject, Scenario) else [subject]
    parts = (f for each in map(outline_of, {*models}) for f in (*each.drift, *each.covariance))
    symbol = expansion_parameter(parameter, subject.parameters, [*statistics, *parts])
    delay = 0 if over is None else _first_order(subject, statistics[1], symbol, when)
    means = _series(subject, statistics, symbol, order + delay, when)
    if any(means.series[0][:delay]):
        raise InputError(
            f"this ratio is infinite at {symbol} = 0, where the mean of {text_of(statistics[1])} "
            f"starts at order {delay}; ask for the series of each mean by itself"
        )
    if delay:
        means.divisors.add(symbol)
    denominator = None if over is None else statistics[1]
    kept, history = _kept(subject)
    return ExpectationSeries(
        kept, statistics[0], denominator, order, symbol, *_ratio(means, delay), when, history
    )


def _asked(
    model: object, of: Value, over: Value | None, time: Value, demography: DemographyLike | None
) -> tuple[Subject, list[sp.Expr], sp.Expr]:
    """What the mean is of: the model or its demes, the statistics, and the time."""
    given = {"of": of} if over is None else {"of": of, "over": over}
    if demography is None:
        refuse_models_by_deme(model)
        outline_of(model)  # refuses what is no model
        require_possible(own := cast(EveryModel, model))
        return own, [statistic(x, own, what) for what, x in given.items()], time_of(time, own)
    if not is_infinite(time) and limits.integer(time) != 0:
        raise InputError(
            "under a demography the mean is today's; for an earlier time, give the demography an "
            "ancient sample"
        )
    scenario = Scenario(model, demography)
    return scenario, [scenario.statistic(x, what) for what, x in given.items()], sp.S.Zero


def _kept(subject: Subject) -> tuple[EveryModel | dict[str, AnyModel], Demography | None]:
    return (subject.model, subject.demography) if isinstance(subject, Scenario) else (subject, None)


def _mean(subject: Subject, statistics: list[sp.Expr], time: sp.Expr) -> Means[Any]:
    if isinstance(subject, Scenario):
        return means_today(subject, statistics, _exact)
    return _exact(subject, statistics) if time is sp.oo else means_at(subject, statistics, time)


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


def _series(
    model: Subject, statistics: list[sp.Expr], parameter: sp.Symbol, order: int, time: sp.Expr
) -> Means[Any]:
    if isinstance(model, Scenario):
        long_run = partial(_expanded, parameter=parameter, order=order)
        return means_today(model, statistics, long_run, parameter, order)
    if time is sp.oo:
        return _expanded(model, statistics, parameter, order)
    return means_at(model, statistics, time, parameter, order)


def _first_order(model: Subject, denominator: sp.Expr, parameter: sp.Symbol, time: sp.Expr) -> int:
    """The first order at which the mean of a denominator is not 0."""
    for order in range(_LATEST_START + 1):
        if any(_series(model, [denominator], parameter, order, time).series[0]):
            return order
    raise _no_denominator(model, denominator, time, f" up to order {_LATEST_START} in {parameter}")


def _ratio(means: Means[E], delay: int) -> tuple[tuple[sp.Expr, ...], tuple[sp.Expr, ...]]:
    """The first series over any second, once both have lost `delay` zeros, and its conditions."""
    series, *denominators = (series[delay:] for series in means.series)
    for denominator in denominators:
        series = series_quotient(means.field, series, denominator)
        with suppress(InputError):  # a sum of exponentials has no factors to tell
            means.divisors.add(means.field.expression(denominator[0]))
    return tuple(map(means.field.expression, series)), means.divisors.nonzero()


def _no_denominator(subject: Subject, over: sp.Expr, time: sp.Expr, how_far: str) -> InputError:
    fault = f"mean of {text_of(over)} is 0{how_far}, so nothing can be divided by it"
    if isinstance(subject, Scenario):
        return InputError(f"today's {fault}")
    if time is not sp.oo:
        return InputError(f"from every start the {fault}")
    return InputError(
        f"the long-run {fault}. Without mutation all variation is lost: keep beta symbolic, and "
        "take its limit afterwards"
    )
