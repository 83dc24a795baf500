"""Arrays of positive numbers in colour, side by side on one logarithmic scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.gridspec import GridSpec
from matplotlib.ticker import MaxNLocator

from symcum.algebra.array_types import Floats
from symcum.plotting import labels

_COLUMNS = 3
_INCHES = 3.4  # the side of a panel, in a figure that is made for them


@dataclass(frozen=True)
class HeatMap:
    """The first axis of `values` runs across, and the second up. An entry of 0 is left blank."""

    values: Floats
    x_label: str
    y_label: str


@dataclass(frozen=True)
class HeatMaps:
    panels: Sequence[HeatMap]
    label: str  # of the scale
    title: str = ""

    @property
    def layout(self) -> tuple[int, int]:
        """The rows and columns of panels."""
        columns = min(len(self.panels), max(_COLUMNS, math.isqrt(len(self.panels))))
        return math.ceil(len(self.panels) / columns), columns

    @property
    def inches(self) -> tuple[float, float] | None:
        """The width and height of a figure that suits them, or None for the usual ones."""
        rows, columns = self.layout
        return (_INCHES * columns + 1, _INCHES * rows) if columns > 1 else None


def draw_heat_maps(maps: HeatMaps, ax: Axes) -> None:
    """`ax` takes the first panel, and shares its place in the figure with any others."""
    figure, axes = ax.figure, [ax]
    if len(maps.panels) > 1:
        left, bottom, right, top = ax.get_position().extents
        place = ax.get_subplotspec() or GridSpec(1, 1, None, left, bottom, right, top)[0]
        cells = place.subgridspec(*maps.layout)
        ax.set_subplotspec(cells[0])
        axes += [figure.add_subplot(cells[i]) for i in range(1, len(maps.panels))]
    shown = np.concatenate([panel.values[panel.values > 0] for panel in maps.panels])
    scale = LogNorm(shown.min(), shown.max()) if shown.size else LogNorm(0.1, 1)
    for panel, own in zip(maps.panels, axes, strict=True):
        values = np.ma.masked_equal(panel.values.T, 0)
        image = own.imshow(values, norm=scale, origin="lower", aspect="auto", interpolation="none")
        own.set(xlabel=panel.x_label, ylabel=panel.y_label)
        for axis in own.xaxis, own.yaxis:
            axis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    figure.colorbar(image, ax=axes, label=maps.label)
    labels.entitle(ax, maps.title)
