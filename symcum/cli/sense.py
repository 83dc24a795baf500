"""Refusing the values of --at at which a formula gives a number that means nothing."""

import itertools
from collections.abc import Iterable, Mapping
from typing import TypeVar

import numpy as np
import sympy as sp

from symcum.algebra import names
from symcum.algebra.array_types import Floats
from symcum.algebra.polynomials import symbols_of
from symcum.errors import InputError
from symcum.evaluation.margins import parameter_margins, state_margins
from symcum.evaluation.values import mesh
from symcum.exact.fixation.absorption import require_absorption
from symcum.exact.fixation.probability import FixationProbability
from symcum.exact.fixation.series import FixationSeries
from symcum.exact.long_run.fixed_point import FixedPoint
from symcum.exact.series.pade_approximant import PadeApproximant
from symcum.exact.series.selection_zero import selection_zero
from symcum.exact.series.series import Series
from symcum.exact.series.strong_selection import StrongSelectionSeries
from symcum.exact.series.trajectory import Trajectory
from symcum.exact.systems.expectation import Expectation, ExpectationSeries
from symcum.exact.systems.moment_equations import MomentEquations
from symcum.kernels.kernel import Kernel
from symcum.models import arguments
from symcum.models.model import Model, coefficients, p
from symcum.models.parameters import Name, substitution
from symcum.models.systems.system import AnyModel, System, as_system
from symcum.output.text import text_of

Ordered = TypeVar("Ordered", float, tuple[float, ...])

_SAMPLES = 12  # of a long list of values of another parameter
_ROUNDING = 1e-15  # by which floats, such as 0.1 and 0.9, may miss a boundary that they are on
_HUGE = 1e15  # stands for inf where only a sign is wanted


def require_sense(result: object, points: Mapping[str, Floats]) -> None:
    if isinstance(result, list | tuple):
        for item in result:
            require_sense(item, points)
    if isinstance(result, PadeApproximant):
        require_sense(result.series, points)
    if isinstance(result, Series) and isinstance(result.model, Model):
        _require_whole("mode", result.mode, 1, points)
    if isinstance(result, StrongSelectionSeries):
        _require_whole("level", result.level, int(result.stable), points)
        _require_strong(result, points)
    if isinstance(result, Trajectory):
        if "t" in points:
            arguments.times(points["t"][points["t"].argmin()])
        _require_frequency(result.initial[0][0], points)
    if isinstance(result, FixationProbability | FixationSeries):
        _require_frequency(result.initial if isinstance(result, FixationSeries) else p, points)
        for where in _settings(points, result.model.parameters):
            require_absorption(result.model.subs(where))
    if isinstance(result, Expectation | ExpectationSeries | MomentEquations):
        _require_possible(state_margins(as_system(result.model), points), points)
    if isinstance(result, Expectation | ExpectationSeries):
        _require_diffusion(result.model, points)
    if isinstance(result, FixedPoint) and result.density is not None:
        _require_diffusion(result.model, points)


def _require_whole(what: str, index: object, least: int, points: Mapping[str, Floats]) -> None:
    name = names.name_of(str(index))
    if wrong := [k for k in points.get(name, ()) if k < least or not k.is_integer()]:
        raise InputError(f"the {what} {name} is a whole number from {least}, and not {wrong[0]:g}")


def _require_frequency(start: sp.Expr, points: Mapping[str, Floats]) -> None:
    if start.is_Symbol and (given := points.get(names.name_of(start))) is not None:
        arguments.mixture(given.min())
        arguments.mixture(given.max())


def _require_strong(series: StrongSelectionSeries, points: Mapping[str, Floats]) -> None:
    """The parameter is positive, and the zero is of the kind that the series was derived for."""
    x = series.parameter
    if wrong := [value for value in points.get(names.name_of(x), ()) if value <= 0]:
        raise InputError(
            f"the series is for a large positive {x}, and not {wrong[0]:g}; for selection the "
            f"other way, derive it with --set {x}=-{x}"
        )
    others = [symbol for symbol in series.model.parameters if symbol != x]
    for where in _settings(points, others):
        if len(where) == len(others):
            near = substitution(others, where, {})(series.near)
            if selection_zero(series.model.subs(where), x, near).stable != series.stable:
                at = ", ".join(f"{name} = {value:g}" for name, value in where.items())
                kind = "stable" if series.stable else "unstable"
                raise InputError(f"the series holds where its zero is {kind}, so not at {at}")


def _require_possible(margins: Iterable[sp.Expr], points: Mapping[str, Floats]) -> None:
    """Refuse any point of the grid at which one of `margins` is negative."""
    for margin in dict.fromkeys(margins):
        needed = [*map(names.name_of, symbols_of([margin]))]
        if not needed or not {*needed} <= {*points}:
            continue
        finite = mesh({name: points[name].clip(-_HUGE, _HUGE) for name in needed})
        values = np.asarray(Kernel(margin, arguments=needed)(*finite.values()))
        if values.min() < -_ROUNDING:
            worst = zip(needed, np.unravel_index(values.argmin(), values.shape), strict=True)
            where = ", ".join(f"{name} = {points[name][i]:g}" for name, i in worst)
            raise InputError(f"{where} is impossible, since {text_of(margin)} cannot be negative")


def _require_diffusion(model: AnyModel, points: Mapping[str, Floats]) -> None:
    if isinstance(model, System):
        _require_possible(parameter_margins(model), points)
        return
    for where in _settings(points, model.parameters):
        if not (numbered := model.subs(where)).parameters:
            arguments.diffusion(coefficients(numbered.drift), coefficients(numbered.variance))


def _settings(points: Mapping[str, Floats], symbols: Iterable[Name]) -> list[dict[str, float]]:
    """A few combinations of the finite values of `symbols`, from the least to the greatest."""
    lists = {key: _spread(points[key]) for key in map(names.name_of, symbols) if key in points}
    combinations = itertools.islice(itertools.product(*lists.values()), 10_000)
    finite = (chosen for chosen in combinations if np.isfinite(chosen).all())
    return [dict(zip(lists, chosen, strict=True)) for chosen in _spread(finite)]


def _spread(values: Iterable[Ordered]) -> list[Ordered]:
    """Some values from the least to the greatest."""
    ordered = sorted(set(values))
    indices = np.linspace(0, len(ordered) - 1, min(len(ordered), _SAMPLES))
    return [ordered[round(index)] for index in indices]
