"""The series of E[K1] for L linked loci, and how its time and memory grow with the order."""

import subprocess
import sys
from functools import partial

import sympy as sp

import symcum as sc
from benchmarks import baselines
from benchmarks.timing import in_turns, report, seconds


def mean(order, beta=1):
    """E[K1] with L symbolic. Nothing is kept between calls."""
    return sc.expectation_series(sc.linked_loci(beta=beta), "K1", order).coefficients


def against_baselines():
    for ours, theirs in zip(mean(9), baselines.flint_trait(9), strict=True):
        assert ours.subs("L", 7) == sp.Rational(str(theirs(7)))
    times = in_turns(partial(mean, 21), partial(baselines.flint_trait, 21), 3)
    report("E[K1] to order 21 at beta = 1, against flint_trait", *times, 1)
    times = in_turns(partial(mean, 15, "beta"), partial(baselines.flint_series, 60), 1)
    report("the same to order 15, with beta symbolic, against flint_series(60)", *times, 2)


def cost(order, beta):
    """The time and the peak of memory, in a new process so that the peak is its own."""
    script = (
        f"from benchmarks.trait import mean, seconds; print(seconds(mean, {order}, {beta!r}), "
        "open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    time, peak = map(float, subprocess.check_output([sys.executable, "-c", script]).split())
    return f"{order}: {time:.1f} s and {peak / 1024:.0f} MB"


def run() -> None:
    against_baselines()
    if sys.platform == "linux":
        print("at beta = 1, by order:", ", ".join(cost(n, 1) for n in (15, 21, 27, 31)))
        print("(goal for order 31: 60 s and 4 GB)")
        print("with beta symbolic:", ", ".join(cost(n, "beta") for n in (11, 13, 15, 17)))
    model = sc.linked_loci(1024, 0.6, 1)
    time = seconds(sc.simulate, model, 1, population_size=1000, replicates=20, seed=1)
    print(f"20 populations of 1,000 genomes of 1,024 loci, for 1,000 generations: {time:.1f} s")


if __name__ == "__main__":
    run()
