"""The cumulants of a population, from its allele frequencies and from its trait."""

from collections.abc import Sequence
from math import comb

import numpy as np
from numpy.typing import NDArray

from symcum.algebra.array_types import Counts, Floats


def of_locus(frequency: Floats, count: int) -> Floats:
    """K_1(p) to K_count(p), the cumulants of one allele, on a new first axis."""
    p, q = frequency, 1 - frequency
    one, zero, central = p * q, -p * q, []  # each allele's part in the first central moment
    for _ in range(1, count):
        one, zero = one * q, zero * -p
        central.append(one + zero)
    return _from_moments(p, central)


def of_loci(copies: Counts, size: int, count: int) -> Floats:
    """The mean of each K_n(p) over the loci of each row: shape (rows, count)."""
    # Sorted, so that rounding cannot tell apart populations that differ only in the order of loci.
    return np.asarray(of_locus(np.sort(copies, axis=1) / size, count).mean(axis=2).T)


def of_trait(
    traits: NDArray[np.uint32] | Floats, count: int, genomes: Counts | None = None
) -> Floats:
    """The cumulants of each row's values, as in the preprint's equation 5: shape (rows, count).

    Each value is that of one genome, or of as many as `genomes` says.
    """
    mean = np.average(traits, axis=1, weights=genomes)
    power = deviation = traits - mean[:, None]
    central = []
    for _ in range(1, count):
        power = power * deviation
        central.append(np.average(power, axis=1, weights=genomes))
    return _from_moments(mean, central).T


def _from_moments(mean: Floats, central: Sequence[Floats]) -> Floats:
    """The cumulants, from the mean and the central moments m_2, m_3, and so on.

    They follow k_n = m_n - sum over j of C(n-1, j-1) k_j m_(n-j).
    """
    m = dict(enumerate(central, 2))
    k = {1: mean}
    for n in m:
        k[n] = m[n] - sum(float(comb(n - 1, j - 1)) * k[j] * m[n - j] for j in range(2, n - 1))
    return np.stack(list(k.values()))
