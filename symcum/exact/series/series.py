"""`Series`: a decay rate, or a component of an eigenvector, as a power series."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp

from symcum import limits
from symcum.algebra.polynomials import degree_in, symbols_of
from symcum.errors import InputError
from symcum.evaluation.convergence import (
    TruncatedSeries,
)
from symcum.evaluation.drawing import (
    DecayRate,
    Label,
    Quantity,
)
from symcum.evaluation.grid import Grid
from symcum.exact.nonzero import condition_notes
from symcum.exact.series.lengthening import (
    longer_order,
    longer_system_order,
    with_numbers,
)
from symcum.exact.series.series_result import SeriesResult, possible_delay
from symcum.models.model import Model, describe
from symcum.models.systems.description import (
    EveryModel,
    heading_of,
    ranges_of,
)
from symcum.output.text import sentence
from symcum.output.views import Formula, Formulas, Range


@dataclass(frozen=True, eq=False, repr=False)
class Series(SeriesResult):
    """A decay rate, or one component of an eigenvector, as a power series with exact coefficients.

    It stands for::

        sum over n from 0 to order of coefficients[n] parameter^n

    Attributes
    ----------
    model : Model, System or TraitModel
        The model that it was derived from.
    mode : int or sympy.Expr
        The number of the mode, from 1, or the symbol that stands for every mode. For other models,
        it is the statistic that names the mode.
    order : int
        The highest power of `parameter` that is kept.
    parameter : sympy.Symbol
        The parameter of the expansion.
    coefficients : tuple of sympy.Expr
        Rational functions of the other parameters, from the power 0 up. A decay rate's are per
        N generations.
    side : str or None
        "right" or "left" for a component of an eigenvector, and None for a decay rate.
    component : int or None
        The number of that component, from 1.
    expr : sympy.Expr
        The sum, with no O-term.
    nonzero : tuple of sympy.Expr, or None
        The polynomials in the parameters that the derivation took not to be 0, though they can be
        where no rate is negative. Where one is 0 the formula may be only a limit. It is None if
        the result was saved without them.

    Examples
    --------
    >>> import symcum as sc
    >>> kimura = sc.eigenvalue_series(sc.wright_fisher(beta=0), mode=2, order=4)
    >>> kimura.coefficients
    (1, 0, 1/10, 0, -1/7000)
    """

    model: EveryModel
    mode: int | sp.Expr
    order: int
    parameter: sp.Symbol
    coefficients: tuple[sp.Expr, ...]
    side: str | None = None
    component: int | None = None
    nonzero: tuple[sp.Expr, ...] | None = field(default=None, compare=False)

    def _delay(self, numbers: Mapping[sp.Symbol, sp.Rational]) -> int:
        if not isinstance(self.model, Model):
            return possible_delay(self.model, self.parameter)
        if self.mode in numbers:
            limits.whole(f"the mode {self.mode}", numbers[self.mode], 1, limits.MODE)
        # A component starts up to as many steps late as it is far from its mode, and a step takes
        # as many orders as the parameter has in the model.
        steps = 1 + (abs(self.component - self.mode) if self.component else 0)
        return steps * degree_in(self.parameter, [self.model.drift, self.model.variance]) - 1

    def _require_possible(self, grid: Grid) -> None:
        """For one locus this is algebra of the generator, which holds for any parameters."""
        if not isinstance(self.model, Model):
            super()._require_possible(grid)

    def __view__(self) -> Formulas:
        if (self.side is None) != (self.component is None):
            raise InputError("a component of an eigenvector has both a side and a number")
        expansion = self.parameter, self.order
        if not isinstance(self.model, Model):
            if self.side or isinstance(self.mode, int):
                raise InputError("a System's series is of a rate, whose mode is a statistic")
            notes = (*heading_of(self.model), sentence("decay rate of the mode ", self.mode))
            notes += self._condition_notes()
            rate = Formula("decay_rate", self.expr, sp.Symbol("lambda"), expansion)
            own = symbols_of([*self.model.parameters, self.expr, *(self.nonzero or ())])
            ranges = {x: allowed for x, allowed in ranges_of(self.model).items() if x in own}
            return Formulas((rate,), notes, own, ranges)
        # Row i of V^-1, which the paper's appendix calls W, is the left eigenvector of mode i.
        name = {
            None: f"lambda_{self.mode}",
            "right": f"V_{self.component}_{self.mode}",
            "left": f"W_{self.mode}_{self.component}",
        }[self.side]
        formula = Formula(name, self.expr, expansion=expansion)
        modes = dict.fromkeys(sp.S(self.mode).free_symbols, Range(1, whole=True))
        symbols = symbols_of([*self.model.parameters, *modes])
        return Formulas(
            (formula,), (describe(self.model), *self._condition_notes()), symbols, modes
        )

    def _condition_notes(self) -> tuple[str, ...]:
        return condition_notes(self.model, self.nonzero, self.coefficients, self.parameter)

    def _remedy(self) -> str:
        if self.side:
            return "In Python, try the pade() of a component, which reaches further"
        return "Try --pade, or pade() in Python, which reaches further"

    def _truncated_series(self) -> tuple[TruncatedSeries, ...]:
        exact = self.side == "right" and self.component == self.mode  # V_ii is 1 by definition
        return () if exact else super()._truncated_series()

    def _lengthened(self, numbers: Mapping[str, float]) -> "Series":
        # These two modules import this one.
        from symcum.exact.series.eigenvalues import eigenvalue_series
        from symcum.exact.series.eigenvectors import eigenvector_series

        x = self.parameter
        model, put_in = with_numbers(self.model, numbers, [x])
        if not isinstance(model, Model):
            order = longer_system_order(self.order, model)
            return eigenvalue_series(model, put_in(self.mode), order, parameter=x)
        order = longer_order(self.order, model, self.mode)
        if self.side is None or self.component is None:
            return eigenvalue_series(model, self.mode, order, parameter=x)
        return eigenvector_series(
            model, int(self.mode), order, self.component, side=self.side, parameter=x
        ).components[-1]

    def _approximated(self) -> tuple[Label, Quantity | None]:
        if self.side:
            return [entry_label(self)], None
        if not isinstance(self.model, Model):
            return ["decay rate of the mode ", self.mode], None
        mode = self.mode
        index = [f"_{{{mode}}}$"] if isinstance(mode, int) else ["$(", mode, ")"]
        return [r"decay rate $\lambda", *index], DecayRate(self.model, mode)


def entry_label(series: Series) -> str:
    """The name in a plot of a component of an eigenvector."""
    if series.side == "right":
        return f"$V_{{{series.component},{series.mode}}}$"
    return f"$W_{{{series.mode},{series.component}}}$"
