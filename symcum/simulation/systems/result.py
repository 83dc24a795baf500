"""The result of simulating a system."""

from dataclasses import dataclass, field
from fractions import Fraction

import sympy as sp

from symcum.algebra.array_types import Floats
from symcum.algebra.names import name_of
from symcum.errors import InputError
from symcum.models.systems.description import alphabet_of, heading_of
from symcum.models.systems.system import System
from symcum.models.traits.model import TraitModel
from symcum.output.text import text_of
from symcum.simulation.replicates import SimulationResult, epochs_of


@dataclass(frozen=True, eq=False, repr=False)
class SystemSimulation(SimulationResult):
    """Statistics of each replicate of a system, at the times that were recorded.

    `simulate` gives it for a System or a trait. With x the variables of replicate r at time i::

        values[r, i, j] = statistics[j](x)

    Attributes
    ----------
    model : System or TraitModel, or tuple of (float, model)
        The model, or the duration and the model of each epoch.
    times : ndarray
        The times that were used, in the order given: whole generations, in units of N generations.
    statistics : tuple of Expr
        The polynomials in the variables that were recorded.
    population_size : int
        N, in haploid genomes. A pool has N times its relative size.
    replicates : int
        The number of independent runs.
    seed : int
        The seed that was given or drawn. It repeats the run.
    initial : dict of str to Fraction
        The starting value of each variable, before it was rounded to whole genomes.
    values : ndarray
        The statistics, of shape (replicates, times, statistics).
    numpy_version : str or None
        The version of NumPy that drew the values, since a seed may give others under another. It
        is None if an earlier symcum saved the result, and it does not count in comparisons.
    mean : ndarray
        The mean of `values` over replicates, of shape (times, statistics).
    standard_error : ndarray or None
        The standard error of `mean`; None for one replicate.

    Examples
    --------
    >>> from symcum import simulate, two_loci
    >>> run = simulate(two_loci(2, 0.1, 1), [0, 1], population_size=40, replicates=5,
    ...                initial={"p": 0.5, "q": 0.5, "D": 0.25})
    >>> run.statistics, run.values.shape, run.mean[0].tolist()
    ((p, q, D), (5, 2, 3), [0.5, 0.5, 0.25])
    """

    model: System | TraitModel | tuple[tuple[float, System | TraitModel], ...]
    times: Floats
    statistics: tuple[sp.Expr, ...]
    population_size: int
    replicates: int
    seed: int
    initial: dict[str, Fraction]
    values: Floats
    numpy_version: str | None = field(default=None, compare=False)

    _column = "statistic"

    @property
    def _values(self) -> Floats:
        return self.values

    @property
    def _names(self) -> list[str]:
        return [*map(text_of, self.statistics)]

    @property
    def _statistics(self) -> tuple[sp.Expr, ...]:
        return self.statistics

    def _require_shapes(self) -> None:
        super()._require_shapes()
        if self.values.shape[2] != len(self.statistics):
            raise InputError(
                f"the simulation is damaged: values of shape {self.values.shape} do not fit "
                f"{len(self.statistics)} statistics"
            )
        if [*self.initial] != [*map(name_of, alphabet_of(first_model(self)).variables)]:
            raise InputError("the simulation is damaged: its start does not fit its variables")

    def _setting(self) -> list[str]:
        if isinstance(self.model, tuple):
            lines = [x for t, system in self.model for x in (f"for {t:g}:", *heading_of(system))]
        else:
            lines = [*heading_of(self.model)]
        start = ", ".join(f"{name} = {float(x):g}" for name, x in self.initial.items())
        return [*lines, f"N = {self.population_size}, from {start}"]


def first_model(simulation: SystemSimulation) -> System | TraitModel:
    return epochs_of(simulation.model)[0][1]
