"""The converged means of a system that does not close: the degree rises until two agree."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.numeric.accuracy import TINY, UNDERFLOW, Goal, Shortfall, ratio_error
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.matrices.krylov import UnresolvedError
from symcum.numeric.matrices.work import ExhaustedError, Work
from symcum.numeric.systems.bases.space import Basis, Space
from symcum.numeric.systems.degrees import DegreeSearch, likely_degree
from symcum.numeric.systems.diffusion import Polynomial, SystemDiffusion, unknowns
from symcum.numeric.systems.equations import Dynamics
from symcum.numeric.systems.evolution import DegreeMeans, Evolution
from symcum.numeric.systems.long_run import LongRun
from symcum.numeric.systems.problem import no_single_equilibrium
from symcum.numeric.systems.relative import RelativeEvolution
from symcum.numeric.systems.second_start import probes_gap, spread_states

_NOISY = 3  # degrees in a row that differ by little but rounding, after which more are no use
_ZERO = 1e-10  # of a numerator's magnitude. If it and its error are less, it is given as 0
_COFACTORS = 8  # that are watched

_RESOLUTION = "weaker selection, fewer variables or earlier times would help; or use simulate"
_CONSERVED = (
    "a frequency or a sum of them never changes, so there is a limit for each of its values; ask "
    "for a late finite time"
)
_ROUNDING = "the slowest rate is lost in rounding; earlier times, or less extreme rates, would help"


def converged_means(
    space: Space, goal: Goal, work: Work, long_run: type[LongRun] = LongRun
) -> tuple[Floats, Floats]:
    """Find the means, a row for each time, and their errors."""
    problem, count = space.problem, len(space.problem.statistics)
    stages = [(epoch.diffusion, epoch.horizon) for epoch in problem.epochs]
    if isinstance(problem.start, SystemDiffusion):
        stages.append((problem.start, math.inf))
    if any(time == math.inf and space.marginal(each).conserves for each, time in stages):
        if isinstance(problem.start, SystemDiffusion) and problem.start.conserves:
            raise no_single_equilibrium()
        raise Shortfall(math.inf, _CONSERVED)
    likely = max(likely_degree(space.marginal(each), time) for each, time in stages)
    least = max(2, *map(space.degree_of, problem.statistics))
    search = DegreeSearch(space, least, likely, goal.tolerance, work)

    watched = [*problem.statistics, *watched_polynomials(space)]
    sizes = sizes_of(space, watched)
    terms = [*map(space.terms, watched)]
    dynamics = {each: Dynamics(space, each) for each in {*problem.diffusions}}
    epochs = [ScheduledEpoch(dynamics[each], span, times) for each, span, times in problem.epochs]
    origin = (
        dynamics[problem.start] if isinstance(problem.start, SystemDiffusion) else problem.start
    )
    if isinstance(origin, Dynamics) and len(origin.faces) > 1:
        raise no_single_equilibrium()
    exact = np.array([*map(float, problem.starting_means())])

    def at_degree(degree: int) -> DegreeMeans | None:
        basis = Basis(space, degree)
        kind = RelativeEvolution if goal.ratios else Evolution
        evolution = kind(basis, basis.rows(terms) / sizes[:, None], goal.tolerance, long_run, work)
        try:
            if isinstance(origin, Dynamics):
                evolution.start_at_equilibrium(origin)
            else:
                evolution.start_at(origin)
            for epoch in epochs:
                evolution.follow(epoch)
        except UnresolvedError:
            return None
        found = evolution.result()
        if len(exact) and goal.ratios:
            found.means[0, :count] = exact / sizes[:count]
            found.errors[0, :count] = 2 * np.spacing(abs(found.means[0, :count]))
        return found

    previous, best, noisy = None, math.inf, 0
    with suppress(ExhaustedError):
        for degree in search:
            found = at_degree(degree)
            if found and previous:
                judged = _judged(found, previous, sizes[: count * goal.ratios], search)
                best = min(best, judged.met) if work.repeatable else best
                if judged.met <= goal.tolerance:
                    means, errors = (x[:, :count] * sizes[:count] for x in judged[:2])
                    if len(exact):  # so that a D that starts at 0 is not shown as 1e-18
                        means[0] = exact
                    return means, errors
                noisy = noisy + 1 if judged.noise > goal.tolerance / (1 + goal.ratios) else 0
                if noisy == _NOISY:
                    raise Shortfall(best, TINY if goal.ratios else _ROUNDING)
            else:
                search.forget()
            previous = found
    raise Shortfall(best, _RESOLUTION)


class _Judged(NamedTuple):
    """Some means and their errors, the tolerance that they meet, and the rounding if it rules."""

    means: Floats
    errors: Floats
    met: float
    noise: float


def _judged(
    found: DegreeMeans, previous: DegreeMeans, sizes: Floats, search: DegreeSearch
) -> _Judged:
    """Compare two degrees. The first means, whose `sizes` are given, are the parts of ratios."""
    parts = len(sizes)
    differences, units = abs(found.means - previous.means), np.ones_like(found.means)
    doubts = search.margin * differences + found.errors
    zero = (abs(found.means) <= doubts) & (doubts <= _ZERO * found.magnitudes + 2 * UNDERFLOW)
    zero[:, parts:] = False
    if parts:  # A divisor is 0 only if nothing feeds it, and a 0 above it needs a small error too.
        divisor = abs(found.means[:, [parts - 1]]) * sizes[-1]
        zero[:, :parts] &= (doubts[:, :parts] * sizes <= search.tolerance / 2 * divisor) | (
            doubts[:, :parts] <= 2 * UNDERFLOW
        )
    units[:, :parts] = np.where(zero, math.inf, abs(found.means) + UNDERFLOW)[:, :parts]
    gaps, roundings = (differences / units).max(axis=1), (found.errors / units)[:, : parts or None]
    errors = search.error(gaps)[:, None] + roundings
    met = max(
        ratio_error(errors) if parts else errors.max(), probes_gap(found.probes, previous.probes)
    )
    own = slice(parts or None)
    return _Judged(
        np.where(zero, 0, found.means),
        np.where(zero[:, own], 2 * doubts[:, own], errors * units[:, own]),
        met if met >= 0 else math.inf,
        roundings.max() if roundings.max() > gaps.max() / 20 else 0,
    )


def watched_polynomials(space: Space) -> list[Polynomial]:
    """List the low moments on which two degrees must agree: one statistic could by accident."""
    x = unknowns(len(space.problem.coordinates.variables))[: sum(space.pools)]
    squares = (a * b for a, b in combinations_with_replacement(x, 2))
    return [*x, *squares, *space.cofactors[-_COFACTORS - 1 : -1]]


def sizes_of(space: Space, statistics: Sequence[Polynomial]) -> Floats:
    """Find about the largest size of each. A small one is held to only two further digits."""
    states = [*map(space.state_at, spread_states(space.problem.coordinates.pools))]
    return np.array([max(0.01, *(abs(float(f(*x))) for x in states)) for f in statistics])
