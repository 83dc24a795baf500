"""Exported code keeps ten digits, or its export says where it does not."""

import re

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp

import symcum as sc
from symcum.output.result import view
from symcum.output.views import Formula, Formulas, Range
from tests.output.code.exported import run_python

x = sp.Symbol("x")
W = sc.wright_fisher


def true(formula, point):
    rule = {s: sp.Rational(point[s.name]) for s in formula.free_symbols}
    return float(formula.xreplace(rule).evalf(20, maxn=1000))


def warning(what):
    with pytest.warns(UserWarning, match="in double precision") as caught:
        sc.export(what, "c")
    return "\n".join(str(one.message) for one in caught)


@pytest.mark.parametrize(
    ("make", "where"),
    [
        (lambda: sc.adiabatic(W(), cumulants=6).cumulants[-1], "alpha is near 0"),
        (lambda: sc.trajectory_series(W(), 1, 2).expr, "t is near 0"),
        (lambda: x + sp.sqrt(x**2 + 1), "x is large"),
        (lambda: sc.p * (1 + x) - sc.p, "x is near 0"),
        (lambda: 1 / (x - 1) - 2 / (x**2 - 1), "x = 1.0000"),
    ],
)
def test_digits_are_lost_where_the_warning_says(functions, make, where):
    formula = make()
    with pytest.warns(UserWarning, match=where) as caught:
        call = functions(view(formula))
    worst = str(caught[0].message).split(")")[0].split(" at ")[-1]
    point = {name: float(value) for name, value in re.findall(r"(\w+) = ([^,]+)", worst)}
    assert abs(call("f", *point.values()) / true(formula, point) - 1) > 1e-10


def test_every_formula_of_a_result_is_measured():
    text = warning(sc.adiabatic(W(), cumulants=6))
    assert "remain in k6, mostly where alpha is near 0" in text
    assert "rate is finite but comes out as nan or inf at alpha = 0" in text
    assert "Give it exact arguments" in sc.export(sc.adiabatic(W()), "mathematica")


def test_constants_overflow_and_matrices_are_measured():
    assert "remain in f (about" in warning(sp.coth(sp.Rational(1, 10**6)) - 10**6)
    assert "nan or inf at x = " in warning(sp.exp(x) / (1 + sp.exp(x)))
    assert "f_1_2" in warning(sp.Matrix([[x, 1 - sp.cos(x)]]))


@pytest.mark.parametrize(
    "make",
    [
        lambda: sc.eigenvalue_series(W(), 2, 8).expr,
        lambda: sc.eigenvalue_series(W(), 1, 8).pade(),
        lambda: sc.eigenvalue_series(W(), "k", 2).expr,
        lambda: sc.equations(W(dominance="h", relative_size="r"), 3).rhs[-1],
        lambda: sc.fixed_point(W(), truncation=6).cumulants[1],
        lambda: sc.fixed_point(W(beta_back="nu"), truncation=4).cumulants[0],
        lambda: (x - 2) / (x - 3) ** 3 + sp.tan(x),
        lambda: 1 / (1 + 1 / x) * sp.log(x**2 + 2),
    ],
)
def test_without_a_warning_roots_and_poles_leave_the_digits(make):
    formula, generator = make(), np.random.default_rng(1)
    function = run_python(view(formula))["f"]
    for _ in range(10):
        point = {s.name: 10 ** generator.uniform(-6, 3) for s in formula.free_symbols}
        assert function(**point) == pytest.approx(true(formula, point), rel=1e-10, abs=0)


def test_a_frequency_is_tried_in_its_range_whatever_its_name():
    def warned(name):
        system = sc.System({name: f"alpha {name}(1-{name})({name}+h)"})
        return warning(sc.expectation_series(system, name, 8))

    assert warned("x") == warned("p").replace(" p = ", " x = ")


def test_no_argument_is_tried_outside_its_range():
    def formulas(allowed):
        return Formulas((Formula("f", x + sp.sqrt(x**2 + 1)),), ranges={x: allowed})

    assert "x = -" in warning(formulas(Range(high=-1)))
    for allowed in Range(-0.25, 0.25), Range(0), Range(1, whole=True):
        sc.export(formulas(allowed), "c")


def test_the_users_precision_changes_no_warning():
    formula = sp.pi * sp.coth(x) - sp.pi / x
    expected = warning(formula)
    with flint.ctx.workprec(12), mpmath.workprec(12), np.printoptions(legacy="1.13"):
        assert warning(formula) == expected
        assert (flint.ctx.prec, mpmath.mp.prec) == (12, 12)
