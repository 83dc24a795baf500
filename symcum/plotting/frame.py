"""Formulas as curves: along one parameter, with a curve for each setting of the others."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TypeAlias

import numpy as np
import sympy as sp

from symcum import limits, progress
from symcum.algebra import names
from symcum.algebra.array_types import Floats
from symcum.errors import InputError, SymcumError
from symcum.kernels.kernel import lambdify
from symcum.models.parameters import ByName, Name, by_name, grid_of
from symcum.plotting import labels
from symcum.plotting.chart import Chart, Curve, Numbers
from symcum.plotting.sweep import abscissa, varies

Setting: TypeAlias = Mapping[str, float | Floats]  # a number for each name, or an array for one
Ordinate: TypeAlias = Callable[[Setting], float | Numbers]
Form: TypeAlias = tuple[str, str, sp.Expr]  # a label, a style and a formula

_POINTS = 81
_SOLVED_POINTS = 401  # at most: each costs milliseconds, and the eye sees no more


class Frame:
    """The points of the horizontal axis, and the other parameters' values for each curve.

    The axis is that of `variable`, unless that has one value and another parameter has several.
    Without points it runs from 0: to the one value given, or else as far as `reach` says.
    """

    def __init__(
        self,
        symbols: Sequence[sp.Symbol],
        variable: Name,
        parameters: ByName | None,
        reach: Callable[[Setting], float],
    ) -> None:
        variable = names.name_of(variable)
        self._names = list(dict.fromkeys([*map(names.name_of, symbols), variable]))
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
            self.x = np.linspace(0, end or max(map(reach, self._cases)), _POINTS)

    def formula(self, expression: sp.Expr | list[sp.Expr]) -> Ordinate:
        kernel = lambdify(expression, arguments=self._names)
        return lambda at: kernel(**at)

    def runs(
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

    def beside(
        self, converged: Ordinate | None, forms: Sequence[Form], name: str = "converged"
    ) -> list[Curve]:
        """The converged curves, then those of each form."""
        curves = [
            Curve(self.x, y, labels.joined(label, run), run or style, style)
            for label, style, form in forms
            for y, run in self.runs(self.formula(form), self.x)
        ]
        if converged is None:
            return curves
        indices = np.linspace(0, len(self.x) - 1, min(len(self.x), _SOLVED_POINTS))
        x, solved = self.x[indices.round().astype(int)], []
        for y, run in self.runs(converged, x, optional=True):
            label = "no converged value here" if np.isnan(y).all() else name
            solved.append(Curve(x, y, labels.joined(label, run), run or "converged", "converged"))
        return solved + curves

    def chart(self, curves: Sequence[Curve], y_label: str) -> Chart:
        fixed = {name: x for name, x in self._cases[0].items() if name not in self._varied}
        return Chart(curves, labels.axis(self.along), y_label, labels.settings(fixed))


def pointwise(function: Ordinate, at: Setting) -> Floats:
    """With nan at a pole, say, or where the model is no diffusion."""
    (along,) = (name for name, values in at.items() if np.ndim(values))
    points = np.asarray(at[along])
    y = np.full(len(points), np.nan)
    for i, x in enumerate(points):
        with suppress(SymcumError):
            y[i] = function({**at, along: x})
    return y
