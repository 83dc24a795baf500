"""Which degrees to try. The cost rises as their seventh power for two loci, so none is wasted."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from functools import partial

from symcum import limits
from symcum.numeric.matrices.work import Work
from symcum.numeric.systems.bases.products import size_of
from symcum.numeric.systems.diffusion import Pools

_COST = 2.3  # the work rises as this power of the size of the basis, at most
_CHEAP = 800  # polynomials; a first degree is only a guess, so it has no more
_DEGREES = 256  # even two islands have 32,000 polynomials here
_AIM = 0.1  # of the tolerance: the error that the last level but one should have


class DegreeSearch:
    """Long steps while the error is far too large, and then a short one to confirm it."""

    def __init__(self, pools: Pools, least: int, likely: int, work: Work) -> None:
        self._size, self._work = partial(size_of, pools), work
        self._highest = self._most(limits.SYSTEM_BASIS)
        self._degrees = [max(min(likely, self._most(_CHEAP), self._highest - 4), least)]
        self._errors: list[tuple[int, float]] = []  # their logarithms, by degree

    def __iter__(self) -> Iterator[int]:
        while True:
            degree, done = self._degrees[-1], self._work.done
            yield degree
            # Symmetry can make every other degree add nothing, so the least step is 2.
            least = degree + max(2, round(degree / 12))
            wanted = min(max(self._aim(), least), degree + max(2, degree // 4), self._highest)
            left = (limits.SYSTEM_WORK - self._work.done) / max(self._work.done - done, 1)
            while wanted >= least and self._size(wanted) > self._size(degree) * left ** (1 / _COST):
                wanted -= 1
            if wanted < least:
                return
            self._degrees.append(wanted)

    @property
    def margin(self) -> float:
        """The error over the last difference, were it to fall as slowly as 1 / degree^2.5."""
        before, degree = self._degrees[-2:]
        return max(2, 1 / ((degree / before) ** 2.5 - 1))

    def record(self, excess: float) -> None:
        """The last difference over the tolerance. It is about the error of the earlier level."""
        if 0 < excess < math.inf:
            self._errors.append((self._degrees[-2], math.log(excess)))

    def _most(self, size: int) -> int:
        return bisect_right(range(_DEGREES), size, key=self._size) - 1

    def _aim(self) -> int:
        """The degree that should be good enough, to judge by the last two errors."""
        if len(self._errors) < 2:
            return round(1.2 * self._degrees[-1])
        (low, large), (high, small) = self._errors[-2:]
        if small >= large:
            return self._highest
        return math.ceil(high + (small - math.log(_AIM)) / (large - small) * (high - low))
