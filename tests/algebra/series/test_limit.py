"""Series and limits against mpmath's numbers, and against limits that every student knows."""

import random

import mpmath
import pytest
import sympy as sp

from symcum import limits
from symcum.algebra.series.laurent import LOGARITHM, Approach, laurent
from symcum.algebra.series.limit import UnboundedError, limit_at
from symcum.errors import InputError

x, y, z = sp.symbols("x y z")


def positive(f):
    return int(sp.sign(f.subs(y, sp.S.Half)))


def random_formula(draw, depth):
    """One that is positive for positive x and y, or else the difference of two such."""
    if not depth:
        return draw.choice([x, x, 1 + x, y + x**2, y, sp.S(2)])
    a, b = (random_formula(draw, depth - 1) for _ in "ab")
    bounded = a / (a + b)
    functions = [sp.exp(-bounded), sp.log(1 + bounded), sp.sqrt(1 + a**2), sp.atan(bounded)]
    return draw.choice([a + b, a * b, a / b, *functions])


@pytest.mark.parametrize("seed", range(24))
def test_a_series_is_wrong_by_the_next_power(seed):
    draw = random.Random(seed)
    formula = random_formula(draw, 2) - random_formula(draw, 1)
    approach = Approach(x, draw.choice([sp.S.Zero, sp.S(2), sp.oo]))
    terms = laurent(formula, approach, 2)
    step = sp.Rational(1, 10**12)
    point = {y: sp.Rational(3, 7), x: 1 / step if approach.infinite else approach.point + step}
    total = sum(c.subs(LOGARITHM, sp.log(step)) * step**n for n, c in terms.items())
    with mpmath.workdps(150):
        exact, near = (sp.lambdify((), f.subs(point), "mpmath")() for f in (formula, sp.S(total)))
        assert abs(exact - near) < 1e-30


@pytest.mark.parametrize(
    ("formula", "point", "expected"),
    [
        ((1 + y / x) ** x, sp.oo, sp.exp(y)),
        (x * sp.log(x), 0, 0),
        (sp.log(x) / (1 + 2 * sp.log(x)), 0, sp.S.Half),
        (sp.sqrt(x**2 + y * x) - x, sp.oo, y / 2),
        (x**9 * sp.exp(-y * x), sp.oo, 0),
        ((sp.exp(-x * z) - sp.exp(-2 * z)) / (2 - x), 2, z * sp.exp(-2 * z)),
        ((sp.exp(2 * x) + x) / (sp.exp(x) + 1) ** 2, sp.oo, 1),
        ((1 - sp.exp(-x)) ** 2 / (1 - 2 * sp.exp(-x) + sp.exp(-2 * x)), y, 1),
        (sp.Integral(sp.exp(-(z**2)), (z, 0, x)) / x, 0, 1),
    ],
    ids=str,
)
def test_known_limits(formula, point, expected):
    assert sp.simplify(limit_at(formula, Approach(x, sp.S(point)), positive) - expected) == 0


@pytest.mark.parametrize("formula", [sp.log(x), 1 / x, sp.exp(y / x) * x**5])
def test_infinite_limits(formula):
    with pytest.raises(UnboundedError):
        limit_at(formula, Approach(x, sp.S.Zero), positive)


@pytest.mark.parametrize(
    "formula", [sp.sqrt(x), x**y, sp.sin(1 / x), x * sp.Integral(1 / (z + x) ** 2, (z, 0, 1))]
)
def test_what_has_no_such_series_is_refused(formula):
    with pytest.raises(InputError, match="no series"):
        limit_at(formula, Approach(x, sp.S.Zero), positive)


def test_the_work_has_a_limit():
    with pytest.raises(InputError, match="the limit"):
        laurent(sp.exp(x), Approach(x, sp.S.Zero), limits.SERIES_TERMS)
