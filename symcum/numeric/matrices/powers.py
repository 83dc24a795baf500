"""A linear system at many times, each reached by its binary digits."""

from collections.abc import Iterator, Sequence

import numpy as np

from symcum.algebra.array_types import Floats

_BLOCK = 1 << 18  # numbers held at once


def by_digits(
    powers: Sequence[Floats], step: float, state: Floats, times: Floats
) -> Iterator[tuple[Floats, Floats]]:
    """For each block of times, a row for the state after the whole steps, and what is left of one.

    `powers[k]` carries a state through 2^k steps. Times share the work for their leading digits.
    """
    block = _BLOCK // len(state) + 1
    for first in range(0, len(times), block):
        left = times[first : first + block]
        states, owner = state[None, :], np.zeros(len(left), dtype=int)
        for k in reversed(range(len(powers))):
            if (digit := left >= np.ldexp(step, k)).any():
                left, branches = left - digit * np.ldexp(step, k), 2 * owner + digit
                used = np.bincount(branches) > 0
                owner, kept = used.cumsum()[branches] - 1, used.nonzero()[0]
                states, moved = states[kept // 2], kept % 2 == 1
                states[moved] = states[moved] @ powers[k].T
        yield states[owner], left / step
