"""Dask clusters. Dask waits for ever for a worker to appear; a simulation does not."""

import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from threading import Lock, Thread
from typing import TYPE_CHECKING
from uuid import uuid4
from weakref import WeakKeyDictionary

from symcum.errors import InputError, SymcumError, brief
from symcum.simulation.workers.executors import Outcome, Workers
from symcum.simulation.workers.jobs import Advance, Job

if TYPE_CHECKING:
    from distributed import Client

# Seconds
ANSWER_WITHIN = 10.0  # for a scheduler to accept a connection, and then to have a worker
REPLACE_WITHIN = 20.0  # for a cluster in mid-run to be without any worker, or without a scheduler
_ASK_EVERY = 1.0


@contextmanager
def scheduler(address: str) -> Iterator[Executor]:
    """An executor on the Dask cluster whose scheduler is at `address`, as in tcp://host:8786."""
    if not isinstance(address, str) or not address.strip():
        raise InputError(
            f"a scheduler's address is text like tcp://host:8786, not {brief(address)}"
        )
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask's `distributed` package: install symcum with its extra "
            "`dask`, or use local workers"
        ) from None
    with _without_logs:
        try:
            client = _connect(Client, address)
        except Exception as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {brief(address)} ({error}); give the address "
                "that `dask scheduler` prints, such as tcp://host:8786"
            ) from None
        try:
            deadline = time.monotonic() + ANSWER_WITHIN
            while not _count_workers(client):
                if time.monotonic() > deadline:
                    raise InputError(
                        f"the Dask scheduler at {address} has no workers; start one with "
                        f"`dask worker {address}`"
                    )
                time.sleep(0.1)
            yield client.get_executor(pure=False)
        finally:
            with suppress(OSError):  # a scheduler that is gone cannot be told
                client.close(timeout=ANSWER_WITHIN)


def client_of(executor: Executor | None) -> "Client | None":
    """The Dask client behind an executor, or None for an executor of any other kind."""
    module = sys.modules.get("distributed.cfexecutor")
    is_dask = module is not None and isinstance(executor, module.ClientExecutor)
    return getattr(executor, "_client", None) if is_dask else None


class Cluster(Workers):
    """The workers behind a Dask client's executor."""

    def __init__(self, executor: Executor, advance: Advance) -> None:
        super().__init__(executor, advance)
        self.client: Client = client_of(executor)
        self.keys: WeakKeyDictionary[object, str] = WeakKeyDictionary()
        self.asked = self.healthy = time.monotonic()

    def submit(self, job: Job[Outcome]) -> Future[Outcome]:
        """Submit a job under a new key, so that cancelling it cannot touch an identical run."""
        key = f"symcum-{uuid4().hex}"
        submit: Callable[..., Future[Outcome]] = self.executor.submit  # Dask's takes `key` itself
        self.keys[future := submit(job.run, key=key)] = key
        return future

    def finished(self, job: Job[object]) -> None:
        super().finished(job)
        self.healthy = time.monotonic()

    def watch(self) -> None:
        if time.monotonic() < self.asked + _ASK_EVERY:
            return
        workers = _count_workers(self.client)
        self.asked = time.monotonic()
        if workers:
            self.healthy = self.asked
        elif self.asked > self.healthy + REPLACE_WITHIN:
            fault = "no answer from its scheduler" if workers is None else "no workers"
            raise SymcumError(
                f"the Dask cluster has had {fault} for {REPLACE_WITHIN:g} seconds, so there is no "
                "result; run again when its scheduler and at least one worker are up"
            )

    def cancel(self, futures: Iterable[Future[Outcome]]) -> None:
        """Cancel all at once. One by one, each would wait its turn at the client's event loop."""
        from distributed import Future as Task

        with suppress(Exception):  # a client that has lost its scheduler has nothing to cancel
            if tasks := [Task(self.keys[future], self.client) for future in futures]:
                self.client.cancel(tasks)


def _connect(client_class: "type[Client]", address: str) -> "Client":
    """Connect in a thread, since Dask's timeout misses a port that accepts and then is silent."""
    outcome: Future[Client] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(client_class(address, timeout=ANSWER_WITHIN, set_as_default=False))
        except Exception as error:
            outcome.set_exception(error)

    thread = Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(ANSWER_WITHIN + 1)
    if not outcome.done():
        raise TimeoutError("what is there does not answer")
    return outcome.result()


def _count_workers(client: "Client") -> int | None:
    """The number of workers, or None if the scheduler does not answer."""
    try:
        return len(client.sync(client.scheduler.ncores, callback_timeout=ANSWER_WITHIN))
    except Exception:
        return None


class _Silence:
    """A context that silences Dask's logs, which repeat our errors with tracebacks.

    Loggers belong to the process: the first thread in silences them, and the last out restores.
    """

    def __init__(self, *names: str) -> None:
        self.names, self.lock, self.users = names, Lock(), 0
        self.levels: dict[logging.Logger, int] = {}

    def __enter__(self) -> None:
        with self.lock:
            if not self.users:
                self.levels = {log: log.level for log in map(logging.getLogger, self.names)}
                for log in self.levels:
                    log.setLevel(logging.CRITICAL + 1)
            self.users += 1

    def __exit__(self, *error: object) -> None:
        with self.lock:
            self.users -= 1
            if not self.users:
                for log, level in self.levels.items():
                    log.setLevel(level)


_without_logs = _Silence("distributed", "distributed.client", "tornado")
