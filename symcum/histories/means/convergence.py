"""The means at one point of a grid, to a tolerance. If they do not close, the degree rises."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import tee
from typing import NamedTuple

import numpy as np

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.histories.means.evolution import SingularError
from symcum.models.demography.scenario import no_single_equilibrium
from symcum.numeric import accuracy
from symcum.numeric.accuracy import Goal, Shortfall
from symcum.numeric.matrices.work import ExhaustedError, Work

_CONTRACTION = 4  # by which a difference must fall, for the rest to sum to less than it
_SETTLED = 1e-3  # a relative difference above this says nothing of the error
_NOISY = 3  # degrees in a row at which rounding alone is past the tolerance, and is rising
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

    def __init__(
        self, at_degree: Callable[[int], tuple[Floats, bool]], least: int, count: int, goal: Goal
    ) -> None:
        self._count, self._goal = count, goal
        self._first, self._all = tee(_rising(at_degree, least))

    def closed(self) -> tuple[Floats, Floats] | None:
        """The means and their errors, or None if the moments do not close at the least degree."""
        try:
            _, (means, rounding, _), is_closed = next(self._first)
        except ExhaustedError:
            raise Shortfall(math.inf, _TOO_MANY) from None
        return self._required(means, rounding) if is_closed else None

    def converged(self, trusted: float, work: Work) -> tuple[Floats, Floats]:
        """Raise the degree past `trusted`, until the differences are small and are falling fast."""
        best, tolerance = _Judged(math.inf, np.empty(0), np.empty(0)), self._goal.tolerance
        previous, gap, noisy = None, math.inf, 0
        with suppress(ExhaustedError):
            for degree, (means, rounding, sizes), is_closed in self._all:
                if is_closed:
                    return self._required(means, rounding)
                if previous is not None:
                    differences, scale = abs(means - previous), sizes + accuracy.UNDERFLOW
                    earlier, gap = gap, float(((differences - rounding) / scale).clip(0).max())
                    doubt = earlier / _CONTRACTION  # two degrees may agree by chance, but not three
                    if gap <= doubt <= _SETTLED and degree >= trusted:
                        errors = 2 * rounding + np.maximum(differences, doubt * sizes)
                        found = self._judged(means, errors, rounding)
                        best = found if found.met < best.met else best
                    # A tiny mean meets an absolute tolerance long before it is accurate.
                    if best.met <= tolerance and (doubt <= tolerance or work.done > work.MODEST):
                        break
                    lost = not (rounding / scale).max() <= max(tolerance, gap / _CONTRACTION)
                    if (noisy := (noisy + 1) * lost) == _NOISY:
                        break
                previous = means
        if best.met > tolerance:
            raise Shortfall(best.met, _TOO_MANY if previous is None else _SELECTION)
        return best.means, best.errors

    def _required(self, means: Floats, rounding: Floats) -> tuple[Floats, Floats]:
        if (found := self._judged(means, rounding, rounding)).met > self._goal.tolerance:
            raise Shortfall(found.met, _ROUNDING)
        return found.means, found.errors

    def _judged(self, means: Floats, errors: Floats, rounding: Floats) -> "_Judged":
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
        return _Judged(met if met >= 0 else math.inf, means, errors)


class _Judged(NamedTuple):
    """Some means and their errors, and the least tolerance that they meet."""

    met: float
    means: Floats
    errors: Floats


def _rising(
    at_degree: Callable[[int], tuple[Floats, bool]], degree: int
) -> Iterator[tuple[int, Floats, bool]]:
    """Each degree is about a quarter more than the last. Odd and even ones may converge apart."""
    singular = 0
    while singular < _SINGULAR:
        try:
            yield degree, *at_degree(degree)
            singular = 0
        except SingularError:
            singular += 1
        if (degree := degree + 2 * (1 + degree // 8)) > limits.MONOMIALS:
            raise ExhaustedError
    raise no_single_equilibrium()
