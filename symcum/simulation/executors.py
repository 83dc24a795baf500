"""Running batches on any `concurrent.futures.Executor`."""

from collections.abc import Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from itertools import islice

from symcum.errors import SymcumError
from symcum.simulation import cluster
from symcum.simulation.batches import Advance, Batch, run_batch
from symcum.simulation.plan import Floats
from symcum.simulation.processes import Keep

_IN_FLIGHT = 4_096  # batches: enough for a large cluster, and few enough to cancel at once
_POLL = 0.5  # seconds


def run_on_executor(
    batches: Iterable[Batch], executor: Executor, keep: Keep, advance: Advance
) -> None:
    """Hand each batch's results to `keep`. On a failure the rest are cancelled."""
    waiting = iter(batches)
    running: dict[Future[Floats], Batch] = {}
    watch = cluster.watcher(executor)
    try:
        while True:
            for batch in islice(waiting, _IN_FLIGHT - len(running)):
                running[executor.submit(run_batch, batch)] = batch
            if not running:
                return
            wait(running, _POLL, FIRST_COMPLETED)
            # Not the set that `wait` returns, which lacks futures cancelled by a shutdown.
            for future in [future for future in running if future.done()]:
                batch = running.pop(future)
                keep(batch, future.result())
                advance(batch.replicates * batch.plan.generations)
            if running:
                watch()
    except SymcumError:
        raise
    except CancelledError as error:
        raise SymcumError(
            "the executor cancelled the work, so there is no result: it was shut down, or lost "
            "its scheduler; run again on one that is working"
        ) from error
    except Exception as error:
        raise SymcumError(
            f"a worker or its executor failed ({type(error).__name__}: {error}), so there is no "
            "result; every worker needs this version of symcum, and enough memory"
        ) from error
    finally:
        for future in running:
            future.cancel()
