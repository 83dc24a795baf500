"""The one interface of the results that are formulas.

Evaluation, plots and the command line ask a result through these methods, and never for its type.
Their names start with an underscore because they are for the package, and not for its users.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Flags
from symcum.algebra.names import name_of
from symcum.errors import InputError
from symcum.evaluation.convergence import TruncatedSeries
from symcum.evaluation.drawing import Drawing
from symcum.evaluation.grid import Grid
from symcum.models.systems.description import EveryModel
from symcum.models.systems.possibility import require_possible_at
from symcum.output.result import Result
from symcum.output.views import Formulas, Range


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
        if isinstance(model := getattr(self, "model", None), EveryModel):
            require_possible_at(model, grid)

    def _conditions(self) -> tuple[sp.Rel, ...]:
        """What the derivation assumed, each as f != 0 or f > 0. By default it is `nonzero`."""
        return tuple(sp.Ne(f, 0, evaluate=False) for f in getattr(self, "nonzero", None) or ())

    def _without_long_run(self, grid: Grid) -> Flags:
        """Where the formula is of a long run that does not exist, since moments grow for ever."""
        return np.zeros((), bool)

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


def require_within(result: FormulaResult, grid: Grid) -> None:
    """Refuse values outside the ranges that the result states, and any others that it refuses."""
    for symbol, allowed in result.__view__().ranges.items():
        if (given := grid.get(name_of(symbol))) is not None:
            wrong = (given < allowed.low) | (given > allowed.high)
            if allowed.whole:
                wrong |= np.isinf(given) | (given != np.floor(given))
            if wrong.any():
                raise InputError(
                    f"{symbol} = {given[wrong][0]:g} is impossible, since it {_rule(allowed)}"
                )
    result._require_possible(grid)


def _rule(allowed: Range) -> str:
    if allowed == Range(0):
        return "cannot be negative"
    ends = (("from", allowed.low), ("to" if allowed.low > -np.inf else "up to", allowed.high))
    span = "".join(f" {word} {end:g}" for word, end in ends if np.isfinite(end))
    return f"is a {'whole ' * allowed.whole}number{span}"


def parts_of(what: object) -> Iterator[object]:
    """The members of a list, however it is nested, or else the one object."""
    if isinstance(what, list | tuple):
        for part in what:
            yield from parts_of(part)
    else:
        yield what
