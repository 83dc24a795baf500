"""What a theory says of a system's statistics at a simulation's times, and how sure it is."""

import math
from collections.abc import Mapping, Sequence
from functools import singledispatch
from typing import Any, NamedTuple, Protocol, TypeAlias, cast, runtime_checkable

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from symcum.algebra.array_types import Floats
from symcum.algebra.names import name_of
from symcum.checking import trait_means
from symcum.checking.claims import Claims, one_value_each, require_no_parameters, rows_in_time
from symcum.checking.mean_formulas import MeanTheory, values_at
from symcum.checking.units import statistics_units, units_of
from symcum.errors import InputError, brief
from symcum.exact.series.lengthening import with_numbers
from symcum.exact.series.pade_approximant import PadeApproximant
from symcum.exact.systems.mean_results import MeanResult
from symcum.models import arguments
from symcum.models.model import Model
from symcum.models.parameters import ByName, Value
from symcum.models.systems.description import EveryModel, alphabet_of
from symcum.models.systems.system import System, as_system
from symcum.models.traits.model import TraitModel
from symcum.numeric.solver.solve import solve
from symcum.numeric.systems.solution import SystemSolution
from symcum.output.result import view
from symcum.output.text import text_of
from symcum.simulation.replicates import open_ended
from symcum.simulation.systems.result import SystemSimulation, first_model

# From the seven variables of three loci on, selection puts the solver's usual accuracy out of
# reach. A simulation's noise is far above this one, and the error that remains is counted.
_MANY, _LOOSE = 7, 1e-5


@runtime_checkable
class MeansInTime(Protocol):
    """A theory as numbers: a row for each time, with the mean of each recorded statistic."""

    @property
    def times(self) -> ArrayLike: ...

    @property
    def means(self) -> ArrayLike: ...


Simulable: TypeAlias = System | TraitModel
SystemTheory: TypeAlias = Simulable | Sequence[tuple[Value, Simulable]] | MeansInTime | MeanTheory


class Solved(NamedTuple):
    """The diffusion's mean of each statistic at each time, and its error."""

    means: Floats
    error: Floats


def solution_of(
    model: Simulable | Sequence[tuple[float, Simulable]],
    simulation: SystemSimulation,
    times: ArrayLike,
    of: Sequence[sp.Expr],
    parameters: Mapping[str, float] | None = None,
) -> Solved:
    """Solve a model or its epochs from the simulation's start."""
    units, epochs = statistics_units(tuple(of)), open_ended(model)
    means, error = _solve(epochs[0][1], epochs, simulation, times, units.standard_forms, parameters)
    return Solved(units.from_standard(means), error * units.unit)


@singledispatch
def _solve(
    first: Simulable,
    epochs: Sequence[tuple[float, Any]],
    simulation: SystemSimulation,
    times: ArrayLike,
    of: Sequence[sp.Expr],
    parameters: Mapping[str, float] | None,
) -> Solved:
    tolerance = _LOOSE if len(simulation.initial) >= _MANY else None
    start = simulation.initial
    found = solve(epochs, times, of=of, initial=start, parameters=parameters, tolerance=tolerance)
    return Solved(found.means, found.error)


@_solve.register
def _solve_trait(
    first: TraitModel,
    epochs: Sequence[tuple[float, Any]],
    simulation: SystemSimulation,
    times: ArrayLike,
    of: Sequence[sp.Expr],
    parameters: Mapping[str, float] | None,
) -> Solved:
    numbers = [(t, with_numbers(model, parameters or {}, ())[0]) for t, model in epochs]
    found = trait_means.diffusion(numbers, np.array(times, float), of, simulation.replicates)
    return Solved(found.mean, found.error)


def claims_of(theory: object, parameters: ByName | None, simulation: SystemSimulation) -> Claims:
    if isinstance(theory, Simulable | list | tuple):
        return _system(theory, parameters, simulation)
    if isinstance(theory, MeanTheory):
        return _formula(theory, parameters, simulation)
    if theory is not None and not isinstance(theory, MeansInTime):
        raise _no_theory(theory)
    require_no_parameters(parameters, "a theory that is a System or a formula")
    return Claims() if theory is None else _solution(theory, simulation)


def _no_theory(theory: object) -> InputError:
    return InputError(
        "for a system or a trait, theory must be such a model, a list of epochs, or a result of "
        f"solve, expectation or expectation_series, not {brief(theory)}; solve gives means "
        "when it is given statistics with of"
    )


def _system(theory: object, parameters: ByName | None, simulation: SystemSimulation) -> Claims:
    # Rounding may have moved a time half a generation past the end of the epochs.
    epochs = arguments.every_epochs(theory, simulation.times - 0.5 / simulation.population_size)
    arguments.alike(epochs[0][1], "the theory", first_model(simulation), "the simulation")
    systems = cast(Sequence[tuple[float, Simulable]], epochs)
    names = dict.fromkeys(name_of(x) for _, system in systems for x in system.parameters)
    values = one_value_each([*names], parameters)
    means, error = solution_of(systems, simulation, simulation.times, simulation.statistics, values)
    return Claims(dict(enumerate(means.T, 1)), values, error)


def _solution(theory: MeansInTime, simulation: SystemSimulation) -> Claims:
    _require_no_demography(getattr(theory, "demography", None))
    means = rows_in_time(theory.times, theory.means, simulation, "means", "statistic")
    error, count = np.zeros(simulation.values.shape[1:]), len(simulation.statistics)
    if not isinstance(theory, SystemSolution):
        if means.shape[1] > count:
            raise InputError(
                f"the theory has {means.shape[1]} columns of means, and the simulation recorded "
                f"{count} statistics; give a column for each of those, in order"
            )
        return Claims(dict(enumerate(means.T, 1)))
    columns = _columns(theory.statistics, simulation)
    own_error = theory.error.reshape(means.shape)
    if theory.over is not None:  # a ratio is a claim on its numerator, given the true denominator
        below = solution_of(simulation.model, simulation, simulation.times, [theory.over])
        _require_divisor(theory.over, below, simulation.times)
        own_error = own_error * abs(below.means) + abs(means) * below.error
        means = means * below.means
    for n, own in columns.items():
        error[:, n - 1] = own_error[:, own]
    return Claims({n: means[:, own] for n, own in columns.items()}, {}, error)


def _formula(theory: MeanTheory, parameters: ByName | None, simulation: SystemSimulation) -> Claims:
    """What the formula of a mean claims. One for the long run claims the same at every time.

    A ratio is a claim on its numerator, given the true denominator.
    """
    mean = theory.series if isinstance(theory, PadeApproximant) else theory
    if not isinstance(mean, MeanResult):
        raise _no_theory(theory)
    _require_no_demography(mean.demography)
    assert not isinstance(mean.model, dict)
    _require_same_variables(mean.model, first_model(simulation))
    columns, times = _columns([mean.of], simulation), simulation.times
    if mean.time.is_Rational and not np.allclose(times, float(mean.time), 1e-9, 0):
        raise InputError(
            f"the theory is at the time {mean.time} and the simulation, in whole generations, at "
            f"{brief(times.tolist())}; derive it with time='t'"
        )
    names = (name_of(x) for x in view(theory).arguments if x != mean.time)
    variables = map(name_of, alphabet_of(mean.model, [mean.expr]).variables)
    # A trait's start lists only its first cumulants, and the others are 0 too.
    start = {name: float(simulation.initial.get(name, 0)) for name in variables}
    values = one_value_each([name for name in names if name not in start], parameters)
    long_run, over = mean.time is sp.oo, sp.S.One if mean.over is None else mean.over
    at = [*times, *[math.inf] * long_run]
    solved = solution_of(simulation.model, simulation, at, [mean.of, over])
    denominator, error = (x[-1:, 1] if long_run else x[:, 1] for x in solved)
    _require_divisor(over, Solved(denominator, error), None if long_run else times)
    value, transient = values_at(theory, mean, start | values, times), np.zeros(times.shape)
    if long_run:
        transient = abs(solved.means[:-1, 0] - solved.means[-1, 0])
        _require_settled(simulation, next(iter(columns)), transient - 2 * solved.error[:, 0].max())
    own = np.isin(np.arange(len(simulation.statistics)) + 1, [*columns])
    excused = (np.outer(x, own) for x in (abs(value) * error, transient))
    return Claims(dict.fromkeys(columns, value * denominator), values, *excused)


def _require_no_demography(demography: object) -> None:
    if demography is not None:
        raise InputError("a simulation has no demography, so it cannot judge a mean under one")


def _require_divisor(over: sp.Expr, solved: Solved, times: Floats | None) -> None:
    """Refuse a denominator whose mean is 0 at one of some times, or with none in the long run."""
    if (lost := (abs(solved.means) <= solved.error).ravel()).any():
        when = "the long-run mean" if times is None else f"at t = {times[lost][0]:g} the mean"
        raise InputError(
            f"in the simulated system {when} of {text_of(over)} is 0, so a ratio to it cannot be "
            f"checked; {'simulate with mutation' if times is None else 'leave that time out'}"
        )


def _require_same_variables(theory: EveryModel, simulated: Simulable) -> None:
    """A formula for a trait may be for any number of loci, which is then among its parameters."""
    if not (isinstance(theory, TraitModel) and isinstance(simulated, TraitModel)):
        given = as_system(theory) if isinstance(theory, Model) else theory
        arguments.alike(given, "the theory", simulated, "the simulation")


def _require_settled(simulation: SystemSimulation, number: int, transient: Floats) -> None:
    """Refuse a time at which the mean is further from its long run than the noise."""
    error = simulation.standard_error
    assert error is not None
    units = units_of(simulation)
    one_replicate = abs(simulation.mean - units.origin) / simulation.replicates
    noise = (error + one_replicate + units.rounding)[:, number - 1]
    if (early := transient > noise).any():
        row = np.where(early, simulation.times, -1).argmax()
        raise InputError(
            f"the theory is a long-run mean, and at t = {simulation.times[row]:g} the mean of "
            f"{text_of(simulation.statistics[number - 1])} is still {transient[row]:.2g} from its "
            "long run, which is more than the noise; record only later times"
        )


def _columns(given: Sequence[sp.Expr], simulation: SystemSimulation) -> dict[int, int]:
    """For each recorded statistic that is given, its number from 1 and its index in `given`."""

    def plain(f: sp.Expr) -> sp.Expr:
        return sp.expand(f.xreplace({x: sp.Symbol(name_of(x)) for x in f.free_symbols}))

    index = {plain(f): i for i, f in enumerate(given)}
    recorded = enumerate(map(plain, simulation.statistics), 1)
    if not (columns := {n: index[f] for n, f in recorded if f in index}):
        raise InputError(
            f"the theory gives {brief([*given])}, and the simulation recorded "
            f"{brief([*simulation.statistics])}; give both the same statistics with of"
        )
    return columns
