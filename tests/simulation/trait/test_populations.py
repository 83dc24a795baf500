"""Simulated traits, against the chain on every state and against each other."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import symcum as sc
from symcum.simulation.trait.plan import TraitPlan
from tests.trait_cases import enumerated


@pytest.fixture(params=["individuals", "classes"])
def either(request, monkeypatch):
    monkeypatch.setattr(TraitPlan, "_classes", 20 * (request.param == "classes"))


@pytest.mark.parametrize("given", [(3, 2, 1, 0.5), (2, -6, 2, 0), (1, 3, 0.4, 2)])
def test_linked_loci_follow_their_chain(either, given):
    *first, back = given
    model = sc.linked_loci(*first, beta_back=back)
    run = sc.simulate(model, 1, population_size=6, replicates=20_000, seed=1)
    mean, variance = enumerated(*given, size=6, generations=6)
    assert (abs(run.mean[0] - mean) < 4 * run.standard_error[0]).all()
    assert run.values[:, 0].var(axis=0) == pytest.approx(variance, rel=0.08)


def test_infinite_sites_have_the_neutral_means(either):
    """After a generation of N genomes, each of them has a compound Poisson number of effects."""
    model = sc.infinite_sites(0, 3, {"-1/2": 0.75, "3/2": 0.25, 0: 0})
    run = sc.simulate(model, [0, 2], population_size=5, replicates=10_000, seed=2)
    gain, kept = 3 / 5 * 0.75, 4 / 5  # the variance that mutation adds, and the share that stays
    expected = [0, gain * kept * (1 - kept**10) / (1 - kept)]
    assert not run.values[:, 0].any()
    assert (abs(run.mean[1] - expected) < 4 * run.standard_error[1]).all()


def test_both_samplers_give_one_ratchet(monkeypatch):
    runs = []
    for classes in 0, 20:
        monkeypatch.setattr(TraitPlan, "_classes", classes)
        model, of = sc.infinite_sites(4, 3, {-1: 0.8, 2: 0.2}), ["K1", "velocity", "K3"]
        runs.append(sc.simulate(model, 2, population_size=10, replicates=5000, of=of, seed=3))
    error = np.hypot(*(run.standard_error for run in runs))
    assert (abs(runs[0].mean - runs[1].mean) < 4 * error).all()


def test_many_loci_and_many_genomes():
    run = sc.simulate(sc.linked_loci(1024, 0.6, 1), 0.2, population_size=1000, replicates=4, seed=1)
    # Selection adds alpha K2 to the speed, and K2 is below its neutral equilibrium of L/5.
    assert 0 < run.mean[0, 0] - 512 * -np.expm1(-0.4) < 0.6 * 1024 / 5 * 0.2
    huge = sc.simulate(sc.infinite_sites(-1e8, 2e8, 1), 3e-7, population_size=10**9, seed=1)
    # Haigh's balance: just after mutation, a genome has a Poisson number, of mean u/(1 - e^-s).
    assert huge.mean[0] == pytest.approx([0.2 / -np.expm1(-0.1)] * 2, rel=1e-3)


def test_extreme_selection_and_mutation_keep_the_trait_in_its_range():
    run = sc.simulate(sc.linked_loci(7, 1e9, 1e9, beta_back=0), 1, population_size=5, seed=1)
    assert run.mean.tolist() == [[7, 0]]


def test_a_seed_gives_the_same_values_anywhere():
    epochs = [(0.5, sc.infinite_sites(1, 2)), (1, sc.infinite_sites(1, 2, 0.5, relative_size=2))]
    given = {"population_size": 10, "replicates": 1500, "seed": 5}
    here = sc.simulate(epochs, [1, 0.2], **given)
    with ThreadPoolExecutor(2) as threads:
        assert sc.simulate(epochs, [1, 0.2], executor=threads, **given) == here
    assert sc.simulate(epochs, [1, 0.2], workers=2, **given) == here


@pytest.mark.parametrize(
    ("model", "given", "message"),
    [
        (sc.linked_loci("L", 1, 1), {}, "a number is needed for L"),
        (sc.infinite_sites(1, 1, "any"), {}, "does not say what a mutation does"),
        (sc.infinite_sites(1, 1, "1e-400"), {}, "too extreme"),
        (sc.linked_loci(2, 1, 1), {"loci": 2}, "to the model itself"),
        (sc.linked_loci(2, 1, 1), {"recombination": 0.5}, "never recombine"),
        (sc.linked_loci(2, 1, 1), {"initial": 0.5}, "starts with Z = 0"),
        (sc.linked_loci(2, 1, 1), {"initial": {"K1": 1}}, "starts with Z = 0"),
        ([(1, sc.linked_loci(2, 1, 1)), (1, sc.infinite_sites(1, 1))], {}, "infinitely many loci"),
    ],
)
def test_refusals(model, given, message):
    with pytest.raises(sc.InputError, match=message):
        sc.simulate(model, 1, population_size=10, **given)
