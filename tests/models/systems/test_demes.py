"""Demes, against islands, the disequilibrium of admixture and a value found another way."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import symcum as sc
from symcum.models.systems.demes import mixture

ONE, PAIR = sc.wright_fisher(), sc.two_loci()


def test_demes_of_one_locus_are_islands():
    rates, sizes = [[0, 1, "a"], [2, 0, 0], ["b", 3, 0]], [1, "n", 2]
    demes = [sc.wright_fisher(s, relative_size=n) for s, n in zip("suv", sizes, strict=True)]
    for migration in "m", rates:
        renamed = sc.subdivide(demes, migration).change_variables(
            {f"p{i}": f"p_{i}" for i in "123"}
        )
        assert renamed == sc.islands(3, [*"suv"], migration=migration, relative_size=sizes)


def test_admixture_makes_disequilibrium():
    p_a, q_a, d_a, p_b, q_b, d_b, w, m = sp.symbols("p_A q_A D_A p_B q_B D_B w m")
    gap = (p_a - p_b) * (q_a - q_b)
    mixed = mixture(PAIR, {"A": w, "B": 1 - w})[sp.Symbol("D")]
    assert sp.expand(mixed - w * d_a - (1 - w) * d_b - w * (1 - w) * gap) == 0
    still = sc.two_loci(0, 0, 0, relative_size="inf")
    joined = sc.subdivide({"A": still, "B": still}, [[0, m], [0, 0]])
    assert sp.expand(joined.drift[2] - m * (d_b - d_a + gap)) == 0
    # A keeps the share w = exp(-m t) of its genomes.
    kept = np.exp(-0.5)
    solved = sc.solve(joined.subs(m=1), 0.5, of="D_A", initial={"p_B": 1, "q_B": 1})
    assert solved.means.item() == pytest.approx(kept * (1 - kept))


def test_a_value_found_another_way():
    demes = sc.subdivide([sc.multilocus(2, 0, "1/4", 1)] * 2, "1/2")
    assert str(sc.expectation(demes, "D12_1 D12_2").expr) == "12175/18811424"


def test_a_change_of_variables_does_not_change_what_migrates():
    changed = PAIR.change_variables({"a": "p + q^2", "b": "q", "c": "D - R p"})
    change = {
        f"{x}_{i}": value.format(i)
        for i in "12"
        for x, value in zip("abc", ["p_{0} + q_{0}^2", "q_{0}", "D_{0} - R p_{0}"], strict=True)
    }
    assert sc.subdivide([changed] * 2) == sc.subdivide([PAIR] * 2).change_variables(change)


def test_a_covariance_of_its_own_is_kept():
    system = sc.subdivide([sc.Model(0, "p^2(1-p)^2"), sc.wright_fisher(0, 0)], 0)
    own = {("p_1", "p_1"): "p_1^2(1-p_1)^2", ("p_2", "p_2"): "p_2(1-p_2)"}
    assert system == sc.System({"p_1": 0, "p_2": 0}, covariance=own)


def test_the_names_of_demes_place_the_rates():
    table = pd.DataFrame([[0, 5], [1, 0]], index=["B", "A"], columns=["B", "A"])
    expected = sc.subdivide({"A": ONE, "B": ONE}, [[0, 1], [5, 0]])
    assert sc.subdivide({"A": ONE, "B": ONE}, table) == expected
    assert sc.subdivide(pd.Series({"A": ONE, "B": ONE}), table) == expected
    by_variable = table.rename(index={"A": "p_1", "B": "p_2"}, columns={"A": "p_1", "B": "p_2"})
    assert sc.subdivide([ONE] * 2, by_variable) == sc.subdivide([ONE] * 2, [[0, 1], [5, 0]])
    with pytest.raises(sc.InputError, match="must be the demes' names"):
        sc.subdivide({"C": ONE, "D": ONE}, table)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((ONE,), "a list with a model"),
        (([],), "number of demes"),
        (([ONE, "p"],), "not a model"),
        (([ONE, PAIR],), "deme 2 has the variables p, q, D"),
        (([sc.islands(2), sc.alleles(3)],), "deme 2 has the pools"),
        (([PAIR] * 11,), "from 1 to 30, not 33"),
        (({"a b": ONE},), "cannot name a deme"),
        (({1: ONE, "1": ONE},), "cannot name a deme"),
        (([sc.Model("p_2 p"), ONE],), "p_2 would name two things"),
        (([ONE] * 2, [1, 2]), "2 rows of 2"),
        (([ONE] * 2, -1), "cannot be negative"),
        (([ONE] * 2, "p_1"), "is a constant"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.subdivide(*arguments)
