"""The arguments of `simulate` that are for a TraitModel, its plan and its result."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from math import expm1
from numbers import Real
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Counts, Floats
from symcum.algebra.names import name_of
from symcum.errors import InputError, brief
from symcum.models.systems.statistics import statistics
from symcum.models.traits.cumulants import cumulants, cumulants_in, order_of
from symcum.models.traits.model import TraitModel
from symcum.simulation.planning import genomes, require_numbers, stages_of
from symcum.simulation.sampler import Sampler
from symcum.simulation.systems import float_forms
from symcum.simulation.systems.result import SystemSimulation
from symcum.simulation.trait.plan import TraitPlan
from symcum.simulation.trait.populations import TraitStep

_FOR_LOCI = {
    "loci": "give their number to the model itself, as in linked_loci(1024)",
    "cumulants": "say what to record with of, as in of=['K1', 'K2', 'K3']",
    "method": "its genomes are always followed by their trait",
    "recombination": "its genomes never recombine",
}
_MOST_MUTATIONS = 10**12  # in a child, so that their number is exact in a float
_EXTREME = 10**50  # a value past which, or past whose reciprocal, products would overflow


class TraitSampler(Sampler[TraitModel]):
    """One population in each replicate, of whose trait statistics are recorded."""

    refused: ClassVar = {
        name: f"{name} is for a Model, and not for a TraitModel: {advice}"
        for name, advice in _FOR_LOCI.items()
    }

    def __init__(
        self,
        epochs: Sequence[tuple[float, TraitModel]],
        generations: Counts,
        population_size: int,
        *,
        initial: object,
        of: object,
    ) -> None:
        _require_no_start(initial)
        first = epochs[0][1]
        unit = _unit([model for _, model in epochs])
        stages = stages_of(epochs, population_size, lambda m: _step(m, unit, population_size))
        self.statistics = cumulants(2) if of is None else statistics(of, first)
        variables = cumulants_in(self.statistics)
        self.plan = TraitPlan(
            stages,
            np.unique(generations),
            None if first.loci is None else int(first.loci),
            float(unit),
            len(variables),
            float_forms.statistics(self.statistics, variables, range(1, len(variables) + 1)),
        )

    def relative_sizes(self, model: TraitModel) -> list[float]:
        return [float(model.relative_size)]

    def result(self, records: Floats, **fields: Any) -> SystemSimulation:
        start = {name_of(x): Fraction(0) for x in cumulants(2)}
        return SystemSimulation(
            **fields, statistics=self.statistics, initial=start, values=records[0]
        )


def _require_no_start(initial: object) -> None:
    """Refuse any start but the one there is, which a result gives as K1 = K2 = 0."""
    given = initial if isinstance(initial, Mapping) else {"K1": initial}
    zeros = (isinstance(x, Real | str) and x in (0, "0") for x in given.values())
    if not all(zeros) or not all(order_of(sp.Symbol(str(key))) for key in given):
        raise InputError(
            f"a trait starts with Z = 0 in every genome, so initial cannot be {brief(initial)}; "
            "to start from an equilibrium, put a long epoch of its model first"
        )


def _unit(models: Sequence[TraitModel]) -> sp.Rational:
    """The largest amount of which every effect is a whole multiple."""
    effects = (z for m in models if isinstance(m.effects, tuple) for z, _ in m.effects)
    return reduce(sp.gcd, (z for z in effects if z.is_Rational), sp.S.Zero) or sp.S.One


def _step(model: TraitModel, unit: sp.Rational, population_size: int) -> TraitStep:
    require_numbers(model)
    selection = model.alpha * unit / population_size
    if isinstance(model.effects, str):
        raise InputError(
            "effects='any' does not say what a mutation does, so it cannot be simulated; give "
            "the effects with their shares, as in effects={-1: 0.9, 1: 0.1}"
        )
    effects, rate = model.effects or (), (model.mutation or sp.S.Zero) / population_size
    largest = max(abs(selection), unit, 1 / unit, *(abs(z) / unit for z, _ in effects))
    if rate > _MOST_MUTATIONS or largest > _EXTREME:
        raise InputError(
            "alpha, the mutation rate or an effect is too extreme to simulate in floating point; "
            "measure the trait in another unit, or raise population_size"
        )
    new = tuple((int(z / unit), float(rate * share)) for z, share in effects if z)
    mutations = new if model.loci is None else _flips(model, population_size)
    return TraitStep(genomes(model.relative_size, population_size), float(selection), mutations)


def _flips(model: TraitModel, population_size: int) -> tuple[tuple[int, float], ...]:
    """The mutations of a locus that has the model's rates throughout a generation.

    Alleles 1 are lost first, and a locus may then gain one again. So the first probability is the
    larger by as much as makes up for that.
    """
    assert model.beta is not None
    total = model.beta + model.beta_back
    renewed = -expm1(-float(total / population_size))
    up, down = (float(x / total) * renewed if x else 0.0 for x in (model.beta, model.beta_back))
    return (-1, min(down / (1 - up), 1) if up < 1 else 0.0), (1, up)
