"""Polynomials and generators in the shares of `simplex`, as sums of products of factors.

All is exact until the last step, so that a tiny rate of mutation at a corner keeps its digits.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from flint import fmpq

from symcum.algebra.linear.vectors import Index
from symcum.models.systems.faces import members
from symcum.numeric.systems.bases.interval import Factor, Terms, power
from symcum.numeric.systems.diffusion import (
    Polynomial,
    Pools,
    unknowns,
    vector_of,
)


def operator(pools: Pools, parts: Mapping[Index, Polynomial]) -> Terms:
    """Write in the shares a sum of polynomials in the frequencies, each times some derivatives.

    Any second derivatives are those of multinomial sampling. Under it the shares are uncorrelated,
    and Itô's rule adds no drift.
    """
    u, x = unknowns(sum(pools)), _frequencies(pools)
    later = {i: pool[0] for pool in members(pools) for i in pool[1:]}
    composed = {
        by: f.compose(*x) for by, f in parts.items() if len(by) < 2 or not later.keys() & by
    }
    changed = {**composed}
    for i, first in later.items():
        drift = [composed.get((k,), 0 * u[0]) for k in range(first, i + 1)]
        changed[i,] = drift[-1] + u[i] * sum(drift[:-1])
        changed[i, i] = parts.get((i, i), 0 * u[0])
    return {factors: c for by, f in changed.items() for factors, c in _terms(by, f)}


def rise(pools: Pools, parts: Mapping[Index, Polynomial]) -> int:
    """The most by which such an operator raises the degree of a product."""
    rises = (
        sum(max(sum(powers[i] - by.count(i) for i in pool), 0) for pool in members(pools))
        for by, f in parts.items()
        for powers in f.monoms()
    )
    return int(max(rises, default=0))


def _frequencies(pools: Pools) -> list[Polynomial]:
    shares, frequencies = unknowns(sum(pools)), []
    for pool in members(pools):
        left = shares[0] ** 0
        for i in pool:
            frequencies.append(left * shares[i])
            left = left * (1 - shares[i])
    return frequencies


def _terms(by: Index, polynomial: Polynomial) -> Iterator[tuple[tuple[Factor, ...], float]]:
    """A polynomial times the derivatives by some shares."""
    each = range(polynomial.context().nvars())
    terms: dict[tuple[int | None, ...], fmpq] = dict(vector_of(polynomial).items())
    for i in each:
        if not any(index[i] for index in terms):
            terms = {(*index[:i], None, *index[i + 1 :]): c for index, c in terms.items()}
            continue
        before, terms = terms, defaultdict(fmpq)
        for index, c in before.items():
            for k, share in power(index[i]).items():
                terms[(*index[:i], k, *index[i + 1 :])] += c * share
    for index, c in terms.items():
        if c:
            yield tuple(Factor(index[i], by.count(i)) for i in each), int(c.p) / int(c.q)
