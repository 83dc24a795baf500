"""Drawing parents by fitness."""

import numpy as np
import pytest
from scipy import stats

from symcum.simulation.loci import parents


@pytest.mark.parametrize("unevenness", [0, 1, 30])
def test_locate_is_searchsorted(unevenness):
    random = np.random.default_rng(4)
    ends = np.cumsum(random.random(500) ** unevenness * (random.random(500) > 0.1))
    points = np.concatenate([random.random(5000) * ends[-1], ends[ends < ends[-1]], [0]])
    assert (parents.locate(ends, points) == np.searchsorted(ends, points, "right")).all()


def test_parents_are_drawn_by_weight_within_their_own_population():
    weights = np.array([[1, 0.5, 0, 0.01], [0, 0.2, 1, 0]])
    drawn = parents.sample(np.random.default_rng(5), weights, (2, 2, 20_000))
    for row, own in enumerate(weights):
        counts = np.bincount(drawn[:, row].ravel() - 4 * row, minlength=4)
        assert not counts[own == 0].any()
        assert stats.chisquare(counts[own > 0], 40_000 * own[own > 0] / own.sum()).pvalue > 1e-4


def test_the_last_random_number_stays_in_its_population():
    class Highest:
        def random(self, shape):
            return np.full(shape, 1 - 2.0**-53)

    drawn = parents.sample(Highest(), np.ones((1000, 3)), (1, 1000, 1))
    assert (drawn.ravel() == 3 * np.arange(1000) + 2).all()


def test_fitness_is_a_factor_for_each_allele_0_and_does_not_underflow():
    traits = np.array([[10**6, 10**6 + 2], [0, 1]], dtype=np.uint32)
    np.testing.assert_allclose(parents.fitness(traits, 0.5), [[0.25, 1], [0.5, 1]], rtol=1e-9)
    np.testing.assert_allclose(parents.fitness(traits, -0.25), [[1, 0.64], [1, 0.8]], rtol=1e-9)
