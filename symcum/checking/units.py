"""The origin and the unit of each statistic, so that a check is as sharp on a + b f as on f.

The solver's accuracy is absolute, which is too coarse for a tiny statistic. And a large constant
would take the digits that a variance needs. So both the solver and the chain are given the standard
form (f - origin) / unit, and what they find is turned back.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Flags, Floats
from symcum.errors import InputError, brief
from symcum.simulation.replicates import SimulationResult

_SMALLEST = sp.Rational(1, 10**100)  # unit, so that a variance is still a float
_ULPS = 8  # of an origin: it is rounded into the values, their mean, a theory and the bias


@dataclass(frozen=True)
class Units:
    """The standard forms of some statistics, and the way back. Arrays have an entry for each."""

    standard_forms: tuple[sp.Expr, ...]
    origin: Floats
    unit: Floats
    is_constant: Flags

    @property
    def rounding(self) -> Floats:
        """The error that an origin brings to every value in floats."""
        return _ULPS * np.spacing(abs(self.origin))

    def to_standard(self, values: Floats) -> Floats:
        return (values - self.origin) / self.unit

    def from_standard(self, values: Floats) -> Floats:
        return values * self.unit + self.origin


def units_of(simulation: SimulationResult) -> Units:
    """The units of a simulation's columns. Cumulants are in standard form already."""
    if simulation._statistics:
        return statistics_units(simulation._statistics)
    count = simulation._values.shape[2]
    return Units((), np.zeros(count), np.ones(count), np.zeros(count, bool))


@lru_cache(16)
def statistics_units(statistics: tuple[sp.Expr, ...]) -> Units:
    """The units of these statistics. An ordinary one has the origin 0 and the unit 1."""
    forms, origins, units = zip(*map(_standard, statistics), strict=True)
    constant = np.array([not f.free_symbols for f in forms])
    return Units(forms, np.array(origins, float), np.array(units, float), constant)


def _standard(statistic: sp.Expr) -> tuple[sp.Expr, sp.Rational, sp.Rational]:
    """The standard form of a statistic, its origin and its unit."""
    ring = sp.ring(sorted(statistic.free_symbols, key=str), sp.QQ)[0]
    polynomial = ring(statistic)
    constant = polynomial.coeff(1)
    sizes = [abs(c) for c in (polynomial - constant).coeffs()]
    if not sizes:
        return sp.QQ.to_sympy(constant), sp.S.Zero, sp.S.One
    unit = min(sp.QQ.to_sympy(max(sizes)), sp.S.One)
    if unit < _SMALLEST:
        raise InputError(
            f"the statistic {brief(statistic)} varies by less than {float(_SMALLEST):.0e}, too "
            "little to check in floating point; scale it up"
        )
    # A constant that does not outweigh the rest stays, since (1 - p)^20 - 1 has no factors to be
    # evaluated by, and its terms cancel.
    if abs(constant) <= 2 * sum(sizes):
        return statistic / unit, sp.S.Zero, unit
    return (polynomial - constant).as_expr() / unit, sp.QQ.to_sympy(constant), unit
