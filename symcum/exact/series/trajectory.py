"""The paper's solution k(t) = k* + V exp(-D t) V^-1 (k(0) - k*), with each part a power series."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import sympy as sp

from symcum import limits, progress
from symcum.algebra.fields.factored import Factored
from symcum.algebra.polynomials import symbols_of
from symcum.algebra.series.power_series import PowerSeries, series_product, series_quotient
from symcum.errors import InputError
from symcum.evaluation.convergence import (
    ModeSum,
    TruncatedSeries,
    terms_in,
)
from symcum.evaluation.derived import ExpressionResult
from symcum.evaluation.drawing import (
    Cumulant,
    Drawing,
    SettlingTime,
)
from symcum.exact.series.expansion import Expansion, polynomial_quotient
from symcum.exact.series.lengthening import (
    TRAJECTORY,
    longer_order,
    with_numbers,
)
from symcum.exact.series.projection import Projection
from symcum.exact.series.series_result import series_line
from symcum.models import arguments
from symcum.models.model import Model, describe, p, t
from symcum.models.parameters import Name, Value, constant, one_symbol_a_name
from symcum.models.systems.possibility import require_possible
from symcum.output.legends import cumulant_legend
from symcum.output.text import sentence, text_of
from symcum.output.views import FREQUENCY, NONNEGATIVE, Formula, Formulas

SeriesCoefficients: TypeAlias = tuple[sp.Expr, ...]
SymbolicMixture: TypeAlias = tuple[tuple[sp.Expr, sp.Expr], ...]  # (frequency, share of loci)


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory(ExpressionResult):
    """One cumulant in time, as `trajectory_series` gives it.

    With t in units of N generations, it is::

        fixed_point + the sum over modes of amplitude exp(-rate t)

    Attributes
    ----------
    model : Model
        The model that it was derived from.
    cumulant : int
        The order of the cumulant.
    order : int
        The highest power of `parameter` that is kept.
    parameter : sympy.Symbol
        The parameter of the expansion.
    initial : tuple of (sympy.Expr, sympy.Expr)
        Each starting frequency, with the share of loci that have it.
    fixed_point : tuple of sympy.Expr
        The coefficients of the limit at late times, from the power 0 up.
    modes : tuple of (tuple of sympy.Expr, tuple of sympy.Expr)
        The coefficients of each mode's amplitude, and those of its rate.
    expr : sympy.Expr
        The cumulant, as an expression in `symcum.t`.
    """

    model: Model
    cumulant: int
    order: int
    parameter: sp.Symbol
    initial: SymbolicMixture
    fixed_point: SeriesCoefficients
    modes: tuple[tuple[SeriesCoefficients, SeriesCoefficients], ...]

    @cached_property
    def expr(self) -> sp.Expr:
        """The cumulant, as an expression in `symcum.t`."""
        x = self.parameter
        decaying = (
            PowerSeries(amplitude, x).sum() * sp.exp(sp.Mul(-1, t, PowerSeries(rate, x).sum()))
            for amplitude, rate in self.modes
        )
        return sp.Add(PowerSeries(self.fixed_point, x).sum(), *decaying)

    def __view__(self) -> Formulas:
        name = f"k{self.cumulant}"
        start: list[str | sp.Expr] = [
            "starting from ",
            sp.Eq(p, self.initial[0][0], evaluate=False),
        ]
        if len(self.initial) > 1:
            start = ["starting from ", p, " = "]
            for i, (x, share) in enumerate(self.initial):
                start += [*[", "] * bool(i), x, " (share ", share, ")"]
        formula = Formula(name, self.expr, sp.Function(name)(t), (self.parameter, self.order))
        symbols = symbols_of([*self.model.parameters, t, *(x for x, _ in self.initial)])
        ranges = {t: NONNEGATIVE} | {x: FREQUENCY for x, _ in self.initial if x.is_Symbol}
        origin = sentence(*start, starts=[x for x in ranges if x != t])
        notes = describe(self.model), origin, cumulant_legend(self.cumulant)
        return Formulas((formula,), notes, symbols, ranges)

    def _truncated_series(self) -> tuple[TruncatedSeries, ...]:
        x, at_rest = self.parameter, (self.fixed_point, (sp.S.Zero,) * len(self.fixed_point))
        modes = [(terms_in(x, size), terms_in(x, rate)) for size, rate in (at_rest, *self.modes)]
        return (ModeSum(f"k{self.cumulant}", x, "Use solve, which reaches further", modes, t),)

    def _lengthened(self, numbers: Mapping[str, float]) -> "Trajectory":
        x, starts = self.parameter, [start for start, _ in self.initial]
        model, _ = with_numbers(self.model, numbers, symbols_of([x, *starts]))
        initial = starts[0] if len(starts) == 1 else dict(self.initial)
        order = longer_order(self.order, model, effort=TRAJECTORY)
        return trajectory_series(model, self.cumulant, order, initial=initial, parameter=x)

    def _drawing(self) -> Drawing:
        return Drawing(
            [f"cumulant $k_{{{self.cumulant}}}$"],
            (series_line(self.order, self.expr),),
            t,
            SettlingTime(self.model),
            Cumulant(self.model, self.cumulant, self.initial),
        )


def trajectory_series(
    model: Model,
    cumulant: int,
    order: int,
    *,
    initial: Value | Mapping[Value, Value] = 0,
    parameter: Name = "alpha",
) -> Trajectory:
    """One cumulant in time, as the fixed point plus decaying modes, each part a power series.

    With t in units of N generations, it is a row of the preprint's equation 14::

        k(t) = k* + V exp(-D t) V^-1 (k(0) - k*)

    Each amplitude and rate is a series to `order`, so the error is of the next order at all times.

    Parameters
    ----------
    model : Model
        The diffusion. Its drift is the mean change of p, and its variance is genetic drift.
    cumulant : int
        The order of the cumulant: 1 for the mean.
    order : int
        The highest power of `parameter` that is kept.
    initial : number, str, sympy.Expr or mapping, default 0
        The starting frequency, a symbol for it, or a mixture over loci such as
        ``{0: 0.7, 1: 0.3}``.
    parameter : str or sympy.Symbol, default "alpha"
        The parameter to expand in, about 0. There the drift must have degree 1 at most in p,
        and the variance degree 2.

    Returns
    -------
    Trajectory
        The formula in `expr`, and its parts in `fixed_point` and `modes`.

    Raises
    ------
    InputError
        If the model has no series in `parameter`, as when two modes have the same rate at 0, or
        if no series holds at late times.

    Examples
    --------
    >>> import symcum as sc
    >>> sc.trajectory_series(sc.wright_fisher(), cumulant=1, order=0).expr
    1/2 - exp(-2*beta*t)/2
    """
    expansion = Expansion(model, parameter, order)
    n = limits.whole("cumulant", cumulant, 1, limits.CUMULANTS)
    start = _symbolic_mixture(initial, expansion)
    expansion.require_simple(1)  # if any two modes meet, mode 1 meets one
    conserved = _has_conserved_mode(expansion)
    require_possible(expansion.model)
    basis = expansion.basis(symbols_of(x for x, _ in start))
    field = basis.field

    def moment(l: int) -> Factored:
        return field.sum(field.element(share * x**l) for x, share in start)

    nothing = [field.zero] * (expansion.order + 1)
    fixed_point, modes = nothing, []
    for index in progress.track(range(1, n + basis.climb * expansion.order + 1), "Modes"):
        mode = Projection(basis, index, expansion.order, n)
        weight = series_quotient(field, mode.on_cumulant(n), mode.norm())
        if not any(weight):
            continue
        # E[f] goes from its start to source / rate, and adds weight * E[f] to the cumulant.
        rate = mode.mode.rates
        end = nothing if conserved and index == 1 else series_quotient(field, mode.source(), rate)
        change = [a - b for a, b in zip(mode.expectation(moment), end, strict=True)]
        settled = series_product(field, weight, end)
        fixed_point = [a + b for a, b in zip(fixed_point, settled, strict=True)]
        if any(amplitude := series_product(field, weight, change)):
            modes.append(
                (expansion.expressions(field, amplitude), expansion.expressions(field, rate))
            )
    return Trajectory(
        expansion.model,
        n,
        expansion.order,
        expansion.parameter,
        start,
        expansion.expressions(field, fixed_point),
        tuple(modes),
    )


def _symbolic_mixture(
    initial: Value | Mapping[Value, Value], expansion: Expansion
) -> SymbolicMixture:
    if isinstance(initial, str | sp.Expr) and (x := constant(initial, "initial")).free_symbols:
        renamed = one_symbol_a_name([*expansion.model.parameters, x])
        x = x.xreplace(renamed)
        if renamed.keys() & {*expansion.model.parameters} or x.has(expansion.parameter):
            raise InputError(f"initial cannot be {text_of(x)} in this model; give it another name")
        return ((x, sp.S.One),)
    return tuple((sp.Rational(x), sp.Rational(share)) for x, share in arguments.mixture(initial))


def _has_conserved_mode(expansion: Expansion) -> bool:
    """Whether lambda_1 is 0 at every order, as without mutation. Any other zero rate is refused."""
    # A rate is 0 at order 0 where it equals that of the constants, which have degree 0.
    if expansion.mirror is None or expansion.mirror < 1:
        return False
    model, unperturbed = expansion.model, expansion.unperturbed
    # If the unperturbed variance divides all of L, then L f = 0 has a solution order by order.
    if model.drift == 0 or (
        unperturbed.drift == 0
        and polynomial_quotient(model.drift, unperturbed.variance) is not None
        and polynomial_quotient(model.variance, unperturbed.variance) is not None
    ):
        return True
    raise InputError(
        f"the rate of mode {expansion.mirror} is 0 at {expansion.parameter} = 0, but that mode is "
        "not conserved at every order, so no series holds at late times. Keep the mutation rates "
        "out of the expansion, or use adiabatic or solve"
    )
