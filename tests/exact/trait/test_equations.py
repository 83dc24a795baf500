"""The equations of motion of a trait's statistics."""

import pytest
import sympy as sp

import symcum as sc

K1, K2, K3, K4, U, z1, z2 = sp.symbols("K1:5 U z1 z2")


def test_the_first_equations_follow_itos_rule():
    model = sc.infinite_sites(effects="any")
    found = sc.moment_equations(model, ["K1", "K1 K2"], close=False)
    product = K2 * model.drift(1) + K1 * model.drift(2) + K3
    assert [*map(sp.expand, found.rhs)] == [model.velocity, sp.expand(product)]
    assert sc.lambdify(found)(alpha=2, U=1, z1=3, z2=10, K1=0, K2=1, K3=1).tolist() == [5, 6]


def test_without_selection_they_close():
    found = sc.moment_equations(sc.infinite_sites(0), "K4")
    assert found.statistics == (K4, K2, K2**2)
    assert found.matrix.tolist() == [[7, 0, 6], [0, 1, 0], [-1, -2 * U, 0]]
    assert [*found.source] == [U, U, 0]


@pytest.mark.parametrize(
    "model", [sc.linked_loci(9, 0, "1/3", beta_back=2), sc.infinite_sites(0, 2, {1: 0.3, -2: 0.7})]
)
def test_their_fixed_point_is_the_long_run_mean(model):
    """The equations come from the cumulants, and the means from the raw moments."""
    found = sc.moment_equations(model, "K7")
    assert found.matrix.LUsolve(found.source)[0] == sc.expectation(model, "K7").expr


def test_refusals():
    with pytest.raises(sc.InputError, match=r"never close.*close=False"):
        sc.moment_equations(sc.linked_loci(), "K1")
    with pytest.raises(sc.InputError, match="to 16"):
        sc.moment_equations(sc.linked_loci(alpha=0), "K17")
