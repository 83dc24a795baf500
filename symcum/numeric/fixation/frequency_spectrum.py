"""`frequency_spectrum`, from the equilibrium's integral or from a history's moments."""

import math
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache

import numpy as np
import sympy as sp
from flint import fmpq

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.algebra.polynomials import to_rational
from symcum.errors import InputError
from symcum.histories.spectrum.convergence import converged_spectrum
from symcum.histories.spectrum.result import EQUILIBRIUM_ERROR, FrequencySpectrum
from symcum.histories.spectrum.sample import read_sample, require_common_ancestor, shape_of
from symcum.histories.spectrum.stages import Stage
from symcum.models import arguments
from symcum.models.arrays import broadcast_shape
from symcum.models.demography.demography import DemographyLike
from symcum.models.demography.scenario import Scenario, Within
from symcum.models.model import Model, p
from symcum.models.parameters import ByName, by_name
from symcum.models.systems.system import AnyModel, System, in_frequencies
from symcum.numeric.accuracy import SYSTEMS, by_first_method, read_tolerance
from symcum.numeric.fixation.diffusions import (
    Diffusions,
    absorbing_diffusion,
    absorbing_grid,
    require_mutation_given,
)
from symcum.numeric.fixation.equilibrium import equilibrium_spectra
from symcum.numeric.parameter_grid import ParameterValues, over_grid

_INSTEAD = "solve for the probabilities of samples; no call gives them under infinite sites"
_ONLY = "the population"  # the name of the one deme, where there is no demography


@np.errstate(all="ignore")
def frequency_spectrum(
    model: Within,
    sample_size: int | Mapping[str, int],
    *,
    demography: DemographyLike | None = None,
    tolerance: float | None = None,
    parameters: ByName | None = None,
) -> FrequencySpectrum:
    """The expected site frequency spectrum of a sample, under infinite sites.

    Without a demography it is that at equilibrium. With psi = exp(-integral from 0 of 2 drift /
    variance), and u for the fixation probability, the number of sites with k derived copies in a
    sample of n is then beta times::

        integral from 0 to 1 of C(n, k) x^k (1-x)^(n-k) 2 (1 - u(x)) / (variance(x) psi(x))

    Here beta is N times the mutation rate of all the sites together. Without selection the
    integral is 2/k. With a demography it is the spectrum today, after a history that starts from
    the equilibrium of its roots.

    Parameters
    ----------
    model : Model, or mapping of str to Model
        The diffusion of a derived allele. It has no mutation, since a site mutates only once. With
        a demography, each deme may have its own, and a System of one frequency serves too.
    sample_size : int, or mapping of str to int
        The number n of genomes in the sample, from 2. With a demography, a mapping gives the number
        from each of some demes or ancient samples. It is needed unless just one deme is alive.
    demography : Demography, or anything that `demography` reads, optional
        The sizes, splits, admixtures and migrations.
    tolerance : float, default 1e-8
        The error allowed in any entry, as a share of the largest. At equilibrium, unless it is
        below the default, each entry is also right to 1e-8 of its own size.
    parameters : mapping, optional
        A number or an array for each symbol in the model, by name. The arrays broadcast. A symbol
        of the demography has the file's value unless it is given another.

    Returns
    -------
    FrequencySpectrum
        For a whole number n, its `values` have the shape ``(*parameter shape, n - 1)``. For a
        mapping they have an axis for each deme, in the mapping's order, from 0 to n copies.

    Raises
    ------
    InputError
        If an argument is invalid or past its limit, a parameter has no value, an end does not
        absorb, or the variance has a zero other than a simple one at each end. Also if the sample
        would not fit in memory, or descends from roots that no migration joins.
    ConvergenceError
        If a value is too large for a float, as under strong overdominance, or the accuracy is out
        of reach. The message names any tolerance that would be met.

    Examples
    --------
    >>> import symcum as sc
    >>> frequency_spectrum(sc.wright_fisher(5, 0), 6).values.round(4)
    array([2.3973, 1.4892, 1.2918, 1.3333, 1.562 ])
    >>> one = {"name": "A", "epochs": [{"start_size": 500, "end_time": 80}, {"end_size": 9000}]}
    >>> growth = {"time_units": "generations", "demes": [one]}
    >>> frequency_spectrum(sc.wright_fisher(0, 0), 4, demography=growth).values.round(4)
    array([2.2124, 1.0015, 0.6667])
    """
    goal = read_tolerance(tolerance) or SYSTEMS
    if demography is not None:
        return _under(Scenario(model, demography), sample_size, goal, parameters)
    if isinstance(model, Mapping) or isinstance(sample_size, Mapping):
        raise InputError("a mapping by deme needs a demography; give one, or leave out the demes")
    locus = arguments.model(model, _INSTEAD)
    size = limits.whole("sample_size", sample_size, 2, limits.SPECTRUM_SAMPLE)
    grid = absorbing_grid(locus, parameters)
    shape = (*broadcast_shape(grid), size - 1)
    if goal >= EQUILIBRIUM_ERROR:
        limits.whole("the count of numbers asked for", math.prod(shape), 0, limits.NUMBERS)
        values = equilibrium_spectra(Diffusions.of(locus, grid), size, grid)
        return FrequencySpectrum(locus, size, grid, values.reshape(shape))

    def pose(point: ParameterValues) -> list[Stage]:
        return [Stage.at_equilibrium(_ONLY, absorbing_diffusion(locus, point))]

    found = over_grid(grid, size, "Spectra", pose, lambda x: _spectrum(x, {_ONLY: size}, goal))
    return FrequencySpectrum(locus, size, grid, *_gathered([*found], grid, size))


def _under(
    scenario: Scenario, sample_size: object, goal: float, parameters: object
) -> FrequencySpectrum:
    size, sample = read_sample(sample_size, scenario.demography)
    given = by_name(scenario.parameters, parameters, {})
    for each in scenario.model.values() if isinstance(scenario.model, dict) else [scenario.model]:
        require_mutation_given(_one_locus(each), given)
    grid = scenario.grid(parameters)

    def pose(point: ParameterValues) -> list[Stage]:
        at = cache(lambda model, *rates: absorbing_diffusion(model, {**point, **dict(rates)}))
        history, stages = scenario.history_at(sample, point), []
        require_common_ancestor(history[0])
        for period in history:
            diffusions = {
                deme: at(_one_locus(scenario.model_of(deme)), *scenario.rates(deme, epoch).items())
                for deme, epoch in period.demes.items()
            }
            stages.append(Stage.of(period, diffusions))
        return stages

    numbers = math.prod(shape_of(size))
    found = over_grid(grid, numbers, "Spectra", pose, lambda x: _spectrum(x, sample, goal))
    values, error = _gathered([*found], grid, size)
    return FrequencySpectrum(scenario.model, size, grid, values, error, scenario.demography)


def _spectrum(
    stages: Sequence[Stage], sample: Mapping[str, int], goal: float
) -> tuple[Floats, Floats]:
    """The spectrum and its error, each with an axis from 0 to n copies for each deme."""

    def at_equilibrium() -> tuple[Floats, Floats] | None:
        """One deme that never changes has the integral, which is right in its least entries too."""
        if goal < EQUILIBRIUM_ERROR or len(sample) > 1 or not _never_changes(stages):
            return None
        ((diffusion, size),) = stages[0].diffusions_with_sizes()
        drift, variance = (
            sp.Add(*(to_rational(c) * p**k for k, c in enumerate(f.coeffs())))
            for f in (diffusion.drift, diffusion.variance / fmpq(*size.as_integer_ratio()))
        )
        diffusions = Diffusions.of(Model(drift, variance), {})
        values = np.pad(equilibrium_spectra(diffusions, sum(sample.values()), {})[0], 1)
        return values, EQUILIBRIUM_ERROR * values

    return by_first_method([at_equilibrium, lambda: converged_spectrum(stages, sample, goal)], goal)


def _never_changes(stages: Sequence[Stage]) -> bool:
    first = stages[0].diffusions_with_sizes()
    evolving = (stage for stage in stages if stage.epochs and stage.duration)
    return len(first) == 1 and all(
        each.is_constant and not each.frozen and each.diffusions_with_sizes() == first
        for each in evolving
    )


def _gathered(
    found: Sequence[tuple[Floats, Floats]], grid: Mapping[str, Floats], size: int | dict[str, int]
) -> tuple[Floats, Floats]:
    """The spectra and the errors of all the points of a grid, in the shape of a result."""
    shown = slice(1, -1) if isinstance(size, int) else slice(None)
    shape = (*broadcast_shape(grid), *shape_of(size))
    values, error = (np.reshape([each[i][shown] for each in found], shape) for i in (0, 1))
    return values, error


@lru_cache(32)
def _one_locus(model: AnyModel) -> Model:
    """A System of one frequency, as `multilocus(1, selfing=...)` is, stands for a Model."""
    if not isinstance(model, System) or len(model.variables) > 1 or p in model.parameters:
        return arguments.formal_model(model, _INSTEAD)
    plain, _ = in_frequencies(model)
    rule = {plain.variables[0]: p}
    return Model(plain.drift[0].xreplace(rule), plain.covariance[0].xreplace(rule))
