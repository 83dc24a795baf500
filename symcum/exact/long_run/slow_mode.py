"""Adiabatic elimination: the higher cumulants settle at once, and k1 then moves slowly."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp
from flint import fmpq_poly, fmpz_mpoly

from symcum import limits, progress
from symcum.algebra import names
from symcum.algebra.linear import bareiss
from symcum.algebra.polynomials import Ring, lowest_terms, symbols_of, to_rational
from symcum.errors import InputError, brief
from symcum.evaluation.formula_result import FormulaResult
from symcum.exact.cumulants.coefficients import k_row
from symcum.exact.cumulants.equations import (
    RightHandSide,
    cumulant_labels,
    right_hand_sides,
    variables,
)
from symcum.exact.long_run.wright_density import absorbs, at_frequency, never_positive
from symcum.models import arguments
from symcum.models.model import Model, coefficients, describe, p, t
from symcum.models.parameters import Name, find_parameter
from symcum.models.parsing.bounded import BoundedRing
from symcum.output.legends import cumulant_legend
from symcum.output.views import FREQUENCY, Formula, Formulas

(k1,) = variables(1)


class _Motion(NamedTuple):
    cumulants: tuple[sp.Expr, ...]
    velocity: sp.Expr
    rate: sp.Expr


@dataclass(frozen=True, eq=False, repr=False)
class SlowMode(FormulaResult):
    """The quasi-equilibrium and the motion along it, as `adiabatic` gives them.

    Attributes
    ----------
    model : Model
        The model that it was derived from.
    truncation : int or None
        The cumulants above this order were set to 0. None means that all were kept.
    small : tuple of sympy.Symbol or None
        The parameters in which the formulas are of first order, or None for every order.
    cumulants : tuple of sympy.Expr
        k1, k2, ... as functions of k1.
    velocity : sympy.Expr
        dk1/dt as a function of k1, per N generations.
    rate : sympy.Expr
        Minus the slope of the velocity in k1, per N generations.
    """

    model: Model
    truncation: int | None
    small: tuple[sp.Symbol, ...] | None
    cumulants: tuple[sp.Expr, ...]
    velocity: sp.Expr
    rate: sp.Expr

    def __view__(self) -> Formulas:
        heading = "Slow mode"
        if self.small is not None:
            heading += f", to first order in {names.listed(self.small)}"
        if self.truncation is not None:
            heading += f", with the cumulants above {self.truncation} set to 0"
        named = [
            *zip(cumulant_labels(self.model, len(self.cumulants)), self.cumulants, strict=True)
        ]
        return Formulas(
            (
                *(Formula(name, _as_in_the_paper(value)) for name, value in named[1:]),
                Formula("velocity", _as_in_the_paper(self.velocity), sp.Derivative(k1, t)),
                Formula("rate", self.rate),
            ),
            (heading, describe(self.model), cumulant_legend(len(self.cumulants))),
            (*self.model.parameters, k1),
            {k1: FREQUENCY},
        )


def _as_in_the_paper(value: sp.Expr) -> sp.Expr:
    """A formula as a + b (1 - 2 k1), the form of equation 17, unless it is very long."""
    ring = BoundedRing([k1, *(s for s in symbols_of([value]) if s != k1), *value.atoms(sp.coth)])
    try:
        numerator, denominator = ring.ratio(value)
    except InputError:
        return value
    slope = numerator.derivative(0)
    middle = ring.quotient(2 * numerator.subs({0: 0}) + slope, 2 * denominator)
    return middle + sp.Mul(*sp.Mul.make_args(ring.quotient(-slope, 2 * denominator)), 1 - 2 * k1)


def adiabatic(
    model: Model,
    *,
    cumulants: int = 2,
    truncation: int | None = None,
    small: Name | Collection[Name] | None = "beta",
) -> SlowMode:
    """The slow mode, by adiabatic elimination of the higher cumulants.

    They settle at once for each value of k1, which then moves slowly, as in the preprint's
    equations 16 and 17. With t in units of N generations::

        dk_n/dt = 0 for every n above 1,   velocity = dk1/dt,   rate = -d velocity / d k1

    Parameters
    ----------
    model : Model
        The diffusion. Its drift is the mean change of p, and its variance is genetic drift.
    cumulants : int, default 2
        How many cumulants to give.
    truncation : int, optional
        Set the cumulants above this order to 0. It is needed if `small` is None, if the drift
        has degree above 2, or if the variance is not a multiple of p(1-p).
    small : str, sympy.Symbol, a list of these, or None, default "beta"
        The formulas are of first order in these parameters, which are scaled together and must
        include every mutation rate. None keeps every order.

    Returns
    -------
    SlowMode
        The formulas in `cumulants`, `velocity` and `rate`.

    Raises
    ------
    InputError
        If k1 still moves with `small` at 0, or if a truncation is needed, is singular or is
        below `cumulants`.

    Examples
    --------
    >>> from symcum import wright_fisher
    >>> adiabatic(wright_fisher()).rate
    2*alpha*beta*coth(alpha)
    >>> adiabatic(wright_fisher(), truncation=4).rate
    2*beta*(7*alpha**2 + 18)/(alpha**2 + 18)
    """
    instead = "eigenvalue_series for the slow rate; no call gives its motion under weak mutation"
    model = arguments.model(model, instead)
    count = limits.whole("cumulants", cumulants, 1, limits.CUMULANTS)
    size = arguments.truncation(truncation, "cumulants", count)
    arguments.no_clash(model, [k1])
    scaled = None if small is None else _small(model, small)
    if scaled is not None:
        _require_slow_mode(model, scaled)
    if size is not None:
        return SlowMode(model, size, scaled, *_truncated_motion(model, count, size, scaled))
    if scaled is None:
        raise InputError("small=None, every order, needs a truncation; give one, such as 8")
    return SlowMode(model, None, scaled, *_untruncated_motion(model, count, scaled))


def _small(model: Model, small: Name | Collection[Name]) -> tuple[sp.Symbol, ...]:
    keys = list(small) if isinstance(small, list | tuple | set | frozenset) else [small]
    if not keys:
        raise InputError(f"small is {brief(small)}; give a symbol, a list of symbols, or None")
    try:
        return tuple(
            sorted({find_parameter(k, model.parameters) for k in keys}, key=names.alphabetical)
        )
    except InputError as error:
        raise InputError(
            f"small: {error}. Leave the mutation rate symbolic and give that as small, or give "
            "small=None and a truncation"
        ) from None


def _without(model: Model, small: tuple[sp.Symbol, ...]) -> Model:
    return model.subs(dict.fromkeys(small, 0))


def _require_slow_mode(model: Model, small: tuple[sp.Symbol, ...]) -> None:
    """Refuse a model unless p = 0 and p = 1 both absorb at order 0, which freezes k1."""
    try:
        frozen = _without(model, small)
    except InputError:
        reason = "divides by zero"
    else:
        if absorbs(frozen, 0) and absorbs(frozen, 1):
            return
        reason = f"still moves away from p = {int(absorbs(frozen, 0))}"
    raise InputError(
        f"there is no slow mode: with {names.listed(small)} at 0 the model {reason}; name all the "
        "mutation rates in small, or give small=None and a truncation"
    )


def _truncated_motion(
    model: Model, count: int, size: int, small: tuple[sp.Symbol, ...] | None
) -> _Motion:
    ring = Ring([*model.parameters, k1])
    system = list(right_hand_sides(model, size, "cumulants", ring))
    if small is not None:
        system = [_first_order(row, [ring.symbols.index(s) for s in small]) for row in system]
    slow, *fast = system

    # Each cumulant is (constant + slope k1) / denominator. Rows go last first, as in fixed_point.
    needed = max([count, *(m for m in range(size + 1) if not slow.numerators[m].is_zero())])
    solution = (
        bareiss.solve(
            [row.numerators[size:1:-1] for row in reversed(fast)],
            [[-row.numerators[0], -row.numerators[1]] for row in reversed(fast)],
            last=needed - 1,
        )
        if fast
        else ([], ring.one)
    )
    if solution is None:
        raise InputError(
            f"the truncation at {size} is singular for this model, so k1 does not settle the "
            "higher cumulants; try another truncation"
        )
    lines, denominator = solution
    x = ring.generators[k1]
    numerators = [
        denominator,
        denominator * x,
        *(constant + slope * x for constant, slope in reversed(lines)),
    ]
    velocity = sum((a * b for a, b in zip(slow.numerators, numerators, strict=False)), ring.zero)
    return _Motion(
        tuple(
            ring.quotient(k, denominator)
            for k in progress.track(numerators[1 : count + 1], "Cancelling")
        ),
        ring.quotient(velocity, denominator * slow.denominator),
        ring.quotient(-velocity.derivative(len(model.parameters)), denominator * slow.denominator),
    )


def _first_order(row: RightHandSide, indices: list[int]) -> RightHandSide:
    """A row to first order in the generators at those indices of the ring.

    At order 0 every locus is fixed, so the constant and k1 drop out, and k2, k3, ... are 0.
    """

    def part(polynomial: fmpz_mpoly, order: int) -> fmpz_mpoly:
        return polynomial.context().from_dict(
            {n: c for n, c in polynomial.terms() if sum(n[i] for i in indices) == order}
        )

    return RightHandSide(
        [part(entry, int(m < 2)) for m, entry in enumerate(row.numerators)],
        part(row.denominator, 0),
    )


def _untruncated_motion(model: Model, count: int, small: tuple[sp.Symbol, ...]) -> _Motion:
    """The exact slow motion, as 1 - k1 of the loci wait for mutations at p = 0, and k1 at p = 1.

    Let T(p) be the mean of the integral of K_n over the time until loss or fixation. With
    mutation rates u from 0 and v from 1, k_n = (1 - k1) u T'(0) - k1 v T'(1).
    """
    frozen = _without(model, small)
    selection, spread = (lowest_terms(x / (p * (1 - p))) for x in (frozen.drift, frozen.variance))
    if len(coefficients(model.drift)) > 3:
        raise InputError("without a truncation the drift must be quadratic in p; give a truncation")
    if (
        spread.has(p)
        or never_positive(spread)
        or any(at_frequency(model.variance, x) != 0 for x in (0, 1))
    ):
        raise InputError(
            "without a truncation the variance must be a positive multiple of p(1-p); "
            "give a truncation"
        )
    zero = dict.fromkeys(small, 0)
    up, down = (
        sp.Add(*(s * at_frequency(model.drift, end).diff(s).subs(zero) for s in small))
        for end in (0, 1)
    )
    coth = sp.Dummy()
    ring = Ring([*model.parameters, k1, coth])

    def finished(expression: sp.Expr) -> sp.Expr:
        quotient = ring.quotient(*ring.ratio(expression))
        return quotient.xreplace({coth: sp.coth(lowest_terms(selection / spread))})

    higher = []
    for n in progress.track(range(2, max(count, 2) + 1), "Cumulants"):
        start, end = _sojourn_slopes(n, selection / spread, coth)
        higher.append(((1 - k1) * up * start + k1 * down * end) / spread)
    velocity = selection * higher[0] + (1 - k1) * up + k1 * down
    cumulants = (k1, *map(finished, higher[: count - 1]))
    return _Motion(cumulants, finished(velocity), finished(-velocity.diff(k1)))


def _sojourn_slopes(n: int, s: sp.Expr, coth: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """T'(0) and T'(1), where s T' + T''/2 = -K_n / (p(1-p)) and T is 0 at both ends.

    T' is a polynomial plus C exp(-2 s p), with C such that its integral is 0. `coth` is coth(s).
    """
    source = fmpq_poly(list(k_row(n))) // fmpq_poly([0, 1, -1])
    if s == 0:
        terms, decay = [(sp.Integer(-2), source.integral())], (sp.S.One, sp.S.One)
    else:
        terms, decay = [], (s * (coth + 1), s * (coth - 1))
        while not source.is_zero():
            terms.append((2 * (-2 * s) ** (-len(terms) - 1), source))
            source = source.derivative()

    def slope(end: int) -> sp.Expr:
        return sp.Add(
            *(
                factor * (to_rational(part(end)) - decay[end] * to_rational(part.integral()(1)))
                for factor, part in terms
            )
        )

    return slope(0), slope(1)
