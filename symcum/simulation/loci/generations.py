"""The two kinds of population. Each holds a batch of replicates, and advances them together."""

from typing import TYPE_CHECKING

import numpy as np

from symcum.algebra.array_types import Counts, Floats
from symcum.simulation.loci import bits, cumulants, parents
from symcum.simulation.loci.bits import WORD, Words
from symcum.simulation.loci.rules import LifeCycle, Rule

if TYPE_CHECKING:
    from symcum.simulation.loci.plan import LociPlan


class Loci:
    """Independent loci, each known only by its number of copies of allele 1."""

    def __init__(self, plan: "LociPlan", replicates: int, random: np.random.Generator) -> None:
        self.plan, self.random = plan, random
        self.size = plan.first_size
        self.copies = _starting_copies(plan, replicates)

    def breed(self, rule: Rule) -> None:
        self.copies = self.random.binomial(rule.size, rule.expected(self.copies / self.size))
        self.size = rule.size

    def measure(self) -> tuple[Floats, ...]:
        return (cumulants.of_loci(self.copies, self.size, self.plan.cumulants),)


class Individuals:
    """The paper's population: haploid genomes, in bits of shape (replicates, genomes, words)."""

    def __init__(self, plan: "LociPlan", replicates: int, random: np.random.Generator) -> None:
        self.plan, self.random = plan, random
        self.last_word = np.uint64(2 ** ((plan.loci - 1) % WORD + 1) - 1)  # its bits that are loci
        copies = random.permuted(_starting_copies(plan, replicates), axis=1)
        self.genomes = self._scatter(copies, plan.first_size)

    def breed(self, rule: Rule) -> None:
        """One generation: selection, recombination, then mutation."""
        assert isinstance(rule, LifeCycle)
        pool = self.genomes.reshape(-1, self.genomes.shape[-1])
        chosen = self._parents(rule)
        children = pool.take(chosen[0], axis=0, mode="clip")
        if len(chosen) == 2:
            differences = pool.take(chosen[1], axis=0, mode="clip")
            differences ^= children
            differences &= self._from_father(children.shape)
            children ^= differences
        self._mutate(children, rule)
        self.genomes = children

    def measure(self) -> tuple[Floats, ...]:
        """The cumulants per locus, from allele frequencies and from the trait."""
        loci, count = self.plan.loci, self.plan.cumulants
        return (
            cumulants.of_loci(bits.column_sums(self.genomes, loci), self.genomes.shape[1], count),
            cumulants.of_trait(bits.row_sums(self.genomes), count) / loci,
        )

    def _scatter(self, copies: Counts, size: int) -> Words:
        """Genomes in which each locus has its copies in a random set of genomes of its own."""
        copies = np.pad(copies, ((0, 0), (0, -self.plan.loci % WORD)))
        genomes = np.repeat(bits.pack(copies == size)[:, None, :], size, axis=1)
        by_word = copies.reshape(len(copies), -1, WORD)
        for word in np.flatnonzero((by_word % size).any(axis=(0, 2))):
            here = by_word[:, word]
            alleles = np.arange(size) < here[:, :, None]
            mixed = here % size > 0
            alleles[mixed] = self.random.permuted(alleles[mixed], axis=1)
            genomes[:, :, word] = bits.pack(alleles.transpose(0, 2, 1))[:, :, 0]
        return genomes

    def _parents(self, rule: LifeCycle) -> Counts:
        """Each child's mother and, if it can matter, its father. They may be the same genome."""
        replicates, size, _ = self.genomes.shape
        shape = (2 if self.plan.recombination and self.plan.loci > 1 else 1, replicates, rule.size)
        if not rule.selection:
            firsts = size * np.arange(replicates)[:, None]
            return np.asarray(firsts + self.random.integers(size, size=shape))
        weights = parents.fitness(bits.row_sums(self.genomes), rule.selection)
        return parents.sample(self.random, weights, shape)

    def _from_father(self, shape: tuple[int, ...]) -> Words:
        """The loci that follow an odd number of crossovers.

        The count runs on from one child to the next. That only decides which parent a child starts
        with, and its parents are drawn alike.
        """
        crossovers = bits.random_bits(self.random, shape, self.plan.recombination)
        # The parities of fair bits are fair bits.
        return crossovers if self.plan.recombination == 0.5 else bits.running_parity(crossovers)

    def _mutate(self, genomes: Words, rule: LifeCycle) -> None:
        if not rule.forward and not rule.backward:
            return
        flips = bits.random_bits(self.random, genomes.shape, rule.forward)
        if rule.backward != rule.forward:
            flips &= ~genomes
            flips |= genomes & bits.random_bits(self.random, genomes.shape, rule.backward)
        flips[:, :, -1] &= self.last_word
        genomes ^= flips


def _starting_copies(plan: "LociPlan", replicates: int) -> Counts:
    copies, loci = np.array(plan.start, dtype=np.int64).T
    return np.tile(np.repeat(copies, loci), (replicates, 1))
