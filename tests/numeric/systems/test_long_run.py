"""t = inf after a polymorphism that lasts too long for floats."""

import pytest

import symcum as sc


def test_opposed_selection_fixes_either_allele_evenly():
    """Its start is forgotten long before it ends, and the two alleles are alike."""
    system = sc.islands(2, [13, -13], 0, 0.5)
    found = sc.solve(system, "inf", of="p1", initial={"p1": 0.95, "p2": 0.1})
    assert found.means.item() == pytest.approx(0.5, abs=1e-6)
    assert found.error.item() < 1e-8


def test_overdominance_beside_another_locus():
    loci = [sc.Model("p(1-p)(33 - 64p)"), sc.wright_fisher(1, 1)]
    found = sc.solve(sc.subdivide(loci, 0), "inf", of="p_1 p_2", initial={"p_1": 0.01})
    first, second = (sc.solve(locus, "inf", initial=0.01).cumulants[0, 0] for locus in loci)
    assert abs(found.means.item() - first * second) <= found.error.item() + 1e-12 < 1e-8
