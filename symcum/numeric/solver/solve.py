"""`solve`: its arguments, and the cumulants of one locus. `means` has the statistics."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.errors import InputError
from symcum.models import arguments
from symcum.models.arrays import broadcast_shape
from symcum.models.model import Model
from symcum.models.parameters import ByName, Value
from symcum.models.systems.system import System
from symcum.numeric.epochs import Schedule, ScheduledEpoch
from symcum.numeric.one_locus.chebyshev.basis import cumulant_rows, sample_rows
from symcum.numeric.one_locus.convergence import converged_expectations
from symcum.numeric.one_locus.diffusion import Diffusion
from symcum.numeric.one_locus.measure import Measure
from symcum.numeric.one_locus.parametrised_diffusion import ParametrisedDiffusion
from symcum.numeric.one_locus.truncated.solution import truncated_solution
from symcum.numeric.parameter_grid import common_grid, grid_points, naming, tracked
from symcum.numeric.solver.means import solve_for_means
from symcum.numeric.solver.solution import Solution
from symcum.numeric.systems.solution import SystemSolution

_History: TypeAlias = Model | Sequence[tuple[Value, Model]]
_SystemHistory: TypeAlias = System | Sequence[tuple[Value, System]]
_Start: TypeAlias = Value | Mapping[Value, Value] | Model
_Statistics: TypeAlias = Value | Sequence[Value]


@overload
def solve(
    model: _History,
    times: ArrayLike,
    *,
    of: None = None,
    initial: _Start = 0,
    cumulants: int = 2,
    sample_size: int | None = None,
    truncation: int | None = None,
    basis: str = "cumulants",
    parameters: ByName | None = None,
) -> Solution: ...
@overload
def solve(
    model: _History,
    times: ArrayLike,
    *,
    of: _Statistics,
    initial: _Start = 0,
    parameters: ByName | None = None,
) -> SystemSolution: ...
@overload
def solve(
    model: _SystemHistory,
    times: ArrayLike,
    *,
    of: _Statistics | None = None,
    initial: Value | ByName | System = 0,
    parameters: ByName | None = None,
) -> SystemSolution: ...
@np.errstate(all="ignore")
def solve(
    model: _History | _SystemHistory,
    times: ArrayLike,
    *,
    of: _Statistics | None = None,
    initial: _Start | ByName | System = 0,
    cumulants: int = 2,
    sample_size: int | None = None,
    truncation: int | None = None,
    basis: str = "cumulants",
    parameters: ByName | None = None,
) -> Solution | SystemSolution:
    """The cumulants, or the means of any statistics, through time.

    For a Model they are by default the cumulants, at any strength of selection::

        k_n(t) = E[K_n(p)],   where K_1 = p and K_(n+1) = p (1-p) dK_n/dp,

    and are right to 1e-10, times the largest size of K_n where that is above 1.

    For a System, or with `of`, they are the means E[f(x(t))] of polynomials f in the variables.
    These are right to 1e-8, times the largest size of f where that is above 1. A system that
    closes is solved in its closed form, at any parameters.

    Parameters
    ----------
    model : Model, System, or list of (duration, model)
        One model, or epochs that follow each other. The last may last for ever.
    times : array_like
        One time or a list of them, in units of N generations, from 0 up to infinity.
    of : statistic or list of statistics, optional
        Polynomials in the variables, as text or SymPy. A System's default is its variables.
    initial : number, mapping, Model or System, default 0
        For a Model, the starting frequency, or a mixture over loci, such as ``{0: 0.7, 1: 0.3}``.
        For a System, a number for each variable by name; those left out are 0. For either, a model
        of the same kind whose equilibrium is the start.
    cumulants : int, default 2
        How many cumulants to give, from k_1. This and the next three are for a Model without `of`.
    sample_size : int, optional
        Also give the probabilities of k copies of the allele in a sample of n genomes::

            E[C(n, k) p^k (1-p)^(n-k)]

    truncation : int, optional
        Use the paper's method instead (the preprint's section 3.1), with all above this order set
        to 0. The error is then the distance from the converged answer.
    basis : {"cumulants", "moments"}, default "cumulants"
        What a truncation cuts off.
    parameters : mapping, optional
        A number or an array for each symbol in the model, by name. The arrays broadcast.

    Returns
    -------
    Solution
        The cumulants, their errors and any sample probabilities.
    SystemSolution
        For a System, or with `of`: the means and their errors.

    Raises
    ------
    InputError
        If an argument is invalid or past its limit, a parameter has no value, the model would take
        a frequency out of [0, 1], or `initial` is impossible or has no single equilibrium.
    ConvergenceError
        If the accuracy is out of reach, or a truncated system grows without bound.

    Examples
    --------
    >>> from symcum import wright_fisher
    >>> solve(wright_fisher(1, 0), [0, 1, "inf"], initial=0.1).cumulants[:, 0].round(8)
    array([0.1       , 0.16833474, 0.20964108])
    >>> from symcum import two_loci
    >>> linked = solve(two_loci(2, 0.1, 1), 1, of=["p", "D"], initial={"p": 0.5, "q": 0.5})
    >>> linked.means.round(6)
    array([[ 0.76629 , -0.002374]])
    """
    times = arguments.times(times)
    history = arguments.epochs(model, times)
    if of is not None or isinstance(history[0][1], System):
        _refuse_one_locus_arguments(cumulants, sample_size, truncation, basis)
        return solve_for_means(model, history, times, of, initial, parameters)

    epochs = tuple((duration, arguments.model(each)) for duration, each in history)
    if isinstance(initial, System):
        arguments.alike(initial, "initial", epochs[0][1], "the model")
    start = initial if isinstance(initial, Model) else arguments.mixture(initial)
    cumulants = limits.whole("cumulants", cumulants, 1, limits.SOLVED_CUMULANTS)
    truncation = arguments.truncation(truncation, basis, cumulants)
    if sample_size is not None:
        sample_size = limits.whole("sample_size", sample_size, 1, limits.SAMPLE_SIZE)
        arguments.truncation(truncation, basis, sample_size, "genomes in a sample")
    models = [each for _, each in epochs] + ([start] if isinstance(start, Model) else [])
    grid = common_grid((symbol for each in models for symbol in each.parameters), parameters)
    shape = broadcast_shape(grid)
    width = cumulants + (sample_size + 1 if sample_size else 0)
    count = math.prod(shape)
    limits.whole("the count of numbers asked for", count * len(times) * width, 0, limits.NUMBERS)

    diffusions = {each: ParametrisedDiffusion(each) for each in models}
    for point in grid_points(grid) if count > 1 else ():  # refuse a bad point before any long work
        for parametrised in diffusions.values():
            parametrised.at(point)

    schedule = Schedule([duration for duration, _ in epochs], times)
    values = np.empty((count, len(times), width))
    errors = np.empty((count, len(times), cumulants))
    for i, point in enumerate(tracked(grid, "Solving")):
        at = {each: parametrised.at(point) for each, parametrised in diffusions.items()}
        reached = schedule.epochs([at[each] for _, each in epochs])
        first = at[start] if isinstance(start, Model) else start
        with naming(point):
            found, error = _converged_solution(first, reached, cumulants, sample_size)
            if truncation:
                paper = truncated_solution(
                    first, reached, truncation, basis, cumulants, sample_size
                )
                found, error = paper, abs(paper - found)[:, :cumulants]
        values[i], errors[i] = found[schedule.order], error[schedule.order]

    values = values.reshape(*shape, len(times), width)
    return Solution(
        model=model if isinstance(model, Model) else epochs,
        times=times,
        initial=start,
        sample_size=sample_size,
        truncation=truncation,
        basis=basis,
        parameters=grid,
        cumulants=values[..., :cumulants].copy(),
        error=errors.reshape(*shape, len(times), cumulants),
        sample_probabilities=values[..., cumulants:].copy() if sample_size else None,
    )


def _refuse_one_locus_arguments(
    cumulants: object, sample_size: object, truncation: object, basis: object
) -> None:
    for name, given, instead in (
        ("cumulants", limits.integer(cumulants) != 2, "give the statistics with of"),
        ("sample_size", sample_size is not None, "a sample's probabilities can be given with of"),
        ("truncation", truncation is not None, "moment_equations gives the equations themselves"),
        ("basis", str(basis) != "cumulants", "moment_equations gives the equations themselves"),
    ):
        if given:
            raise InputError(
                f"{name} is for the cumulants of one locus, and not for a System or with of; "
                f"leave it out: {instead}"
            )


def _converged_solution(
    start: arguments.Mixture | Diffusion,
    epochs: list[ScheduledEpoch[Diffusion]],
    cumulants: int,
    sample_size: int | None,
) -> tuple[Floats, Floats]:
    """The cumulants and then any sample probabilities, a row for each time; and the errors."""
    # k2 is followed even if it is not wanted: k1 alone can agree at sizes that are too small.
    rows, scales = cumulant_rows(max(cumulants, 2))
    if sample_size:
        parts = rows, sample_rows(sample_size)
        width = max(part.shape[1] for part in parts)
        rows = np.vstack([np.pad(part, ((0, 0), (0, width - part.shape[1]))) for part in parts])
    found, error = converged_expectations(
        Measure.of(start) if isinstance(start, tuple) else start, epochs, rows
    )

    # Rounding may have taken a value a little out of its range.
    found[:, :2] = found[:, :2].clip(0, [1, 0.25])
    probabilities = found[:, len(scales) :].clip(0, 1)
    probabilities /= probabilities.sum(axis=1, keepdims=True)
    scales = scales[:cumulants]
    return np.hstack([found[:, :cumulants] * scales, probabilities]), np.outer(error, scales)
