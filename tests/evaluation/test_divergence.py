"""The judgement of a series at a point, against numbers that come from no series."""

import numpy as np
import pytest
import sympy as sp

import symcum as sc
from symcum import alpha
from symcum.evaluation import divergence, grid
from symcum.evaluation.convergence import terms_in
from symcum.evaluation.doubts import doubts_about

ALPHAS = np.array([-12, -5, -2, -0.3, 0, 0.5, 1.5, 3, 4, 6, 9])


def judged(coefficients, points, variable=alpha):
    series = divergence.summed(terms_in(variable, coefficients), {"alpha": np.array(points, float)})
    return divergence.diverged(series, lambda: pytest.fail("it is long enough")).tolist()


def doubted(series, points):
    (doubt,) = doubts_about(series, grid.mesh(points))
    return doubt.where


def assert_tells(warned, value, truth, order):
    error = np.abs(value / truth - 1)
    good, bad = error < 1e-4, ~(error < (0.05 if order >= 8 else 0.6))
    assert good.any()
    assert bad.any()
    assert not warned[good].any()
    assert warned[bad].all()


@pytest.mark.parametrize("order", [2, 4, 8, 13, 30])
@pytest.mark.parametrize(("beta", "dominance", "mode"), [(0.01, 0.5, 1), (1, 0, 1), (0.1, 1, 2)])
def test_rates_against_eigenvalues(beta, dominance, mode, order):
    model, points = sc.wright_fisher(beta=beta, dominance=dominance), {"alpha": 2 * ALPHAS}
    series = sc.eigenvalue_series(model, mode, order)
    truth = sc.eigenvalues(model, mode, parameters=points).values[:, -1]
    warned = doubted(series, points)
    assert_tells(warned, sc.lambdify(series)(**points), truth, order)


@pytest.mark.parametrize(("beta", "cumulant", "order"), [(1, 1, 12), (0.1, 2, 3), (0, 1, 8)])
def test_trajectories_against_solve(beta, cumulant, order):
    model, times = sc.wright_fisher(beta=beta), np.array([0, 0.02, 0.3, 2])
    series = sc.trajectory_series(model, cumulant, order, initial=0.2)
    truth = sc.solve(model, times, initial=0.2, parameters={"alpha": ALPHAS}).cumulants
    warned = doubted(series, {"alpha": ALPHAS, "t": times})
    assert_tells(
        warned, sc.lambdify(series)(ALPHAS[:, None], times), truth[..., cumulant - 1], order
    )


def test_an_asymptotic_series_holds_until_its_terms_grow():
    euler = [(-1) ** n * sp.factorial(n) for n in range(21)]
    assert judged(euler, [100, 20, 5, 1], 1 / alpha) == [False, False, True, True]


def test_a_polynomial_has_converged_everywhere():
    assert judged([*map(sp.S, [1, 2, 3]), *[sp.S.Zero] * 18], [1e6]) == [False]


def test_coefficients_too_small_for_floats():
    assert judged([sp.Rational(1, 1000**n) for n in range(200)], [900, 1100]) == [False, True]


def test_a_large_grid_is_judged_in_blocks(monkeypatch):
    series = sc.eigenvalue_series(sc.wright_fisher(), 1, 12)
    points = {"alpha": ALPHAS, "beta": np.array([0.01, 1, 5])}
    whole = doubted(series, points)
    monkeypatch.setattr(grid, "_BLOCK", 20)
    in_blocks = doubted(series, points)
    assert 0 < whole.sum() < whole.size
    assert in_blocks.tolist() == whole.tolist()
