"""What is to be simulated of a system, in plain numbers."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.simulation.plan import Plan
from symcum.simulation.systems.polynomials import FloatPolynomials, Statistics
from symcum.simulation.systems.pools import ReplicatePools

_FREQUENCIES_IN_A_BATCH = 24_000


@dataclass(frozen=True, eq=False)
class SystemStep:
    """A generation: each pool is drawn multinomially at the frequencies x + a(x)/N."""

    sizes: tuple[int | None, ...]  # the genomes in each pool; None where there is no sampling
    change: FloatPolynomials  # a(x)/N


@dataclass(frozen=True, eq=False)
class SystemPlan(Plan[SystemStep]):
    """What one replicate goes through. Its state is every frequency but the last of each pool."""

    population_size: int
    names: tuple[tuple[str, ...], ...]  # of every type in each pool, the last included
    start: Floats
    variables: FloatPolynomials  # in the frequencies
    statistics: Statistics  # in the variables

    recorded = "statistics"
    to_save_memory = "ask for fewer replicates, times or statistics"

    def populations(self, replicates: int, random: np.random.Generator) -> ReplicatePools:
        return ReplicatePools(self, replicates, random)

    @property
    def record_shape(self) -> tuple[int, int]:
        return 1, len(self.statistics.products)

    @property
    def batch_size(self) -> int:
        return _FREQUENCIES_IN_A_BATCH // len(self.start)

    @property
    def working_bytes(self) -> int:
        used = (self.variables, self.statistics.factors, *(step.change for _, step in self.stages))
        rows = max(sum(polynomials.coefficients.shape) for polynomials in used)
        return 8 * (rows + len(self.statistics.products) + 12 * len(self.start))

    @property
    def overflow(self) -> str:
        return "a statistic overflows; scale it down"

    @cached_property
    def pools(self) -> list[slice]:
        """The rows of the state that each pool has."""
        ends = np.cumsum([len(types) - 1 for types in self.names]).tolist()
        return [slice(*rows) for rows in pairwise([0, *ends])]

    def with_last_types(self, rows: Floats, total: float = 1) -> Floats:
        """Add a row after those of each pool, for what they leave of `total`."""
        return np.vstack([x for p in self.pools for x in (rows[p], total - rows[p].sum(axis=0))])
