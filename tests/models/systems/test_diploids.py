"""Dominance, fitness and selfing, against diploid individuals that share no code with symcum."""

import numpy as np
import pytest

import symcum as sc

DIPLOIDS, REPLICATES, TIME = 100, 600, 0.25
N = 2 * DIPLOIDS
START = [0.6, 0.05, 0.15, 0.2]  # of the gametes 0 to 3, whose bits are their alleles
STATISTICS = ["p1", "p2", "D12", "p1(1-p1)"]


def simulated(fitness, recombination, selfing, seed):
    """The mean of each statistic at the end, and its standard error."""
    random, shape = np.random.default_rng(seed), (REPLICATES, DIPLOIDS)
    alleles = [(g & 1, g >> 1) for g in range(4)]
    weights = np.array([[1 + fitness(*g, *h) / N for h in alleles] for g in alleles])
    first, second = (
        random.permuted(
            np.tile(np.repeat(range(4), [round(x * N) for x in START]), (REPLICATES, 1)), axis=1
        )
        .reshape(REPLICATES, 2, DIPLOIDS)
        .swapaxes(0, 1)
    )

    def parents(cumulative):
        draws = np.sort(random.random(shape)) + np.arange(REPLICATES)[:, None]
        return np.searchsorted(cumulative.ravel(), draws)

    def gametes(parent):
        g, h = first.ravel()[parent], second.ravel()[parent]
        swap = random.random(shape) < 0.5
        g, h = np.where(swap, h, g), np.where(swap, g, h)
        return np.where(random.random(shape) < recombination / N, g & 1 | h & 2, g)

    for _ in range(round(TIME * N)):
        total = weights[first, second].cumsum(axis=1)
        cumulative = total / total[:, -1:] + np.arange(REPLICATES)[:, None]
        mothers, mates = parents(cumulative), random.permuted(parents(cumulative), axis=1)
        fathers = np.where(random.random(shape) < selfing, mothers, mates)
        first, second = gametes(mothers), gametes(fathers)

    genomes = np.hstack([first, second])
    p, q, both = (x.mean(axis=1) for x in (genomes & 1, genomes >> 1, genomes == 3))
    values = np.array([p, q, both - p * q, p * (1 - p)])
    return values.mean(axis=1), values.std(axis=1, ddof=1) / np.sqrt(REPLICATES)


def dominant_and_recessive(x1, x2, y1, y2):
    return 6 * (x1 or y1) - 4 * (x2 and y2)


def overdominant_and_epistatic(x1, x2, y1, y2):
    return 5 * (x1 != y1) + 3 * (x1 * y2 + y1 * x2)


DOMINANCE = {"alpha": [3, -2], "dominance": [1, 0]}
FITNESS = {"alpha": 0, "fitness": "5(x1 - y1)^2 + 3(x1 y2 + y1 x2)"}


@pytest.mark.parametrize(
    ("fitness", "selfing", "right", "mistake"),
    [
        (dominant_and_recessive, 0, DOMINANCE, {"dominance": 0.5}),
        (dominant_and_recessive, 0.6, DOMINANCE, {"selfing": 0}),
        (overdominant_and_epistatic, 0.3, FITNESS, {"fitness": "5(x1 - y1)^2 + 3(x1 x2 + y1 y2)"}),
    ],
    ids=["dominance", "selfing", "fitness"],
)
def test_diploid_individuals_agree_and_reject_another_model(fitness, selfing, right, mistake):
    mean, error = simulated(fitness, 4, selfing, seed=1)

    def score(**changes):
        model = sc.multilocus(
            **{"beta": 0, "recombination": 4, "selfing": selfing} | right | changes
        )
        start = {"p1": 0.25, "p2": 0.35, "D12": 0.2 - 0.25 * 0.35}
        return abs((sc.solve(model, TIME, of=STATISTICS, initial=start).means[0] - mean) / error)

    assert score().max() < 3.5 < 5 < score(**mistake).max()
