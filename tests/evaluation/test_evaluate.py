"""`evaluate`: the values that it refuses, and those that it does not trust."""

from pathlib import Path

import numpy as np
import pytest

import symcum as sc
from symcum.evaluation.evaluate import require_possible
from symcum.exact.series.pade_approximant import approximant

LINKED = sc.expectation(sc.two_loci(alpha=0), "p q")
ALLELES = sc.expectation(sc.alleles(4, alpha=0, beta=0, relative_size="n"), "p1")
ISLANDS = sc.expectation(sc.islands(alpha=0), "p1 p2")
KIMURA = sc.wright_fisher(beta=0)
BALANCED = sc.strong_selection_series(sc.Model("alpha p(1-p)(z-p)"), 1, near="z", level="n")


def judge(result, values):
    require_possible(result, {name: np.atleast_1d(x).astype(float) for name, x in values.items()})


@pytest.mark.parametrize(
    ("result", "possible", "change", "cause"),
    [
        (LINKED, {"p": [0, 1]}, {"p": 1.1}, "p = 1.1 is impossible"),
        (LINKED, {"p": 0.1, "q": 0.9, "D": [-0.09, 0.01]}, {"D": [0, 0.02]}, "D = 0.02"),
        (LINKED, {"beta": 0, "R": [0, np.inf]}, {"R": -1}, "R = -1"),
        (ALLELES, {"p1": 0.7, "p2": 0.3}, {"p2": 0.4}, "p1 = 0.7, p2 = 0.4"),
        (ALLELES, {"n": 2}, {"n": -2}, "n = -2"),
        (ISLANDS, {"beta": 0, "m": 1}, {"beta": [1, -0.1]}, "beta = -0.1"),
        (ISLANDS, {"beta": 0, "m": 1}, {"m": -1}, "m = -1"),
        (sc.fixation_probability(KIMURA), {"p": [0, 1]}, {"p": -0.1}, "from 0 to 1"),
        (sc.fixation_series(KIMURA, 1, initial="x"), {"x": 1}, {"x": 2}, "from 0 to 1"),
        (BALANCED, {"alpha": 5}, {"alpha": -5}, "large positive"),
        (BALANCED, {"z": 0.3}, {"z": 1.5}, "from 0 to 1"),
        (BALANCED, {"n": 1}, {"n": 0}, "whole number from 1"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_the_boundary_is_possible_and_what_is_past_it_is_not(result, possible, change, cause):
    judge(result, possible)
    with pytest.raises(sc.InputError, match=cause):
        judge(result, possible | change)


def test_where_an_expression_in_nonzero_is_0_the_value_is_only_a_limit(tmp_path):
    mean = sc.expectation(sc.islands(2, 0, 0), "p1")
    with pytest.warns(sc.AccuracyWarning, match="m != 0, which fails at m = 0,") as caught:
        table = sc.evaluate(mean, {"m": [0, 1e-300, np.inf], "p1": 0.2, "p2": 0.8})
    assert [w.filename for w in caught] == [__file__]
    assert table.values["expectation"].ravel().tolist() == [0.5] * 3
    sc.save(table, tmp_path / "table.json")
    loaded = sc.load(tmp_path / "table.json")
    assert loaded.trusted["expectation"].ravel().tolist() == [False, True, True]


def test_a_list_warns_once_and_marks_each_formula_by_its_own_name():
    near, far = (sc.eigenvalue_series(sc.wright_fisher(beta=x), 1, 12) for x in (0.01, 5))
    with pytest.warns(sc.AccuracyWarning) as caught:
        table = sc.evaluate([far, 2 * sc.alpha, near, near], {sc.alpha: [1, 4]})
    assert len(caught) == 1
    assert [x.tolist() for x in table.trusted.values()] == [[True, True]] * 2 + [[True, False]] * 2


@pytest.mark.parametrize("order", [4, 16])
def test_a_pade_approximant_against_eigenvalues(order):
    model, at = sc.wright_fisher(beta=0.1), {"alpha": [1, 4, 30, 200]}
    with pytest.warns(sc.AccuracyWarning, match="has not converged"):
        table = sc.evaluate(approximant(sc.eigenvalue_series(model, 1, order), None, None), at)
    error = abs(table.values["lambda_1"] / sc.eigenvalues(model, 1, parameters=at).values[:, 0] - 1)
    assert table.trusted["lambda_1"].tolist() == (error < 1 / 3).tolist()


@pytest.mark.parametrize("order", [4, 6])
@pytest.mark.parametrize(("beta", "dominance"), [(3, 0.5), (0.1, 0), (0.3, 1.5)])
def test_a_trusted_approximant_of_low_order_is_near(order, beta, dominance):
    model, at = sc.wright_fisher(beta=beta, dominance=dominance), {"alpha": np.geomspace(1, 40, 9)}
    with pytest.warns(sc.AccuracyWarning, match="has not converged"):
        table = sc.evaluate(approximant(sc.eigenvalue_series(model, 1, order), None, None), at)
    error = abs(table.values["lambda_1"] / sc.eigenvalues(model, 1, parameters=at).values[:, 0] - 1)
    assert table.trusted["lambda_1"][0]
    assert error[table.trusted["lambda_1"]].max() < 0.15


def test_an_approximant_that_is_0_is_not_trusted_where_its_series_is_not():
    series = sc.expectation_series(sc.wright_fisher(beta=1), "2p - 1", 1)
    with pytest.warns(sc.AccuracyWarning):
        table = sc.evaluate(approximant(series, None, None), {"alpha": [0, 3]})
    assert table.trusted["expectation"].tolist() == [True, False]


def test_an_asymptotic_series_is_not_trusted_where_its_next_terms_lack_a_value():
    mean = sc.eliminate(sc.two_loci(beta=0, epistasis="e"), "R", 1).mean("D")
    at = {"R": [0.01, 1000], "e": 1, "p": 0.5, "q": 0.5}  # the first gives 6.25, and D is below 1/4
    with pytest.warns(sc.AccuracyWarning, match="need a value for alpha"):
        assert not sc.evaluate(mean, at).trusted["mean"].any()
    with pytest.warns(sc.AccuracyWarning, match="at R = 0.01"):
        assert sc.evaluate(mean, at | {"alpha": 1}).trusted["mean"].ravel().tolist() == [0, 1]


def test_no_longer_series_is_derived_for_points_that_are_all_in_doubt(monkeypatch):
    slope = sc.expectation_series(sc.infinite_sites(), "velocity", 3).diff("alpha")
    monkeypatch.delattr(sc.ExpectationSeries, "_lengthened")
    with pytest.warns(sc.AccuracyWarning, match="not known to converge"):
        sc.evaluate(slope, {"alpha": 0.1, "U": 1})


def test_released_values_have_no_doubts_on_record():
    table = sc.load(Path(__file__).parents[1] / "storage" / "version1" / "values.json")
    assert table.trusted["lambda_1"].shape == table.values["lambda_1"].shape
    assert table.trusted["lambda_1"].all()


@pytest.mark.parametrize(
    ("at", "cause"),
    [
        ([1, 2], "by name"),
        ({"beta": [], "m": 1}, "one list"),
        ({"beta": [[1], [2]], "m": 1}, "one list"),
        ({"beta": [np.nan], "m": 1}, "one list"),
        ({"beta": 1}, "needed for m"),
        ({"beta": 1, "M": 1}, "no parameter 'M'"),
    ],
)
def test_bad_points(at, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.evaluate(ISLANDS, at)
