"""Formulas at the values of --at, with a warning where a series is past its radius."""

import itertools
import math
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

import symcum as sc
from symcum import arguments, names
from symcum.cli.destination import Destination
from symcum.errors import InputError, SymcumError
from symcum.exact.approximant import Approximant
from symcum.exact.equilibrium import FixedPoint
from symcum.exact.series import Series, arguments_of
from symcum.exact.spectrum import Eigenvector
from symcum.exact.trajectory import Trajectory
from symcum.model import coefficients
from symcum.numeric.values import evaluated, mesh

Points = dict[str, NDArray[np.float64]]

_CURVES = Series, Eigenvector, Trajectory, Approximant  # drawn as formulas, and not as values
_REMEDIES = {
    Series: "Try symcum series --pade",
    Eigenvector: "In Python, try the pade() of a component",
    Trajectory: "Use solve",
}
_ORDER = 32  # a shorter series shows its radius poorly, so one of this order is computed
_MARGIN = 0.97  # at that order the estimate is up to 3% too high
_SAMPLES = 12  # of a long list of values of another parameter


def deliver(result: Any, points: Points, destination: Destination) -> None:
    """The result's values at `points`, or with no points the result itself."""
    _require_sense(result, points)
    if destination.plot and isinstance(result, _CURVES):
        require_names(result, points, destination)
        if _axis(result) not in points:  # the plot chooses that axis, so there is no table to give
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


def require_names(curve: Any, points: Points, destination: Destination) -> None:
    """Refuse `points` unless they name all that a series depends on, but a plot's axis."""
    symbols = curve._view().arguments
    for name in points:
        names.find(name, symbols, "the result")
    free = {*points, _axis(curve)} if destination.plot else points
    if missing := [name for name in map(names.name_of, symbols) if name not in free]:
        who = "a plot needs a number" if destination.plot else "a value is needed"
        raise InputError(f"{who} for {missing[0]}: add --at {missing[0]}=...")


def _axis(curve: Any) -> str:
    return "t" if isinstance(curve, Trajectory) else names.name_of(_series(curve).parameter)


def _series(result: Any) -> Any:
    return result.series if isinstance(result, Approximant) else result


def _require_sense(result: Any, points: Points) -> None:
    """Refuse values at which a formula gives a number that means nothing."""
    if isinstance(result, Series | Approximant):
        name = names.name_of(str(_series(result).mode))
        if wrong := [k for k in points.get(name, ()) if k < 1 or not k.is_integer()]:
            raise InputError(f"the mode {name} is a whole number from 1, and not {wrong[0]:g}")
    if isinstance(result, Trajectory):
        if "t" in points:
            arguments.times(points["t"][points["t"].argmin()])
        start = result.initial[0][0]
        if start.is_Symbol and (given := points.get(names.name_of(start))) is not None:
            arguments.mixture(given.min())
            arguments.mixture(given.max())
    if isinstance(result, FixedPoint) and result.density is not None:
        for where in _settings(points, result.model.parameters):
            if np.isfinite([*where.values()]).all():
                model = result.model.subs(where)
                if not model.parameters:
                    arguments.diffusion(coefficients(model.drift), coefficients(model.variance))


def _settings(points: Points, symbols: Iterable[Any]) -> list[dict[str, float]]:
    """A few combinations of the values of `symbols`, from the least to the greatest."""
    lists = {key: _spread(points[key]) for key in map(names.name_of, symbols) if key in points}
    combinations = itertools.islice(itertools.product(*lists.values()), 10_000)
    return [dict(zip(lists, chosen, strict=True)) for chosen in _spread([*combinations])]


def _warn_beyond_radius(result: Series | Eigenvector | Trajectory, points: Points) -> None:
    name = names.name_of(result.parameter)
    farthest = float(np.abs(points.get(name, 0.0)).max())
    if not farthest:
        return
    symbols = arguments_of(result) if isinstance(result, Series) else result.model.parameters
    radii = []
    for where in _settings(points, (s for s in symbols if s != result.parameter)):
        with suppress(SymcumError):
            radii.append((_radius(result, dict(where)), [f"{k} = {x:g}" for k, x in where.items()]))
    if not radii:
        warnings.warn("the radius of convergence could not be estimated here", stacklevel=1)
    elif farthest > _MARGIN * min(radii)[0]:
        radius, where_least = min(radii)
        warnings.warn(
            f"|{name}| = {farthest:g} is at or beyond the radius of convergence, about {radius:.3g}"
            f"{' at ' * bool(where_least)}{', '.join(where_least)}, so the series is wrong there. "
            f"{_REMEDIES[type(result)]}, which reaches further",
            stacklevel=1,
        )


def _radius(result: Series | Eigenvector | Trajectory, where: dict[str, float]) -> float:
    """That of the rate of each mode concerned: its eigenvector is singular where the rate is."""
    if isinstance(result, Trajectory):
        modes: Sequence[Any] = range(1, result.cumulant + 2)
    else:
        modes = [round(where.pop(names.name_of(str(result.mode)), result.mode))]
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
