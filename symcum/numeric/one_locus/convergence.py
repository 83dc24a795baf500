"""The converged expectations of one locus: the resolution rises until two resolutions agree."""

import numpy as np

from symcum import limits, progress
from symcum.algebra.array_types import Floats
from symcum.numeric.accuracy import Shortfall
from symcum.numeric.one_locus.diffusion import EPSILON
from symcum.numeric.one_locus.ordinary import History

_RESOLUTIONS = 13
_LOOSEST = 1e-5  # agreement; two resolutions that are both too coarse can agree more roughly


def converged(history: History, tolerance: float) -> tuple[Floats, Floats]:
    """Find the expectations, a row for each time, and the error of each row.

    Each resolution has more polynomials, shorter steps, more nodes and more bits than the last.
    The better of the first two that agree is returned.
    """
    previous, agreement = None, min(tolerance / 10, _LOOSEST)
    least, errors = np.inf, []
    # A size that is too small may be unstable; it then fails to agree with the next.
    with np.errstate(all="ignore"), progress.bar("Solving", None) as advance:
        size = history.first_size()
        for resolution in range(_RESOLUTIONS):
            if size > limits.BASIS:
                break
            values, rounding = history.expectations(size, resolution)
            if previous is not None:
                difference = abs(values - previous).max(axis=1)
                error = difference + rounding + EPSILON * (8 + history.rows.shape[1])
                errors.append(error.max())
                if (difference <= agreement + 4 * rounding).all():
                    if error.max() <= tolerance:
                        return values, error
                    least = min(least, error.max())
                    break
                if difference.max() <= _LOOSEST:
                    least = min(least, 5 * error.max())
                if len(errors) > 3 and errors[-4] < 1e-7 and min(errors[-3:]) > errors[-4] / 2:
                    break  # what is left is rounding
            previous, size = values, size + size // (4 if resolution < 2 else 2) + 3
            advance(1)
    advice = "weaker selection, more variance, earlier times or t = inf would help"
    raise Shortfall(least, advice)
