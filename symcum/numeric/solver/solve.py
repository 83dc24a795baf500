"""`solve`, which gives either the cumulants of one locus or the means of any statistics."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from symcum import limits
from symcum.errors import InputError
from symcum.histories.means.solve import solve_in_demes
from symcum.models.demography.demography import DemographyLike
from symcum.models.demography.scenario import Within, refuse_models_by_deme
from symcum.models.model import Model
from symcum.models.parameters import ByName, Value
from symcum.models.systems.system import System
from symcum.numeric.accuracy import read_tolerance
from symcum.numeric.solver.cumulants import solve_for_cumulants
from symcum.numeric.solver.means import solve_for_means
from symcum.numeric.solver.request import Request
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
    over: None = None,
    initial: _Start = 0,
    cumulants: int = 2,
    sample_size: int | None = None,
    truncation: int | None = None,
    basis: str = "cumulants",
    parameters: ByName | None = None,
    tolerance: Value | None = None,
) -> Solution: ...
@overload
def solve(
    model: _History,
    times: ArrayLike,
    *,
    of: _Statistics,
    over: Value | None = None,
    initial: _Start = 0,
    parameters: ByName | None = None,
    tolerance: Value | None = None,
) -> SystemSolution: ...
@overload
def solve(
    model: _SystemHistory,
    times: ArrayLike,
    *,
    of: _Statistics | None = None,
    over: Value | None = None,
    initial: Value | ByName | System = 0,
    parameters: ByName | None = None,
    tolerance: Value | None = None,
) -> SystemSolution: ...
@overload
def solve(
    model: Within,
    times: ArrayLike,
    *,
    of: _Statistics | None = None,
    over: Value | None = None,
    parameters: ByName | None = None,
    tolerance: Value | None = None,
    demography: DemographyLike,
) -> SystemSolution: ...
@np.errstate(all="ignore")
def solve(
    model: _History | _SystemHistory | Within,
    times: ArrayLike,
    *,
    of: _Statistics | None = None,
    over: Value | None = None,
    initial: _Start | ByName | System = 0,
    cumulants: int = 2,
    sample_size: int | None = None,
    truncation: int | None = None,
    basis: str = "cumulants",
    parameters: ByName | None = None,
    tolerance: Value | None = None,
    demography: DemographyLike | None = None,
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
    over : statistic, optional
        Divide each mean by the mean of this one. A ratio's accuracy is relative to its size, even
        where both means are tiny.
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
    tolerance : float, optional
        The accuracy to reach in place of those above, from 1e-12 to 0.1. A loose one reaches
        further and sooner.
    demography : Demography, or what `demography` takes, optional
        A history of demes, which starts from the equilibrium of its roots. The model says what
        happens within a deme, and may be a mapping by deme. Statistics are in variables such as
        p_YRI and D_CEU. `times` are before the present, in the file's units, so 0 is today.

    Returns
    -------
    Solution
        The cumulants, their errors and any sample probabilities.
    SystemSolution
        For a System, or with `of` or `demography`: the means and their errors.

    Raises
    ------
    InputError
        If an argument is invalid or past its limit, a parameter has no value, the model would take
        a frequency out of [0, 1], `initial` is impossible or has no single equilibrium, or the
        mean of `over` is 0.
    ConvergenceError
        If the accuracy is out of reach, when it names a tolerance that would be met; or if a
        truncated system grows without bound.

    Examples
    --------
    >>> from symcum import wright_fisher
    >>> solve(wright_fisher(1, 0), [0, 1, "inf"], initial=0.1).cumulants[:, 0].round(8)
    array([0.1       , 0.16833474, 0.20964108])
    >>> from symcum import two_loci
    >>> linked = solve(two_loci(2, 0.1, 1), 1, of=["p", "D"], initial={"p": 0.5, "q": 0.5})
    >>> linked.means.round(6)
    array([[ 0.76629 , -0.002374]])

    Ohta and Kimura's sigma_d^2 is a ratio of two means that are of the order of beta^2:

    >>> solve(two_loci(0, 1e-9, 1), "inf", of="D^2", over="p(1-p) q(1-q)").means.round(6)
    array([[0.230769]])
    """
    accuracy = read_tolerance(tolerance)
    if demography is not None:
        _refuse_one_locus_arguments(cumulants, sample_size, truncation, basis)
        if limits.integer(initial) != 0:
            raise InputError("a demography starts from its roots' equilibrium; leave out initial")
        return solve_in_demes(model, times, of, over, demography, parameters, accuracy)
    refuse_models_by_deme(model)
    request = Request(model, times, initial, parameters)
    if of is None and over is None and isinstance(request.history[0], Model):
        return solve_for_cumulants(request, cumulants, sample_size, truncation, basis, accuracy)
    _refuse_one_locus_arguments(cumulants, sample_size, truncation, basis)
    return solve_for_means(request, of, over, accuracy)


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
