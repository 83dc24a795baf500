"""A local worker process: batches come in on standard input, progress and results go out."""

import pickle
import sys

from symcum.errors import SymcumError
from symcum.simulation.batches import run_batch


def serve() -> None:
    """Work until the parent ends this process. If the parent dies, the next read or write fails."""
    while True:
        batch = pickle.load(sys.stdin.buffer)
        try:
            _send(run_batch(batch, _send))
        except SymcumError as error:
            _send(error)


def _send(message: object) -> None:
    pickle.dump(message, sys.stdout.buffer)
    sys.stdout.buffer.flush()


if __name__ == "__main__":
    serve()
