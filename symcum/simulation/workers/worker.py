"""What runs in a local worker process. It has a pipe to its parent, beside loky's own."""

import os
import signal
from contextlib import suppress
from multiprocessing.connection import Connection
from threading import Thread

from symcum.simulation.workers.jobs import Job, Outcome_co

_parent: Connection


def start(parent: Connection) -> None:
    global _parent
    _parent = parent
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent alone
    Thread(target=_end_with_parent, daemon=True).start()


def run(job: Job[Outcome_co]) -> Outcome_co:
    return job.run(_parent.send)


def _end_with_parent() -> None:
    """Exit when the parent dies, as loky's workers would not. The parent never writes here."""
    with suppress(EOFError, OSError):
        _parent.recv_bytes()
    os._exit(1)
