"""How many digits of a formula survive double precision, measured on its polynomials.

Horner's rule loses the digits by which a polynomial is smaller than the sum of the absolute values
of its terms. That ratio is found exactly, at values of the arguments from 0.01 to 1,000.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly

from symcum.output.terms import Run, gathered
from symcum.output.views import Formula
from symcum.polynomials import symbols_of

_WANTED = 10
_DOUBLE = 53 * math.log10(2)
_VALUES = [fmpq(round(10 ** (k / 12 + 1)), 997) for k in range(61)]
_NUDGE = fmpq(21, 20)  # beside a root no formula keeps its digits, so look at a neighbour too


def caution(formula: Formula) -> str | None:
    """A warning, if fewer than 10 digits of a formula, or of some order of a series, remain."""
    for order, part in _orders(formula):
        if (digits := digits_left(part)) < _WANTED:
            start = "" if order is None else f" from order {order} on"
            return (
                f"in double precision, fewer than {_WANTED} digits remain in {formula.name}{start} "
                f"(about {math.floor(digits)}{' at that order' if start else ''}, at worst), "
                "because the terms of its polynomials cancel; symcum.lambdify keeps them"
            )
    return None


def digits_left(expression: sp.Basic) -> float:
    """The digits that remain in the worst of an expression's polynomials, at its worst."""
    lost, pending, seen = 0.0, [expression], set()
    while pending:
        if (part := pending.pop()) not in seen:
            seen.add(part)
            runs, rest = gathered(part.args) if part.is_Add else ([], part.args)
            pending.extend(rest)
            if len({number > 0 for run in runs for number in run.coefficients if number}) > 1:
                lost = max(lost, _lost(runs))
    return _DOUBLE - lost


def _orders(formula: Formula) -> Iterator[tuple[int | None, sp.Basic]]:
    """The terms of a series from the lowest order up, or else the whole formula."""
    if formula.expansion is None or formula.value.is_Matrix:
        yield None, formula.value
        return
    x = formula.expansion[0]

    def order(term: sp.Expr) -> int:
        powers = (factor.as_base_exp() for factor in sp.Mul.make_args(term))
        return sum(int(n) for base, n in powers if base == x and n.is_Integer)

    for term in sorted(sp.Add.make_args(formula.value), key=order):
        yield order(term), term


def _lost(runs: list[Run]) -> float:
    symbols = symbols_of([s for run in runs for s in (*run.outside, run.x) if s is not None])
    signed = [fmpq_poly([fmpq(c.p, c.q) for c in run.coefficients]) for run in runs]
    absolute = [fmpq_poly([abs(c) for c in polynomial.coeffs()]) for polynomial in signed]

    def size(polynomials: list[Any], point: Mapping[Any, Any]) -> float:
        total = fmpq(0)
        for run, polynomial in zip(runs, polynomials, strict=True):
            outside = math.prod(point[symbol] ** n for symbol, n in run.outside.items())
            total += polynomial(point.get(run.x, 0) ** run.stride) * outside
        return math.log10(abs(int(total.p))) - math.log10(int(total.q)) if total else -math.inf

    lost = 0.0
    for k in range(len(_VALUES)):
        # Each Symbol runs through all the values, in an order of its own.
        point = {
            s: _VALUES[(k * (7 * i + 1) + 11 * i) % len(_VALUES)] for i, s in enumerate(symbols)
        }
        beside = {s: value * _NUDGE ** (i + 1) for i, (s, value) in enumerate(point.items())}
        lost = max(lost, min(size(absolute, x) - size(signed, x) for x in (point, beside)))
    return min(lost, _DOUBLE)
