"""Perturbation theory for an eigenvalue of A = A_0 + e A_1 + e^2 A_2 + ... that may be shared.

The eigenspace of A_0 is perturbed to a space that A keeps: A W = W H. The columns of W start as the
eigenvectors of A_0, and the effective matrix H starts as the eigenvalue. At order k,

    sum over j >= 1 of A_j W_(k-j)  -  sum over 0 < j < k of W_(k-j) H_j
        =  W_0 H_k  -  (A_0 - eigenvalue) W_k,

and the resolvent splits the left side into those two parts. With one eigenvector this is Rayleigh
and Schrödinger's recursion. With several, (H - eigenvalue)/e is again such an operator, on fewer
indices, and the same class takes it apart in its turn.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Generic, TypeAlias

from symcum.algebra.fields.field import E, MatrixField
from symcum.algebra.linear.resolvent import Resolvent
from symcum.algebra.linear.vectors import Index, Vector, collect, scaled

Operator: TypeAlias = Callable[[int, Index], Vector[E]]  # the column of A_j at an index


class Eigenspace(Generic[E]):
    """The space that an eigenspace of A_0 is perturbed to. W and H are computed on demand.

    The eigenvectors are looked for in the blocks of `indices`, and wherever the work leads.
    """

    def __init__(
        self, field: MatrixField[E], operator: Operator[E], eigenvalue: E, indices: Sequence[Index]
    ) -> None:
        self.field, self.operator = field, operator
        self.resolvent = Resolvent(
            field, cache(lambda i: collect(field, [*operator(0, i).items(), (i, -eigenvalue)]))
        )
        self.resolvent.visit(indices)
        self._orders: dict[Index, list[tuple[Vector[E], Vector[E]]]] = {}

    @property
    def indices(self) -> list[Index]:
        """The indices of the effective matrix: one for each eigenvector that has been met."""
        return list(self.resolvent.null)

    def effective(self, j: int, index: Index) -> Vector[E]:
        """A column of order j in the effective operator (H - eigenvalue)/e."""
        return self._columns(j + 1, index)[1]

    def coordinates(self, series: Sequence[Vector[E]]) -> Iterator[Vector[E]]:
        """The coordinates c in f = W c + (A - eigenvalue) x, for each order of a series f."""
        return (c for c, _ in self.splits(series))

    def splits(self, series: Sequence[Vector[E]]) -> Iterator[tuple[Vector[E], Vector[E]]]:
        """Both c and -x in f = W c + (A - eigenvalue) x, for each order of a series f."""
        found: list[Vector[E]] = []
        minus_x: list[Vector[E]] = []
        for vector in series:
            minus_c = [dict(scaled(-self.field.one, c)) for c in found]
            terms = [*vector.items(), *self._perturbed(minus_x), *self._corrected(minus_c)]
            c, x = self.resolvent.split(terms)
            found.append(c)
            minus_x.append({index: -value for index, value in x.items()})
            yield c, minus_x[-1]

    def vectors(self, coordinates: Sequence[Vector[E]]) -> list[Vector[E]]:
        """The series W c, for a series of coordinates c."""
        return [
            collect(self.field, [*self._lifted(0, c), *self._corrected(coordinates[:k])])
            for k, c in enumerate(coordinates)
        ]

    def _columns(self, k: int, index: Index) -> tuple[Vector[E], Vector[E]]:
        """The columns of W_k and of H_k at an index, leaving the eigenvalue out of H_0."""
        orders = self._orders.setdefault(index, [(self.resolvent.null[index], {})])
        while len(orders) <= k:
            minus_h = [{i: -value for i, value in h.items()} for _, h in orders]
            terms = [*self._perturbed([w for w, _ in orders]), *self._corrected(minus_h)]
            h, minus_w = self.resolvent.split(terms)
            orders.append(({i: -value for i, value in minus_w.items()}, h))
        return orders[k]

    def _perturbed(self, series: Sequence[Vector[E]]) -> Iterator[tuple[Index, E]]:
        """The terms of (A - A_0) x at the first order that the series x does not have."""
        for j, vector in enumerate(reversed(series), 1):
            for index, value in vector.items():
                yield from scaled(value, self.operator(j, index))

    def _corrected(self, series: Sequence[Vector[E]]) -> Iterator[tuple[Index, E]]:
        """The terms of (W - W_0) c at the first order that the series c does not have."""
        for j, vector in enumerate(reversed(series), 1):
            yield from self._lifted(j, vector)

    def _lifted(self, k: int, coordinates: Vector[E]) -> Iterator[tuple[Index, E]]:
        for index, value in coordinates.items():
            yield from scaled(value, self._columns(k, index)[0])
