"""Products of the pools' polynomials, cut at a total degree, and an operator's matrix on them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import TypeAlias

import numpy as np
from flint import fmpz_poly
from scipy import sparse

from symcum.algebra.array_types import Counts, Flags, Floats
from symcum.models.systems.faces import Face, members, with_last_types
from symcum.numeric.systems.bases.interval import Factor, IntervalBasis, Terms
from symcum.numeric.systems.bases.simplex import SimplexBasis
from symcum.numeric.systems.diffusion import Polynomial, Pools, State

PoolFactors: TypeAlias = tuple[Factor, ...]  # one for each frequency of a pool
Entries: TypeAlias = tuple[Counts, Counts, Floats]  # rows, each pool's index in columns, values


def degree_of(pools: Pools, f: Polynomial) -> int:
    """The least degree at which the products hold a polynomial."""
    degrees = ([sum(powers[i] for i in pool) for pool in members(pools)] for powers in f.monoms())
    return int(max((sum(max(n - 1, 0) for n in own) for own in degrees), default=0))


@lru_cache(1024)
def size_of(pools: Pools, degree: int) -> int:
    """How many products `ProductBasis` would have."""
    counts = fmpz_poly([1])  # by degree
    for k in pools:
        counts *= fmpz_poly([k + 1, *(math.comb(n + k, k - 1) for n in range(1, degree + 1))])
    return int(sum(counts.coeffs()[: degree + 1]))


class ProductBasis:
    """The products by falling degree, so that a generator is nearly triangular.

    Those of degree 0 come last. They are the products of one frequency from each pool, so each is 1
    at one corner, where all other products vanish. They sum to 1.
    """

    def __init__(self, pools: Pools, degree: int) -> None:
        self.pools, self.degree, self._lead = pools, degree, pools.index(max(pools))
        self._pools = [_of_pool(count, degree) for count in pools]
        self._shape = tuple(len(each.degrees) for each in self._pools)
        indices, degrees = np.zeros((1, 0), dtype=int), np.zeros(1, dtype=int)
        for each in self._pools:
            old, new = (degrees[:, None] + each.degrees <= degree).nonzero()
            indices, degrees = np.c_[indices[old], new], degrees[old] + each.degrees[new]
        order = np.argsort(degrees, kind="stable")[::-1]
        self._keys = np.asarray(np.ravel_multi_index(tuple(indices.T), self._shape))
        self._places, self._indices = order.argsort(), indices[order].T
        self.degrees: Counts = degrees[order]
        self.size = len(order)

    @property
    def faces(self) -> Counts:
        """A number for the face to which each product belongs."""
        supports = [pool.supports[k] for pool, k in zip(self._pools, self._indices, strict=True)]
        return np.unique(supports, axis=1, return_inverse=True)[1].ravel()

    def values(self, state: State) -> Floats:
        """The value of each product at some frequencies."""
        types = ([*map(float, own)] for own in with_last_types(self.pools, state))
        each = zip(self._pools, types, self._indices, strict=True)
        return np.asarray(np.prod([pool.values(own)[k] for pool, own, k in each], axis=0))

    def on_face(self, face: Face) -> Flags:
        """Which products belong to a face. All others vanish on it."""
        types = [sum(1 << (k - j) for j in own) for k, own in zip(self.pools, face, strict=True)]
        each = zip(self._pools, types, self._indices, strict=True)
        return np.asarray(sum(pool.supports[k] & ~own for pool, own, k in each) == 0)

    def rows(self, polynomials: Sequence[Terms]) -> Floats:
        """The coefficients of each polynomial, without those that are cut off."""
        rows = np.zeros((len(polynomials), self.size))
        for row, terms in zip(rows, polynomials, strict=True):
            # A term in the shares is no polynomial by itself, so all are cut at the same degree.
            degree = max((factor.multiplier or 0 for each in terms for factor in each), default=0)
            for others, own in self._grouped(terms).items():
                sums = [((factors, 1.0),) if factors else (*own.items(),) for factors in others]
                each = zip(sums, self._shape, strict=True)
                parts = [_coefficients(total, degree)[:count] for total, count in each]
                product = reduce(np.multiply.outer, parts)
                places, kept = self._found(np.array(product.nonzero()))
                row[places[kept]] += product[product != 0][kept]
        return rows

    def matrix(self, operator: Terms, rise: int) -> sparse.csr_array:
        """A, for which the means m of the products obey dm/dt = A m.

        The operator raises a degree by `rise` at most. What lies beyond that is rounding.
        """
        matrix = self._matrix(operator)
        first = (-self.degrees).searchsorted(-self.degrees - rise).astype(matrix.indices.dtype)
        matrix.data[matrix.indices < first.repeat(np.diff(matrix.indptr))] = 0
        matrix.eliminate_zeros()
        return matrix

    def _matrix(self, operator: Terms) -> sparse.csr_array:
        lead = self._lead
        found = [(np.zeros(0), np.zeros(0, dtype=int), np.zeros(0, dtype=int))]
        for others, own in self._grouped(operator).items():
            matrix = self._pools[lead].matrix(own)
            if len(self.pools) == 1:
                return _reversed(matrix)
            entries = _spread(
                (np.arange(self.size), self._indices, np.ones(self.size)), lead, matrix
            )
            for i, factors in enumerate(others):
                if any(factor != Factor(None) for factor in factors):
                    entries = _spread(entries, i, _single(factors, self.degree))
            columns, kept = self._found(entries[1])
            found.append((entries[2][kept], entries[0][kept], columns[kept]))
        values, rows, columns = map(np.concatenate, zip(*found, strict=True))
        return sparse.csr_array((values, (rows, columns)), (self.size, self.size))

    def _grouped(self, terms: Terms) -> dict[tuple[PoolFactors, ...], dict[PoolFactors, float]]:
        """The terms of the largest pool, by the factors that all the other pools have."""
        grouped: dict[tuple[PoolFactors, ...], dict[PoolFactors, float]] = defaultdict(dict)
        for factors, c in terms.items():
            parts = [factors[pool.start : pool.stop] for pool in members(self.pools)]
            own, parts[self._lead] = parts[self._lead], ()
            grouped[tuple(parts)][own] = c
        return grouped

    def _found(self, indices: Counts) -> tuple[Counts, Flags]:
        """Where the product of each column is, and whether it is there at all."""
        keys = np.ravel_multi_index(tuple(indices), self._shape)
        found = self._keys.searchsorted(keys).clip(max=self.size - 1)
        return self._places[found], self._keys[found] == keys


product_basis = lru_cache(32)(ProductBasis)


@lru_cache(32)
def _of_pool(count: int, degree: int) -> IntervalBasis | SimplexBasis:
    return IntervalBasis(degree) if count == 1 else SimplexBasis(count, degree)


@lru_cache(256)
def _single(factors: PoolFactors, degree: int) -> sparse.csr_array:
    return _of_pool(len(factors), degree).matrix({factors: 1.0})


@lru_cache(4096)
def _coefficients(terms: tuple[tuple[PoolFactors, float], ...], degree: int) -> Floats:
    """Expand a sum of multipliers, as its images of the linear polynomials, which sum to 1."""
    count = len(terms[0][0])
    return np.asarray(_of_pool(count, degree).matrix(dict(terms))[: count + 1].sum(axis=0))


def _reversed(matrix: sparse.csr_array) -> sparse.csr_array:
    """Put both the rows and the columns in the opposite order. Slicing is far slower."""
    columns, starts = matrix.shape[1] - 1 - matrix.indices[::-1], matrix.nnz - matrix.indptr[::-1]
    return sparse.csr_array((matrix.data[::-1].copy(), columns, starts), matrix.shape)


def _spread(entries: Entries, pool: int, matrix: sparse.csr_array) -> Entries:
    """The entries once a matrix has acted on one pool."""
    rows, targets, values = entries
    first = matrix.indptr[targets[pool]]
    counts = matrix.indptr[targets[pool] + 1] - first
    old = np.arange(len(rows)).repeat(counts)
    new = np.arange(len(old)) + (first - counts.cumsum() + counts)[old]
    targets = targets[:, old]
    targets[pool] = matrix.indices[new]
    return rows[old], targets, values[old] * matrix.data[new]
