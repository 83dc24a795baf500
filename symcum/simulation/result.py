"""The result of simulating a Model. Released pickles name this module, so it stays here."""

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.errors import InputError
from symcum.models.model import Model, describe
from symcum.output.legends import cumulant_legend
from symcum.simulation.replicates import SimulationResult


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(SimulationResult):
    """The cumulants of each replicate population, at the times that were recorded.

    `simulate` gives it. For L loci with the frequencies p_1 to p_L in replicate r at time i::

        cumulants[r, i, n - 1] = (K_n(p_1) + ... + K_n(p_L)) / L

    Attributes
    ----------
    model : Model or tuple of (float, Model)
        The model, or the duration and the model of each epoch.
    times : ndarray
        The times that were used, in the order given: whole generations, in units of N generations.
    population_size : int
        N, in haploid genomes.
    loci : int
        L, the number of loci in a genome.
    replicates : int
        The number of independent populations.
    seed : int
        The seed that was given or drawn. It repeats the run.
    initial : tuple of (Fraction, Fraction)
        Each starting frequency, and the share of loci that have it, before they were rounded.
    method : str
        ``"individual"`` or ``"frequency"``.
    recombination : float
        The probability of a crossover between neighbouring loci.
    cumulants : ndarray
        The mean of K_n(p) over loci, of shape (replicates, times, cumulants).
    trait_cumulants : ndarray or None
        The cumulants of the number of alleles 1 in a genome, over L, in the same shape. They differ
        from `cumulants` by linkage disequilibrium. None without individuals.
    numpy_version : str or None
        The version of NumPy that drew the values, since a seed may give others under another. It
        is None if an earlier symcum saved the result, and it does not count in comparisons.
    mean : ndarray
        The mean of `cumulants` over replicates, of shape (times, cumulants).
    standard_error : ndarray or None
        The standard error of `mean`; None for one replicate.

    Examples
    --------
    >>> from symcum import simulate, wright_fisher
    >>> run = simulate(wright_fisher(5, 0.01), [0, 1], population_size=20, loci=8, initial=0.5)
    >>> run.cumulants[0, 0].tolist(), run.trait_cumulants.shape, run.standard_error
    ([0.5, 0.25], (1, 2, 2), None)
    """

    model: Model | tuple[tuple[float, Model], ...]
    times: Floats
    population_size: int
    loci: int
    replicates: int
    seed: int
    initial: tuple[tuple[Fraction, Fraction], ...]
    method: str
    recombination: float
    cumulants: Floats
    trait_cumulants: Floats | None
    numpy_version: str | None = field(default=None, compare=False)

    _column = "cumulant"

    @property
    @np.errstate(all="ignore")
    def mean(self) -> Floats:
        """The mean of `cumulants` over replicates: shape (times, cumulants)."""
        return np.asarray(self.cumulants.mean(axis=0))  # a seed's mean keeps its last digit

    @property
    def _values(self) -> Floats:
        return self.cumulants

    @property
    def _names(self) -> list[str]:
        return [f"k{n + 1}" for n in range(self.cumulants.shape[2])]

    @property
    def _loci(self) -> int:
        return self.loci

    @property
    def _linked(self) -> bool:
        return self.method == "individual"

    def _more_columns(self) -> dict[str, Floats]:
        if self.trait_cumulants is None:
            return {}
        means = zip(self._names, self.trait_cumulants.mean(axis=0).T, strict=True)
        return {f"trait_{name}": column for name, column in means}

    def _legend(self) -> list[str]:
        return [cumulant_legend(self.cumulants.shape[2])]

    def _more_legend(self) -> list[str]:
        if self.trait_cumulants is None:
            return []
        return ["trait_k1, trait_k2, ... are the cumulants of a genome's count of alleles, over L"]

    def _require_shapes(self) -> None:
        super()._require_shapes()
        shape, traits = self.cumulants.shape, self.trait_cumulants
        if traits is not None and traits.shape != shape:
            raise InputError(
                f"the simulation is damaged: its cumulants have the shape {shape}, and its "
                f"trait_cumulants {traits.shape}"
            )

    def _setting(self) -> list[str]:
        if isinstance(self.model, tuple):
            models = [f"for {duration:g}: {describe(model)}" for duration, model in self.model]
        else:
            models = [describe(self.model)]
        kind = "independent loci"
        if self._linked:
            kind = f"individuals with recombination {self.recombination:g}"
        start = ", ".join(
            f"{float(frequency):g}" + (f" ({float(share):g} of loci)" if share < 1 else "")
            for frequency, share in self.initial[:6]
        )
        start += ", ..." if self.initial[6:] else ""
        return [*models, f"{kind}, N = {self.population_size}, L = {self.loci}, from p = {start}"]
