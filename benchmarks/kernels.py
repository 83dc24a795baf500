"""Kernels against sympy.lambdify, their memory and growth, and the cost of making one."""

import tracemalloc

import numpy as np
import sympy as sp

import symcum as sc
from benchmarks import baselines
from benchmarks.timing import in_turns, report, seconds


def points(count):
    random = np.random.default_rng(0)
    return random.uniform(0, 3, count), 10 ** random.uniform(-3, 0, count)


def peak_memory(function, *arguments):
    tracemalloc.start()
    try:
        function(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def run() -> None:
    series = sc.eigenvalue_series(sc.wright_fisher(), 1, 12)
    ours, theirs = sc.lambdify(series), sp.lambdify([sc.alpha, sc.beta], series.expr)
    alpha, beta = points(1_000_000)
    np.testing.assert_allclose(ours(alpha, beta), theirs(alpha, beta), rtol=1e-9)
    times = in_turns(lambda: ours(alpha, beta), lambda: theirs(alpha, beta), 7)
    report("order-12 kernel, a million points, against sympy.lambdify", *times, 6)
    sizes = [peak_memory(kernel, alpha, beta) / alpha.nbytes for kernel in (ours, theirs)]
    print("  peak memory, in sizes of the result: {:.1f}, against {:.1f}".format(*sizes))
    more = points(10_000_000)
    small, large = in_turns(lambda: ours(alpha, beta), lambda: ours(*more), 5)
    print(f"  ten times the points take {large / small:.1f} times as long (target: about 10)")

    series = sc.eigenvalue_series(sc.wright_fisher(), 1, 60)
    report(
        "lambdifying order 60, against flint_series(40)",
        seconds(sc.lambdify, series),
        seconds(baselines.flint_series, 40),
        1,
    )


if __name__ == "__main__":
    run()
