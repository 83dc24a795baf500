"""The one interface of the results that are formulas.

Evaluation, plots and the command line ask a result through these methods, and never for its type.
Their names start with an underscore because they are for the package, and not for its users.
"""

from collections.abc import Iterator, Mapping

import sympy as sp

from symcum.evaluation.convergence import TruncatedSeries
from symcum.evaluation.drawing import Drawing
from symcum.evaluation.grid import Grid
from symcum.models.systems.possibility import require_possible_at
from symcum.models.systems.system import AnyModel
from symcum.output.result import Result
from symcum.output.views import Formulas


class FormulaResult(Result):
    """The base of results that are formulas. By default they are exact, and have no plot."""

    def __view__(self) -> Formulas:
        """The formulas, their heading, their arguments and the ranges of those.

        A symbol that has a range may be given a value even if it is no argument, as the start of
        a population may where the long run has forgotten it.
        """
        raise NotImplementedError

    def _require_possible(self, grid: Grid) -> None:
        """Refuse values that are each within their range, and yet mean nothing.

        By default they are those at which the result's model, if it has one, is impossible.
        """
        if isinstance(model := getattr(self, "model", None), AnyModel):
            require_possible_at(model, grid)

    def _truncated_series(self) -> tuple[TruncatedSeries, ...]:
        """The series that were cut short to give the formulas. Each knows where it converges."""
        return ()

    def _lengthened(self, numbers: Mapping[str, float]) -> "FormulaResult":
        """The same result to a higher order, for judging series that are too short for a trend.

        It may put in any of `numbers` for the parameters of those names, which is far quicker.
        """
        raise NotImplementedError

    def _drawing(self) -> Drawing | None:
        """What a plot of the result shows, or None if no picture would help."""
        return None


def settable(result: FormulaResult) -> tuple[sp.Symbol, ...]:
    """The symbols that may be given values: the result's arguments, and any others with a range."""
    shown = result.__view__()
    return tuple(dict.fromkeys([*shown.arguments, *shown.ranges]))


def parts_of(what: object) -> Iterator[object]:
    """The members of a list, however it is nested, or else the one object."""
    if isinstance(what, list | tuple):
        for part in what:
            yield from parts_of(part)
    else:
        yield what
