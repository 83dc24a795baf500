"""Sparse vectors over a field."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import TypeAlias, TypeVar

from symcum.algebra.fields.field import E, Field

Index: TypeAlias = tuple[int, ...]  # such as the exponents of a monomial, whose sum is its degree
Vector: TypeAlias = dict[Index, E]  # the entries that are not 0
K = TypeVar("K", bound=Hashable)


def collect(field: Field[E], terms: Iterable[tuple[K, E]]) -> dict[K, E]:
    """The vector that sums the terms at each index."""
    by_index = defaultdict(list)
    for index, term in terms:
        by_index[index].append(term)
    sums = {index: field.sum(own) for index, own in by_index.items()}
    return {index: value for index, value in sums.items() if value}


def scaled(factor: E, vector: Vector[E]) -> Iterator[tuple[Index, E]]:
    """The terms of a multiple of a vector."""
    return ((index, factor * value) for index, value in vector.items())


def index_count(weights: Iterable[int], degree: int) -> int:
    """How many monomials there are up to a degree, if the variables count with these weights."""
    counts = [1] + [0] * degree
    for weight in weights:
        for n in range(weight, degree + 1):
            counts[n] += counts[n - weight]
    return sum(counts)
