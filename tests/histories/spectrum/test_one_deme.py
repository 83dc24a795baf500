"""The spectrum of one deme, against closed forms and other solvers."""

import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import symcum as sc
from symcum import limits, progress
from tests.demographies import deme, layout
from tests.histories.spectrum.monomials import monomial_spectrum

NEUTRAL = sc.wright_fisher(0, 0)
GROWTH = layout(deme("A", (1000, 300), (100, 200), {"start_size": 100, "end_size": 10_000}))


def assert_honest(found, truth, tolerance=1e-8, slack=0):
    assert (abs(found.values - truth) <= found.error + slack).all()
    assert found.error.max() <= tolerance * found.values.max()
    assert found.values.min() >= 0


@mpmath.workdps(60)
def after_a_change(n, size, time):
    """The coalescent's spectrum, with the weights of Polanski and Kimmel (2003)."""
    rates = [mpmath.mpf(j * (j - 1)) / 2 for j in range(2, n + 1)]
    waits = [(size + (1 - size) * mpmath.exp(-rate * time / size)) / rate for rate in rates]
    spectrum = []
    for k in range(1, n):
        w = [mpmath.mpf(6) / (n + 1), mpmath.mpf(30 * (n - 2 * k)) / ((n + 1) * (n + 2))]
        for j in range(2, n - 1):
            older = w[-2] * (1 + j) * (3 + 2 * j) * (n - j) / (2 * j - 1)
            w.append((w[-1] * (3 + 2 * j) * (n - 2 * k) - older) / (j * (n + j + 1)))
        spectrum.append(float(mpmath.fdot(w, waits)))
    return np.array(spectrum)


@pytest.mark.parametrize(("size", "time"), [(10, 0.1), (1e-3, 0.01), (1e4, 1e-3), (0.5, 300)])
def test_a_change_of_size_gives_the_coalescents_closed_form(size, time):
    history, truth = (
        layout(deme("A", (500, 1000 * time), 500 * size)),
        after_a_change(60, size, time),
    )
    for tolerance in 0.1, 1e-8, 1e-11:
        found = sc.frequency_spectrum(NEUTRAL, 60, demography=history, tolerance=tolerance)
        assert_honest(found, truth, tolerance)


def test_a_constant_size_gives_the_equilibrium_in_its_least_entries_too():
    history = sc.demography(layout(deme("A", (2000, 50), 2000)), reference_size=1000)
    found = sc.frequency_spectrum(sc.wright_fisher(-100, 0), 100, demography=history)
    alone = sc.frequency_spectrum(sc.wright_fisher(-100, 0, relative_size=2), 100)
    assert_allclose(found.values, alone.values, rtol=1e-12)
    assert found.values[-1] < 1e-60


@pytest.mark.parametrize(("alpha", "h"), [(-3000, 0.5), (-3000, 0), (3000, 0.1)])
def test_strong_selection_in_a_large_sample_reaches_the_new_equilibrium(alpha, h):
    history = layout(
        deme("A", (1000, 40_000), {"start_size": 90, "end_size": 900, "end_time": 3e4})
    )
    history["demes"][0]["epochs"].append({"start_size": 2000})
    found = sc.frequency_spectrum(sc.wright_fisher(alpha, 0, dominance=h), 1000, demography=history)
    truth = sc.frequency_spectrum(sc.wright_fisher(alpha, 0, dominance=h, relative_size=2), 1000)
    assert_honest(found, truth.values, slack=1e-11 * truth.values)


def test_selection_under_exponential_and_linear_sizes_agrees_with_monomials():
    shrinking = {"start_size": 2000, "end_size": 20, "size_function": "linear", "end_time": 200}
    history = layout(deme("A", (1000, 900), shrinking, {"end_size": 3000}))
    found = sc.frequency_spectrum(
        sc.wright_fisher(-1, 0, dominance=0.2), {"A": 4}, demography=history
    )
    assert_honest(found, monomial_spectrum(history, {"A": 4}, -1, 0.2, extra=50), slack=1e-10)


def test_any_variance_agrees_with_solve_when_mutation_is_rare():
    drift, variance, beta = "p(1-p)(3p^2 - 2)", "p(1-p)(1 + p)", 1e-8
    history = layout(deme("A", (500, 300), 2000))
    found = sc.frequency_spectrum(sc.Model(drift, variance), 5, demography=history).values
    models = [sc.Model(f"{drift} + {beta} (1-p)", f"{variance}/{size}") for size in (1, 4)]
    solved = sc.solve([(40, models[0]), (0.3, models[1])], [40.3], sample_size=5)
    assert_allclose(found, solved.sample_probabilities[0, 1:-1] / beta, rtol=1e-4)


def test_a_tight_tolerance_needs_no_demography():
    found = sc.frequency_spectrum(NEUTRAL, 500, tolerance=1e-12)
    assert_honest(found, 2 / np.arange(1, 500), 1e-12)


def test_rounding_under_overdominance_is_shown_or_refused():
    model, grid = sc.wright_fisher(beta=0, dominance=2), {"alpha": np.linspace(15, 35, 25)}
    history = layout(deme("A", (1000, 1e-15), 1001))  # too brief to matter
    found = sc.frequency_spectrum(model, 6, demography=history, tolerance=0.1, parameters=grid)
    truth = sc.frequency_spectrum(model, 6, parameters=grid).values
    assert_honest(found, truth, 0.1, slack=1e-13 * truth)
    assert (found.error / truth).max() > 1e-6
    with pytest.raises(sc.ConvergenceError, match="rounding swamps"):
        sc.frequency_spectrum(model.subs(alpha=80), 6, demography=history, tolerance=0.1)


def test_symbols_of_the_file_join_the_grid():
    history = sc.demography(layout(deme("A", (500, 100), 5000)), symbols={"N1": 5000, "T": 100})
    found = sc.frequency_spectrum(NEUTRAL, 6, demography=history, parameters={"N1": [[500, 50]]})
    assert_honest(found, [[2 / np.arange(1, 6), after_a_change(6, 0.1, 0.1)]])
    at_once = sc.frequency_spectrum(NEUTRAL, 6, demography=history, parameters={"T": 0})
    assert_allclose(at_once.values, 2 / np.arange(1, 6))


def test_selfing_divides_the_size_and_goes_to_a_model_that_has_it():
    history = layout(deme("A", {"start_size": 1000, "selfing_rate": 0.5}))  # F is 1/3
    found = sc.frequency_spectrum(NEUTRAL, 4, demography=history)
    assert_allclose(found.values, 0.75 * 2 / np.arange(1, 4))
    # With no dominance, inbreeding multiplies selection by 1 + F.
    found = sc.frequency_spectrum(sc.multilocus(1, -3, 0, selfing="selfing"), 4, demography=history)
    same = sc.frequency_spectrum(sc.wright_fisher(-4, 0, relative_size=0.75), 4)
    assert_allclose(found.values, same.values)
    with pytest.raises(sc.InputError, match="has a selfing rate"):
        sc.frequency_spectrum(sc.wright_fisher(-3, 0), 4, demography=history)


@pytest.mark.parametrize(
    ("model", "size", "reason"),
    [
        (sc.wright_fisher(1), 4, "set beta = 0"),
        (sc.wright_fisher(1, 0.1), 4, "set beta = 0"),
        (sc.wright_fisher(beta=0), 4, "a number is needed for alpha"),
        (sc.Model(0, "p^2(1-p)"), 4, "multiple zero"),
        (sc.two_loci(0, 0), 4, "for one locus"),
        (sc.wright_fisher(1e12, 0), 4, "would not fit in memory"),
        (NEUTRAL, 1, "must be from 2"),
        (NEUTRAL, limits.SPECTRUM_SAMPLE + 1, "to 2,000"),
        (NEUTRAL, {"A": 1}, "2 genomes or more"),
        (NEUTRAL, {"A": math.pi}, "the sample from A must be an integer"),
        (NEUTRAL, {"B": 4}, "no deme 'B'; the demes are A"),
        (NEUTRAL, [4], "must say which demes"),
    ],
)
def test_refusals(model, size, reason):
    with pytest.raises(sc.InputError, match=reason):
        sc.frequency_spectrum(model, size, demography=GROWTH)


def test_work_shows_progress_and_can_be_stopped(monkeypatch):
    class Interrupting:
        def __enter__(self):
            return self.advance

        def __exit__(self, *details):
            pass

        def advance(self, amount):
            raise KeyboardInterrupt

    monkeypatch.setattr(progress, "bar", lambda *arguments: Interrupting())
    with pytest.raises(KeyboardInterrupt):
        sc.frequency_spectrum(NEUTRAL, 10, demography=GROWTH)
