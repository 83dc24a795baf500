"""`frequency_spectrum` under a demography beside moments, and how its cost grows."""

import tracemalloc
from functools import partial

import demes

import symcum as sc
from benchmarks.timing import in_turns, report, seconds
from tests.demographies import deme, islands, layout, out_of_africa

GROWTH = layout(deme("A", (1000, 300), (100, 200), {"start_size": 100, "end_size": 10_000}))
_THREE = ("YRI", "CEU", "CHB")


def moments_spectrum(graph, samples, alpha=None):
    """The frequency spectrum under a `demes.Graph`, per unit of beta, by the moments package."""
    import moments

    return moments.Demes.SFS(graph, [*samples], [*samples.values()], theta=2, gamma=alpha).data


def _spectrum(graph, samples, alpha=0, **settings):
    model = sc.wright_fisher(alpha, 0)
    return sc.frequency_spectrum(model, samples, demography=graph, **settings).values


def _compare(what, history, samples, alpha, rounds, target):
    """The errors are shares of the largest entry, from symcum's answer at a tolerance of 1e-11."""
    graph = demes.Graph.fromdict(history)
    ours = partial(_spectrum, graph, samples, alpha)
    theirs = partial(moments_spectrum, graph, samples, alpha or None)
    truth = ours(tolerance=1e-11)
    our_error, their_error = (
        abs(f() - truth).flat[1:-1].max() / truth.max() for f in (ours, theirs)
    )
    report(what, *in_turns(ours, theirs, rounds), target)
    print(
        f"{'largest error in them':<62} {our_error:10.1e} against {their_error:10.1e} "
        f"(target 1e-08: {'met' if our_error <= 1e-8 else 'MISSED'})",
        flush=True,
    )


def _growth():
    cases = [(f"one deme, {n} genomes, alpha = {a}", GROWTH, {"A": n}, a) for n, a in _ONE_DEME]
    for n in 10, 40:
        sample = dict.fromkeys(_THREE, n)
        cases.append(
            (f"Gutenkunst's three demes, {n} genomes from each", out_of_africa(), sample, 0)
        )
    for count, n, alpha in _ISLANDS:
        what = f"{count} islands, {n} genomes from each, alpha = {alpha}"
        cases.append((what, islands(count), {f"D{i}": n for i in range(count)}, alpha))
    for what, *arguments in cases:
        taken = seconds(_spectrum, *arguments)
        tracemalloc.start()
        _spectrum(*arguments)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{what:<62} {taken:8.3f} s, {peak / 1e6:6.1f} MB in arrays", flush=True)


_ONE_DEME = (1000, -10), (1000, -3000)
_ISLANDS = (2, 20, 0), (2, 200, 0), (2, 20, -10), (2, 20, -100), (4, 5, 0), (6, 2, 0), (8, 1, 0)


def run() -> None:
    _compare("one deme, 100 genomes, alpha = -10, against moments", GROWTH, {"A": 100}, -10, 21, 3)
    what, sample = "Gutenkunst's three demes, 20 genomes from each", dict.fromkeys(_THREE, 20)
    _compare(what, out_of_africa(), sample, 0, 3, 1)
    _growth()
