"""The times asked for, shared out among the epochs. It serves any kind of model."""

import math
from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.algebra.decimals import decimal

D = TypeVar("D")  # a diffusion, of one frequency or of several

_LATEST = float(np.finfo(float).max)


class ScheduledEpoch(NamedTuple, Generic[D]):
    """An epoch, with the rising times that are wanted in it, counted from its start.

    `duration` is None if no later epoch is needed.
    """

    diffusion: D
    duration: float | None
    times: Floats

    @property
    def horizon(self) -> float:
        """The latest time that is needed."""
        return self.duration or float(self.times.max(initial=0))

    @property
    def span(self) -> float:
        """The latest finite time that is needed."""
        return self.duration or float(self.times[self.times < math.inf].max(initial=0))


class TimesByEpoch:
    """The distinct times in each epoch that is reached.

    Rows that are found epoch after epoch are put in the order of `times` by ``rows[order]``.
    Times are subtracted as decimals, so that a short epoch is not blurred by a long one before it.
    """

    def __init__(self, durations: Sequence[float], times: Floats) -> None:
        rest, self.order = np.unique(times, return_inverse=True)
        self._reached: list[tuple[float | None, Floats]] = []
        begin = decimal(0)
        for number, duration in enumerate(durations, 1):
            end, taken = begin, len(rest)
            if number < len(durations):
                end = begin + decimal(duration)
                taken = int(rest.searchsorted(float(min(end, decimal(_LATEST))), "right"))
            own, rest = rest[:taken], rest[taken:]
            if begin:
                own = np.array([t if t == math.inf else float(decimal(t) - begin) for t in own])
            self._reached.append((duration if len(rest) else None, own.clip(0, duration)))
            if not len(rest):
                break
            begin = end

    def epochs(self, diffusions: Sequence[D]) -> list[ScheduledEpoch[D]]:
        """The epochs that are reached, given a diffusion for each of the durations."""
        return [ScheduledEpoch(diffusions[i], *own) for i, own in enumerate(self._reached)]
