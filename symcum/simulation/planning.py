"""What the planning of every sampler shares: times and epochs, put in whole generations."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import TypeVar

import numpy as np
import sympy as sp

from symcum import limits
from symcum.algebra import names
from symcum.algebra.array_types import Counts, Floats
from symcum.errors import InputError, brief
from symcum.models.systems.description import EveryModel
from symcum.simulation.plan import AnyRule

Modelled = TypeVar("Modelled", bound=EveryModel)


def nearest_generations(times: Floats, population_size: int) -> Counts:
    """The generation that is nearest to each time. A generation lasts 1/N."""
    latest = float(times.max())
    if latest * population_size > limits.GENERATIONS:
        raise InputError(
            f"the time {latest:g} is more than the limit of {limits.GENERATIONS:,} generations "
            f"at population_size {population_size:,}; give an earlier time, or use solve"
        )
    return np.rint(times * population_size).astype(np.int64)


def stages_of(
    epochs: Sequence[tuple[float, Modelled]],
    population_size: int,
    rule_of: Callable[[Modelled], AnyRule],
) -> tuple[tuple[int, AnyRule], ...]:
    """The first generation and the rule of each epoch.

    Each epoch begins at the nearest generation, so rounding does not add up over epochs.
    """
    rules: dict[Modelled, AnyRule] = {}
    stages: dict[int, AnyRule] = {}
    elapsed = 0.0
    for index, (duration, model) in enumerate(epochs, 1):
        if model not in rules:
            with in_epoch(index, len(epochs)):
                rules[model] = rule_of(model)
        if duration or not stages:
            stages[generation_at(elapsed, population_size)] = rules[model]
        elapsed += duration
    return tuple(stages.items())


def generation_at(time: float, population_size: int) -> int:
    """The generation in which an epoch that begins at this time takes over."""
    return round(min(time * population_size, limits.GENERATIONS))


def genomes(relative_size: sp.Rational, population_size: int) -> int:
    """The number of genomes that are sampled at a relative size."""
    size = round(Fraction(relative_size.p, relative_size.q) * population_size)
    if not 1 <= size <= limits.POPULATION_SIZE:
        raise InputError(
            f"the relative size {brief(relative_size)} at population_size {population_size:,} "
            f"means {brief(size)} genomes, and there must be from 1 to {limits.POPULATION_SIZE:,}; "
            'change population_size or the relative size, which for a pool is "inf" for no sampling'
        )
    return size


@contextmanager
def in_epoch(index: int, epochs: int) -> Iterator[None]:
    """Have a refusal name its epoch, if there are several."""
    try:
        yield
    except InputError as error:
        raise InputError(f"epoch {index}: {error}" if epochs > 1 else str(error)) from None


def require_numbers(model: EveryModel) -> None:
    if model.parameters:
        raise InputError(
            f"a number is needed for {names.listed(model.parameters)} to simulate; put it in the "
            f"model, as in model.subs({model.parameters[0]}=...)"
        )
