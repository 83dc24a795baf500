"""The polynomials in one deme's frequency x whose sums over the sites are followed.

They are b_0 = 1 and b_k = the integral from 0 to x of P_(k-1)(1 - 2x), for Legendre's P. So b_1 is
x, and the rest are x(1-x) times Gegenbauer's polynomials of index 3/2. Genetic drift multiplies b_k
by -k(k-1)/2. Every b_k but the first has the slope 1 at 0, so new mutations add 1 to its rate.

Row k of a matrix holds the image of b_k, less any term past the last polynomial. The matrix then
takes the moments of the polynomials to those of their images.
"""

from functools import lru_cache
from typing import TypeAlias

import numpy as np
from flint import fmpq_poly

from symcum.algebra.array_types import Floats
from symcum.numeric.one_locus.diffusion import floats

Bands: TypeAlias = Floats  # entry [width + d, k] is that of row k and column k + d


def decay_rates(degree: int) -> Floats:
    """The rates at which genetic drift shrinks the polynomials, at a relative size of 1."""
    k = np.arange(degree + 1.0)
    return np.asarray(k * (k - 1) / 2)


def recurrence(degree: int) -> Bands:
    """Multiplication by x."""
    k = np.arange(degree + 1.0)
    bands: Bands = np.array([2 - k, 2 * k - 1, -1 - k]) / (4 * k - 2)
    bands[:, :2] = np.array([[0, 0], [0, 1], [1, -1]])[:, : degree + 1]
    return bands


def selection(polynomial: fmpq_poly, degree: int) -> Bands:
    """The map from f to x(1-x) f' times a polynomial."""
    k = np.arange(degree + 1.0)
    bands = np.array([(1 - k) * (k - 2), 0 * k, k * (k + 1)]) / (4 * k - 2)
    bands[:, 0] = 0
    return _times(polynomial, bands)


def genetic_drift(polynomial: fmpq_poly, degree: int) -> Bands:
    """The map from f to x(1-x) f''/2 times a polynomial."""
    return _times(polynomial, -decay_rates(degree)[None])


def derivative(degree: int) -> Floats:
    """The map from f to f', since P_m is P_(m-2) - 2(2m - 1) b_m."""
    k, m = np.ogrid[: degree + 1, : degree + 1]
    matrix = np.where((m < k) & ((k - m) % 2 == 1), 2.0 - 4 * m, 0)
    matrix[1:, 0] = 1
    return matrix


def differences(degree: int) -> Floats:
    """The matrix that takes from each row the one two before it, so that `derivative` is banded."""
    matrix = np.eye(degree + 1)
    matrix[3:] -= np.eye(degree + 1, k=-2)[3:]
    return matrix


def dense(bands: Bands) -> Floats:
    width, count = len(bands) // 2, bands.shape[1]
    matrix, k = np.zeros((count, count + 2 * width)), np.arange(count)
    matrix[k, k + np.arange(len(bands))[:, None]] = bands
    return matrix[:, width : width + count]


def widened(bands: Bands, width: int) -> Bands:
    """The same matrix, with so many bands on each side of its diagonal."""
    wide, more = np.zeros((2 * width + 1, bands.shape[1])), width - len(bands) // 2
    wide[more : more + len(bands)] = bands
    return wide


@lru_cache(8)
def sampling(size: int) -> Floats:
    """Row i holds the probability of i copies in a sample, C(n, i) x^i (1-x)^(n-i), in the b_k.

    The coefficient of b_k is (2k - 1)(g(i - 1) - g(i)), where g(i) is the mean of P_(k-1)(1 - 2x)
    under the beta distribution of i + 1 and n - i. That is a multiple of Hahn's polynomial in i.
    Its difference equation is stable from an end to the middle, and the rest is a mirror image.
    """
    m = np.arange(size + 0.0)
    mean, flux = np.cumprod((size - m) / (size + m)), np.zeros(size)
    half = [-mean]
    for i in range(1, size // 2 + 1):
        flux += m * (m + 1) * mean
        half.append(flux / (i * (size - i)))
        mean = mean - half[-1]
    mirrored = np.array(half[: (size + 1) // 2][::-1]) * (-1) ** (m + 1)
    return np.column_stack([np.eye(size + 1, 1), np.vstack([half, mirrored]) * (2 * m + 1)])


def _times(polynomial: fmpq_poly, bands: Bands) -> Bands:
    """Multiply each image by a polynomial, by Horner's rule."""
    *lower, leading = floats(polynomial.coeffs() or [polynomial[0]])
    count, total = bands.shape[1], float(leading) * bands
    for coefficient in reversed(lower):
        width = len(total) // 2
        x = np.pad(recurrence(count - 1), [(0, 0), (width, width)])
        longer = coefficient * widened(bands, width + 1)
        for d, band in enumerate(total):
            longer[d : d + 3] += band * x[:, d : d + count]
        total = longer
    return total
