"""Dask clusters. Dask waits for ever for a worker to appear; a simulation does not."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from threading import Thread
from typing import Any

from symcum.errors import InputError, SymcumError, brief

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
    with _without_logs():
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


def client_of(executor: Executor | None) -> Any:
    """The Dask client behind an executor, or None for an executor of any other kind."""
    module = sys.modules.get("distributed.cfexecutor")
    is_dask = module is not None and isinstance(executor, module.ClientExecutor)
    return getattr(executor, "_client", None) if is_dask else None


def watcher(executor: Executor) -> Callable[[], None]:
    """A function to call while waiting, which raises once a cluster can no longer do the work."""
    client = client_of(executor)
    asked = healthy = time.monotonic()

    def watch() -> None:
        nonlocal asked, healthy
        if client is None or time.monotonic() < asked + _ASK_EVERY:
            return
        workers = _count_workers(client)
        asked = time.monotonic()
        if workers:
            healthy = asked
        elif asked > healthy + REPLACE_WITHIN:
            fault = "no answer from its scheduler" if workers is None else "no workers"
            raise SymcumError(
                f"the Dask cluster has had {fault} for {REPLACE_WITHIN:g} seconds, so there is no "
                "result; run again when its scheduler and at least one worker are up"
            )

    return watch


def _connect(client_class: Any, address: str) -> Any:
    """Dask's own timeout does not cover a port that accepts a connection and then says nothing."""
    outcome: Future[Any] = Future()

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


def _count_workers(client: Any) -> int | None:
    """None if the scheduler does not answer."""
    try:
        return len(client.sync(client.scheduler.ncores, callback_timeout=ANSWER_WITHIN))
    except Exception:
        return None


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs, with tracebacks, the failures that are reported here in a line."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
