"""One step of dy/dt = (A + sum of S_i / size_i(t)) y, by its Taylor series in time.

The series is that of exp(r t) y, for the fastest rate r. Its terms hardly cancel, so a step can be
many times longer than 1/r, and each mean keeps its accuracy relative to its own size.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import exprel, factorial

from symcum.algebra.array_types import Floats
from symcum.numeric.matrices.work import Work

_ORDERS = np.arange(30)  # of the series of 1/size. Within its reach, the next is below rounding
_FACTORIALS = factorial(_ORDERS)
_LOGARITHM, _SHARE = 1.2, 0.28  # the most by which a size changes: exponentially, and linearly
_TERMS = 400  # after so many, a shorter step is better
_NEGLIGIBLE = 1e-17  # a term, beside the sum of the sizes of those before it
_BATCH = 6  # terms, after which it is asked whether they have become negligible
_CALL = 6_000  # the cost in Python of a term, in numbers read


class ChangingSize(NamedTuple):
    """A size that goes from `first` at the time 0 to `last` after some duration."""

    first: float
    last: float
    duration: float
    is_linear: bool

    def at(self, time: float) -> float:
        done = min(time / self.duration, 1)
        if self.is_linear:
            return self.first * (1 - done) + self.last * done
        return self.first * math.pow(self.last / self.first, done)

    def growth(self, time: float) -> float:
        """The rate of change of the size's logarithm."""
        if self.is_linear:
            return (self.last - self.first) / self.duration / self.at(time)
        return math.log(self.last / self.first) / self.duration

    def reach(self, time: float) -> float:
        """The longest step over which the series of 1/size converges quickly."""
        growth = abs(self.growth(time))
        return (_SHARE if self.is_linear else _LOGARITHM) / growth if growth else math.inf

    def series(self, time: float, step: float) -> Floats:
        """The coefficients of 1/size, in powers of the share of a step that has passed."""
        powers = (-step * self.growth(time)) ** _ORDERS / self.at(time)
        return np.asarray(powers if self.is_linear else powers / _FACTORIALS)

    def mean_inverse(self, time: float, duration: float) -> float:
        """The mean of 1/size over a duration."""
        first, last = self.at(time), self.at(time + duration)
        logarithm = math.log(last / first)
        return float(1 / exprel(logarithm) if self.is_linear else exprel(-logarithm)) / first


def taylor_step(
    stacked: Floats | sparse.csr_matrix,
    series: Sequence[Floats],
    rate: float,
    step: float,
    state: Floats,
    work: Work,
) -> tuple[Floats, Floats, int] | None:
    """Take a step, given A above each S, and the series of each 1/size.

    This gives the new state, the sum of the sizes of each mean's terms, and the number of terms; or
    None if the step is too long.
    """
    count, memory = len(series), len(_ORDERS)
    backward = np.transpose(series)[::-1].ravel() if count else np.zeros(0)
    images = np.empty((_TERMS * count, state.size))  # of each term under each S
    terms = np.empty((_BATCH, *state.shape))
    term, total, sizes = state, state.copy(), abs(state[:, 0])
    for first in range(0, _TERMS - _BATCH, _BATCH):
        work.read(_BATCH * (_CALL + 2 * stacked.size + (4 + count * memory) * state.size / 4))
        for k in range(first, first + _BATCH):
            image = (stacked @ term).reshape(count + 1, -1)
            slope = image[0] + rate * term.ravel()
            if count:
                images[k * count : (k + 1) * count] = image[1:]
                recent = images[max(k + 1 - memory, 0) * count : (k + 1) * count]
                slope += backward[-len(recent) :] @ recent
            term = np.multiply(slope.reshape(state.shape), step / (k + 1), out=terms[k - first])
        total += terms.sum(axis=0)
        own = abs(terms[:, :, 0])
        sizes += own.sum(axis=0)
        if not (own[-2:] > _NEGLIGIBLE * sizes).any():
            scale = math.exp(-rate * step)
            return scale * total, scale * sizes, first + _BATCH
    return None
