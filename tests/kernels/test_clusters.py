"""Formulas in time are right at tiny and at large times, and where their rates meet."""

import numpy as np
import pytest
import sympy as sp

import symcum as sc
from symcum.kernels import dispatch
from tests.in_time import a, b, by_exponential, in_time, t
from tests.kernels.in_arb import assert_right

TIMES = np.concatenate([[0], np.geomspace(1e-40, 1e-3, 100), np.geomspace(1e-3, 1e6, 400)])
CHECKED = [0, 1, 90, 150, 240, 280, 330, 500]


@pytest.fixture
def without_arb(monkeypatch):
    monkeypatch.setattr(dispatch, "_precisely", lambda *_: pytest.fail("a point took Arb"))


@pytest.mark.parametrize(
    ("name", "point"),
    [
        ("rational", (0.3, 2)),
        ("rational", (1, 0)),  # all three rates meet
        ("rational", (1 + 1e-9, 1e-12)),
        ("square root", (0.5, 1)),
        ("square root", (-3, 0.1)),
        ("square root", (0, 1)),
        ("cubic", (-1, 0.1)),
        ("cubic", (1, 1)),  # two roots are complex
        ("cubic", (-0.75, 0.25)),
        ("cubic", (0, 0)),
        ("cubic", (1e-13, 1e-20)),
        ("quintic", (1, 1)),
    ],
)
def test_many_times_agree_with_the_matrix_exponential(name, point, without_arb):
    found = sc.lambdify(in_time(name))(*point, TIMES)
    expected = [by_exponential(name, *point, time) for time in TIMES[CHECKED]]
    assert found.dtype == np.float64
    np.testing.assert_allclose(found[CHECKED], expected, rtol=1e-11, atol=1e-320)


@pytest.mark.parametrize("name", ["rational", "square root", "cubic"])
def test_single_points_and_grids_agree_with_the_matrix_exponential(name):
    kernel, values, times = sc.lambdify(in_time(name)), [-0.75, 0, 1], np.geomspace(1e-9, 30, 10)
    grid = kernel(np.array(values)[:, None], 0.25, times)
    for value, row in zip(values, grid, strict=True):
        for k in 0, 8:
            expected = pytest.approx(by_exponential(name, value, 0.25, times[k]), rel=1e-11, abs=0)
            assert row[k] == expected
            assert kernel(value, 0.25, times[k]) == expected


def test_the_long_run():
    assert sc.lambdify(in_time("rational"))([0, 1], 1, np.inf).tolist() == [1, 0]
    assert sc.lambdify(in_time("square root"))([1, -1, 0], 1, np.inf).tolist() == [0.5, 0, 0]
    # (s + 2)^3 = 8 has the root 0, where the slope is 12.
    assert sc.lambdify(in_time("cubic"))(0, [-8, 1], np.inf).tolist() == [1 / 12, 0]
    with pytest.raises(sc.InputError, match="no finite limit"):
        sc.lambdify(in_time("square root"))(-1, 0, np.inf)


def test_a_ratio_of_means_that_both_underflow(without_arb):
    times = np.linspace(500, 5000, 300)
    found = sc.lambdify(in_time("cubic") / in_time("square root"))(0, 0, times / 1000)
    np.testing.assert_allclose(found, times / 2000 * np.exp(-times / 500), rtol=1e-11)
    ratio = in_time("cubic") / (in_time("square root").subs(b, 2) + sp.exp(-2 * t))
    np.testing.assert_allclose(sc.lambdify(ratio)(0, 0, times), times**2 / (2 + 2 * times), 1e-11)


def test_a_limit_that_is_far_smaller_than_a_probes_distance(without_arb):
    formula = b * (1 - sp.exp(-a * t)) / a + sp.exp(-t)
    found = sc.lambdify(formula)(0, 0, TIMES)
    np.testing.assert_allclose(found, np.exp(-TIMES), rtol=1e-11, atol=1e-320)


def test_rates_that_are_complex_numbers():
    times = np.linspace(0, 5, 300)
    found = sc.lambdify(in_time("square root").subs({a: -4, b: 1}))(times)
    np.testing.assert_allclose(found, np.exp(-times) * np.sin(2 * times) / 2, 1e-11)


@pytest.mark.parametrize(
    ("formula", "fault"),
    [
        (sp.exp(sp.sqrt(a - 1) * t) + 1, "not a real number"),
        ((sp.exp(-t) + sp.exp(-(1 + a) * t)) / a, "pole"),
    ],
)
def test_what_has_no_value_is_still_refused(formula, fault):
    with pytest.raises(sc.InputError, match=fault):
        sc.lambdify(formula)(0, TIMES[1:])


@pytest.mark.parametrize("start", [0, 0.1])
@pytest.mark.parametrize("spacing", ["even", "nearly even", "random"])
def test_a_trajectory_at_many_times_needs_only_generated_code(start, spacing, monkeypatch):
    monkeypatch.setattr(dispatch, "_Careful", None)
    formula = sc.trajectory_series(sc.wright_fisher(), 1, 2, initial=start).expr
    times, noise = np.linspace(0, 200, 2501), np.random.default_rng(0).random(2501)
    times *= {"even": 1, "nearly even": 1 + 1e-10 * noise, "random": noise}[spacing]
    found = sc.lambdify(formula)(0.5, 0.05, times)
    some = [0, 1, 2, 49, 51, 1234, 2500]
    assert_right(found[some], formula, alpha=0.5, beta=0.05, t=times[some])
