"""`solve` for statistics: at each point of the grid, the method that suits the system there."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np
import sympy as sp
from flint import fmpq

from symcum import limits, progress
from symcum.algebra.array_types import Floats
from symcum.algebra.names import name_of
from symcum.errors import ConvergenceError, InputError
from symcum.models import arguments
from symcum.models.arguments import Epochs, Mixture, SystemEpochs
from symcum.models.arrays import broadcast_shape
from symcum.models.systems import states
from symcum.models.systems.statistics import statistics
from symcum.models.systems.system import AnyModel, System, as_system
from symcum.numeric.epochs import Schedule
from symcum.numeric.matrices.work import ExhaustedError, Work
from symcum.numeric.parameter_grid import (
    ParameterValues,
    common_grid,
    grid_points,
    naming,
    tracked,
)
from symcum.numeric.solver.one_variable import of_one_variable, one_variable_means
from symcum.numeric.systems.closed import closed_means
from symcum.numeric.systems.convergence import TOLERANCE, converged_means
from symcum.numeric.systems.diffusion import Polynomial, Problem, State, SystemDiffusion
from symcum.numeric.systems.faces import require_possible
from symcum.numeric.systems.parametrised import Parametrised, parametrised
from symcum.numeric.systems.solution import SystemSolution


def solve_for_means(
    model: object,
    epochs: Epochs | SystemEpochs,
    times: Floats,
    of: object,
    initial: object,
    parameters: object,
) -> SystemSolution:
    request = _Request(epochs, times, of, initial)
    grid = common_grid((s for each in request.models for s in each.parameters), parameters)
    shape = (*broadcast_shape(grid), len(times), len(request.statistics))
    limits.whole("the count of numbers asked for", math.prod(shape), 0, limits.NUMBERS)
    for point in grid_points(grid):  # refuse a bad point before any long work
        with naming(point):
            request.require_possible(point)
    means, errors = np.empty((2, math.prod(shape[:-2]), *shape[-2:]))
    for i, point in enumerate(tracked(grid, "Solving")):
        with naming(point):
            means[i], errors[i] = request.means(point)
    return SystemSolution(
        model=model if isinstance(model, AnyModel) else epochs,
        times=times,
        statistics=request.statistics,
        initial=request.start,
        parameters=grid,
        means=means.reshape(shape),
        error=errors.reshape(shape),
    )


class _Request:
    """What was asked for, ready to be given many values of the parameters."""

    def __init__(
        self, epochs: Epochs | SystemEpochs, times: Floats, of: object, initial: object
    ) -> None:
        self._history: list[AnyModel] = [each for _, each in epochs]
        self._schedule = Schedule([duration for duration, _ in epochs], times)
        self.start = _start(initial, self._history[0])
        origin = [self.start] if isinstance(self.start, AnyModel) else []
        self.models = {each: parametrised(each) for each in [*self._history, *origin]}
        self._first = self.models[self._history[0]]
        system = self._first.system
        self.statistics = system.variables if of is None else statistics(of, system)
        self._statistics = Parametrised(self.statistics, system.variables)

    def require_possible(self, point: ParameterValues) -> None:
        frequencies = self._first.frequencies.at(point)
        for model, each in self.models.items():
            if (each.pools, each.frequencies.at(point)) != (self._first.pools, frequencies):
                raise InputError(
                    "the epochs, and any system that is the start, must have the same pools of "
                    "the same frequencies, in the same order"
                )
            diffusion = each.in_frequencies(point)
            if isinstance(model, System):
                require_possible(model, diffusion)
            if len(frequencies) == 1:
                of_one_variable(diffusion)
        self._statistics.at(point)
        if isinstance(self.start, dict):
            self._frequencies(self.start, point)

    def means(self, point: ParameterValues) -> tuple[Floats, Floats]:
        """A row for each time, in the order given; and the errors."""
        with progress.bar("Solving", None) as advance:
            try:
                means, errors = self._means(point, Work(advance))
            except OverflowError:
                means = errors = np.array([math.inf])
        if not np.isfinite(means + errors).all():
            raise ConvergenceError("a rate or a statistic is past the range of floats; rescale it")
        return means[self._schedule.order], errors[self._schedule.order]

    def _means(self, point: ParameterValues, work: Work) -> tuple[Floats, Floats]:
        with suppress(ExhaustedError):
            closed = closed_means(self._in_variables(point), work)
            # Where the closed form has cancelled too much, a basis may do better.
            if closed and (closed[1] <= TOLERANCE * np.maximum(abs(closed[0]), 1)).all():
                return closed
        problem = self._in_frequencies(point)
        if self._first.pools == (1,):
            return one_variable_means(problem)
        return converged_means(self._first.pools, problem, work)

    def _in_variables(self, point: ParameterValues) -> Problem:
        at = {model: each.in_variables(point) for model, each in self.models.items()}
        state = [*self.start.values()] if isinstance(self.start, dict) else []
        return self._problem(at, state, self._statistics.at(point))

    def _in_frequencies(self, point: ParameterValues) -> Problem:
        at = {model: each.in_frequencies(point) for model, each in self.models.items()}
        state = self._frequencies(self.start, point) if isinstance(self.start, dict) else []
        variables = self._first.variables.at(point)
        return self._problem(at, state, [f.compose(*variables) for f in self._statistics.at(point)])

    def _problem(
        self, at: dict[AnyModel, SystemDiffusion], state: list[Fraction], wanted: list[Polynomial]
    ) -> Problem:
        epochs = self._schedule.epochs([at[model] for model in self._history])
        if isinstance(self.start, AnyModel):
            return Problem(at[self.start], epochs, wanted)
        if isinstance(self.start, dict):
            return Problem([(_exact(state), fmpq(1))], epochs, wanted)
        return Problem([((x,), w) for x, w in map(_exact, self.start)], epochs, wanted)

    def _frequencies(self, start: dict[str, Fraction], point: ParameterValues) -> list[Fraction]:
        """Those of a start, which is refused if it is impossible."""
        system = self._first.system
        if any(f.has(*system.parameters) for pool in system.pools for f in pool):
            values = {name: point[name] for name in map(name_of, system.parameters)}
            system = system.subs({name: sp.Rational(x.p, x.q) for name, x in values.items()})
        return [x for pool in states.frequencies_at(start, system) for x in pool[:-1]]


def _start(initial: object, first: AnyModel) -> dict[str, Fraction] | AnyModel | Mixture:
    if isinstance(initial, AnyModel):
        arguments.alike(initial, "initial", first, "the model")
        return initial
    if isinstance(first, System):
        return states.start(initial, first)
    if isinstance(initial, dict) and any(str(key) == "p" for key in initial):
        initial = states.start(initial, as_system(first))["p"]
    return arguments.mixture(initial)


def _exact(values: Sequence[Fraction]) -> State:
    return tuple(fmpq(x.numerator, x.denominator) for x in values)
