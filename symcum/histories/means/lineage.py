"""A history that is one line of descent at constant sizes, as the epochs that `solve` takes anyway.

Under selection the solvers for epochs reach further than the moments of a demography do.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Floats
from symcum.histories.means.passage import Stage
from symcum.models.systems.demes import resized
from symcum.numeric.accuracy import Goal
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.matrices.work import Work
from symcum.numeric.parametrised import parametrised_system
from symcum.numeric.systems.diffusion import Polynomial, SystemDiffusion
from symcum.numeric.systems.methods import Method, methods_for
from symcum.numeric.systems.problem import Problem
from symcum.numeric.systems.reduction import reduced

_SIZE = "relative size"  # no parameter can have this name


def is_one_line(stages: Sequence[Stage]) -> bool:
    return all(
        len(period.demes) == 1
        and not period.frozen
        and period.start != period.end
        and all(epoch.is_constant for epoch in period.demes.values())
        for period, _, _ in stages
    )


def methods_for_line(
    stages: Sequence[Stage], statistics: Sequence[Polynomial], goal: Goal, work: Work
) -> Iterator[Method]:
    """The methods for such a history, given statistics in the variables of one deme."""
    while not stages[-1].times:
        stages = stages[:-1]
    start, early = _diffusion(stages[0]), len(stages[0].times)
    epochs = [ScheduledEpoch(start, 1.0, np.zeros(1))] * bool(early)
    for stage in stages[1:]:
        begin, end = stage.period.start, stage.period.end
        assert begin is not None
        times = np.array([float(begin - time) for time in stage.times])
        epochs.append(ScheduledEpoch(_diffusion(stage), float(begin - end), times))
    epochs[-1] = epochs[-1]._replace(duration=None)
    ((system, values),) = stages[0].models.values()
    problem = Problem(parametrised_system(system).coordinates_at(values), start, epochs, statistics)

    def at_each_time(method: Method) -> tuple[Floats, Floats] | None:
        """One row serves for all the times at which the root is at its equilibrium."""
        if (found := method()) is None:
            return None
        rows = np.maximum(np.arange(1 - max(early, 1), len(found[0])), 0)
        return found[0][rows], found[1][rows]

    for method in methods_for(reduced(problem), goal, goal.tolerance, work):
        yield partial(at_each_time, method)


def _diffusion(stage: Stage) -> SystemDiffusion:
    ((system, values),), (epoch,) = stage.models.values(), stage.period.demes.values()
    sized = parametrised_system(resized(system, sp.Symbol(_SIZE)))
    return sized.at({**values, _SIZE: epoch.end_size})
