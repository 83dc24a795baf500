import numpy as np
import pytest

import symcum as sc
from symcum.evaluation.doubts import described, doubts_about


def doubts(series, grid):
    return described(doubts_about(series, grid), grid)


@pytest.mark.parametrize(
    ("beta", "dominance", "near", "order", "alpha"),
    [
        (3, 2, 0, 2, 3),  # its terms shrink, to a negative sum
        (1, 0.5, 1, 10, 2),  # it ends at alpha - 1
        (1, 0.5, 0, 1, 2),  # its sum is 0
        (0.1, 2, 1, 1, 2),  # the term that it leaves out is large
    ],
)
def test_terms_that_shrink_but_are_not_small_draw_a_warning(beta, dominance, near, order, alpha):
    model = sc.wright_fisher(beta=beta, dominance=dominance)
    series = sc.strong_selection_series(model, order, near=near)
    rates = sc.eigenvalues(model.subs(alpha=alpha), 4).values
    assert abs(float(series.expr.subs("alpha", alpha)) / rates - 1).min() > 0.5
    (warning,) = doubts(series, {"alpha": np.array([alpha, 200.0])})
    assert f" at alpha = {alpha}," in warning


@pytest.mark.parametrize(
    ("beta", "dominance", "near", "order"),
    [(0, 0.5, 1, 0), (0, 0.5, 1, 3), (1, 0.5, 1, 4), (0.01, 0.5, 0, 2), (0.25, 2, "2/3", 2)],
)
def test_warnings_against_eigenvalues(beta, dominance, near, order):
    model, grid = (
        sc.wright_fisher(beta=beta, dominance=dominance),
        {"alpha": np.geomspace(1.1, 80, 15)},
    )
    series = sc.strong_selection_series(model, order, near=near)
    rates = sc.eigenvalues(model, 6, parameters=grid).values
    error = abs(rates / sc.lambdify(series)(**grid)[:, None] - 1).min(axis=1)
    warned = np.any([doubt.where for doubt in doubts_about(series, grid)], axis=0)
    assert (error > 0.1).any()
    assert warned[error > 0.08].all()
    assert not warned[-1]


def test_a_rate_that_is_0_at_every_order_draws_none():
    series = sc.strong_selection_series(sc.wright_fisher(beta=0), 4, near=0)
    assert not [*doubts(series, {"alpha": np.array([1.0, 50.0])})]
