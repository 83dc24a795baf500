"""Linear equations whose coefficients vary in time, by extrapolating Euler's method.

The error of any smooth one-step method is a series in its step. So an interval is crossed in 1, 2,
3, ... equal steps, and the results are extrapolated to a step of 0. The caller writes the step, and
makes it implicit in whatever is stiff. The order and the intervals adapt to the error.
"""

import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from symcum.algebra.array_types import Floats

Euler: TypeAlias = Callable[[float, float, Floats], Floats]  # from t, h and y to y(t + h) - y(t)
ErrorSize: TypeAlias = Callable[[float, Floats, Floats], float]  # of t, a local error and y(t)

# With 1 to 9, rounding would be multiplied by 11,000. With these it is by about 300.
_COUNTS = (1, 2, 3, 4, 5, 7, 9, 12, 16)
_COSTS = np.cumsum(_COUNTS) + 2  # in steps, with what an interval costs besides
_LEAST_ORDER = 3  # below this, two results may agree by chance
_SHORTEST = 1e-30  # of the duration; an error that is still too large is not that of the step
_SHRINK, _GROW, _SAFETY = 0.1, 4.0, 0.85  # of one interval, beside the one before


def integrate(euler: Euler, state: Floats, duration: float, size_of: ErrorSize) -> Floats:
    """Carry a state from the time 0 to `duration`, with each local error of a size up to 1.

    The result is nan if no interval is short enough for that. Nothing else ends the work early, so
    `euler` should count it, and raise if it is too much.
    """
    time, length, target = 0.0, duration / 4, len(_COUNTS) - 2
    while time < duration:
        if length < _SHORTEST * duration or time + length == time:
            return state * math.nan
        intervals = math.ceil((duration - time) / length)
        length = (duration - time) / intervals
        end = duration if intervals == 1 else time + length
        proposed = {}
        for order, (change, error) in enumerate(_extrapolated(euler, time, length, state), 2):
            if order < _LEAST_ORDER:
                continue
            size = size_of(end, error, state + change)
            proposed[order] = length * _factor(size, order)
            if size <= 1 or order > target or _is_hopeless(size, order, target):
                break
        best = min(proposed, key=lambda k: _COSTS[k - 1] / proposed[k])
        if size <= 1:
            time, state = end, state + change
            target, length = best, proposed[best]
            if best == order < len(_COUNTS) - 1:  # the next order may be cheaper still
                target, length = best + 1, length * _COSTS[best] / _COSTS[best - 1]
        else:
            target = min(max(best, target - 1), len(_COUNTS) - 1)
            length = min(max(proposed.values()), 0.7 * length)
    return state


def _extrapolated(
    euler: Euler, time: float, length: float, state: Floats
) -> Iterator[tuple[Floats, Floats]]:
    """The change over an interval, to each order from 2, and the error of the order before it."""
    row: list[Floats] = []
    for k, count in enumerate(_COUNTS):
        step = length / count
        change = euler(time, step, state)
        for i in range(1, count):
            change = change + euler(time + i * step, step, state + change)
        earlier, row = row, [change]
        for j, other in enumerate(earlier, 1):
            correction = (row[-1] - other) / (count / _COUNTS[k - j] - 1)
            row.append(row[-1] + correction)
        if earlier:
            yield row[-1], correction


def _factor(size: float, order: int) -> float:
    """By how much to lengthen an interval whose error has this size."""
    if not size < math.inf:
        return _SHRINK
    return min(max(_SAFETY * math.pow(size + 1e-30, -1 / order), _SHRINK), _GROW)


def _is_hopeless(size: float, order: int, target: int) -> bool:
    """Whether an error would stay too large even if each further order divided it by 100."""
    return not size <= 100.0 ** (target + 1 - order)
