"""What is to be simulated of a trait, in plain numbers."""

from dataclasses import dataclass
from functools import cached_property
from math import sqrt

import numpy as np

from symcum.simulation.plan import Plan
from symcum.simulation.systems.polynomials import Statistics
from symcum.simulation.trait.populations import Classes, Genomes, TraitStep, most_mutations

_ENTRIES_IN_A_BATCH = 40_000
# The classes span about so many standard deviations of a neutral trait. A class takes about as long
# as a sixtieth of a genome for each number of mutations that it can have, and a third for its draw.
_SPAN, _GENOME, _DRAW = 12, 60, 20


@dataclass(frozen=True, eq=False)
class TraitPlan(Plan[TraitStep]):
    """What one replicate goes through, from Z = 0 in every genome."""

    loci: int | None  # None under infinite sites
    unit: float  # of the trait, of which every effect is a whole multiple
    cumulants: int  # that the statistics hold
    statistics: Statistics

    recorded = "statistics"
    to_save_memory = "lower population_size"

    def populations(self, replicates: int, random: np.random.Generator) -> Classes | Genomes:
        return (Classes if self._classes else Genomes)(self, replicates, random)

    @property
    def record_shape(self) -> tuple[int, int]:
        return 1, len(self.statistics.products)

    @property
    def batch_size(self) -> int:
        return _ENTRIES_IN_A_BATCH // (self._classes or self._genomes)

    @property
    def working_bytes(self) -> int:
        # The classes of a replicate can spread over several times their usual span.
        entries = 4 * self._classes if self._classes else self._genomes
        return 8 * (10 * entries + sum(self.statistics.factors.coefficients.shape))

    @property
    def overflow(self) -> str:
        return "a statistic overflows; scale the effects down, or ask for lower cumulants"

    @property
    def _genomes(self) -> int:
        return max(step.size for _, step in self.stages)

    @cached_property
    def _classes(self) -> int:
        """About how many classes of equal trait there are, or 0 if individuals take less time.

        To change this choice is to change the values that a seed gives.
        """
        widths, work = [], []
        for _, step in self.stages:
            kinds = [(abs(z), rate * (self.loci or 1)) for z, rate in step.mutations]
            if self.loci and max(rate for _, rate in step.mutations) > 0.5:
                return 0
            most = [most_mutations(mean, self.loci) for _, mean in kinds]
            variance = step.size * sum(z * z * mean for z, mean in kinds)
            spread = _SPAN * sqrt(min(variance, self.loci / 4 if self.loci else variance))
            widths.append(1 + spread + sum(z * n for (z, _), n in zip(kinds, most, strict=True)))
            work.append(widths[-1] * (sum(most) + _DRAW))
        return round(max(widths)) if max(work) < _GENOME * self._genomes else 0
