"""Each arithmetic takes over where the last gives up, and no point is lost between them."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy as sp

import symcum as sc
from symcum.kernels import dispatch
from symcum.kernels.floats import InFloats
from tests.kernels.in_arb import assert_right

x, y = sp.symbols("x y")
SERIES = sc.eigenvalue_series(sc.wright_fisher(), 1, 10)
LONG = np.dtype(np.longdouble).name
HAS_LONG = np.finfo(np.longdouble).nmant in (63, 112)


@pytest.fixture
def interpreted(monkeypatch):
    """The arithmetics, other than generated code, that have been called on."""
    used, evaluate, precisely = set(), InFloats.evaluate, dispatch.value_or_limit

    def in_floats(self, *arguments):
        used.add(np.dtype(self.arithmetic.dtype).name)
        return evaluate(self, *arguments)

    monkeypatch.setattr(InFloats, "evaluate", in_floats)
    monkeypatch.setattr(dispatch, "value_or_limit", lambda *a: used.add("arb") or precisely(*a))
    return used


@pytest.mark.parametrize("size", [(), 1, 2, 100, 10_000, 70_000, (3, 30_001)])
@pytest.mark.parametrize("pairs", [False, True])
def test_a_series_needs_only_generated_code_at_any_size(size, pairs, interpreted):
    generator = np.random.default_rng(0)
    a, b = generator.uniform(-3, 3, size), 10 ** generator.uniform(-6, 2, size if pairs else ())
    found = sc.lambdify(SERIES)(a, b)
    assert (np.shape(found), interpreted) == (np.shape(a), set())
    found, a, b = (z.ravel()[:: 1 + z.size // 9] for z in np.broadcast_arrays(found, a, b))
    assert_right(found, SERIES.expr, alpha=a, beta=b)


@pytest.mark.parametrize(
    ("exponents", "expected"),
    [
        ([(-1, 0, 200)], set()),
        ([(-1, 0, 200), (-3, -2.5, 8)], {LONG}),
        ([(-1, 0, 200), (-3, -2.5, 2)], {"arb"}),
        ([(-3, 0, 200)], {"float64", LONG}),
        ([(-9, 0, 200)], {"float64", LONG, "arb"}),
    ],
)
def test_each_takes_over_as_more_digits_cancel(exponents, expected, interpreted):
    formula, generator = sp.log(1 + x) - x, np.random.default_rng(0)
    values = 10 ** np.concatenate([generator.uniform(*each) for each in exponents])
    assert_right(sc.lambdify(formula)(values), formula, x=values)
    assert interpreted == expected or not HAS_LONG


def test_single_points_on_each_side_of_the_handover(interpreted):
    formula, paths = sp.exp(x) - 1 - x, []
    kernel = sc.lambdify(formula)
    for value in np.sort(10 ** np.random.default_rng(0).uniform(-3, 0, 100)):
        interpreted.clear()
        found = kernel(value)
        assert type(found) is np.float64
        assert_right(found, formula, x=value)
        paths.append("arb" in interpreted)
    assert paths == sorted(paths, reverse=True)
    assert 20 < sum(paths) < 80


def test_blocks_take_different_paths(monkeypatch):
    monkeypatch.setattr(dispatch, "BLOCK", 20)
    generator = np.random.default_rng(0)
    a = np.concatenate([generator.uniform(0, high, 20) for high in (1, 30, 1, 1e-200, 30, 30, 1)])
    b = 10 ** generator.uniform(-3, 1, a.size)
    b[[5, 45]], a[25] = [-0.3, 1e200], 0
    assert_right(sc.lambdify(SERIES)(a, b), SERIES.expr, alpha=a, beta=b)


@pytest.mark.parametrize("size", [10, 70_000])
def test_nan_does_not_slow_its_neighbours(size, interpreted):
    a, b = np.linspace(0, 3, size), np.full(size, 0.1)
    expected = sc.lambdify(SERIES)(a, b)
    a[0] = b[-2] = expected[0] = expected[-2] = np.nan
    np.testing.assert_array_equal(sc.lambdify(SERIES)(a, b), expected)
    assert not interpreted
    assert np.isnan(a[0])


@pytest.mark.parametrize("count", [1, 3, 30])
def test_a_subnormal_float_stands_for_its_decimal(count):
    assert sc.lambdify(x * 10**280)([5e-324] * count) == pytest.approx(5e-44, rel=1e-11, abs=0)


def test_a_limit_at_infinity_must_be_real():
    with pytest.raises(sc.InputError, match="not a real number"):
        sc.lambdify(sp.sqrt(1 / x))([1, -np.inf])


def test_a_result_is_a_new_array():
    values = np.arange(6.0).reshape(2, 3).T
    found = sc.lambdify(x)(values)
    assert found.flags.c_contiguous
    assert not np.shares_memory(found, values)
    np.testing.assert_array_equal(found, values)


def test_no_value_depends_on_earlier_calls_or_on_threads():
    calls = [(a, b) for a in (1.1, np.linspace(0, 9, 9)) for b in (0.3, -0.3, np.full(9, 0.7))]
    expected = [sc.lambdify(SERIES)(*call) for call in calls]
    kernel = sc.lambdify(SERIES)
    with np.errstate(all="raise"), ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda call: kernel(*call), calls[::-1] * 4))
    np.testing.assert_equal(found, expected[::-1] * 4)
