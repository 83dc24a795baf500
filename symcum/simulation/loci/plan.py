"""What is to be simulated of many loci, in plain numbers."""

from dataclasses import dataclass

import numpy as np

from symcum.simulation.loci.bits import WORD, words_for
from symcum.simulation.loci.generations import Individuals, Loci
from symcum.simulation.loci.rules import LifeCycle, Rule
from symcum.simulation.plan import Plan

_WORDS_IN_A_BATCH = 100_000
_LOCI_IN_A_BATCH = 8_000
_PARENTS_IN_WORDS = 6  # drawing a child's parents costs as much as copying this many words


@dataclass(frozen=True, eq=False)
class LociPlan(Plan[Rule]):
    """What one replicate of many loci goes through."""

    start: tuple[tuple[int, int], ...]  # (copies of allele 1, how many loci start with them)
    loci: int
    cumulants: int
    recombination: float

    recorded = "cumulants"
    to_save_memory = "lower population_size or loci"

    @property
    def individuals(self) -> bool:
        return isinstance(self.stages[0][1], LifeCycle)

    @property
    def first_size(self) -> int:
        return self.stages[0][1].size

    @property
    def largest_size(self) -> int:
        return max(rule.size for _, rule in self.stages)

    def populations(self, replicates: int, random: np.random.Generator) -> Individuals | Loci:
        return (Individuals if self.individuals else Loci)(self, replicates, random)

    @property
    def record_shape(self) -> tuple[int, int]:
        """Cumulants are recorded from frequencies and, with individuals, from the trait."""
        return 2 if self.individuals else 1, self.cumulants

    @property
    def batch_size(self) -> int:
        if not self.individuals:
            return _LOCI_IN_A_BATCH // self.loci
        return _WORDS_IN_A_BATCH // (self.largest_size * (words_for(self.loci) + _PARENTS_IN_WORDS))

    @property
    def working_bytes(self) -> int:
        needed = 8 * self.loci * (3 * self.cumulants + 8)
        if self.individuals:
            size, words = self.largest_size, words_for(self.loci)
            unpacked = 2 * min(size, 255) * words * WORD
            needed += size * (72 * words + 4 * WORD) + unpacked
        return needed

    @property
    def overflow(self) -> str:
        return f"the trait's cumulants overflow before number {self.cumulants}; ask for fewer"
