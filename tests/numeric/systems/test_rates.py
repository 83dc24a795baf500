"""The decay rates of systems."""

import pickle
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import symcum as sc


def sums(*models, count):
    """The rates of independent loci are the sums of their own."""
    own = ([0, *sc.eigenvalues(model, count).values] for model in models)
    return sorted(map(sum, product(*own)))[1 : count + 1]


@pytest.mark.parametrize(
    ("alphas", "beta"), [((3, 3), 0.1), ((8, 0), 0.5), ((2, -1), 0), ((2, -1), 1e-40), ((0, 0), 2)]
)
def test_islands_without_migration(alphas, beta):
    found = sc.eigenvalues(sc.islands(2, alphas, beta, 0), 7)
    expected = sums(*(sc.wright_fisher(alpha, beta) for alpha in alphas), count=7)
    assert found.values.dtype == float
    assert (abs(found.values - expected) <= found.error + 1e-11 * found.values).all()
    assert (found.error <= 1e-8 * found.values).all()


def test_a_tiny_rate_that_low_degrees_turn_into_growth_is_not_missed():
    loci = [sc.wright_fisher(-35.6, 0.1, dominance=2), sc.wright_fisher(0, 1e-12)]
    found = sc.eigenvalues(sc.subdivide(loci, 0), 3, tolerance=0.1)
    assert (abs(found.values - sums(*loci, count=3)) <= found.error).all()


def test_hill_and_robertsons_cubic():
    found = sc.eigenvalues(sc.two_loci(0, 0), 14, parameters={"R": [0.5, 1e9]}).values
    for R, rates in zip([0.5, 1e9], found, strict=True):
        slowest = min(np.linalg.eigvals([[3 + 2 * R, -1, -1], [-4, 5 + R, 0], [0, -1, 2]]))
        assert rates[:3].tolist() == [0, 0, 0]
        assert abs(rates - slowest).min() < 1e-6


def test_two_loci_against_the_exact_series():
    system = sc.two_loci("alpha", "1/10", 1, alpha_2="2 alpha", beta_2="1/7")
    exact = sc.eigenvalue_series(system, "p", 6).expr.subs("alpha", 0.05)
    found = sc.eigenvalues(system, 1, parameters={"alpha": 0.05}, tolerance=1e-10)
    assert found.values.item() == pytest.approx(float(exact), rel=1e-9)


def test_three_loci_have_the_rates_of_each():
    found = sc.eigenvalues(sc.multilocus(3, [2, 0, 0], [0.1, 0.11, 0.12], 1), 3)
    assert_allclose(found.values, [0.22, 0.24, *sums(sc.wright_fisher(2, 0.1), count=1)], rtol=1e-8)


@pytest.mark.parametrize("alpha", [0, 1e-12])
def test_migration_in_a_ring_gives_complex_rates(alpha):
    ring = sc.islands(3, alpha, 1, np.roll(np.eye(3), 1, axis=1))
    turning = 0.75**0.5 * 1j
    assert_allclose(sc.eigenvalues(ring, 3).values, [2, 3.5 - turning, 3.5 + turning], rtol=1e-8)
    assert sc.eigenvalues(ring, 1).values.dtype == float


def test_a_mainland_is_a_parameter():
    system = sc.islands(2, [0, 400], 0, [[0, 0], [2, 0]], relative_size=["inf", 1])
    alone = sc.eigenvalues(sc.wright_fisher(400, 0.5, beta_back=1.5), 3).values
    assert_allclose(sc.eigenvalues(system, 3, parameters={"p1": 0.25}).values, alone, rtol=1e-10)
    with pytest.raises(sc.InputError, match="a number is needed for p1"):
        sc.eigenvalues(system, 3)


@pytest.mark.parametrize("given", [{"digits": 20}, {"truncation": 5}, {"basis": "moments"}])
def test_the_arguments_of_one_locus_are_refused(given):
    with pytest.raises(sc.InputError, match="for one locus"):
        sc.eigenvalues(sc.islands(2, 0, 1, 1), 2, **given)


def test_the_result_is_saved_and_drawn(tmp_path):
    ring = sc.islands(3, 0, 1, [[0, "m", 0], [0, 0, "m"], ["m", 0, 0]])
    found = sc.eigenvalues(ring, 2, parameters={"m": [0.5, 1]}, tolerance=1e-3)
    sc.save(found, tmp_path / "rates.json")
    assert sc.load(tmp_path / "rates.json") == pickle.loads(pickle.dumps(found)) == found
    assert "drift of p3" in str(found)
    assert len(sc.plot(found).lines) == 3
