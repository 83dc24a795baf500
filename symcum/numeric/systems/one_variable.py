"""The means of polynomials in one frequency, by the solver for one locus, which reaches further."""

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_poly

from symcum.algebra.array_types import Floats
from symcum.numeric.accuracy import ONE_LOCUS, TINY, Goal
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.one_locus.chebyshev.basis import values_at
from symcum.numeric.one_locus.diffusion import Diffusion, P, Q
from symcum.numeric.one_locus.expectations import converged_expectations
from symcum.numeric.one_locus.measure import Measure
from symcum.numeric.systems.diffusion import Polynomial, SystemDiffusion
from symcum.numeric.systems.problem import Problem


def of_one_variable(diffusion: SystemDiffusion) -> Diffusion:
    return Diffusion(univariate(diffusion.drift[0]), univariate(diffusion.covariance[0][0]))


def one_variable_means(
    problem: Problem, goal: Goal, tolerance: float | None
) -> tuple[Floats, Floats]:
    """Find the means, a row for each time, and their errors."""
    # p and p q are followed too: one statistic alone can agree at sizes that are too small.
    polynomials = [*map(univariate, problem.statistics), P, P * Q]
    width = max(f.degree() for f in polynomials) + 2
    rows = np.array([_coefficients(f, width) for f in polynomials])
    angles = np.linspace(0, np.pi / 2, 8 * width)
    sizes = abs(rows @ values_at(np.sin(angles) ** 2, np.cos(angles) ** 2, width)).max(axis=1)
    sizes[sizes == 0], sizes[-1] = 1, 1
    start = problem.start
    means, errors = converged_expectations(
        of_one_variable(start)
        if isinstance(start, SystemDiffusion)
        else Measure.of((x, float(weight)) for (x,), weight in start),
        [ScheduledEpoch(of_one_variable(d), duration, t) for d, duration, t in problem.epochs],
        rows / sizes[:, None],
        min(goal.tolerance, ONE_LOCUS) if goal.ratios else tolerance or ONE_LOCUS,
    )
    means, errors = (means * sizes)[:, :-2], np.outer(errors, sizes[:-2])
    goal.require(means, errors, sizes[:-2], TINY)
    return means, errors


def univariate(f: Polynomial) -> fmpq_poly:
    return fmpq_poly([f[(n,)] for n in range(f.total_degree() + 1)])


def _coefficients(f: fmpq_poly, width: int) -> list[float]:
    """Write a polynomial as a sum of 1, p and each p q U_j(1 - 2p)."""
    ends = [f(0), f(1) - f(0)]
    rest, inner = (f - fmpq_poly(ends)) // (P * Q), list[fmpq]()
    for j in reversed(range(width - 2)):
        chebyshev = fmpq_poly(fmpz_poly.chebyshev_u(j))(Q - P)
        inner.insert(0, rest[j] / chebyshev[j])
        rest -= inner[0] * chebyshev
    return [*map(float, ends + inner)]
