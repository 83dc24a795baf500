"""The eigenvectors of the paper's matrix M, as power series."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy as sp

from symcum import limits, progress
from symcum.algebra.series.power_series import series_product, series_quotient
from symcum.errors import InputError, brief
from symcum.evaluation.convergence import (
    TruncatedSeries,
)
from symcum.evaluation.drawing import (
    Drawing,
    Line,
)
from symcum.evaluation.formula_result import FormulaResult
from symcum.evaluation.grid import Grid
from symcum.exact.series.expansion import Expansion
from symcum.exact.series.lengthening import (
    longer_order,
    with_numbers,
)
from symcum.exact.series.projection import Projection
from symcum.exact.series.series import Series, entry_label
from symcum.models import arguments
from symcum.models.model import Model, describe
from symcum.models.parameters import Name
from symcum.output.result import view
from symcum.output.views import Formulas


@dataclass(frozen=True, eq=False, repr=False)
class Eigenvector(FormulaResult):
    """The first components of an eigenvector of M, as `eigenvector_series` gives them.

    Attributes
    ----------
    model : Model
        The model that it was derived from.
    mode : int
        The number of the mode, from 1.
    order : int
        The highest power of `parameter` that is kept.
    parameter : sympy.Symbol
        The parameter of the expansion.
    side : str
        "right" for a column of V, or "left" for a row of its inverse.
    components : tuple of Series
        The components that go with k1, k2, and so on.
    """

    model: Model
    mode: int
    order: int
    parameter: sp.Symbol
    side: str
    components: tuple[Series, ...]

    def _require_possible(self, grid: Grid) -> None:
        """This is algebra of the generator, which holds whether or not the model is possible."""

    def __view__(self) -> Formulas:
        items = tuple(view(component).items[0] for component in self.components)
        what = {"right": "column {} of V", "left": "row {} of W, the inverse of V"}[self.side]
        notes = describe(self.model), what.format(self.mode)
        conditions = self.components[0]._condition_notes() if items else ()
        return Formulas(items, (*notes, *conditions), self.model.parameters)

    def _conditions(self) -> tuple[sp.Rel, ...]:
        return self.components[-1]._conditions()

    def _truncated_series(self) -> tuple[TruncatedSeries, ...]:
        return tuple(series for part in self.components for series in part._truncated_series())

    def _lengthened(self, numbers: Mapping[str, float]) -> "Eigenvector":
        model, _ = with_numbers(self.model, numbers, [self.parameter])
        order, count = longer_order(self.order, model), len(self.components)
        return eigenvector_series(
            model, self.mode, order, count, side=self.side, parameter=self.parameter
        )

    def _drawing(self) -> Drawing:
        lines = (Line(entry_label(x), "line", x.expr, own_colour=True) for x in self.components)
        label = f"{self.side} eigenvector, to order {self.order}"
        last = self.components[-1]._drawing()
        return replace(last, y_label=[label], lines=tuple(lines))


def eigenvector_series(
    model: Model,
    mode: int,
    order: int,
    components: int,
    *,
    side: str = "right",
    parameter: Name = "alpha",
) -> Eigenvector:
    """The first components of an eigenvector of the paper's matrix M, each as a power series.

    With the decay rates on the diagonal of D::

        M V = V D,   and every V_ii is 1

    Parameters
    ----------
    model : Model
        The diffusion. Its drift is the mean change of p, and its variance is genetic drift.
    mode : int
        Modes count from 1, by the degree of their eigenfunctions at `parameter` = 0.
    order : int
        The highest power of `parameter` that is kept.
    components : int
        How many components to give.
    side : {"right", "left"}, default "right"
        The right eigenvector is a column of V: what the mode adds to k1, k2, and so on. The
        left one is the same row of the inverse of V: it gives the mode's amplitude from the
        cumulants.
    parameter : str or sympy.Symbol, default "alpha"
        The parameter to expand in, about 0. There the drift must have degree 1 at most in p,
        and the variance degree 2.

    Returns
    -------
    Eigenvector
        One `Series` for each of its `components`.

    Raises
    ------
    InputError
        If the model has no series in `parameter`, as when two modes have the same rate at 0.

    Examples
    --------
    >>> import symcum as sc
    >>> column = sc.eigenvector_series(sc.wright_fisher(), mode=1, order=1, components=2)
    >>> [component.expr for component in column.components]
    [1, -2*alpha*beta/((2*beta + 1)*(4*beta + 3))]
    """
    instead = "eigenvalue_series for a mode's rate; no call gives its eigenvectors"
    expansion = Expansion(arguments.formal_model(model, instead), parameter, order)
    if isinstance(mode, str | sp.Symbol) and limits.integer(mode) is None:
        raise InputError(f"an eigenvector needs its mode as an integer, not as {brief(mode)}")
    mode = expansion.numbered(mode)
    count = limits.whole("components", components, 1, limits.EQUATIONS)
    arguments.choice("side", side, ("right", "left"))
    basis = expansion.basis()
    field = basis.field
    projection = Projection(basis, mode, expansion.order, count if side == "right" else mode)
    diagonal = projection.on_cumulant(mode)
    left_scale = series_quotient(field, diagonal, projection.norm()) if side == "left" else []

    def entry(n: int) -> tuple[sp.Expr, ...]:
        if side == "right":
            series = series_quotient(field, projection.on_cumulant(n), diagonal)
        else:
            series = series_product(field, projection.cumulant_coefficient(n), left_scale)
        return expansion.expressions(field, series)

    common = expansion.model, mode, expansion.order, expansion.parameter
    indices = progress.track(range(1, count + 1), "Components")
    nonzero = expansion.nonzero(mode, count)
    series = (Series(*common, entry(n), side, n, nonzero) for n in indices)
    return Eigenvector(*common, side, tuple(series))
