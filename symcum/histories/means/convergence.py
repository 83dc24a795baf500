"""The means at one point of a grid, to a tolerance. If they do not close, the degree rises."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise, tee
from typing import NamedTuple, TypeAlias

import numpy as np

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.histories.means.evolution import SingularError
from symcum.models.demography.scenario import no_single_equilibrium
from symcum.numeric import accuracy
from symcum.numeric.accuracy import Goal, Shortfall
from symcum.numeric.matrices.work import ExhaustedError, Work

# From a degree to the means, their rounding errors and their sizes; and whether the moments closed
AtDegree: TypeAlias = Callable[[int], tuple[Floats, bool]]

_CONTRACTION = 4  # by which a difference must fall, for the rest to sum to less than it
_SETTLED = 1e-3  # a relative difference above this says nothing of the error
_SUDDEN = 300  # a difference that falls by more than this in one step may be small by accident
_LATELY = 6  # differences, which span a swing
_CHEAP = 5e8  # the work of a degree that takes about a twentieth of a second
_FUTILE = 4  # degrees that are ruled by rounding, or that gain nothing, after which more are no use
_STALLING = 16  # up to this degree, the differences may grow before they fall
_SINGULAR = 3  # degrees in a row with no single equilibrium. One may lack it by chance

_TOO_MANY = (
    f"it needs more than {limits.MONOMIALS:,} moments, or too much work; fewer demes, or a "
    "statistic of a lower degree, would help"
)
_SELECTION = (
    "under selection the moments do not close; weaker selection, or fewer demes or loci, would "
    "help, and expectation_series gives a series"
)
_ROUNDING = "a mean is lost in rounding; less extreme rates or sizes would help"


class Truncations:
    """The means of some statistics, a row for each time, with the moments cut off at any degree.

    The first `count` statistics are wanted, and the others are only watched. `least` is the highest
    degree among them all.
    """

    def __init__(self, at_degree: AtDegree, least: int, count: int, goal: Goal, work: Work) -> None:
        self._count, self._goal, self._work = count, goal, work
        self._first, self._all = tee(_rising(at_degree, least, work))

    def closed(self) -> tuple[Floats, Floats] | None:
        """The means and their errors, or None if the moments do not close at the least degree."""
        try:
            _, (means, rounding, _), is_closed = next(self._first)
        except ExhaustedError:
            raise Shortfall(math.inf, _TOO_MANY) from None
        return self._required(means, rounding) if is_closed else None

    def converged(self, trusted: float, mixing: int = 1) -> tuple[Floats, Floats]:
        """Raise the degree past `trusted`, until the differences are small and are falling fast.

        At least `mixing` variables occur together, which shows at once if that degree is too high.
        """
        if math.comb(int(min(trusted, limits.MONOMIALS)) + mixing, mixing) > limits.MONOMIALS:
            raise Shortfall(math.inf, _SELECTION)
        best, tolerance = _WithErrors(math.inf, np.empty(0), np.empty(0)), self._goal.tolerance
        previous, lower, gaps, futile = None, 0, [math.inf], 0
        with suppress(ExhaustedError):
            for degree, (means, rounding, sizes), is_closed in self._all:
                if is_closed:
                    return self._required(means, rounding)
                if best.met < math.inf and self._contradicts(best, means, rounding):
                    best = best._replace(met=math.inf)
                if previous is not None:
                    differences, scale = abs(means - previous), sizes + accuracy.UNDERFLOW
                    gaps.append(float(((differences - rounding) / scale).clip(0).max()))
                    if (doubt := _doubt(gaps)) <= _SETTLED and lower >= trusted:
                        errors = 2 * (rounding + np.maximum(differences, doubt * sizes))
                        found = self._judged(means, errors, rounding)
                        best = found if found.met < best.met else best
                    # A tiny mean meets an absolute tolerance long before it is accurate.
                    enough = doubt <= tolerance or self._work.done > Work.MODEST
                    lost = not (rounding / scale).max() <= max(tolerance, gaps[-1] / _CONTRACTION)
                    futile += lost or (gaps[-1] >= gaps[-2] and degree > max(_STALLING, trusted))
                    if (best.met <= tolerance and enough) or futile == _FUTILE:
                        break
                previous, lower = means, degree
        if best.met > tolerance:
            raise Shortfall(best.met, _TOO_MANY if previous is None else _SELECTION)
        return best.means, best.errors

    def _contradicts(self, best: "_WithErrors", means: Floats, rounding: Floats) -> bool:
        """Whether a higher degree has left the errors that were claimed at a lower one."""
        gap = abs(means[:, : self._count] - best.means)
        return bool((gap > best.errors + 2 * rounding[:, : self._count]).any())

    def _required(self, means: Floats, rounding: Floats) -> tuple[Floats, Floats]:
        if (found := self._judged(means, rounding, rounding)).met > self._goal.tolerance:
            raise Shortfall(found.met, _ROUNDING)
        return found.means, found.errors

    def _judged(self, means: Floats, errors: Floats, rounding: Floats) -> "_WithErrors":
        """Find the tolerance that the wanted means meet.

        A ratio that is 0 has no relative accuracy. So a numerator that cancels to within its
        rounding, as F4 does on a tree, is given as 0, and its ratio's error is judged as it stands.
        """
        means, errors, rounding = (x[:, : self._count] for x in (means, errors, rounding))
        judged = means
        if self._goal.ratios:
            zero = (abs(means) <= errors) & (errors <= 4 * rounding)
            if (zero & (errors <= 4 * accuracy.UNDERFLOW))[:, -1].any():
                raise accuracy.no_divisor()
            zero[:, -1] = False
            means, errors = np.where(zero, 0, means), errors + zero * abs(means)
            judged = np.where(zero, means[:, -1:], means)
        met = self._goal.met(judged, errors, abs(means))
        return _WithErrors(met if met >= 0 else math.inf, means, errors)


class _WithErrors(NamedTuple):
    """Some means and their errors, and the least tolerance that they meet."""

    met: float
    means: Floats
    errors: Floats


def _doubt(gaps: Sequence[float]) -> float:
    """The relative error of the last degree, from the differences between neighbouring degrees.

    Two degrees may agree by chance, so it is no less than what the earlier differences foretold.
    If those have lately risen, the means swing about their limit, and no fast fall is foretold.
    """
    earliest, earlier, gap = [math.inf, *gaps][-3:]
    if not gap <= earlier / _CONTRACTION < math.inf:
        return math.inf
    steady = all(later <= before for before, later in pairwise(gaps[-_LATELY:]))
    fall = earliest / earlier if steady and earlier > 0 and earliest < math.inf else 0
    return max(gap, earlier / min(max(fall, _CONTRACTION), _SUDDEN))


def _rising(at_degree: AtDegree, degree: int, work: Work) -> Iterator[tuple[int, Floats, bool]]:
    """Take long steps while they are cheap. Odd and even degrees may converge apart."""
    singular = 0
    while singular < _SINGULAR:
        before = work.done
        try:
            yield degree, *at_degree(degree)
            singular = 0
        except SingularError:
            singular += 1
        degree += 2 * (1 + degree // (8 if work.done - before < _CHEAP else 16))
        if degree > limits.MONOMIALS:
            raise ExhaustedError
    raise no_single_equilibrium()
