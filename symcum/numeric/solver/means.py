"""`solve` for the means of statistics, of a System or of a Model."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache, partial

import sympy as sp
from flint import fmpq

from symcum.algebra.names import name_of
from symcum.errors import InputError
from symcum.models.systems import states
from symcum.models.systems.statistics import statistic, statistics
from symcum.models.systems.system import AnyModel
from symcum.numeric.parameter_grid import ParameterValues
from symcum.numeric.parametrised import Parametrised, parametrised_system
from symcum.numeric.solver.request import Request
from symcum.numeric.systems.diffusion import State
from symcum.numeric.systems.methods import means_of
from symcum.numeric.systems.problem import Problem, Start
from symcum.numeric.systems.solution import SystemSolution


def solve_for_means(
    request: Request, of: object, over: object, tolerance: float | None
) -> SystemSolution:
    systems = {model: parametrised_system(model) for model in request.models}
    first = systems[request.history[0]]
    system, given = first.system, request.start
    wanted = system.variables if of is None else statistics(of, system)
    divisor = None if over is None else statistic(over, system, "over")
    polynomials = Parametrised([*wanted, *([] if divisor is None else [divisor])], system.variables)

    # The start is read once, unless the frequencies behind the variables depend on parameters.
    moving = [s for s in system.parameters if any(f.has(s) for pool in system.pools for f in pool)]

    @cache
    def frequencies(*values: fmpq) -> State:
        """Find the frequencies of the start, which is refused if it is impossible."""
        assert isinstance(given, dict)
        rule = {s: sp.Rational(x.p, x.q) for s, x in zip(moving, values, strict=True)}
        pools = states.frequencies_at(given, system.subs(rule) if rule else system)
        return _exact(x for pool in pools for x in pool[:-1])

    def pose(point: ParameterValues) -> Problem:
        coordinates = first.coordinates_at(point)
        if any(each.coordinates_at(point) != coordinates for each in systems.values()):
            raise InputError(
                "the epochs, and any system that is the start, must have the same pools of "
                "the same frequencies, in the same order"
            )
        at = {model: each.at(point) for model, each in systems.items()}
        start: Start
        if isinstance(given, AnyModel):
            start = at[given]
        elif isinstance(given, dict):
            state = frequencies(*(point[name_of(s)] for s in moving))
            start = [(tuple(x(*state) for x in coordinates.variables), fmpq(1))]
        else:
            start = [((x,), weight) for x, weight in map(_exact, given)]
        epochs = request.by_epoch.epochs([at[model] for model in request.history])
        return Problem(coordinates, start, epochs, polynomials.at(point))

    solve = partial(means_of, tolerance=tolerance, ratios=divisor is not None)
    means, errors = request.answers(len(wanted), pose, solve)
    return SystemSolution(
        request.model, request.times, wanted, given, request.grid, means, errors, divisor, tolerance
    )


def _exact(values: Iterable[Fraction]) -> State:
    return tuple(fmpq(x.numerator, x.denominator) for x in values)
