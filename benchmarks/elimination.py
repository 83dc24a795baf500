"""The elimination of fast processes: against SymPy's polynomial ring, and how its time grows."""

import symcum as sc
from benchmarks.baselines import sympy_elimination
from benchmarks.timing import in_turns, report, seconds

GROWTH = {
    "two loci, fast R": (sc.two_loci, "R", (4, 7, 10, 13)),
    "three loci, fast R": (lambda: sc.multilocus(3, recombination=["R", "2R"]), "R", (1, 3, 5)),
    "four loci, fast R": (lambda: sc.multilocus(4), "R", (1, 3)),
    "two islands, fast m": (lambda: sc.islands(2, ["a", "b"]), "m", (4, 8, 16)),
    "four islands, fast m": (lambda: sc.islands(4, ["a", 0, 0, 0]), "m", (2, 4, 6)),
    "eight islands, fast m": (lambda: sc.islands(8, ["a", *[0] * 7]), "m", (2, 4)),
    "two loci in two demes, fast m": (lambda: sc.subdivide([sc.two_loci()] * 2), "m", (1, 3)),
}


def run():
    model = sc.two_loci()
    times = in_turns(lambda: sc.eliminate(model, "R", 7), lambda: sympy_elimination(7), rounds=3)
    report("two loci to order 7 in 1/R, against sympy_elimination", *times, 15)
    for name, (build, fast, orders) in GROWTH.items():
        model = build()
        times = (f"order {n}: {seconds(sc.eliminate, model, fast, n):.2g} s" for n in orders)
        print(f"{name}: {', '.join(times)}", flush=True)
