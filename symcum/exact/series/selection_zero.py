"""A model as it looks from a simple zero of its selection term, or the reason why there is none."""

from dataclasses import dataclass

import sympy as sp

from symcum.algebra.names import listed, name_of
from symcum.algebra.polynomials import lowest_terms, symbols_of
from symcum.errors import InputError, brief
from symcum.models.model import Model, coefficients, p
from symcum.models.parameters import constant

_INSTEAD = "eigenvalues gives numbers for any model"


@dataclass(frozen=True)
class SelectionZero:
    """The drift is `parameter * selection + mutation`, where `mutation` is all of the rest.

    In these polynomials, p stands for the distance from `near`. At an end it is measured inwards.
    """

    near: sp.Expr
    selection: sp.Expr
    mutation: sp.Expr
    variance: sp.Expr
    stable: bool

    @property
    def at_end(self) -> bool:
        return self.near in (0, 1)


def selection_zero(model: Model, parameter: sp.Symbol, near: object) -> SelectionZero:
    selection, mutation = split_drift(model, parameter)
    point = _point(near, model, parameter, selection)
    _require_inward(selection, mutation, parameter)
    inwards = -1 if point == 1 else 1
    parts = inwards * selection, inwards * mutation, model.variance
    s, m, b = (lowest_terms(part.xreplace({p: point + inwards * p})) for part in parts)
    return SelectionZero(point, s, m, b, _is_stable(_slope(s), _spread(b, point), point))


def split_drift(model: Model, parameter: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """The selection term, which the parameter multiplies, and the rest of the drift."""
    if model.variance.has(parameter):
        raise InputError(
            f"the variance holds {parameter}, and a series for strong selection needs it in the "
            "drift alone; give it another name in the variance, or choose another `parameter`"
        )
    selection = lowest_terms(model.drift.diff(parameter))
    if selection.has(parameter):
        raise InputError(
            f"the drift is not linear in {parameter}; write it as {parameter} s(p) + m(p), with "
            f"one parameter that multiplies all of the selection; {_INSTEAD}"
        )
    return selection, lowest_terms(model.drift - parameter * selection)


def _point(near: object, model: Model, parameter: sp.Symbol, selection: sp.Expr) -> sp.Expr:
    given, own = constant(near, "near"), {name_of(s): s for s in model.parameters}
    point = lowest_terms(given.xreplace({s: own.get(name_of(s), s) for s in symbols_of([given])}))
    if _is_outside(point):
        raise InputError(f"near must be a frequency from 0 to 1, not {brief(point)}")
    if _at(selection, point) != 0:
        raise InputError(
            f"near = {brief(point)} is not a zero of the selection term {brief(selection)}, which "
            f"{parameter} multiplies; {_zeros_advice(selection)}"
        )
    return point


def _zeros_advice(selection: sp.Expr) -> str:
    factors = [coefficients(f) for f, _ in sp.factor_list(selection.as_numer_denom()[0], p)[1]]
    roots = (lowest_terms(-f[0] / f[1]) for f in factors if len(f) == 2)
    zeros = sorted((z for z in roots if not _is_outside(z)), key=sp.default_sort_key)
    advice = f"give one of {listed(map(brief, zeros))}" if zeros else _INSTEAD
    if any(len(f) > 2 for f in factors):
        advice += ". For an irrational zero, write the model with a factor (z - p), and give 'z'"
    return advice


def _require_inward(selection: sp.Expr, mutation: sp.Expr, parameter: sp.Symbol) -> None:
    for end, outwards in (0, -1), (1, 1):
        if _sign(_at(selection, end) or _at(mutation, end)) == outwards:
            raise InputError(
                f"for large {parameter} the drift at p = {end} points out of [0, 1], as a negative "
                "mutation rate (beta) would make it; mutation rates must be 0 or more"
            )


def _spread(variance: sp.Expr, point: sp.Expr) -> sp.Expr:
    """The first coefficient of the variance: its slope at an end, and its value inside."""
    spread = _at(variance, 0)
    if point in (0, 1):
        if spread != 0 or (spread := _slope(variance)) == 0:
            raise InputError(
                f"the variance must have a simple zero at p = {point}, as p(1-p) has, for a series "
                "near that end; change the variance, or choose another zero"
            )
    elif spread == 0:
        raise InputError(
            f"the variance is 0 at p = {brief(point)}, and at an inner zero it must be above 0; "
            "change the variance, or choose another zero"
        )
    if _sign(spread) == -1:
        raise InputError(f"the variance is negative beside p = {brief(point)}; change its sign")
    return spread


def _is_stable(slope: sp.Expr, spread: sp.Expr, point: sp.Expr) -> bool:
    if slope == 0:
        raise InputError(
            f"the selection term has no slope at p = {brief(point)}, as with a dominance of 0 or "
            f"1, so the rates there are no series in whole powers; {_INSTEAD}"
        )
    # A variance is positive, which SymPy may not know: so z(1 - z) is, at an inner zero z.
    sign = _sign(slope) or _sign(lowest_terms(slope / spread))
    if sign is None:
        symbols = symbols_of([slope])
        raise InputError(
            f"the selection term has the slope {brief(slope)} at p = {brief(point)}, and the "
            f"series depends on its sign, which is unknown. Give a number for {listed(symbols)}, "
            f"or use symbols that settle it, such as g = sympy.Symbol('g', positive=True) in "
            f"model.subs({symbols[0]}=g) or model.subs({symbols[0]}=1 - g)"
        )
    return sign < 0


def _at(polynomial: sp.Expr, point: sp.Expr | int) -> sp.Expr:
    return lowest_terms(polynomial.xreplace({p: sp.S(point)}))


def _slope(polynomial: sp.Expr) -> sp.Expr:
    return [*coefficients(polynomial), sp.S.Zero, sp.S.Zero][1]


def _is_outside(point: sp.Expr) -> bool:
    return -1 in (_sign(point), _sign(lowest_terms(1 - point)))


def _sign(x: sp.Expr) -> int | None:
    """The sign of an expression, or None unless SymPy's assumptions settle it."""
    return 1 if x.is_positive else -1 if x.is_negative else None
