"""The spectrum by plain monomials, straight from a `demes.Graph`. It shares nothing with symcum.

It is slow, and serves only small samples and weak selection.
"""

from collections import Counter
from itertools import combinations_with_replacement, pairwise
from math import comb, factorial, inf, prod

import demes
import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import expm


def monomial_spectrum(layout, sample, alpha=0, dominance=0.5, extra=0):
    """A monomial is a sorted tuple of demes. Any more than `extra` past the sample's are cut."""
    graph = demes.Graph.fromdict(layout).in_generations()
    size = 2 * graph.demes[0].epochs[0].start_size
    names = sorted(deme.name for deme in graph.demes)
    degrees = range(1, sum(sample.values()) + extra + 1)
    keys = [key for n in degrees for key in combinations_with_replacement(names, n)]
    place = {key: i for i, key in enumerate(keys)}

    def matrix(image):
        found = np.zeros((len(keys), len(keys)))
        for key in keys:
            for factors, c in image(key):
                found[place[key], place[tuple(sorted(factors[: degrees[-1]]))]] += c
        return found

    def flow(deme, terms, rate=lambda n: n):
        """Replace one factor of a deme by each of some terms."""

        def image(key):
            rest = [*key]
            if n := key.count(deme):
                rest.remove(deme)
                yield from (((*rest, *x), rate(n) * c) for x, c in terms if rate(n))

        return matrix(image)

    def mixed(deme, shares):
        def image(key):
            rest, n = [x for x in key if x != deme], key.count(deme)
            for choice in combinations_with_replacement(shares, n):
                terms = (shares[x] ** k / factorial(k) for x, k in Counter(choice).items())
                yield [*rest, *choice], factorial(n) * prod(terms)

        return matrix(image)

    linear, square = 2 * alpha * dominance, 2 * alpha * (1 - 2 * dominance)
    push = [(1, linear), (2, square - linear), (3, -square)]
    times = {epoch.end_time for deme in graph.demes for epoch in deme.epochs}
    times |= {deme.start_time for deme in graph.demes} | {pulse.time for pulse in graph.pulses}
    times |= {t for each in graph.migrations for t in (each.start_time, each.end_time)} | {0}
    state = np.zeros(len(keys))
    for start, end in pairwise(sorted(times, reverse=True)):
        for deme in graph.demes:
            if deme.start_time == start < inf:
                shares = dict(zip(deme.ancestors, deme.proportions, strict=True))
                state = mixed(deme.name, shares) @ state
        for pulse in (each for each in graph.pulses if each.time == start):
            shares = dict(zip(pulse.sources, pulse.proportions, strict=True))
            state = mixed(pulse.dest, {pulse.dest: 1 - sum(pulse.proportions), **shares}) @ state
        alive = [deme for deme in graph.demes if deme.start_time >= start > deme.end_time]
        source = np.array([key in [(deme.name,) for deme in alive] for key in keys], float)
        steady = sum(flow(x.name, [([x.name] * k, c) for k, c in push]) for x in alive)
        for each in graph.migrations:
            if each.start_time >= start > each.end_time:
                rate = size * each.rate
                steady += flow(each.dest, [([each.source], rate), ([each.dest], -rate)])
        drifts = [flow(x.name, [([], 1), ([x.name], -1)], lambda n: comb(n, 2)) for x in alive]
        state = carried(state, steady, drifts, source, alive, start, end, size)

    spectrum = np.zeros([n + 1 for n in sample.values()])
    for copies in [*np.ndindex(spectrum.shape)][1:-1]:
        for more in np.ndindex(tuple(np.subtract(spectrum.shape, copies))):
            counts = [*zip(sample.values(), copies, more, strict=True)]
            key = Counter(dict(zip(sample, np.add(copies, more), strict=True))).elements()
            weight = prod(comb(n, k) * comb(n - k, j) * (-1) ** j for n, k, j in counts)
            spectrum[copies] += weight * state[place[tuple(sorted(key))]]
    return spectrum


def carried(state, steady, drifts, source, alive, start, end, size):
    def generator(t, _=None):
        ago = np.clip(-t * size, end, start * (1 - 1e-15))
        sizes = [2 * deme.size_at(ago) / size for deme in alive]
        return steady + sum(each / n for each, n in zip(drifts, sizes, strict=True))

    def rates(t, y):
        return generator(t) @ y + source

    if start == inf:  # 200 N generations is long enough to forget the start
        whole = np.block(
            [[generator(-end / size - 1), source[:, None]], [np.zeros(len(state) + 1)]]
        )
        return expm(200 * whole)[:-1, -1]
    span = -start / size, -end / size
    return solve_ivp(rates, span, state, "LSODA", jac=generator, rtol=1e-13, atol=1e-13).y[:, -1]
