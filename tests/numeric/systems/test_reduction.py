"""Variables that never change, and those that a statistic does not depend on."""

import mpmath
import numpy as np
import pytest

import symcum as sc
from symcum import limits

ONE_WAY = [[0, 0], [2, 0]]


def island(alpha, mainland, migration=2):
    """The mean of Wright's density, which is a ratio of Kummer's functions."""
    a, b = 2 * migration * mainland, 2 * migration
    return float(mainland * mpmath.hyp1f1(a + 1, b + 1, 2 * alpha) / mpmath.hyp1f1(a, b, 2 * alpha))


@pytest.fixture(autouse=True)
def no_basis(monkeypatch):
    """What is left of each system here closes, or has one variable."""
    monkeypatch.setattr(limits, "SYSTEM_BASIS", 0)


@pytest.mark.parametrize(("alpha", "mainland"), [(1, 0.25), (-3000, 0.9), (40, 1e-9)])
def test_a_mainland_is_a_parameter(alpha, mainland):
    system = sc.islands(2, [0, alpha], 0, ONE_WAY, relative_size=["inf", 1])
    found = sc.solve(system, "inf", of=["p2", "p1 p2", "p1"], initial={"p1": mainland})
    mean = island(alpha, mainland)
    np.testing.assert_allclose(found.means[0], [mean, mainland * mean, mainland], atol=1e-10)


def test_so_is_a_variable_that_starts_at_rest():
    system = sc.islands(2, [0, 1], [5, 0], ONE_WAY, relative_size=["inf", 1])
    found = sc.solve(system, "inf", of="p2", initial={"p1": 0.5})
    assert found.means.item() == pytest.approx(island(1, 0.5), abs=1e-10)
    assert not sc.solve(sc.two_loci(1, 0, 1), [1, "inf"]).means.any()


def test_a_frequency_that_is_fixed_within_a_pool():
    drift = {"x": 0, "y": "y(1 - x - y)"}
    system = sc.System(drift, pools=[("x", "y")], relative_size="inf")
    found = sc.solve(system, [2, "inf"], of="y", initial={"x": 0.5, "y": 0.25})
    np.testing.assert_allclose(found.means[:, 0], [0.5 / (1 + np.exp(-1)), 0.5], atol=1e-10)


@pytest.mark.parametrize(("q", "alpha"), [(0, 500), (1, 300)])
def test_a_locus_that_is_fixed_leaves_one_locus(q, alpha):
    system = sc.two_loci(500, 0, 1, alpha_2=7, epistasis=-200)
    found = sc.solve(system, "inf", of="p", initial={"p": 0.001, "q": q})
    assert found.means.item() == pytest.approx(-np.expm1(-0.002 * alpha), abs=1e-10)


def test_a_statistic_needs_only_what_it_depends_on():
    system = sc.multilocus(3, [0, -2000, 0], 0.1, [1, 2])
    alone = sc.solve(sc.wright_fisher(-2000, 0.1), 1).cumulants[0, 1]
    assert sc.solve(system, 1, of="p2(1-p2)").means.item() == pytest.approx(alone, abs=1e-10)


def test_a_mainland_that_moves_in_another_epoch_is_no_parameter():
    still = sc.islands(2, [0, 1], 0, ONE_WAY, relative_size=["inf", 1])
    with pytest.raises(sc.ConvergenceError, match="fewer variables"):
        sc.solve([(1, sc.islands(2, 1, 0, 1)), (1, still)], 2, of="p2", initial={"p1": 0.25})


def test_two_mainlands_that_mix_have_no_single_limit():
    rates = [[0, 1, 0], [1, 0, 0], [2, 0, 0]]
    system = sc.islands(3, [0, 0, 1], 0, rates, relative_size=["inf", "inf", 1])
    with pytest.raises(sc.ConvergenceError, match="ask for a late finite time"):
        sc.solve(system, "inf", of="p3", initial={"p1": 0.5})
    assert not sc.eigenvalues(system, 3).values.any()
