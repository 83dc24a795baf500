"""A chart on its Axes, with a vertical scale for each set of quantities that are of like size.

A new figure has a panel for each scale. A user's own Axes keep their place and hold every curve,
so there the small quantities are magnified instead.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from symcum.plotting import labels
from symcum.plotting.chart import Chart, Curve
from symcum.plotting.curves import choose_scales, draw_curves

_UNLIKE = 5.0  # the ratio of sizes past which the smaller curve would begin to look flat
_PANELS = 6  # at most, which is as many as a page holds
_PANEL_INCHES = 1.9
_NAMED = 34  # characters of quantities' names, which is as many as fit beside a panel
_INSIDE = 4  # entries of a legend, beyond which it would hide the curves of a low panel


@dataclass
class _Scales:
    """Where each quantity was drawn, so that a later plot on the same Axes joins it there."""

    panels: dict[str, Axes] = field(default_factory=dict)
    factors: dict[str, float] = field(default_factory=dict)


def draw_in_panels(chart: Chart, figure: Figure) -> Axes:
    """Draw on an empty figure, and return the uppermost Axes."""
    sets = _of_like_size(chart)
    if len(sets) > 1:
        figure.set_figheight(max(rcParams["figure.figsize"][1], 1 + _PANEL_INCHES * len(sets)))
    axes = figure.subplots(len(sets), sharex=True, squeeze=False)[:, 0]
    top: Axes = axes[0]
    _scales_of(top).panels = {x: ax for own, ax in zip(sets, axes, strict=True) for x in own}
    _draw(chart, top)
    figure.align_ylabels()
    return top


def draw_on(chart: Chart, ax: Axes) -> None:
    """Draw on a user's Axes, or on the panels that an earlier plot put below them."""
    if not ax.has_data():
        vars(ax).pop("_symcum_scales", None)  # they have been cleared
    _draw(chart, ax)


def _scales_of(ax: Axes) -> _Scales:
    scales: _Scales = vars(ax).setdefault("_symcum_scales", _Scales())
    return scales


def _draw(chart: Chart, top: Axes) -> None:
    scales, shown = _scales_of(top), dict[Axes, list[Curve]]()
    for curve in chart.curves:
        shown.setdefault(scales.panels.get(curve.quantity, top), []).append(curve)
    for ax, curves in shown.items():
        if not ax.has_data():
            choose_scales(chart, curves, ax)
        if ax is top and ax.get_yscale() == "linear":
            _magnify(chart, ax, scales)
        draw_curves(curves, ax, scales.factors)
        here = [x for x, own in scales.panels.items() if own is ax] + [c.quantity for c in curves]
        plain = [x for x in dict.fromkeys(here) if scales.factors.get(x, 1) == 1]
        ax.set_ylabel(_named(plain, chart))
    scales.panels |= {curve.quantity: ax for ax, curves in shown.items() for curve in curves}
    panels = {*scales.panels.values()}
    _add_legends([*shown], stacked=len(panels) > 1)
    min(panels, key=lambda ax: ax.get_position(original=True).y0).set_xlabel(chart.x_label)
    labels.entitle(top, chart.title)


def _add_legends(axes: Sequence[Axes], *, stacked: bool) -> None:
    beside = stacked and any(len(ax.get_legend_handles_labels()[1]) > _INSIDE for ax in axes)
    for ax in axes:
        if beside:
            ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize="x-small")
        else:
            ax.legend(loc="best", fontsize="small")


def _magnify(chart: Chart, ax: Axes, scales: _Scales) -> None:
    """Choose a factor for each small quantity that has no scale yet. The first has an axis too."""
    sizes = _sizes(chart.curves)
    largest = max(sizes.values())
    for quantities in _of_like_size(chart)[1:]:
        new = [x for x in quantities if x not in scales.panels]
        if new and 0 < _UNLIKE * (size := max(sizes[x] for x in quantities)) < largest:
            known = (scales.factors[x] for x in quantities if x in scales.factors)
            factor = next(known, _round_below(largest / size))
            if not scales.factors:
                _add_axis(ax, factor, _named(new, chart))
            scales.factors |= dict.fromkeys(new, factor)


def _add_axis(ax: Axes, factor: float, label: str) -> None:
    functions = (lambda y: np.divide(y, factor), lambda y: np.multiply(y, factor))
    ax.secondary_yaxis("right", functions).set_ylabel(label)


def _round_below(x: float) -> float:
    """The largest of ..., 1, 2, 5, 10, 20, ... that is at most x."""
    power = 10.0 ** math.floor(math.log10(min(x, 1e300)))
    return power * max(step for step in (1, 2, 5) if step == 1 or step * power <= x)


def _of_like_size(chart: Chart) -> list[list[str]]:
    """The quantities in sets that can share a scale, from the largest down."""
    sizes = _sizes(chart.curves)
    if chart.unlike_units:
        return [[x] for x in sizes]
    ratio = _UNLIKE
    while True:
        sets: list[list[str]] = []
        for x in sorted(sizes, key=sizes.__getitem__, reverse=True):
            if not sets or 0 < sizes[x] < sizes[sets[-1][0]] / ratio:
                sets.append([])
            sets[-1 if sizes[x] else 0].append(x)
        if len(sets) <= _PANELS:
            return [[x for x in sizes if x in own] for own in sets]
        ratio *= 2


def _sizes(curves: Sequence[Curve]) -> dict[str, float]:
    """The largest absolute value of each quantity."""
    sizes = dict.fromkeys((curve.quantity for curve in curves), 0.0)
    for curve in curves:
        y = np.abs(curve.y) + (0 if curve.error is None else curve.error)
        size = float(y[np.isfinite(y)].max(initial=0))
        if size > curve.noise:
            sizes[curve.quantity] = max(sizes[curve.quantity], size)
    return sizes


def _named(quantities: Sequence[str], chart: Chart) -> str:
    """The label of an axis that these quantities share."""
    names = labels.joined(*(chart.names.get(x, x) for x in quantities))
    fits = len(quantities) == 1 or labels.width(names) <= _NAMED
    return names if names and fits else chart.y_label
