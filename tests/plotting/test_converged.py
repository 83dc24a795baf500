"""Series of means, of fixation and of strong selection, beside what they approximate."""

import numpy as np
import pytest

import symcum as sc
from symcum.exact.series.pade_approximant import approximant
from tests.demographies import split
from tests.plotting.test_plotting import drawn, legend, line

KIMURA = sc.wright_fisher(beta=0)
ALPHAS = np.array([0.5, 1, 4])


def kimura(alpha, p):
    return np.expm1(-2 * alpha * p) / np.expm1(-2 * alpha)


@pytest.mark.parametrize(
    "series",
    [
        lambda: sc.fixation_series(KIMURA, 2),
        lambda: sc.expectation_series(KIMURA, "p", 2),
        lambda: sc.expectation_series(sc.System({"p": "alpha p(1-p)"}), "3p", 2, over="3"),
    ],
)
def test_a_fixation_probability_against_selection_or_the_start(series):
    ax = drawn(series(), alpha=ALPHAS, p=0.2)
    np.testing.assert_allclose(line(ax, "converged")[1], kimura(ALPHAS, 0.2), rtol=1e-6)
    x, y = line(drawn(series(), alpha=1, p=[0.1, 0.6]), "converged")
    np.testing.assert_allclose(y, kimura(1, x), rtol=1e-6)


def test_a_new_mutant():
    ax = drawn(sc.fixation_series(KIMURA, 2, initial=0), alpha=ALPHAS)
    np.testing.assert_allclose(line(ax, "converged")[1], -2 * ALPHAS / np.expm1(-2 * ALPHAS))
    time = sc.fixation_series(KIMURA, 2, quantity="fixation_time", initial=0)
    assert line(drawn(time, alpha=[0, 1]), "converged")[1][0] == pytest.approx(2)


def test_the_label_says_which_starts_the_solver_took_as_zero():
    ax = drawn(sc.expectation_series(sc.islands(beta=0, migration=0), "p1", 1), alpha=1, p1=[0, 1])
    assert legend(ax) == ["converged, from p2 = 0", "series to order 1"]


def test_a_series_under_a_demography_is_drawn_beside_the_solver():
    model, history = sc.wright_fisher(beta=0.1), sc.demography(split())
    ax = drawn(sc.expectation_series(model, "p_A", 1, demography=history), alpha=[0, 0.02, 5])
    series, solved = (line(ax, name)[1] for name in ("series to order 1", "converged"))
    np.testing.assert_allclose(solved[:2], series[:2], rtol=1e-4)
    assert 0.9 < solved[2] < 1 < series[2]


def test_an_exact_mean_is_drawn_against_the_longest_list():
    mean = sc.expectation(sc.wright_fisher(alpha=0), "p(1-p)")
    np.testing.assert_allclose(line(drawn(mean, beta=ALPHAS), "exact")[1], 1 / (4 + 1 / ALPHAS))
    with pytest.raises(sc.InputError, match="several values"):
        drawn(mean, beta=1)


def test_the_view_of_a_systems_rate_follows_its_approximant():
    series = sc.eigenvalue_series(sc.islands(beta=0.1, migration=1), "p1 + p2", 6)
    ax = drawn(approximant(series, None, None), alpha=np.linspace(0, 10, 21))
    assert ax.get_ylabel().endswith("p1 + p2")
    assert max(map(abs, ax.get_ylim())) < 5 < abs(line(ax, "series to order 6")[1][-1])


@pytest.mark.parametrize(("near", "level", "rate"), [(0, 0, 9.9595), (1, 1, 48.977), (1, 2, 95.1)])
def test_strong_selection_finds_its_mode(near, level, rate):
    series = sc.strong_selection_series(sc.wright_fisher(beta=0.1), 3, near=near, level=level)
    _, y = line(drawn(series, alpha=[40, 50]), "nearest converged rate")
    assert y[-1] == pytest.approx(rate, rel=0.01)


def test_no_line_joins_two_modes():
    series = sc.strong_selection_series(sc.wright_fisher(beta=1), 4, near=0)
    _, y = line(drawn(series, alpha=np.linspace(0, 10, 51)), "nearest converged rate")
    assert np.isnan(y).any()
    assert np.nanmax(np.abs(np.diff(y))) < 0.6
