"""Stating systems of several loci and demes, and how the time grows with their numbers."""

import tempfile
from functools import partial
from pathlib import Path

import symcum as sc
from benchmarks import baselines
from benchmarks.timing import in_turns, report, seconds


def loci(count, alpha=None):
    """Every locus and gap has parameters of its own."""

    def each(name, number=count):
        return [f"{name}{i}" for i in range(1, number + 1)]

    alpha = each("alpha") if alpha is None else alpha
    return sc.multilocus(count, alpha, each("beta"), each("R", count - 1))


def demes(count):
    return sc.subdivide([sc.two_loci()] * count)


def saved_and_loaded(result):
    with tempfile.TemporaryDirectory() as folder:
        sc.save(result, file := Path(folder, "result.json"))
        assert sc.load(file) == result


def three_loci():
    """Under selection the equations never close, so the closed ones are derived without it."""
    saved_and_loaded(sc.moment_equations(loci(3), "D12 D23", close=False))
    saved_and_loaded(sc.moment_equations(loci(3, alpha=0), "D12 D23"))


def growth(what, build, sizes):
    for size in sizes:
        times = seconds(build, size), seconds(saved_and_loaded, build(size))
        print("{} {}: building {:.2f} s, saving and loading {:.2f} s".format(size, what, *times))


def run() -> None:
    times = in_turns(three_loci, partial(baselines.flint_series, 50), 3)
    report("three loci: building, D12 D23, saving, loading; flint_series(50)", *times, 1)
    growth("loci", loci, (2, 3, 4))
    growth("demes of two loci", demes, (2, 5, 10))


if __name__ == "__main__":
    run()
