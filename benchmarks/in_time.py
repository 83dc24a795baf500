"""Formulas in time: how long they take to derive, and how that grows with the order."""

import symcum as sc
from benchmarks.timing import report, seconds

ALLOWED = 2.0  # seconds for E[D^2], which is about as long as one waits at a prompt
SERIES = {
    "E[p] of one locus": (sc.wright_fisher, "p", (4, 8, 12)),
    "E[p1(1-p1)] on two islands": (sc.islands, "p1(1-p1)", (1, 2)),
    "E[D^2] of two loci": (sc.two_loci, "D^2", (1, 2)),
    "the same, with numbers": (lambda: sc.two_loci(beta=0.1, recombination=1), "D^2", (2, 4)),
}


def run():
    took = seconds(lambda: sc.expectation(sc.two_loci(alpha=0), "D^2", time="t"), repeats=5)
    report("E[D^2] in t, with R and beta symbolic, against the time allowed", took, ALLOWED, 1)
    for name, (build, of, orders) in SERIES.items():
        times = (seconds(sc.expectation_series, build(), of, n, time="t") for n in orders)
        pairs = zip(orders, times, strict=True)
        print(f"{name}: {', '.join(f'order {n}: {x:.2g} s' for n, x in pairs)}", flush=True)
