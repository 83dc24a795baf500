"""Curves on one Axes: their styles, colours and scales, and how much of them is in view."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D
from matplotlib.typing import ColorType

from symcum.plotting.chart import Chart, Curve, Numbers

# Theory is a line or a filled dot, and a simulation is an open circle.
_STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "converged": {"linewidth": 3.5, "alpha": 0.35},
    "series": {"linestyle": "--"},
    "pade": {"linewidth": 1.2},
    "dotted": {"linestyle": ":"},
    "horizontal": {"linestyle": ":"},
    "radius": {"linestyle": "-.", "linewidth": 1},
    "points": {"linestyle": "none", "marker": "o", "markersize": 4},
    "theory": {"marker": ""},
    "simulated": {"linestyle": "none", "marker": "o", "markersize": 5, "fillstyle": "none"},
    "replicate": {"linewidth": 0.6, "marker": "o", "markersize": 3, "fillstyle": "none"},
    "marked": {"linestyle": "none", "marker": "x", "markersize": 10, "color": "red", "zorder": 3},
}
_COLOURS = 10  # in Matplotlib's cycle; more groups than that take shades of one scale
_LEGEND = 12  # entries, beyond which only some groups are named
_FEW = 12  # points, which are then marked on their line
# Ratios of the largest to the least that may call for a logarithmic scale, across and up
_WIDE, _TALL = 1e3, 1e2


def draw_curves(curves: Sequence[Curve], ax: Axes, factors: Mapping[str, float]) -> None:
    """Draw the curves. Some quantities may be magnified by `factors`."""
    coloured = [curve for curve in curves if curve.style != "marked"]
    groups = list(dict.fromkeys(curve.group for curve in coloured))
    colours: dict[Hashable, ColorType] = {}
    if len(groups) > _COLOURS:
        shades = colormaps["viridis"](np.linspace(0, 0.9, len(groups)))
        colours = dict(zip(groups, shades, strict=True))
    indices = np.linspace(0, len(groups) - 1, max(2, _LEGEND * len(groups) // len(coloured)))
    unnamed = {*groups} - {groups[round(index)] for index in indices}

    low, high = _window(curves)
    extent, names = ax.dataLim.frozen(), set[str]()
    for curve in curves:
        factor, marked = factors.get(curve.quantity, 1), curve.style == "marked"
        label = curve.label + ("" if factor == 1 or marked else rf" ($\times${factor:g})")
        if label in names or (curve.group in unnamed and not marked):
            label = "_" + label
        names.add(label)
        style = {"label": label, "color": colours.get(curve.group), **_STYLES[curve.style]}
        colours[curve.group] = _draw_curve(curve, ax, style, factor)
    if high < np.inf:
        # The lines keep their true values, and the view takes in only so much of them.
        ax.dataLim.set(extent)
        for curve in curves:
            y = factors.get(curve.quantity, 1) * curve.y.clip(low, high)
            ax.update_datalim(np.column_stack([curve.x, y]))
        ax.autoscale_view()


def _draw_curve(curve: Curve, ax: Axes, style: dict[str, Any], factor: float) -> ColorType:
    """Draw the curve and return its colour, which is the Axes' next one if the style has none."""
    if curve.style == "horizontal":
        return ax.axhline(factor * curve.y.item().real, **style).get_color()
    if curve.style == "radius":
        colour: ColorType = "grey" if style["color"] is None else style["color"]
        style["color"] = colour
        ax.vlines(curve.x, 0, 1, transform=ax.get_xaxis_transform(), **style)
        return colour
    if factor != 1:  # the line still holds its true values
        style["transform"] = Affine2D().scale(1, factor) + ax.transData
    order = curve.x.argsort(kind="stable")
    x, y = curve.x[order], curve.y[order]
    if curve.error is not None:
        return ax.errorbar(x, y, curve.error[order], capsize=2, **style).lines[0].get_color()
    if len(x) == 1 and curve.style in ("theory", "dotted"):
        style |= {"marker": "_", "markersize": 16}
    elif len(x) <= _FEW and curve.style != "dotted":
        style.setdefault("marker", "o" if curve.style == "converged" else ".")
    return ax.plot(x, y, **style)[0].get_color()


def choose_scales(chart: Chart, curves: Sequence[Curve], ax: Axes) -> None:
    """Set the scales of empty Axes, which are to show these curves of the chart."""
    x = np.unique(
        np.concatenate([curve.x for curve in chart.curves if curve.style != "horizontal"])
    )
    if chart.ticks:
        ax.set_xticks(range(1, len(chart.ticks) + 1), chart.ticks)
        ax.set_xlim(0.5, len(chart.ticks) + 0.5)
    elif x.dtype.kind == "i":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    elif _spans(x, _WIDE) and np.median(x) < x.max() / 10:
        ax.set_xscale("log")
    if chart.logarithmic and _spans(np.concatenate([curve.y for curve in curves]), _TALL):
        ax.set_yscale("log")


def _spans(values: Numbers, ratio: float) -> bool:
    return bool(values.size and 0 < values.min() <= values.max() / ratio)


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
