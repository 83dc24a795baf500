"""Perturbation theory for one mode of A = A_0 + e A_1 + e^2 A_2 + ..., over any field.

This is the preprint's equation B10 in a basis where A_0 is diagonal. The eigenfunction f has
A f = lambda f and its dual g has g A = lambda g. Both are 1 at the mode, to all orders.

Wigner's rule is also in algebra/linear/simple_mode.py, for systems, and both stay. Here A_0 is
diagonal and the perturbation is banded, so g costs no more than f, and half the order of each is
enough. That makes this several times as fast for one locus. A system has no such basis.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import Generic

from symcum.algebra.fields.field import E
from symcum.algebra.linear.vectors import collect
from symcum.exact.series.eigenbasis import ByDegree, Eigenbasis


class Mode(Generic[E]):
    """The coefficients, in powers of e, of one eigenvalue and its two eigenvectors.

    They are needed up to `order`, and at the indices in `wanted`; an entry that cannot reach those
    indices by that order is left out.
    """

    def __init__(self, basis: Eigenbasis[E], index: int, order: int, wanted: range) -> None:
        self.basis, self.field, self.index, self.order = basis, basis.field, index, order
        self.rates: list[E] = [basis.rate(index)]
        self.function: list[ByDegree[E]] = [{index: self.field.one}]
        self.dual: list[ByDegree[E]] = [{index: self.field.one}]
        self._wanted = wanted
        self._weights: ByDegree[E] = {index: self.field.one}
        self._image = cache(self._find_image)
        self._floor = int(max(basis.lowest, wanted[0] - basis.climb * order))

    def advance(self) -> None:
        """Add the next order of the rate and of both vectors, as the paper does."""
        self._extend_rates()
        self._extend_function()
        self._extend_dual()

    def eigenvalue(self) -> Iterator[E]:
        """Each next order of the rate, from vectors of only half that order (Wigner's rule).

        Cut g and f after order n. Then g (A - lambda) f is the product of the two errors, which
        starts with g_(n+1) (A_0 - lambda_0) f_(n+1) at order 2n + 2. Its coefficients of e^(2n+1)
        and e^(2n+2) are therefore equations for those two orders of lambda.
        """
        field, f, g, rates, basis = self.field, self.function, self.dual, self.rates, self.basis
        mirrored = basis.orders == [1] and basis.rise[1] <= 1 and basis.fall <= 1
        extend_dual = self._mirror_dual if mirrored else self._extend_dual
        norm: dict[int, E] = defaultdict(lambda: field.zero)  # of g f - 1, by order
        for order in range(1, self.order + 1):
            n = (order - 1) // 2
            terms = [
                self.dot(g[k], self._image(j, order - j - k))
                for j in basis.orders
                for k in range(max(0, order - j - n), min(n, order - j) + 1)
            ]
            if order % 2:
                for k in range(1, n + 1):
                    norm[k + n] += self._overlaps(k, n, mirrored)
            else:
                self._extend_function()
                extend_dual()
                gaps = {i: basis.gap(self.index, i) * value for i, value in g[n + 1].items()}
                terms.append(self.dot(gaps, f[n + 1]))
            terms += [-rates[order - s] * value for s, value in norm.items() if value]
            rates.append(field.reduced(field.sum(terms)))
            yield rates[-1]

    def _overlaps(self, k: int, n: int, mirrored: bool) -> E:
        """What order n of the vectors adds to g f, with an order k that is no higher."""
        overlap = self.dot(self.dual[k], self.function[n])
        if k == n:
            return overlap
        if mirrored:
            return self.field.element(2) * overlap
        return overlap + self.dot(self.dual[n], self.function[k])

    def _extend_rates(self) -> None:
        """The equation of f, at the mode itself."""
        k, zero = len(self.rates), self.field.zero
        terms = (self._image(j, k - j).get(self.index, zero) for j in self.basis.orders if j <= k)
        self.rates.append(self.field.reduced(self.field.sum(terms)))

    def _extend_function(self) -> None:
        """Add the next order of f, which needs the rates below that order."""
        floor = self._wanted[0] - self.basis.climb * (self.order - len(self.function))
        self._extend(self.function, self._image, lambda i: i >= floor)

    def _extend_dual(self) -> None:
        """Add the next order of g."""
        ceiling = self._wanted[-1] + self.basis.climb * (self.order - len(self.dual))
        self._extend(self.dual, lambda j, k: self._dual_image(j, k, ceiling), lambda i: True)

    def _extend(
        self,
        vector: list[ByDegree[E]],
        image: Callable[[int, int], ByDegree[E]],
        matters: Callable[[int], bool],
    ) -> None:
        """Add v_k to a vector: (lambda_0 - A_0) v_k is the sum of (A_j - lambda_j) v_(k-j)."""
        k = len(vector)
        terms: list[tuple[int, E]] = []
        for j in range(1, k + 1):
            if j in self.basis.rise:
                terms += image(j, k - j).items()
            if j < k and self.rates[j]:
                minus = -self.rates[j]
                terms += [(i, minus * value) for i, value in vector[k - j].items()]
        right = collect(self.field, ((i, x) for i, x in terms if i != self.index and matters(i)))
        # By index, so that later sums add neighbours, whose denominators are nearly the same.
        solved = {
            i: self.field.reduced(right[i] / self.basis.gap(self.index, i)) for i in sorted(right)
        }
        vector.append({i: value for i, value in solved.items() if value})

    def dot(self, dual: ByDegree[E], function: ByDegree[E]) -> E:
        return self.field.sum(dual[i] * function[i] for i in sorted(dual.keys() & function.keys()))

    def _column(self, j: int, n: int) -> ByDegree[E]:
        return self.basis.column(j, n, self._floor)

    def _find_image(self, j: int, k: int) -> ByDegree[E]:
        """The image of order k of the eigenfunction under A_j."""
        terms = (
            (i, entry * value)
            for n, value in self.function[k].items()
            for i, entry in self._column(j, n).items()
        )
        return collect(self.field, terms)

    def _dual_image(self, j: int, k: int, ceiling: int) -> ByDegree[E]:
        """The image g_k A_j of order k of the dual vector, up to the index `ceiling`."""
        dual = self.dual[k]
        if not dual:
            return {}
        first = max(min(dual) - self.basis.rise[j], self._floor)
        last = int(min(max(dual) + self.basis.fall, ceiling))
        sums = {n: self.dot(dual, self._column(j, n)) for n in range(first, last + 1)}
        return {n: value for n, value in sums.items() if value}

    def _mirror_dual(self) -> None:
        """Add the next order of g without a recursion, as can be done when A is tridiagonal.

        Then g[i] / f[i] is the product of the entries on the way back to the mode, over that on the
        way out from it. This gives g wherever f is not 0, which is all that the eigenvalue needs.
        """
        weights, function = self._weights, self.function[len(self.dual)]
        for i in function.keys() - weights.keys():
            nearer = i - 1 if i > self.index else i + 1
            back, out = self._column(1, i).get(nearer, self.field.zero), self._column(1, nearer)[i]
            weights[i] = self.field.reduced(weights[nearer] * back / out)
        self.dual.append({i: weights[i] * value for i, value in function.items() if weights[i]})
