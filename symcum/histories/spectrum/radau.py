"""Radau's method, which makes a polynomial in time obey the equations at some points of a step.

It serves where a matrix can be factorised. It damps what it does not resolve, and only the end of a
stage is wanted. So a fixed mesh of a few steps will do, where an adaptive method would have to
follow the quick changes at the start.
"""

import numpy as np
from numpy.polynomial import legendre

from symcum.algebra.array_types import Floats

POINTS = 6  # in each step, which then has the order 11
TIMES = np.append((legendre.legroots([0] * (POINTS - 1) + [1, -1])[:-1] + 1) / 2, 1)


def _slopes(times: Floats) -> Floats:
    """The matrix that takes a polynomial's values at some times to its slopes there."""
    unit = np.eye(len(times))
    gaps = times[:, None] - times + unit
    weights = gaps.prod(axis=1)
    slopes = weights[:, None] / weights / gaps - unit
    return np.asarray(slopes - np.diag(slopes.sum(axis=1)))


SLOPES = _slopes(np.append(0, TIMES))[1:, 1:]  # of a change that is 0 at the start of the step
