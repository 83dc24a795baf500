"""A power series in one parameter, with exact coefficients."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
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
    DecayRate,
    Drawing,
    Label,
    Line,
    Quantity,
    Radius,
    Setting,
)
from symcum.evaluation.grid import Grid
from symcum.exact.nonzero import condition_notes
from symcum.exact.series.lengthening import (
    longer_order,
    longer_system_order,
    with_numbers,
)
from symcum.models.model import Model, describe
from symcum.models.parameters import ByName, Value, numbers_of
from symcum.models.systems.description import (
    EveryModel,
    alphabet_of,
    heading_of,
    outline_of,
    ranges_of,
    why_unvouched,
)
from symcum.output.result import view
from symcum.output.text import sentence
from symcum.output.views import Formula, Formulas, Range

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


def series_line(order: int, expr: sp.Expr) -> Line:
    """The sum of a series, as a plot shows it."""
    return Line(f"series to order {order}", "series", expr)


def entry_label(series: Series) -> str:
    """The name in a plot of a component of an eigenvector."""
    if series.side == "right":
        return f"$V_{{{series.component},{series.mode}}}$"
    return f"$W_{{{series.mode},{series.component}}}$"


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
