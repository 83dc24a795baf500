"""Timing a call, and printing a comparison."""

import gc
import statistics
import time
from functools import _lru_cache_wrapper

from sympy.core.cache import clear_cache


def forget():
    """Empty SymPy's cache, and every cache of symcum's functions."""
    clear_cache()
    for kept in gc.get_objects():
        if type(kept) is _lru_cache_wrapper and kept.__module__.startswith("symcum"):
            kept.cache_clear()


def seconds(function, *arguments, repeats=1, **keywords):
    """The median wall-clock time of a call, from cold caches."""
    times = []
    for _ in range(repeats):
        forget()
        start = time.perf_counter()
        function(*arguments, **keywords)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def in_turns(ours, theirs, rounds):
    """The median time of each of two calls, made in turn so that both meet the same load."""
    times = [(seconds(ours), seconds(theirs)) for _ in range(rounds)]
    return tuple(map(statistics.median, zip(*times, strict=True)))


def report(what, ours, theirs, target):
    """One line: both times, their ratio, and whether it reaches the target."""
    ratio = theirs / ours
    verdict = "met" if ratio >= target else "MISSED"
    print(
        f"{what:<62} {ours:8.3f} s against {theirs:8.3f} s {ratio:9.1f}x "
        f"(target {target:g}x: {verdict})",
        flush=True,
    )


def report_errors(our_errors, their_errors, target):
    """The same for the largest of each side's errors."""
    ours, theirs = abs(our_errors).max(), abs(their_errors).max()
    verdict = "met" if theirs >= target * ours else "MISSED"
    print(
        f"{'largest error in them':<62} {ours:10.1e} against {theirs:10.1e} "
        f"{theirs / ours:9.0e}x (target {target:.0e}x: {verdict})",
        flush=True,
    )
