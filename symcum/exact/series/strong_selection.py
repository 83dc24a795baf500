"""The decay rates under strong selection, as asymptotic series in 1/alpha.

With the drift alpha s(p) + m(p) and the variance b(p), each mode lives near a simple zero of s.
Measure the distance from it in units of e, which is 1/alpha at an end and 1/sqrt(alpha) inside.
Then L/alpha is Laguerre's operator or Hermite's, plus polynomial terms in powers of e, and the
perturbation theory of weak selection applies as it stands.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symcum import limits, progress
from symcum.algebra.array_types import Flags
from symcum.algebra.fields.factored import FactoredField
from symcum.algebra.fields.field import E, Field
from symcum.algebra.names import name_of
from symcum.algebra.polynomials import lowest_terms, symbols_of, tidy_product
from symcum.algebra.series.power_series import taylor
from symcum.errors import InputError
from symcum.evaluation.convergence import (
    AsymptoticSum,
    TruncatedSeries,
)
from symcum.evaluation.derived import ExpressionResult
from symcum.evaluation.drawing import (
    Drawing,
    NearestRate,
)
from symcum.evaluation.grid import Grid, samples_of
from symcum.exact.series.eigenbasis import Eigenbasis
from symcum.exact.series.leakage import leakage
from symcum.exact.series.lengthening import with_numbers
from symcum.exact.series.perturbation import Mode
from symcum.exact.series.selection_zero import SelectionZero, selection_zero, split_drift
from symcum.exact.series.series_result import series_line
from symcum.models import arguments
from symcum.models.generator import Generator, Term
from symcum.models.model import Model, coefficients, describe, p
from symcum.models.parameters import Name, Value, constant, expansion_parameter, substitution
from symcum.output.text import sentence
from symcum.output.views import Formula, Formulas, Range

_FURTHER, _LEAST_ORDER = 4, 8  # of the longer series, whose smallest terms show the error
_LEAK = 0.003  # of a mode, outside its well: rates were found to be wrong by up to 20 times that
_REACH = 20.0  # of a plot: by here a few terms in 1/alpha agree with the rate to the eye


@dataclass(frozen=True, eq=False, repr=False)
class StrongSelectionSeries(ExpressionResult):
    """A decay rate for large values of a parameter, as an asymptotic series.

    It stands for::

        sum over j from 0 to order of coefficients[j] parameter^(1 - j)

    It has no radius of convergence. At a given value of the parameter its terms shrink for a while
    and then grow, and it leaves out whatever is exponentially small.

    Attributes
    ----------
    model : Model
        The model that it was derived from.
    near : sympy.Expr
        The zero of the selection term, near which the mode lives.
    stable : bool
        Whether selection pushes the frequency towards `near`.
    level : int or sympy.Symbol
        The number of the mode among those near that zero, or the symbol that stands for them all.
    order : int
        How many terms follow the first.
    parameter : sympy.Symbol
        The parameter that is large.
    coefficients : tuple of sympy.Expr
        Rational functions of the other parameters, per N generations, from the power 1 down.
    expr : sympy.Expr
        The sum, with no O-term.

    Examples
    --------
    >>> import symcum as sc
    >>> sc.strong_selection_series(sc.wright_fisher(beta=0), 3, near=1).coefficients
    (1, -1, -1, -3)
    """

    model: Model
    near: sp.Expr
    stable: bool
    level: int | sp.Symbol
    order: int
    parameter: sp.Symbol
    coefficients: tuple[sp.Expr, ...]

    @cached_property
    def expr(self) -> sp.Expr:
        """The sum, with no O-term."""
        x = self.parameter
        return sp.Add(*(tidy_product(c, x ** (1 - j)) for j, c in enumerate(self.coefficients)))

    def __view__(self) -> Formulas:
        if len(self.coefficients) != self.order + 1:
            raise InputError(f"a series of order {self.order} has {self.order + 1} coefficients")
        level, kind = sp.S(self.level), "stable" if self.stable else "unstable"
        zero = sp.Eq(p, self.near, evaluate=False)
        notes = (
            describe(self.model),
            sentence("decay rate of level ", level, f" near the {kind} zero ", zero),
            *self._assumptions(),
            sentence("asymptotic for large ", self.parameter, ", with no radius of convergence"),
        )
        expansion = 1 / self.parameter, self.order - 1
        rate = Formula("decay_rate", self.expr, sp.Symbol("lambda"), expansion)
        levels = dict.fromkeys(level.free_symbols, Range(int(self.stable), whole=True))
        return Formulas((rate,), notes, symbols_of([*self.model.parameters, level]), levels)

    def _require_possible(self, grid: Grid) -> None:
        """The parameter is positive, and the zero is of the kind that the series is for."""
        x = self.parameter
        if (given := grid.get(name_of(x))) is not None and given.min() <= 0:
            raise InputError(
                f"the series is for a large positive {x}, and not {given.min():g}; for selection "
                f"the other way, derive it with --set {x}=-{x}"
            )
        others = [symbol for symbol in self.model.parameters if symbol != x]
        for where in samples_of(grid, others):
            if len(where) == len(others):
                near = substitution(others, where, {})(self.near)
                if selection_zero(self.model.subs(where), x, near).stable != self.stable:
                    at = ", ".join(f"{name} = {value:g}" for name, value in where.items())
                    kind = "stable" if self.stable else "unstable"
                    raise InputError(f"the series holds where its zero is {kind}, so not at {at}")
        super()._require_possible(grid)

    def _truncated_series(self) -> tuple[TruncatedSeries, ...]:
        def leaks(grid: Grid) -> Flags:
            return leakage(self.model, self.parameter, self.near, sp.S(self.level), grid) > _LEAK

        remedy = "eigenvalues gives the rate"
        return (AsymptoticSum("decay_rate", 1 / self.parameter, remedy, self._terms(), leaks),)

    def _lengthened(self, numbers: Mapping[str, float]) -> "StrongSelectionSeries":
        x, order = self.parameter, min(max(self.order + _FURTHER, _LEAST_ORDER), limits.ORDER)
        model, put_in = with_numbers(self.model, numbers, [x])
        near = put_in(self.near)
        return strong_selection_series(model, order, near=near, level=self.level, parameter=x)

    def _drawing(self) -> Drawing:
        return Drawing(
            ["decay rate near p = ", self.near],
            (series_line(self.order, self.expr),),
            self.parameter,
            lambda _: _REACH,
            NearestRate(self.model, self._terms()),
            positive_axis=True,
        )

    def _terms(self) -> list[sp.Expr]:
        return [c * self.parameter ** (1 - j) for j, c in enumerate(self.coefficients)]

    def _assumptions(self) -> Iterator[str]:
        """What the other parameters were taken to satisfy."""
        if not self.near.is_number:
            yield sentence("where ", self.near, " is between 0 and 1")
        selection = split_drift(self.model, self.parameter)[0]
        if not (slope := lowest_terms(selection.diff(p).xreplace({p: self.near}))).is_number:
            yield sentence("where ", slope, f" is {'below' if self.stable else 'above'} 0")


def strong_selection_series(
    model: Model,
    order: int,
    *,
    near: Value,
    level: int | Name | None = None,
    parameter: Name = "alpha",
) -> StrongSelectionSeries:
    """A decay rate under strong selection, as an asymptotic series in 1/alpha.

    With the drift written as alpha s(p) + m(p), each mode lives near a zero of the selection term
    s. Its rate, per N generations, is::

        lambda = c_0 alpha + c_1 + c_2/alpha + ... + c_order alpha^(1 - order)

    The rates that `eigenvalues` gives are those of all the zeros and levels, in ascending order.
    Each stable zero but one adds a rate that is exponentially small, and has no series.

    Parameters
    ----------
    model : Model
        The diffusion. Its drift is the mean change, and its variance is genetic drift.
    order : int
        How many terms follow the first.
    near : number, str or sympy.Expr
        A simple zero of s, from 0 to 1. It may be a rational function of the other parameters.
        Where the slope of s is symbolic, SymPy's assumptions must settle its sign.
    level : int, str or sympy.Symbol, optional
        The mode among those near that zero. Levels count from 1 at a stable zero and from 0 at an
        unstable one, and the default is the lowest. A symbol such as "n" gives all at once.
    parameter : str or sympy.Symbol, default "alpha"
        The parameter that is large and positive. The drift must be linear in it, and the variance
        free of it. For a large negative alpha, expand ``model.subs(alpha="-alpha")``.

    Returns
    -------
    StrongSelectionSeries
        The exact `coefficients`, and their sum in `expr`.

    Raises
    ------
    InputError
        If `near` is no zero of s in [0, 1]; if s has no slope there, or one of unknown sign; if
        the variance lacks a simple zero at that end, or is 0 at that inner zero; or if the model
        holds `parameter` in any other way.

    Examples
    --------
    >>> import symcum as sc
    >>> sc.strong_selection_series(sc.wright_fisher(), 2, near=0).coefficients
    (2*beta, -4*beta**2, -2*beta**2*(2*beta + 1))
    >>> sc.strong_selection_series(sc.wright_fisher(beta=0), 1, near=1, level="n").expr
    alpha*n - n**2
    """
    instead = "eigenvalue_series under weak selection; no call gives its series under strong"
    model = arguments.model(model, instead)
    order = limits.whole("order", order, 0, limits.ORDER)
    symbol = _large_parameter(parameter, model)
    zero = selection_zero(model, symbol, near)
    degree = _level(level, zero, model)
    rates = _rate_coefficients(zero, degree, order, symbol)
    return StrongSelectionSeries(model, zero.near, zero.stable, degree, order, symbol, rates)


def _large_parameter(name: object, model: Model) -> sp.Symbol:
    symbol = expansion_parameter(name, model.parameters, ())
    if symbol.is_positive is False:
        raise InputError(
            f"the series is for a large positive {symbol}, which its assumptions rule out; expand "
            f"model.subs({symbol}='-size') with parameter='size'"
        )
    return symbol


def _level(level: object, zero: SelectionZero, model: Model) -> int | sp.Symbol:
    """The degree of the mode's polynomial, which is Laguerre's or Hermite's."""
    lowest = int(zero.stable)
    if isinstance(level, str | sp.Symbol):
        level = constant(level, "level")
    if isinstance(level, sp.Symbol):
        arguments.no_clash(model, [level])
        return level
    if zero.stable and limits.integer(level) == 0:
        raise InputError(
            "levels count from 1 at a stable zero: level 0 is the equilibrium there, whose rate is "
            "0 or exponentially small; eigenvalues gives that rate"
        )
    return lowest if level is None else limits.whole("level", level, lowest, limits.MODE)


def _rate_coefficients(
    zero: SelectionZero, level: int | sp.Symbol, order: int, e: sp.Symbol
) -> tuple[sp.Expr, ...]:
    """The coefficients of lambda/alpha. Alpha is scaled away, so its symbol can stand for e."""
    step = 1 if zero.at_end else 2  # 1/alpha = e^step
    parts = [zero.selection, zero.mutation, zero.variance, sp.S(level)]
    field = FactoredField([symbol for symbol in symbols_of(parts) if symbol != p])
    generator = _magnified(zero, field, e, step, step * order)
    # On Laguerre's and Hermite's polynomials, x^m (d/dx)^n lowers the index by m + n at most. For
    # Laguerre's that needs m >= n, which holds for every term of the perturbation.
    fall = max(m + n for _, (m,), (n,) in generator.terms)
    origin, index = (0, level) if isinstance(level, int) else (level, 0)
    basis = Eigenbasis(generator, e, step * order, field, lowest=0, fall=fall, origin=origin)
    mode = Mode(basis, index, step * order, wanted=range(index, index + 1))
    # The work of a term grows about as the cube of its order.
    work = [n**3 for n in range(1, step * order + 1)]
    for _ in progress.track(mode.eigenvalue(), f"Series to order {order}", work):
        pass
    # At an inner zero, (x, e) and (-x, -e) are the same frequency, so the odd orders are 0.
    return tuple(map(field.expression, mode.rates[::step]))


def _magnified(
    zero: SelectionZero, field: Field[E], e: sp.Symbol, step: int, order: int
) -> Generator[sp.Expr]:
    """The generator over alpha, up to e^order, where x is distance/e and 1/alpha is e^step.

    At an unstable zero a mode is exp(-2 alpha integral of s/b) times a smooth function. On that
    function L acts with -s for s, less the potential alpha (s' + s (2m - b')/b).
    """
    s, m, b = zero.selection, zero.mutation, zero.variance
    potential = []
    if not zero.stable:
        function = lowest_terms(-s.diff(p) - s * (2 * m - b.diff(p)) / b)
        potential, s = [*map(field.expression, taylor(field, function, p, order))], -s
    parts = (  # the coefficients, the derivative that they multiply, and their power of 1/alpha
        (potential, 0, 0),
        (coefficients(s), 1, 0),
        (coefficients(m), 1, 1),
        (coefficients(b / 2), 2, 1),
    )
    return Generator(
        tuple(
            Term(c * e ** (step * weakness + power - derivative), (power,), (derivative,))
            for polynomial, derivative, weakness in parts
            for power, c in enumerate(polynomial)
            if c != 0
        )
    )
