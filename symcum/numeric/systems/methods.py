"""The means of a system at one point of a grid, by the first method that meets the tolerance."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TypeAlias

import numpy as np

from symcum import progress
from symcum.algebra.array_types import Floats
from symcum.errors import ConvergenceError
from symcum.numeric import accuracy
from symcum.numeric.accuracy import Goal
from symcum.numeric.matrices.work import Work
from symcum.numeric.systems.bases.space import Space, rising_variables
from symcum.numeric.systems.closed import closed_means
from symcum.numeric.systems.convergence import converged_means
from symcum.numeric.systems.diffusion import SystemDiffusion
from symcum.numeric.systems.long_run import PreciseLongRun
from symcum.numeric.systems.one_variable import one_variable_means
from symcum.numeric.systems.problem import Problem
from symcum.numeric.systems.reduction import reduced

Method: TypeAlias = Callable[[], tuple[Floats, Floats] | None]  # it gives None if it does not apply


def means_of(problem: Problem, tolerance: float | None, ratios: bool) -> tuple[Floats, Floats]:
    """Find the means, a row for each time, and their errors.

    With `ratios`, the mean of the last statistic divides the others.
    """
    goal = Goal(tolerance or accuracy.SYSTEMS, ratios)
    if ratios and (start := problem.starting_means()) and not start[-1]:
        raise accuracy.no_divisor()
    return means_by(lambda work: methods_for(reduced(problem), goal, tolerance, work), goal)


def means_by(methods: Callable[[Work], Iterable[Method]], goal: Goal) -> tuple[Floats, Floats]:
    """The means or ratios from the first of some methods that meets a goal, and their errors."""
    with progress.bar("Solving", None) as advance:
        try:
            means, errors = accuracy.by_first_method(methods(Work(advance)), goal.tolerance)
        except OverflowError:
            means = errors = np.full((1, 2), math.inf)
    if goal.ratios:
        means, errors = accuracy.ratios(means, errors)
    if not np.isfinite(means + errors).all():
        raise ConvergenceError("a rate or a statistic is past the range of floats; rescale it")
    return means, errors


def methods_for(
    problem: Problem, goal: Goal, tolerance: float | None, work: Work
) -> Iterator[Method]:
    """List the methods from the cheapest. A later one may lose less to rounding."""
    yield partial(closed_means, problem, goal, work)
    if problem.coordinates.pools == (1,):
        yield partial(one_variable_means, problem.in_frequencies(), goal, tolerance)
        if not goal.ratios:  # only a tiny mean needs more than the solver for one locus gives
            return
    elif space := Space.split(problem, rising_variables([*{*problem.diffusions}])):
        yield partial(converged_means, space, goal, work)
        if work.done > work.MODEST:  # the whole space would take far longer still
            return
    yield partial(converged_means, whole := Space.whole(problem), goal, work)
    unending = isinstance(problem.start, SystemDiffusion) or problem.epochs[-1].horizon == math.inf
    if unending and max(whole.pools) == 1 and work.done < work.MODEST:
        yield partial(converged_means, whole, goal, work, PreciseLongRun)
