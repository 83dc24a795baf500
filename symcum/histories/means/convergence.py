"""The means at one point of a grid, to a tolerance. If they do not close, the degree rises."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.numeric import accuracy
from symcum.numeric.accuracy import Goal, Shortfall
from symcum.numeric.matrices.work import ExhaustedError, Work

_CONTRACTION = 4  # by which a difference must fall, for the rest to sum to less than it
_SETTLED = 1e-3  # a relative difference above this says nothing of the error
_NOISY = 3  # degrees in a row at which rounding alone is past the tolerance, and is rising

_TOO_MANY = (
    f"it needs more than {limits.MONOMIALS:,} moments, or too much work; fewer demes, or a "
    "statistic of a lower degree, would help"
)
_SELECTION = (
    "under selection the moments do not close; weaker selection, or fewer demes or loci, would "
    "help, and expectation_series gives a series"
)
_ROUNDING = "a mean is lost in rounding; less extreme rates or sizes would help"


def converged(
    at_degree: Callable[[int], tuple[Floats, bool]], least: int, count: int, goal: Goal, work: Work
) -> tuple[Floats, Floats]:
    """Find the means of the first `count` statistics and their errors, a row for each time.

    The other statistics are only watched. `least` is the highest degree among them all.
    """
    best: tuple[float, Floats, Floats] | None = None
    previous, gap, advice, noisy = None, math.inf, _TOO_MANY, 0
    with suppress(ExhaustedError):
        for degree in _degrees(least):
            (means, rounding, sizes), is_closed = at_degree(degree)
            if is_closed:
                met, means, errors = _judged(means, rounding, rounding, count, goal)
                if met <= goal.tolerance:
                    return means, errors
                raise Shortfall(met, _ROUNDING)
            advice = _SELECTION
            if previous is not None:
                scale = sizes + accuracy.UNDERFLOW
                differences = abs(means - previous)
                earlier, gap = gap, float(((differences - rounding) / scale).clip(0).max())
                if gap <= min(earlier / _CONTRACTION, _SETTLED) and earlier < math.inf:
                    errors = 2 * rounding + np.maximum(differences, gap * sizes)
                    found = _judged(means, errors, rounding, count, goal)
                    best = found if best is None or found[0] < best[0] else best
                    # A mean that is tiny meets an absolute tolerance long before it is accurate.
                    if found[0] <= goal.tolerance and (
                        gap <= goal.tolerance or work.done > work.MODEST
                    ):
                        return found[1:]
                lost = not (rounding / scale).max() <= max(goal.tolerance, gap / _CONTRACTION)
                if (noisy := (noisy + 1) * lost) == _NOISY:
                    break
            previous = means
    if best is None or best[0] > goal.tolerance:
        raise Shortfall(best[0] if best else math.inf, advice)
    return best[1:]


def _degrees(degree: int) -> Iterator[int]:
    """Each is about a quarter more than the last. Odd and even degrees may converge apart."""
    while True:
        yield degree
        degree += 2 * (1 + degree // 8)


def _judged(
    means: Floats, errors: Floats, rounding: Floats, count: int, goal: Goal
) -> tuple[float, Floats, Floats]:
    """The tolerance that the wanted means meet, and those means with their errors.

    No ratio that is 0 has a relative accuracy. So a numerator that cancels to within its rounding,
    as F4 does on a tree, is given as 0, and its ratio's error is judged as it stands.
    """
    means, errors, rounding = (x[:, :count] for x in (means, errors, rounding))
    if not goal.ratios:
        met = goal.met(means, errors, abs(means))
        return met if met >= 0 else math.inf, means, errors
    zero = (abs(means) <= errors) & (errors <= 4 * rounding)
    if (zero & (errors <= 4 * accuracy.UNDERFLOW))[:, -1].any():
        raise accuracy.no_divisor()
    zero[:, -1] = False
    means, errors = np.where(zero, 0, means), errors + zero * abs(means)
    met = goal.met(np.where(zero, means[:, -1:], means), errors, abs(means))
    return met if met >= 0 else math.inf, means, errors
