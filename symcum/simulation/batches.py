"""A batch of replicates: the unit of work, and of randomness.

How replicates fall into batches depends on the plan alone, and each batch has a random stream of
its own. So the numbers do not depend on who runs a batch, or when, or how often.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.errors import ConvergenceError
from symcum.simulation.plan import AnyRule, Plan, Populations
from symcum.simulation.workers import memory
from symcum.simulation.workers.jobs import Advance

_REPORT_EVERY = 0.1  # seconds


class Recorded(NamedTuple):
    """What a batch gives back."""

    replicates: slice
    records: Floats
    numpy_version: str  # of the worker, which on a cluster may not be the caller's


@dataclass(frozen=True)
class Batch:
    """The replicates from `first` up to, but not including, `stop`."""

    plan: Plan[Any]
    seed: int
    first: int
    stop: int

    @property
    def replicates(self) -> int:
        return self.stop - self.first

    @property
    def work(self) -> int:
        return self.replicates * self.plan.generations

    def run(self, advance: Advance = lambda work: None) -> Recorded:
        return Recorded(slice(self.first, self.stop), _records(self, advance), np.__version__)


def count_batches(plan: Plan[Any], replicates: int) -> int:
    most = plan.batch_size
    count = -(-replicates // max(most, 1))
    if 3 * replicates > most:  # two halves are still large enough, and can be shared
        count = max(count, 2)
    return min(count + count % 2 if count > 1 else 1, replicates)  # an even count shares out better


def split(plan: Plan[Any], replicates: int, seed: int) -> Iterator[Batch]:
    count = count_batches(plan, replicates)
    for i in range(count):
        yield Batch(plan, seed, i * replicates // count, (i + 1) * replicates // count)


@np.errstate(all="ignore")  # a fitness may underflow; an overflow is caught below
def _records(batch: Batch, advance: Advance) -> Floats:
    """Run the batch, and give its records in the shape `plan.results_shape`."""
    plan, replicates = batch.plan, batch.replicates
    memory.require(replicates * plan.working_bytes, plan.to_save_memory)
    _keep_freed_memory()
    stream = np.random.SeedSequence(batch.seed, spawn_key=(batch.first,))
    random = np.random.Generator(np.random.SFC64(stream))
    results = np.empty(plan.results_shape(replicates))
    _follow(plan, plan.populations(replicates, random), results, advance)
    if not np.isfinite(results).all():
        raise ConvergenceError(plan.overflow)
    return results


def _follow(
    plan: Plan[AnyRule], populations: Populations[AnyRule], results: Floats, advance: Advance
) -> None:
    row, unreported, due = 0, 0, time.monotonic() + _REPORT_EVERY
    for rule, generations, recorded in plan.legs():
        for _ in range(generations):
            populations.breed(rule)
            unreported += results.shape[1]
            if time.monotonic() > due:
                advance(unreported)
                unreported, due = 0, time.monotonic() + _REPORT_EVERY
        if recorded:
            results[:, :, row] = populations.measure()
            row += 1
    advance(unreported)


def _keep_freed_memory() -> None:
    """Spare each generation from faulting in its temporary arrays anew.

    glibc hands freed memory back to the system, unless it has seen a larger block freed before.
    """
    np.empty(30_000_000, np.uint8)
