"""The converged means of a system that does not close: the degree rises until two agree."""

import math
from contextlib import suppress
from itertools import combinations_with_replacement

import numpy as np

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.errors import ConvergenceError
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.matrices.krylov import UnresolvedError
from symcum.numeric.matrices.work import ExhaustedError, Work
from symcum.numeric.systems.bases import shares
from symcum.numeric.systems.bases.products import basis_of, degree_of, size_of
from symcum.numeric.systems.basis_equations import Dynamics
from symcum.numeric.systems.degrees import DegreeSearch
from symcum.numeric.systems.diffusion import (
    Polynomial,
    Pools,
    SystemDiffusion,
    unknowns,
)
from symcum.numeric.systems.evolution import DegreeMeans, Evolution
from symcum.numeric.systems.problem import Problem, no_single_equilibrium
from symcum.numeric.systems.second_start import spread_states

TOLERANCE = 1e-8
_PROBES = 1e-4  # blind levels differ by far more, and converged ones by far less
_NOISY = 3  # levels in a row that differ by little but rounding, after which more are no use
_SUDDEN = 300  # a difference that falls by more than this in one step may be small by accident

_RESOLUTION = "weaker selection, fewer variables or earlier times would help; or use simulate"
_ROUNDING = "the slowest rate is lost in rounding; earlier times, or less extreme rates, would help"
_VARIABLES = "use fewer variables, or statistics of a lower degree; or use simulate"


def converged_means(pools: Pools, problem: Problem, work: Work) -> tuple[Floats, Floats]:
    """The means, a row for each time, and their errors. The problem is in the frequencies."""
    least = max(2, *(degree_of(pools, f) for f in problem.statistics))
    if size_of(pools, least + 2) > limits.SYSTEM_BASIS:
        raise _out_of_reach(math.inf, _VARIABLES)
    # All means and second moments are watched: one statistic alone can agree by accident.
    x = unknowns(sum(pools))
    watched = [*problem.statistics, *x, *(a * b for a, b in combinations_with_replacement(x, 2))]
    sizes = np.array([_size(pools, f) for f in watched])
    terms = [shares.multiplication(pools, f) for f in watched]
    epochs = [
        ScheduledEpoch(Dynamics(pools, epoch.diffusion), epoch.duration, epoch.times)
        for epoch in problem.epochs
    ]
    start = problem.start
    origin = Dynamics(pools, start) if isinstance(start, SystemDiffusion) else start
    if isinstance(origin, Dynamics) and len(origin.faces) > 1:
        raise no_single_equilibrium()

    def at_degree(degree: int) -> DegreeMeans | None:
        basis = basis_of(pools, degree)
        evolution = Evolution(basis, basis.rows(terms) / sizes[:, None], work)
        try:
            if isinstance(origin, Dynamics):
                evolution.start_at_equilibrium(origin)
            else:
                evolution.start_at(origin)
            for epoch in epochs:
                evolution.follow(epoch)
        except UnresolvedError:
            return None
        return evolution.level()

    search, count = (
        DegreeSearch(pools, least, _likely_degree(problem), work),
        len(problem.statistics),
    )
    previous, before, worst, noisy = None, None, math.inf, 0
    with suppress(ExhaustedError):
        for degree in search:
            level, gaps = at_degree(degree), None
            if level and previous:
                gaps = abs(level.means - previous.means).max(axis=1)
                earlier = _SUDDEN**2 * gaps if before is None else before
                error = np.maximum(search.margin * gaps, earlier / _SUDDEN) + level.errors
                worst = error.max() if _probes_agree(level, previous) else math.inf
                if worst <= TOLERANCE:
                    means = _with_exact_start(level.means[:, :count] * sizes[:count], problem)
                    return means, np.outer(error, sizes[:count])
                rounding = level.errors.max()
                noisy = noisy + 1 if rounding > max(TOLERANCE, gaps.max() / 20) else 0
                if noisy == _NOISY:
                    raise _out_of_reach(error.max(), _ROUNDING)
                search.record(gaps.max() / TOLERANCE)
            previous, before = level, gaps
    raise _out_of_reach(worst, _RESOLUTION)


def _with_exact_start(means: Floats, problem: Problem) -> Floats:
    """So that a D that starts at 0 is not shown as 1e-18."""
    if 0 in problem.epochs[0].times and not isinstance(start := problem.start, SystemDiffusion):
        means[0] = [float(sum(w * f(*x) for x, w in start)) for f in problem.statistics]
    return means


def _size(pools: Pools, statistic: Polynomial) -> float:
    """About its largest absolute value. A small one is not held to more than two further digits."""
    return max(0.01, *(abs(float(statistic(*state))) for state in spread_states(pools)))


def _probes_agree(level: DegreeMeans, previous: DegreeMeans) -> bool:
    """A level that has settled stops early, so the two may differ in their last checkpoints."""
    shared = level.probes.keys() & previous.probes.keys()
    settled = {key for key in level.probes if key[1] == math.inf}
    return settled <= shared and all(
        abs(level.probes[key] - previous.probes[key]).max() <= _PROBES for key in shared
    )


def _likely_degree(problem: Problem) -> int:
    """A little less than selection is likely to need."""
    needed = 0.0
    stages = [(epoch.diffusion, epoch.horizon) for epoch in problem.epochs]
    if isinstance(problem.start, SystemDiffusion):
        stages.append((problem.start, math.inf))
    for diffusion, horizon in stages:
        for i, x in enumerate(unknowns(len(diffusion.drift))):
            selection = abs(float(diffusion.drift[i][(x * x).monoms()[0]]))
            noise = diffusion.sampling(i)
            if selection and noise:
                layer = 3.5 * math.sqrt(selection / noise)
                needed = max(needed, min(layer, 2 * selection * horizon))
    return int(min(needed, limits.SYSTEM_BASIS)) + 4


def _out_of_reach(error: float, advice: str) -> ConvergenceError:
    reached = f" (the error is still {error:.1g})" if error < 1 else ""
    return ConvergenceError(f"an accuracy of {TOLERANCE:g} is out of reach{reached}; {advice}")
