"""What a mean or a rate took not to be 0: all of it, and no more."""

import random
from itertools import product
from pathlib import Path

import pytest
import sympy as sp

import symcum as sc
from symcum.exact.series.pade_approximant import approximant

W, I = sc.wright_fisher, sc.islands
HAPLOTYPES = {"a": "p q + D", "b": "p - p q - D", "c": "q - p q - D"}
CYCLE = [[0, "a", 0], [0, 0, "b"], ["c", 0, 0]]
MAINLAND = I(2, [0, "alpha"], 0, [[0, 0], ["m", 0]], relative_size=["inf", 1])
GEOMETRIC = sc.System({"x": "1 - b x"}, covariance={("x", "x"): "v x^2"})


def condition(result):
    lines = [line[6:] for line in str(result).splitlines() if line.startswith("# for ")]
    assert len(lines) == bool(result.nonzero)
    return "".join(lines)


@pytest.mark.parametrize(
    ("model", "of", "expected"),
    [
        (I(2, 0, 0), "p1", "m > 0"),
        (I(2, 0), "p1", "beta > 0"),
        (I(2, 0), "(p1 - p2)^2", "beta + m > 0"),
        (I(2, 0, 0), "p1 + p2", ""),
        (I(3, 0, 0, relative_size=["n", 1, "k"]), "p1^2", "m > 0"),
        (I(3, 0, 0, CYCLE), "p1^2", "a*b + a*c + b*c > 0"),
        (I(2, 0, 0, "m(1-c)"), "p1^2", "m > 0, 1 - c > 0"),
        (I(2, 0, 0, "1 + k"), "p1", "1 + k != 0"),
        (I(2, 0, 0, "k^2"), "p1", "k != 0"),
        (sc.multilocus(2, 0, recombination=5, selfing="s"), "D12^2", ""),
        (W(0), "p(1-p)", ""),
        (W(0, beta_back="v"), "p^3", "beta + v > 0"),
        (sc.Model(0, "v p(1-p)"), "p^2", "v > 0"),
        (sc.two_loci(0, 0), "p q", ""),
        (sc.two_loci(0, recombination="R(1-c)"), "D^2", ""),
        (sc.two_loci(0).change_variables(HAPLOTYPES), "a", "beta > 0"),
        (GEOMETRIC, "x^2", "b > 0, 2*b - v != 0"),
        (sc.System({"x": 0, "y": "x(1-2y)"}, relative_size={"x": "inf"}), "y", "x > 0"),
        # The symmetric part alone would not show that x - y is conserved at c = 0.
        (sc.System({"x": "1-x-y + c(y-x)", "y": "1-x-y + c(x-y)"}, covariance={("x", "x"): 0}),
         "x", "c > 0"),
    ],
)  # fmt: skip
def test_of_a_mean(model, of, expected):
    assert condition(sc.expectation(model, of)) == expected


def test_of_a_ratio_whose_denominator_can_be_0():
    assert sc.expectation(sc.two_loci(0), "D^2").nonzero == ()
    assert sc.expectation(sc.two_loci(0), "D^2", over="p(1-p)q(1-q)").nonzero == (sc.beta,)


@pytest.mark.parametrize(
    ("model", "of", "expected"),
    [
        (sc.alleles(3), "p1", "beta > 0"),
        (W(beta=0, dominance="h"), "p", ""),
        (I(2, beta=0), "p1", "m > 0"),
        (MAINLAND, "p2", "m > 0"),
        (W("alpha", "u alpha"), "p", "alpha != 0, u != 0"),
        (W(0, "alpha^9"), "p", "alpha > 0"),
        (W(0, "u", beta_back="alpha"), "p", "u > 0"),
    ],
)
def test_of_a_series(model, of, expected):
    series = sc.expectation_series(model, of, 2)
    assert condition(series) == condition(approximant(series, 1, 0)) == expected


@pytest.mark.parametrize(
    ("model", "mode", "expected"),
    [
        (W(dominance="h", relative_size="n"), 2, ""),
        (W(), "k", ""),
        (sc.Model("alpha p(1-p) + b(1-2p)", "v p(1-p)"), 2, "b + v > 0"),
        (I(), "p1 + p2", "beta + m > 0"),
        (sc.two_loci(beta=0), "D", "R > 0, 2 - R != 0"),  # where p^2 and p^3 have its rate
    ],
)
def test_of_a_rate(model, mode, expected):
    found = condition(sc.eigenvalue_series(model, mode, 2))
    assert found.startswith(expected) if mode == "D" else found == expected


def test_a_rate_names_a_resonance_that_its_order_does_not_show():
    """(rate - 2)(rate - 5)(rate - c) = e^2, so at c = 2 the rate changes at first order."""
    drift = {"x": "e y - 2x", "y": "e z - 5y", "z": "x - c z"}
    loop = sc.System(drift, covariance={("x", "x"): 1})
    series = sc.eigenvalue_series(loop, "x", 1, parameter="e")
    assert (series.coefficients, condition(series)) == ((2, 0), "2 - c != 0")
    with pytest.raises(sc.InputError, match="Jordan"):
        sc.eigenvalue_series(loop.subs(c=2), "x", 1, parameter="e")


def test_a_heading_counts_the_resonances_that_it_has_no_room_for():
    series = sc.eigenvalue_series(sc.two_loci(), "D", 2)
    assert condition(series).count(" 0, ") == 6
    assert condition(series).endswith(f"and {len(series.nonzero) - 6} more that are in .nonzero")


def random_islands(draw):
    rates = [0, 0, 1, "a", "b", "c"]
    migration = [[draw.choice(rates) if i != j else 0 for j in range(3)] for i in range(3)]
    beta = [draw.choice([0, 0, 0, "a", "b"]) for _ in range(3)]
    return I(3, 0, beta, migration, relative_size=[1, draw.choice([2, "inf"]), 1])


def test_a_formula_fails_just_where_a_condition_does():
    """It is derived again with each set of rates put to 0, and the others to 1."""
    draw, held, failed = random.Random(1), 0, 0
    for _ in range(5):
        system = random_islands(draw)
        mean = sc.expectation(system, "p1 p2")
        for values in product([0, 1], repeat=len(system.parameters)):
            point = dict(zip(system.parameters, map(sp.S, values), strict=True))
            gap = mean.expr.xreplace(point) - sc.expectation(system.subs(point), "p1 p2").expr
            if all(f.xreplace(point) != 0 for f in mean.nonzero):
                assert sp.expand(gap) == 0
                held += 1
            else:
                failed += sp.expand(gap) != 0
    assert min(held, failed) > 3


@pytest.mark.parametrize("format", ["python", "c", "latex"])
def test_exports_say_it(format):
    assert "m > 0" in sc.export(sc.expectation(I(2, 0, 0), "p1"), format)


def test_it_is_saved(tmp_path):
    sc.save(sc.expectation(I(2, 0, 0), "p1"), tmp_path / "mean.json")
    assert sc.load(tmp_path / "mean.json").nonzero == (sp.Symbol("m"),)


def test_a_released_result_does_not_claim_to_have_none():
    saved = sc.load(Path(__file__).parents[2] / "storage/version1/expectation.json")
    assert saved.nonzero is None
    assert "saved without its conditions" in str(saved)


def test_the_value_of_a_rate_is_not_trusted_where_a_condition_fails():
    rate = sc.eigenvalue_series(I(), "p1 + p2", 1)
    with pytest.warns(sc.AccuracyWarning, match="beta"):
        values = sc.evaluate(rate, {"alpha": [0], "beta": [0, 1], "m": [0]})
    assert values.trusted["decay_rate"].ravel().tolist() == [False, True]
