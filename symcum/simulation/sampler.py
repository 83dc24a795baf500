"""What `simulate` asks of the sampler for each kind of model."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Generic

from symcum.algebra.array_types import Counts, Floats
from symcum.simulation.plan import Plan
from symcum.simulation.planning import Modelled
from symcum.simulation.replicates import SimulationResult


class Sampler(ABC, Generic[Modelled]):
    """A sampler turns the arguments of `simulate` into a plan, and its records into a result."""

    # The arguments of `simulate` that it has no use for, each with the message that refuses it
    refused: ClassVar[Mapping[str, str]]
    plan: Plan[Any]

    @abstractmethod
    def __init__(
        self,
        epochs: Sequence[tuple[float, Modelled]],
        generations: Counts,
        population_size: int,
        **given: object,
    ) -> None:
        """Make `plan`. `given` has `initial` and each other argument that is not `refused`."""

    @abstractmethod
    def relative_sizes(self, model: Modelled) -> Sequence[float]:
        """The relative size of each group of genomes that is sampled under this model."""

    @abstractmethod
    def result(self, records: Floats, **fields: Any) -> SimulationResult:
        """The result with these records. `fields` are those that every simulation has."""
