"""Solving A x = f one block at a time, where A may be singular.

The only divisions are by the blocks' determinants. In a singular block some indices are free: their
columns depend on the others. Each has a null vector that is 1 there, and with those vectors in
place of the free columns the matrix is regular again. Solving it splits f into a null vector and
an image A x.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic

from symcum import progress
from symcum.algebra.fields.field import E, MatrixField, Solver
from symcum.algebra.linear.blocks import Blocks
from symcum.algebra.linear.span import Span
from symcum.algebra.linear.vectors import Index, Vector, collect, scaled


class JordanBlockError(Exception):
    """A null vector is itself an image, so that a vector cannot be split between the two."""


class Resolvent(Generic[E]):
    """An operator, given by its `column` at each index. `null` has the null vectors met so far."""

    def __init__(self, field: MatrixField[E], column: Callable[[Index], Vector[E]]) -> None:
        self.field, self._column = field, column
        self._blocks = Blocks(column)
        self._inverses: dict[int, Solver[E]] = {}
        self.null: dict[Index, Vector[E]] = {}

    def visit(self, indices: Sequence[Index]) -> None:
        """Find the null vectors in the blocks of some indices."""
        self._blocks.explore(indices)
        for index in indices:
            self._inverse(self._blocks.number[index])

    def split(self, terms: Iterable[tuple[Index, E]]) -> tuple[Vector[E], Vector[E]]:
        """The weights c of null vectors, and the vector x, for which the terms sum to c + A x."""
        field, blocks = self.field, self._blocks
        pending = defaultdict(list)
        for index, term in terms:
            pending[index].append(term)
        blocks.explore(pending)
        weights: Vector[E] = {}
        solution: Vector[E] = {}
        with progress.bar("Solving for the moments", None) as advance:
            for number in range(max(map(blocks.number.__getitem__, pending), default=-1), -1, -1):
                members = blocks.members[number]
                right = [field.sum(pending.pop(i)) if i in pending else field.zero for i in members]
                if not any(right):
                    continue
                advance(len(members))
                for index, value in zip(members, self._inverse(number).times(right), strict=True):
                    if value:
                        (weights if index in self.null else solution)[index] = value
                        for lower, entry in self._regular_column(index).items():
                            if blocks.number[lower] != number:
                                pending[lower].append(-value * entry)
        return weights, solution

    def dual(self, source: Callable[[Index], E]) -> Callable[[Index], E]:
        """The entries of y, where y A = source. At a free index, that is y on its null vector.

        Each is worked out when it is first asked for, with those in the blocks below it.
        """
        field, blocks = self.field, self._blocks
        known: dict[Index, E] = {}

        def solve(number: int) -> None:
            inverse, members = self._inverse(number), blocks.members[number]
            right = []
            for index in members:
                column = self._regular_column(index).items()
                lower = (-x * known[i] for i, x in column if blocks.number[i] != number)
                right.append(field.sum([source(index), *lower]))
            known.update(zip(members, inverse.after(right) if any(right) else right, strict=True))

        def entry(index: Index) -> E:
            if index not in known:
                for number in blocks.below(index, known):
                    solve(number)
            return known[index]

        return entry

    def blocks(self) -> Iterator[list[dict[int, E]]]:
        """The diagonal blocks that have been solved, each as its columns, numbered from 0."""
        for number in self._inverses:
            members = self._blocks.members[number]
            columns = map(self._column, members)
            yield [{n: c[i] for n, i in enumerate(members) if i in c} for c in columns]

    def _regular_column(self, index: Index) -> Vector[E]:
        return self.null.get(index) or self._column(index)

    def _matrix(self, members: Sequence[Index]) -> list[dict[int, E]]:
        """The rows of a block, with a null vector in place of each free column."""
        rows: dict[Index, dict[int, E]] = {index: {} for index in members}
        for j, index in enumerate(members):
            for i, entry in self._regular_column(index).items():
                if i in rows:
                    rows[i][j] = entry
        return [*rows.values()]

    def _inverse(self, number: int) -> Solver[E]:
        if number not in self._inverses:
            members = self._blocks.members[number]
            if (inverse := self.field.solver(self._matrix(members))) is None:
                self._add_null_vectors(members)
                inverse = self.field.solver(self._matrix(members))
            if inverse is None:
                raise JordanBlockError
            self._inverses[number] = inverse
        return self._inverses[number]

    def _add_null_vectors(self, members: Sequence[Index]) -> None:
        """Find the null vectors of one block, and complete each in the lower blocks."""
        field, span = self.field, Span(self.field)
        names: dict[Index, Index] = {(n,): index for n, index in enumerate(members, 1)}
        for row in self._matrix(members):
            span.add({(j + 1,): entry for j, entry in row.items()})
        for free in (name for name in names if name not in span.rows):
            own = {names[pivot]: -row[free] for pivot, row in span.rows.items() if free in row}
            own[names[free]] = field.one
            image = (term for i, x in own.items() for term in scaled(-x, self._column(i)))
            weights, lower = self.split(collect(field, image).items())
            if weights:
                raise JordanBlockError
            self.null[names[free]] = own | lower
