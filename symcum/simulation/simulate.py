"""`simulate`: the arguments are checked, and batches of replicates are run and gathered."""

import secrets
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from functools import wraps
from typing import Any, ParamSpec, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from symcum import limits
from symcum.errors import AccuracyWarning, InputError, brief
from symcum.models import arguments
from symcum.models.model import Model
from symcum.models.parameters import ByName, Value
from symcum.models.systems.description import EveryModel
from symcum.models.systems.system import System
from symcum.models.traits.model import TraitModel
from symcum.simulation.loci.sampler import LociSampler
from symcum.simulation.planning import nearest_generations
from symcum.simulation.replicates import SimulationResult
from symcum.simulation.result import Simulation
from symcum.simulation.rounding import distortion
from symcum.simulation.running import records_of
from symcum.simulation.sampler import Sampler
from symcum.simulation.systems.result import SystemSimulation
from symcum.simulation.systems.sampler import SystemSampler
from symcum.simulation.trait.sampler import TraitSampler

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

# A kind of model joins here.
_SAMPLERS: dict[type, type[Sampler[Any]]] = {
    Model: LociSampler,
    System: SystemSampler,
    TraitModel: TraitSampler,
}


def _sampler_for(model: object) -> type[Sampler[Any]] | None:
    """The sampler for a model or a list of epochs, or None if it is neither."""
    match model:
        case [[_, first], *_]:
            model = first
    return next((_SAMPLERS[kind] for kind in type(model).__mro__ if kind in _SAMPLERS), None)


def _refusing_unused(call: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Refuse the arguments that the model's sampler has no use for.

    This is done outside the call, since inside it `recombination=0.5` would look like the default.
    """

    @wraps(call)
    def refusing(*positional: Arguments.args, **named: Arguments.kwargs) -> Returned:
        if sampler := _sampler_for(positional[0] if positional else named.get("model")):
            for name, refusal in sampler.refused.items():
                if named.get(name) is not None:
                    raise InputError(refusal)
        return call(*positional, **named)

    return refusing


@overload
def simulate(
    model: Model | Sequence[tuple[Value, Model]],
    times: ArrayLike,
    *,
    population_size: int,
    loci: int,
    replicates: int = ...,
    seed: int | None = ...,
    initial: Value | Mapping[Value, Value] = ...,
    cumulants: int = ...,
    method: str = ...,
    recombination: Value = ...,
    workers: int = ...,
    executor: Executor | None = ...,
) -> Simulation: ...
@overload
def simulate(
    model: System | TraitModel | Sequence[tuple[Value, System | TraitModel]],
    times: ArrayLike,
    *,
    population_size: int,
    of: Value | Sequence[Value] | None = ...,
    replicates: int = ...,
    seed: int | None = ...,
    initial: Value | ByName = ...,
    workers: int = ...,
    executor: Executor | None = ...,
) -> SystemSimulation: ...
@np.errstate(all="ignore")
@_refusing_unused
def simulate(
    model: EveryModel | Sequence[tuple[Value, EveryModel]],
    times: ArrayLike,
    *,
    population_size: int,
    loci: int | None = None,
    replicates: int = 1,
    seed: int | None = None,
    initial: Value | Mapping[Value, Value] | ByName = 0,
    cumulants: int = 2,
    method: str = "individual",
    recombination: Value = 0.5,
    workers: int = 1,
    executor: Executor | None = None,
    of: Value | Sequence[Value] | None = None,
) -> SimulationResult:
    """Simulate finite populations under a model, a system or a trait, or under a list of epochs.

    With N = `population_size`, a generation lasts 1/N, and::

        s = alpha / N,    u = beta / N

    A variance of c p(1-p) means round(N/c) genomes. Each pool of a System has round(N n) genomes,
    for its relative size n, and they are drawn multinomially at the frequencies x + a(x)/N. A
    System takes no `loci`, `cumulants`, `method` or `recombination`. Nor does a TraitModel, whose
    genomes start at Z = 0, copy one parent that is drawn with the fitness exp(s Z), and mutate.

    Parameters
    ----------
    model : Model, System, TraitModel or list of (duration, model)
        It has a number for every parameter. Durations are in units of N generations.
    times : float or array_like
        When to record, in units of N generations. Each is rounded to a whole generation.
    population_size : int
        N, in haploid genomes.
    loci : int
        L, the number of loci in a genome. It is required for a Model.
    replicates : int, default 1
        The number of independent populations.
    seed : int, optional
        The same seed gives the same numbers, on any number of `workers` and on any `executor`. By
        default one is drawn, and kept in the result.
    initial : float or mapping, default 0
        The starting frequency, or a mixture over loci such as ``{0: 0.7, 1: 0.3}``. For a System it
        maps variables to numbers, and those that are left out are 0.
    cumulants : int, default 2
        How many to record, from k1.
    method : {"individual", "frequency"}, default "individual"
        ``"individual"`` is the paper's population. A child has two parents, drawn by fitness: a
        factor 1 - s for each allele 0. It recombines them, and then mutates. ``"frequency"`` draws
        each locus independently and binomially from p + a(p)/N. Here a is any ``model.drift``,
        which is the mean change of p, and not genetic drift.
    recombination : float, default 0.5
        With individuals, the probability of a crossover between neighbouring loci, from 0 to 0.5.
    workers : int, default 1
        How many local processes to use.
    executor : concurrent.futures.Executor, optional
        Where to run, in place of local workers. For Dask, give ``client.get_executor()``.
    of : statistic or list of statistics, optional
        For a System, the polynomials in its variables to record. By default they are the variables.
        For a TraitModel they are polynomials in its cumulants, and by default K1 and K2.

    Returns
    -------
    Simulation or SystemSimulation
        The cumulants, or else the statistics, of each replicate at each time.

    Raises
    ------
    InputError
        If an argument is out of range, the method cannot simulate the model at this population
        size, a System was given its covariance, or the run would not fit in memory.
    ConvergenceError
        If so many cumulants are asked for that those of the trait overflow.
    SymcumError
        If a worker or the executor fails.

    Warns
    -----
    AccuracyWarning
        If rounding to whole generations or genomes changes an epoch's duration or size by a tenth
        or more. The message gives a `population_size` that is large enough.

    Examples
    --------
    >>> from symcum import wright_fisher
    >>> run = simulate(wright_fisher(5, 0.01), [0, 0.504], population_size=100, loci=96,
    ...                replicates=8, initial=0.25, seed=1)
    >>> run.times.tolist(), run.cumulants.shape
    ([0.0, 0.5], (8, 2, 2))
    >>> run.mean[0].tolist()
    [0.25, 0.1875]
    >>> from symcum import islands
    >>> run = simulate(islands(2, 2, 0.1, 1), [0, 1], population_size=100, replicates=8,
    ...                of="p1 - p2", initial={"p1": 0.25}, seed=1)
    >>> run.values.shape, run.mean[0].tolist()
    ((8, 2, 1), [0.25])
    """
    asked = arguments.times(times)
    epochs = arguments.every_epochs(model, asked)
    population_size = limits.whole("population_size", population_size, 1, limits.POPULATION_SIZE)
    replicates = limits.whole("replicates", replicates, 1, limits.REPLICATES)
    workers = _workers(workers, executor)
    seed = secrets.randbits(128) if seed is None else limits.seed(seed)
    generations = nearest_generations(asked, population_size)
    kind = _sampler_for(epochs)
    assert kind is not None
    own = {
        "initial": initial,
        "loci": loci,
        "cumulants": cumulants,
        "method": method,
        "recombination": recombination,
        "of": of,
    }
    given = {name: value for name, value in own.items() if name not in kind.refused}
    sampler = kind(epochs, generations, population_size, **given)
    if warning := distortion(epochs, float(asked.max()), population_size, sampler.relative_sizes):
        warnings.warn(warning, AccuracyWarning, stacklevel=4)  # past the two decorators
    records, version = records_of(sampler.plan, generations, replicates, seed, workers, executor)
    return sampler.result(
        records,
        model=epochs if isinstance(model, Sequence) else model,
        times=generations / population_size,
        population_size=population_size,
        replicates=replicates,
        seed=seed,
        numpy_version=version,
    )


def _workers(value: object, executor: object) -> int:
    workers = limits.whole("workers", value, 1, limits.WORKERS)
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {brief(executor)}; "
            "for a Dask client, give client.get_executor()"
        )
    if executor is not None and workers > 1:
        raise InputError(
            f"workers={workers} asks for local processes, and an executor or a scheduler has "
            "workers of its own; give one or the other"
        )
    return workers
