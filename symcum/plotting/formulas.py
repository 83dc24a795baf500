"""Charts of exact results, beside the converged numbers that they approximate."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import sympy as sp

from symcum.algebra import names
from symcum.errors import InputError, SymcumError
from symcum.evaluation.asymptotic import asymptotic_terms
from symcum.evaluation.values import starting_values
from symcum.exact.fixation.series import FixationSeries
from symcum.exact.series.eigenvectors import Eigenvector
from symcum.exact.series.pade_approximant import PadeApproximant
from symcum.exact.series.series import Series, SeriesResult
from symcum.exact.series.strong_selection import StrongSelectionSeries
from symcum.exact.series.trajectory import Trajectory
from symcum.exact.systems.expectation import Expectation, ExpectationSeries
from symcum.models.model import Model
from symcum.models.parameters import ByName, by_name
from symcum.output.result import view
from symcum.plotting import converged, labels
from symcum.plotting.chart import Chart, Curve
from symcum.plotting.frame import Form, Frame, Ordinate, Setting

_REACH = 5.0  # of the horizontal axis, where nothing suggests a better one
_STRONG_REACH = 20.0  # by here a few terms in 1/alpha agree with the rate to the eye


def series_chart(
    result: SeriesResult, parameters: ByName | None, approximants: Sequence[Form] = ()
) -> Chart:
    """A series is followed beyond its radius if there is something that holds there to show."""
    symbols = _symbols(result, parameters)
    truth, y_label = _approximated(result)
    beyond = (2 if approximants else 1) * (1.5 if truth else 1)
    frame = Frame(symbols, result.parameter, parameters, lambda at: beyond * _radius(result, at))
    curves = frame.beside(truth, [_series(result), *approximants], _converged(result, symbols))
    return frame.chart(curves, y_label)


def approximant_chart(result: PadeApproximant, parameters: ByName | None) -> Chart:
    label = f"Padé [{result.numerator}/{result.denominator}]"
    return series_chart(result.series, parameters, [(label, "pade", result.expr)])


def strong_selection_chart(result: StrongSelectionSeries, parameters: ByName | None) -> Chart:
    frame = Frame(view(result).arguments, result.parameter, parameters, lambda _: _STRONG_REACH)
    if frame.along == names.name_of(result.parameter):
        frame.x = frame.x[frame.x > 0]
        if not frame.x.size:
            raise InputError(f"the series is for a large positive {frame.along}; give such values")
    rate = converged.nearest_rate(result.model, frame.formula(asymptotic_terms(result)))
    curves = frame.beside(rate, [_series(result)], "nearest converged rate")
    return frame.chart(curves, f"decay rate near p = {labels.formula(result.near)}")


def expectation_chart(result: Expectation, parameters: ByName | None) -> Chart:
    """Against the parameter or the starting value that has the most points."""
    symbols = _symbols(result, parameters)
    given = by_name(symbols, parameters, {}, "the formula")
    sizes = {symbol: np.size(np.asarray(values, object)) for symbol, values in given.items()}
    if max(sizes.values(), default=0) == 1 or not given:
        raise InputError(
            "a plot of this formula needs several values, for its axis, of one of its parameters: "
            + names.listed(symbols)
        )
    frame = Frame(symbols, max(sizes, key=sizes.__getitem__), parameters, lambda _: _REACH)
    return frame.chart(frame.beside(None, [("exact", "line", result.expr)]), _mean(result))


def eigenvector_chart(result: Eigenvector, parameters: ByName | None) -> Chart:
    last = result.components[-1]
    frame = Frame(view(last).arguments, result.parameter, parameters, lambda at: _radius(last, at))
    curves = [
        Curve(frame.x, y, labels.joined(_entry(part), run), (part.component, run))
        for part in result.components
        for y, run in frame.runs(frame.formula(part.expr), frame.x)
    ]
    return frame.chart(curves, f"{result.side} eigenvector, to order {result.order}")


def trajectory_chart(result: Trajectory, parameters: ByName | None) -> Chart:
    symbols = view(result).arguments
    frame = Frame(symbols, "t", parameters, lambda at: _settling_time(result.model, at))
    starts = frame.formula([frequency for frequency, _ in result.initial])
    curves = frame.beside(converged.cumulant(result, starts), [_series(result)])
    return frame.chart(curves, f"cumulant {labels.cumulant_symbol(result.cumulant)}")


def _approximated(result: SeriesResult) -> tuple[Ordinate | None, str]:
    """What a series approximates: its numbers, if a solver has them, and its name."""
    if isinstance(result, ExpectationSeries):
        return converged.long_run_mean(result), _mean(result)
    if isinstance(result, FixationSeries):
        return converged.fate(result), _fate(result)
    if not isinstance(result, Series):
        return None, labels.name(view(result).items[0].name)
    if result.side:
        return None, _entry(result)
    if not isinstance(result.model, Model):
        return None, f"decay rate of the mode {labels.formula(result.mode)}"
    mode = result.mode if isinstance(result.mode, int) else names.name_of(result.mode)
    return converged.rate(result.model, mode), f"decay rate {labels.rate_symbol(mode)}"


def _symbols(result: SeriesResult | Expectation, parameters: ByName | None) -> list[sp.Symbol]:
    """Those of the formula, and any starting value that is given though it has dropped out."""
    own = view(result).arguments
    given = by_name([*own, *starting_values(result)], parameters, {}, "the formula")
    return [*dict.fromkeys([*own, *given])]


def _converged(result: SeriesResult, symbols: Sequence[sp.Symbol]) -> str:
    """Its label, which says what the solver took as 0. Without mutation, that counts."""
    variables = starting_values(result)
    unset = {names.name_of(x): 0.0 for x in variables if x not in symbols}
    if not unset:
        return "converged"
    start = labels.settings(unset) if len(unset) < len(variables) else "a start at 0"
    return f"converged, from {start}"


def _series(result: SeriesResult | Trajectory | StrongSelectionSeries) -> Form:
    return f"series to order {result.order}", "series", result.expr


def _mean(result: Expectation | ExpectationSeries) -> str:
    means = (f"E[{labels.formula(f)}]" for f in (result.of, result.over) if f is not None)
    return f"long-run {' / '.join(means)}"


def _fate(result: FixationSeries) -> str:
    timed = result.quantity == "fixation_time"
    name = "mean time to fixation" if timed else "fixation probability"
    if result.initial == 0:
        return f"{name} of a new mutant" + ", over p" * (not timed)
    return f"{name} from {labels.formula(result.initial)}"


def _entry(part: Series) -> str:
    if part.side == "right":
        return f"$V_{{{part.component},{part.mode}}}$"
    return f"$W_{{{part.mode},{part.component}}}$"


def _radius(result: SeriesResult, at: Setting) -> float:
    own = {*map(names.name_of, view(result).arguments)}
    with suppress(SymcumError):
        if 0 < (radius := result.radius({k: x for k, x in at.items() if k in own})) < np.inf:
            return radius
    return _REACH


def _settling_time(model: Model, at: Setting) -> float:
    """Four times that of the slowest mode that decays."""
    with suppress(SymcumError):
        for rate in converged.rates(model, 2, at):
            if rate > 0:
                return 4 / float(rate)
    return _REACH
