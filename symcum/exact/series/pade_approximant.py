"""A Padé approximant with its series, as the command line prints and saves it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy as sp

from symcum.algebra.array_types import Flags
from symcum.evaluation.convergence import PadeSum, TruncatedSeries
from symcum.evaluation.derived import ExpressionResult
from symcum.evaluation.drawing import (
    Drawing,
    Line,
)
from symcum.evaluation.grid import Grid
from symcum.exact.series.series_result import SeriesResult
from symcum.models.systems.description import EveryModel, why_unvouched
from symcum.output.result import view
from symcum.output.views import Formulas

_STEP = 2  # in degree, to the neighbours that judge an approximant: an even series skips odd ones
_LONG = 12  # the order from which lower neighbours, which are quicker to find, are good enough
_FURTHER = 2  # than a plot of its series, since an approximant holds beyond the radius


@dataclass(frozen=True, eq=False, repr=False)
class PadeApproximant(ExpressionResult):
    """A Padé approximant with its series, as ``symcum series --pade`` gives it.

    Attributes
    ----------
    series : a power series of any kind
        The series that it agrees with, up to the sum of the two degrees.
    numerator : int
        The most that the numerator's degree can be.
    denominator : int
        The most that the denominator's degree can be.
    expr : sympy.Expr
        The ratio of polynomials.
    model : Model, System or TraitModel
        The model of the series.
    nonzero : tuple of sympy.Expr, or None
        What the derivation of a mean's or a rate's series took not to be 0.
    """

    series: SeriesResult
    numerator: int
    denominator: int
    expr: sp.Expr

    @property
    def model(self) -> EveryModel:
        return self.series.model

    @property
    def nonzero(self) -> tuple[sp.Expr, ...] | None:
        return getattr(self.series, "nonzero", ())

    def __view__(self) -> Formulas:
        shown = view(self.series)
        formula = replace(shown.items[0], value=self.expr, expansion=None)
        note = (
            f"The [{self.numerator}/{self.denominator}] Pade approximant in {self.series.parameter}"
        )
        return replace(shown, items=(formula,), notes=(*shown.notes, note))

    def _require_possible(self, grid: Grid) -> None:
        self.series._require_possible(grid)

    def _without_long_run(self, grid: Grid) -> Flags:
        return self.series._without_long_run(grid)

    def _truncated_series(self) -> tuple[TruncatedSeries, ...]:
        if why_unvouched(self.model):
            return self.series._truncated_series()
        degrees = self.numerator, self.denominator
        spares = sum(degrees) >= _LONG and min(degrees) >= _STEP
        order = sum(degrees) + (-_STEP if spares else _STEP)

        def other(order: int, numerator: int | None, denominator: int | None) -> sp.Expr:
            return approximant(_cut(self.series, order), numerator, denominator).expr

        name, remedy = view(self).items[0].name, "A higher order may reach further"
        return (PadeSum(name, self.series.parameter, remedy, self.expr, degrees, order, other),)

    def _lengthened(self, numbers: Mapping[str, float]) -> "PadeApproximant":
        order = self.numerator + self.denominator + _STEP
        longer = _cut(self.series._lengthened(numbers), order)
        return approximant(longer, self.numerator + _STEP, None)

    def _accurate_to(self) -> tuple[sp.Expr, int]:
        return self.series.parameter, self.numerator + self.denominator

    def _drawing(self) -> Drawing:
        drawing = self.series._drawing()
        line = Line(f"Padé [{self.numerator}/{self.denominator}]", "pade", self.expr)
        return replace(drawing, lines=(*drawing.lines, line), stretch=_FURTHER * drawing.stretch)


def approximant(
    series: SeriesResult, numerator: int | None, denominator: int | None
) -> PadeApproximant:
    return PadeApproximant(series, *series._plain.pade(numerator, denominator))


def _cut(series: SeriesResult, order: int) -> SeriesResult:
    """The series to this order at most."""
    kept = series.coefficients[: order + 1]
    return replace(series, order=len(kept) - 1, coefficients=kept)
