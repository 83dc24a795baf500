"""Whether a model, its parameters and a state are possible. Every call asks here.

| a call that is | asks | which holds the variables to [0, 1] |
|---|---|---|
| exact | `require_possible` | unless a covariance of the model's own lets them leave it |
| a formula at some values | `require_possible_at` | likewise |
| numeric or simulated | `require_diffusion` | always |

A refusal is always proved. Parameters that have no value may be any real numbers. Only the
algebra of one locus's generator does not ask, since it holds for any polynomials.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache, reduce, singledispatch
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from symcum.algebra.array_types import Floats
from symcum.algebra.decimals import decimal
from symcum.algebra.polynomials import Ring, factorised, symbols_of, to_fmpq
from symcum.algebra.signs.bernstein import Point, substituted
from symcum.algebra.signs.floats import as_float, enclosure
from symcum.algebra.signs.matrix import indefinite_at
from symcum.errors import InputError
from symcum.models.arrays import finite
from symcum.models.model import Model
from symcum.models.systems import states
from symcum.models.systems.conditions import Condition, conditions_of, indefinite
from symcum.models.systems.frequencies import Frequencies, frequencies_of
from symcum.models.systems.symbolic_parameters import conflict
from symcum.models.systems.system import AnyModel, has_any_range
from symcum.models.traits.model import TraitModel
from symcum.models.traits.possibility import require_possible_trait

# Of the points that bounds leave in doubt, the worst and a spread of the rest are tried exactly.
# Each takes up to a millisecond.
_WORST, _SPREAD = 500, 1_500


@singledispatch
@lru_cache(256)
def require_possible(model: Any) -> None:
    """Refuse a model that is impossible whatever values its parameters have."""
    frequencies = frequencies_of(model)
    if _has_any_range(frequencies):
        _require_some_variance(model)
    elif found := _fault(frequencies, {}):
        raise InputError(found[1])
    else:
        _require_covariance(frequencies, {})


@singledispatch
def require_possible_at(model: Any, values: Mapping[str, Floats]) -> None:
    """Refuse values of a model's parameters and variables if they are impossible at any point.

    The arrays broadcast together. Any names may be left out, and other names are ignored.
    """
    frequencies = frequencies_of(model)
    arrays = {name: finite(np.asarray(x, float)) for name, x in values.items()}
    any_range = _has_any_range(frequencies)
    if isinstance(model, Model) or not any_range:
        states.require_possible_states(frequencies, arrays)
    if any_range or not arrays.keys() & frequencies.parameters:
        return
    for point in _doubtful(frequencies, arrays):
        if found := _fault(frequencies, {name: decimal(x) for name, x in point.items()}):
            names = [name for i, name in enumerate(frequencies.parameters) if i in found[0]]
            where = ", ".join(f"{name} = {point[name]:g}" for name in names if name in point)
            raise InputError(f"{where} is impossible: {found[1]}" if where else found[1])
    # A covariance takes long to judge, so that is done only where a parameter of it is extreme.
    names = [frequencies.parameters[i] for i in _parameters_of_covariance(frequencies)]
    if names and arrays.keys() >= {*names}:
        columns = [x.ravel() for x in np.broadcast_arrays(*(arrays[name] for name in names))]
        rows = np.column_stack(columns)[~np.isnan(columns).any(axis=0)]
        for row in rows[[*rows.argmin(axis=0), *rows.argmax(axis=0)]].tolist() if len(rows) else ():
            _require_covariance(frequencies, dict(zip(names, map(decimal, row), strict=True)))


# A trait's presets have refused the numbers that are impossible.
require_possible.register(TraitModel, lambda model: None)
require_possible_at.register(TraitModel, require_possible_trait)


def require_diffusion(
    model: AnyModel, point: Mapping[str, fmpq] | None = None, *, rounding: bool = False
) -> None:
    """Refuse a model under which a variable would leave [0, 1], or a variance would be negative.

    The `point` has a number for every parameter. With `rounding`, a drift may point outwards by as
    little as floats among its coefficients explain, which suits a method that works in floats.
    """
    frequencies = frequencies_of(model)
    values = [point[name] for name in frequencies.parameters] if point else []
    for condition in conditions_of(frequencies):
        if (state := _broken_at(condition, values, rounding)) is not None:
            raise InputError(condition.fault(state))
    _require_covariance(frequencies, point or {})


def _require_covariance(frequencies: Frequencies, known: Mapping[str, fmpq]) -> None:
    """Refuse a System's own covariance if it is indefinite, once its parameters are all known."""
    if _has_own_covariance(frequencies):
        used, names = _parameters_of_covariance(frequencies), frequencies.parameters
        if all(names[i] in known for i in used):
            values = (known[name] if i in used else None for i, name in enumerate(names))
            _require_semidefinite(frequencies, tuple(values))


def _has_own_covariance(frequencies: Frequencies) -> bool:
    return not isinstance(frequencies.model, Model) and frequencies.model.relative_size is None


def _has_any_range(frequencies: Frequencies) -> bool:
    """Whether nothing but its name says that a variable is a frequency.

    So it is with a System's own covariance, and a Model's variance that is 0, or not 0 at an end.
    """
    if not isinstance(frequencies.model, Model):
        return has_any_range(frequencies.model)
    (((variance, _),),) = frequencies.covariance
    return variance.is_zero() or not all(variance.subs({0: end}).is_zero() for end in (0, 1))


def _require_some_variance(model: AnyModel) -> None:
    """Refuse the variances and the constant covariances that no range would make possible."""
    rows = [[model.variance]] if isinstance(model, Model) else model.covariance.tolist()
    constant = fmpq_mpoly_ctx.get(("x", 1), "lex").constant
    fixed = [i for i, row in enumerate(rows) if row[i].is_Rational]
    fixed = [i for i in fixed if all(rows[i][j].is_Rational for j in fixed)]
    matrix = [[constant(to_fmpq(rows[i][j])) for j in fixed] for i in fixed]
    variances = (row[i] for i, row in enumerate(rows) if not row[i].has(*model.parameters))
    if indefinite_at(matrix, ()) is not None or any(map(_nowhere_positive, variances)):
        raise InputError(
            "a variable, or some combination of them, has a negative variance whatever its range; "
            "a covariance must be positive semidefinite"
        )


def _nowhere_positive(variance: sp.Expr) -> bool:
    """Whether it is a negative multiple of squares and of sums of even monomials."""
    above, _ = Ring(symbols_of([variance])).ratio(variance)
    content, factors = factorised(above)
    terms = (term for factor, power in factors if power % 2 for term in factor.terms())
    return content < 0 and all(c > 0 and not any(n % 2 for n in powers) for powers, c in terms)


def _broken_at(condition: Condition, values: Sequence[fmpq], rounding: bool) -> Point | None:
    """Where the model divides by zero nothing is said, since a formula may have a limit there."""
    values = values or [fmpq(0)]
    if not (below := condition.denominator(*values)):
        return None
    weights = [term.weight(*values) / below for term in condition.terms]
    return condition.broken_at(weights, condition.slack if rounding else 0)


def _fault(
    frequencies: Frequencies, known: Mapping[str, fmpq]
) -> tuple[Collection[int], str] | None:
    """The parameters that are to blame and what is wrong, if no values of the others would do."""
    given = {i: known[name] for i, name in enumerate(frequencies.parameters) if name in known}
    trial = [given.get(i, fmpq(1)) for i in range(len(frequencies.parameters))]
    unsettled, trial_works = [], True
    for condition in conditions_of(frequencies):
        state = _broken_at(condition, trial, rounding=True)
        if not condition.parameters <= given.keys():
            unsettled.append(condition)
            clear = not condition.strict or condition.terms[0].weight(*trial) != 0
            trial_works &= state is None and clear and condition.denominator(*trial) != 0
        elif state is not None:
            return condition.parameters, condition.fault(state)
    if trial_works or not (faults := conflict(unsettled, given)):
        return None
    blamed = {i for condition, _ in faults for i in condition.parameters}
    free = ", ".join(frequencies.parameters[i] for i in sorted(blamed - given.keys()))
    reasons = "; or else ".join(dict.fromkeys(condition.fault(x) for condition, x in faults))
    return blamed, f"for every value of {free}, {reasons}"


@np.errstate(all="ignore")
def _doubtful(frequencies: Frequencies, arrays: Mapping[str, Floats]) -> Iterable[dict[str, float]]:
    """The points at which bounds in floats do not show that every condition holds, worst first."""
    values = [arrays.get(name, np.ones(())) for name in frequencies.parameters]
    conditions = conditions_of(frequencies)
    distinct = {
        repr([c.denominator, *((w, a, b) for w, _, a, b in c.terms)]): c for c in conditions
    }
    least = reduce(np.minimum, (_lower_bound(c, values) for c in distinct.values()), np.zeros(()))
    used = {frequencies.parameters[i] for condition in conditions for i in condition.parameters}
    doubtful = np.flatnonzero(~(least >= 0))
    doubtful = doubtful[least.flat[doubtful].argsort(kind="stable")]
    for k in (*doubtful[:_WORST], *doubtful[_WORST :: len(doubtful) // _SPREAD + 1]):
        point = {
            x: float(np.broadcast_to(arrays[x], least.shape).flat[k]) for x in used & {*arrays}
        }
        if not np.isnan([*point.values()]).any():
            yield point


def _lower_bound(condition: Condition, values: Sequence[Floats]) -> Floats:
    """A bound on the numerator times the sign of the denominator, or nan where that is unsure."""
    low, high = enclosure(condition.denominator, values)
    sign, total = np.where(low > 0, 1, np.where(high < 0, -1, np.nan)), np.zeros(())
    for weight, _, *ends in condition.terms:
        products = (sign * w * as_float(end) for w in enclosure(weight, values) for end in ends)
        total = total + reduce(np.minimum, products)
    return total


@lru_cache(64)
def _parameters_of_covariance(frequencies: Frequencies) -> set[int]:
    """The numbers of the parameters in a System's own covariance, if it has one."""
    if not _has_own_covariance(frequencies):
        return set()
    sides = (side for row in frequencies.covariance for entry in row for side in entry)
    return {i for f in sides for i, n in enumerate(f.degrees()[frequencies.count :]) if n > 0}


@lru_cache(256)
def _require_semidefinite(frequencies: Frequencies, values: tuple[fmpq | None, ...]) -> None:
    rule = {frequencies.count + i: x for i, x in enumerate(values) if x is not None}
    rows = [[[substituted(f, rule) for f in b] for b in row] for row in frequencies.covariance]
    if any(below.is_zero() for row in rows for _, below in row):
        raise InputError("the model divides by zero; give other values")
    matrix = [[above / below for above, below in row] for row in rows]
    if (state := indefinite_at(matrix, frequencies.simplices)) is not None:
        raise InputError(indefinite(frequencies, state))
