"""The accuracy of `solve` across its range, against other methods and closed forms."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.special import expit, logit, roots_hermitenorm

import symcum as sc
from benchmarks import oracle
from symcum.numeric.one_locus.diffusion import Diffusion

MUTATION = st.sampled_from([0, 1e-12, 1e-9, 1e-4, 0.05, 2, 1000])
STARTS = st.sampled_from([0, 1e-6, 0.25, 0.5, 1])


def assert_honest(solution, truth):
    wrong = abs(solution.cumulants - truth)
    assert solution.error.max() < 1e-10
    assert (wrong <= np.maximum(10 * solution.error, 1e-13)).all()


@settings(max_examples=8)
@given(
    st.integers(-4, 4), MUTATION, MUTATION, st.sampled_from([0, 0.5, 2]), STARTS, st.integers(-3, 9)
)
def test_the_error_is_honest(alpha, beta, back, dominance, start, power):
    model = sc.wright_fisher(alpha, beta + 1e-13, beta_back=back + 1e-13, dominance=dominance)
    solution = sc.solve(model, [10.0**power], initial=start, cumulants=4)
    assert_honest(solution, oracle.cumulants(model, [10.0**power], start, 52))


@given(st.integers(-300, 300), MUTATION, STARTS, st.sampled_from([1e-3, 0.1, 30, 1e9, math.inf]))
def test_the_two_alleles_are_alike(alpha, beta, start, time):
    one = sc.solve(sc.wright_fisher(alpha, beta), time, initial=start, cumulants=4)
    other = sc.solve(sc.wright_fisher(-alpha, beta), time, initial=1 - start, cumulants=4)
    assert_allclose(one.cumulants, [1, 0, 0, 0] + other.cumulants * [-1, 1, -1, 1], 0, 1e-11)


def wright(alpha, beta):
    """k1 and k2 under Wright's density, by Kummer's function."""
    with mpmath.workdps(40):
        a, x = 2 * mpmath.mpf(beta), 2 * alpha
        total, first, second = (
            mpmath.beta(a + i, a + j) * mpmath.hyp1f1(a + i, 2 * a + i + j, x, maxterms=10**6)
            for i, j in [(0, 0), (1, 0), (1, 1)]
        )
        return [float(first / total), float(second / total)]


@given(st.integers(-300, 300), MUTATION.filter(bool), STARTS)
def test_long_times_reach_wrights_density(alpha, beta, start):
    solution = sc.solve(sc.wright_fisher(alpha, beta), [1e15, math.inf], initial=start)
    assert_honest(solution, wright(alpha, beta))


@pytest.mark.parametrize(("alpha", "beta"), [(10_000, 1000), (-10_000, 1e-3)])
def test_the_strongest_selection_reaches_wrights_density(alpha, beta):
    solution = sc.solve(sc.wright_fisher(alpha, beta), [0.05, math.inf], initial=0.5)
    assert_honest(solution, wright(alpha, beta))


def test_the_strongest_selection_fixes_a_rare_allele():
    solution = sc.solve(sc.wright_fisher(10_000, 0), [0.01, math.inf], initial=1e-4)
    assert_honest(solution, [1 - math.exp(-2), 0])


def test_the_strongest_selection_in_mid_sweep_by_two_methods(monkeypatch):
    model, times = sc.wright_fisher(10_000, 0.01), np.linspace(0, 0.003, 400)
    polynomials = sc.solve(model, times)
    monkeypatch.setattr(Diffusion, "regular", False)  # so that the grid is used
    assert_allclose(polynomials.cumulants[::57], sc.solve(model, times[::57]).cumulants, 0, 1e-11)


@pytest.mark.parametrize(("alpha", "beta"), [(5, 1e-18), (1000, 1e-18), (5, 1e-300)])
def test_the_rarest_mutation_follows_the_substitution_rates(alpha, beta):
    up = 2 * alpha * beta / -math.expm1(-2 * alpha)
    rate = 2 * alpha * beta / math.tanh(alpha)
    solution = sc.solve(sc.wright_fisher(alpha, beta), [1 / rate, math.inf])
    assert_honest(solution, [[up / rate * (1 - 1 / math.e), 0], [up / rate, 0]])


@pytest.mark.parametrize(
    ("drift", "start", "time"),
    [
        ("25 p(1-p)(1-2p)", 0.4, 1e5),  # held inside, and slowly lost or fixed
        ("25 p(1-p)(2p-1) + (1-p)/10 - p/5", 0, 1e5),  # two wells
        ("20 p(1-p)(3p-2) + (1-p)/10 - p/10000", 1, 1e6),  # waits at the end with less mutation
    ],
)
def test_metastable_states(drift, start, time):
    solution = sc.solve(sc.Model(drift), time, initial=start, cumulants=4)
    assert_honest(solution, oracle.cumulants(sc.Model(drift), [time], start, 72))


def test_two_deep_wells_share_the_loci_at_last():
    model = sc.Model("10000 p(1-p)(2p-1) + (1-2p)/10")
    solution = sc.solve(model, math.inf, cumulants=1)
    assert_honest(solution, 0.5)


def test_a_deep_well_holds_its_loci_for_as_long_as_it_should():
    model = sc.Model("200 p(1-p)(2p-1) + (1-2p)/10")
    rate = sc.eigenvalues(model, 1).values[0]  # about 1e-43, by another method
    early, late = sc.solve(model, [100, 1 / rate]).cumulants[:, 0]
    assert late == pytest.approx(0.5 + (early - 0.5) / math.e, abs=1e-11)


def test_high_cumulants_and_samples_with_another_variance():
    model = sc.Model("3 p^3 (1-p) + (1-p)/7", "p(1-p)(1+p)")
    solution = sc.solve(model, 0.3, initial=0.5, cumulants=25, sample_size=30)
    assert (
        abs(solution.cumulants - oracle.cumulants(model, [0.3], 0.5, 60, 25)) < solution.error
    ).all()
    expected = oracle.sample_probabilities(model, [0.3], 0.5, 60, 30)
    assert_allclose(solution.sample_probabilities, expected, rtol=0, atol=1e-13)


def test_without_variance_the_frequency_is_logistic():
    times = np.array([0, 0.001, 0.0023, 1, math.inf])
    p = expit(logit(1e-10) + 10_000 * times)
    solution = sc.solve(sc.Model("10000 p(1-p)", 0), times, initial=1e-10)
    assert_honest(solution, np.c_[p, p * (1 - p)])


def test_without_variance_each_locus_keeps_to_its_side_of_a_watershed():
    model, starts = sc.Model("9 p(1-p)(2p^2-1) + (1-p)/10", 0), [0, 0.5, 0.9, 1]
    ode = solve_ivp(
        lambda _, p: 9 * p * (1 - p) * (2 * p**2 - 1) + (1 - p) / 10,
        (0, 20), starts, "DOP853", [0.3, 20], rtol=1e-13, atol=1e-15,
    )  # fmt: skip
    solution = sc.solve(model, [0.3, math.inf], initial=dict.fromkeys(starts, 0.25))
    assert_allclose(solution.cumulants[:, 0], ode.y.mean(axis=0), rtol=0, atol=1e-11)


def fluctuating(selection):
    """A model in which logit(p) is a Brownian motion with the given drift."""
    return sc.Model(f"p(1-p)({selection} + 1/2 - p)", "p^2 (1-p)^2")


def logit_normal(mean, variance):
    nodes, weights = roots_hermitenorm(8000)
    p = expit(mean + math.sqrt(variance) * nodes)
    return np.array([p, p * (1 - p)]) @ weights / weights.sum()


@pytest.mark.parametrize(("selection", "start"), [(0, 0.3), (0.1, 0.9), (2, 1e-18)])
def test_fluctuating_selection(selection, start):
    solution = sc.solve(fluctuating(selection), [1, 20, 100, math.inf], initial=start)
    expected = [logit_normal(logit(start) + selection * t, t) for t in (1, 20, 100)]
    assert_honest(solution, [*expected, [1 if selection else 0.5, 0]])


def test_fluctuating_selection_brings_an_allele_back_from_any_depth():
    solution = sc.solve([(10, fluctuating(-5)), (10, fluctuating(5))], 20, initial=0.3)
    assert_honest(solution, logit_normal(logit(0.3), 20))


@pytest.mark.parametrize(
    ("drift", "start", "end"),
    [
        ("0", 0.2, [0.2, 0.1]),  # p is a martingale, and ends at 0 or 1/2
        ("0", 0.5, [0.5, 0.25]),
        ("(1-p)/5", 0.2, [1, 0]),  # carried through the zero
        ("1-2p", 0, [0.5, 0.25]),
    ],
)
def test_a_variance_that_is_zero_in_the_middle(drift, start, end):
    model = sc.Model(drift, "p(1-p)(1-2p)^2")
    assert_honest(sc.solve(model, [1000, math.inf], initial=start), end)
