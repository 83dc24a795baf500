"""How finely a history is followed, in the frequencies and in time."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.numeric.accuracy import UNDERFLOW
from symcum.numeric.one_locus.diffusion import EPSILON

_LOOSEST = 1e-5  # coarser answers can agree by chance, so a looser tolerance starts here too
_FINEST_STEP = 1e-14  # a smaller local error would be lost in rounding
_JITTER = 32 * EPSILON  # with less, its effect would too often be below that of rounding


class Resolution(NamedTuple):
    """One of a sequence, in which each should be at least ten times as accurate as the last."""

    tolerance: float
    number: int

    @property
    def _exponent(self) -> float:
        return -math.log(min(self.tolerance, _LOOSEST))

    @property
    def reach(self) -> float:
        """The degree that is kept, over the root of the number of lineages."""
        return math.sqrt(1.55 * self._exponent) * 1.14**self.number

    @property
    def steps(self) -> float:
        """The least number of Radau's steps in a stage. Each damps a fast mode 20 times or more."""
        return (1 + self._exponent / 3) * 1.4**self.number

    @property
    def step_error(self) -> float:
        """The relative error that is allowed in one step of an adaptive method."""
        return max(math.exp(-self._exponent) * 0.15 / 12**self.number, _FINEST_STEP)

    def jitter(self, count: int) -> Floats:
        """Factors that differ from 1 by much more than rounding, one way and the other in turn.

        Where selection holds an allele for very long, rounding is magnified, and two resolutions
        may agree though both are wrong. If their rates of genetic drift are shaken in opposite
        ways, that is magnified too, and their difference shows it.
        """
        return np.asarray(1 + (-1) ** self.number * _JITTER * _pattern(count))


def rounding_of(moments: Floats, decay: Floats, solve: Callable[..., Floats]) -> float:
    """The most that the jitter and rounding could move an equilibrium, relative to its size.

    The effects of a jitter may happen to cancel. Here they add, since their signs are taken from
    the slowest mode. `solve` inverts the generator, whose diagonal has the rates of `decay`.
    """
    worst = solve(abs(decay * moments) * np.sign(solve(moments, transposed=True)))
    return float(2 * _JITTER * abs(worst).max() / (abs(moments).max() + UNDERFLOW))


@lru_cache(64)
def _pattern(count: int) -> Floats:
    """A longer pattern begins with a shorter one."""
    return np.random.default_rng(0).uniform(-1, 1, count)
