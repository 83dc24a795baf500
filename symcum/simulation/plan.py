"""What is to be simulated, in generations and whole copies.

A plan is plain numbers, so that a worker can start on one without importing SymPy.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Generic, Protocol, TypeVar

import numpy as np

from symcum.algebra.array_types import Counts, Floats

AnyRule = TypeVar("AnyRule")
Rule_contra = TypeVar("Rule_contra", contravariant=True)


class Populations(Protocol[Rule_contra]):
    """The replicate populations of a batch, which are advanced together."""

    def breed(self, rule: Rule_contra, /) -> None:
        """Replace each population by its next generation."""

    def measure(self) -> Floats | tuple[Floats, ...]:
        """A record of the present generation, of shape (tables, replicates, columns)."""


@dataclass(frozen=True, eq=False)
class Plan(ABC, Generic[AnyRule]):
    """Which rule each generation follows, and which generations are recorded.

    Each sampler has a subclass, which adds the start and says what a replicate costs.
    """

    stages: tuple[tuple[int, AnyRule], ...]  # (the first generation that a rule acts on, the rule)
    records: Counts  # ascending

    recorded: ClassVar[str]  # what the columns of a record are, as a message names them
    to_save_memory: ClassVar[str]  # the advice for populations that do not fit

    @abstractmethod
    def populations(self, replicates: int, random: np.random.Generator) -> Populations[AnyRule]:
        """The populations of this many replicates, at generation 0."""

    @property
    @abstractmethod
    def record_shape(self) -> tuple[int, int]:
        """How many tables a record has, and how many columns each of them has."""

    @property
    @abstractmethod
    def batch_size(self) -> int:
        """The most replicates in a batch. To change it is to change the values that a seed gives.

        It should be enough work to hide the cost of calling NumPy, and still stay in cache.
        """

    @property
    @abstractmethod
    def working_bytes(self) -> int:
        """A bound on the memory that one replicate uses while it is advanced."""

    @property
    @abstractmethod
    def overflow(self) -> str:
        """The message for a record that is not finite."""

    @property
    def generations(self) -> int:
        return int(self.records[-1])

    def legs(self) -> Iterator[tuple[AnyRule, int, bool]]:
        """The run in order, as (a rule, the generations under it, whether a record follows)."""
        now, stage = 0, 0
        for record in map(int, self.records):
            while stage + 1 < len(self.stages) and (change := self.stages[stage + 1][0]) < record:
                yield self.stages[stage][1], change - now, False
                now, stage = change, stage + 1
            yield self.stages[stage][1], record - now, True
            now = record

    def results_shape(self, replicates: int) -> tuple[int, int, int, int]:
        """The shape of all records together: (tables, replicates, records, columns)."""
        tables, columns = self.record_shape
        return tables, replicates, len(self.records), columns
