"""What one generation does to a locus."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from symcum.algebra.array_types import Floats


@dataclass(frozen=True)
class LifeCycle:
    """A generation of individuals: selection, then mutation each way, leaves `size` genomes."""

    size: int
    selection: float  # s: each allele 0 multiplies fitness by 1 - s
    forward: float  # the probability that an allele 0 mutates to 1
    backward: float

    def expected(self, frequency: Floats) -> Floats:
        """The probability that a child has allele 1, at a locus that evolves alone."""
        selected = frequency / (1 - self.selection * (1 - frequency))
        return _probability(selected * (1 - self.backward) + (1 - selected) * self.forward)


@dataclass(frozen=True)
class FrequencyStep:
    """A generation of one locus: `size` copies are drawn at frequency p + a(p)/N."""

    size: int
    change: tuple[float, ...]  # the coefficients of a(p)/N, from the highest power down

    def expected(self, frequency: Floats) -> Floats:
        """The probability that a copy is allele 1."""
        return _probability(frequency + np.polyval(self.change, frequency))


Rule: TypeAlias = LifeCycle | FrequencyStep


def _probability(value: Floats) -> Floats:
    """Clip to [0, 1], which a rule can leave only by rounding."""
    return np.minimum(np.maximum(value, 0.0), 1.0)
