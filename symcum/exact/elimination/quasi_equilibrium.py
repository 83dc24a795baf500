"""The value at which a fast process holds a statistic."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from symcum import progress
from symcum.evaluation.derived import ExpressionResult
from symcum.evaluation.drawing import Drawing, Line
from symcum.exact.elimination.expansion import FURTHER, FastExpansion
from symcum.exact.elimination.separation import Separation
from symcum.exact.systems.moment_equations import mean_of, require_known
from symcum.models.systems.system import System
from symcum.output.views import Formula, Formulas


@dataclass(frozen=True, eq=False, repr=False)
class QuasiEquilibrium(FastExpansion, ExpressionResult):
    """The quasi-equilibrium value of a statistic, which `Reduction.mean` gives.

    Once the fast process has come to rest, the statistic has the same mean as::

        sum over k from 0 to order of coefficients[k] / fast^k

    Attributes
    ----------
    model : System
        The whole system.
    fast : Symbol
        The rate that is large.
    order : int
        The highest power of 1/fast that is kept.
    slow : dict
        Each slow variable's Symbol, and its polynomial in the old variables.
    of : Expr
        The statistic, in the old variables.
    coefficients : tuple of Expr
        Polynomials in the slow variables, for the powers of 1/fast from 0 to `order`.
    expr : Expr
        Their sum, with no O-term.
    """

    model: System
    fast: sp.Symbol
    order: int
    slow: dict[sp.Symbol, sp.Expr]
    of: sp.Expr
    coefficients: tuple[sp.Expr, ...]

    @cached_property
    def expr(self) -> sp.Expr:
        """The sum, with no O-term."""
        return self._sum(self.coefficients)

    def _series(self) -> list[tuple[Formula, Sequence[sp.Expr]]]:
        return [(self._formula("mean", mean_of(self.of), self.expr), self.coefficients)]

    def __view__(self) -> Formulas:
        require_known(self.model, [self.of])
        return self._shown("Quasi-equilibrium value, in the slow variables")

    def _lengthened(self, numbers: Mapping[str, float]) -> "QuasiEquilibrium":
        order = self.order + FURTHER
        return replace(self, order=order, coefficients=series(self._separation, self.of, order))

    def _drawing(self) -> Drawing:
        line = Line(f"series to order {self.order}", "series", self.expr)
        return Drawing(["quasi-equilibrium E[", self.of, "]"], (line,))


def series(separation: Separation, statistic: sp.Expr, order: int) -> tuple[sp.Expr, ...]:
    """The coefficients of a statistic's quasi-equilibrium value."""
    orders = progress.track(range(order + 1), "Eliminating")
    return tuple(separation.mean(k, statistic) for k in orders)
