"""The arguments of `simulate` that are for a System, and its result."""

from typing import Any, ClassVar

from symcum.algebra.array_types import Counts, Floats
from symcum.errors import InputError
from symcum.models.arguments import SystemEpochs
from symcum.models.systems import states
from symcum.models.systems.statistics import statistics
from symcum.models.systems.system import AnyModel, System
from symcum.simulation.sampler import Sampler
from symcum.simulation.systems.planning import make_plan
from symcum.simulation.systems.result import SystemSimulation

_FOR_LOCI = {
    "loci": "each replicate is one copy of the system, so ask for more replicates",
    "cumulants": "say what to record with of, as in of=['p', 'p(1-p)']",
    "method": "its pools are always sampled by their frequencies",
    "recombination": "give R = N r to the system itself, as in two_loci(recombination=...)",
}


class SystemSampler(Sampler[System]):
    """One copy of a System in each replicate, of which statistics are recorded."""

    refused: ClassVar = {
        name: f"{name} is for a Model, and not for a System: {advice}"
        for name, advice in _FOR_LOCI.items()
    }

    def __init__(
        self,
        epochs: SystemEpochs,
        generations: Counts,
        population_size: int,
        *,
        initial: object,
        of: object,
    ) -> None:
        if isinstance(initial, AnyModel):
            raise InputError(
                "a simulation starts from a number for each variable; to start from a system's "
                "equilibrium, put a long epoch of that system first"
            )
        first = epochs[0][1]
        self.initial = states.start(initial, first)
        self.statistics = first.variables if of is None else statistics(of, first)
        self.plan = make_plan(
            epochs,
            generations,
            population_size=population_size,
            initial=self.initial,
            statistics=self.statistics,
        )

    def relative_sizes(self, model: System) -> list[float]:
        return [float(size) for size in model.relative_size or () if size.is_finite]

    def result(self, records: Floats, **fields: Any) -> SystemSimulation:
        return SystemSimulation(
            **fields, statistics=self.statistics, initial=self.initial, values=records[0]
        )
