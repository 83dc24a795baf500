"""The means of a system at one point of a grid, by the first method that suits it."""

import math
from contextlib import suppress

import numpy as np

from symcum import progress
from symcum.algebra.array_types import Floats
from symcum.errors import ConvergenceError
from symcum.numeric.matrices.work import ExhaustedError, Work
from symcum.numeric.systems.closed import closed_means
from symcum.numeric.systems.convergence import TOLERANCE, converged_means
from symcum.numeric.systems.one_variable import one_variable_means
from symcum.numeric.systems.problem import Problem


def means_of(problem: Problem) -> tuple[Floats, Floats]:
    """Find the means, a row for each time, and their errors."""
    with progress.bar("Solving", None) as advance:
        try:
            means, errors = _means(problem, Work(advance))
        except OverflowError:
            means = errors = np.array([math.inf])
    if not np.isfinite(means + errors).all():
        raise ConvergenceError("a rate or a statistic is past the range of floats; rescale it")
    return means, errors


def _means(problem: Problem, work: Work) -> tuple[Floats, Floats]:
    with suppress(ExhaustedError):
        closed = closed_means(problem, work)
        # Where the closed form has cancelled too much, a basis may do better.
        if closed and (closed[1] <= TOLERANCE * np.maximum(abs(closed[0]), 1)).all():
            return closed
    problem = problem.in_frequencies()
    if problem.coordinates.pools == (1,):
        return one_variable_means(problem)
    return converged_means(problem.coordinates.pools, problem, work)
