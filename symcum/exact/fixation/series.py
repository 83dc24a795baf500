"""The fixation probability and the time to fixation under weak selection."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symcum import limits
from symcum.algebra.names import name_of
from symcum.algebra.polynomials import degree_in, tidy_product
from symcum.errors import InputError, brief
from symcum.evaluation.drawing import Fate, Label, Quantity
from symcum.evaluation.grid import Grid
from symcum.exact.fixation.absorption import require_absorption, require_absorption_on
from symcum.exact.fixation.recursion import FixationRecursion
from symcum.exact.series.lengthening import longer_order, with_numbers
from symcum.exact.series.series_result import SeriesResult
from symcum.models import arguments
from symcum.models.model import Model, describe, p
from symcum.models.parameters import Name, Value, constant, expansion_parameter
from symcum.models.parsing.values import expression
from symcum.output.text import sentence
from symcum.output.views import FREQUENCY, Formula, Formulas

QUANTITIES = ("probability", "fixation_time")


@dataclass(frozen=True, eq=False, repr=False)
class FixationSeries(SeriesResult):
    """The fixation probability, or the mean time to fixation, as a series with exact coefficients.

    It stands for::

        sum over n from 0 to order of coefficients[n] parameter^n

    Attributes
    ----------
    model : Model
        The model that it was derived from.
    quantity : {"probability", "fixation_time"}
        What it is the series of. The time is given fixation, and in units of N generations.
    initial : sympy.Expr
        The starting frequency: a number, or a Symbol, which is p by default. At 0 the series is
        the limit for a new mutant, and the probability is divided by the starting frequency.
    order : int
        The highest power of `parameter` that is kept.
    parameter : sympy.Symbol
        The parameter of the expansion.
    coefficients : tuple of sympy.Expr
        From the power 0 up. Those of the time hold log(1 - initial).
    expr : sympy.Expr
        The sum, with no O-term.

    Examples
    --------
    >>> import symcum as sc
    >>> sc.fixation_series(sc.wright_fisher(beta=0), 4, initial=0).coefficients
    (1, 1, 1/3, 0, -1/45)
    """

    model: Model
    quantity: str
    initial: sp.Expr
    order: int
    parameter: sp.Symbol
    coefficients: tuple[sp.Expr, ...]

    @cached_property
    def expr(self) -> sp.Expr:
        """The sum, with no O-term."""
        x = self.parameter
        return sp.Add(*(tidy_product(c, x**n) for n, c in enumerate(self.coefficients)))

    def _delay(self, numbers: Mapping[sp.Symbol, sp.Rational]) -> int:
        if (start := numbers.get(self.initial)) is not None and not 0 < start < 1:
            raise InputError(
                f"the radius needs {self.initial} to be between 0 and 1, not {brief(start)}; for "
                "the limit at an end, give fixation_series that end as initial"
            )
        # A symmetry may remove every other order.
        return 2 * degree_in(self.parameter, [self.model.drift, self.model.variance])

    def __view__(self) -> Formulas:
        arguments.choice("quantity", self.quantity, QUANTITIES)
        start = _start(self.initial, self.model)
        if self.quantity == "fixation_time":
            name, label, what = "fixation_time", sp.Symbol("T_fix"), "The mean time to fixation"
        else:
            name, label, what = (
                "fixation_probability",
                sp.Symbol("P_fix"),
                "The fixation probability",
            )
        note = sentence(f"{what} from the starting frequency ", start, starts=start.free_symbols)
        if start == 0:
            note = sentence(f"{what} of a new mutant, in the limit of a low frequency ", p)
            if self.quantity == "probability":
                name, label = "fixation_probability_over_p", label / p
        formula = Formula(name, self.expr, label, (self.parameter, self.order))
        symbols = (*self.model.parameters, *start.free_symbols)
        ranges = dict.fromkeys(start.free_symbols, FREQUENCY)
        return Formulas((formula,), (describe(self.model), note), symbols, ranges)

    def _require_possible(self, grid: Grid) -> None:
        require_absorption_on(self.model, grid)

    def _remedy(self) -> str:
        return "Try --pade, or pade() in Python, or fixation with no order, which reaches further"

    def _lengthened(self, numbers: Mapping[str, float]) -> "FixationSeries":
        model, _ = with_numbers(self.model, numbers, [self.parameter])
        order = longer_order(self.order, model, self.initial)
        return fixation_series(
            model, order, quantity=self.quantity, initial=self.initial, parameter=self.parameter
        )

    def _approximated(self) -> tuple[Label, Quantity]:
        timed = self.quantity == "fixation_time"
        name = "mean time to fixation" if timed else "fixation probability"
        start = [" from ", self.initial]
        if self.initial == 0:
            start = [" of a new mutant", ", over p" * (not timed)]
        return [name, *start], Fate(self.model, self.quantity, self.initial)


def fixation_series(
    model: Model,
    order: int,
    *,
    quantity: str = "probability",
    initial: Value | None = None,
    parameter: Name = "alpha",
) -> FixationSeries:
    """The fixation probability, or the mean time to fixation, in powers of one parameter.

    The probability u and the time T, given fixation and in units of N generations, solve::

        drift u' + variance u''/2 = 0,   drift (uT)' + variance (uT)''/2 = -u

    Parameters
    ----------
    model : Model
        A model without mutation. Where `parameter` is 0, its drift must be 0 and its variance a
        constant times p(1-p). Other parameters may be symbolic.
    order : int
        The highest power to keep.
    quantity : {"probability", "fixation_time"}, default "probability"
        What to expand.
    initial : number, str or sympy.Symbol, optional
        The starting frequency, or a symbol for it, which is p by default. 0 gives the limit for a
        new mutant, in which the probability is divided by the starting frequency.
    parameter : str or sympy.Symbol, default "alpha"
        What to expand in.

    Returns
    -------
    FixationSeries
        The exact coefficients, with `pade` and `radius`.

    Raises
    ------
    InputError
        If an argument is invalid or past its limit, an end does not absorb, or the model is not
        neutral where the parameter is 0.

    See Also
    --------
    fixation_probability : The whole formula for the probability.
    fixation : Numbers, for selection of any strength.

    Examples
    --------
    >>> import symcum as sc
    >>> model = sc.wright_fisher(beta=0, dominance="h")
    >>> fixation_series(model, 1, quantity="fixation_time", initial=0).coefficients
    (2, 4*h/9 - 2/9)
    """
    timed = arguments.choice("quantity", quantity, QUANTITIES) == "fixation_time"
    instead = "expectation_series of a frequency for its fixation probability"
    model = arguments.model(model, instead + "; no call gives its time to fixation" * timed)
    order = limits.whole("order", order, 0, limits.ORDER)
    start = _start(initial, model)
    require_absorption(model)
    symbol = expansion_parameter(parameter, model.parameters, (model.drift, model.variance))
    recursion = FixationRecursion(model, symbol, order, start, timed)
    coefficients = recursion.time() if timed else recursion.probability()
    return FixationSeries(model, quantity, start, order, symbol, coefficients)


def _start(initial: object, model: Model) -> sp.Expr:
    start = p if initial is None else expression(initial, "initial")
    if start.is_Symbol:
        arguments.no_clash(model, [start])
        return p if name_of(start) == "p" else constant(start, "initial")
    if not (start.is_Rational and 0 <= start <= 1):
        raise InputError(
            f"initial must be one frequency from 0 to 1, or a symbol for it, not {brief(initial)}"
        )
    return start
