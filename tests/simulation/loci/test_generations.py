"""The simulator against exact results. Seeds are fixed, and a mean may be 4 standard errors off."""

import math

import numpy as np
import pytest
from scipy.stats import binom

import symcum as sc
from symcum.simulation.loci import bits
from symcum.simulation.loci.generations import Individuals
from symcum.simulation.loci.plan import LociPlan
from symcum.simulation.loci.rules import LifeCycle
from tests.simulation.plain_chain import plain_chain

METHODS = ["individual", "frequency"]
NEUTRAL = sc.wright_fisher(0, 0)


def agrees(samples, expected):
    """Whether the mean over the first axis is as expected."""
    error = samples.std(axis=0, ddof=1) / math.sqrt(len(samples))
    return (abs(samples.mean(axis=0) - expected) < 4 * error).all()


@pytest.mark.parametrize(("method", "loci"), [("individual", 1), ("frequency", 3)])
@pytest.mark.parametrize(
    ("alpha", "beta", "back", "start"),
    [(5, 0.3, 0.3, 0), (-5, 1, 0.2, 0.8), (8, 0, 0, 0.1), (2, 1, 9, 1), (0, 0.01, 0, 0.5)],
)
def test_the_one_locus_chain(method, loci, alpha, beta, back, start):
    model = sc.wright_fisher(alpha, beta, beta_back=back)
    run = sc.simulate(
        model, [0.1, 1], population_size=10, loci=loci, replicates=20_000 // loci, seed=1,
        initial=start, cumulants=3, method=method,
    )  # fmt: skip
    expected = [
        plain_chain(method, 10, start, [(count, 10, alpha, beta, back)])[0] for count in (1, 10)
    ]
    assert agrees(run.cumulants, expected)


def test_the_two_rules_can_be_told_apart():
    run = sc.simulate(
        sc.wright_fisher(5, 0.3), 1, population_size=10, loci=1, replicates=20_000, seed=1
    )
    assert not agrees(
        run.cumulants[:, 0], plain_chain("frequency", 10, 0, [(10, 10, 5, 0.3, 0.3)])[0][:2]
    )


@pytest.mark.parametrize("method", METHODS)
def test_epochs_change_the_rates_and_the_size(method):
    epochs = [
        (0.25, sc.wright_fisher(6, 1, relative_size=1.5)),
        (0.1, sc.wright_fisher(-6, 0, relative_size=0.2)),
        (math.inf, sc.wright_fisher(0, 2, beta_back=0)),
    ]
    plain = [(5, 30, 6, 1, 1), (2, 4, -6, 0, 0), (3, 20, 0, 2, 0)]
    run = sc.simulate(
        epochs, [0.25, 0.35, 0.5], population_size=20, loci=1, replicates=10_000, seed=2,
        initial=0.3, cumulants=3, method=method,
    )  # fmt: skip
    assert agrees(run.cumulants, [plain_chain(method, 20, 0.3, plain[:n])[0] for n in (1, 2, 3)])


def test_dominance_with_independent_loci():
    p = np.arange(21) / 20
    probability = p + (2 * 6 * p * (1 - p) * (0.1 + 0.8 * p) + 0.2 * (1 - 2 * p)) / 20
    weights = np.linalg.matrix_power(binom.pmf(np.arange(21), 20, probability[:, None]), 10)[4]
    run = sc.simulate(
        sc.wright_fisher(6, 0.2, dominance=0.1), 0.5, population_size=20, loci=300, replicates=50,
        seed=3, initial=0.2, method="frequency",
    )  # fmt: skip
    assert agrees(run.cumulants, [weights @ p, weights @ (p * (1 - p))])


@pytest.mark.parametrize(
    "options", [{"method": "frequency"}, {}, {"recombination": 0.02}, {"recombination": 0}]
)
def test_neutral_loss_of_heterozygosity(options):
    generations = np.array([1, 10, 40])
    run = sc.simulate(
        NEUTRAL, generations / 20, population_size=20, loci=70, replicates=400, seed=4,
        initial=0.3, **options,
    )  # fmt: skip
    assert agrees(run.cumulants[..., 0], 0.3)
    assert agrees(run.cumulants[..., 1], 0.21 * (1 - 1 / 20) ** generations)


@pytest.mark.parametrize("recombination", [0, 0.001, 0.01, 0.1, 0.3, 0.5])
def test_linkage_disequilibrium_decays_at_the_recombination_rate(recombination):
    """E D falls by (1 - c)(1 - 1/N) in a generation, where c = (1 - (1 - 2r)^distance) / 2."""
    size, loci, rule = 20, 130, LifeCycle(20, 0, 0, 0)
    plan = LociPlan(((0, rule),), np.array([0]), ((0, loci),), loci, 2, recombination)
    population = Individuals(plan, 2000, np.random.default_rng(5))
    population.genomes[:, : size // 2] = bits.pack(np.arange(192) < loci)
    first, second = np.array([(0, 1), (63, 64), (60, 70), (127, 128), (0, 129)]).T
    unlinked = (1 - (1 - 2 * recombination) ** (second - first)) / 2
    for generation in range(1, 5):
        population.breed(rule)
        x, y = (
            (population.genomes[:, :, i // 64] >> (i % 64).astype(np.uint64)) & 1
            for i in (first, second)
        )
        disequilibrium = (x * y).mean(axis=1) - x.mean(axis=1) * y.mean(axis=1)
        assert agrees(disequilibrium, ((1 - unlinked) * (1 - 1 / size)) ** generation / 4)


@pytest.mark.parametrize(("method", "alpha"), [("frequency", 3), ("individual", 0)])
def test_the_variance_of_the_mean_over_loci(method, alpha):
    """Var(K1/L) = (k1 (1 - k1) - k2) / L."""
    run = sc.simulate(
        sc.wright_fisher(alpha, 0.2), 1, population_size=20, loci=30, replicates=4000, seed=6,
        method=method,
    )  # fmt: skip
    k1, k2 = run.mean[0]
    assert agrees((run.cumulants[:, 0, 0] - k1) ** 2, (k1 * (1 - k1) - k2) / 30)


@pytest.mark.parametrize("loci", [1, 63, 64, 65, 96, 577])
def test_the_spare_bits_of_a_word_are_not_loci(loci):
    options = {"population_size": 8, "loci": loci, "seed": 7}
    certain = sc.simulate(sc.wright_fisher(2, 8), [0, 1 / 8, 2 / 8], **options)
    assert certain.cumulants[0].tolist() == [[0, 0], [1, 0], [0, 0]]
    assert certain.trait_cumulants[0].tolist() == [[0, 0], [1, 0], [0, 0]]
    run = sc.simulate(sc.wright_fisher(0, 1, beta_back=0.5), 0.5, replicates=200, **options)
    assert agrees(run.cumulants[..., 0], 2 / 3 * (1 - (1 - 1.5 / 8) ** 4))
    np.testing.assert_allclose(run.trait_cumulants[..., 0], run.cumulants[..., 0], rtol=1e-13)


@pytest.mark.parametrize("alpha", [10, -10])
def test_so_many_loci_that_a_product_of_fitnesses_would_underflow(alpha):
    loci = 20_000
    assert 0.5 ** (loci / 2) == 0
    with np.errstate(all="raise"):
        run = sc.simulate(
            sc.wright_fisher(alpha, 0), [0, 0.05], population_size=20, loci=loci, replicates=10,
            seed=8, initial=0.5,
        )  # fmt: skip
    # Nearly every child comes from the best of 20 genomes, 1.87 deviations from their mean.
    response = np.diff(run.trait_cumulants[:, :, 0], axis=1) * loci / math.sqrt(loci / 4)
    assert agrees(response, math.copysign(1.87 * math.sqrt(20 / 19), alpha))


def test_loci_start_independently_of_each_other():
    run = sc.simulate(
        NEUTRAL, 0, population_size=30, loci=100, replicates=500, seed=9, initial={0.2: 0.5, 1: 0.5}
    )
    np.testing.assert_allclose(run.cumulants, np.broadcast_to([0.6, 0.08], (500, 1, 2)))
    assert not run.standard_error.any()
    assert agrees(run.trait_cumulants[:, 0, 1], 0.08)


def test_selection_without_recombination_builds_negative_disequilibrium():
    run = sc.simulate(
        sc.wright_fisher(10, 0), 0.2, population_size=50, loci=200, replicates=50, seed=10,
        initial=0.5, recombination=0,
    )  # fmt: skip
    assert run.trait_cumulants[:, 0, 1].mean() < 0.5 * run.mean[0, 1]
