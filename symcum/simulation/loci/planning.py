"""From a Model to a plan, refusing what a method cannot simulate."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import sympy as sp

from symcum import limits
from symcum.algebra.array_types import Counts
from symcum.errors import InputError, brief
from symcum.models.arguments import Epochs, Mixture
from symcum.models.model import Model, coefficients
from symcum.models.systems.possibility import require_diffusion
from symcum.simulation.loci.plan import LociPlan
from symcum.simulation.loci.rules import FrequencyStep, LifeCycle, Rule
from symcum.simulation.planning import require_numbers, stages_of


def make_plan(
    epochs: Epochs,
    generations: Counts,
    *,
    population_size: int,
    loci: int,
    initial: Mixture,
    cumulants: int,
    method: str,
    recombination: float,
) -> LociPlan:
    stages = stages_of(epochs, population_size, lambda model: _rule(model, population_size, method))
    start = _start(initial, stages[0][1].size, loci)
    return LociPlan(stages, np.unique(generations), start, loci, cumulants, recombination)


def _rule(model: Model, population_size: int, method: str) -> Rule:
    require_numbers(model)
    drift, variance = (
        [Fraction(c.p, c.q) for c in coefficients(polynomial)]
        for polynomial in (model.drift, model.variance)
    )
    require_diffusion(model)
    if len(variance) != 3:  # it is 0 at both ends, so a quadratic is c p(1-p)
        raise InputError(
            f"the variance {brief(model.variance)} cannot be simulated: drawing genomes gives "
            "c p(1-p), for a number c above 0; solve takes other variances"
        )
    size = round(population_size / variance[1])
    if not 1 <= size <= limits.POPULATION_SIZE:
        raise InputError(
            f"the variance {brief(model.variance)} at population_size {population_size:,} means "
            f"{brief(size)} genomes, and there must be from 1 to {limits.POPULATION_SIZE:,}; "
            "change population_size or the relative size"
        )
    change = [coefficient / population_size for coefficient in drift]
    if method == "frequency":
        return _frequency_step(size, change or [Fraction(0)], population_size)
    if len(drift) > 3:
        raise InputError(
            f"the drift has degree {len(drift) - 1} in p, and haploid individuals give degree 2 at "
            'most (no dominance); use method="frequency"'
        )
    return _life_cycle(size, change, population_size)


def _life_cycle(size: int, change: Sequence[Fraction], population_size: int) -> LifeCycle:
    """Read s, u and v from a(p)/N = s p(1-p) + u(1-p) - v p."""
    constant, linear, quadratic = [*change, *[Fraction(0)] * 3][:3]
    selection, forward, backward = -quadratic, constant, -(constant + linear + quadratic)
    if abs(selection) > 1 - 1e-15:
        raise InputError(
            f"selection of alpha = {_shown(selection * population_size)} is too strong for "
            f"population_size {population_size:,}: s = alpha/N must be between -1 and 1, or a step "
            "takes p outside [0, 1]; raise population_size above |alpha|"
        )
    if (rate := max(forward, backward)) > 1:
        raise InputError(
            f"mutation of beta = {_shown(rate * population_size)} is too fast for population_size "
            f"{population_size:,}: u = beta/N is a probability, and above 1 a step takes p outside "
            "[0, 1]; raise population_size above beta"
        )
    return LifeCycle(size, float(selection), float(forward), float(backward))


def _frequency_step(size: int, change: Sequence[Fraction], population_size: int) -> FrequencyStep:
    step = [*change, Fraction(0)]
    step[1] += 1
    for frequency in _extremes(step):
        after = sum((c * frequency**power for power, c in enumerate(step)), Fraction(0))
        if not 0 <= after <= 1:
            raise InputError(
                f"the drift is too strong for population_size {population_size:,}: the step "
                f"p + a(p)/N takes p = {_shown(frequency)} to {_shown(after)}, outside [0, 1]; "
                "raise population_size, which must be above |alpha| and beta"
            )
    return FrequencyStep(size, tuple(map(float, reversed(change))))


def _extremes(polynomial: Sequence[Fraction]) -> list[Fraction]:
    """Points of [0, 1] among which a polynomial is least and greatest, to rounding."""
    slope = [power * c for power, c in enumerate(polynomial)][1:]
    scale = max(map(abs, slope)) or 1
    roots = np.roots([round(float(c / scale), 30) for c in reversed(slope)]).real
    return [Fraction(0), Fraction(1), *(Fraction(x) for x in roots if 0 < x < 1)]


def _start(initial: Mixture, size: int, loci: int) -> tuple[tuple[int, int], ...]:
    """Share out the loci by largest remainders, and give each the nearest number of copies."""
    shares = {frequency: math.floor(weight * loci) for frequency, weight in initial}
    by_remainder = sorted(initial, key=lambda item: item[1] * loci % 1, reverse=True)
    for frequency, _ in by_remainder[: loci - sum(shares.values())]:
        shares[frequency] += 1
    start: Counter[int] = Counter()
    for frequency, share in shares.items():
        start[round(frequency * size)] += share
    return tuple((+start).items())


def _shown(value: Fraction) -> str:
    """Six digits of a number that may be beyond the range of floats."""
    return f"{float(value):.6g}" if abs(value) < 1e300 else str(sp.Rational(value).evalf(6))
