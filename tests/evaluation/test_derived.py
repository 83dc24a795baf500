"""subs, limit, expand and diff, against published formulas, SymPy's calculus and the solver."""

import pickle
import warnings
from functools import cache

import numpy as np
import pytest
import sympy as sp

import symcum as sc
from symcum import alpha, beta, p
from symcum.evaluation.derived import ExpressionResult
from symcum.exact.series.pade_approximant import approximant
from symcum.storage.records import KINDS
from tests.plotting.test_plotting import drawn, line
from tests.results import one_of_each

R, h, m, rho = sp.symbols("R h m rho")
W = sc.wright_fisher
RESULTS = {
    "sigma2": lambda: sc.expectation(sc.two_loci(alpha=0), "D^2", over="p(1-p)q(1-q)"),
    "gap": lambda: sc.expectation(sc.islands(alpha=0), "(p1 - p2)^2"),
    "pooled": lambda: sc.expectation(sc.islands(2, 0, 0), "p1"),
    "sized": lambda: sc.expectation(W(0, relative_size="n"), "p(1-p)"),
    "rate": lambda: sc.eigenvalue_series(W(), 1, 4),
    "flat": lambda: sc.eigenvalue_series(W(), 1, 0),
    "strong": lambda: sc.strong_selection_series(W(), 2, near=1),
    "kimura": lambda: sc.fixation_probability(W(beta=0)),
    "dominance": lambda: sc.fixation_probability(W(beta=0, dominance="h")),
    "time": lambda: sc.fixation_series(W(beta=0), 2, quantity="fixation_time"),
    "mean": lambda: sc.trajectory_series(W(), 1, 2),
    "pade": lambda: approximant(sc.eigenvalue_series(W(beta=0), 2, 4), None, None),
    "moments": lambda: sc.moment_equations(sc.two_loci(alpha=0, beta=0), "D^2"),
}


@cache
def result(name):
    return RESULTS[name]()


def worked(text):
    name, steps = text.split(".", 1)
    return eval(f"origin.{steps}", {"origin": result(name), "sp": sp})


def test_every_result_with_an_expr_has_the_methods():
    for kind in KINDS:
        example = one_of_each()[kind]
        assert hasattr(example, "expr") == isinstance(example, ExpressionResult), kind


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sigma2.limit(beta=0).subs(R='rho/2')", (10 + rho) / (22 + 13 * rho + rho**2)),
        ("sigma2.limit(beta=0).expand('R', 2, at='inf')", 1 / (2 * R) - 3 / (4 * R**2)),
        ("sigma2.limit(beta=0, R=0)", sp.Rational(5, 11)),
        ("sized.limit(n=0).subs(beta=1)", 0),
        ("sigma2.limit(R=float('inf'))", 0),
        ("gap.limit(beta=0, m=0)", 0),
        ("gap.limit(m=0, beta=0)", sp.S.Half),
        ("gap.subs(m='beta', beta='m').subs(beta=0)", 1 / (2 * (1 + 4 * m))),
        ("pooled.limit(m=0).subs(p1=0.2, p2='4/5')", sp.S.Half),
        (
            "rate.expand('beta', 1)",
            2 * beta * (1 + alpha**2 / 3 - alpha**4 / 45),
        ),  # alpha coth alpha
        ("rate.limit(alpha=0)", 2 * beta),
        ("strong.subs(beta=0).diff('alpha')", 1 + 1 / alpha**2),
        ("kimura.limit(alpha=0)", p),
        ("kimura.limit(alpha='inf')", 1),
        ("kimura.limit(alpha='-inf')", 0),
        ("kimura.diff('p').subs(p=0)", 2 * alpha / (1 - sp.exp(-2 * alpha))),
        ("dominance.subs(p='x', alpha=0)", sp.Symbol("x")),
        ("time.limit(p=0)", 2 - alpha**2 / 9),
        ("time.limit(p=1)", 0),
        ("mean.limit(t='inf')", sp.S.Half + alpha / (2 * (1 + 4 * beta))),
        ("mean.expand('t', 1)", beta * sc.t),
        ("pade.expand('alpha', 4)", 1 + alpha**2 / 10 - alpha**4 / 7000),
    ],
)
def test_known_results(text, expected):
    assert sp.simplify(worked(text).expr - expected) == 0


def test_an_integral_expands_as_the_recursion_does():
    series = sc.fixation_series(W(beta=0, dominance="h"), 3)
    assert sp.expand(result("dominance").expand("alpha", 3).expr - series.expr) == 0


def test_a_long_series_under_weak_mutation_is_that_of_the_slow_mode():
    weak = sc.eigenvalue_series(W(), 1, 16).expand("beta", 1)
    taylor = sum(sp.bernoulli(n) * (2 * alpha) ** n / sp.factorial(n) for n in range(0, 17, 2))
    assert sp.expand(weak.expr - 2 * beta * taylor) == 0


@pytest.mark.parametrize(
    ("name", "x"), [("sigma2", R), ("rate", beta), ("mean", alpha), ("time", p)]
)
def test_derivatives_against_sympy(name, x):
    origin = result(name)
    point = {
        y: sp.Rational(2, 7 + n) for n, y in enumerate(sorted(origin.expr.free_symbols, key=str))
    }
    expected = float(origin.expr.diff(x).subs(point))
    found = sc.lambdify(origin.diff(x))(**{str(y): float(value) for y, value in point.items()})
    assert found == pytest.approx(expected, rel=1e-11)


def test_equations_stay_a_tuple():
    x1, x2, _ = result("moments").means
    assert result("moments").diff("R").expr == (-2 * x1, -x2, 0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sigma2.subs(rho=1)", "no parameter 'rho'.*beta, R"),
        ("sigma2.subs(R='rho/2').diff('R')", "no parameter 'R'.*rho"),
        ("sigma2.limit(rho=0)", "no parameter 'rho'"),
        ("sigma2.expand('rho', 1)", "no parameter 'rho'"),
        ("sigma2.subs(R='inf')", "use limit"),
        ("sigma2.limit(beta=0).subs(R=-1)", "R = -1 is impossible"),
        ("sigma2.limit(beta='-inf')", "impossible"),
        ("sigma2.limit(R='2R')", "holds R itself"),
        ("sigma2.expand('R', -1)", "order must be"),
        ("sigma2.subs()", "needs a value"),
        ("sigma2.limit()", "needs a symbol"),
        ("pooled.subs(m=0)", r"limit\(m=0\).*derive the result again"),
        ("pooled.subs(m='a - b').subs(a='b')", "not to be 0"),
        ("gap.limit(beta=0).subs(m=0)", "not to be 0"),
        ("kimura.subs(alpha=0)", "limit"),
        ("kimura.subs(p=2)", "impossible"),
        ("kimura.limit(alpha='inf').subs(p=0)", "above 0"),
        ("kimura.subs(alpha='1/x').limit(x=0)", "differs by side. It is 1 from above and 0 from"),
        ("kimura.subs(alpha='(a - b) x').limit(x='inf')", "depends on the sign"),
        ("rate.limit(alpha='inf')", "says nothing there"),
        ("moments.subs(R='1/x^2').limit(x=0)", "is infinite:"),
        ("moments.subs(R='1/x').limit(x=0)", "infinite, with a sign that differs"),
        ("rate.expand('alpha', 5)", "only to order 4"),
        ("rate.diff('alpha').expand('alpha', 4)", "only to order 3"),
        ("rate.subs(alpha='s^2').expand('s', 10)", "only to order 9"),
        ("rate.expand('beta', 1).expand('beta', 2)", "only to order 1"),
        ("rate.expand('alpha', 1, at=1)", "to no order"),
        ("rate.expand('alpha', 1, at='inf')", "says nothing there"),
        ("rate.subs(beta='1/alpha').expand('alpha', 2)", "may grow"),
        ("rate.subs(beta='(a + b + c + d)^50')", "the limit"),
        ("flat.diff('alpha')", "says nothing of the derivative"),
        ("flat.limit(alpha='inf')", "says nothing there"),
        ("strong.expand('alpha', 2, at='inf')", "only to order 1"),
        ("pade.expand('alpha', 6)", "only to order 4"),
        ("dominance.limit(alpha='inf')", "no series"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(sc.InputError, match=cause):
        worked(text)


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        ("rate.subs(alpha='2s')", "O(s**5)"),
        ("rate.diff('alpha')", "O(alpha**4)"),
        ("rate.limit(beta=1)", "O(alpha**5)"),
        ("rate.expand('beta', 1)", "O(beta**2)"),
        ("rate.subs(alpha=1, beta=0)", "lambda_1 = 0"),
        ("strong.diff('alpha')", "O(1/alpha**3)"),
    ],
)
def test_a_truncated_series_keeps_saying_so(text, ending):
    shown = str(worked(text))
    assert "truncated at order" in shown
    assert shown.endswith(ending)


def test_a_series_about_a_number_is_written_in_its_powers():
    assert str(worked("sigma2.limit(beta=0).expand('R', 1, at=1)")).endswith(
        "= 3/13 - 19*(R - 1)/169 + O((R - 1)**2)"
    )


def test_the_users_own_symbols_are_found_by_name():
    u = sp.Symbol("u", positive=True)
    mean = sc.expectation(W(0, u, relative_size="n"), "p(1-p)")
    assert mean.subs(n="1/u").expr == sp.Rational(1, 5)
    assert mean.subs({u: 1}).origin == mean


@pytest.mark.parametrize(
    "text",
    [
        "mean.subs(t='T/2').limit(T='inf')",
        "moments.subs(R='rho/2')",
        "dominance.diff('h')",
        "time.expand('p', 1, at=1)",
        "rate.expand('beta', 1, at=1)",
    ],
)
def test_it_saves_and_goes_on(text, tmp_path):
    derived = worked(text)
    sc.save(derived, tmp_path / "derived.json")
    for copy in sc.load(tmp_path / "derived.json"), pickle.loads(pickle.dumps(derived)):
        assert copy == derived
        assert sc.latex(copy) == sc.latex(derived)
        x = sc.lambdify(derived).arguments[-1]
        assert copy.diff(x) == derived.diff(x)


def trusted(formula, **at):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (flags,) = sc.evaluate(formula, at).trusted.values()
    assert [w.category for w in caught] == [sc.AccuracyWarning] * (not flags.all())
    return flags.ravel().tolist()


@pytest.mark.parametrize(
    ("text", "at"),
    [
        ("rate.subs(alpha='2s')", {"s": [0.2, 4], "beta": 0.1}),
        ("rate.subs(alpha='1/x', beta=0.1)", {"x": [2, 0.1]}),
        ("rate.expand('beta', 1)", {"alpha": [0.5, 8], "beta": 0.01}),
        ("mean.diff('t')", {"alpha": [0.2, 9], "beta": 1, "t": 0.1}),
        ("strong.subs(beta=0)", {"alpha": [30, 3]}),
        ("sigma2.limit(beta=0).expand('R', 2, at='inf')", {"R": [30, 1]}),
        ("kimura.expand('alpha', 3)", {"alpha": [0.5, 9], "p": 0.3}),
        ("kimura.limit(alpha='inf')", {"p": [0.1, 0]}),
        ("pooled.subs(m='M/2', p1=0)", {"M": [1, 0], "p2": 1}),
    ],
)
def test_trust_follows_the_steps(text, at):
    assert trusted(worked(text), **at) == [True, False]


def test_a_derivative_is_doubted_sooner_than_its_series():
    model, alphas = W(beta=0.1), np.array([1, 2.6, 3.3])
    series = sc.eigenvalue_series(model, 1, 10)
    above, below = (
        sc.eigenvalues(model, 1, parameters={"alpha": alphas + e}).values for e in (1e-4, -1e-4)
    )
    error = abs(sc.lambdify(series.diff("alpha"))(alphas) * 2e-4 / (above - below)[:, 0] - 1)
    assert all(trusted(series, alpha=alphas))
    assert trusted(series.diff("alpha"), alpha=alphas) == (error < 0.01).tolist() != [True] * 3


def test_values_that_the_origin_refuses_are_refused():
    with pytest.raises(sc.InputError, match="R = -1 is impossible"):
        sc.evaluate(worked("sigma2.subs(R='rho/2')"), {"rho": [2, -2], "beta": 0.01})


def test_plots():
    x, y = line(drawn(worked("rate.subs(alpha='2s', beta=0.1)"), s=[0.5, 2]), "converged")
    assert y == pytest.approx(
        sc.eigenvalues(W(beta=0.1), 1, parameters={"alpha": 2 * x}).values[:, 0]
    )
    ax = drawn(worked("sigma2.limit(beta=0).expand('R', 1, at='inf')"))
    x, y = line(ax, "before the expansion")
    assert y == pytest.approx((5 + x) / (11 + 13 * x + 2 * x**2))
    assert line(ax, "expansion")[1] == pytest.approx(1 / (2 * x))
