"""The options of a series that several commands share: its order, its parameter and Padé."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import symcum as sc
from symcum import limits
from symcum.algebra import names
from symcum.cli import notations
from symcum.cli.delivery import deliver_formulas
from symcum.cli.destination import Destination
from symcum.cli.formula_options import FormulaOptions
from symcum.cli.model_options import ModelOptions
from symcum.errors import InputError

if TYPE_CHECKING:
    from symcum.evaluation.formula_result import FormulaResult
    from symcum.models.systems.description import EveryModel

# Up to here a series takes about as long as its rehearsal: for one locus, and for a system.
_QUICK_ORDER, _QUICK_SYSTEM_ORDER = 8, 2


@dataclass(frozen=True)
class ExpansionOptions:
    order: int | None
    parameter: str
    pade: bool
    numerator: int | None
    denominator: int | None

    def deliver(
        self,
        series: "Callable[[EveryModel, int], FormulaResult]",
        model_options: ModelOptions,
        work: FormulaOptions,
        at: tuple[str, ...],
        destination: Destination,
    ) -> None:
        """Give `series(model, order)`. A fault in the options is found first, on a short one."""
        from symcum.algebra.series.pade import checked_degrees

        model = self._model(model_options)
        order = limits.whole("order", self.order, 0, limits.ORDER)
        checked_degrees(order, self.numerator, self.denominator)
        quick = _QUICK_ORDER if model_options.system is None else _QUICK_SYSTEM_ORDER
        rehearse = order > quick and not _gains_symbols(model, series)
        if rehearse and work:
            work.steps(series(model, 0))
        elif rehearse and (at or destination.plot):
            from symcum.cli.evaluation import require_points

            require_points(series(model, 0), notations.at_values(at), destination)
        deliver_formulas(
            lambda: work.applied(self._approximated(series(model, order))), at, destination
        )

    def _model(self, model_options: ModelOptions) -> "EveryModel":
        model, alpha = model_options.model(), model_options.alpha
        symbolic = "alpha" in map(names.name_of, model.parameters)
        if self.parameter != "alpha" or alpha is None or symbolic:
            return model
        advice = f"evaluate it with --at alpha={alpha}"
        if model_options.system is not None and "," in alpha:
            advice = "give multiples of it, as in --alpha 2alpha,-alpha"
        raise InputError(
            f"the series is in powers of alpha, so --alpha cannot fix it; {advice}, "
            "or name another --parameter"
        )

    def _approximated(self, series: "FormulaResult") -> "FormulaResult":
        from symcum.exact.series.pade_approximant import approximant
        from symcum.exact.series.series_result import SeriesResult

        degrees = self.numerator, self.denominator
        if isinstance(series, SeriesResult) and (self.pade or degrees != (None, None)):
            return approximant(series, *degrees)
        return series


def _gains_symbols(
    model: "EveryModel", series: "Callable[[EveryModel, int], FormulaResult]"
) -> bool:
    """Whether each order brings a symbol that a short series would refuse, as z1, z2, ... do."""
    if isinstance(model, sc.Model | sc.System):
        return False
    first, later = (series(model, order).__view__() for order in (0, _QUICK_SYSTEM_ORDER))
    return first.arguments != later.arguments
