"""Replicate populations of genomes that never recombine, a generation at a time.

Each child copies one parent, who is drawn with the fitness exp(s Z), and then mutates. Children are
independent, so the numbers of them at each value of Z are multinomial. `Genomes` draws each
child and `Classes` draws those numbers, which is the same process.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import exp, inf
from typing import TYPE_CHECKING

import numpy as np

from symcum.algebra.array_types import Counts, Floats
from symcum.simulation.loci import cumulants

if TYPE_CHECKING:
    from symcum.simulation.trait.plan import TraitPlan

_NEGLIGIBLE = 1e-16  # the probability of more mutations in a child than are allowed for
_FEW = 100  # mutations in a child, on average. With more, the probability of none may underflow


@dataclass(frozen=True, eq=False)
class TraitStep:
    """A generation. The trait is counted in the plan's unit.

    Each kind of mutation has an effect and a rate. Under infinite sites the rate is the mean number
    in a child. With a number of loci it is a probability for each locus that can mutate so, and the
    kinds act one after the other.
    """

    size: int
    selection: float
    mutations: tuple[tuple[int, float], ...]


class Genomes:
    """`traits` has a row for each replicate, with the trait of every genome."""

    def __init__(self, plan: TraitPlan, replicates: int, random: np.random.Generator) -> None:
        self.plan, self.random = plan, random
        self.traits = np.zeros((replicates, 1))

    def breed(self, step: TraitStep) -> None:
        fitness = _fitness(step.selection * self.traits)
        children = self.random.multinomial(step.size, fitness / fitness.sum(axis=1, keepdims=True))
        traits = np.repeat(self.traits.ravel(), children.ravel()).reshape(-1, step.size)
        for effect, rate in step.mutations:
            if self.plan.loci is None:
                traits += float(effect) * self.random.poisson(rate, traits.shape)
            else:
                mutable = _mutable(traits, effect, self.plan.loci).astype(np.int64)
                traits += effect * self.random.binomial(mutable, rate)
        self.traits = traits

    def measure(self) -> Floats:
        return _statistics(self.plan, self.traits, None)


class Classes:
    """`counts` has a row for each replicate, with its genomes at each trait from `lowest` up."""

    def __init__(self, plan: TraitPlan, replicates: int, random: np.random.Generator) -> None:
        self.plan, self.random = plan, random
        self.counts: Counts = np.ones((replicates, 1), np.int64)
        self.lowest = np.zeros((replicates, 1))

    def breed(self, step: TraitStep) -> None:
        scores = step.selection * np.arange(self.counts.shape[1])
        expected = self.counts * _fitness(np.where(self.counts > 0, scores, -np.inf))
        for effect, rate in step.mutations:
            expected = self._mutated(expected, effect, rate)
        counts = self.random.multinomial(step.size, expected / expected.sum(axis=1, keepdims=True))
        # Each row is moved left to its first genome, and the columns that are then empty are cut.
        present = counts > 0
        first, after = present.argmax(axis=1)[:, None], present[:, ::-1].argmax(axis=1)[:, None]
        width = counts.shape[1] - (first + after).min()
        columns = (first + np.arange(width)) % counts.shape[1]  # those before `first` are empty
        self.counts, self.lowest = np.take_along_axis(counts, columns, 1), self.lowest + first

    def measure(self) -> Floats:
        return _statistics(self.plan, self._traits(self.counts.shape[1]), self.counts)

    def _traits(self, width: int) -> Floats:
        return self.lowest + np.arange(width)

    def _mutated(self, expected: Floats, effect: int, rate: float) -> Floats:
        """The expected children of each class once they have had one kind of mutation."""
        loci, (rows, width) = self.plan.loci, expected.shape
        most = int(most_mutations(rate * (loci or 1), loci))
        ratio: Callable[[int], Floats | float]  # of the probabilities of n + 1 mutations and of n
        if loci is None:
            term, ratio = expected * exp(-rate), lambda n: rate / (n + 1)
        else:
            mutable = _mutable(self._traits(width), effect, loci).clip(0, loci)
            term = expected * np.exp(mutable * np.log1p(-rate))
            ratio = lambda n: (mutable - n) * (rate / (1 - rate) / (n + 1))  # noqa: E731
        fall = max(-effect, 0) * most
        after = np.zeros((rows, width + abs(effect) * most))
        for n in range(most + 1):
            start = fall + effect * n
            after[:, start : start + width] += term
            term *= ratio(n)
        self.lowest = self.lowest - fall
        return after


@cache
def most_mutations(mean: float, loci: int | None) -> float:
    """The number of one kind past which more in a child are negligible. It is inf if too large."""
    if mean > _FEW:
        return inf
    most, bound = 0, mean  # mean^n / n! bounds the probability of n or more
    while bound > _NEGLIGIBLE and most != loci:
        most += 1
        bound *= mean / (most + 1)
    return most


def _mutable(traits: Floats, effect: int, loci: int) -> Floats:
    """How many loci of a genome can mutate with this effect."""
    return loci - traits if effect > 0 else traits


def _fitness(scores: Floats) -> Floats:
    """exp(s Z), relative to the fittest genome of each row."""
    return np.asarray(np.exp(scores - scores.max(axis=1, keepdims=True)))


def _statistics(plan: TraitPlan, traits: Floats, counts: Counts | None) -> Floats:
    """The record of some populations, of shape (1, replicates, statistics)."""
    found = cumulants.of_trait(traits, plan.cumulants, counts)
    return plan.statistics((found * plan.unit ** np.arange(1, plan.cumulants + 1)).T).T[None]
