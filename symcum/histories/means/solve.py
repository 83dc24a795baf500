"""`solve` under a demography."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain

import numpy as np
import sympy as sp
from flint import fmpq

from symcum.algebra.array_types import Floats
from symcum.algebra.decimals import decimal
from symcum.algebra.names import name_of
from symcum.algebra.polynomials import symbols_of, to_rational
from symcum.errors import InputError
from symcum.histories.means.convergence import Truncations
from symcum.histories.means.lineage import is_one_line, methods_for_line
from symcum.histories.means.operators import variables_of
from symcum.histories.means.passage import Passage, PosedPeriod
from symcum.histories.means.selection import Alleles, is_genic, tendencies, trusted_degree, turned
from symcum.models import arguments
from symcum.models.demography.demography import DemographyLike
from symcum.models.demography.history import History, time_unit
from symcum.models.demography.scenario import Scenario
from symcum.models.systems.demes import in_deme
from symcum.models.systems.system import System
from symcum.numeric import accuracy
from symcum.numeric.accuracy import Goal
from symcum.numeric.matrices.work import Work
from symcum.numeric.parameter_grid import ParameterValues, answers_on_grid
from symcum.numeric.parametrised import Parametrised
from symcum.numeric.systems.methods import Method, means_by
from symcum.numeric.systems.solution import SystemSolution


def solve_in_demes(
    model: object,
    times: object,
    of: object,
    over: object,
    demography: DemographyLike,
    parameters: object,
    tolerance: float | None,
) -> SystemSolution:
    scenario, when = Scenario(model, demography), arguments.times(times)
    wanted = scenario.statistics(of)
    divisor = None if over is None else scenario.statistic(over, "over")
    grid = scenario.grid(parameters)
    distinct, order = np.unique(-when, return_inverse=True)
    goal = Goal(tolerance or accuracy.SYSTEMS, divisor is not None)
    means = _Means(scenario, [*wanted, *([] if divisor is None else [divisor])], -distinct, goal)
    values, errors = answers_on_grid(grid, order, len(wanted), means.pose, means.solve)
    return SystemSolution(
        scenario.model,
        when,
        wanted,
        (),
        grid,
        values,
        errors,
        divisor,
        tolerance,
        scenario.demography,
    )


class _Means:
    """Some statistics at some falling times, for each point of a grid in turn."""

    def __init__(
        self, scenario: Scenario, statistics: Sequence[sp.Expr], times: Floats, goal: Goal
    ) -> None:
        self._scenario, self._statistics, self._goal = scenario, statistics, goal
        self._times, self._unit = times, time_unit(scenario.demography)
        self._sampled = scenario.demes_in(statistics)
        self._passage = lru_cache(4)(self._new_passage)

    def pose(self, point: ParameterValues) -> tuple[list[PosedPeriod], ParameterValues]:
        scenario = self._scenario
        history = scenario.history_at(self._sampled, point, throughout=True)
        stages = []
        for period, times in zip(history, self._by_period(history, point), strict=True):
            models = {}
            for deme, epoch in period.demes.items():
                values = {**point, **scenario.rates(deme, epoch)}
                models[deme] = _with_fixed_pools(scenario.system_of(deme), values), values
            stages.append(PosedPeriod(period, models, times))
        return stages, point

    def solve(self, posed: tuple[list[PosedPeriod], ParameterValues]) -> tuple[Floats, Floats]:
        return means_by(partial(self._methods, *posed), self._goal)

    def _methods(
        self, stages: list[PosedPeriod], point: ParameterValues, work: Work
    ) -> Iterator[Method]:
        """The moments serve if they close. If not, one line of descent has other methods."""
        system, goal = next(iter(stages[0].models.values()))[0], self._goal
        favoured, balanced = tendencies(stages)
        oriented = [
            x._replace(models={k: (turned(s, favoured), v) for k, (s, v) in x.models.items()})
            for x in stages
        ]
        demes = chain(*((*x.period.demes, *x.period.frozen) for x in stages))
        mixed = (name for x in stages for m in x.period.mixings for name in (m.deme, *m.shares))
        names = tuple(dict.fromkeys([*demes, *mixed]))
        passage, polynomials = self._passage(system, names, favoured, balanced)
        statistics = polynomials.at(point)
        at_degree = partial(passage.means, oriented, statistics, goal.tolerance, work)
        least, count = passage.degree_of(statistics), len(self._statistics)
        truncations = Truncations(at_degree, least, count, goal, work)
        yield truncations.closed
        mixing = min(len(x.period.demes) if x.period.migration else 1 for x in stages)
        moments = partial(truncations.converged, trusted_degree(oriented), mixing)
        if len(self._sampled) > 1 or not is_one_line(stages):
            yield moments
            return
        own = [in_deme(x, self._sampled[0]) for x in system.variables]
        in_one_deme = Parametrised(self._statistics, own).at(point)
        if is_genic(oriented):
            yield moments
        yield from methods_for_line(stages, in_one_deme, goal, work)

    def _new_passage(
        self, system: System, demes: Sequence[str], favoured: Alleles, balanced: Alleles
    ) -> tuple[Passage, Parametrised]:
        """The statistics, and after them the diversities, on which two degrees must agree too."""
        passage = Passage(turned(system, favoured), demes, balanced)

        def in_demes(alleles: Sequence[int]) -> list[sp.Symbol]:
            return [in_deme(system.variables[i], d) for i in alleles for d in self._sampled]

        rule = {p: 1 - p for p in in_demes(favoured)}
        present = symbols_of(self._statistics)
        watched = [p * (1 - p) for p in in_demes(variables_of(system).alleles) if p in present]
        statistics = [f.xreplace(rule) for f in self._statistics]
        return passage, Parametrised([*statistics, *watched], passage.symbols)

    def _by_period(self, history: History[fmpq], point: ParameterValues) -> Iterator[list[fmpq]]:
        """Share out the times. That of an event goes to the period before it, but today is last."""
        unit = self._unit.xreplace({x: to_rational(point[x.name]) for x in self._unit.free_symbols})
        scale, oldest = fmpq(unit.q, unit.p), history[0].end + 1
        times = [oldest if t == math.inf else decimal(t) * scale for t in self._times[::-1]]
        for period, later in zip(history, [*history[1:], None], strict=True):
            own = []
            while times and times[-1] >= period.end and (times[-1] or not later):
                own.append(times.pop())
            there = {*period.demes, *period.frozen}
            if later and own[:1] == [period.end]:
                there |= {mixing.deme for mixing in later.mixings}
            if own and (missing := [name for name in self._sampled if name not in there]):
                raise InputError(
                    f"{missing[0]} does not yet exist at the time {self._times[0]:.15g}; times are "
                    "before the present, so give later ones, or the variables of its ancestor"
                )
            yield own


def _with_fixed_pools(system: System, values: ParameterValues) -> System:
    """Put in numbers for any parameters that define the variables, since mixing depends on them."""
    if names := _in_pools(system):
        return system.subs({name: to_rational(values[name]) for name in names})
    return system


@lru_cache(32)
def _in_pools(system: System) -> list[str]:
    return [name_of(s) for s in symbols_of(chain(*system.pools)) if s in system.parameters]
