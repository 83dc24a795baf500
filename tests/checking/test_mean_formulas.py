"""A long-run mean is derived again where the parameters of a check make its formula a limit."""

from dataclasses import replace

import pytest
import sympy as sp

import symcum as sc
from symcum.exact.series.pade_approximant import approximant


def simulate(model):
    start = {"p1": 0.2, "p2": 0.8}
    return sc.simulate(
        model, 25, of="p1", initial=start, population_size=20, replicates=500, seed=1
    )


@pytest.mark.parametrize(("migration", "true"), [(0, 0.2), (1, 0.5)])
@pytest.mark.parametrize("saved_by_a_release", [False, True])
def test_islands_without_migration_keep_their_start(migration, true, saved_by_a_release):
    mean = sc.expectation(sc.islands(2, 0, 0), "p1")
    mean = replace(mean, nonzero=None) if saved_by_a_release else mean
    result = sc.check(simulate(sc.islands(2, 0, 0, migration)), mean, parameters={"m": migration})
    assert (result.holds, result.theory[0, 0]) == (True, pytest.approx(true))


def test_the_limit_is_not_passed_off_as_the_mean():
    mean = sc.expectation(sc.islands(2, 0, 0), "p1")
    assert not sc.check(simulate(sc.islands(2, 0, 0, 1)), mean, parameters={"m": 0})


def test_a_series_and_its_approximant_are_derived_again_to_the_same_order():
    run = simulate(sc.islands(2, 0.1, 0, 0))
    series = sc.expectation_series(sc.islands(2, beta=0), "p1", 1)
    # Kimura's probability of fixation is p + alpha p (1 - p) to this order.
    for theory, expected in (series, 0.216), (approximant(series, 0, 1), 0.2 / 0.92):
        result = sc.check(run, theory, parameters={"alpha": 0.1, "m": 0})
        assert result.theory[0, 0] == pytest.approx(expected)


def test_a_series_in_the_rate_that_is_0():
    series = sc.expectation_series(sc.islands(2, 0, "beta", 0), "p1", 1, parameter="beta")
    result = sc.check(simulate(sc.islands(2, 0, 0, 0)), series, parameters={"beta": 0})
    assert (result.holds, result.theory[0, 0]) == (True, pytest.approx(0.2))


def test_elsewhere_it_is_the_formula_that_is_on_trial():
    wrong = replace(sc.expectation(sc.islands(2, 0, 0), "p1"), expr=sp.Rational(1, 4))
    assert not sc.check(simulate(sc.islands(2, 0, 0, 1)), wrong, parameters={"m": 1})


def test_impossible_parameters_are_refused():
    mean = sc.expectation(sc.islands(2, 0, 0), "p1")
    with pytest.raises(sc.InputError, match="negative"):
        sc.check(simulate(sc.islands(2, 0, 0, 1)), mean, parameters={"m": -1})
