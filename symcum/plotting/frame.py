"""Formulas as curves: along one parameter, with a curve for each setting of the others."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TypeAlias

import numpy as np
import sympy as sp

from symcum import limits, progress
from symcum.algebra.array_types import Floats
from symcum.errors import InputError, SymcumError
from symcum.evaluation.drawing import Line, Setting
from symcum.kernels.kernel import lambdify
from symcum.models.parameters import ByName, by_name, grid_of
from symcum.plotting import labels
from symcum.plotting.chart import Chart, Curve, Numbers
from symcum.plotting.sweep import abscissa, varies

Ordinate: TypeAlias = Callable[[Setting], float | Numbers]

_POINTS = 81
_MARKED = 6  # settings at most whose radii are marked: more lines would hide the curves
_SOLVED_POINTS = 401  # at most: each costs milliseconds, and the eye sees no more


class Frame:
    """The points of the horizontal axis, and the other parameters' values for each curve.

    The axis is that of `variable`, unless that has one value and another parameter has several.
    Without points it runs from 0: to the one value given, or else as far as `reach` says.
    """

    def __init__(
        self,
        arguments: Sequence[str],
        variable: str,
        parameters: ByName | None,
        reach: Ordinate,
    ) -> None:
        self._names = arguments
        given = by_name(self._names, parameters, {}, "the formula")
        grid = {name: grid_of([name], {name: v})[name] for name, v in given.items()}
        if not all(values.size for values in grid.values()):
            raise InputError("there is nothing to plot: a parameter has an empty list of values")
        self.along = (abscissa(grid, variable) if variable in grid else None) or variable
        points = grid.pop(self.along, None)
        others = [name for name in self._names if name != self.along]
        grid = grid_of(others, {name: given[name] for name in grid})

        columns = (array.ravel().tolist() for array in np.broadcast_arrays(*grid.values()))
        rows = dict.fromkeys(zip(*columns, strict=True)) or [()]
        limits.whole("the number of curves", len(rows), 1, limits.CURVES)
        self._cases = [dict(zip(grid, row, strict=True)) for row in rows]
        self._varied = [name for name, values in grid.items() if varies(values)]

        if points is not None and varies(points):
            self.x = np.unique(points)
        else:
            end = 0 if points is None else points.flat[0]
            self.x = np.linspace(0, end or max(float(reach(at)) for at in self._cases), _POINTS)

    def _runs(
        self, function: Ordinate, x: Floats, *, optional: bool = False
    ) -> Iterator[tuple[Floats, str]]:
        """For each curve, its values and what tells it from the others. A fault leaves a gap."""
        for case in progress.track(self._cases, "Plotting"):
            at = {**case, self.along: x}
            try:
                y = function(at)
            except SymcumError:
                y = pointwise(function, at)
                if np.isnan(y).all() and not optional:
                    raise
            label = labels.settings({name: case[name] for name in self._varied})
            yield np.broadcast_to(y, x.shape), label

    def formula_curves(self, lines: Sequence[Line]) -> list[Curve]:
        """A curve of each formula for each setting."""
        curves = []
        for label, style, formula, own_colour in lines:
            for y, run in self._runs(ordinate(formula, self._names), self.x):
                group = (label, run) if own_colour else run or style
                quantity = label if own_colour else ""
                name = labels.joined(label, run)
                curves.append(Curve(self.x, y, name, group, style, quantity=quantity))
        return curves

    def converged_curves(self, converged: Ordinate, name: str) -> list[Curve]:
        """A curve of a solver's numbers for each setting."""
        indices = np.linspace(0, len(self.x) - 1, min(len(self.x), _SOLVED_POINTS))
        x, curves = self.x[indices.round().astype(int)], []
        for y, run in self._runs(converged, x, optional=True):
            label = "no converged value here" if np.isnan(y).all() else name
            curves.append(Curve(x, y, labels.joined(label, run), run or "converged", "converged"))
        return curves

    def radius_marks(self, radius: Ordinate) -> list[Curve]:
        """A vertical line, for each setting, where the axis crosses the circle of convergence."""
        marks = []
        for case in self._cases if len(self._cases) <= _MARKED else ():
            size = float(radius({**case, self.along: 0.0}))
            x = np.array([x for x in (-size, size) if self.x[0] <= x <= self.x[-1]])
            run = labels.settings({name: case[name] for name in self._varied})
            label = labels.joined(f"radius of convergence, about {size:.2g}", run)
            if x.size:
                marks.append(Curve(x, np.full_like(x, np.nan), label, run or "radius", "radius"))
        return marks

    def chart(self, curves: Sequence[Curve], y_label: str, model: str) -> Chart:
        fixed = {name: x for name, x in self._cases[0].items() if name not in self._varied}
        title = labels.title(model, labels.settings(fixed))
        return Chart(curves, labels.axis(self.along), y_label, title)


def ordinate(formula: sp.Expr | list[sp.Expr], arguments: Sequence[str]) -> Ordinate:
    """A formula, or a list of them, as a function of a setting."""
    kernel = lambdify(formula, arguments=arguments)
    return lambda at: kernel(**at)


def pointwise(function: Ordinate, at: Setting) -> Floats:
    """Call the function at one point at a time. Where it fails, as at a pole, the value is nan."""
    arrays = {name: np.asarray(values) for name, values in at.items() if np.ndim(values)}
    y = np.full(max(map(len, arrays.values())), np.nan)
    for i in range(len(y)):
        with suppress(SymcumError):
            y[i] = function({**at, **{name: x[i] for name, x in arrays.items()}})
    return y
