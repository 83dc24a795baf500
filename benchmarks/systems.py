"""Exact series for several frequencies, and how their cost grows with the order and the size."""

import subprocess
import sys
from functools import partial

import sympy as sp

import symcum as sc
from benchmarks import baselines
from benchmarks.timing import in_turns, report, seconds


def mean(order, count=2, alpha="alpha"):
    """E[p1] on islands. The system is made in each call, and nothing is kept between calls."""
    return sc.expectation_series(sc.islands(count, alpha), "p1", order).coefficients


def rate(order):
    return sc.eigenvalue_series(sc.two_loci(), "p + q", order).coefficients


def unequal(count):
    return mean(3, count, [f"{n + 1} alpha" for n in range(count)])


def against_baselines():
    assert not any(
        sp.cancel(a - b) for a, b in zip(mean(3), baselines.sympy_islands(3), strict=True)
    )
    times = in_turns(partial(mean, 5), partial(baselines.sympy_islands, 5), 1)
    report("E[p1] on two islands to order 5, against sympy_islands", *times, 500)
    times = in_turns(partial(rate, 8), partial(baselines.flint_series, 60), 3)
    report("the slowest rate of two loci to order 8, against flint_series(60)", *times, 4)
    times = in_turns(partial(unequal, 4), partial(baselines.flint_series, 60), 3)
    report("E[p1] on four unequal islands to order 3, against flint_series(60)", *times, 6)


def growth(what, call, sizes):
    print(f"{what}:", ", ".join(f"{n}: {seconds(call, n):.2f} s" for n in sizes), flush=True)


def order_12():
    """In a new process, so that the peak of its memory is its own."""
    script = (
        "from benchmarks.systems import rate, seconds; "
        "print(seconds(rate, 12), open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    time, peak = map(float, subprocess.check_output([sys.executable, "-c", script]).split())
    print(f"the same to order 12: {time:.0f} s and {peak / 1024:.0f} MB (goal: 60 s and 2 GB)")


def run() -> None:
    against_baselines()
    growth("E[p1] on two islands, by order", mean, (5, 9, 13, 15))
    growth("the slowest rate of two loci, by order", rate, (4, 6, 8, 10))
    if sys.platform == "linux":
        order_12()
    growth("E[p1] to order 5 on equal islands, by number", partial(mean, 5), (2, 4, 8, 16))
    growth(
        "E[p1] to order 3, with selection alpha, 2 alpha, ..., by number of islands",
        unequal,
        (2, 3, 4, 5, 6, 7),
    )


if __name__ == "__main__":
    run()
