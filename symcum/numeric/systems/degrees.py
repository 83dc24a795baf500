"""Which degrees to try. The cost rises as their seventh power for two loci, so none is wasted."""

import math
from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.numeric.accuracy import SYSTEMS, Shortfall
from symcum.numeric.matrices.work import Work
from symcum.numeric.systems.bases.space import Space
from symcum.numeric.systems.diffusion import SystemDiffusion, unknowns

_COST = 2.3  # the work rises as this power of the size of the basis, at most
_LEAST_COST = 1.9  # and as this, at least
_CHEAP = 800  # polynomials; a first degree is only a guess, so it has no more
_DEGREES = 1_200  # the matrices of one frequency are dense, and take 12 MB each here
_AIM = 0.1  # of the tolerance: the error that the last degree but one should have
_SUDDEN = 300  # a difference that falls by more than this in one step may be small by accident


def likely_degree(diffusion: SystemDiffusion, horizon: float) -> float:
    """A little less than the degree that selection is likely to need, for the usual tolerance."""
    needed = 0.0
    for i, x in enumerate(unknowns(len(diffusion.drift))):
        selection = abs(float(diffusion.drift[i][(x * x).monoms()[0]]))
        if selection and (noise := diffusion.sampling(i)):
            needed = max(needed, min(3.5 * math.sqrt(selection / noise), 2 * selection * horizon))
    return min(needed, limits.SYSTEM_BASIS)


class DegreeSearch:
    """Long steps while the error is far too large, and then a short one to confirm it.

    It ends when the work allowed is spent, or as soon as the errors show that it would be.
    """

    def __init__(
        self, space: Space, least: int, likely: float, tolerance: float, work: Work
    ) -> None:
        self._size, self.tolerance, self._work = space.size, tolerance, work
        self._highest, self._likely = self._most(limits.SYSTEM_BASIS), likely
        if self._highest < least + 2:
            raise Shortfall(
                math.inf, "use fewer variables, or statistics of a lower degree; or use simulate"
            )
        # The degree that an accuracy needs grows as the root of its digits.
        likely *= math.sqrt(min(math.log(tolerance, SYSTEMS), 1))
        cheap = max(
            self._most(_CHEAP), self._most(_CHEAP * len(space.cofactors)) * (space.pools == (1,))
        )
        self._degrees = [max(min(int(likely) + 4, cheap, self._highest - 4), least)]
        self._errors: list[tuple[int, float]] = []  # their logarithms over the tolerance, by degree
        self._gaps: Floats | None = None

    def __iter__(self) -> Iterator[int]:
        while True:
            degree, done = self._degrees[-1], self._work.done
            yield degree
            # Symmetry can make every other degree add nothing, so the least step is 2.
            least = degree + max(2, round(degree / 12))
            left = (limits.SYSTEM_WORK - self._work.done) / max(self._work.done - done, 1)
            affordable, furthest = (
                min(self._most(self._size(degree) * left ** (1 / power)), self._highest)
                for power in (_COST, _LEAST_COST)
            )
            if affordable < least or self._stalled() or self._hopeless(furthest):
                return
            self._degrees.append(
                min(max(self._aim(), least), degree + max(2, degree // 4), affordable)
            )

    @property
    def margin(self) -> float:
        """The error over the last difference, were it to fall as slowly as 1 / degree^2.5."""
        before, degree = self._degrees[-2:]
        return max(2, 1 / ((degree / before) ** 2.5 - 1))

    def error(self, gaps: Floats) -> Floats:
        """Estimate the errors of the last degree, from its differences with the one before."""
        earlier, self._gaps = _SUDDEN**2 * gaps if self._gaps is None else self._gaps, gaps
        if 0 < gaps.max() < math.inf:  # it is about the error of the earlier degree
            self._errors.append((self._degrees[-2], math.log(gaps.max() / self.tolerance)))
        return np.maximum(self.margin * gaps, earlier / _SUDDEN)

    def forget(self) -> None:
        """Note that the last two degrees could not be compared."""
        self._gaps = None

    def _most(self, size: float) -> int:
        return bisect_right(range(_DEGREES), size, key=self._size) - 1

    def _aim(self) -> int:
        """The degree that should be good enough, to judge by the last two errors."""
        if len(self._errors) < 2:
            return round(1.2 * self._degrees[-1])
        (low, large), (high, small) = self._errors[-2:]
        if small >= large:
            return self._highest
        return math.ceil(high + (small - math.log(_AIM)) / (large - small) * (high - low))

    def _stalled(self) -> bool:
        """Whether the errors were small, and have since stopped falling, as rounding makes them."""
        errors = [error + math.log(self.tolerance) for _, error in self._errors]
        least = min(errors[:-3], default=0)
        return math.log(self.tolerance) < least < math.log(1e-4) and min(errors[-3:]) > least

    def _hopeless(self, furthest: int) -> bool:
        """Whether a degree would fall short, even if the errors fell as fast as exp(-degree^2)."""
        if self._work.done < Work.MODEST:  # a little more work may still meet a looser tolerance
            return False
        if not self._errors or self._errors[-1][1] > math.log(0.01 / self.tolerance):
            # The errors have not begun to fall, so only the strength of selection can tell.
            return self._work.done > 2 * Work.MODEST and self._likely > 1.5 * furthest
        high, small = self._errors[-1]
        rough = small > math.log(1e-3 / self.tolerance)  # then no tolerance can be named yet
        if len(self._errors) < 3 or (rough and self._work.done < 5 * Work.MODEST):
            return False
        slope = max((large - small) / (high**2 - low**2) for low, large in self._errors[-3:-1])
        return small - slope * (furthest**2 - high**2) > math.log(10)
