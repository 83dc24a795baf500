"""How finely a history is followed, in the frequencies and in time."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.numeric.one_locus.diffusion import EPSILON

_LOOSEST = 1e-5  # coarser answers can agree by chance, so a looser tolerance starts here too
_FINEST_STEP = 1e-14  # a smaller local error would be lost in rounding
_JITTER = 16 * EPSILON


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
        """Factors that differ from 1 by a little more than rounding, and with each resolution.

        Two resolutions would otherwise round alike, and agree where both are wrong, as under strong
        overdominance. With the rates of genetic drift shaken so, their difference shows it.
        """
        return _jitter(self.number, count)


@lru_cache(64)
def _jitter(seed: int, count: int) -> Floats:
    return 1 + _JITTER * np.random.default_rng(seed).standard_normal(count)
