"""The solvers' numbers for each `Quantity` that a formula can approximate."""

from collections.abc import Sequence
from contextlib import suppress
from functools import singledispatch

import numpy as np
import sympy as sp

from symcum.algebra import names
from symcum.algebra.root_sums import parts_of_root_sum
from symcum.errors import ConvergenceError, InputError, SymcumError
from symcum.evaluation import drawing
from symcum.evaluation.drawing import Quantity, Setting
from symcum.kernels.kernel import lambdify
from symcum.models.model import Model
from symcum.models.systems.states import central_state
from symcum.models.systems.system import AnyModel, as_system
from symcum.numeric.eigenvalues.eigenvalues import eigenvalues
from symcum.numeric.fixation.fixation import fixation
from symcum.numeric.solver.solve import solve
from symcum.plotting import labels
from symcum.plotting.chart import Numbers
from symcum.plotting.frame import Ordinate, ordinate, pointwise

_COUNTS = 4, 16, 64  # of the slowest rates, among which the nearest is sought
_DENSE = 40  # points, of which one can be spared to break a line
_RARE = 1e-12  # the frequency that stands for a new mutant's
_STILL = 1e-12  # a rate that is taken for the rounding of 0
_VISIBLE = 1e-4  # an error that no plot could show
_LIFETIMES = 4  # of the slowest mode, after which a fiftieth of it is left


@singledispatch
def converged(quantity: Quantity, arguments: Sequence[str]) -> Ordinate:
    """The quantity as a function of a setting, which has a value for each of `arguments`."""
    raise NotImplementedError


@singledispatch
def converged_label(quantity: Quantity, arguments: Sequence[str]) -> str:
    """What the legend calls the quantity's curve."""
    return "converged"


@converged.register
def _decay_rate(rate: drawing.DecayRate, arguments: Sequence[str]) -> Ordinate:
    def numbers(at: Setting) -> Numbers:
        index = rate.mode if isinstance(rate.mode, int) else at[names.name_of(rate.mode)]
        if isinstance(index, np.ndarray):
            return pointwise(numbers, at)
        if index != int(index):
            raise InputError(f"no mode has the number {index}")
        return _rates(rate.model, int(index), at)[..., -1]

    return numbers


@converged.register
def _nearest_rate(rate: drawing.NearestRate, arguments: Sequence[str]) -> Ordinate:
    """The series is summed as far as its smallest term, and the nearest rate is taken."""
    terms = ordinate([*rate.terms], arguments)

    def numbers(at: Setting) -> Numbers:
        each = np.asarray(terms(at))
        last = np.where(each == 0, np.inf, np.abs(each)).argmin(axis=-1, keepdims=True)
        target = np.take_along_axis(each.cumsum(axis=-1), last, axis=-1)
        for count in _COUNTS:
            found = _rates(rate.model, count, at).real
            if (found[..., -1:] >= target).all():
                found, target = np.broadcast_arrays(found, target)
                nearest = np.abs(found - target).argmin(axis=-1, keepdims=True)
                return _broken(np.take_along_axis(found, nearest, axis=-1)[..., 0], nearest[..., 0])
        raise ConvergenceError(f"this rate is not among the slowest {count}")

    return numbers


@converged_label.register
def _nearest_rate_label(rate: drawing.NearestRate, arguments: Sequence[str]) -> str:
    return "nearest converged rate"


@converged.register
def _radius(radius: drawing.Radius, arguments: Sequence[str]) -> Ordinate:
    return radius.at


@converged.register
def _settling_time(time: drawing.SettlingTime, arguments: Sequence[str]) -> Ordinate:
    def number(at: Setting) -> float:
        with suppress(SymcumError):
            for rate in _rates(time.model, 2, at):
                if rate > 0:
                    return _LIFETIMES / float(rate)
        return drawing.DEFAULT_REACH

    return number


@converged.register
def _lifetimes(formula: drawing.Lifetimes, arguments: Sequence[str]) -> Ordinate:
    sums, time = formula.expr.atoms(sp.RootSum), formula.time
    parts = [*map(parts_of_root_sum, sums)]
    explicit = formula.expr.xreplace(dict.fromkeys(sums, sp.Dummy())).atoms(sp.exp)
    polynomials = [[-x.exp.diff(time), sp.S.One] for x in explicit] + [
        p.coefficients for p in parts
    ]

    def number(at: Setting) -> float:
        values = {x: at[names.name_of(x)] for x in formula.expr.free_symbols - {time}}
        with suppress(TypeError, np.linalg.LinAlgError):  # a rate has a pole
            rows = ([complex(c.xreplace(values)) for c in reversed(p)] for p in polynomials)
            rates = [abs(s.real) for row in rows for s in np.roots(row) if abs(s.real) > _STILL]
            return _LIFETIMES / float(min(rates, default=_LIFETIMES / drawing.DEFAULT_REACH))
        return drawing.DEFAULT_REACH

    return number


@converged.register
def _cumulant(cumulant: drawing.Cumulant, arguments: Sequence[str]) -> Ordinate:
    model, n = cumulant.model, cumulant.n
    frequencies, shares = zip(*cumulant.initial, strict=True)
    starts = ordinate([*frequencies], arguments)

    def numbers(at: Setting) -> Numbers:
        start = np.unique(np.reshape(starts(at), (-1, len(shares))), axis=0)
        if len(start) > 1:  # solve takes one start at a time
            return pointwise(numbers, at)
        initial = dict(zip(start[0], shares, strict=True))
        solution = solve(model, at["t"], initial=initial, cumulants=n, parameters=_own(model, at))
        return solution.cumulants[..., -1].squeeze()

    return numbers


@converged.register
def _mean(mean: drawing.Mean, arguments: Sequence[str]) -> Ordinate:
    model, of = mean.model, [f for f in (mean.of, mean.over) if f is not None]
    variables = [*map(names.name_of, as_system(model).variables)]
    unset = _unset_start(mean, arguments)
    times = ordinate(mean.time, arguments) if mean.time.free_symbols else lambda _: float(mean.time)

    def numbers(at: Setting) -> Numbers:
        if any(np.ndim(at.get(x, 0)) for x in variables):
            return pointwise(numbers, at)
        state = {x: float(at[x]) for x in variables if x not in unset} | unset
        start = state["p"] if isinstance(model, Model) else state
        time = np.ravel(times(at))
        time = time[:1] if (time == time[0]).all() else time
        solution = solve(model, time, of=of, initial=start, parameters=_own(model, at))
        value, *divisor = np.moveaxis(solution.means, -1, 0)
        if divisor:
            # A divisor within a thousand times its error would spoil the ratio visibly.
            sound = np.abs(divisor[0]) > 1e3 * solution.error[..., -1]
            value = value / np.where(sound, divisor[0], np.nan)
        return np.asarray(value.squeeze())

    return numbers


@converged_label.register
def _mean_label(mean: drawing.Mean, arguments: Sequence[str]) -> str:
    """The label says where the other variables start, since without mutation that counts."""
    if not (unset := _unset_start(mean, arguments)):
        return "converged"
    some = len(unset) < len(as_system(mean.model).variables)
    return f"converged, from {labels.settings(unset) if some else 'a start at 0'}"


def _unset_start(mean: drawing.Mean, arguments: Sequence[str]) -> dict[str, float]:
    """The start of each variable that is not an argument, which is 0 as a rule.

    But an argument such as D has room only between the ends. So at a finite time the others then
    start as they do where all the types of a pool are equally common.
    """
    system = as_system(mean.model)
    unset = [x for x in system.variables if names.name_of(x) not in arguments]
    if mean.time is sp.oo or {*system.variables} - {*unset} <= {*sp.flatten(system.pools)}:
        return dict.fromkeys(map(names.name_of, unset), 0.0)
    return {names.name_of(x): float(at) for x, at in central_state(system).items() if x in unset}


@converged.register
def _mean_today(mean: drawing.MeanToday, arguments: Sequence[str]) -> Ordinate:
    scenario = mean.scenario

    def numbers(at: Setting) -> Numbers:
        solution = solve(
            scenario.model,
            0,
            of=mean.of,
            over=mean.over,
            demography=scenario.demography,
            parameters={name: at[name] for name in map(names.name_of, scenario.parameters)},
            tolerance=_VISIBLE,
        )
        return np.asarray(solution.means.squeeze())

    return numbers


@converged.register
def _fate(fate: drawing.Fate, arguments: Sequence[str]) -> Ordinate:
    per_copy = fate.initial == 0 and fate.quantity == "probability"

    def numbers(at: Setting) -> Numbers:
        start = at[names.name_of(fate.initial)] if fate.initial.is_Symbol else fate.initial
        found = fixation(fate.model, _RARE if per_copy else start, parameters=_own(fate.model, at))
        return np.asarray(getattr(found, fate.quantity) / (_RARE if per_copy else 1))

    return numbers


@converged.register
def _substituted(outer: drawing.Substituted, arguments: Sequence[str]) -> Ordinate:
    inner = converged(outer.quantity, [*outer.values])
    kernels = {name: lambdify(x) for name, x in outer.values.items()}
    return lambda at: inner({name: f(*(at[x] for x in f.arguments)) for name, f in kernels.items()})


@converged_label.register
def _substituted_label(outer: drawing.Substituted, arguments: Sequence[str]) -> str:
    return converged_label(outer.quantity, [*outer.values])


def _rates(model: Model, count: int, at: Setting) -> Numbers:
    return eigenvalues(model, count, parameters=_own(model, at)).values


def _broken(y: Numbers, modes: Numbers) -> Numbers:
    """Leave a gap in the curve where the mode changes, since no rate lies between two."""
    return y if y.size < _DENSE else np.where(np.diff(modes, prepend=modes[0]), np.nan, y)


def _own(model: AnyModel, at: Setting) -> Setting:
    return {name: at[name] for name in map(names.name_of, model.parameters)}
