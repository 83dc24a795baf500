"""Series for a mode that shares its eigenvalue with no other, met from both ends.

A recursion for vectors is cut at order n, and leaves a remainder of order n + 1. The mode's dual
vector g, with g A = lambda g, turns that remainder into the later orders of the result. Each order
of the recursion costs several times the one before, so those that this saves are the bulk.

Wigner's rule is also in exact/series/perturbation.py, and both stay. That one is several times as
fast, but needs a basis in which A_0 is diagonal, which only one locus has. Here A_0 is solved
block by block, and g costs more than f, so the two are cut at different orders.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Generic

from symcum.algebra.fields.field import E
from symcum.algebra.linear.eigenspace import Eigenspace
from symcum.algebra.linear.vectors import Index, Vector

# The dual is needed on indices as high as the whole recursion would reach, so an order of it costs
# more than the same order of that. For two loci, the work is least if it gives a quarter of them.
_DUAL_SHARE = 4
_DUAL_ORDERS = 10  # at most, since each calls on the one before, and Python's stack is short


class SimpleMode(Generic[E]):
    """The one mode of an eigenspace with one dimension. Its eigenvector is f."""

    def __init__(self, space: Eigenspace[E]) -> None:
        self._space, self._field, self._column = space, space.field, space.operator
        (self._mode,) = space.indices
        self._dual = cache(lambda k: space.resolvent.dual(lambda i: self._dual_source(k, i)))

    def eigenvalue(self, order: int) -> Iterator[E]:
        """The coefficients of the eigenvalue from order 1 to `order`, by Wigner's rule.

        With g cut at order m, g (A - lambda) f is the product of two errors. So its coefficient of
        e^(m + n + 1) is 0, and that is an equation for the same order of lambda.
        """
        field, n = self._field, _cut(order)
        terms = [field.zero]  # lambda_0 is already taken off A_0
        for k in range(1, n + 1):
            terms.append(self._rate(k))
            yield terms[-1]
        f = self._space.vectors([{self._mode: field.one}, *[{}] * n])
        norm: dict[int, E] = defaultdict(lambda: field.zero)  # of g f - 1, by order
        for m, k in enumerate(range(n + 1, order + 1)):
            for l in range(1, n + 1):
                norm[m + l] += self._dot(m, f[l])
            known = (-terms[k - s] * value for s, value in norm.items())
            terms.append(field.reduced(field.sum([*self._remainder(k, f), *known])))
            yield terms[-1]

    def coordinates(self, series: Sequence[Vector[E]]) -> Iterator[Vector[E]]:
        """The coordinate of a series on the mode, if A f_0 = 0 at every order, as for 1."""
        field, n = self._field, _cut(len(series) - 1)
        minus_x = []
        for c, vector in self._space.splits(series[: n + 1]):
            minus_x.append(vector)
            yield c
        for k in range(n + 1, len(series)):
            rest = (self._dot(k - l, series[l]) for l in range(n + 1, k + 1))
            value = field.reduced(field.sum([*self._remainder(k, minus_x), *rest]))
            yield {self._mode: value} if value else {}

    def _remainder(self, k: int, series: Sequence[Vector[E]]) -> Iterator[E]:
        """The terms of order k in g A x, from the orders of A x that are past the last of x."""
        for l, vector in enumerate(series):
            for index, value in vector.items():
                orders = range(k - len(series) + 1)
                images = (self._dot(m, self._column(k - m - l, index)) for m in orders)
                yield value * self._field.sum(images)

    def _rate(self, k: int) -> E:
        return self._space.effective(k - 1, self._mode).get(self._mode, self._field.zero)

    def _dot(self, k: int, vector: Vector[E]) -> E:
        """The value of order k of the dual vector on a vector."""
        return self._field.sum(self._dual(k)(i) * value for i, value in vector.items())

    def _dual_source(self, k: int, index: Index) -> E:
        """The entry of g_k (A_0 - lambda_0) at an index, or at the mode the value of g_k f_0."""
        if index in self._space.resolvent.null:
            return self._field.one if (k, index) == (0, self._mode) else self._field.zero
        orders = range(1, k + 1)
        own = (rate * self._dual(k - j)(index) for j in orders if (rate := self._rate(j)))
        return self._field.sum([*own, *(-self._dot(k - j, self._column(j, index)) for j in orders)])


def _cut(order: int) -> int:
    """The last order of the recursion."""
    return max(order - 1 - min(order // _DUAL_SHARE, _DUAL_ORDERS), 0)
