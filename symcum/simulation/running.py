"""Running the batches of a plan, here or on workers, and gathering their records."""

import math
from concurrent.futures import Executor
from typing import Any

import numpy as np

from symcum import progress
from symcum.algebra.array_types import Counts, Floats
from symcum.errors import InputError
from symcum.simulation import batches
from symcum.simulation.plan import Plan
from symcum.simulation.workers import cluster, memory, processes
from symcum.simulation.workers.executors import Workers, run_on_executor

_INTERPRETER = 30_000_000  # bytes, for a worker with NumPy loaded


def records_of(
    plan: Plan[Any],
    generations: Counts,
    replicates: int,
    seed: int,
    workers: int,
    executor: Executor | None,
) -> tuple[Floats, str]:
    """Run a plan, and give its records and the version of NumPy that drew them.

    The records have the shape `plan.results_shape`, but with a row for each of `generations`.
    """
    workers = processes.possible(min(workers, batches.count_batches(plan, replicates)))
    _require_memory(plan, replicates, len(generations), workers, executor)
    try:
        records, numpy_version = _run(plan, replicates, seed, workers, executor)
        return records.take(plan.records.searchsorted(generations), axis=2), numpy_version
    except MemoryError:
        raise InputError(f"this run ran out of memory; {plan.to_save_memory}") from None


def _run(
    plan: Plan[Any], replicates: int, seed: int, workers: int, executor: Executor | None
) -> tuple[Floats, str]:
    versions: set[str] = set()
    records = np.empty(plan.results_shape(replicates))

    def keep(batch: batches.Recorded) -> None:
        records[:, batch.replicates] = batch.records
        versions.add(batch.numpy_version)

    work = batches.split(plan, replicates, seed)
    with progress.bar("Simulating", replicates * plan.generations) as advance:
        if executor is not None:
            kind = Workers if cluster.client_of(executor) is None else cluster.Cluster
            run_on_executor(work, kind(executor, advance), keep)
        elif workers > 1:
            with processes.local_workers(workers, advance) as local:
                run_on_executor(work, local, keep)
        else:
            for batch in work:
                keep(batch.run(advance))
    return records, ", ".join(sorted(versions))


def _require_memory(
    plan: Plan[Any], replicates: int, times: int, workers: int, executor: Executor | None
) -> None:
    tables, _, _, columns = plan.results_shape(replicates)
    results = 3 * 8 * tables * replicates * times * columns  # gathered, ordered, summarised
    memory.require(results, f"ask for fewer replicates, times or {plan.recorded}")
    if cluster.client_of(executor) is not None:
        return  # each batch asks the machine that it lands on
    together = math.ceil(replicates / batches.count_batches(plan, replicates))
    working = together * plan.working_bytes
    memory.require(results + working, plan.to_save_memory)
    if workers > 1:
        needed = results + workers * (working + _INTERPRETER)
        memory.require(needed, "use fewer workers", memory.shared())
