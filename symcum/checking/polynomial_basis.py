"""Dubiner's polynomials in the frequencies of several pools, and operators on them.

Let s_i be what the earlier types of its pool leave for the frequency x_i. The polynomial of orders
n is the product over i of s_i^n_i J(x_i / s_i), where J is a Jacobi polynomial of degree n_i. They
are orthonormal when each pool has the Dirichlet distribution with all its parameters 1/2. For two
types they are Chebyshev's. An operator is a matrix whose columns are their images.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array

from symcum.algebra.array_types import Floats

Orders: TypeAlias = tuple[int, ...]


def basis_size(frequencies: int, degree: int) -> int:
    return math.comb(degree + frequencies, degree)


class DubinerBasis:
    """The polynomials up to a total degree, lowest first. `pools` has each pool's frequencies."""

    def __init__(self, pools: Sequence[slice], degree: int) -> None:
        self.degree = degree
        self._pools = [pool for pool in pools for _ in range(pool.start, pool.stop)]
        self._orders = sorted(_orders(len(self._pools), degree), key=sum)
        self._index = {n: k for k, n in enumerate(self._orders)}
        self._norms = np.array([*map(self._norm, self._orders)])
        self.size = len(self._orders)
        self.identity = eye_array(self.size, format="csr")
        self.frequencies = [self._times(i) for i in range(len(self._pools))]

    def _exponent(self, n: Orders, i: int) -> int:
        """The whole number k for which J is orthogonal under u^(-1/2) (1 - u)^(k/2 - 1)."""
        end: int = self._pools[i].stop
        return end - i + 4 * sum(n[i + 1 : end])

    def _norm(self, n: Orders) -> float:
        """The product of the J of degree 0, which `_evaluated` takes to be 1."""
        exponents = ((pool.stop - i, self._exponent(n, i)) for i, pool in enumerate(self._pools))
        return math.prod(math.sqrt((k + 1) / k) for ends in exponents for k in range(*ends, 2))

    def _times(self, i: int) -> csr_array:
        """Multiplication by x_i, which is u_i times 1 - u_j for each earlier share in its pool."""
        pool, every, shape = self._pools[i], np.array(self._orders), (self.degree + 1,) * 3
        columns, images, values = np.arange(self.size), every, np.ones(self.size)
        for j in range(i, pool.start - 1, -1):
            # The step at j depends only on its order, and on those after it, before and now.
            after = slice(j + 1, pool.stop)
            cases = every[columns, j], every[columns, after].sum(1), images[:, after].sum(1)
            distinct, case = np.unique(np.ravel_multi_index(cases, shape), return_inverse=True)
            table = np.zeros((len(distinct), self.degree + 3))
            for row, n, *sums in zip(table, *np.unravel_index(distinct, shape), strict=True):
                old, new = (pool.stop - j + 4 * int(total) for total in sums)
                terms = (_share(old, self.degree) if j == i else _rest(old, new, self.degree))[n]
                row[[*terms]] = [*terms.values()]
            kept, orders = table[case].nonzero()
            columns, images = columns[kept], images[kept]
            images[:, j], values = orders, values[kept] * table[case[kept], orders]
            # The earlier orders can only add to the degree of the later ones.
            fits = images[:, j : pool.stop].sum(1) <= self.degree
            columns, images, values = columns[fits], images[fits], values[fits]
        fits = images.sum(1) <= self.degree
        rows = [self._index[m] for m in map(tuple, images[fits].tolist())]
        return csr_array((values[fits], (rows, columns[fits])), shape=self.identity.shape)

    def covariance_with(self, i: int) -> csr_array:
        """The sum over j in its pool of x_i (delta_ij - x_j) d/dx_j.

        It is L x_i - x_i L - (L x_i) for the neutral generator L with mutation at the rate 1/4 to
        each type, whose eigenfunctions these polynomials are.
        """
        pool, x = self._pools[i], self.frequencies[i]
        types = pool.stop - pool.start + 1
        n = np.array([sum(orders[pool]) for orders in self._orders])
        generator = diags_array(-n * (n - 1 + types / 2) / 2)
        return csr_array(generator @ x - x @ generator - (self.identity - types * x) / 4)

    def substitution(self, operators: Sequence[csr_array]) -> Floats:
        """The matrix of the map from f to f(operators) 1, for operators that commute."""
        return self._evaluated(operators, np.eye(1, self.size)[0]).T

    def at(self, points: Floats) -> Floats:
        """A row of the polynomials' values for each point. `points` has a column for each."""
        operators = [csr_array(diags_array(x)) for x in points]
        return self._evaluated(operators, np.ones(points.shape[1])).T

    def _evaluated(self, x: Sequence[csr_array], one: Floats) -> Floats:
        """A row for each polynomial, by Jacobi's recurrence in the first frequency that it has."""
        identity = eye_array(len(one), format="csr")
        left = [
            sum((-y for y in x[pool.start : i]), identity) for i, pool in enumerate(self._pools)
        ]
        rows = np.tile(one, (self.size, 1))

        def first(n: Orders) -> int:
            return next(i for i, order in enumerate(n) if order)

        # Those of one degree that have the same first frequency are found together.
        for (_, i), group in groupby(self._orders[1:], lambda n: (sum(n), first(n))):
            own = [*group]
            steps = [(_share(self._exponent(n, i), self.degree)[n[i] - 1], n[i]) for n in own]
            a, b, c = np.array([[terms.get(k - d, 0) for d in range(3)] for terms, k in steps]).T
            last, before = (
                rows[[self._index[_with(n, i, max(n[i] - d, 0))] for n in own]].T for d in (1, 2)
            )
            lower = b * last + c * (left[i] @ before)
            rows[[self._index[n] for n in own]] = ((x[i] @ last - left[i] @ lower) / a).T
        rows *= self._norms[:, None]
        return rows


def _raising(exponent: int, degree: int) -> csr_array:
    """Each J as a column, in the polynomials orthonormal under one more factor of 1 - u."""
    b, n = exponent / 2, np.arange(1, degree + 2)
    total = 2 * n + b + 0.5
    same = np.r_[b / (b + 0.5), (n + b) * (n + b - 0.5) / (total * (total - 1))]
    lower = n * (n - 0.5) / ((total - 1) * (total - 2))
    return csr_array(diags_array([np.sqrt(same), -np.sqrt(lower)], offsets=[0, 1]))


@lru_cache(1024)
def _share(exponent: int, degree: int) -> list[dict[int, float]]:
    """The coefficients of u J_n, for each n."""
    rest = _rest(exponent, exponent, degree)
    return [{k: (k == n) - c for k, c in terms.items()} for n, terms in enumerate(rest)]


@lru_cache(1024)
def _rest(old: int, new: int, degree: int) -> list[dict[int, float]]:
    """The coefficients of (1 - u) J_n, for each n, as the exponent goes from `old` to `new`."""
    first = _raising(min(old, new), degree)
    matrix = (first.T if old == new else _raising(min(old, new) + 2, degree)) @ first
    rows = (matrix.T if new > old else matrix).toarray().tolist()
    return [{k: c for k, c in enumerate(row) if c} for row in rows]


def _orders(count: int, degree: int) -> Iterator[Orders]:
    if not count:
        yield ()
        return
    for k in range(degree + 1):
        yield from ((k, *rest) for rest in _orders(count - 1, degree - k))


def _with(orders: Orders, i: int, k: int) -> Orders:
    return (*orders[:i], k, *orders[i + 1 :])
