"""What the exact Markov chains share: the form of their answer, and the way to long times."""

from dataclasses import astuple, dataclass

import numpy as np

from symcum.algebra.array_types import Counts, Floats


@dataclass(frozen=True)
class ChainPrediction:
    """What a chain expects of independent loci. Each array has the shape (records, columns).

    Each replicate of a system counts as one locus.
    """

    mean: Floats  # over loci
    variance: Floats  # of one locus, averaged over loci
    above: Floats  # the farthest that a locus can be above its own mean
    below: Floats
    error: Floats  # of `mean`

    @property
    def span(self) -> Floats:
        """A bound on the range of a locus's value."""
        return self.above + self.below

    @property
    def least_variance(self) -> Floats:
        """The variance less its error, by which it was raised once and may be wrong twice over."""
        return np.maximum(self.variance - 3 * self.error * self.span, 0)

    def at(self, rows: Counts) -> "ChainPrediction":
        return ChainPrediction(*(array[rows] for array in astuple(self)))


class Transition:
    """The matrix of one generation or one short time, which is squared to take many at once."""

    def __init__(self, step: Floats) -> None:
        step[:, 0] = np.arange(len(step)) == 0  # the total probability stays exactly 1
        self.squares = [step]

    def advance(self, state: Floats, generations: int) -> Floats:
        digit = 0
        # A squaring costs as much as one step for every ten rows or so, and halves the steps left.
        while generations > (1 if digit + 1 < len(self.squares) else max(len(state) // 5, 1)):
            if digit + 1 == len(self.squares):
                self.squares.append(self.squares[-1] @ self.squares[-1])
            if generations & 1:
                state = state @ self.squares[digit]
            generations, digit = generations >> 1, digit + 1
        for _ in range(generations):
            state = state @ self.squares[digit]
        return state
