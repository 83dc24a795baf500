"""The base of the results that are power series in one parameter, with exact coefficients."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import sympy as sp

from symcum import limits
from symcum.algebra import names
from symcum.algebra.polynomials import degree_in, symbols_of, terms_of
from symcum.algebra.series.power_series import PowerSeries
from symcum.errors import ConvergenceError, InputError, SymcumError
from symcum.evaluation.convergence import (
    PowerSum,
    TruncatedSeries,
    UnvouchedSum,
    terms_in,
)
from symcum.evaluation.derived import ExpressionResult
from symcum.evaluation.drawing import (
    DEFAULT_REACH,
    Drawing,
    Label,
    Line,
    Quantity,
    Radius,
    Setting,
)
from symcum.models.parameters import ByName, Value, numbers_of
from symcum.models.systems.description import (
    EveryModel,
    alphabet_of,
    outline_of,
    why_unvouched,
)
from symcum.output.result import view

_PAST_THE_RADIUS = 1.5  # how far a plot goes, if it has converged numbers to show there


class SeriesResult(ExpressionResult):
    """What the results that are power series have in common. Each declares these as fields.

    It also states `__view__`, `_lengthened`, `_remedy`, `_approximated` and `_delay`.
    """

    model: EveryModel
    order: int
    parameter: sp.Symbol
    coefficients: tuple[sp.Expr, ...]

    @classmethod
    def __load__(cls, *args: Any, **fields: Any) -> Self:
        loaded = cls(**fields)
        if len(loaded.coefficients) != loaded.order + 1:
            raise InputError("it is damaged: the series' coefficients do not fit its order")
        if loaded.parameter in symbols_of(loaded.coefficients):
            raise InputError("it is damaged: a coefficient holds the series' own parameter")
        return loaded

    @cached_property
    def expr(self) -> sp.Expr:
        """The sum, with no O-term."""
        return self._plain.sum()

    def pade(self, *, numerator: int | None = None, denominator: int | None = None) -> sp.Expr:
        """The Padé approximant: the ratio of polynomials that agrees with the series the furthest.

        It often holds well beyond the radius of convergence.

        Parameters
        ----------
        numerator, denominator : int, optional
            The degrees. One that is left out is the highest that exists; if both are, the
            approximant is the highest diagonal one that exists.

        Returns
        -------
        sympy.Expr
            The approximant, in the units of the series.

        Raises
        ------
        InputError
            If the degrees add up to more than the order, or no such approximant exists.

        Examples
        --------
        >>> import symcum as sc
        >>> sc.eigenvalue_series(sc.wright_fisher(beta=0), mode=2, order=4).pade()
        (71*alpha**2 + 700)/(alpha**2 + 700)
        """
        return self._plain.pade(numerator, denominator)[2]

    def radius(self, values: ByName | None = None, /, **keywords: Value) -> float:
        """The radius of convergence, estimated from the poles of Padé approximants.

        Parameters
        ----------
        values : mapping, optional
            A number for each other parameter, by name, as for `Model.subs`.
        **keywords
            The same, as keyword arguments.

        Returns
        -------
        float
            The distance from 0 to the nearest singularity in `parameter`. It is infinite for a
            series that has ended.

        Raises
        ------
        InputError
            If a parameter has no number, or the coefficients divide by zero there.
        ConvergenceError
            If the series is too short for the poles to settle.

        Examples
        --------
        >>> import symcum as sc
        >>> round(sc.eigenvalue_series(sc.wright_fisher(), mode=1, order=40).radius(beta=0.01), 1)
        3.3
        """
        if reason := why_unvouched(self.model):
            raise ConvergenceError(f"this series has no known radius of convergence. {reason}")
        others = [symbol for symbol in view(self).arguments if symbol != self.parameter]
        numbers = numbers_of(others, values, keywords, "the radius")
        if missing := [s for s in symbols_of(self.coefficients) if s not in numbers]:
            raise InputError(
                f"the radius needs a number for {names.listed(missing)}, "
                f"as in radius({missing[0]}=0.1)"
            )
        delay = self._delay(numbers)
        for x in (x for x in numbers if view(self).range_of(x).whole):
            limits.whole(str(x), numbers[x], 1, limits.LOCI)
        return self._plain.radius(numbers, delay)

    @property
    def _plain(self) -> PowerSeries:
        if len(self.coefficients) != self.order + 1:
            raise InputError(f"a series of order {self.order} has {self.order + 1} coefficients")
        return PowerSeries(self.coefficients, self.parameter)

    def _delay(self, numbers: Mapping[sp.Symbol, sp.Rational]) -> int:
        """The order up to which the coefficients may be 0 though the series has not ended."""
        raise NotImplementedError

    def _lengthened(self, numbers: Mapping[str, float]) -> "SeriesResult":
        raise NotImplementedError

    def _remedy(self) -> str:
        """What to use where the series has not converged."""
        raise NotImplementedError

    def _approximated(self) -> tuple[Label, Quantity | None]:
        """What it is the series of: in words, and as a solver gives it, if one does."""
        raise NotImplementedError

    def _truncated_series(self) -> tuple[TruncatedSeries, ...]:
        name, x = view(self).items[0].name, self.parameter
        if reason := why_unvouched(self.model):
            return (UnvouchedSum(name, x, reason),)
        return (PowerSum(name, x, self._remedy(), terms_in(x, self.coefficients)),)

    def _drawing(self) -> Drawing:
        label, quantity = self._approximated()
        lines = (series_line(self.order, self.expr),)
        stretch = 1 if quantity is None else _PAST_THE_RADIUS
        if why_unvouched(self.model):
            label, quantity = [*label, ", not known to converge"], None
        drawing = Drawing(label, lines, self.parameter, self._reach, quantity, stretch)
        return replace(
            drawing, radius=Radius(self._radius_at), radius_in=names.name_of(self.parameter)
        )

    def _radius_at(self, at: Setting) -> float:
        """The radius of convergence at a plot's setting, or infinity if it is not known."""
        own = {names.name_of(x) for x in view(self).arguments if x != self.parameter}
        with suppress(SymcumError):
            return self.radius({name: x for name, x in at.items() if name in own}) or math.inf
        return math.inf

    def _reach(self, at: Setting) -> float:
        radius = self._radius_at(at)
        return radius if radius < math.inf else DEFAULT_REACH


def series_line(order: int, expr: sp.Expr) -> Line:
    """The sum of a series, as a plot shows it."""
    return Line(f"series to order {order}", "series", expr)


def possible_delay(
    model: EveryModel, parameter: sp.Symbol, statistics: Sequence[sp.Expr] = ()
) -> int:
    """The order by which the parameter has had a step through each variable of a system.

    The mean of a statistic may also wait for a step through each of its degrees, and for the
    power of the parameter that it holds itself.
    """
    system, variables = outline_of(model), alphabet_of(model, statistics).variables
    degrees = (sum(powers) for f in statistics for powers in terms_of(f, variables))
    steps = max(1 + len(variables), max(degrees, default=0))
    own = sum(degree_in(parameter, [f]) for f in statistics)
    return steps * degree_in(parameter, [*system.drift, *system.covariance]) + own
