"""What the exact methods ask of their coefficients."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Generic, Protocol, Self, TypeVar

import sympy as sp


class Element(Protocol):
    """An element of a field. It has + - * / with its own kind, and is false only when it is 0."""

    def __neg__(self) -> Self: ...
    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self, /) -> Self: ...
    def __truediv__(self, other: Self, /) -> Self: ...


E = TypeVar("E", bound=Element)


class Sums(Protocol[E]):
    """How some elements are best added up and kept."""

    zero: E

    def sum(self, terms: Iterable[E]) -> E:
        """The sum of many terms, which can be much faster at once than one at a time."""

    def reduced(self, value: E) -> E:
        """A value in the form that is best for using it many times."""


class Field(Sums[E], Protocol[E]):
    """The rational functions of some symbols."""

    one: E

    def element(self, value: sp.Expr | int) -> E: ...

    def expression(self, value: E) -> sp.Expr:
        """A value in SymPy, in lowest terms and with its denominator factored."""


class Solver(Protocol[E]):
    """The inverse of a matrix, which is applied to vectors and need not be written out."""

    def times(self, column: Sequence[E]) -> list[E]:
        """The solution x of `matrix x = column`, with each entry reduced."""

    def after(self, row: Sequence[E]) -> list[E]:
        """The solution y of `y matrix = row`, with each entry reduced."""


class MatrixField(Field[E], Protocol[E]):
    """A field that knows how best to solve linear equations in its elements."""

    def solver(self, rows: Sequence[Mapping[int, E]]) -> Solver[E] | None:
        """A solver for a square matrix, given each row's entries by column. None if singular."""

    def inverse(self, matrix: Sequence[Sequence[E]]) -> list[list[E]] | None:
        """The inverse of a square matrix, written out. None if it is singular."""
        solver = self.solver([{j: x for j, x in enumerate(row) if x} for row in matrix])
        each = range(len(matrix))
        units = ([self.one if i == j else self.zero for j in each] for i in each)
        return None if solver is None else [*map(solver.after, units)]


class PlainSums(Generic[E]):
    """The sums of plain numbers, for which neither the order nor the form matters."""

    def __init__(self, zero: E) -> None:
        self.zero = zero

    def sum(self, terms: Iterable[E]) -> E:
        return sum(terms, self.zero)

    def reduced(self, value: E) -> E:
        return value
