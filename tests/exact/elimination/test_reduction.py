"""The slow variables, the reduced model, the refusals and the formats."""

import json
import pickle

import numpy as np
import pytest
import sympy as sp

import symcum as sc
from symcum import limits

p, q, p1, p2, p3, p4, z, z1, z2 = sp.symbols("p q p1 p2 p3 p4 z z1 z2")
PAIRS = [[0, "m", "w", 0], ["m", 0, 0, 0], ["w", 0, 0, "3m"], [0, 0, "m", 0]]
EQUAL_PAIRS = [*PAIRS[:2], ["w", 0, 0, "m"], PAIRS[3]]


def signed(drift):
    return sc.System(drift, covariance={("x", "x"): 1})


def test_groups_of_islands_get_a_mean_each():
    reduction = sc.eliminate(sc.islands(4, migration=PAIRS), "m")
    assert reduction.slow == {z1: (p1 + p2) / 2, z2: (p3 + 3 * p4) / 4}
    assert reduction.reduced.relative_size == (2, sp.Rational(8, 5))


def test_an_island_that_only_receives_rests_at_a_mixture():
    reduction = sc.eliminate(sc.islands(3, migration=[[0, "m", "2m"], [0] * 3, [0] * 3]), "m")
    assert reduction.slow == {p2: p2, p3: p3}
    assert reduction.mean("p1").expr == (p2 + 2 * p3) / 3
    assert reduction.reduced.pools == ((p2,), (p3,))


def test_alleles_that_mutate_fast_into_each_other_are_one_allele():
    rates = [[0, "u", 0], ["2u", 0, 0], ["beta", 0, 0]]
    reduction = sc.eliminate(sc.alleles(3, [3, 0, 0], rates), "u")
    assert reduction.slow == {p: p1 + p2}
    assert reduction.reduced == sc.wright_fisher(2, beta_back=0)


def test_a_locus_that_recombines_fast_gets_a_pool_of_its_own():
    reduced = sc.eliminate(sc.multilocus(3, recombination=["R", "r"]), "R").reduced
    assert ([*map(len, reduced.pools)], reduced.relative_size) == ([1, 3], (1, 1))
    assert sp.expand(reduced.pools[1][0] - p2 * p3) == sp.Symbol("D23")


def test_a_slow_variable_that_is_no_frequency_keeps_its_range():
    reduced = sc.eliminate(sc.islands(alpha=0, beta=1), "m", slow={"z": "p1 + p2"}).reduced
    assert (reduced.variables, reduced.pools, reduced.relative_size) == ((z,), ((z / 2,),), (2,))
    assert sc.solve(reduced, "inf", of="z").means.item() == pytest.approx(1)


def test_variables_of_any_range_are_served():
    reduction = sc.eliminate(signed({"x": "k(y^2 - x)", "y": "x - y"}), "k", 1)
    assert sp.expand(reduction.mean("x").expr - p**2 + 2 * p * (p**2 - p) / reduction.fast) == 0


def test_a_subdivided_population_gets_its_fixation_from_the_calls_for_one_locus():
    whole = sc.subdivide([sc.wright_fisher(1, 0, dominance=0.2)] * 2)
    reduced = sc.eliminate(whole, "m", 1).reduced.subs(m=50)
    start = {"p_1": 0.3, "p_2": 0.3}
    expected = sc.solve(whole.subs(m=50), "inf", of="p_1", initial=start).means.item()
    assert sc.fixation(reduced, 0.3).probability == pytest.approx(expected, abs=2e-5)


def test_a_reduced_system_that_keeps_its_pools_is_simulated():
    reduced = sc.eliminate(sc.subdivide([sc.two_loci(1, 0.5, 1)] * 2), "m").reduced
    plan = {"of": ["p", "D^2"], "population_size": 30, "replicates": 20, "seed": 1}
    expected = sc.simulate(sc.two_loci(1, 0.5, 1, relative_size=2), 1, **plan)
    assert sc.simulate(reduced, 1, **plan) == expected


def test_a_reduced_system_with_no_sampling_form_is_solved_within_its_pools(tmp_path):
    whole = sc.subdivide([sc.two_loci(0, 0.5, 1)] * 2)
    reduction = sc.eliminate(whole, "m", 1)
    sc.save(reduction.reduced, tmp_path / "a.json")
    reduced = sc.load(tmp_path / "a.json").subs(m=300)
    value = reduction.mean("D_1^2").expr.subs("m", 300)
    expected = float(sc.expectation(whole.subs(m=300), "D_1^2").expr)
    assert sc.solve(reduced, "inf", of=value).means.item() == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("model", "fast", "call"),
    [
        (sc.islands(2, 1, 0), "m", lambda model: sc.fixation(model, 0.5)),
        (sc.islands(2, 1, 1), "m", lambda model: sc.solve(model, 1)),
        (sc.islands(2, 0, 1), "m", lambda model: sc.expectation(model, "p^2")),
        (sc.two_loci(0, 9, epistasis=1), "R", lambda model: sc.solve(model, 1)),
        (sc.islands(4, 0, 1, EQUAL_PAIRS).subs(w=0), "m", lambda model: sc.solve(model, 1)),
        (sc.islands(4, 0, 1, EQUAL_PAIRS).subs(w=1), "m", lambda x: sc.expectation(x, "z1^2")),
    ],
)
def test_a_correction_that_makes_a_variance_negative_is_refused(model, fast, call):
    reduced = sc.eliminate(model, fast, 1).reduced
    call(reduced.subs({fast: 20}))
    with pytest.raises(sc.InputError, match="fast rate is too small"):
        call(reduced.subs({fast: 0.05}))


@pytest.mark.parametrize(
    ("model", "fast", "more", "message"),
    [
        (sc.two_loci(), "r", {}, "no parameter 'r'"),
        (sc.two_loci(), "alpha", {}, "alpha is not a fast rate.*never close"),
        (sc.wright_fisher(), "beta", {}, "conserves nothing"),
        (sc.islands(relative_size="n"), "n", {}, "not a fast rate: it is in the covariance"),
        (sc.islands(migration="m^2"), "m", {}, "not a fast rate.*power"),
        (sc.islands(migration="m/(1+m)"), "m", {}, "not a fast rate.*denominator"),
        (sc.islands(migration="m(a-b)"), "m", {}, "may not decay for all positive a, b"),
        (sc.islands(migration="m(a-b)^2"), "m", {}, "may not decay"),
        (signed({"x": "k x", "y": "x"}), "k", {}, "does not decay"),
        (signed({"x": "k a x", "y": "x"}), "k", {}, "not decay"),
        (signed({"x": "k y", "y": "-k x", "z": "x"}), "k", {}, "does not decay"),
        (signed({"x": "k y", "y": "x"}), "k", {}, "does not decay"),
        (
            signed({"x": "k(a y - x)", "y": "k(z - y)", "z": "-k(x + z)", "w": "x"}),
            "k",
            {},
            "decay",
        ),
        (sc.islands(), "m", {"slow": {"z": "p1"}}, "z = p1 is not conserved"),
        (sc.two_loci(), "R", {"slow": {"z": "p"}}, "too few.*also conserves q"),
        (sc.two_loci(), "R", {"slow": {"x": "p", "y": "2p"}}, "y is a constant, or a function"),
        (sc.two_loci(), "R", {"slow": {"x": "p^2", "y": "q"}}, "do not determine"),
        (sc.two_loci(), "R", {"slow": {"x": "R p", "y": "q"}}, "holds R"),
        (sc.two_loci(), "R", {"slow": {"beta": "p", "y": "q"}}, "beta is a parameter"),
        (sc.two_loci(), "R", {"slow": ["p", "q"]}, "slow maps new names"),
        (sc.two_loci(), "R", {"order": limits.ELIMINATION_ORDER + 1}, "order must be from 0"),
    ],
)
def test_what_cannot_be_eliminated_is_refused(model, fast, more, message):
    with pytest.raises(sc.InputError, match=message):
        sc.eliminate(model, fast, **more)


def test_too_many_terms_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "ELIMINATION_TERMS", 500)
    sc.eliminate(sc.two_loci(), "R", 2)
    with pytest.raises(sc.InputError, match="more than 500 terms"):
        sc.eliminate(sc.two_loci(), "R", 6)


def test_it_typesets_saves_and_pickles(tmp_path, pdflatex):
    reduction = sc.eliminate(sc.islands(2, ["a", "b"], relative_size=[1, "n"]), "m", 2)
    for result in reduction, reduction.mean("(p1 - p2)^2"):
        sc.save(result, tmp_path / "a.json")
        assert sc.load(tmp_path / "a.json") == result == pickle.loads(pickle.dumps(result))
        pdflatex(sc.latex(result, standalone=True))
    sc.save(reduction, tmp_path / "a.json")
    assert sc.load(tmp_path / "a.json").mean("p1") == reduction.mean("p1")


@pytest.mark.parametrize(
    ("field", "value"), [("order", 3), ("slow", []), ("terms", [[], [[[1], 1]]])]
)
def test_a_damaged_file_is_refused(field, value, tmp_path):
    document = json.loads(sc.export(sc.eliminate(sc.two_loci(), "R", 1), "json"))
    (tmp_path / "a.json").write_text(json.dumps(document | {field: value}))
    with pytest.raises(sc.InputError):
        sc.load(tmp_path / "a.json")


def test_a_mean_lambdifies_and_is_doubted_where_the_rate_is_small():
    mean = sc.eliminate(sc.two_loci(alpha=0, beta=0), "R", 2).mean("D^2")
    at = {"p": [0.5], "q": [0.5], "R": [1, 100]}
    assert sc.lambdify(mean)(p=0.5, q=0.5, R=1e6) == pytest.approx(1 / 32e6, rel=1e-5)
    with pytest.warns(sc.AccuracyWarning, match="R = 1"):
        (trusted,) = sc.evaluate(mean, at).trusted.values()
    assert np.ravel(trusted).tolist() == [False, True]
    with pytest.raises(sc.InputError, match="R = -1 is impossible"):
        sc.evaluate(mean, at | {"R": [-1]})
