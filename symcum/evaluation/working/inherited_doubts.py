"""Where a formula that was worked on cannot be trusted, since a series lies behind it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import sympy as sp

from symcum.algebra.names import name_of
from symcum.algebra.polynomials import symbols_of
from symcum.evaluation import divergence
from symcum.evaluation.convergence import Doubt, TruncatedSeries, require_values
from symcum.evaluation.doubts import doubts_about_series, lengthened
from symcum.evaluation.formula_result import FormulaResult
from symcum.evaluation.grid import Grid, missing_from, shape_of
from symcum.evaluation.working.steps import Step, grid_before
from symcum.output.result import view


@dataclass(frozen=True)
class InheritedSum(TruncatedSeries):
    """A formula that some steps made of a series, or made into one.

    It has the doubts of its origin, at the values that the steps put in. An expansion adds an error
    of its own, and a derivative converges more slowly than its function. So it is then also held
    against the same steps on a longer origin, with the expansions left out.
    """

    expr: sp.Expr
    order: int
    origin: FormulaResult
    steps: Sequence[Step]
    unexpanded: Callable[[FormulaResult], sp.Expr]  # the formula by those steps, from any origin

    def doubts(self, grid: Grid, longer: Callable[[], Self]) -> Iterator[Doubt]:
        before = grid_before(self.steps, grid, at_limits=True)
        inherited = doubts_about_series(self.origin, before)
        yield from (replace(doubt, formula=self.formula) for doubt in inherited)
        shape = shape_of(grid)
        if any(np.broadcast_to(doubt.where, shape).all() for doubt in inherited):
            return  # a longer origin is slow to find, and could clear no point
        judged = not missing_from(before, (item.value for item in view(self.origin).items))
        if judged and all(verb in ("subs", "limit") for verb, _, _ in self.steps):
            return
        better = self.unexpanded(self._longer_origin(grid))
        require_values(grid, [better])
        far = divergence.differs(self.expr, better, grid, divergence.tolerance_at(self.order))
        if self.expr != 0:  # a series that has not begun claims no relative accuracy
            yield self._diverged(far, self._distance(grid))

    def _longer_origin(self, grid: Grid) -> FormulaResult:
        """The origin to a higher order, with numbers for the symbols that no step has touched."""
        if not self.origin._truncated_series():
            return self.origin
        touched = symbols_of(x for _, pairs, _ in self.steps for pair in pairs for x in pair)
        return lengthened(self.origin, grid, {*map(name_of, touched)})
