import numpy as np
import pytest

import symcum as sc
from symcum.evaluation.diverged_results import doubts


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
    assert f"are not small at alpha = {alpha}," in warning


def test_a_rate_that_is_0_at_every_order_draws_none():
    series = sc.strong_selection_series(sc.wright_fisher(beta=0), 4, near=0)
    assert not [*doubts(series, {"alpha": np.array([1.0, 50.0])})]
