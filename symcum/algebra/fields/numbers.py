"""Fields of plain numbers: the rationals, and the values of rational functions at one point."""

import random
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mat, fmpz, nmod, nmod_mat

from symcum.algebra.fields.factored import FactoredField
from symcum.algebra.fields.field import MatrixField, PlainSums
from symcum.algebra.linear.vectors import Index, Vector
from symcum.algebra.polynomials import Ring, symbols_of, to_fmpq, to_rational

_PRIME_BITS = 63  # so many that no polynomial is 0 at the point by accident


def exact_field(symbols: Sequence[sp.Symbol]) -> MatrixField[Any]:
    """The rational functions of some symbols, which with none are just the rationals."""
    return FactoredField(symbols) if symbols else Rationals()


class Rationals(PlainSums[fmpq], MatrixField[fmpq]):
    """The field of a problem with no symbols, which FLINT's matrices solve far faster."""

    def __init__(self) -> None:
        super().__init__(fmpq(0))
        self.one = fmpq(1)

    def element(self, value: sp.Expr | int) -> fmpq:
        return fmpq(value) if isinstance(value, int) else to_fmpq(value)

    def expression(self, value: fmpq) -> sp.Expr:
        return to_rational(value)

    def solver(self, rows: Sequence[Mapping[int, fmpq]]) -> "_RationalSolver | None":
        matrix = fmpq_mat(len(rows), len(rows))
        for i, row in enumerate(rows):
            for j, entry in row.items():
                matrix[i, j] = entry
        return _RationalSolver(matrix) if matrix.det() else None

    def inverse(self, matrix: Sequence[Sequence[fmpq]]) -> list[list[fmpq]] | None:
        whole = fmpq_mat([*map(list, matrix)])
        return whole.inv().tolist() if whole.det() else None


class _RationalSolver(NamedTuple):
    """A regular matrix of numbers. To solve for a few vectors is cheaper than to invert it."""

    matrix: fmpq_mat

    def times(self, column: Sequence[fmpq]) -> list[fmpq]:
        return self.matrix.solve(fmpq_mat(len(column), 1, [*column])).entries()

    def after(self, row: Sequence[fmpq]) -> list[fmpq]:
        return _RationalSolver(self.matrix.transpose()).times(row)


class Residues(PlainSums[nmod]):
    """The rational functions of the symbols in some formulas, at one point and modulo a prime.

    What is not 0 here is not 0 as a function. So the shape of a problem can be found in a moment,
    before the exact arithmetic starts. The prime and the point are drawn from the numbers in the
    formulas. So they are the same in each run, and yet no formula can be written to meet them.
    """

    def __init__(self, formulas: Iterable[sp.Basic]) -> None:
        atoms = set().union(*(formula.atoms() for formula in set(formulas)))
        numbers = sorted((x.p, x.q) for x in atoms if x.is_Rational)
        draw = random.Random(" ".join(f"{p:x}/{q:x}" for p, q in numbers))
        candidates = iter(lambda: draw.randrange(2 ** (_PRIME_BITS - 1), 2**_PRIME_BITS), None)
        self.prime = next(n for n in candidates if fmpz(n).is_prime())
        super().__init__(nmod(0, self.prime))
        self.one, self._ring = nmod(1, self.prime), Ring(symbols_of(atoms))
        self._point = [draw.randrange(self.prime) for _ in range(self._ring.context.nvars())]

    def element(self, value: sp.Expr | int) -> nmod:
        if isinstance(value, int):
            return nmod(value, self.prime)
        parts = self._ring.ratio(value)
        numerator, denominator = (nmod(part(*self._point), self.prime) for part in parts)
        return numerator / denominator

    def expression(self, value: nmod) -> sp.Expr:
        """The short fraction that a residue would be, if it came from one."""
        near = Fraction(int(value), self.prime).limit_denominator(2**31)
        return sp.Rational(
            int(value) * near.denominator - self.prime * near.numerator, near.denominator
        )

    def has_eigenvalue(self, columns: Mapping[Index, Vector[nmod]], eigenvalue: nmod) -> bool:
        """Whether the square matrix does, that has these columns and the same indices for rows."""
        numbers = {index: n for n, index in enumerate(columns)}
        matrix = nmod_mat(len(columns), len(columns), self.prime)
        for n, column in enumerate(columns.values()):
            for index in column.keys() & numbers.keys():
                matrix[numbers[index], n] = column[index]
            matrix[n, n] -= eigenvalue
        return not matrix.det()
