"""What a plot shows, as plain numbers and text, and how that is drawn."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import singledispatch
from typing import Any, TypeAlias

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.typing import ColorType
from numpy.typing import NDArray

from symcum.errors import InputError, brief
from symcum.output.result import Result
from symcum.plotting.heat_maps import HeatMaps

# Real but for decay rates, which are split into their parts before they are drawn
Numbers: TypeAlias = NDArray[np.number]

_STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "converged": {"linewidth": 3.5, "alpha": 0.35},
    "series": {"linestyle": "--"},
    "pade": {"linewidth": 1.2},
    "dotted": {"linestyle": ":"},
    "level": {"linestyle": ":"},
    "points": {"linestyle": "none", "marker": "o", "markersize": 4},
}
_COLOURS = 10  # in Matplotlib's cycle; more groups than that take shades of one scale
_LEGEND = 12  # entries, beyond which only some groups are named
_FEW = 12  # points, which are then marked on their line
_DECADES = 1e3  # a ratio of the largest to the least that may call for a logarithmic scale


@dataclass(frozen=True)
class Curve:
    """Curves of one `group` share a colour. A "level" is a horizontal line at its one `y`."""

    x: Numbers
    y: Numbers
    label: str
    group: Hashable
    style: str = "line"
    error: Numbers | None = None


@dataclass(frozen=True)
class Chart:
    curves: Sequence[Curve]
    x_label: str
    y_label: str
    title: str = ""
    logarithmic: bool = False  # whether y may take a logarithmic scale, if it spans decades


@singledispatch
def chart_of(result: object) -> Chart | HeatMaps:
    """The chart of a result that holds its numbers. Each kind registers its own function here."""
    what = f"this {type(result).__name__}" if isinstance(result, Result) else brief(result)
    raise InputError(
        f"{what} cannot be plotted; plot takes a series, or a result of expectation, "
        "solve, eigenvalues, fixation, frequency_spectrum, simulate or check. "
        "For any other formula, lambdify gives the numbers to draw"
    )


def draw_chart(chart: Chart, ax: Axes) -> None:
    curves = chart.curves
    groups = list(dict.fromkeys(curve.group for curve in curves))
    colours: dict[Hashable, ColorType] = {}
    if len(groups) > _COLOURS:
        shades = colormaps["viridis"](np.linspace(0, 0.9, len(groups)))
        colours = dict(zip(groups, shades, strict=True))
    indices = np.linspace(0, len(groups) - 1, max(2, _LEGEND * len(groups) // len(curves)))
    named = {groups[round(index)] for index in indices}

    if not ax.has_data():
        _choose_scales(chart, ax)
    low, high = _window(curves)
    extent = ax.dataLim.frozen()
    for curve in curves:
        label = curve.label if curve.group in named else "_" + curve.label
        colours[curve.group] = _draw_curve(curve, ax, label, colours.get(curve.group))
    if high < np.inf:
        # The lines keep their true values, and the view takes in only so much of them.
        ax.dataLim.set(extent)
        for curve in curves:
            ax.update_datalim(np.column_stack([curve.x, curve.y.clip(low, high)]))
        ax.autoscale_view()

    ax.set(xlabel=chart.x_label, ylabel=chart.y_label)
    if chart.title and not ax.get_title():
        ax.set_title(chart.title, fontsize="medium")
    ax.legend(loc="best", fontsize="small")


def _draw_curve(curve: Curve, ax: Axes, label: str, colour: ColorType | None) -> ColorType:
    """Draw the curve and return its colour, which is the Axes' next one if `colour` is None."""
    style = {**_STYLES[curve.style], "label": label, "color": colour}
    if curve.style == "level":
        return ax.axhline(curve.y.item().real, **style).get_color()
    order = curve.x.argsort(kind="stable")
    x, y = curve.x[order], curve.y[order]
    if curve.error is not None:
        return ax.errorbar(x, y, curve.error[order], capsize=2, **style).lines[0].get_color()
    if len(x) <= (1 if curve.style == "dotted" else _FEW):
        style.setdefault("marker", "o" if curve.style == "converged" else ".")
    return ax.plot(x, y, **style)[0].get_color()


def _choose_scales(chart: Chart, ax: Axes) -> None:
    x = np.unique(np.concatenate([curve.x for curve in chart.curves if curve.style != "level"]))
    if x.dtype.kind == "i":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    elif _spans_decades(x) and np.median(x) < x.max() / 10:
        ax.set_xscale("log")
    if chart.logarithmic and _spans_decades(np.concatenate([curve.y for curve in chart.curves])):
        ax.set_yscale("log")


def _spans_decades(values: Numbers) -> bool:
    return bool(0 < values.min() <= values.max() / _DECADES)


def _window(curves: Sequence[Curve]) -> tuple[float, float]:
    """The range of y to show, so that a series that blows up cannot flatten the other curves.

    It holds the converged values and a margin. If there are none, it holds the values of a Padé
    approximant, less the few that are near a pole.
    """
    for style, spared in ("converged", 0), ("pade", 0.05):
        values = np.concatenate([[], *(c.y for c in curves if c.style == style)])
        if (values := values[np.isfinite(values)]).size:
            low, high = np.quantile(values, [spared, 1 - spared]).tolist()
            break
    else:
        return -np.inf, np.inf
    margin = max(0.4 * (high - low), 0.02 * abs(high)) or 1
    return low - margin, high + margin
