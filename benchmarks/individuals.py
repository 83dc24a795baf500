"""The long simulations that docs/linkage.md cites: python -m benchmarks.individuals

They take about eight minutes, so their results are kept in individuals.json, which this rewrites.
Each is a mean over time and replicates at one population size, with its standard error.
"""

import json
from pathlib import Path

import numpy as np

import symcum as sc

DATA = Path(__file__).with_suffix(".json")
SIZES = 50, 100, 200
SETTLED, END = 6, 56  # in N generations. By the first, 1e-5 of the start is left at beta = 1
REPLICATES = {1: 6000, 4: 2000, 16: 700, 64: 250, 256: 100, 1024: 40}  # by the number of loci
RATCHETS = (0.5, 1), (0.5, 2), (1, 2), (1, 5)  # alpha and U


def response(loci, size):
    """E[K1]/L - 1/2 at alpha = 0.6 and beta = 1, for each replicate."""
    times = np.arange(SETTLED, END, 0.2)
    model = sc.linked_loci(loci, 0.6, 1)
    run = sc.simulate(
        model, times, population_size=size, replicates=REPLICATES[loci], of="K1", seed=loci * size
    )
    return run.values.mean(axis=(1, 2)) / loci - 0.5


def clicks(alpha, mutation, size):
    """The mutations that the mean genome gains in N generations, for each replicate."""
    model = sc.infinite_sites(alpha, mutation)
    run = sc.simulate(
        model, [SETTLED, END], population_size=size, replicates=200, of="K1", seed=size
    )
    return -np.diff(run.values[..., 0])[:, 0] / (END - SETTLED)


def by_size(measure, *arguments):
    """Rows of N, the mean and its standard error."""
    found = ((size, measure(*arguments, size)) for size in SIZES)
    return [[n, round(x.mean(), 6), round(x.std(ddof=1) / len(x) ** 0.5, 6)] for n, x in found]


def extrapolated(rows):
    """The value at 1/N = 0 of the weighted straight line through some rows, and its error."""
    size, mean, error = np.transpose(rows)
    (_, value), covariance = np.polyfit(1 / size, mean, 1, w=1 / error, cov="unscaled")
    return float(value), float(covariance[1, 1] ** 0.5)


if __name__ == "__main__":
    cases = [{"loci": loci, "rows": by_size(response, loci)} for loci in REPLICATES]
    cases += [{"alpha": a, "mutation": u, "rows": by_size(clicks, a, u)} for a, u in RATCHETS]
    DATA.write_text("[\n" + ",\n".join(map(json.dumps, cases)) + "\n]\n")
