"""A grid of parameters, cut into curves along one of them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from symcum import limits
from symcum.errors import InputError
from symcum.plotting import labels
from symcum.plotting.chart import Curve, Numbers


def varies(values: Numbers) -> bool:
    return bool(values.size and (values != values.flat[0]).any())


def abscissa(grid: Mapping[str, Numbers], preferred: str | None = None) -> str | None:
    """The name for the horizontal axis: `preferred`, or else the one with the most values."""
    varied = [name for name, values in grid.items() if varies(values)]
    if preferred in varied:
        return preferred
    return max(varied, key=lambda name: np.unique(grid[name]).size, default=None)


def with_axes(grid: Mapping[str, Numbers], count: int) -> dict[str, Numbers]:
    """The grid with more axes of length 1, so that it broadcasts against a result's values."""
    return {name: values.reshape(values.shape + (1,) * count) for name, values in grid.items()}


def with_limit(curves: Iterable[Curve]) -> list[Curve]:
    """Each curve at finite times, and a horizontal line for its value at t = inf."""
    drawn = []
    for c in curves:
        finite = np.isfinite(c.x)
        drawn.append(replace(c, x=c.x[finite], y=c.y[finite]))
        if not finite.all():
            label = labels.joined(c.label, r"t = $\infty$")
            drawn.append(
                replace(c, x=c.x[~finite], y=c.y[~finite][:1], label=label, style="horizontal")
            )
    return drawn


class Sweep:
    """The runs of a grid of arrays that broadcast, in each of which `along` goes through values."""

    def __init__(self, grid: Mapping[str, Numbers], along: str) -> None:
        self._shape = np.broadcast_shapes((1,), *(values.shape for values in grid.values()))
        if not math.prod(self._shape):
            raise InputError("there is nothing to plot: a parameter has an empty list of values")
        x = np.broadcast_to(grid[along], self._shape)
        self._axis = max(
            reversed(range(x.ndim)),
            key=lambda axis: ((x != x.take([0], axis)).any(), x.shape[axis]),
        )
        limits.whole("the number of curves", x.size // x.shape[self._axis], 1, limits.CURVES)
        self._along = along
        self._rows = {name: self._split(values) for name, values in grid.items()}
        self._fixed = {
            name: float(values.flat[0])
            for name, values in grid.items()
            if name != along and not varies(values)
        }

    @property
    def title(self) -> str:
        """The values that every run shares."""
        return labels.settings(self._fixed)

    def runs(self, values: Numbers) -> Iterator[tuple[Numbers, Numbers, str]]:
        """For each run: x, the `values` there, and what tells the run from the others."""
        for i, row in enumerate(self._split(values)):
            own = {
                name: rows[i, 0]
                for name, rows in self._rows.items()
                if name != self._along and name not in self._fixed and not varies(rows[i])
            }
            yield self._rows[self._along][i], row, labels.settings(own)

    def _split(self, values: Numbers) -> Numbers:
        whole = np.broadcast_to(values, self._shape)
        return np.moveaxis(whole, self._axis, -1).reshape(-1, self._shape[self._axis])
