"""Whatever generated code vouches for must be right, and it must vouch for ordinary points."""

import builtins
import random
from functools import cache

import numpy as np
import pytest
import sympy as sp

import symcum as sc
from symcum.kernels.generated import listing
from symcum.kernels.generated.functions import GeneratedFunctions
from symcum.programs.compiler import compiled
from tests.kernels.in_arb import assert_right

x, y = sp.symbols("x y")
MODEL = sc.wright_fisher()
EDGES = [0, 1, -1, 0.1, 0.5, 1 + 1e-9, -3.7, 41.5, 700, -745, 1e-8, 1e30, 1e160, 1e305]
EDGES += [-1e-170, 1e-155, 1e-285, 1e-300, 3e-322]
FUNCTIONS = [sp.exp, sp.log, sp.sqrt, sp.Abs, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh]
FUNCTIONS += [sp.asin, sp.acos, sp.atan, sp.asinh, sp.acosh, sp.atanh]
FUNCTIONS += [sp.erf, sp.erfc, sp.gamma, sp.loggamma]
CAPPED = 1 / (2 + y) + x / (3 + y) + x**2 * sp.expand((y - 1) ** 9) / (1 + y) ** 10
LEAVES = [x, y, x - y, 10 * x - 1, sp.exp(-x), sp.exp(y) - 1, sp.log(1 + x**2), x * y * 10**200]
LEAVES += [sp.expand((x - 1) ** 9), sp.sqrt(x**2 + y**2), 1 + y**2 + y**4 * 10**200, y**x]
LEAVES += [1 - x * y + x**2 / (1 + y), y + x**2 * sp.exp(y) - x**4 * y, sp.pi * x / y, CAPPED]
LEAVES += [CAPPED.subs(x, 10 * x - 1), sp.hyper([y], [2 * y + 1], x)]
LEAVES += [sp.hyper([sp.S.Half, 1], [sp.Rational(3, 2)], -(x**2))]


@cache
def functions_of(formula):
    return GeneratedFunctions(compiled([formula], ["x", "y"]), 2)


def vouched(formula, a, b, uniform=False):
    """Where the code vouches for its value, which is checked there."""
    functions, scalar = functions_of(formula), np.ndim(a) == np.ndim(b) == 0
    outputs, sure = functions.at_point([a, b]) if scalar else functions.on_arrays([a, b], uniform)
    sure, a, b = np.broadcast_arrays(sure, a, b)
    if sure.any():
        assert_right(np.broadcast_to(outputs[0], sure.shape)[sure], formula, x=a[sure], y=b[sure])
    return sure


def on_every_path(formula, a, b):
    """The share of the points vouched for: singly, with each bound, and with one value of y."""
    ways = [[vouched(formula, *point) for point in zip(a.tolist(), b.tolist(), strict=True)]]
    ways += [vouched(formula, a, other, uniform) for other in (b, b.item(0)) for uniform in (0, 1)]
    return np.mean(ways, axis=1)


def random_formula(generator, depth):
    if depth == 0:
        return generator.choice(LEAVES)
    a, b = (random_formula(generator, generator.randrange(depth)) for _ in range(2))
    function, n = generator.choice(FUNCTIONS), generator.choice([-2, 2, 3])
    return generator.choice([a + b, a - b, a * b, a / b, a**n, function(a, evaluate=False)])


def random_values(generator, count):
    def one():
        if (kind := generator.random()) < 0.4:
            return generator.choice(EDGES)
        if kind < 0.6:
            return generator.choice([0.1, 1]) + generator.uniform(-1, 1) * 10 ** -generator.uniform(
                0, 9
            )
        return generator.uniform(-3, 9)

    return np.array([one() for _ in range(count)], float)


@pytest.mark.parametrize("seed", range(4))
def test_random_formulas_at_awkward_points(seed):
    generator, shares = random.Random(seed), []
    for _ in range(20):
        formula = random_formula(generator, 2)
        if not formula.has(sp.zoo, sp.nan, sp.re, sp.im) and formula.free_symbols:
            for _ in range(4):
                shares.append(on_every_path(formula, *(random_values(generator, 2) for _ in "xy")))
    assert np.mean(shares, axis=0).min() > 0.02


@pytest.mark.parametrize("function", FUNCTIONS)
def test_each_function_is_served(function):
    a = np.random.default_rng(0).uniform(0.1, 0.4, 3) + (function is sp.acosh)
    assert on_every_path(function(x + y) / y, a, np.full(3, 0.25))[[0, 1, 3]].all()


@pytest.mark.parametrize(
    ("make", "uniform"),
    [
        (lambda: sc.eigenvalue_series(MODEL, 1, 10).expr, True),
        (lambda: sc.eigenvalue_series(MODEL, 2, 20).expr, True),
        (lambda: sc.eigenvalue_series(MODEL, 1, 6).pade(), False),
        (lambda: sc.trajectory_series(MODEL, 1, 2).expr.subs(sc.t, 400 * sc.alpha), False),
        (lambda: sc.fixed_point(MODEL).cumulants[1].subs(sc.alpha, sc.alpha - 1), False),
        (lambda: sc.fixed_point(MODEL).density.subs(sc.p, sc.alpha / 3), False),
    ],
    ids=["series", "longer", "pade", "trajectory", "kummer", "density"],
)
def test_ordinary_points_need_nothing_else(make, uniform):
    formula = make().xreplace({sc.alpha: x, sc.beta: y})
    generator = np.random.default_rng(0)
    shares = on_every_path(formula, generator.uniform(0, 2, 12), generator.uniform(0.05, 1, 12))
    assert shares[slice(None) if uniform else [0, 1, 3]].min() == 1


@pytest.mark.parametrize(
    "formula",
    [
        sp.expand((x - 1) ** 3),
        (x - 1) * (x - y) + (x - 1) ** 2,
        y / (x - 1),
        sp.exp(x - 1) - 1,
        sp.log(x),
        sp.sqrt(x - 1),
        sp.sin(sp.pi * x),
        (x - 1) ** y,
        sp.hyper([x - sp.Rational("0.9999")], [y], 40),
    ],
    ids=str,
)
def test_where_cancellation_makes_it_give_up(formula):
    a = 1 + 10 ** np.random.default_rng(0).uniform(-9, 0, 60)
    for sure in vouched(formula, a, 1.0), [vouched(formula, z, 1.0) for z in a.tolist()]:
        assert 0 < np.mean(sure) < 1


@pytest.mark.parametrize(
    "formula",
    [
        x**2 * 10**280 + y,
        x * y / (x**2 + y**2),
        (x - y) * y * 10**280,
        y / (1 + x**2),
        sp.exp(-x) * 10**280,
        x * 10**280,
        sp.expand((x - 1) ** 2) - x * y,
    ],
    ids=range(7),
)
def test_at_the_ends_of_the_range(formula):
    sizes = [3e-322, 1e-300, 1e-280, 1.2e-160, 1e-150, 2.0, 740.0, 1e153, 1e154, 1e160, 1e308]
    shares = [on_every_path(formula, np.array([a]), np.array([b])) for a in sizes for b in sizes]
    assert 0 < np.mean(shares) < 1


def test_ceilings_serve_a_series_within_its_radius_and_give_way_beyond_it():
    formula = sc.eigenvalue_series(MODEL, 1, 12).expr.xreplace({sc.alpha: x, sc.beta: y})
    b = 10 ** np.random.default_rng(0).uniform(-6, 3, 20)
    assert vouched(formula, np.linspace(0, 3, 20), b, uniform=True).all()
    assert not vouched(formula, np.linspace(0, 9, 20), b, uniform=True).any()
    assert vouched(formula, np.linspace(0, 9, 20), b).mean() > 0.8


def test_a_negative_argument_of_a_divisor_has_code_of_its_own():
    for uniform in False, True:
        assert vouched(CAPPED, np.array([1.0, 2]), np.array([-5.0, -5.5]), uniform).all()
        assert not vouched(CAPPED, np.array([1.0, 2]), np.array([-1 - 1e-9, 1]), uniform)[0]
    assert [vouched(CAPPED, 1.0, b) for b in (-5.0, -1 - 1e-9, 1.0)] == [True, False, True]


def test_an_exact_zero_is_vouched_for_and_has_no_sign():
    outputs, sure = functions_of(-x * (y - 3)).at_point([0, 1])
    assert (sure, repr(outputs[0])) == (True, "0.0")


def test_long_polynomials_and_long_sums():
    generator = random.Random(0)
    dense = sp.Add(*(generator.randint(-9, 99) * x**i * y**j for i in range(30) for j in range(30)))
    sparse = sp.Add(*(sp.exp(-k * x) / (k + y) for k in range(1, 100)))
    for formula in dense, sparse:
        assert on_every_path(formula, np.array([0.3, 0.9]), np.array([0.8, 0.5]))[[0, 1, 3]].all()


def test_code_is_written_when_it_is_first_needed_and_holds_no_names_of_the_users(monkeypatch):
    sources = []

    def spy(source, *rest):
        sources.append(source)
        return builtins.compile(source, *rest)

    monkeypatch.setattr(listing, "compile", spy, raising=False)
    names = ["dose (mg)", "rate'", "v0", "x1"]
    a, b, c, d = map(sp.Symbol, names)
    kernel = sc.lambdify(a + sp.exp(b) / c + 10 * d)
    assert not sources
    assert [kernel(1, 0, 2, k) for k in (0, 1)] == kernel(1, 0, 2, [0, 1]).tolist() == [1.5, 11.5]
    assert len(sources) == 2  # for floats, and for an array
    assert not any(word in source for word in ("dose", "rate'") for source in sources)
