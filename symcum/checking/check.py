"""`check`: whether noise can explain what is left between a theory and a simulation."""

from collections.abc import Callable
from functools import partial
from typing import Any, overload

import numpy as np

from symcum.checking import (
    chain,
    loci_claims,
    significance,
    system_chain,
    system_claims,
    trait_means,
)
from symcum.checking.claims import require_finite
from symcum.checking.comparison import Comparison
from symcum.checking.loci_claims import CumulantsInTime
from symcum.checking.prediction import ChainPrediction
from symcum.checking.result import Check
from symcum.checking.system_claims import SystemTheory
from symcum.checking.system_result import SystemCheck
from symcum.checking.verdict import BY_CHANCE, Trial
from symcum.errors import InputError, brief
from symcum.exact.series.trajectory import Trajectory
from symcum.models.model import Model
from symcum.models.parameters import ByName, Value
from symcum.models.systems.system import System
from symcum.models.traits.model import TraitModel
from symcum.numeric.solver.solve import solve
from symcum.simulation.loci.plan import LociPlan
from symcum.simulation.loci.planning import make_plan
from symcum.simulation.loci.rules import LifeCycle
from symcum.simulation.planning import nearest_generations
from symcum.simulation.replicates import SimulationResult, epochs_of, open_ended
from symcum.simulation.result import Simulation
from symcum.simulation.systems.result import SystemSimulation


@overload
def check(
    simulation: Simulation,
    theory: CumulantsInTime | Trajectory | None = ...,
    *,
    parameters: ByName | None = ...,
    level: Value = ...,
) -> Check: ...
@overload
def check(
    simulation: SystemSimulation,
    theory: SystemTheory | None = ...,
    *,
    parameters: ByName | None = ...,
    level: Value = ...,
) -> SystemCheck: ...
@np.errstate(all="ignore")
def check(
    simulation: SimulationResult,
    theory: CumulantsInTime | Trajectory | SystemTheory | None = None,
    *,
    parameters: ByName | None = None,
    level: Value = 0.001,
) -> Comparison[Any]:
    """Hold a theory against a simulation of two or more replicates.

    The theory is rejected if, at any time, for a cumulant or statistic that it gives::

        simulated - theory - bias

    is too large to be noise. The bias is what a finite population is expected to add: the exact
    Markov chain of one locus or of the system, less the diffusion. A TraitModel is checked as a
    System is, where its means can be trusted: without selection, or at a number of loci under
    selection that is weak for so many.

    Parameters
    ----------
    simulation : Simulation or SystemSimulation
        The result of `simulate`.
    theory : result or System, optional
        By default it is the solution of the simulation's own model. For a Model it may be a
        solution at ``simulation.times``, anything else with such `times` and `cumulants`, or a
        trajectory series. For a System it may be a solution, anything else with `times` and
        `means`, another System or list of epochs, or a mean from `expectation` or
        `expectation_series`, in the long run or in time.
    parameters : mapping, optional
        A number for each parameter of a formula or a System, by name.
    level : float, default 0.001
        Above 0 and below 1. With independent loci, or a System, the probability that a true theory
        is rejected is at most this, over all rows together. For a trait that bound is approximate.

    Returns
    -------
    Check or SystemCheck
        It is true if the theory holds, and otherwise has a `diagnosis`.

    Raises
    ------
    InputError
        If the simulation has one replicate, or the theory is at other times, is not finite, or
        lacks a number for a parameter, or is a long-run mean and a time is too early for it.
    ConvergenceError
        If selection is too strong for the chain or the diffusion to be solved, or if the theory
        would hold only to within a numerical error that is above the simulation's noise.

    Examples
    --------
    >>> from symcum import simulate, solve, wright_fisher
    >>> run = simulate(wright_fisher(2, 0.1), [0, 1], population_size=50, loci=400, replicates=20,
    ...                method="frequency", seed=1)
    >>> check(run).holds
    True
    >>> check(run, solve(wright_fisher(3, 0.1), run.times)).holds
    False
    >>> from symcum import islands
    >>> run = simulate(islands(2, 2, 0.1, 1), [0.5, 1], population_size=50, replicates=1000,
    ...                initial={"p1": 0.8}, seed=1)
    >>> [check(run, islands(2, 2, 0.1), parameters={"m": m}).holds for m in (1, 2)]
    [True, False]
    """
    _require_replicates(simulation)
    level = significance.checked_level(level)
    kind = type(epochs_of(simulation.model)[0][1])
    judge = next(_JUDGES[base] for base in kind.__mro__ if base in _JUDGES)
    return judge(simulation, theory, parameters, level)


def _check_loci(
    simulation: Simulation, theory: object, parameters: ByName | None, level: float
) -> Check:
    claims = loci_claims.claims_of(theory, parameters, simulation)
    require_finite(claims, simulation)
    generations = nearest_generations(simulation.times, simulation.population_size)
    plan = make_plan(
        epochs_of(simulation.model),
        generations,
        population_size=simulation.population_size,
        loci=simulation.loci,
        initial=simulation.initial,
        cumulants=simulation.cumulants.shape[2],
        method=simulation.method,
        recombination=simulation.recombination,
    )
    diffusion = solve(
        open_ended(simulation.model),
        simulation.times,
        initial=dict(simulation.initial),
        cumulants=plan.cumulants,
    )
    exact = chain.prediction(plan).at(plan.records.searchsorted(generations))
    trial = Trial(simulation, claims, exact, diffusion.cumulants, diffusion.error, level)
    return trial.result(Check, "one-locus chain", _departure(plan))


def _check_system(
    chain_of: Callable[[SystemSimulation], ChainPrediction],
    simulation: SystemSimulation,
    theory: object,
    parameters: ByName | None,
    level: float,
) -> SystemCheck:
    claims = system_claims.claims_of(theory, parameters, simulation)
    require_finite(claims, simulation)
    exact = chain_of(simulation)
    diffusion = system_claims.solution_of(
        simulation.model, simulation, simulation.times, simulation.statistics
    )
    trial = Trial(simulation, claims, exact, diffusion.means, diffusion.error, level)
    return trial.result(SystemCheck, "Markov chain", BY_CHANCE)


# A kind of model joins here, with what finds its finite-N bias and reads its theories.
_JUDGES: dict[type, Callable[..., Comparison[Any]]] = {
    Model: _check_loci,
    System: partial(_check_system, system_chain.prediction_for),
    TraitModel: partial(_check_system, trait_means.prediction_for),
}


def _departure(plan: LociPlan) -> str:
    """Why a simulation of loci may depart from the chain."""
    rules = (rule for rule, generations, _ in plan.legs() if generations)
    selection = max(
        (abs(rule.selection) for rule in rules if isinstance(rule, LifeCycle)), default=0
    )
    if not selection or plan.loci == 1:
        return BY_CHANCE
    return (
        "interference among loci is the likely cause: the simulation departs from the exact "
        f"one-locus chain, with L s^2 = {plan.loci * selection**2:.3g} and recombination "
        f"{plan.recombination:g}; try fewer loci, a larger population, more recombination or "
        'method="frequency"'
    )


def _require_replicates(simulation: object) -> None:
    if not isinstance(simulation, SimulationResult):
        raise InputError(
            f"check takes the result of simulate first, and a theory second; {brief(simulation)} "
            "is not a simulation"
        )
    simulation._require_shapes()
    if simulation.replicates == 1:
        raise InputError(
            "one replicate has no standard error, so nothing can be checked; simulate with "
            "replicates=20 or more"
        )
