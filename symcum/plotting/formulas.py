"""The chart of a formula, from the `Drawing` that its result states."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from symcum.algebra import names
from symcum.algebra.polynomials import symbols_of
from symcum.errors import InputError
from symcum.evaluation.drawing import Drawing, Line, Quantity
from symcum.evaluation.formula_result import FormulaResult, settable
from symcum.models.model import alpha
from symcum.models.parameters import ByName, by_name
from symcum.output.result import view
from symcum.plotting import labels
from symcum.plotting.chart import Chart
from symcum.plotting.converged import converged, converged_label
from symcum.plotting.frame import Frame


def formula_chart(result: FormulaResult, drawing: Drawing, parameters: ByName | None) -> Chart:
    """The chart of a result. A start may be given a value, even if the formula has lost it."""
    given = by_name(settable(result), parameters, {}, "the formula")
    return _chart(drawing, [*dict.fromkeys([*view(result).arguments, *given])], parameters)


def expression_chart(expression: sp.Expr, parameters: ByName | None) -> Chart:
    """A bare expression is drawn as a Padé approximant is, so that a pole cannot fill the view."""
    symbols = symbols_of([expression]) or (alpha,)
    given = by_name(symbols, parameters, {}, "the formula")
    free = [x for x in symbols if x not in given] or symbols
    axis = next((x for x in free if names.name_of(x) == "alpha"), free[0])
    spelled = labels.formula(expression)
    line = Line("formula" if spelled.endswith("...") else spelled, "pade", expression)
    return _chart(Drawing(["value"], (line,), axis), symbols, parameters)


def _chart(drawing: Drawing, symbols: Sequence[sp.Symbol], parameters: ByName | None) -> Chart:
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
    chart = frame.chart(curves, labels.phrase(drawing.y_label))
    if drawing.x_label and frame.along == axis:
        return replace(chart, x_label=drawing.x_label)
    return chart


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
