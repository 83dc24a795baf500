"""A result again, to a higher order, for judging a series that is too short to show its trend."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import TypeAlias

import sympy as sp

from symcum.algebra import names
from symcum.algebra.array_types import Floats
from symcum.algebra.polynomials import symbols_of
from symcum.errors import InputError, SymcumError
from symcum.exact.fixation.series import FixationSeries, fixation_series
from symcum.exact.series.eigenvalues import eigenvalue_series
from symcum.exact.series.eigenvectors import Eigenvector, eigenvector_series
from symcum.exact.series.series import Series, SeriesResult
from symcum.exact.series.trajectory import Trajectory, trajectory_series
from symcum.exact.systems.expectation import ExpectationSeries, expectation_series
from symcum.models import arguments
from symcum.models.parameters import substitution
from symcum.models.systems.system import AnyModel, System, as_system
from symcum.output.result import view

Expanded: TypeAlias = SeriesResult | Eigenvector | Trajectory

# A longer series adds some orders, and reaches at least what takes about a second with 0, 1 or more
# symbols in its coefficients.
_LONGER = 6, (20, 16, 10)
_LONGER_TRAJECTORY = 2, (8, 6, 4)
# For a system, what takes that long is measured in the monomials of degree up to the order.
_MONOMIALS = 170, 60, 30


def longer_series(result: Expanded, points: Mapping[str, Floats]) -> Expanded:
    """It is far quicker with numbers in, where they allow it."""
    starts = symbols_of(x for x, _ in result.initial) if isinstance(result, Trajectory) else ()
    single = {name: values[0] for name, values in points.items() if len(values) == 1}
    fixed = {
        symbol: single[name]
        for symbol in set(result.model.parameters) - {result.parameter, *starts}
        if (name := names.name_of(symbol)) in single
    }
    with suppress(SymcumError):
        longer = _again(result, fixed)
        if not _unknowns(longer, result, points):  # as there would be, had beta = 0 gone in
            return longer
    longer = _again(result, {})
    if unknown := _unknowns(longer, result, points):
        raise InputError(f"its next terms need a value for {names.listed(unknown)}")
    return longer


def _unknowns(longer: Expanded, result: Expanded, points: Mapping[str, Floats]) -> list[sp.Symbol]:
    new = (symbol for symbol in view(longer).arguments if symbol not in view(result).arguments)
    return [symbol for symbol in new if names.name_of(symbol) not in points]


def _again(result: Expanded, fixed: Mapping[sp.Symbol, float]) -> Expanded:
    model, x = result.model.subs(fixed), result.parameter
    put_in = substitution(result.model.parameters, fixed, {}, as_system(model).variables)
    if isinstance(result, ExpectationSeries):
        over = None if result.over is None else put_in(result.over)
        order = _order_of_system(result.order, as_system(model))
        return expectation_series(model, put_in(result.of), order, over=over, parameter=x)
    if isinstance(result, Series) and isinstance(model, System):
        order = _order_of_system(result.order, model)
        return eigenvalue_series(model, put_in(result.mode), order, parameter=x)
    model = arguments.model(model)
    if isinstance(result, Trajectory):
        start = result.initial[0][0] if len(result.initial) == 1 else dict(result.initial)
        order = _order(result.order, model, *_LONGER_TRAJECTORY)
        return trajectory_series(model, result.cumulant, order, initial=start, parameter=x)
    if isinstance(result, FixationSeries):
        order = _order(result.order, model, *_LONGER, result.initial)
        return fixation_series(
            model, order, quantity=result.quantity, initial=result.initial, parameter=x
        )
    if not isinstance(result, Series | Eigenvector):
        raise InputError("it is too short to show a trend")
    mode, order = result.mode, _order(result.order, model, *_LONGER, result.mode)
    if result.side is None:
        return eigenvalue_series(model, mode, order, parameter=x)
    count = len(result.components) if isinstance(result, Eigenvector) else result.component or 1
    vector = eigenvector_series(model, int(mode), order, count, side=result.side, parameter=x)
    return vector if isinstance(result, Eigenvector) else vector.components[-1]


def _order(own: int, model: AnyModel, further: int, least: tuple[int, ...], *more: object) -> int:
    symbols = symbols_of([*model.parameters, *map(sp.S, more)])
    return max(least[min(len(symbols), len(least)) - 1], own + further)


def _order_of_system(own: int, system: System) -> int:
    """Two orders more at least, since every other term may be 0."""
    most = _MONOMIALS[min(len(system.parameters), len(_MONOMIALS)) - 1]
    orders = range(_order(0, system, *_LONGER) + 1)
    return max(own + 2, *(n for n in orders if math.comb(n + len(system.variables), n) <= most))
