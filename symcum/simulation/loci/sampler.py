"""The arguments of `simulate` that are for a Model, and its result."""

from fractions import Fraction
from typing import Any, ClassVar

from symcum import limits
from symcum.algebra.array_types import Counts, Floats
from symcum.errors import InputError, brief
from symcum.models import arguments
from symcum.models.arguments import Epochs
from symcum.models.model import Model, coefficients
from symcum.models.parsing.values import number
from symcum.simulation.loci.plan import LociPlan
from symcum.simulation.loci.planning import make_plan
from symcum.simulation.result import Simulation
from symcum.simulation.sampler import Sampler

METHODS = ("individual", "frequency")


class LociSampler(Sampler[Model]):
    """Many loci under one Model, of which the cumulants are recorded."""

    refused: ClassVar = {
        "of": "of is for a System, and a Model's simulation records cumulants over loci; to record "
        "statistics of p, simulate System({'p': model.drift}), with any relative_size and "
        "without loci"
    }
    plan: LociPlan

    def __init__(
        self,
        epochs: Epochs,
        generations: Counts,
        population_size: int,
        *,
        loci: object,
        initial: object,
        cumulants: object,
        method: object,
        recombination: object,
    ) -> None:
        if loci is None:
            raise InputError("loci is required to simulate a Model: give the number of loci, L")
        self.initial = arguments.mixture(initial)
        self.method = arguments.choice("method", method, METHODS)
        self.plan = make_plan(
            epochs,
            generations,
            population_size=population_size,
            loci=limits.whole("loci", loci, 1, limits.LOCI),
            initial=self.initial,
            cumulants=limits.whole("cumulants", cumulants, 1, limits.SIMULATED_CUMULANTS),
            method=self.method,
            recombination=_recombination(recombination, self.method),
        )

    def relative_sizes(self, model: Model) -> list[float]:
        """A variance of c p(1-p) means the relative size 1/c."""
        return [float(1 / coefficients(model.variance)[1])]

    def result(self, records: Floats, **fields: Any) -> Simulation:
        return Simulation(
            **fields,
            loci=self.plan.loci,
            initial=self.initial,
            method=self.method,
            recombination=self.plan.recombination,
            cumulants=records[0],
            trait_cumulants=records[1] if self.plan.individuals else None,
        )


def _recombination(value: object, method: str) -> float:
    probability = number(value, "recombination")
    if not 0 <= probability <= Fraction(1, 2):
        raise InputError(
            "recombination is the probability of a crossover between neighbouring loci, from 0 "
            f"(none) to 0.5 (free), not {brief(value)}"
        )
    if method == "frequency" and probability != Fraction(1, 2):
        raise InputError(
            f'recombination {brief(value)} needs method="individual": '
            'with method="frequency" the loci are independent'
        )
    return float(probability)
