"""Formulas at the values of --at, as a table and as a plot."""

import math
from collections.abc import Mapping

import numpy as np

from symcum import limits
from symcum.algebra import names
from symcum.algebra.array_types import Floats
from symcum.cli.destination import Destination
from symcum.errors import InputError
from symcum.evaluation.evaluate import evaluate, require_possible
from symcum.evaluation.formula_result import FormulaResult
from symcum.evaluation.grid import mesh, missing_from
from symcum.output.result import view


def deliver_values(result: object, points: Mapping[str, Floats], destination: Destination) -> None:
    """Give the result's values at `points`, or with no points the result itself."""
    drawing = result._drawing() if destination.plot and isinstance(result, FormulaResult) else None
    if drawing and drawing.axis is None and all(len(x) == 1 for x in points.values()):
        raise InputError("a plot needs the points of its axis: add --at NAME=start:stop:count")
    if drawing and drawing.axis is not None and isinstance(result, FormulaResult):
        require_points(result, points, destination)
        if names.name_of(drawing.axis) not in points:  # the plot chooses them, so there is no table
            destination.write(result)
            destination.draw(result, mesh(points))
            return
    values = evaluate(result, points) if points else result
    destination.write(values)
    if drawing:
        destination.draw(result, mesh(points))
    else:
        destination.draw(values)


def require_points(
    result: FormulaResult, points: Mapping[str, Floats], destination: Destination
) -> None:
    """Refuse `points` unless they suit the result, and name every argument but a plot's axis."""
    require_possible(result, points)
    drawing = result._drawing() if destination.plot else None
    axis = names.name_of(drawing.axis) if drawing and drawing.axis is not None else ""
    if missing := missing_from({*points, axis}, view(result).arguments):
        who = "a plot needs a number" if destination.plot else "a value is needed"
        raise InputError(f"{who} for {missing[0]}: add --at {missing[0]}=...")
    if axis:
        counts = {name: len(np.unique(values)) for name, values in points.items()}
        along = counts.get(axis, 1)
        if axis in counts and along == 1:  # another list becomes the axis
            along = max(counts.values())
        limits.whole("the number of curves", math.prod(counts.values()) // along, 1, limits.CURVES)
