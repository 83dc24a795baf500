"""Loci that come very near a zero, and later epochs that can tell how near."""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import betainc, betaln, expit, logit, roots_hermitenorm

import symcum as sc
from symcum import limits

INF = math.inf
W = sc.wright_fisher


def flow(drift):
    return sc.Model(drift, 0)


def logistic(selection, noise=0):
    """A model in which logit(p) is a Brownian motion with this drift and variance."""
    return sc.Model(f"p(1-p)({selection} + {noise} (1/2 - p))", f"{noise} p^2 (1-p)^2")


def assert_ends_at(truth, epochs, initial):
    solution = sc.solve(epochs, sum(duration for duration, _ in epochs), initial=initial)
    assert abs(solution.cumulants[0, 0] - truth) <= max(10 * solution.error[0, 0], 1e-13) < 1e-9


@settings(max_examples=15)
@given(
    st.sampled_from(["1", "(1-2p)", "(1-2p^2)", "(1-3p)(2-3p)", "p(1-p)", "(1-2p)^3"]),
    st.integers(-1000, 1000),
    st.sampled_from([1e-40, 0.2, 0.5, 0.9]),
)
@example("1", 46, 0.5)
@example("(1-2p)", 80, 0.2)
def test_a_flow_and_its_reverse_cancel(shape, strength, start):
    epochs = [(1, flow(f"{s} p(1-p) {shape}")) for s in (strength, -strength)]
    assert_ends_at(start, epochs, start)


def test_rounding_that_a_later_epoch_magnifies_is_refused():
    with pytest.raises(sc.ConvergenceError):
        sc.solve([(1, logistic(1e9)), (1, logistic(-1e9))], 2, initial=0.5)
    with pytest.raises(sc.ConvergenceError):  # exactly on the watershed, which floats cannot know
        sc.solve(
            [(1, logistic(3)), (1, logistic(-3)), (INF, flow("p(1-p)(2p-1)"))], INF, initial=0.5
        )


@pytest.mark.parametrize("steps", [[(50, 0), (-3, 1)], [(-20, 1), (45, 0), (0, 1)]])
def test_excursions_in_the_logit_return(steps):
    epochs = [(1, logistic(*step)) for step in steps]
    epochs.append((1, logistic(-sum(selection for selection, _ in steps))))
    nodes, weights = roots_hermitenorm(400)
    p = expit(logit(0.3) + nodes * math.sqrt(sum(noise for _, noise in steps)))
    assert_ends_at(p @ weights / weights.sum(), epochs, 0.3)


@pytest.mark.parametrize(
    ("truth", "epochs", "initial"),
    [
        (0.5, [(400 * math.log(10), logistic(1))], "1e-400"),
        (0.5, [(1e-30, flow("1-p")), (30 * math.log(10), logistic(1))], 0),
        (1, [(INF, flow("p(1-p)(2p-1)"))], Fraction(1, 2) + Fraction(1, 10**30)),
        (1, [(30, sc.Model("9p(1-p)(2p-1)", "p(1-p)(2p-1)^2"))], "1/2 + 1e-20"),
        (
            0,
            [(1, flow("800p(1-p)(1-2p)")), (INF, sc.Model("9p(1-p)(2p-1)", "p(1-p)(2p-1)^2"))],
            0.2,
        ),
        (1, [(INF, sc.Model("p(1-p)", "p^2 (1-p)^2"))], W(0, 0.01)),
        (1, [(INF, logistic(1))], W(0, 1e-300)),
        (1, [(1, logistic(0, 1)), (INF, logistic(1, 1))], W(0, 0.01)),
        (1, [(1, W(0, 1e-13)), (INF, logistic(1))], 0),
        (1, [(1, W(0, 0.1)), (INF, logistic(1, 1))], 0),
        (1, [(1, W(1, 10)), (1, logistic(46))], 0.5),
        (1, [(20, logistic(-5, 1)), (INF, flow("p^2 (1-p)"))], 0.5),
        (0.5, [(1, logistic(-5, 1)), (INF, logistic(1))], {0: 0.5, 0.5: 0.5}),
    ],
)
def test_near_a_zero_is_not_on_it(truth, epochs, initial):
    assert_ends_at(truth, epochs, initial)


def neutral_mean(function, beta, front):
    """Of a function of y = logit(p), which changes near `front`, under Wright's neutral density."""

    def integrand(y):
        density = -2 * beta * (np.logaddexp(0, y) + np.logaddexp(0, -y)) - betaln(
            2 * beta, 2 * beta
        )
        return function(y) * math.exp(density)

    cuts = sorted({-25 / beta, front - 40, front, front + 40, -40, 0, 40, 25 / beta})
    return sum(quad(integrand, *cuts[i : i + 2], epsabs=1e-14)[0] for i in range(len(cuts) - 1))


@pytest.mark.parametrize(("selection", "beta"), [(1, 0.1), (100, 0.01), (1000, 0.001)])
def test_selection_draws_out_the_tail_of_an_equilibrium(selection, beta):
    truth = neutral_mean(lambda y: expit(y + selection), beta, -selection)
    assert_ends_at(truth, [(1, logistic(selection))], W(0, beta))


def test_the_tail_of_an_equilibrium_has_its_probability_of_fixation():
    # The scale density is (p/q)^-0.9, whose integral is an incomplete beta function.
    def probability(y):
        return betainc(0.1, 1.9, expit(y))

    model = sc.Model("0.45 p(1-p)", "p^2 (1-p)^2")
    assert_ends_at(neutral_mean(probability, 0.01, -200), [(INF, model)], W(0, 0.01))


@pytest.mark.parametrize(
    ("truth", "epochs", "initial"),
    [
        (2e-9, [(1, W(0, 1e-13)), (1, logistic(10_000))], 0),  # 2 beta of the loci to a unit of y
        (1, [(1e-40, W(0, 0)), (1, logistic(200))], 1e-30),
        (1, [(1e-40, W(0, 0)), (INF, logistic(1))], 1e-30),
        (1, [(1e-40, W(0, 0)), (INF, flow("p(1-p)(2p-1)"))], "1/2 + 1e-15"),
        (1, [(1e-40, logistic(0, 1)), (INF, flow("p(1-p)(2p-1)"))], "1/2 + 1e-15"),
        (1, [(30, sc.Model("9p(1-p)(2p-1)", "p(1-p)((2p-1)^2 + 1e-40)"))], "1/2 + 1e-15"),
        (1, [(1, logistic(-800)), (1, logistic(0, 1)), (1, logistic(900))], 0.5),
    ],
)
def test_what_polynomials_and_grids_cannot_see_is_right_or_refused(
    truth, epochs, initial, monkeypatch
):
    monkeypatch.setattr(limits, "BASIS", 300)
    with suppress(sc.ConvergenceError):
        assert_ends_at(truth, epochs, initial)


@pytest.mark.parametrize(
    ("epochs", "initial"),
    [
        ([(1, logistic(200))], 1e-30),
        ([(INF, flow("p(1-p)(2p-1)"))], "1/2 + 1e-15"),
    ],
)
def test_the_same_sweeps_are_answered_where_no_epoch_hides_the_loci(epochs, initial, monkeypatch):
    monkeypatch.setattr(limits, "BASIS", 300)
    assert_ends_at(1, epochs, initial)
