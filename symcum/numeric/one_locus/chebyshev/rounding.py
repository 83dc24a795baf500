"""How far rounding can have moved a state. Two sizes may share that error, so it is tallied."""

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.numeric.one_locus.chebyshev.basis import ChebyshevEquations
from symcum.numeric.one_locus.diffusion import EPSILON

_ALLOWED = 2e-12


class Exposure:
    """Rounding acts as a drift of about epsilon times the model's strength times p q.

    Its effect builds up while loci segregate, and fades as they forget where they started.
    """

    def __init__(self, equations: ChebyshevEquations, state: Floats) -> None:
        self._rate = 4 * EPSILON * equations.strength
        self._heterozygosity = self._highest = abs(float(state[2]))
        self._segregating = self._remembering = 0.0
        self._times, self._errors = [0.0], [0.0]

    def allows(self, time: float, heterozygosity: float, memory: float = 1.0) -> bool:
        """Whether floats may go on to `time`, given E[p q] then and the start's influence."""
        span = time - self._times[-1]
        self._highest = max(self._highest, abs(heterozygosity))
        self._segregating += span * (abs(heterozygosity) + self._heterozygosity) / 2
        self._remembering += span * memory
        self._heterozygosity = abs(heterozygosity)
        self._times.append(time)
        self._errors.append(self._rate * min(self._segregating, self._highest * self._remembering))
        return self._errors[-1] <= _ALLOWED and self._highest < 1  # or else it is unstable

    def error(self, times: Floats) -> Floats:
        return np.asarray(np.interp(times, self._times, self._errors))
