"""Formulas at the values of --at, with a warning where a series has diverged."""

import math
import warnings
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from symcum import limits
from symcum.algebra import names
from symcum.algebra.array_types import Floats
from symcum.cli.destination import Destination
from symcum.cli.sense import require_sense
from symcum.errors import ConvergenceError, InputError
from symcum.evaluation.diverged_results import doubts
from symcum.evaluation.values import evaluated, mesh, starting_values
from symcum.exact.fixation.probability import FixationProbability
from symcum.exact.series.eigenvectors import Eigenvector
from symcum.exact.series.pade_approximant import PadeApproximant
from symcum.exact.series.series import SeriesResult
from symcum.exact.series.strong_selection import StrongSelectionSeries
from symcum.exact.series.trajectory import Trajectory
from symcum.exact.systems.expectation import Expectation
from symcum.models.parameters import find_parameter
from symcum.output.result import view

# What is drawn from its formula, along an axis of its own.
Plottable: TypeAlias = (
    SeriesResult | Eigenvector | Trajectory | PadeApproximant | StrongSelectionSeries
)


def deliver_values(result: object, points: Mapping[str, Floats], destination: Destination) -> None:
    """The result's values at `points`, or with no points the result itself."""
    require_sense(result, points)
    if destination.plot and isinstance(result, Plottable):
        require_points(result, points, destination)
        if _axis(result) not in points:  # the plot chooses that axis, so there is no table to give
            destination.write(result)
            destination.draw(result, mesh(points))
            return
    single = all(len(values) == 1 for values in points.values())
    if destination.plot and isinstance(result, Expectation) and single:
        raise InputError("a plot needs the points of its axis: add --at NAME=start:stop:count")
    if not points:
        destination.deliver(result)
        return
    try:
        values = evaluated(result, points)
    except ConvergenceError:  # a series that has diverged may overflow, and the warning says why
        _warn_of_divergence(result, points)
        raise
    destination.write(values)
    _warn_of_divergence(result, points)
    if isinstance(result, Plottable | Expectation | FixationProbability):
        destination.draw(result, mesh(points))
    else:
        destination.draw(values)


def _warn_of_divergence(result: object, points: Mapping[str, Floats]) -> None:
    for doubt in doubts(result, points):
        warnings.warn(doubt, stacklevel=1)


def require_points(
    curve: Plottable, points: Mapping[str, Floats], destination: Destination
) -> None:
    """Refuse `points` unless they suit a series, and name all it depends on but a plot's axis."""
    require_sense(curve, points)
    symbols = view(curve).arguments
    for name in points:
        find_parameter(name, [*symbols, *starting_values(curve)], "the result")
    free = {*points, _axis(curve)} if destination.plot else points
    if missing := [name for name in map(names.name_of, symbols) if name not in free]:
        who = "a plot needs a number" if destination.plot else "a value is needed"
        raise InputError(f"{who} for {missing[0]}: add --at {missing[0]}=...")
    if destination.plot:
        counts = {name: len(np.unique(values)) for name, values in points.items()}
        along = counts.get(_axis(curve), 1)
        if _axis(curve) in counts and along == 1:  # another list becomes the axis
            along = max(counts.values())
        limits.whole("the number of curves", math.prod(counts.values()) // along, 1, limits.CURVES)


def _axis(curve: Plottable) -> str:
    if isinstance(curve, PadeApproximant):
        return _axis(curve.series)
    return "t" if isinstance(curve, Trajectory) else names.name_of(curve.parameter)
