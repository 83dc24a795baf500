"""The space that some sparse vectors span."""

from collections.abc import Iterable
from typing import Generic

from symcum.algebra.fields.field import E, Field
from symcum.algebra.linear.vectors import Index, Vector, collect, scaled


def graded(index: Index) -> tuple[int, Index]:
    """The key that sorts indices by degree."""
    return sum(index), index


class Span(Generic[E]):
    """A basis in reduced echelon form: each of `rows` is 1 at its own pivot and 0 at the others'.

    A pivot is a row's highest index. Indices of degree 0 or less are carried along, but are never
    pivots: so polynomials are taken up to a constant, and a row can be tagged with its origin.
    """

    def __init__(self, field: Field[E]) -> None:
        self.field = field
        self.rows: dict[Index, Vector[E]] = {}

    def remainder(self, vector: Vector[E]) -> Vector[E]:
        """What is left of a vector once the rows have been taken away at their pivots."""
        return self._less(vector, vector.keys() & self.rows.keys())

    def add(self, vector: Vector[E]) -> Vector[E] | None:
        """Take a vector in, and give its row; None if it was in the span already."""
        rest = self.remainder(vector)
        pivot = max(rest, key=graded, default=())
        if sum(pivot) <= 0:
            return None
        inverse = self.field.one / rest[pivot]
        self.rows[pivot] = {i: self.field.reduced(x) for i, x in scaled(inverse, rest)}
        for other, row in self.rows.items():
            if other != pivot and pivot in row:
                self.rows[other] = self._less(row, [pivot])
        return self.rows[pivot]

    def _less(self, vector: Vector[E], pivots: Iterable[Index]) -> Vector[E]:
        taken = (term for pivot in pivots for term in scaled(-vector[pivot], self.rows[pivot]))
        rest = collect(self.field, [*vector.items(), *taken])
        return {index: self.field.reduced(value) for index, value in rest.items()}
