"""Running batches in local processes.

`multiprocessing` would either fork, which is unsafe beside threads, or import the caller's script
again, which fails without a main guard or from standard input. These workers are fresh
interpreters that import only NumPy and the simulator.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from threading import Lock

from symcum.errors import SymcumError
from symcum.simulation.batches import Advance, Batch
from symcum.simulation.plan import Floats

Keep = Callable[[Batch, Floats], None]

_POLL = 0.2  # seconds; on Windows a wait without a timeout would not notice Ctrl-C


def run_in_processes(batches: Iterable[Batch], count: int, keep: Keep, advance: Advance) -> None:
    """Hand each batch's results to `keep`. However this ends, no worker is left running."""
    waiting, lock = iter(batches), Lock()

    def next_batch() -> Batch | None:
        with lock:
            return next(waiting, None)

    def report(work: float) -> None:
        with lock:
            advance(work)

    def feed(worker: _Worker) -> None:
        while batch := next_batch():
            keep(batch, worker.run(batch, report))

    # Unwound in reverse: the workers are killed, which frees the threads, and then pipes close.
    with ExitStack() as pipes, ThreadPoolExecutor(count) as threads, ExitStack() as lives:
        feeding = set()
        for _ in range(count):
            worker = _Worker()
            pipes.callback(worker.close)
            lives.callback(worker.process.kill)
            feeding.add(threads.submit(feed, worker))
        while feeding:
            done, feeding = wait(feeding, _POLL, FIRST_EXCEPTION)
            for future in done:
                future.result()


class _Worker:
    """The parent's end of one worker."""

    def __init__(self) -> None:
        environment = {
            **os.environ,
            "PYTHONPATH": os.pathsep.join(str(entry) or os.curdir for entry in sys.path),
            "OPENBLAS_NUM_THREADS": "1",  # its threads would only slow the start
        }
        try:
            with ExitStack() as unless_started:
                self.complaints = unless_started.enter_context(tempfile.TemporaryFile())
                self.process = subprocess.Popen(
                    [sys.executable, "-P", "-m", "symcum.simulation.worker"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=self.complaints,
                    env=environment,
                    start_new_session=True,  # Ctrl-C is for the parent alone
                )
                unless_started.pop_all()
        except OSError as error:
            raise SymcumError(f"a worker could not start ({error}); use fewer workers") from None

    def run(self, batch: Batch, advance: Advance) -> Floats:
        assert self.process.stdin
        assert self.process.stdout
        try:
            pickle.dump(batch, self.process.stdin)
            self.process.stdin.flush()
            while isinstance(message := pickle.load(self.process.stdout), int):
                advance(message)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise SymcumError(
                f"a worker failed ({self._last_words()}), so there is no result; "
                "run again, with fewer workers if memory is short"
            ) from None
        if isinstance(message, SymcumError):
            raise message
        results: Floats = message
        return results

    def close(self) -> None:
        self.process.wait()
        for stream in (self.process.stdin, self.process.stdout, self.complaints):
            assert stream
            with suppress(OSError):  # what is still buffered has nowhere to go
                stream.close()

    def _last_words(self) -> str:
        try:
            status = self.process.wait(timeout=1)
        except subprocess.TimeoutExpired:
            return "its output was not a result"
        if status < 0:
            return f"it was killed by signal {-status}"
        self.complaints.seek(0)
        lines = self.complaints.read().decode(errors="replace").strip().splitlines()
        return lines[-1] if lines else f"it exited with status {status}"
