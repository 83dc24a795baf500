"""A statistic is a polynomial in a model's variables."""

from functools import singledispatch

import sympy as sp

from symcum import limits
from symcum.algebra.names import name_of
from symcum.errors import InputError
from symcum.models.parsing.lists import entries
from symcum.models.parsing.values import expression, refuse_value_at_a_time
from symcum.models.systems import reading
from symcum.models.systems.description import Alphabet, EveryModel, alphabet_of
from symcum.models.traits.cumulants import degree_of
from symcum.models.traits.model import TraitModel

_LONE_NUMBER = r"\s*\(\s*[-+−]?[0-9.]+(?:[eE][-+]?[0-9]+|\s*/\s*[0-9]+)?\s*\)"


def statistic(value: object, model: EveryModel, what: str = "of") -> sp.Expr:
    """A statistic in the model's own Symbols, which are the only ones that it may hold."""
    return _statistic(model, value, what)


@singledispatch
def _statistic(model: EveryModel, value: object, what: str) -> sp.Expr:
    return _read(value, what, alphabet_of(model))


@_statistic.register
def _trait_statistic(model: TraitModel, value: object, what: str) -> sp.Expr:
    """The word velocity stands for the model's own."""
    variables, constants = alphabet_of(model, [expression(value, what, ["K1", "K2"])])
    velocity = sp.Symbol("velocity")
    found = _read(value, what, Alphabet((*variables, velocity), constants))
    found = found.xreplace({velocity: model.velocity}) if found.has(velocity) else found
    if (degree := degree_of(found)) > limits.TRAIT_DEGREE:
        raise InputError(
            f"{what}: the degree in the trait is {degree}, with K_n counted as n, and the limit is "
            f"{limits.TRAIT_DEGREE}"
        )
    return found


def _read(value: object, what: str, alphabet: Alphabet) -> sp.Expr:
    if isinstance(value, str):
        refuse_value_at_a_time(value, [*map(name_of, alphabet.variables)], _LONE_NUMBER)
    return reading.statistic(value, what, *alphabet)


def statistics(values: object, model: EveryModel, what: str = "of") -> tuple[sp.Expr, ...]:
    """One statistic, or a list of them."""
    found = entries(values, what, limits.EQUATIONS)
    given = [values] if found is None else found
    limits.whole(f"the number of statistics in {what}", len(given), 1, limits.EQUATIONS)
    return tuple(statistic(value, model, what) for value in given)
