"""Horner's rule on arrays, and a cheap bound on the sum of the absolute values of its terms."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[np.floating]  # doubles or long doubles

_STRIDE = 8
_CACHE_LINE = 64  # bytes


def horner(coefficients: Sequence[Reals], x: Reals) -> Reals:
    """The sum of coefficients[k] x^k, for a degree of 1 or more."""
    *lower, second, leading = coefficients
    value = aligned(x.shape, x.dtype) if len(lower) > 2 else np.empty_like(x)
    if leading == 1:
        np.add(x, second, value)
    else:
        np.add(np.multiply(x, leading, value), second, value)
    for coefficient in reversed(lower):
        value *= x
        value += coefficient
    return value


def nested(falling: Iterator[Reals], x: Reals, shape: tuple[int, ...]) -> Reals:
    """Horner's rule on two or more arrays, from the leading one down, that broadcast to `shape`."""
    value = aligned(shape, x.dtype)
    np.multiply(next(falling), x, value)
    value += next(falling)
    for coefficient in falling:
        value *= x
        value += coefficient
    return value


def majorant(sizes: Reals) -> list[tuple[int, np.floating]]:
    """(power, coefficient) of a polynomial that is nowhere below the sum of sizes[k] |x|^k.

    It has only every eighth power, and the last. A geometric mean is at most the arithmetic one, so
    (x/s)^r <= (1 - r/n) + (r/n) (x/s)^n for any scale s. That is tight at x = s, so s is put where
    the terms in question lead.
    """
    powers = [*range(0, len(sizes) - 1, _STRIDE), len(sizes) - 1]
    coefficients = sizes[powers]
    for index, (low, high) in enumerate(pairwise(powers)):
        n, r = high - low, np.arange(1, high - low)
        scale = (sizes[low : low + 2].max() / sizes[high - 1 : high + 1].max()) ** (1 / n)
        scale = scale if 0 < scale < np.inf else sizes.dtype.type(1)
        between = sizes[low + 1 : high] * scale**r
        coefficients[index] += between @ (n - r) / n
        coefficients[index + 1] += between @ r / n / scale**n
    return list(zip(powers, coefficients, strict=True))


def sparse_horner(terms: Sequence[tuple[int, np.floating]], power: Callable[[int], Reals]) -> Reals:
    """Horner's rule on (power, coefficient) from the power 0 up, given the powers of x."""
    *lower, (previous, second), (degree, leading) = terms
    value: Reals = power(degree - previous) * leading
    value += second
    for exponent, coefficient in reversed(lower):
        value *= power(previous - exponent)
        value += coefficient
        previous = exponent
    return value


def aligned(shape: tuple[int, ...], dtype: np.dtype[np.floating]) -> Reals:
    """An empty array that starts on a cache line, which makes passes over it a fifth faster."""
    room = np.empty(math.prod(shape) * dtype.itemsize + _CACHE_LINE, np.uint8)
    return np.ndarray(shape, dtype, room, -room.ctypes.data % _CACHE_LINE)
