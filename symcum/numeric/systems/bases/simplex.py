"""The polynomials of frequencies that share a pool: Sherwin and Karniadakis's modal basis.

The simplex is a cube in the shares u_1, u_2, ..., where u_i is the frequency of type i among the
types from i on. Let g be a polynomial of degree d in the basis of the types after the first. Then
the basis has u_1, and each g (1-u_1)^d, alone and times u_1 P_j(u_1) for Jacobi's P^(2d-1, 1).
Each belongs to one face, and vanishes on all faces that do not hold that one.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.special import eval_jacobi, roots_legendre

from symcum.algebra.array_types import Counts, Floats
from symcum.numeric.systems.bases import interval
from symcum.numeric.systems.bases.interval import Factor, Terms

_NOISE = 2e-14  # relative to the largest entry on a face: what quadrature leaves in place of 0
_KEPT = 1_000_000  # numbers, in the matrices that one basis keeps
_VERTEX = -1  # the j of u_1 itself


class SimplexBasis:
    """The polynomials of `count` frequencies up to a degree, in which the linear ones count as 0.

    They are in order of degree. `supports` has a bit for each type of their face, from the last.
    """

    def __init__(self, count: int, degree: int) -> None:
        self._degree, self._kept = degree, dict[object, Floats]()
        self.degrees: Counts = np.zeros(1, dtype=int)
        self.supports: Counts = np.ones(1, dtype=int)
        self._rest = SimplexBasis(count - 1, degree) if count else None
        if self._rest:
            degrees, supports = self._rest.degrees, self._rest.supports
            tail, j = (degrees[:, None] + np.arange(degree + 1) <= degree).nonzero()
            order = np.argsort(degrees[tail] + j, kind="stable")
            self._tail, self._j = (
                np.insert(tail[order], count, 0),
                np.insert(j[order], count, _VERTEX),
            )
            self.degrees = degrees[self._tail] + self._j.clip(0)
            self.supports = supports[self._tail] * (self._j != _VERTEX) | (self._j != 0) << count

    def values(self, types: Sequence[float]) -> Floats:
        if not self._rest:
            return np.ones(1)
        first, rest, total = types[0], sum(types[1:]), sum(types)
        u, r = (first / total, rest / total) if total else (0.0, 1.0)
        d = self._rest.degrees[self._tail] + 1
        own = r**d * _radial(d, self._j.clip(0), np.array(u), 0)
        return np.where(self._j == _VERTEX, u, own * self._rest.values(types[1:])[self._tail])

    def matrix(self, terms: Terms) -> sparse.csr_array:
        """The image of each polynomial, as a row.

        A derivative by u_i comes with a division by every earlier 1 - u.
        """
        places, slabs = [], []
        for rows, columns, flat in self._slabs(terms):
            i, k = flat.nonzero()
            slabs.append(sparse.csr_array((flat[i, k], (i, columns[k])), (len(rows), len(self._j))))
            places.append(rows)
        return sparse.vstack(slabs, format="csr")[np.concatenate(places).argsort()]

    def _dense(self, terms: Terms) -> Floats:
        """Find an operator's dense matrix. Small ones recur in many operators, and are kept."""
        if not self._rest:
            return np.array([[sum(terms.values())]])
        lead = 2.0 ** math.frexp(max(terms.values(), key=abs))[1]  # so that no digit changes
        unit = {factors: c / lead for factors, c in terms.items()}
        if (found := self._kept.get(key := (*unit.items(),))) is None:
            found = np.zeros((len(self._j), len(self._j)))
            for rows, columns, flat in self._slabs(unit):
                found[rows[:, None], columns] = flat
            if (len(self._kept) + 1) * found.size < _KEPT:
                self._kept[key] = found
        return lead * found

    def _slabs(self, terms: Terms) -> Iterator[tuple[Counts, Counts, Floats]]:
        """Yield some rows, some columns and their entries, for each degree of the rest."""
        assert self._rest
        grouped: dict[tuple[Factor, bool], dict[tuple[Factor, ...], float]] = defaultdict(dict)
        for (first, *rest), c in terms.items():
            grouped[first, any(factor.order for factor in rest)][tuple(rest)] = c
        tails = np.array([*map(self._rest._dense, grouped.values())])
        rule = _rule(self._degree, max(first.multiplier or 1 for first, _ in grouped))
        degrees = self._rest.degrees
        for degree in range(degrees[-1] + 1):
            own = tails[:, degrees.searchsorted(degree) : degrees.searchsorted(degree + 1)]
            columns = np.asarray(own.any(axis=(0, 1)))[self._tail].nonzero()[0]
            wanted, copies = np.unique(
                rule.place(degrees[self._tail[columns]], self._j[columns]), return_inverse=True
            )
            radial = np.array([rule.images(degree, *key) for key in grouped]) @ rule.duals[wanted].T
            slab = np.einsum("fac,fjc->ajc", own[:, :, self._tail[columns]], radial[:, :, copies])
            rows = ((degrees[self._tail] == degree) & (self._j != _VERTEX)).nonzero()[0]
            flat = slab[self._tail[rows] - degrees.searchsorted(degree), self._j[rows]]
            if not degree:  # u_1 is the sum of its products with the linear polynomials of the rest
                rows = np.r_[rows, (self._j == _VERTEX).nonzero()[0]]
                flat = np.vstack([flat, slab[:, _VERTEX].sum(axis=0)])
            yield rows, columns, _without_noise(flat, self.supports[columns])


def _without_noise(entries: Floats, supports: Counts) -> Floats:
    """Clear the entries that are no more than the rounding of those on their own column's face.

    What a small face receives may be a tiny rate of mutation, and larger faces add no noise to it.
    """
    sizes, order = abs(entries), supports.argsort(kind="stable")
    faces, firsts = np.unique(supports[order], return_index=True)
    bits = int(supports.max(initial=0)).bit_length()
    floors = np.zeros((len(entries), 1 << bits))
    floors[:, faces] = np.maximum.reduceat(sizes[:, order], firsts, axis=1)
    for bit in range(bits):  # each face takes in those that lack one of its types
        halves = floors.reshape(len(entries), -1, 2, 1 << bit)
        np.maximum(halves[:, :, 1], halves[:, :, 0], out=halves[:, :, 1])
    return np.asarray(entries * (sizes > _NOISE * floors[:, supports]))


def _radial(d: Counts | int, j: Counts, u: Floats, order: int) -> Floats:
    """A derivative of 1 for j = 0, or of u P_(j-1). With (1-u)^d these are orthonormal under the
    weight 1 / (u(1-u))."""

    def jacobi(k: int) -> Floats:
        rising = np.prod([j + 2 * d + i for i in range(k)], axis=0, dtype=float)
        value = eval_jacobi((j - 1 - k).clip(0), 2 * d - 1 + k, 1 + k, 2 * u - 1)
        return np.where(j > k, rising * value, 0)

    scale = np.sqrt((2 * j + 2 * d - 1) * (j + 2 * d - 1) / j.clip(1))
    product = u * jacobi(order) + (order * jacobi(order - 1) if order else 0)
    return np.where(j > 0, scale * product, float(not order))


class _RadialRule:
    """Gauss's rule with both ends added, and `duals`, which take values there to coefficients."""

    def __init__(self, degree: int, extra: int) -> None:
        x, weights = roots_legendre(degree + extra + 3)
        self._u, self._r = u, r = np.r_[(1 + x) / 2, 0, 1], np.r_[(1 - x) / 2, 1, 0]
        self._multipliers = interval.values(u, r, extra + 1)
        self._radials, duals = [], []
        for d in range(1, degree + 2):
            j = np.arange(degree + 2 - d)[:, None]
            self._radials.append([_radial(d, j, u, order) for order in range(3)])
            dual = np.zeros((len(j), len(u)))
            dual[1:, :-2] = (self._radials[-1][0] * r ** (d - 1))[1:, :-2] * weights / 2 / u[:-2]
            dual[:, -2], dual[:, -1] = -dual @ r**d, -dual @ u * (d == 1)
            dual[0, -2] = 1
            duals.append(dual)
        self._firsts = np.cumsum([0, *map(len, duals)])
        self.duals = np.vstack([*duals, np.eye(len(u))[_VERTEX]])

    def place(self, degrees: Counts, j: Counts) -> Counts:
        return np.where(j == _VERTEX, len(self.duals) - 1, self._firsts[degrees] + j)

    def images(self, degree: int, factor: Factor, divided: bool) -> Floats:
        """A factor applied to what multiplies the rest's polynomials of a degree, by j."""
        u, r, (index, order), d = self._u, self._r, factor, degree + 1 - divided
        powers = [r**d, -d * r ** max(d - 1, 0), d * (d - 1) * r ** max(d - 2, 0)]
        leibniz = ([1], [1, 1], [1, 2, 1])[order]
        rows = sum(c * powers[k] * self._radials[degree][order - k] for k, c in enumerate(leibniz))
        if not degree:
            rows = np.vstack([rows, [u, 1 + 0 * u, 0 * u][order] * (not divided)])
        return np.asarray(rows * (1 if index is None else self._multipliers[index]))


_rule = lru_cache(12)(_RadialRule)
