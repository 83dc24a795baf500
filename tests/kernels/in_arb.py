"""A SymPy expression in Arb, node by node, which shares nothing with a kernel."""

import math
from fractions import Fraction

import numpy as np
import sympy as sp
from flint import arb, fmpq

from symcum.algebra.precision import working_precision

NAMES = {"Abs": "__abs__", "loggamma": "lgamma"}


def ball(formula, known):
    if formula not in known:
        known[formula] = _ball(formula, known)
    return known[formula]


def _ball(formula, known):
    if formula.is_Rational:
        return arb(fmpq(formula.p, formula.q))
    if formula is sp.pi:
        return arb.pi()
    if formula is sp.E:
        return arb.const_e()
    if isinstance(formula, sp.hyper):
        upper, lower = ([ball(x, known) for x in part] for part in (formula.ap, formula.bq))
        z = ball(formula.argument, known)
        return (z.hypgeom_1f1 if len(upper) == 1 else z.hypgeom_2f1)(*upper, *lower)
    parts = [ball(x, known) for x in formula.args]
    if formula.is_Add or formula.is_Mul:
        return sum(parts) if formula.is_Add else math.prod(parts)
    if formula.is_Pow:
        small = formula.exp.is_Integer and 0 < formula.exp < 4  # a power of a ball around 0 is nan
        return math.prod(parts[:1] * int(formula.exp)) if small else parts[0] ** parts[1]
    name = type(formula).__name__
    return getattr(parts[0], NAMES.get(name, name))()


def in_arb(formula, point):
    """The value at a point, given by name, with each float as its decimal. nan if it has none."""
    exact = {s: Fraction(repr(float(point[s.name]))) for s in formula.free_symbols}
    for bits in 256, 2048, 20_000:
        with working_precision(bits):
            value = ball(formula, {s: arb(fmpq(*x.as_integer_ratio())) for s, x in exact.items()})
            if value.rel_accuracy_bits() > 60 or abs(value) < arb(2) ** -1100:
                return float(value)
    return math.nan


def assert_right(found, formula, **values):
    """Each value that was found is within the promise."""
    found, *columns = (x.ravel() for x in np.broadcast_arrays(found, *values.values()))
    expected = [
        in_arb(formula, dict(zip(values, p, strict=True))) for p in zip(*columns, strict=True)
    ]
    np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-320, equal_nan=False)
