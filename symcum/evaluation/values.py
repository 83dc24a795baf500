"""The formulas of a result, evaluated on a grid, as the command line prints and saves them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import sympy as sp

from symcum import limits
from symcum.algebra import names
from symcum.algebra.array_types import Floats
from symcum.algebra.polynomials import symbols_of
from symcum.errors import InputError
from symcum.exact.series.pade_approximant import PadeApproximant
from symcum.exact.systems.expectation import Expectation, ExpectationSeries
from symcum.kernels.kernel import Kernel
from symcum.models.parameters import find_parameter
from symcum.models.systems.system import AnyModel, as_system
from symcum.output.result import Result, view
from symcum.output.views import Formulas, Table

Mesh: TypeAlias = Mapping[str, Floats]  # as `mesh` makes it


@dataclass(frozen=True, eq=False, repr=False)
class Values(Result):
    """The formulas of a result at every combination of some values of their parameters.

    The command line makes one when it is given ``--at``, and `load` reads it from the saved file.

    Attributes
    ----------
    model : Model, System or None
        The model that the formulas belong to, if they have one.
    notes : tuple of str
        The notes of the result, and one for each formula that was left out for lack of a value.
    points : dict of str to ndarray
        The list of values of each parameter.
    values : dict of str to ndarray
        The values of each formula, by its name, with one axis for each of the lists in `points`.
        They are in the formula's own units, and have a relative error below 1e-11.

    Examples
    --------
    >>> table = Values(None, (), {"beta": np.array([0.1, 0.5])}, {"rate": np.array([0.2, 1.0])})
    >>> table.values["rate"]
    array([0.2, 1. ])
    """

    model: AnyModel | None
    notes: tuple[str, ...]
    points: dict[str, Floats]
    values: dict[str, Floats]

    def __view__(self) -> Table:
        if any(x.ndim != 1 for x in self.points.values()):
            raise InputError("the points of each parameter must be one list of values")
        shape = tuple(map(len, self.points.values()))
        if not self.values or any(array.shape != shape for array in self.values.values()):
            raise InputError(f"the values do not all have the shape {shape} of the points")
        columns = {
            f"parameter {name}" if name in self.values else name: np.broadcast_to(x, shape).ravel()
            for name, x in mesh(self.points).items()
        }
        return Table(columns | {name: x.ravel() for name, x in self.values.items()}, self.notes)


def mesh(points: Mapping[str, Floats]) -> dict[str, Floats]:
    """Each list along an axis of its own, so that together they broadcast to every combination."""
    limits.whole("the number of lists of values", len(points), 0, limits.GRID_AXES)
    size = math.prod(map(len, points.values()))
    limits.whole("the number of points in the grid", size, 0, limits.GRID_POINTS)
    return dict(zip(points, np.meshgrid(*points.values(), indexing="ij", sparse=True), strict=True))


def starting_values(result: object) -> tuple[sp.Symbol, ...]:
    """The variables of a long-run mean. Each may have a value, though it is not in the formula."""
    if isinstance(result, PadeApproximant):
        return starting_values(result.series)
    if isinstance(result, Expectation | ExpectationSeries):
        return as_system(result.model).variables
    return ()


def evaluated(result: object, points: Mapping[str, Floats]) -> Values:
    """Every formula of the result that `points` has all the parameters of."""
    shown = view(result)
    if not isinstance(shown, Formulas) or not shown.items:
        raise InputError("this result holds no formulas to evaluate")
    formulas = [entry for item in shown.items for side in item.sides() for entry in side.entries()]
    symbols = symbols_of([*shown.arguments, *(formula.value for formula in formulas)])
    for name in points:
        find_parameter(name, [*symbols, *starting_values(result)], "the result")
    missing = {
        formula.name: [s for s in symbols_of([formula.value]) if names.name_of(s) not in points]
        for formula in formulas
    }
    if all(missing.values()):
        needed = min(missing.values(), key=len)
        raise InputError(f"a value is needed for {names.listed(needed)}: add --at {needed[0]}=...")
    grid = mesh(points)
    values = {
        formula.name: np.asarray(Kernel(formula.value, arguments=[*grid])(*grid.values()))
        for formula in formulas
        if not missing[formula.name]
    }
    left_out = (
        f"{name} is left out: it needs {names.listed(x)}" for name, x in missing.items() if x
    )
    return Values(getattr(result, "model", None), (*shown.notes, *left_out), dict(points), values)
