"""The chart of a formula, from the `Drawing` that its result states."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from symcum.algebra import names
from symcum.algebra.polynomials import symbols_of
from symcum.errors import InputError
from symcum.evaluation.drawing import Cumulant, Drawing, Line, Mean, Quantity, Substituted
from symcum.evaluation.formula_result import FormulaResult, settable
from symcum.models.model import alpha
from symcum.models.parameters import ByName, by_name
from symcum.output.result import view
from symcum.plotting import labels
from symcum.plotting.captions import caption
from symcum.plotting.chart import Chart
from symcum.plotting.converged import converged, converged_label
from symcum.plotting.frame import Frame


def formula_chart(result: FormulaResult, drawing: Drawing, parameters: ByName | None) -> Chart:
    """The chart of a result. A start may be given a value, even if the formula has lost it."""
    given = by_name(settable(result), parameters, {}, "the formula")
    symbols = [*dict.fromkeys([*view(result).arguments, *given])]
    model = labels.title(caption(getattr(result, "model", None)), labels.assigned(drawing.given))
    return _chart(drawing, symbols, parameters, model)


def expression_chart(expression: sp.Expr, parameters: ByName | None) -> Chart:
    """A bare expression is drawn as a Padé approximant is, so that a pole cannot fill the view."""
    symbols = symbols_of([expression]) or (alpha,)
    given = by_name(symbols, parameters, {}, "the formula")
    free = [x for x in symbols if x not in given] or symbols
    axis = next((x for x in free if names.name_of(x) == "alpha"), free[0])
    spelled = labels.formula(expression)
    line = Line("formula" if spelled.endswith("...") else spelled, "pade", expression)
    return _chart(Drawing(["value"], (line,), axis), symbols, parameters)


def _chart(
    drawing: Drawing, symbols: Sequence[sp.Symbol], parameters: ByName | None, model: str = ""
) -> Chart:
    axis = names.name_of(drawing.axis or _longest_list(symbols, parameters))
    arguments = [*dict.fromkeys([*map(names.name_of, symbols), axis])]
    end = drawing.reach
    reach = converged(end, arguments) if isinstance(end, Quantity) else end
    frame = Frame(arguments, axis, parameters, lambda at: drawing.stretch * reach(at))
    if drawing.positive_axis and frame.along == axis:
        frame.x = frame.x[frame.x > 0]
        if not frame.x.size:
            raise InputError(f"the series is for a large positive {axis}; give such values")
    curves = frame.formula_curves(drawing.lines)
    if (truth := drawing.approximates) is not None:
        solved = converged(truth, arguments), converged_label(truth, arguments)
        curves = frame.converged_curves(*solved) + curves
    if drawing.radius is not None and frame.along == drawing.radius_in:
        curves += frame.radius_marks(converged(drawing.radius, arguments))
    chart = _on_its_scale(frame.chart(curves, labels.phrase(drawing.y_label), model), drawing)
    if drawing.x_label and frame.along == axis:
        return replace(chart, x_label=drawing.x_label)
    return chart


def _on_its_scale(chart: Chart, drawing: Drawing) -> Chart:
    """The chart with each curve's quantity named, so that it can join a solution's in one plot."""
    if first := chart.curves[0].quantity:  # the formulas are several things, which name the axes
        curves = [replace(c, quantity=c.quantity or first) for c in chart.curves]
        return replace(chart, curves=curves, title=labels.title(chart.y_label, chart.title))
    truth, quantity, name = drawing.approximates, "", chart.y_label
    while isinstance(truth, Substituted):
        truth = truth.quantity
    if isinstance(truth, Cumulant):
        quantity = name = labels.cumulant(truth.n)
    elif isinstance(truth, Mean):
        quantity = labels.mean(truth.of, truth.over)
    curves = [replace(c, quantity=quantity) for c in chart.curves]
    return replace(chart, curves=curves, names={quantity: name})


def _longest_list(symbols: Sequence[sp.Symbol], parameters: ByName | None) -> sp.Symbol:
    """The symbol that is given the most values, which must be more than one."""
    given = by_name(symbols, parameters, {}, "the formula")
    sizes = {symbol: np.size(np.asarray(values, object)) for symbol, values in given.items()}
    if max(sizes.values(), default=1) == 1:
        raise InputError(
            "a plot of this formula needs several values, for its axis, of one of its parameters: "
            + names.listed(symbols)
        )
    return max(sizes, key=sizes.__getitem__)
