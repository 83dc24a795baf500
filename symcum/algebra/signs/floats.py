"""Bounds on a polynomial at many points at once, which leave few to be tried exactly."""

from collections.abc import Sequence

import numpy as np
from flint import fmpq, fmpq_mpoly

from symcum.algebra.array_types import Floats


def enclosure(f: fmpq_mpoly, values: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Two arrays that a polynomial lies between, on the axes that it needs. Overflow gives nan."""
    total, size = np.zeros(()), np.zeros(())
    for powers, c in f.terms():
        term = np.asarray(as_float(c))
        for x, n in zip(values, powers, strict=False):
            term = term * x ** int(n) if n else term
        total, size = total + term, size + abs(term)
    # One rounding for each factor, each value and each addition, and as many again to spare.
    error = size * (2 * int(f.total_degree()) + len(f) + 2) * np.finfo(float).eps
    return total - error, total + error


def as_float(x: fmpq) -> float:
    """A fraction as a float, or nan if it is beyond the range of floats."""
    return float(x) if not x or fmpq(1, 10**300) < abs(x) < 10**300 else np.nan
