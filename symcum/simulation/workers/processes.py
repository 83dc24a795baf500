"""Local workers, in loky's pool.

`multiprocessing` would either fork, which is unsafe beside threads, or import the caller's script
again, which fails without a main guard or from standard input. loky starts fresh interpreters.
"""

import io
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from multiprocessing import resource_tracker, util
from multiprocessing.connection import Connection
from threading import Lock

from symcum.errors import SymcumError
from symcum.simulation.workers import worker
from symcum.simulation.workers.executors import Outcome, Workers
from symcum.simulation.workers.jobs import Advance, Job

_MOST_ON_WINDOWS = 60  # it waits on 63 handles at once, and loky has some of its own
_starting = Lock()  # for the settings of the whole process that are changed while others start


def possible(count: int) -> int:
    """How many of these workers can be had. A daemon, as in a `Pool`, may start no process."""
    if multiprocessing.current_process().daemon:
        return 1
    return min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count


@contextmanager
def local_workers(count: int, advance: Advance) -> Iterator[Workers]:
    """Start local workers. However the context ends, none is left running."""
    from loky import ProcessPoolExecutor  # here, since most runs have no use for it

    _fill_closed_descriptors()
    ours, theirs = multiprocessing.Pipe()
    with ours, theirs:
        try:
            _start_trackers()
            pool = ProcessPoolExecutor(
                count, initializer=worker.start, initargs=(theirs,), env=_environment()
            )
        except (OSError, NotImplementedError) as error:  # as on a system without semaphores
            raise SymcumError(f"workers could not start ({error}); use workers=1") from None
        try:
            yield _Local(pool, advance, ours)
        finally:
            pool.shutdown(kill_workers=True)


def _start_trackers() -> None:
    """Start the two processes that clean up semaphores, with the working folder off their path.

    Python and loky start them by `python -c`, which would run a user's `select.py` in place of the
    library's. They take no options but those of this interpreter, so -P is added to those. The
    variable PYTHONSAFEPATH would be ignored under `python -E`.
    """
    from loky.backend import resource_tracker as loky_tracker

    with _starting:
        options = vars(util)["_args_from_interpreter_flags"]
        vars(util)["_args_from_interpreter_flags"] = lambda: [*options(), "-P"]
        try:
            loky_tracker.ensure_running()
            if sys.platform != "win32":
                resource_tracker.ensure_running()
        finally:
            vars(util)["_args_from_interpreter_flags"] = options


def _fill_closed_descriptors() -> None:
    """Open the null device in place of a closed standard stream, or a pipe would get its number."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def _environment() -> dict[str, str]:
    # As in loky, an empty entry means the folder that the process was in, and not one it moved to.
    first_folder = getattr(multiprocessing.process, "ORIGINAL_DIR", None) or os.curdir
    return {
        # Modules are found where this process finds them, and not in the working folder besides.
        "PYTHONPATH": os.pathsep.join(str(entry) or first_folder for entry in sys.path),
        "PYTHONSAFEPATH": "1",
        "OPENBLAS_NUM_THREADS": "1",  # its threads would only slow the start
    }


class _Local(Workers):
    """Local workers, which report their progress within a job too."""

    def __init__(self, pool: Executor, advance: Advance, reports: Connection) -> None:
        super().__init__(pool, advance)
        self.reports = reports

    def submit(self, job: Job[Outcome]) -> Future[Outcome]:
        with _streams_to_flush(), _interrupts_held():  # loky starts its workers here
            return self.executor.submit(worker.run, job)

    def finished(self, job: Job[object]) -> None:
        self.watch()

    def watch(self) -> None:
        while self.reports.poll():
            self.advance(self.reports.recv())

    def cancel(self, futures: Iterable[Future[Outcome]]) -> None:
        """Do nothing. The pool's shutdown ends the jobs, and would fail on a cancelled future."""


@contextmanager
def _streams_to_flush() -> Iterator[None]:
    """Stand in for a stream that is closed, or None as under `pythonw`, since loky flushes both."""
    with _starting, ExitStack() as stack:
        if sys.stdout is None or getattr(sys.stdout, "closed", False):
            stack.enter_context(redirect_stdout(io.StringIO()))
        if sys.stderr is None or getattr(sys.stderr, "closed", False):
            stack.enter_context(redirect_stderr(io.StringIO()))
        yield


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Block Ctrl-C. A new worker inherits that, so it prints no traceback while it starts."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
