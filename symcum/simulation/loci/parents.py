"""Drawing parents by fitness, in many populations at once."""

import math

import numpy as np
from numpy.typing import NDArray

from symcum.algebra.array_types import Counts, Floats

_CELLS = 2  # of the guide table, for each genome


def fitness(traits: NDArray[np.uint32], selection: float) -> Floats:
    """(1 - s)^(L - Z), relative to the fittest of each row, so that no L is too large."""
    logarithm = traits * -math.log1p(-selection)
    logarithm -= logarithm.max(axis=1, keepdims=True)
    return np.asarray(np.exp(logarithm, out=logarithm))


def sample(random: np.random.Generator, weights: Floats, shape: tuple[int, int, int]) -> Counts:
    """Independent draws by weight, of shape (parents of a child, populations, children).

    `weights` has a row for each population, and the draws index it as one flat array.
    """
    populations, size = weights.shape
    # Lay the genomes end to end on a line, each population on a stretch of the same length.
    length = _CELLS * size
    origins = np.arange(0.0, populations * length, length)[:, None]
    ends = weights.cumsum(axis=1)
    ends /= ends[:, -1:].copy()
    ends *= length
    ends += origins
    points = random.random(shape)
    points *= length - 4 * math.ulp(populations * length)  # none may round into the next stretch
    points += origins
    return locate(ends.reshape(-1), points.reshape(-1)).reshape(shape)


def locate(ends: Floats, points: Floats) -> Counts:
    """`searchsorted(ends, points, "right")` for points below the last end, several times as fast.

    A guide table counts the ends up to each whole number. Few cells of it hold more than one end,
    so one comparison places nearly every point.
    """
    guide = np.bincount(np.ceil(ends).astype(np.int64)).cumsum()
    found: Counts = guide.take(points.astype(np.int64), mode="clip")
    found += ends.take(found, mode="clip") <= points
    (short,) = (ends.take(found, mode="clip") <= points).nonzero()
    if short.size:
        found[short] = ends.searchsorted(points[short], "right")
    return found
