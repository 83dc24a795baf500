"""Checking a trait: the numbers behind the verdict, the verdict, and where there is none."""

import numpy as np
import pytest

import symcum as sc
from symcum import limits
from symcum.checking import trait_means
from tests.trait_cases import as_alleles, enumerated


def run(model, times, size=10, replicates=1000, **given):
    return sc.simulate(model, times, population_size=size, replicates=replicates, seed=1, **given)


@pytest.mark.parametrize("given", [(3, 1, 1, 0.5), (1, -3, 0.4, 2), (4, 0, 2, 0)])
def test_the_chain_is_that_on_every_state(given):
    *first, back = given
    found = trait_means.prediction_for(run(sc.linked_loci(*first, beta_back=back), 2, 5))
    mean, variance = enumerated(*given, size=5, generations=10)
    assert (abs(found.mean[0] - mean) <= found.error[0] + 1e-12).all()
    assert found.variance[0] == pytest.approx(variance, rel=0.05)
    assert (found.error < 1e-3).all()


def test_the_diffusion_is_that_of_the_frequencies():
    (first, cumulants), (second, _) = as_alleles(2, 2, 1, 1), as_alleles(2, -1, 0.5, 0.1, 2)
    times, of = np.array([0.2, 1, np.inf]), [*cumulants][:2]
    solved = sc.solve(
        [(0.37, first), (np.inf, second)], times, of=[*map(cumulants.get, of)], initial={"p1": 1}
    )
    later = sc.linked_loci(2, -1, 0.5, beta_back=0.1, relative_size=2)
    found = trait_means.diffusion([(0.37, sc.linked_loci(2, 2, 1)), (1, later)], times, of, 10**6)
    assert (abs(found.mean - solved.means) <= found.error + 1e-7).all()
    assert (found.error < 1e-4).all()


@pytest.mark.parametrize(
    ("model", "wrong"),
    [
        (sc.linked_loci(32, 0.5, 1), sc.linked_loci(32, 0.3, 1)),
        (sc.linked_loci(10**6, 0, 1), sc.linked_loci(10**6, 0, 1, relative_size=3)),
        (sc.infinite_sites(0, 3, {-1: 0.9, 0.5: 0.1}), sc.infinite_sites(0, 3)),
    ],
)
def test_the_true_model_holds_and_another_does_not(model, wrong):
    simulation = run(model, [0, 0.5, 2])
    assert sc.check(simulation)
    verdict = sc.check(simulation, wrong)
    assert not verdict
    assert "agrees with the exact Markov chain" in verdict.diagnosis


def test_constants_and_large_offsets_are_judged_as_sharply():
    model, wrong = sc.linked_loci(3, 1, 1), sc.linked_loci(3, -1, 1)
    for statistic in "1e9 + K1", "1e-12 K1":
        simulation = run(model, [0, 1], 5, 200, of=["1", statistic])
        assert sc.check(simulation)
        assert not sc.check(simulation, wrong)
    assert sc.check(run(sc.linked_loci(3, 1, 0), 1, 5, 9))


def test_a_series_is_judged_in_the_long_run():
    simulation = run(sc.linked_loci(16, 0.6, 1), 5, of="K1")
    series = sc.expectation_series(sc.linked_loci(beta=1), "K1", 9)
    assert sc.check(simulation, series, parameters={"alpha": 0.6, "L": 16})
    assert not sc.check(simulation, series, parameters={"alpha": 0.3, "L": 16})
    assert sc.check(simulation, sc.linked_loci(16), parameters={"alpha": 0.6, "beta": 1})
    with pytest.raises(sc.InputError, match="record only later times"):
        sc.check(run(simulation.model, 0.5), series, parameters={"alpha": 0.6, "L": 16})


def test_a_neutral_mean_under_infinite_sites():
    simulation = run(sc.infinite_sites(0, 2), 10, of="K3")
    assert sc.check(simulation, sc.expectation(sc.infinite_sites(0), "K3"), parameters={"U": 2})


def test_where_no_number_is_trusted_the_check_says_why(monkeypatch):
    with pytest.raises(sc.ConvergenceError, match="under infinite sites"):
        sc.check(run(sc.infinite_sites(0.1, 1), 1, replicates=20))
    monkeypatch.setattr(limits, "TRAIT_CHAIN", 300)
    with pytest.raises(sc.ConvergenceError, match="too strong for so many loci"):
        sc.check(run(sc.linked_loci(1024, 0.6, 1), 2, replicates=20))


def test_a_theory_of_another_kind_is_refused():
    simulation = run(sc.linked_loci(2, 1, 1), 1, replicates=20)
    for theory in sc.islands(2, 1, 1, 1), sc.expectation(sc.wright_fisher(0, 1), "p"):
        with pytest.raises(sc.InputError, match="is a TraitModel"):
            sc.check(simulation, theory)
