"""Whatever the error bound lets through must be right: it is all that stands for Arb's check."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import symcum as sc
from symcum.kernels.error_bounds import FloatArithmetic
from symcum.kernels.floats import InFloats, invariants
from symcum.kernels.horner import majorant
from symcum.programs.compiler import compiled

x, y = sp.symbols("x y")
VALUES = [0, 1, -1, 0.1, 0.5, 1 + 1e-9, -3.7, 41.5, 700, 1e-8, -1e-170, 1e-300, 1e30, 1e160]
FUNCTIONS = [sp.tanh, sp.sin, sp.cos, sp.atan, sp.asinh, sp.Abs, sp.erf]


def in_floats(formula, columns, dtype=np.float64):
    program = compiled([formula], ["x", "y"])
    out = np.empty((len(columns[0]), 1))
    doubtful = InFloats(program, invariants(program, {}), FloatArithmetic(dtype)).evaluate(
        columns, out
    )
    return out[:, 0], doubtful


def grown(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda pair: pair[0] + pair[1]),
        pairs.map(lambda pair: pair[0] - pair[1]),
        pairs.map(lambda pair: pair[0] * pair[1]),
        pairs.map(lambda pair: pair[0] / pair[1]),
        st.tuples(parts, st.sampled_from([-2, 2, 3])).map(lambda pair: pair[0] ** pair[1]),
        st.tuples(parts, st.sampled_from(FUNCTIONS)).map(lambda pair: pair[1](pair[0])),
    )


leaves = [x, y, sp.S.One, x - y, 10 * x - 1, sp.exp(-x), sp.exp(y) - 1, sp.log(1 + x**2)]
leaves += [sp.expand((x - 1) ** 9), sp.sqrt(x**2 + y**2), 1 + y**2 + y**4 * 10**200]
leaves += [1 - x * y + x**2 / (1 + y), y + x**2 * sp.exp(y) - x**4 * y]
formulas = st.recursive(st.sampled_from(leaves), grown, max_leaves=5)
points = st.lists(st.tuples(*[st.sampled_from(VALUES)] * 2), min_size=8, max_size=8)


@settings(max_examples=60)
@given(formulas, points, st.sampled_from([np.float64, np.longdouble]))
def test_a_value_that_is_vouched_for_is_right(formula, points, dtype):
    assume(not formula.has(sp.zoo, sp.nan, sp.I, sp.re, sp.im, sp.AccumBounds))
    values, doubtful = in_floats(formula, list(np.array(points, dtype=float).T), dtype)
    function = sp.lambdify([x, y], formula, "mpmath")
    with mpmath.workdps(1500):
        for point, value in zip(np.array(points)[~doubtful], values[~doubtful], strict=True):
            expected = float(function(*(mpmath.mpf(repr(float(z))) for z in point)))
            assert value == pytest.approx(expected, rel=1e-11, abs=1e-320)


def test_a_series_is_not_vouched_for_where_a_coefficient_cancels():
    formula = 1 / (2 + y) + x / (3 + y) + x**2 * sp.expand((y - 1) ** 9) / (1 + y) ** 10
    ys = [0, 1e-300, 0.3, 0.999, 1, 1.01, 7, 1e20]
    for points in [(a, b) for a in (0, -1.5, 30, 1e4, 1e9) for b in ys], [(1e9, -0.9), (3, -1.1)]:
        values, doubtful = in_floats(formula, list(np.array(points).T))
        for (a, b), value in zip(np.array(points)[~doubtful], values[~doubtful], strict=True):
            exact = formula.subs({x: sp.Rational(str(a)), y: sp.Rational(str(b))})
            assert value == pytest.approx(float(exact), rel=1e-11, abs=0)
    doubtful = in_floats(formula, [np.array([1, 1e9]), np.full(2, 1.01)])[1]
    assert doubtful.tolist() == [False, True]


@pytest.mark.parametrize("dtype", [np.float64, np.longdouble])
@pytest.mark.parametrize("formula", leaves)
def test_ordinary_values_are_vouched_for(formula, dtype):
    """Or else the test of what is vouched for would pass with nothing to judge."""
    assert not in_floats(formula, [np.array([-3.7]), np.array([0.5])], dtype)[1].any()


def test_ordinary_points_need_nothing_but_doubles():
    model, rename = sc.wright_fisher(), {sc.alpha: x, sc.beta: y}
    random = np.random.default_rng(0)
    columns = [random.uniform(0, 2, 1000), random.uniform(0.01, 1, 1000)]
    trajectory = sc.trajectory_series(model, 1, 2).expr
    for formula in (
        sc.eigenvalue_series(model, 1, 20).expr,
        sc.eigenvalue_series(model, 1, 12).coefficients[12].subs(sc.beta, 1000 * sc.beta),
        sc.fixed_point(model).cumulants[1],
        *(trajectory.subs(sc.t, time) for time in (1, 10**9)),
    ):
        assert in_floats(formula.xreplace(rename), columns)[1].mean() < 0.01


@given(st.lists(st.integers(0, 10**9), max_size=30), st.fractions(0, 50))
def test_the_majorant_is_nowhere_below_its_polynomial(sizes, point):
    sizes = [1, *sizes, 1]
    with np.errstate(all="ignore"):
        coarse = majorant(np.array(sizes, dtype=float))
    bound = sum(Fraction(c) * point**k for k, c in coarse)
    assert coarse[-1][0] == len(sizes) - 1
    assert bound * Fraction("1.000000001") >= sum(c * point**k for k, c in enumerate(sizes))
