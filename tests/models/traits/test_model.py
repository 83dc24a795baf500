"""A trait's model: its equations, its arguments, and the calls that cannot take it."""

import inspect
from dataclasses import replace

import pandas as pd
import pytest
import sympy as sp

import symcum as sc
from symcum import limits
from symcum.models.systems import ito
from tests.trait_cases import as_alleles

K1, K2, K3, K4, K5, U, z1, z2, z4, L, v, n = sp.symbols("K1:6 U z1 z2 z4 L v n")


def test_the_known_equations():
    model = sc.infinite_sites(effects="any")
    assert model.velocity == sc.alpha * K2 + U * z1
    assert model.drift(4) == sc.alpha * K5 + U * z4 - 7 * K4 - 6 * K2**2
    assert (model.covariance(1, 3), model.covariance(2, 2)) == (K4, K4 + 2 * K2**2)
    assert sc.infinite_sites(0, 1, {2: "1/4", -1: "3/4"}).drift(2) == sp.Rational(7, 4) - K2


@pytest.mark.parametrize("loci", [1, 3])
def test_the_equations_are_those_of_itos_rule_on_the_frequencies(loci):
    system, cumulants = as_alleles(loci, "alpha", sc.beta, v, n)
    model = sc.linked_loci(beta_back=v, relative_size=n).subs(L=loci)
    point = {x: sp.Rational(1, 3 + i) for i, x in enumerate([*system.variables, *model.parameters])}
    values = {K: f.xreplace(point) for K, f in cumulants.items()} | point
    own = [*cumulants.values()]
    for i in range(4):
        assert model.drift(i + 1).xreplace(values) == ito.drift_of(own[i], system).xreplace(point)
    slopes = sp.Matrix(own[1:3]).jacobian(system.variables).xreplace(point)
    covariance = slopes * system.covariance.xreplace(point) * slopes.T
    assert model.covariance(2, 3).xreplace(values) == covariance[0, 1]
    assert model.covariance(3, 3).xreplace(values) == covariance[1, 1]


def test_equal_models_are_equal_however_they_were_written():
    assert sc.linked_loci(4.0, "2/4", 0.1, beta_back="1/10") == sc.linked_loci("4", 0.5, 0.1)
    assert sc.linked_loci().subs(L=3, beta="2 v") == sc.linked_loci(3, beta="2 v")
    mixed = sc.infinite_sites(effects={"a": "f", "b": "1 - f"})
    assert mixed.subs(a=-1, b=-1) == mixed.subs(a=-1, f=1) == sc.infinite_sites()
    thirds = sc.infinite_sites(effects=pd.Series({2: 1 / 3, -1: 1 / 3, 1: 1 / 3}))
    assert thirds.effects == tuple((z, sp.Rational(1, 3)) for z in (-1, 1, 2))
    count = sp.Symbol("L", positive=True, integer=True)
    assert sc.linked_loci(count, "a/L", 1).parameters == (sp.Symbol("a"), count)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        *((lambda x=x: sc.linked_loci(x), "loci") for x in (0, -1, 2.5, "5/2", True, [2], None)),
        (lambda: sc.linked_loci().subs(L=0.5), "loci must be an integer"),
        (lambda: sc.linked_loci(beta_back=-1), "cannot be negative"),
        (lambda: sc.linked_loci(relative_size=0), "above 0"),
        (lambda: sc.linked_loci(alpha="K3"), "varies with the trait"),
        (lambda: sc.infinite_sites(mutation=-1), "cannot be negative"),
        (lambda: sc.infinite_sites(effects={-1: 0.9, 1: 0.2}), "sum to 1.1"),
        (lambda: sc.infinite_sites(effects={-1: "f", 1: "g"}), "sum to f \\+ g"),
        (lambda: sc.infinite_sites(effects={-1: 2, 1: -1}), "cannot be negative"),
        (lambda: sc.infinite_sites(effects=[-1, 1]), "has no shares"),
        (lambda: sc.infinite_sites(effects=dict.fromkeys(range(101), 0)), str(limits.EFFECTS)),
        (lambda: sc.infinite_sites("z1", effects="any"), "moment of the effects"),
        (lambda: sc.linked_loci().drift(0), "from 1 to 24"),
        (lambda: sc.linked_loci().covariance(12, 13), "from 2 to 24"),
        (lambda: sc.expectation_series(sc.linked_loci(), "K5^5", 0), "limit is 24"),
        (lambda: sc.expectation_series(sc.linked_loci(), "z2 K2", 0), "neither a variable"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(sc.InputError, match=message):
        call()


def test_a_damaged_file_is_refused(tmp_path):
    for changes in {"loci": sp.S.Half}, {"mutation": U}, {"beta": None}, {"effects": "any"}:
        sc.save(sc.linked_loci(), tmp_path / "model.json")
        text = (tmp_path / "model.json").read_text()
        sc.save(replace(sc.linked_loci(), **changes), tmp_path / "model.json")
        assert (tmp_path / "model.json").read_text() != text
        with pytest.raises(sc.InputError):
            sc.load(tmp_path / "model.json")


SERVED = {"moment_equations", "expectation", "expectation_series", "eigenvalue_series", "simulate"}
OTHERS = [
    name
    for name in sorted({*sc.__all__} - SERVED)
    if inspect.isfunction(call := getattr(sc, name))
    and next(iter(inspect.signature(call).parameters), "") == "model"
]


@pytest.mark.parametrize("name", OTHERS)
def test_every_other_call_names_those_that_serve_a_trait(name):
    _, *others = inspect.signature(getattr(sc, name)).parameters.values()
    required = {p.name: 1 for p in others if p.default is p.empty}
    with pytest.raises(sc.InputError, match="for a trait, use moment_equations"):
        getattr(sc, name)(sc.linked_loci(2, 1, 1), **required)


def test_a_trait_is_no_deme_and_no_epoch_of_frequencies():
    trait = sc.linked_loci(2, 1, 1)
    with pytest.raises(sc.InputError, match="for a trait"):
        sc.subdivide([trait, trait])
    with pytest.raises(sc.InputError, match="is a TraitModel"):
        sc.solve([(1, sc.wright_fisher(1, 1)), (1, trait)], 1)
