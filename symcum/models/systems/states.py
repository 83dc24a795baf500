"""A state of a system: a number for each variable, at which no frequency is negative."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

import numpy as np
import sympy as sp
from flint import fmpq

from symcum.algebra.array_types import Floats
from symcum.algebra.decimals import decimal
from symcum.algebra.names import listed, name_of
from symcum.algebra.polynomials import Ring, symbols_of, to_fmpq_mpoly
from symcum.algebra.signs.floats import enclosure
from symcum.algebra.signs.polynomial import never_negative
from symcum.errors import InputError, brief
from symcum.models.model import Model
from symcum.models.parameters import ByName
from symcum.models.parsing.values import number
from symcum.models.systems.frequencies import Frequencies
from symcum.models.systems.system import AnyModel, System, has_any_range, in_frequencies
from symcum.output.text import text_of

# A start that was worked out in floats, such as D = -p q, may miss the boundary by this much.
_ROUNDING = Fraction(1, 10**15)


def start(initial: object, system: System) -> dict[str, Fraction]:
    """The value of each variable, by name. Those that are left out are 0.

    One number is a start only if it is 0, or if there is one variable.
    """
    state = {name_of(x): Fraction(0) for x in system.variables}
    if not isinstance(initial, ByName) or isinstance(initial, type):
        is_list = isinstance(initial, list | tuple | set) or getattr(initial, "shape", None)
        if is_list or (number(initial, "initial") and len(state) > 1):
            raise InputError(
                f"initial maps variables to numbers, as {{'{next(iter(state))}': 0.5}} does; "
                f"{brief(initial)} does not"
            )
        return dict.fromkeys(state, number(initial, "initial"))
    given = set()
    for key in initial.keys():  # noqa: SIM118 (to iterate over a row would give its values)
        if not isinstance(key, str | sp.Symbol) or name_of(key) not in state:
            raise InputError(f"initial: {brief(key)} is not a variable; they are {listed(state)}")
        if (name := name_of(key)) in given:
            raise InputError(f"initial: {name} is given twice; give it once")
        given.add(name)
        state[name] = number(initial[key], f"initial: {name}")
    return state


def central_state(system: System) -> dict[sp.Symbol, sp.Expr]:
    """The value of each variable where all the types of each pool are equally common."""
    plain, old = in_frequencies(system)
    equal = {f: sp.Rational(1, len(pool) + 1) for pool in plain.pools for f in pool}
    return {x: old[x].xreplace(equal) for x in system.variables}


def frequencies_at(state: dict[str, Fraction], system: System) -> list[list[Fraction]]:
    """The frequency of every type in each pool, the last too. An impossible state is refused.

    The system has a number for every parameter.
    """
    rule = {x: sp.Rational(state[name_of(x)]) for x in system.variables}
    pools = []
    for pool in system.pools:
        types = [*pool, sp.expand(1 - sum(pool))]
        values = [number(frequency.xreplace(rule)) for frequency in types]
        for frequency, value in zip(types, values, strict=True):
            if value < -_ROUNDING:
                where = {x: float(rule[x]) for x in symbols_of([frequency])}
                raise InputError(f"initial: {_impossible(system, frequency, where)}")
        possible = [max(value, Fraction(0)) for value in values]
        pools.append([value / sum(possible) for value in possible])
    return pools


@np.errstate(all="ignore")
def require_possible_states(model: Frequencies, values: Mapping[str, Floats]) -> None:
    """Refuse arrays of values of some variables, if at any point no state has them."""
    given = [x for x in model.variables if name_of(x) in values]
    for frequency in _known_frequencies(model, values) if given else ():
        ring = Ring(symbols := symbols_of([frequency]))
        above, below = map(to_fmpq_mpoly, ring.ratio(frequency))
        arrays = np.broadcast_arrays(*(own := [values[name_of(x)] for x in symbols]))
        highest = enclosure(above * below, own)[1] / enclosure(below**2, own)[1]
        if (highest < -float(_ROUNDING)).any():
            where = {x: a.flat[np.nanargmin(highest)] for x, a in zip(symbols, arrays, strict=True)}
            raise InputError(_impossible(model.model, frequency, where))
    if len(given) < len(model.variables):
        for x in given:
            _require_in_range(model, x, values[name_of(x)])


def _known_frequencies(model: Frequencies, values: Mapping[str, Floats]) -> Iterator[sp.Expr]:
    """The frequencies that the values settle, and that of the rest of each pool together."""
    for pool in model.pools:
        if known := [f for f in pool if all(name_of(x) in values for x in f.free_symbols)]:
            yield from (*known, sp.expand(1 - sum(known)))


def _require_in_range(model: Frequencies, x: sp.Symbol, values: Floats) -> None:
    """Refuse a value that a variable has at no state, such as D = 0.3."""
    f, numbers = model.without_parameters(x), values[~np.isnan(values)]
    if f is None or not numbers.size:
        return
    for sign, value in (1, numbers.min()), (-1, numbers.max()):
        gap = sign * (f - decimal(value)) - fmpq(*_ROUNDING.as_integer_ratio())
        if never_negative(gap, model.simplices):
            side = "small" if sign > 0 else "large"
            raise InputError(
                f"{x} = {value:g} is impossible, since no frequencies make it so {side}"
            )


def _impossible(model: AnyModel, frequency: sp.Expr, where: Mapping[sp.Symbol, float]) -> str:
    reason = f"it makes the frequency {text_of(frequency)} negative"
    if isinstance(model, Model):
        reason = "a frequency is from 0 to 1"
    elif has_any_range(model):
        reason = "each variable must lie in [0, 1] where numbers are computed"
    return f"{', '.join(f'{x} = {a:g}' for x, a in where.items())} is impossible, since {reason}"
