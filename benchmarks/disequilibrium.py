"""`solve` under a demography beside moments, and how its cost grows with the demes."""

import tracemalloc
from itertools import combinations_with_replacement

import demes
import numpy as np

import symcum as sc
from benchmarks.timing import in_turns, report, seconds
from tests.demographies import islands, out_of_africa

_THREE = ["YRI", "CEU", "CHB"]
_RATES = np.geomspace(0.1, 100, 20)


def moments_disequilibrium(graph, names, recombination):
    """The two-locus statistics of some demes at each value of R, by the moments package."""
    import moments.LD

    return moments.Demes.LD(graph, names, rho=[2 * r for r in recombination], theta=1e-3)


def _disequilibrium(history, names, recombination):
    """The mean of D_i D_j for each pair of demes, over that of p(1-p)q(1-q) in the first."""
    of = [f"D_{a} D_{b}" for a, b in combinations_with_replacement(names, 2)]
    over = "p_{0}(1-p_{0}) q_{0}(1-q_{0})".format(names[0])
    model, grid = sc.two_loci(0, 1e-9, "R"), {"R": recombination}
    return sc.solve(model, 0, of=of, over=over, demography=history, parameters=grid)


def _compare():
    graph = demes.Graph.fromdict(out_of_africa())
    calls = [
        lambda f=f: f(graph, _THREE, _RATES) for f in (_disequilibrium, moments_disequilibrium)
    ]
    ours, theirs = (call() for call in calls)
    report("disequilibrium in three demes at 20 values of R", *in_turns(*calls, 3), 1)
    by_name = dict(zip(theirs.names()[0], np.transpose(theirs[:-1]), strict=True))
    pairs = combinations_with_replacement(range(3), 2)
    ratios = np.transpose([by_name[f"DD_{i}_{j}"] / by_name["pi2_0_0_0_0"] for i, j in pairs])
    our_error, their_error = (ours.error / ours.means).max(), abs(ratios / ours.means[:, 0] - 1)
    print(
        f"{'largest relative error in them':<62} {our_error:10.1e} against "
        f"{their_error.max():10.1e} (target 1e-08: {'met' if our_error <= 1e-8 else 'MISSED'})",
        flush=True,
    )


def _growth():
    for count in 2, 4, 6, 8:
        arguments = islands(count), [f"D{i}" for i in range(count)], 1
        taken = seconds(_disequilibrium, *arguments)
        tracemalloc.start()
        _disequilibrium(*arguments)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        what = f"{count} islands, one value of R"
        print(f"{what:<62} {taken:8.3f} s, {peak / 1e6:6.1f} MB in arrays", flush=True)


def run() -> None:
    _compare()
    _growth()
