"""A batch of replicates: the unit of work, and of randomness.

How replicates fall into batches depends on the plan alone, and each batch has a random stream of
its own. So the numbers do not depend on who runs a batch, or when, or how often.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, TypeAlias, TypeVar

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.errors import ConvergenceError
from symcum.simulation.loci.bits import WORD, words_for
from symcum.simulation.loci.generations import Individuals, Loci
from symcum.simulation.plan import AnyRule, Plan, Schedule
from symcum.simulation.systems.plan import SystemPlan
from symcum.simulation.systems.pools import ReplicatePools
from symcum.simulation.workers import memory
from symcum.simulation.workers.jobs import Advance

AnyPlan: TypeAlias = Plan | SystemPlan
Rule_contra = TypeVar("Rule_contra", contravariant=True)

# Enough work in a generation to hide the cost of calling NumPy, and little enough to stay in cache.
_WORDS_IN_A_BATCH = 100_000
_LOCI_IN_A_BATCH = 8_000
_FREQUENCIES_IN_A_BATCH = 24_000
_PARENTS_IN_WORDS = 6  # drawing a child's parents costs as much as copying this many words
_REPORT_EVERY = 0.1  # seconds


class Population(Protocol[Rule_contra]):
    """The replicates of a batch."""

    def breed(self, rule: Rule_contra, /) -> None: ...

    def measure(self) -> Floats | tuple[Floats, ...]: ...


@dataclass(frozen=True)
class Batch:
    """The replicates from `first` up to, but not including, `stop`."""

    plan: AnyPlan
    seed: int
    first: int
    stop: int

    @property
    def replicates(self) -> int:
        return self.stop - self.first

    @property
    def work(self) -> int:
        return self.replicates * self.plan.generations

    def run(self, advance: Advance = lambda work: None) -> tuple[slice, Floats]:
        """Which replicates these are, and their records."""
        return slice(self.first, self.stop), _records(self, advance)


def count_batches(plan: AnyPlan, replicates: int) -> int:
    if isinstance(plan, SystemPlan):
        most = _FREQUENCIES_IN_A_BATCH // len(plan.start)
    elif plan.individuals:
        most = _WORDS_IN_A_BATCH // (plan.largest_size * (words_for(plan.loci) + _PARENTS_IN_WORDS))
    else:
        most = _LOCI_IN_A_BATCH // plan.loci
    count = -(-replicates // max(most, 1))
    if 3 * replicates > most:  # two halves are still large enough, and can be shared
        count = max(count, 2)
    return min(count + count % 2 if count > 1 else 1, replicates)  # an even count shares out better


def split(plan: AnyPlan, replicates: int, seed: int) -> Iterator[Batch]:
    count = count_batches(plan, replicates)
    for i in range(count):
        yield Batch(plan, seed, i * replicates // count, (i + 1) * replicates // count)


def results_shape(plan: AnyPlan, replicates: int) -> tuple[int, int, int, int]:
    """The first axis is for cumulants from frequencies and, with individuals, from the trait."""
    if isinstance(plan, SystemPlan):
        return (1, replicates, len(plan.records), len(plan.statistics.products))
    return (2 if plan.individuals else 1, replicates, len(plan.records), plan.cumulants)


def working_bytes(plan: AnyPlan, replicates: int) -> int:
    """A bound on the memory in use while so many replicates are advanced together."""
    if isinstance(plan, SystemPlan):
        used = (plan.variables, plan.statistics.factors, *(step.change for _, step in plan.stages))
        rows = max(sum(polynomials.coefficients.shape) for polynomials in used)
        return replicates * 8 * (rows + len(plan.statistics.products) + 12 * len(plan.start))
    needed = 8 * plan.loci * (3 * plan.cumulants + 8)
    if plan.individuals:
        size, words = plan.largest_size, words_for(plan.loci)
        unpacked = 2 * min(size, 255) * words * WORD
        needed += size * (72 * words + 4 * WORD) + unpacked
    return replicates * needed


def to_save_memory(plan: AnyPlan) -> str:
    if isinstance(plan, SystemPlan):
        return "ask for fewer replicates, times or statistics"
    return "lower population_size or loci"


@np.errstate(all="ignore")  # a fitness may underflow; an overflow is caught below
def _records(batch: Batch, advance: Advance) -> Floats:
    """An array of `results_shape`."""
    plan, replicates = batch.plan, batch.replicates
    memory.require(working_bytes(plan, replicates), to_save_memory(plan))
    _keep_freed_memory()
    stream = np.random.SeedSequence(batch.seed, spawn_key=(batch.first,))
    random = np.random.Generator(np.random.SFC64(stream))
    results = np.empty(results_shape(plan, replicates))
    if isinstance(plan, SystemPlan):
        _follow(plan, ReplicatePools(plan, replicates, random), results, advance)
        overflow = "a statistic overflows; scale it down"
    else:
        population = (Individuals if plan.individuals else Loci)(plan, replicates, random)
        _follow(plan, population, results, advance)
        overflow = f"the trait's cumulants overflow before number {plan.cumulants}; ask for fewer"
    if not np.isfinite(results).all():
        raise ConvergenceError(overflow)
    return results


def _follow(
    schedule: Schedule[AnyRule], population: Population[AnyRule], results: Floats, advance: Advance
) -> None:
    row, unreported, due = 0, 0, time.monotonic() + _REPORT_EVERY
    for rule, generations, recorded in schedule.legs():
        for _ in range(generations):
            population.breed(rule)
            unreported += results.shape[1]
            if time.monotonic() > due:
                advance(unreported)
                unreported, due = 0, time.monotonic() + _REPORT_EVERY
        if recorded:
            results[:, :, row] = population.measure()
            row += 1
    advance(unreported)


def _keep_freed_memory() -> None:
    """Spare each generation from faulting in its temporary arrays anew.

    glibc hands freed memory back to the system, unless it has seen a larger block freed before.
    """
    np.empty(30_000_000, np.uint8)
