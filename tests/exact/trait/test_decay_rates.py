"""The decay rates of a trait, against those of the same loci in other models."""

import pytest
import sympy as sp

import symcum as sc
from tests.trait_cases import as_alleles

K1, K2, L = sp.symbols("K1 K2 L")


def rate(model, mode, order):
    return sc.eigenvalue_series(model, mode, order).coefficients


@pytest.mark.parametrize("beta", ["beta", "1/2", 0])
def test_one_locus_is_the_papers_model(beta):
    for mode in 1, 2, 4:
        paper = rate(sc.wright_fisher(beta=beta), mode, 6)
        assert rate(sc.linked_loci(1, beta=beta), f"K{mode}", 6) == paper


def test_two_loci_are_two_loci():
    assert rate(sc.linked_loci(2), "K1", 4) == rate(sc.two_loci(recombination=0), "p + q", 4)


@pytest.mark.parametrize("mode", [K1, K2])
def test_three_loci_are_four_alleles(mode):
    up, down = sp.Rational(2, 7), sp.Rational(1, 11)
    system, cumulants = as_alleles(3, "alpha", up, down)
    # Up to terms of lower degree in the frequencies, K2 is minus the square of K1.
    theirs = rate(system, mode.xreplace(cumulants), 3)
    model = sc.linked_loci(beta=up, beta_back=down)
    assert rate(model.subs(L=3), mode, 3) == theirs
    assert tuple(c.subs(L, 3) for c in rate(model, mode, 3)) == theirs


def test_a_rate_says_where_it_meets_another():
    """The raw moment of the power 3 decays at 6 beta, and K2 at 1 + 4 beta."""
    assert 1 - 2 * sc.beta in sc.eigenvalue_series(sc.linked_loci(), "K2", 2).nonzero
    assert rate(sc.linked_loci(beta=0), "K1", 3) == (0, 0, 0, 0)
    assert rate(sc.infinite_sites(), "K3", 0) == (3,)


@pytest.mark.parametrize(
    ("model", "mode", "order", "message"),
    [
        (sc.linked_loci(), 1, 2, "named by a statistic"),
        (sc.linked_loci(), "K4", 2, "not an eigenfunction"),
        (sc.linked_loci(1), "K2 - K1 + K1^2", 2, "names no mode"),
        (sc.linked_loci(beta=0), "K2", 2, "endlessly many modes"),
        (sc.infinite_sites(), "K2", 1, "Jordan block"),
        (sc.linked_loci(), "K1", 28, "can go to order 27"),
    ],
)
def test_refusals(model, mode, order, message):
    with pytest.raises(sc.InputError, match=message):
        rate(model, mode, order)
