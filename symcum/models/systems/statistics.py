"""A statistic is a polynomial in a system's variables."""

import sympy as sp

from symcum import limits
from symcum.algebra.names import name_of
from symcum.models.parsing.lists import entries
from symcum.models.parsing.values import refuse_value_at_a_time
from symcum.models.systems import reading
from symcum.models.systems.system import System

_LONE_NUMBER = r"\s*\(\s*[0-9.]+(?:[eE][-+]?[0-9]+|\s*/\s*[0-9]+)?\s*\)"


def statistic(value: object, system: System, what: str = "of") -> sp.Expr:
    """A statistic in the system's own Symbols, which are the only ones that it may hold."""
    if isinstance(value, str):
        refuse_value_at_a_time(value, [*map(name_of, system.variables)], _LONE_NUMBER)
    return reading.statistic(value, what, system.variables, system.parameters)


def statistics(values: object, system: System, what: str = "of") -> tuple[sp.Expr, ...]:
    """One statistic, or a list of them."""
    found = entries(values, what, limits.EQUATIONS)
    given = [values] if found is None else found
    limits.whole(f"the number of statistics in {what}", len(given), 1, limits.EQUATIONS)
    return tuple(statistic(value, system, what) for value in given)
