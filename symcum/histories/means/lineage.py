"""A history that is one line of descent. Under selection it can take orthogonal polynomials.

They reach further than moments do, above all with dominance. At constant sizes the history is a
list of epochs, which `solve` takes anyway. Otherwise only the basis is borrowed from that solver.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import sympy as sp
from flint import fmpq
from scipy import sparse

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.histories.means.convergence import Truncations
from symcum.histories.means.evolution import PeriodEvolution, SingularError, observed, with_errors
from symcum.histories.means.family import MatrixFamily
from symcum.histories.means.passage import PosedPeriod, changing_size
from symcum.models.systems.demes import resized
from symcum.numeric.accuracy import Goal
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.matrices.krylov import UnresolvedError
from symcum.numeric.matrices.work import ExhaustedError, Work
from symcum.numeric.one_locus.diffusion import EPSILON
from symcum.numeric.parametrised import parametrised_system
from symcum.numeric.systems.bases.space import Basis, Space, rising_variables
from symcum.numeric.systems.convergence import watched_polynomials
from symcum.numeric.systems.degrees import likely_degree
from symcum.numeric.systems.diffusion import Polynomial, SystemDiffusion
from symcum.numeric.systems.equations import BasisEquations, Dynamics
from symcum.numeric.systems.long_run import LongRun
from symcum.numeric.systems.methods import Method, methods_for
from symcum.numeric.systems.problem import Problem
from symcum.numeric.systems.reduction import reduced

_SIZE = "relative size"  # no parameter can have this name
_FIRST = 0.6  # of the likely degree, for several variables, whose higher degrees cost far more


def is_one_line(stages: Sequence[PosedPeriod]) -> bool:
    periods = (stage.period for stage in stages)
    return all(len(x.demes) == 1 and not x.frozen and x.start != x.end for x in periods)


def methods_for_line(
    stages: Sequence[PosedPeriod], statistics: Sequence[Polynomial], goal: Goal, work: Work
) -> Iterator[Method]:
    """The methods for such a history, given statistics in the variables of one deme."""
    while not stages[-1].times:
        stages = stages[:-1]
    ((system, values),) = stages[0].models.values()
    coordinates = parametrised_system(system).coordinates_at(values)
    problem = Problem(coordinates, _diffusion(stages[0]), [*map(_epoch, stages[1:])], statistics)
    if all(epoch.is_constant for stage in stages for epoch in stage.period.demes.values()):
        return _at_constant_sizes(problem, len(stages[0].times), goal, work)
    return iter([partial(_ChangingLine(problem, stages, work).means, goal)])


def _at_constant_sizes(problem: Problem, early: int, goal: Goal, work: Work) -> Iterator[Method]:
    """One row serves for all the `early` times, at which the root is at its equilibrium."""
    epochs = [ScheduledEpoch(problem.diffusions[0], 1.0, np.zeros(1))] * bool(early)
    epochs += problem.epochs
    problem = problem._replace(epochs=[*epochs[:-1], epochs[-1]._replace(duration=None)])

    def at_each_time(method: Method) -> tuple[Floats, Floats] | None:
        if (found := method()) is None:
            return None
        rows = np.maximum(np.arange(1 - max(early, 1), len(found[0])), 0)
        return found[0][rows], found[1][rows]

    for method in methods_for(reduced(problem), goal, goal.tolerance, work):
        yield partial(at_each_time, method)


class _ChangingLine:
    """A matrix is linear in 1/size, so it is found at a period's largest size and at half that."""

    def __init__(self, problem: Problem, stages: Sequence[PosedPeriod], work: Work) -> None:
        halved = [_epoch(stage, fmpq(1, 2)) for stage in stages[1:]]
        problem = reduced(problem._replace(epochs=[*problem.epochs, *halved]))
        split = Space.split(problem, rising_variables([*{*problem.diffusions}]))
        self._space, self._stages, self._work = split or Space.whole(problem), stages, work

    def means(self, goal: Goal) -> tuple[Floats, Floats]:
        space, problem = self._space, self._space.problem
        horizons = [math.inf, *(epoch.horizon for epoch in problem.epochs)]
        likely = max(map(likely_degree, map(space.marginal, problem.diffusions), horizons))
        least = max(
            2,
            int(likely * (1 if space.pools == (1,) else _FIRST)),
            *map(space.degree_of, problem.statistics),
        )
        at_degree, count = partial(self._at, goal), len(problem.statistics)
        return Truncations(at_degree, least, count, goal, self._work).converged(likely)

    def _at(self, goal: Goal, degree: int) -> tuple[Floats, bool]:
        space, work, (first, *later) = self._space, self._work, self._stages
        if space.size(degree) > limits.SYSTEM_BASIS:
            raise ExhaustedError
        basis = Basis(space, degree)
        watched = [*space.problem.statistics, *watched_polynomials(space)]
        rows = basis.rows([*map(space.terms, watched)])
        root, *others = (
            BasisEquations(basis, Dynamics(space, x), work) for x in space.problem.diffusions
        )
        state = _equilibrium(root)
        found = [observed(rows, state)] * len(first.times)
        for stage, whole, half in zip(later, others, others[len(later) :], strict=False):
            period, sampling = stage.period, half.matrix - whole.matrix
            (epoch,) = period.demes.values()
            sizes = [] if epoch.is_constant else [changing_size(epoch, period)]
            weights = np.array([[1, 0], [0, float(_largest(stage))]] if sizes else [[1.0, 1.0]])
            interleaved = sparse.hstack([whole.matrix - sampling, sampling]).reshape(-1, basis.size)
            family = MatrixFamily(interleaved.tocoo(), np.arange(basis.size))
            evolution = PeriodEvolution(family, weights, sizes, work)
            states = stage.states(evolution, state, goal.tolerance)
            found += (observed(rows, next(states)) for _ in stage.times)
            state = state if stage is later[-1] else next(states)
        table = np.stack(found, axis=1)
        table[2, :, len(space.problem.statistics) :] += 1  # the others need only absolute accuracy
        return table, False


def _equilibrium(equations: BasisEquations) -> Floats:
    """The state of a root, with its errors."""
    if len(equations.dynamics.faces) > 1:
        raise SingularError
    equations.balance()
    try:
        long_run = LongRun(equations)
    except UnresolvedError:
        raise ExhaustedError from None
    means = long_run.limit(np.empty(0))
    state = np.column_stack([means, *long_run.roundings(means)])
    return with_errors(state, EPSILON * equations.magnitudes(abs(means), 0))


def _largest(stage: PosedPeriod) -> fmpq:
    (epoch,) = stage.period.demes.values()
    return max(epoch.start_size, epoch.end_size)


def _diffusion(stage: PosedPeriod, share: fmpq | int = 1) -> SystemDiffusion:
    """The diffusion at a share of the deme's largest size."""
    ((system, values),) = stage.models.values()
    sized = parametrised_system(resized(system, sp.Symbol(_SIZE)))
    return sized.at({**values, _SIZE: share * _largest(stage)})


def _epoch(stage: PosedPeriod, share: fmpq | int = 1) -> ScheduledEpoch[SystemDiffusion]:
    start, end = stage.period.start, stage.period.end
    assert start is not None
    times = np.array([float(start - time) for time in stage.times])
    return ScheduledEpoch(_diffusion(stage, share), float(start - end), times)
