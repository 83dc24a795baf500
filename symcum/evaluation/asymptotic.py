"""Where an asymptotic series is far from its function, judged by the terms that follow it."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Flags, Floats
from symcum.evaluation.grid import Grid, function_of, in_blocks

# Of the sum. The leading term alone is often asked for, and at alpha = 50 it is 2% off.
_TOLERANCE = 0.05
# Terms shrink slowly near the smallest, so the best sum is wrong by a few times that term.
_FLAT = 3
# A term that is larger than the one before, and yet this far below the one before that, only
# follows a coefficient that happens to be near 0.
_DIP = 1 / 4


def growing(terms: Sequence[sp.Expr], grid: Grid) -> Flags:
    """Where either of the last two terms is larger than the one before it."""
    last = function_of([*[sp.S.Zero] * 4, *(x for x in terms if x != 0)][-4:], grid)

    def judge(block: Grid) -> Floats:
        sizes = np.moveaxis(np.abs(last(block)), -1, 0)
        earlier, before, term = sizes[:-2], sizes[1:-1], sizes[2:]
        grown = (term > before) & (term > _DIP * earlier) & (earlier + before > 0)
        return grown.astype(float)

    return np.asarray(in_blocks(judge, grid, 4).any(axis=0))


def unsettled(longer: Sequence[sp.Expr], count: int, grid: Grid) -> Flags:
    """Where the sum of the first `count` terms is far from the best sum, or that is itself rough.

    The best sum stops before the smallest two terms in a row, since one can be small by chance.
    """
    terms_at = function_of(longer, grid)

    def judge(block: Grid) -> Floats:
        terms = terms_at(block)
        sums, sizes = terms.cumsum(axis=-1), np.abs(terms)
        following = np.maximum(sizes[..., 1:-1], sizes[..., 2:])
        last = following.argmin(axis=-1, keepdims=True)
        own, best = sums[..., count - 1], np.take_along_axis(sums, last, axis=-1)[..., 0]
        error = np.abs(best - own) + _FLAT * following.min(axis=-1)
        return np.where(error <= _TOLERANCE * np.abs(own), 0.0, 1.0)[None]

    return np.asarray(in_blocks(judge, grid, 3 * len(longer))[0] > 0)
