"""Running jobs on any `concurrent.futures.Executor`."""

from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from itertools import islice
from queue import Empty, SimpleQueue
from typing import TypeVar

from symcum.errors import SymcumError
from symcum.simulation.workers.jobs import Advance, Job

Outcome = TypeVar("Outcome")

_IN_FLIGHT = 4_096  # jobs: enough for a large cluster, and few enough to cancel at once
_POLL = 0.2  # seconds; on Windows a wait without a timeout would not notice Ctrl-C


class Workers:
    """The workers of any executor. Local workers and Dask's each override some of this."""

    def __init__(self, executor: Executor, advance: Advance) -> None:
        self.executor, self.advance = executor, advance

    def submit(self, job: Job[Outcome]) -> Future[Outcome]:
        return self.executor.submit(job.run)

    def finished(self, job: Job[object]) -> None:
        self.advance(job.work)

    def watch(self) -> None:
        """This is called while waiting for jobs, and raises if the wait would never end."""

    def cancel(self, futures: Iterable[Future[Outcome]]) -> None:
        for future in futures:
            future.cancel()


def run_on_executor(
    jobs: Iterable[Job[Outcome]], workers: Workers, keep: Callable[[Outcome], None]
) -> None:
    """Hand each outcome to `keep`, in any order. On a failure the rest are cancelled."""
    waiting = iter(jobs)
    running: dict[Future[Outcome], Job[Outcome]] = {}
    done: SimpleQueue[Future[Outcome]] = SimpleQueue()
    try:
        while True:
            for job in islice(waiting, _IN_FLIGHT - len(running)):
                running[future := workers.submit(job)] = job
                future.add_done_callback(done.put)
            if not running:
                return
            try:
                future = done.get(timeout=_POLL)
            except Empty:
                workers.watch()
            else:
                job = running.pop(future)
                keep(future.result())
                workers.finished(job)
    except SymcumError:
        raise
    except CancelledError as error:
        raise SymcumError(
            "the executor cancelled the work, so there is no result: it was shut down, or lost "
            "its scheduler; run again on one that is working"
        ) from error
    except Exception as error:
        raise SymcumError(
            f"a worker failed, or its executor did ({_cause(error)}), so there is no result; "
            "every worker needs this version of symcum, and enough memory"
        ) from error
    finally:
        workers.cancel(running)


def _cause(error: Exception) -> str:
    """An error in one line. For a broken pool, it adds the end of the worker's traceback."""
    words = f"{type(error).__name__}: {error}"
    if isinstance(error, BrokenExecutor) and error.__cause__:
        words += " " + str(error.__cause__).strip("\"'\n").rpartition("\n")[2]
    return " ".join(words.split())
