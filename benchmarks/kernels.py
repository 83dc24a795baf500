"""Kernels against sympy.lambdify at every size, their memory and growth, and the cost of one."""

import statistics
import time
import tracemalloc

import numpy as np
import sympy as sp

import symcum as sc
from benchmarks import baselines
from benchmarks.timing import in_turns, report, seconds
from symcum.algebra.root_sums import root_sum

MODEL = sc.wright_fisher()


def points(count):
    random = np.random.default_rng(0)
    return random.uniform(0, 3, count), 10 ** random.uniform(-3, 0, count)


def with_new_betas(*others, calls=500):
    """The arguments of many calls, each with a beta of its own so that no cache helps."""
    return [(others[0], beta, *others[1:]) for beta in points(calls)[1].tolist()]


def compare(what, ours, theirs, calls, target=None, rounds=7):
    """The median CPU time of a call of each, with the two taking turns."""

    def microseconds(function):
        start = time.process_time()
        for arguments in calls:
            function(*arguments)
        return (time.process_time() - start) / len(calls) * 1e6

    np.testing.assert_allclose(ours(*calls[0]), theirs(*calls[0]), rtol=1e-8)
    times = [(microseconds(ours), microseconds(theirs)) for _ in range(rounds)]
    own, other = map(statistics.median, zip(*times, strict=True))
    line = f"{what:<58} {own:9.1f} us against {other:9.1f} us {other / own:7.2f}x"
    if target:
        line += f" (target {target:.2g}x: {'met' if other / own >= target else 'MISSED'})"
    print(line, flush=True)


def both(formula, *others):
    arguments = [sc.alpha, sc.beta, *others]
    return sc.lambdify(formula, arguments=arguments), sp.lambdify(arguments, formula)


def peak_memory(function, *arguments):
    tracemalloc.start()
    try:
        function(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def at_every_size():
    series = sc.eigenvalue_series(MODEL, 1, 10)
    ours, theirs = both(series.expr)
    compare("order-10 kernel, 1 value of alpha", ours, theirs, with_new_betas(1.3), 0.5)
    for count, target in (100, 1), (10_000, 2):
        calls = with_new_betas(points(count)[0])
        compare(f"order-10 kernel, {count:,} values of alpha", ours, theirs, calls, target)
    compare("order-10 kernel, a million pairs (alpha, beta)", ours, theirs, [points(10**6)], 10)
    module = {}
    exec(sc.export(series, "python"), module)
    compare(
        "exported Python, 1 value of alpha", module["lambda_1"], theirs, with_new_betas(1.3), 1 / 3
    )


def other_formulas():
    pade = both(sc.eigenvalue_series(MODEL, 1, 8).pade())
    trajectory = both(sc.trajectory_series(MODEL, 1, 4, initial=0.1).expr, sc.t)
    for count in 1, 100, 10_000:
        alpha = points(count)[0] if count > 1 else 1.3
        t = np.linspace(0, 10, count) if count > 1 else 2.0
        compare(
            f"order-8 Pade form, alpha of size {count:,}", *pade, with_new_betas(alpha, calls=100)
        )
        calls = with_new_betas(0.5, t, calls=100)
        compare(f"order-4 trajectory, t of size {count:,}", *trajectory, calls, count // 10_000)
    matrix = both(sc.equations(MODEL, 10).matrix)
    compare("the matrix of 10 equations, at 1 point", *matrix, with_new_betas(1.3))


def in_time():
    even, uneven = np.linspace(0, 10, 10_000), np.geomspace(1e-3, 10, 10_000)
    for what, initial, t in ("from 0", 0, even), ("at uneven times", 0.1, uneven):
        trajectory = both(sc.trajectory_series(MODEL, 1, 4, initial=initial).expr, sc.t)
        calls = with_new_betas(0.5, t[1:], calls=100)
        compare(f"order-4 trajectory {what}, t of size 10,000", *trajectory, calls)
    s, a, b = sp.symbols("s a b")
    cubic = sp.expand((s + 2) ** 3 + a * (s + 2) + b)
    kernel = sc.lambdify(root_sum(cubic, sp.exp(s * sc.t) / cubic.diff(s), s))
    for what, point in ("real", (-1, 0.1)), ("complex", (1, 1)), ("all equal", (0, 0)):
        time_taken = min(seconds(kernel, *point, even) for _ in range(3))
        print(f"a sum over a cubic's roots, {what}, at 10,000 times: {1e3 * time_taken:.0f} ms")


def large_arrays():
    ours, theirs = both(sc.eigenvalue_series(MODEL, 1, 12).expr)
    alpha, beta = points(1_000_000)
    np.testing.assert_allclose(ours(alpha, beta), theirs(alpha, beta), rtol=1e-9)
    times = in_turns(lambda: ours(alpha, beta), lambda: theirs(alpha, beta), 7)
    report("order-12 kernel, a million points, against sympy.lambdify", *times, 6)
    sizes = [peak_memory(kernel, alpha, beta) / alpha.nbytes for kernel in (ours, theirs)]
    print("  peak memory, in sizes of the result: {:.1f}, against {:.1f}".format(*sizes))
    more = points(10_000_000)
    small, large = in_turns(lambda: ours(alpha, beta), lambda: ours(*more), 5)
    print(f"  ten times the points take {large / small:.1f} times as long (target: about 10)")


def making_one():
    series = sc.eigenvalue_series(MODEL, 1, 60)
    times = in_turns(lambda: sc.lambdify(series), lambda: baselines.flint_series(40), 3)
    report("lambdifying order 60, against flint_series(40)", *times, 1)
    print(
        f"  its first call, which writes its code: {seconds(sc.lambdify(series), 1.3, 0.1):.3f} s"
    )


def run() -> None:
    at_every_size()
    other_formulas()
    in_time()
    large_arrays()
    making_one()


if __name__ == "__main__":
    run()
