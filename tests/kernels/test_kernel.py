"""Kernels against exact rational arithmetic, mpmath and closed forms."""

import copy
import multiprocessing
import pickle
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from decimal import Decimal, FloatOperation, Inexact, localcontext
from fractions import Fraction
from functools import cache

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import symcum as sc
from benchmarks import baselines
from symcum import alpha, beta, p
from symcum.programs.balls import InBalls
from symcum.programs.compiler import compiled
from symcum.programs.points import Singular

x, y = sp.symbols("x y")
MODEL = sc.wright_fisher()
MANY = 7  # copies of a point: enough that the floats have a go before Arb does


@cache
def series(order, mode=1):
    return sc.eigenvalue_series(MODEL, mode, order)


@cache
def kernel_of(order, mode=1):
    return sc.lambdify(series(order, mode))


@cache
def baseline():
    return baselines.flint_series(30)


def exact_sum(order, a, b):
    """lambda_1 by the baseline's recursion, in rational arithmetic."""
    a, b = (flint.fmpq(*Fraction(repr(float(value))).as_integer_ratio()) for value in (a, b))
    terms = enumerate(baseline()[: order + 1])
    total = sum(numerator(b) / denominator(b) * a**n for n, (numerator, denominator) in terms)
    return int(total.p) / int(total.q)


def by_mpmath(formula, digits=80, **values):
    names = sorted(formula.free_symbols, key=str)
    function = sp.lambdify(names, formula, "mpmath")
    with mpmath.workdps(digits):
        return float(function(*(mpmath.mpf(str(values[str(name)])) for name in names)))


def both_ways(kernel, **values):
    """The value at a point given alone, and given in arrays."""
    arrays = {name: np.full(MANY, value) for name, value in values.items()}
    return np.array([kernel(**values), kernel(**arrays)[-1]])


def assert_close(found, expected, tolerance=1e-11):
    np.testing.assert_allclose(found, np.broadcast_to(expected, np.shape(found)), rtol=tolerance)


# Series


def test_an_integer_array_does_not_wrap_round():
    kernel = sc.lambdify(series(20).coefficients[10])
    assert_close(kernel(beta=np.array([5])), [-4.4001137453426763e-14])
    assert_close(kernel(beta=np.full(MANY, 5, dtype=np.int8)), -4.4001137453426763e-14)


def test_large_beta_does_not_overflow():
    assert_close(
        both_ways(sc.lambdify(series(20).coefficients[20]), beta=1e4), -1.7553687501907545e-84
    )
    assert_close(both_ways(kernel_of(40), alpha=1000, beta=1e6), 2000000.2499996719, 1e-15)


def test_order_100():
    kernel = kernel_of(100, mode=2)
    assert_close(both_ways(kernel, alpha=3, beta=0.5), 3.6329428326280298)
    assert_close(both_ways(kernel, alpha=3, beta=1e12), 4e12 + 1, 1e-14)


alphas = st.floats(-12, 12) | st.floats(-1e6, 1e6)
betas = st.floats(0, 10) | st.floats(-12, 12).map(lambda exponent: 10**exponent)


@given(st.sampled_from([2, 12, 30]), st.lists(st.tuples(alphas, betas), min_size=6, max_size=12))
def test_a_kernel_agrees_with_exact_rational_evaluation(order, points):
    found = kernel_of(order)(*np.transpose(points))
    expected = [exact_sum(order, a, b) for a, b in points]
    np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-320)


def test_a_grid_and_one_beta_agree_with_exact_rational_evaluation():
    a, b = np.linspace(-9, 9, 13), np.array([0, 1e-9, 0.01, 0.3, 1.7, 40, 1e12])
    expected = np.array([[exact_sum(30, i, j) for j in b] for i in a])
    assert_close(kernel_of(30)(a[:, None], b), expected)
    assert_close(kernel_of(30)(a, b[3]), expected[:, 3])


def test_a_coefficient_keeps_its_digits_beside_a_root():
    numerator, denominator = baseline()[30]
    roots = [float(z.real) for z, _ in numerator.complex_roots() if z.imag == 0 and z.real > 0]
    exact = [flint.fmpq(*Fraction(repr(root)).as_integer_ratio()) for root in roots]
    assert len(roots) > MANY
    assert_close(
        sc.lambdify(series(30).coefficients[30])(roots),
        [float(numerator(b) / denominator(b)) for b in exact],
    )


def test_several_parameters_and_pade():
    two_rates = sc.eigenvalue_series(sc.wright_fisher(beta_back="nu", dominance="h"), 1, 4)
    assert sc.lambdify(two_rates).arguments == ("alpha", "beta", "h", "nu")
    for formula in (two_rates.expr, series(8).pade()):
        point = {"alpha": 7.5, "beta": 0.03, "h": 0.5, "nu": 1e9}
        kernel = sc.lambdify(formula, arguments=list(point))
        assert_close(both_ways(kernel, **point), by_mpmath(formula, **point))


def test_integers_too_long_to_print():
    long = sc.eigenvalue_series(sc.wright_fisher(beta=1e-250), 1, 20)
    kernel = pickle.loads(pickle.dumps(sc.lambdify(long)))
    assert_close(both_ways(kernel, alpha=0.5), 1e-250 / np.tanh(0.5))


# Trajectories and closed forms


@pytest.mark.parametrize("rate", [0.1, 1e-5, 1e-30])
@pytest.mark.parametrize("time", [1e-6, 2.0, 1e4])
def test_trajectories_whose_terms_cancel(rate, time):
    trajectory = sc.trajectory_series(MODEL, 1, 2)
    point = {"alpha": 0.5, "beta": rate, "t": time}
    assert_close(both_ways(sc.lambdify(trajectory), **point), by_mpmath(trajectory.expr, **point))


def test_the_ends_of_a_trajectory():
    kernel = sc.lambdify(sc.trajectory_series(MODEL, 2, 0, initial=0.25))
    assert kernel.arguments == ("alpha", "beta", "t")
    assert_close(both_ways(kernel, beta=0.1, t=0), 3 / 16)
    assert_close(both_ways(kernel, beta=0.1, t=np.inf), 1 / 14)
    from_zero = sc.lambdify(sc.trajectory_series(MODEL, 1, 2))
    assert (both_ways(from_zero, alpha=0.3, beta=0.1, t=0) == 0).all()


def test_without_mutation_the_start_is_never_forgotten():
    kernel = sc.lambdify(sc.trajectory_series(MODEL, 1, 0, initial=0.25))
    assert_close(both_ways(kernel, beta=0, t=np.inf), 0.25)
    assert_close(both_ways(kernel, beta=1e-300, t=np.inf), 0.5)


@pytest.mark.parametrize("strength", [1e-9, 1.0, -50.0, 400.0, -1e4])
@pytest.mark.parametrize("rate", [1e-9, 0.1, 30.0])
def test_kummer_forms(strength, rate):
    point = {"alpha": strength, "beta": rate}
    cumulants = sc.fixed_point(MODEL, cumulants=3).cumulants
    assert_close(
        both_ways(sc.lambdify(cumulants), **point), [by_mpmath(k, **point) for k in cumulants]
    )


def test_the_density():
    density = sc.fixed_point(MODEL).density
    kernel = sc.lambdify(density)
    for point in ({"alpha": 5, "beta": 0.01, "p": 0.3}, {"alpha": 1e3, "beta": 200, "p": 0.84}):
        assert_close(both_ways(kernel, **point), by_mpmath(density, **point))
    assert_close(kernel(0, 1, [0, 0.5, 1]), [0, 1.5, 0])
    assert_close(kernel(0, 0.5, [0, 0.5, 1]), 1)
    with pytest.raises(sc.InputError, match=r"p = 0\.0: it has a pole"):
        kernel(1, 0.1, np.linspace(0, 1, 11))


@pytest.mark.parametrize(("strength", "rate"), [(1, 0.01), (-20, 1e-9), (0, 0.1), (900, 3)])
def test_integral_forms_give_the_kummer_forms_without_dominance(strength, rate):
    integrals = sc.lambdify(sc.fixed_point(sc.wright_fisher(dominance="h")).cumulants)
    expected = [by_mpmath(k, alpha=strength, beta=rate) for k in sc.fixed_point(MODEL).cumulants]
    assert_close(integrals(strength, rate, 0.5), expected)


@pytest.mark.parametrize("rate", [0.7, 1e-3, 1e-12])
def test_integrals_with_singular_ends(rate):
    kernel = sc.lambdify(sp.Integral((p - p**2) ** (2 * beta - 1) * sp.exp(alpha * p), (p, 0, 1)))
    closed = sp.gamma(2 * beta) ** 2 / sp.gamma(4 * beta) * sp.hyper([2 * beta], [4 * beta], alpha)
    strengths = [-3.0, 0.0, 40.0, -3.0]
    assert_close(
        kernel(strengths, rate), [by_mpmath(closed, alpha=a, beta=rate) for a in strengths]
    )


def test_other_integrals():
    nested = sp.Integral(sp.exp(sp.Integral(1 / (1 + y), (y, 0, p))), (p, 0, x))
    assert_close(sc.lambdify(nested)([1, 2]), [1.5, 4])
    assert_close(sc.lambdify(sp.Integral(sp.log(p) * sp.log(1 - p), (p, 0, 1)))(), 2 - np.pi**2 / 6)
    assert_close(sc.lambdify(sp.Integral(sp.exp(-x * y), (y, 0, sp.oo)))(4), 0.25)
    assert_close(sc.lambdify(sp.Integral(1 / (1 + y**2), (y, -sp.oo, sp.oo)))(), np.pi)
    assert_close(sc.lambdify(sp.Integral(sp.exp(y), (y, -sp.oo, x)))(1), np.e)
    with pytest.raises(sc.ConvergenceError, match="diverges"):
        sc.lambdify(sp.Integral(p ** (beta - 1), (p, 0, 1)))(0)


def test_coth_forms():
    slow = sc.adiabatic(MODEL)
    assert_close(
        sc.lambdify(slow.rate)([0, 1e-200, 1, -1e6, 0], 0.5), [1, 1, 1 / np.tanh(1), 1e6, 1]
    )
    assert_close(both_ways(sc.lambdify(slow.cumulants[1]), alpha=0, beta=0.1, k1=0.2), 0.1)
    langevin = sc.lambdify(sp.coth(x) - 1 / x)
    assert_close(langevin([0, 1e-300, -1e-9, 1e3, np.inf]), [0, 1e-300 / 3, -1e-9 / 3, 0.999, 1])


# Other expressions


@pytest.mark.parametrize(
    ("formula", "value", "expected"),
    [
        (sp.exp(x) / (1 + sp.exp(x)), 1e5, 1),
        (sp.sinh(x) * sp.exp(-x), 800.0, 0.5),
        (sp.exp(-x), 800.0, 0),
        (sp.exp(-x) * 10**300, 800.0, 3.667874584177687e-48),
        (x**3 * 10**400 + x, 1e-150, 1e-50),
        (x**2 + sp.Rational(1, 10**300), 1e-200, 1e-300),
        ((sp.exp(x) - 1 - x) / x**2, 1e-200, 0.5),
        ((x**2 - 1) / (x - 1), 1.0, 2),
        (sp.log(x), 1.000000001, 9.999999995e-10),
        (sp.sin(x) / x, 0.0, 1),
        (x * sp.log(x), 0.0, 0),
        (x**x, -2.0, 0.25),
        (sp.sqrt(10 * x - 1), 0.1, 0),
        (sp.expand((x - 1) ** 10), 1.0001, 1e-40),
        (x**1_000_000 + 1, -1.0, 2),
        (x / (x + 1), -np.inf, 1),
        (0.1 * x - sp.Rational(1, 10), 1.0, 0),
        (sp.Piecewise((x, x < sp.Rational(1, 10)), (2, True)), 0.1, 2),
        (sp.besselj(0, x), 1.0, 0.7651976865579666),
        (sp.factorial(x) + sp.pi, 3.0, 6 + np.pi),
    ],
)
def test_awkward_values(formula, value, expected):
    assert_close(both_ways(sc.lambdify(formula), x=value), expected)


@pytest.mark.parametrize(
    ("formula", "value", "error", "message"),
    [
        (1 / x, 0.0, sc.InputError, "x = 0.0: it has a pole"),
        (1 / (10 * x - 1), 0.1, sc.InputError, "pole"),
        (sp.log(x), 0.0, sc.InputError, "pole"),
        (sp.gamma(x), -1.0, sc.InputError, "pole"),
        (abs(x) / x, 0.0, sc.InputError, "no single limit"),
        (sp.sqrt(x), -1.0, sc.InputError, "not a real number"),
        (sp.asin(x), 2.0, sc.InputError, "not a real number"),
        (sp.sin(x), np.inf, sc.InputError, "no finite limit"),
        (x + 1, np.inf, sc.InputError, "no finite limit"),
        (sp.exp(x), 710.0, sc.ConvergenceError, "beyond the range"),
        (x**2, 1e200, sc.ConvergenceError, "beyond the range"),
    ],
)
@pytest.mark.parametrize("company", [0, MANY])
def test_no_number_is_an_error(formula, value, error, message, company):
    with pytest.raises(error, match=message):
        sc.lambdify(formula)([0.5] * company + [value])


def test_a_limit_must_be_the_same_from_each_direction():
    assert sc.lambdify(x * y / (x + y))(0, 0) == 0
    with pytest.raises(sc.InputError, match="no single limit"):
        sc.lambdify(x / (x + y))(0, 0)


# Shapes and arguments


def test_a_formula_that_lacks_a_parameter_still_broadcasts():
    kernel = kernel_of(0)
    assert kernel.arguments == ("alpha", "beta")
    assert_close(kernel(np.ones((3, 1)), [1, 2]), [[2, 4]] * 3)
    assert kernel(beta=2) == 4
    assert sc.lambdify(sp.Integer(3), arguments=["a", "b"])(np.ones((4, 1)), np.ones(5)).shape == (
        4,
        5,
    )


def test_lists_scalars_and_empty_arrays():
    kernel = sc.lambdify(x + y)
    assert type(kernel(np.array(1), 2)) is np.float64
    assert kernel([], 1).shape == (0,)
    assert kernel(np.ones((0, 1)), [1, 2]).shape == (0, 2)
    values = [np.float32(0.1), Fraction(1, 10), Decimal("0.1"), "1/10", sp.Rational(1, 10)]
    assert [kernel(value, 0) for value in values] == [0.1] * 5


@pytest.mark.parametrize("size", [3, 100])
def test_nan_stays_at_its_point(size):
    values = np.ones(size)
    values[1] = np.nan
    for found in (kernel_of(12)(values, 0.1), kernel_of(12)(1, values), kernel_of(0)(values, 1)):
        assert (np.isnan(found) == np.isnan(values)).all()
    assert np.isnan(kernel_of(12)(values, np.nan)).all()


def test_sequences_and_matrices_add_axes():
    assert_close(sc.lambdify([series(0), alpha, 1])([1, 2], 3), [[6, 1, 1], [6, 2, 1]])
    matrix = sc.lambdify(sc.equations(MODEL, 2).matrix)(np.arange(9.0), 1)
    assert_close(matrix, [[[2, -a], [0, 5]] for a in range(9)])
    assert sc.lambdify([])().shape == (0,)


@pytest.mark.parametrize("shapes", [[(70_001,), ()], [(3, 1), (30_001,)], [(40, 1, 3), (900, 1)]])
def test_blocks_cover_the_arrays_and_leave_them_alone(shapes):
    a, b = (np.random.default_rng(0).integers(1, 99, shape).astype(float) for shape in shapes)
    before = a.copy()
    np.testing.assert_array_equal(sc.lambdify(x * y + x + 1)(a, b), a * b + a + 1)
    np.testing.assert_array_equal(sc.lambdify(x - 1)(a.T[::-1]), a.T[::-1] - 1)
    np.testing.assert_array_equal(a, before)


def test_memory_is_near_the_size_of_the_arrays():
    kernel, values = kernel_of(12), np.linspace(0.01, 1, 10**6)
    tracemalloc.start()
    try:
        kernel(values, values)
        assert tracemalloc.get_traced_memory()[1] < 2 * values.nbytes
    finally:
        tracemalloc.stop()


def test_any_name_is_an_argument():
    names = ["a b", "E", "gamma", "I", "lambda", "N", "self", "values"]
    kernel = sc.lambdify(sum(10**n * sp.Symbol(name) for n, name in enumerate(names)))
    assert kernel.arguments == tuple(names)
    assert kernel(**dict(zip(names, range(8), strict=True))) == kernel(*range(8)) == 76543210
    assert sc.lambdify(sp.Symbol("β", positive=True) + 1)(β=1) == 2
    assert sc.lambdify("x - 2y", arguments=[y, "x"])(1, 5) == 3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kernel_of(2)(alpha=1), "needed for beta; the kernel takes: alpha, beta"),
        (lambda: kernel_of(2)(1, Beta=1), "no parameter 'Beta'.*alpha, beta"),
        (lambda: kernel_of(2)(1, 2, 3), "too many"),
        (lambda: kernel_of(2)(1, alpha=1), "given twice"),
        (lambda: kernel_of(2)([1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda: kernel_of(2)(1j, 1), "not a real number"),
        (lambda: kernel_of(2)(np.array([1 + 0j, 2]), 1), "alpha is complex"),
        (lambda: kernel_of(2)([Fraction(1), 1j], 1), "not a real number"),
        (lambda: kernel_of(2)(np.timedelta64(3, "ns"), 1), "durations"),
        (lambda: kernel_of(2)(None, 1), "not a real number"),
        (lambda: sc.lambdify(x, arguments=["x", "y"])(1), "needed for y"),
        (lambda: sc.lambdify(x + y, arguments=["x"]), "lacks y"),
        (lambda: sc.lambdify(x, arguments=["x", x]), "twice"),
        (lambda: sc.lambdify(x, arguments={"x"}), "in order"),
        (lambda: sc.lambdify(sp.Dummy("x") + sp.Dummy("x")), "two different Symbols"),
        (lambda: sc.lambdify(sc.fixed_point(MODEL)), r"fields: \.cumulants, \.density$"),
        (lambda: sc.lambdify(sc.equations(MODEL, 2)), r"\.matrix"),
        (lambda: sc.lambdify(sp.Eq(x, 1)), r"\.rhs"),
        (lambda: sc.lambdify([x, [x, y]]), "differ in shape"),
        (lambda: sc.lambdify(sp.Function("f")(x)), "no numerical value"),
        (lambda: sc.lambdify(sp.I * x), "real"),
        (lambda: sc.lambdify(x + sp.oo), "not a finite number"),
        (lambda: sc.lambdify(None), "not a formula"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sc.InputError, match=message):
        call()


def test_a_kernel_runs_in_a_spawned_process():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_close(pool.submit(kernel_of(12), 2, beta=0.1).result(), exact_sum(12, 2, 0.1))


class OwnKernel(sc.Kernel):
    pass


@pytest.mark.parametrize("kind", [sc.Kernel, OwnKernel])
def test_a_kernel_pickles_as_what_it_was_made_from(kind):
    kernel = kind([[series(0), 1 / (1 + x)]])
    kernel.note = "mine"
    expected = kernel(beta=2, x=3)
    assert b"symcum.numeric" not in pickle.dumps(kernel)
    for other in pickle.loads(pickle.dumps(kernel)), copy.copy(kernel), copy.deepcopy(kernel):
        assert (type(other), other.arguments, other.note) == (kind, ("alpha", "beta", "x"), "mine")
        assert other(beta=2, x=3).tolist() == expected.tolist() == [[4, 0.25]]


def test_threads_share_a_kernel_and_leave_no_state_changed():
    kernel, precision = sc.lambdify(sp.coth(x) - 1 / x), flint.ctx.prec
    with np.errstate(all="raise"), ThreadPoolExecutor(4) as pool:
        found = list(pool.map(kernel, [np.full(30, 1e-200)] * 8))
        assert_close([*found, kernel(np.full(30, 1e-200))], 1e-200 / 3)
        assert set(np.geterr().values()) == {"raise"}
    assert flint.ctx.prec == precision


@contextmanager
def mpmath_at(digits):
    with mpmath.workdps(digits):
        yield
        assert mpmath.mp.dps == digits


@pytest.mark.parametrize(
    "setting",
    [
        lambda: np.printoptions(legacy="1.13", precision=2),
        lambda: np.errstate(all="raise"),
        lambda: flint.ctx.workprec(2),
        lambda: mpmath_at(2),
        lambda: localcontext(prec=2, Emax=5, Emin=-5, traps=[Inexact, FloatOperation]),
    ],
    ids=["printing", "errors", "flint", "mpmath", "decimal"],
)
def test_no_global_setting_changes_a_value(setting):
    long = 1.2345678901234567
    narrow = np.float32(1.2345678)
    cases = [
        (sp.exp(x) - 1 - x, np.linspace(1, 2, 23) * 1e-3 / 7),  # in long doubles
        (sp.exp(x) - 1 - x, [long * 1e-100, 1e-200, -0.0]),
        (sp.sin(x) / x + sp.exp(-x) * sp.pi, [0, np.inf, np.nan, 800, 1, 2]),
        (sp.besselj(0, x) + long * x, long),
        (sp.Integral(sp.exp(x * p) / sp.sqrt(p), (p, 0, 1)), [long, -900]),
        (x, np.array([narrow])),
        (x, np.longdouble(long)),
        (x, [np.float64(long), narrow, "1/3", Decimal("1.23456789e-9"), mpmath.mpf(long)]),
        (x, [np.float64(long), "1/3"]),
    ]
    expected = [sc.lambdify(formula)(values) for formula, values in cases]
    assert expected[-2].tolist() == [long, 1.2345678, 1 / 3, 1.23456789e-9, long]
    with setting():
        found = [sc.lambdify(formula)(values) for formula, values in cases]
    np.testing.assert_equal(found, expected)


def test_threads_take_turns_at_sympy():
    kernel = sc.lambdify(sp.besselj(0, x) - 1)
    values, before = np.arange(1, 25) * 1e-12, mpmath.mp.prec
    with ThreadPoolExecutor(4) as pool:
        assert_close(list(pool.map(kernel, values)), -(values**2) / 4)
    assert mpmath.mp.prec == before


@pytest.mark.parametrize(
    ("selection", "variance", "values"),
    [
        ("2", "1 + g p(1-p)", [-1, 0, -3.9, 1e-9, 5]),
        ("2", "1 + g p^2", [-0.5, 0, 2]),
        ("2", "1 + p + g p^2", [-1.5, 0, 0.25, 3]),
        ("2", "1 + g p", [0]),
        ("2", "(1 + g p)^2", [0, -0.5]),
        ("2p^4", "1 + g p^3", [0]),
    ],
)
def test_a_fixed_point_holds_wherever_its_variance_is_positive(selection, variance, values):
    model = sc.Model(f"{selection} p(1-p) + (1-2p)/10", f"p(1-p)({variance})")
    solved = sc.solve(model, "inf", parameters={"g": values}).cumulants[:, 0]
    assert sc.lambdify(sc.fixed_point(model).cumulants)(values) == pytest.approx(solved, abs=1e-10)


@pytest.mark.parametrize("variance", ["1 + g p(1-p)", "1 + g p"])
def test_a_density_is_wrights_where_the_extra_variance_vanishes(variance):
    model = sc.Model("2p(1-p) + (1-2p)/10", f"p(1-p)({variance})")
    plain = sc.fixed_point(MODEL).density
    expected = [by_mpmath(plain, alpha=2, beta=0.1, p=frequency) for frequency in (0.3, 0.9)]
    assert_close(sc.lambdify(sc.fixed_point(model).density)(0, [0.3, 0.9]), expected)


def test_a_fixed_point_is_refused_where_its_variance_is_not_positive():
    model = sc.Model("2p(1-p) + (1-2p)/10", "p(1-p) + g p^2 (1-p)^2")
    kernel = sc.lambdify(sc.fixed_point(model).cumulants)
    with pytest.raises(sc.InputError, match="not a real number"):
        kernel(-5)
    with pytest.raises(sc.ConvergenceError, match="infinite inside"):
        kernel(-4)


@pytest.mark.parametrize("value", [-1e30, -3, -1e-20, 0, 1e-300, 0.5, 1 - 1e-12])
def test_the_function_that_is_an_arctangent_or_a_logarithm(value):
    formula = sp.hyper([sp.S.Half, 1], [sp.Rational(3, 2)], x)
    assert_close(both_ways(sc.lambdify(formula), x=value), by_mpmath(formula, x=value))


def test_an_integrand_with_a_pole_in_its_parameter_has_no_limit():
    for integrand in (sp.exp(p) / x, sp.exp(p) / x**2, sp.exp(p) * abs(x) / x):
        program = compiled([sp.Integral(integrand, (p, 0, 1))], ["x"])
        with pytest.raises(Singular):
            InBalls(program).accurate([flint.fmpq(0)])


def test_a_fixed_point_whose_variance_has_double_zeros():
    model, values = sc.Model("u(1-2p)", "p^2(1-p)^2"), [1, 0.01]
    solved = sc.solve(model, "inf", parameters={"u": values}).cumulants[:, 0]
    assert sc.lambdify(sc.fixed_point(model).cumulants)(values) == pytest.approx(solved, abs=1e-10)
