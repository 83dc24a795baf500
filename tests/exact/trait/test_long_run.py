"""The long-run means of a trait, against other models and against known results."""

import json
from pathlib import Path

import pytest
import sympy as sp

import symcum as sc
from symcum import progress
from tests.trait_cases import as_alleles

REFERENCE = json.loads((Path(__file__).parents[2] / "reference-trait.json").read_text())
K1, K2, K3, L, U, v, z1, z2, z3, z5 = sp.symbols("K1:4 L U v z1:4 z5")
R = sp.Rational


def mean(model, of, order, **options):
    return sc.expectation_series(model, of, order, **options).coefficients


def same(ours, theirs, rule=()):
    pairs = zip(ours, theirs, strict=True)
    return not any(sp.cancel(sp.S(a).xreplace(dict(rule)) - b) for a, b in pairs)


@pytest.mark.parametrize("case", REFERENCE["linked_loci"])
@pytest.mark.parametrize("symbolic", [(), ("L",), ("L", "beta")])
def test_the_reference_values_of_linked_loci(case, symbolic):
    values = {"L": case["loci"], "beta": case["beta"]}
    back = R(case["beta_back"]) / R(case["beta"]) * sc.beta
    model = sc.linked_loci(beta_back=back).subs({k: values[k] for k in values.keys() - symbolic})
    rule = {sp.Symbol(name): R(values[name]) for name in symbolic}
    for of, expected in case["means"].items():
        found = mean(model, of, len(expected) - 1)
        assert [c.xreplace(rule) for c in found] == [*map(R, expected)]


@pytest.mark.parametrize("case", REFERENCE["infinite_sites"])
def test_the_reference_values_of_infinite_sites(case):
    model = sc.infinite_sites(mutation=case["mutation"], effects=case["effects"])
    assert mean(model, "K2", len(case["K2"]) - 1) == tuple(map(R, case["K2"]))


def test_one_locus_is_the_papers_model():
    assert mean(sc.linked_loci(1), "K1", 9) == mean(sc.wright_fisher(), "p", 9)
    given = {"beta": "1/3", "beta_back": 2, "relative_size": 3}
    paper = mean(sc.wright_fisher(**given), "p(1-p)(1-2p)", 40)
    assert mean(sc.linked_loci(1, **given), "K3", 40) == paper


def test_two_loci_are_two_loci():
    pair = sc.two_loci(recombination=0)
    ratio = mean(pair, "p(1-p) + q(1-q) + 2D", 4, over="p + q")
    assert same(mean(sc.linked_loci(2), "K2", 4, over="K1"), ratio)


@pytest.mark.parametrize(
    ("alpha", "beta", "back", "size", "parameter"),
    [
        ("alpha", R(1, 3), R(1, 5), 2, "alpha"),
        ("alpha", R(1, 3), 0, "n", "alpha"),
        ("alpha", 0, 0, 1, "alpha"),  # the variables stand for the start
        ("alpha^2 - alpha", 1 + sc.alpha, 1 + sc.alpha, "1/(2 + alpha)", "alpha"),
        ("alpha^2", 1, 1, "1/alpha", "alpha"),
        ("3*beta", sc.beta, 2 * sc.beta, 1, "beta"),  # mutation itself is weak
        ("beta", sc.beta**2, sc.beta**2, 1, "beta"),
    ],
)
def test_three_loci_are_four_alleles(alpha, beta, back, size, parameter):
    system, cumulants = as_alleles(3, alpha, beta, back, size)
    of, order = K1 + sp.Symbol(parameter) * K2 + K1**2, 3 if beta else 2
    theirs = mean(system, of.xreplace(cumulants), order, parameter=parameter)
    for loci in 3, L:
        model = sc.linked_loci(loci, alpha, beta, beta_back=back, relative_size=size)
        ours = [c.xreplace({L: 3}) for c in mean(model, of, order, parameter=parameter)]
        assert same(ours, theirs, cumulants)


def test_the_degree_in_the_number_of_loci_and_the_sum_over_pairs():
    series = mean(sc.linked_loci(beta="1/3"), "K1", 11)
    assert [sp.degree(series[n] / L, L) for n in range(1, 12, 2)] == [0, 1, 2, 3, 4, 5]
    alone, pair = mean(sc.wright_fisher(), "p", 3), mean(sc.two_loci(recombination=0), "p", 3)
    assert same(
        [mean(sc.linked_loci(), "K1", 3)[3] / L], [alone[3] + (L - 1) * (pair[3] - alone[3])]
    )


def test_the_velocity_for_any_effects():
    model = sc.infinite_sites(effects="any")
    known = U * z1, U * z2, U * z3 / 3, -2 * U**2 * z2**2 / 3, -2 * U**2 * z2 * z3 / 3 - U * z5 / 45
    assert same(mean(model, model.velocity, 4), known)
    assert mean(model, "velocity", 4) == mean(model, model.velocity, 4)


@pytest.mark.parametrize("effect", [1, -1, R(3, 2)])
def test_the_velocity_that_is_linear_in_mutation_is_that_of_fixation(effect):
    velocity = mean(sc.infinite_sites(effects=effect), "velocity", 10)
    fixes = sc.fixation_series(sc.wright_fisher(effect * sc.alpha, 0), 10).coefficients
    per_copy = [effect * c.diff(sc.p).subs(sc.p, 0) for c in fixes]
    assert [c.diff(U).subs(U, 0) for c in velocity] == per_copy


def test_neutral_infinite_sites_are_the_limit_of_many_loci():
    """Half of a genome's alleles are 1s, so the two effects are equally common."""
    many = sc.expectation(sc.linked_loci(alpha=0, beta="U/L", relative_size=2), "K6 + K3^2")
    endless = sc.infinite_sites(0, effects={1: 0.5, -1: 0.5}, relative_size=2)
    assert same([many.limit(L="inf").expr], [sc.expectation(endless, many.of).expr])


def test_exact_means_without_selection_and_their_conditions():
    found = sc.expectation(sc.linked_loci(alpha=0, beta_back=v), "K2")
    total = sc.beta + v
    assert same([found.expr], [2 * L * sc.beta * v / (total * (1 + 2 * total))])
    assert found.nonzero == (total,)
    assert sc.expectation(sc.linked_loci(alpha=0, beta=0), "K1^2").expr == K1**2 + K2
    assert sc.expectation(sc.infinite_sites(0), "K3", over="K2").expr == R(-1, 3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mean(sc.infinite_sites(), "K1 K2", 1), "velocity"),
        (lambda: sc.expectation(sc.infinite_sites(0), "K2", over="K1"), "velocity"),
        (lambda: sc.expectation(sc.linked_loci(), "K1"), "never close.*simulate"),
        (lambda: mean(sc.linked_loci(), "K1", 1, parameter="beta"), "never close at beta = 0"),
        (lambda: mean(sc.infinite_sites(effects="1/alpha"), "K2", 1), "infinite at alpha = 0"),
        (lambda: mean(sc.infinite_sites(relative_size="1/alpha"), "K2", 1), "infinite at alpha"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sc.InputError, match=message):
        call()


@pytest.mark.parametrize("beta", ["beta", 0])
def test_the_work_starts_at_the_highest_order_and_not_past_it(beta, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    model, highest = sc.linked_loci(beta=beta), 27
    for order in highest + 1, 500:
        with pytest.raises(sc.InputError, match=f"can go to order {highest}$"):
            mean(model, "K1", order)
    with pytest.raises(sc.InputError, match=r"100,000 products.*can go to order 35$"):
        mean(sc.linked_loci(beta=1), "K1", 36)
    monkeypatch.setattr(progress, "bar", interrupt)
    with pytest.raises(KeyboardInterrupt):
        mean(model, "K1", highest)
