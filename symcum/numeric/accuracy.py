"""The accuracy that a numerical call is asked for, and what it says when that is out of reach."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.errors import ConvergenceError, InputError, brief
from symcum.models.arrays import real

T = TypeVar("T")

ONE_LOCUS, SYSTEMS = 1e-10, 1e-8  # the tolerances that None stands for
UNDERFLOW = 1e-300  # the least error of a mean in floats
TINY = (
    "a mean is so small that it is lost in rounding; other times, or less extreme rates, may help"
)
_LEAST, _GREATEST = 1e-12, 0.1  # rounding is not far below the first


def read_tolerance(value: object) -> float | None:
    """Read the argument `tolerance`. None leaves it to the call."""
    if value is None:
        return None
    if not _LEAST <= (tolerance := real(value, "tolerance")) <= _GREATEST:
        raise InputError(f"tolerance must be from {_LEAST:g} to {_GREATEST:g}, not {brief(value)}")
    return tolerance


class Shortfall(Exception):
    """A method cannot meet the tolerance. It could meet `error`, and `advice` says what helps."""

    def __init__(self, error: float, advice: str) -> None:
        self.error, self.advice = error if error >= 0 else math.inf, advice


def by_first_method(methods: Iterable[Callable[[], T | None]], tolerance: float) -> T:
    """Try some methods in turn. One that does not apply gives None, and the last must apply.

    If all fall short, the error names a tolerance that would be met. A call with that tolerance
    takes other steps, so it has a margin of 2 or more.
    """
    shortfalls = []
    for method in methods:
        try:
            if (found := method()) is not None:
                return found
        except Shortfall as shortfall:
            shortfalls.append(shortfall)
    best, met = (
        min(shortfalls, key=lambda each: each.error),
        "and no looser tolerance was met on the way",
    )
    if (least := 2 * max(best.error, tolerance)) <= _GREATEST:
        met = f"but a tolerance of {10.0 ** math.ceil(math.log10(least)):g} would be met"
    raise ConvergenceError(f"an accuracy of {tolerance:g} is out of reach, {met}; {best.advice}")


class Goal(NamedTuple):
    """A tolerance for some means, which have a row for each time.

    It is absolute, times a statistic's size where that is above 1. With `ratios`, the last mean
    divides the others, and the tolerance is relative to each ratio.
    """

    tolerance: float
    ratios: bool = False

    def met(self, means: Floats, errors: Floats, sizes: Floats) -> float:
        """The least tolerance that some means meet, given their statistics' sizes."""
        if not self.ratios:
            return float((errors / np.maximum(sizes, 1)).max())
        return ratio_error(errors / abs(means))

    def require(self, means: Floats, errors: Floats, sizes: Floats, advice: str) -> None:
        if not (met := self.met(means, errors, sizes)) <= self.tolerance:
            raise Shortfall(met, advice)


def ratio_error(relative: Floats) -> float:
    """The largest relative error of a ratio, from those of the means. The last is the divisor's."""
    above, below = relative[:, :-1].max(axis=1), relative[:, -1]
    return float(np.where(below < 1, (above + below) / (1 - below), math.inf).max())


def ratios(means: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """Divide each mean by the last in its row, and bound the error of each ratio."""
    if not means[:, -1].all():
        raise no_divisor()
    values = means[:, :-1] / means[:, -1:] + 0.0
    spread = errors[:, :-1] + abs(values) * errors[:, -1:]
    return values, spread / (abs(means) - errors)[:, -1:] + np.finfo(float).eps * abs(values)


def no_divisor() -> InputError:
    return InputError(
        "the mean of over is 0, or cannot be told from 0, at a time that was asked for; leave out "
        "such times, as t = 0 from a start with no variation, or t = inf without mutation"
    )
