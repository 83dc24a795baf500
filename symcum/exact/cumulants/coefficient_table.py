"""The K and M coefficients side by side, as the command line shows them."""

from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp

from symcum import limits
from symcum.algebra.unevaluated import total
from symcum.errors import InputError
from symcum.evaluation.formula_result import FormulaResult
from symcum.exact.cumulants.coefficients import k_coefficient, m_coefficient
from symcum.models.model import p
from symcum.output.views import Formula, Formulas

BracketTriangle: TypeAlias = tuple[tuple[sp.Expr, ...], ...]


@dataclass(frozen=True, eq=False, repr=False)
class CoefficientTable(FormulaResult):
    """The coefficients between cumulants and moments, as ``symcum coefficients`` gives them.

    Attributes
    ----------
    n : int
        The number of rows of each triangle.
    k : tuple of tuple of sympy.Rational
        The square brackets: ``k[i - 1][l - 1]`` is ``k_coefficient(i, l)``, for l up to i.
    m : tuple of tuple of sympy.Rational
        The curly brackets: ``m[l - 1][i - 1]`` is ``m_coefficient(l, i)``, for i up to l.
    """

    n: int
    k: BracketTriangle
    m: BracketTriangle

    def __view__(self) -> Formulas:
        if not len(self.k) == len(self.m) == self.n:
            raise InputError("each triangle must have n rows")
        powers = [p**l for l in range(1, self.n + 1)]
        names = [sp.Symbol(f"K{n}") for n in range(1, self.n + 1)]

        def sums(rows: BracketTriangle, on: list[sp.Expr]) -> list[sp.Expr]:
            return [total(c * x for c, x in zip(row, on, strict=False)) for row in rows]

        cumulants = zip(names, sums(self.k, powers), strict=True)
        moments = zip(powers, sums(self.m, names), strict=True)
        items = (
            *(Formula(name.name, value) for name, value in cumulants),
            *(Formula(f"p{l}", value, power) for l, (power, value) in enumerate(moments, 1)),
        )
        note = "K_n is the sum over l of [n, l] p^l, and p^l is the sum over n of {l, n} K_n"
        return Formulas(items, (note,))


def coefficient_table(n: int) -> CoefficientTable:
    rows = range(1, limits.whole("n", n, 1, limits.EQUATIONS) + 1)
    k, m = (
        tuple(tuple(entry(i, j) for j in range(1, i + 1)) for i in rows)
        for entry in (k_coefficient, m_coefficient)
    )
    return CoefficientTable(n, k, m)
