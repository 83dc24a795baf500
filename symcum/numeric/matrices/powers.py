"""A linear system at many times, each reached by its binary digits."""

from collections.abc import Iterator, Sequence

import numpy as np

from symcum.algebra.array_types import Floats

_BLOCK = 1 << 15  # numbers worked on at once, which fit in the cache
_FEWEST = 256  # times in a block, which is enough for BLAS to run at full speed


def by_digits(
    powers: Sequence[Floats], step: float, state: Floats, times: Floats, less_one: bool = False
) -> Iterator[tuple[Floats, Floats]]:
    """Yield, for each block of times, the states after their whole steps, and the parts left over.

    `powers[k]` carries a state through 2^k steps, or with `less_one` gives the change that those
    make. Times that agree in their leading digits share the work for those digits.
    """
    block = max(_BLOCK // len(state), _FEWEST)
    for first in range(0, len(times), block):
        left = times[first : first + block]
        states, owner = state[None, :], np.zeros(len(left), dtype=int)
        for k in reversed(range(len(powers))):
            if (digit := left >= np.ldexp(step, k)).any():
                left, branches = left - digit * np.ldexp(step, k), 2 * owner + digit
                used = np.bincount(branches) > 0
                owner, kept = used.cumsum()[branches] - 1, used.nonzero()[0]
                states, moved = states[kept // 2], kept % 2 == 1
                if less_one:
                    states[moved] += states[moved] @ powers[k].T
                else:
                    states[moved] = states[moved] @ powers[k].T
        yield states[owner], left / step
