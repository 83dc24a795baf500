"""From a system to a plan, refusing what cannot be simulated."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, combinations, islice, product

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Counts, Floats
from symcum.errors import InputError, brief
from symcum.models.arguments import SystemEpochs
from symcum.models.systems import states
from symcum.models.systems.possibility import require_diffusion
from symcum.models.systems.system import System, in_frequencies
from symcum.output.text import text_of
from symcum.simulation.planning import genomes, in_epoch, require_numbers, stages_of
from symcum.simulation.systems import float_forms, simplex
from symcum.simulation.systems.plan import SystemPlan, SystemStep
from symcum.simulation.systems.polynomials import FloatPolynomials

_TIES = 64  # ways of rounding a start that are compared: all of them, for up to six types


def make_plan(
    epochs: SystemEpochs,
    generations: Counts,
    *,
    population_size: int,
    initial: dict[str, Fraction],
    statistics: Sequence[sp.Expr],
) -> SystemPlan:
    first = epochs[0][1]
    steps: dict[System, SystemStep] = {}

    def step_of(system: System) -> SystemStep:
        return steps.setdefault(system, _step(system, first, population_size))

    stages = stages_of(epochs, population_size, step_of)
    plain, old = in_frequencies(first)
    variables, frequencies = [old[x] for x in first.variables], [*chain(*plain.pools)]
    in_floats = float_forms.polynomials(variables, frequencies)
    plan = SystemPlan(
        stages,
        np.unique(generations),
        population_size,
        tuple(tuple(map(text_of, [*pool, sp.expand(1 - sum(pool))])) for pool in first.pools),
        _start(initial, first, stages[0][1].sizes, in_floats),
        in_floats,
        float_forms.statistics(
            statistics, first.variables, float_forms.degrees(variables, frequencies)
        ),
    )
    surveyed = simplex.survey(plan)
    float_forms.require_digits(plan.statistics.factors, plan.variables(surveyed), "a statistic")
    for index, (_, system) in enumerate(epochs, 1):
        if system in steps:
            with in_epoch(index, len(epochs)):
                float_forms.require_digits(steps[system].change, surveyed, "the drift")
                simplex.require_inside(plan, steps.pop(system), surveyed)
    return plan


def _require_pools(system: System) -> tuple[sp.Expr, ...]:
    """Give the relative size of each pool, and refuse a system that has no pools."""
    if system.relative_size is None:
        raise InputError(
            "a system with a given covariance cannot be simulated, since it does not say what is "
            "sampled; give pools and relative_size in its place, or use solve"
        )
    return system.relative_size


def _step(system: System, first: System, population_size: int) -> SystemStep:
    sizes = _require_pools(system)
    require_numbers(system)
    if str(system.pools) != str(first.pools):
        raise InputError(
            f"its pools are {brief(system.pools)}, and those of epoch 1 are {brief(first.pools)}; "
            "a simulation needs the same pools throughout, in the same order"
        )
    try:
        require_diffusion(system, rounding=True)
    except InputError as error:
        raise InputError(f"{error}, or it turns negative at any population_size") from None
    plain, _ = in_frequencies(system)
    drift = dict(zip(plain.variables, plain.drift, strict=True))
    frequencies = [*chain(*plain.pools)]
    return SystemStep(
        tuple(None if size is sp.oo else genomes(size, population_size) for size in sizes),
        float_forms.polynomials([drift[x] / population_size for x in frequencies], frequencies),
    )


def _start(
    initial: dict[str, Fraction],
    system: System,
    sizes: Sequence[int | None],
    variables: FloatPolynomials,
) -> Floats:
    """Round the start to whole genomes. A tie goes to the state nearest in the variables."""
    pools = zip(states.frequencies_at(initial, system), sizes, strict=True)
    ways = islice(product(*(_roundings(types, size) for types, size in pools)), _TIES)
    points = np.array([[float(x) for types in way for x in types[:-1]] for way in ways])
    gaps = variables(points.T).T - [float(x) for x in initial.values()]
    start: Floats = points[np.linalg.norm(gaps, axis=1).round(13).argmin()]
    return start


def _roundings(frequencies: list[Fraction], size: int | None) -> Iterator[list[Fraction]]:
    """The ways to share out a pool's genomes by largest remainders, which may tie."""
    if size is None:
        yield frequencies
        return
    copies, remainders = zip(*(divmod(x * size, 1) for x in frequencies), strict=True)
    last = sorted(remainders, reverse=True)[size - sum(copies)]  # the largest to be rounded down
    sure = [count + (rest > last) for count, rest in zip(copies, remainders, strict=True)]
    tied = [i for i, rest in enumerate(remainders) if rest == last]
    for chosen in islice(combinations(tied, size - sum(sure)), _TIES):
        yield [Fraction(count + (i in chosen), size) for i, count in enumerate(sure)]
