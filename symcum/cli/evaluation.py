"""Formulas at the values of --at, with a warning where a series is past its radius."""

import itertools
import math
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

import symcum as sc
from symcum.cli.destination import Destination
from symcum.errors import InputError, SymcumError
from symcum.exact.approximant import Approximant
from symcum.exact.series import Series
from symcum.exact.spectrum import Eigenvector
from symcum.exact.trajectory import Trajectory
from symcum.numeric.values import evaluated, mesh

Points = dict[str, NDArray[np.float64]]

_CURVES = Series, Eigenvector, Trajectory, Approximant  # drawn as formulas, and not as values
_ORDER = 32  # a shorter series shows its radius poorly, so one of this order is computed
_MARGIN = 0.97  # at that order the estimate is up to 3% too high
_SAMPLES = 12  # of a long list of values of another parameter


def deliver(result: Any, points: Points, destination: Destination) -> None:
    """The result's values at `points`, or with no points the result itself."""
    if destination.plot and isinstance(result, _CURVES):
        along = (
            "t"
            if isinstance(result, Trajectory)
            else getattr(result, "series", result).parameter.name
        )
        free = {along, *points}
        if missing := [s for s in result._view().arguments if s.name not in free]:
            raise InputError(f"a plot needs a number for {missing[0]}: add --at {missing[0]}=...")
        if along not in points:  # the plot chooses that axis, and there is no table to give
            destination.write(result)
            destination.draw(result, mesh(points))
            return
    if not points:
        destination.deliver(result)
        return
    values = evaluated(result, points)
    destination.write(values)
    if isinstance(result, Series | Eigenvector | Trajectory):
        _warn_beyond_radius(result, points)
    if isinstance(result, _CURVES):
        destination.draw(result, mesh(points))
    else:
        destination.draw(values)


def _warn_beyond_radius(result: Series | Eigenvector | Trajectory, points: Points) -> None:
    name = result.parameter.name
    farthest = float(np.abs(points.get(name, 0.0)).max())
    if not farthest:
        return
    mode = getattr(result, "mode", None)
    relevant = {str(mode), *map(str, result.model.parameters)} - {name}
    lists = {key: _spread(values) for key, values in points.items() if key in relevant}
    radii = []
    for chosen in _spread([*itertools.islice(itertools.product(*lists.values()), 10_000)]):
        where = dict(zip(lists, chosen, strict=True))
        with suppress(SymcumError):
            radii.append((_radius(result, dict(where)), [f"{k} = {x:g}" for k, x in where.items()]))
    if not radii:
        warnings.warn("the radius of convergence could not be estimated here", stacklevel=1)
    elif farthest > _MARGIN * min(radii)[0]:
        radius, where_least = min(radii)
        remedy = "Use solve" if isinstance(result, Trajectory) else "Try symcum series --pade"
        warnings.warn(
            f"|{name}| = {farthest:g} is at or beyond the radius of convergence, about {radius:.3g}"
            f"{' at ' * bool(where_least)}{', '.join(where_least)}, so the series is wrong there. "
            f"{remedy}, which reaches further",
            stacklevel=1,
        )


def _radius(result: Series | Eigenvector | Trajectory, where: dict[str, float]) -> float:
    """That of the rate of each mode concerned: its eigenvector is singular where the rate is."""
    if isinstance(result, Trajectory):
        modes: Sequence[Any] = range(1, result.cumulant + 2)
    else:
        modes = [round(where.pop(str(result.mode), None) or result.mode)]
    # Three figures move the radius little, and keep the exact numbers short.
    model = result.model.subs({name: f"{value:.3g}" for name, value in where.items()})

    def radius(mode: int) -> float:
        return sc.eigenvalue_series(model, mode, _ORDER, parameter=result.parameter).radius()

    found = min(map(radius, modes))
    # Without mutation lambda_1 is 0 everywhere, though its eigenvector is not constant.
    return radius(2) if found == math.inf and isinstance(result, Eigenvector) else found


def _spread(values: Any) -> list[Any]:
    """Some values from the least to the greatest."""
    ordered = sorted(set(values))
    places = np.linspace(0, len(ordered) - 1, min(len(ordered), _SAMPLES))
    return [ordered[round(place)] for place in places]
