"""Vectors of exponents, each packed into one integer, so that + and - act on the whole vector.

The vector (e_0, e_1, ...) is the integer e_0 + e_1 B + e_2 B^2 + ..., with B = 2^32. Entries may
be negative. The limits on order and degree keep them far below B/2 in size.
"""

from functools import cache
from struct import unpack

_BITS = 32
_HALF = 1 << (_BITS - 1)


def unit(index: int) -> int:
    """The vector with 1 at `index`."""
    return 1 << (_BITS * index)


def positive_part(vector: int) -> int:
    """The vector with its negative entries set to 0.

    >>> entries(positive_part(3 * unit(0) - 2 * unit(1) + unit(2)))
    {0: 3, 2: 1}
    """
    halves = _halves(vector.bit_length() // _BITS + 1)
    raised = vector + halves  # digit e + B/2 has its highest bit set exactly when e >= 0
    high_bits = raised & halves
    return raised & (high_bits - (high_bits >> (_BITS - 1)))


def least(first: int, second: int) -> int:
    """The smaller of each pair of entries."""
    return first - positive_part(first - second)


def entries(vector: int) -> dict[int, int]:
    """The entries that are not 0, by index."""
    length = vector.bit_length() // _BITS + 1
    digits = unpack(f"<{length}I", (vector + _halves(length)).to_bytes(4 * length, "little"))
    return {index: digit - _HALF for index, digit in enumerate(digits) if digit != _HALF}


def indices(vector: int) -> tuple[int, ...]:
    """The indices of a vector with no negative entry, each repeated as often as its entry says.

    >>> indices(2 * unit(0) + unit(3))
    (0, 0, 3)
    """
    found: tuple[int, ...] = ()
    while vector:
        last = (vector.bit_length() - 1) // _BITS
        entry = vector >> _BITS * last
        found, vector = (last,) * entry + found, vector - (entry << _BITS * last)
    return found


@cache
def _halves(length: int) -> int:
    return sum(_HALF * unit(index) for index in range(length))
