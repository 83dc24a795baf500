"""The polynomials of a frequency x that has a pool to itself.

They are 1 - x, x, and then (T_(k-2) - T_k)(2x - 1) / 2, which vanish at both ends. Their products
and derivatives have short binary fractions for coefficients, so these are exact in floats.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import fmpq
from numpy.polynomial import chebyshev
from scipy import sparse

from symcum.algebra.array_types import Counts, Floats


class Factor(NamedTuple):
    """A derivative of some order, times the polynomial of an index here, or times 1 for None."""

    multiplier: int | None
    order: int = 0


Terms: TypeAlias = Mapping[tuple[Factor, ...], float]  # an operator, with a factor for each axis


class IntervalBasis:
    """The polynomials up to a degree, which is counted from 0 for the two that are linear."""

    def __init__(self, degree: int) -> None:
        self.degrees: Counts = np.r_[0, : degree + 1]
        self.supports: Counts = np.r_[1, 2, [3] * degree].astype(int)

    def values(self, types: Sequence[float]) -> Floats:
        x, rest = types
        return values(np.array([x]), np.array([rest]), len(self.degrees))[:, 0]

    def matrix(self, terms: Terms) -> sparse.csr_array:
        """The image of each polynomial, as a row."""
        count = len(self.degrees)
        return sparse.csr_array(sum(c * _images(factor, count) for (factor,), c in terms.items()))


def values(x: Floats, rest: Floats, count: int) -> Floats:
    """Evaluate each polynomial, as a row. `rest` is 1 - x, so a rare allele keeps its digits."""
    angle, k = 2 * np.arcsin(np.sqrt(np.minimum(x, rest))), np.arange(2, count)[:, None]
    inner = np.sin(angle) * np.sin((k - 1) * angle) * np.where(x > rest, 1, (-1) ** k)
    return np.vstack([rest, x, inner])


@lru_cache(256)
def power(exponent: int) -> dict[int, fmpq]:
    """The coefficients of x^exponent, by index."""
    if not exponent:
        return {0: fmpq(1), 1: fmpq(1)}
    times_x, terms = _images(Factor(1), exponent + 2), defaultdict[int, fmpq](fmpq)
    for index, c in power(exponent - 1).items():
        for k in times_x[index].nonzero()[0].tolist():
            terms[k] += c * fmpq(*times_x[index, k].as_integer_ratio())
    return dict(terms)


@lru_cache(96)
def _images(factor: Factor, count: int) -> Floats:
    index, order = factor
    size = count + (index or 0) + 2
    series = (np.eye(size, k=2) - np.eye(size)) / 2  # in Chebyshev's polynomials, by column
    series[:2, :2] = [[0.5, 0.5], [-0.5, 0.5]]
    multiplier = np.ones(1) if index is None else series[:, index]
    slopes = np.zeros((size, count))
    slopes[: size - order] = np.rint(chebyshev.chebder(series[:, :count], order, scl=2) * 2) / 2
    product, k = np.zeros((2 * size, count)), np.arange(size)
    for j in multiplier.nonzero()[0]:
        for target in (k + j, abs(k - j)):
            np.add.at(product, target, multiplier[j] / 2 * slopes)
    tails = np.empty_like(product)
    for parity in (0, 1):
        tails[parity::2] = product[parity::2][::-1].cumsum(axis=0)[::-1]
    return np.vstack([tails[0] - tails[1], tails[0] + tails[1], -2 * tails[2:count]]).T
