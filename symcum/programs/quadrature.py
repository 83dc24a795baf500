"""The tanh-sinh rule, which turns a definite integral into a trapezoidal sum.

With p = 1 / (1 + exp(-pi sinh u)), an integrand p^(a-1) (1-p)^(b-1) g(p) on (0, 1) becomes

    pi cosh(u) exp(a log p + b log(1-p)) g(p)

on the whole line, where it dies away double-exponentially. Both logarithms come straight from u,
so nothing is lost when a is tiny and most of the integral lies at p below the smallest float.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import sympy as sp

from symcum.algebra.names import name_of

Summed = TypeVar("Summed")

_FIRST_LEVEL = 5  # the first step in u is 2^-5: a coarser one could stride over a narrow peak
_MOST_NODES = 2**17  # some seconds of work in Arb
_DEPTH = 2_000  # the sum runs until p^a and (1-p)^b are exp(-this) below the working precision


class softplus(sp.Function):  # type: ignore[misc]
    """log(1 + exp(x)), which each arithmetic evaluates without overflow."""

    def _eval_evalf(self, precision: int) -> sp.Expr:
        return sp.log(1 + sp.exp(self.args[0]))._eval_evalf(precision)


def tanh_sinh_form(integral: sp.Integral) -> tuple[sp.Symbol, sp.Expr, sp.Expr, sp.Expr] | None:
    """The variable u, the integrand in u, and the exponents a and b; None if it is indefinite."""
    *inner, (variable, *ends) = integral.limits
    if len(ends) != 2:
        return None
    p, q = sp.Dummy(positive=True), sp.Dummy(positive=True)
    position, slope = _onto(ends[0], ends[1], p, q)
    function = sp.Integral(integral.function, *inner) if inner else integral.function
    function = slope * function.subs(variable, position)

    def ends_apart(base: sp.Expr) -> sp.Expr:
        """A polynomial with its factors p and 1 - p taken out, and q written for 1 - p."""
        if not (base.has(p) and base.is_polynomial(p)):
            return base
        polynomial, outside = sp.Poly(base, p), sp.S.One
        for end, factor, name in ((0, p, p), (1, 1 - p, q)):
            while not polynomial.is_zero and polynomial.eval(end) == 0:
                polynomial, outside = polynomial.quo(sp.Poly(factor, p)), outside * name
        return base if outside == 1 else outside * polynomial.as_expr()

    function = function.replace(
        lambda part: (
            (part.is_Pow and not (part.exp.is_Integer and part.exp > 0)) or isinstance(part, sp.log)
        ),
        lambda part: part.func(ends_apart(part.args[0]), *part.args[1:]),
    )
    exponents, rest = {p: sp.S.One, q: sp.S.One}, []
    for factor in sp.Mul.make_args(function):
        for piece in sp.Mul.make_args(sp.expand_power_base(factor, deep=False)):
            base, exponent = piece.as_base_exp()
            if base in exponents and not exponent.has(p, q):
                exponents[base] += exponent
            else:
                rest.append(piece)
    a, b = (sp.cancel(exponent) for exponent in exponents.values())

    taken = set(map(name_of, integral.atoms(sp.Symbol)))
    u = sp.Symbol("u" * (1 + max(map(len, taken))))
    log_p, log_q = -softplus(-sp.pi * sp.sinh(u)), -softplus(sp.pi * sp.sinh(u))
    rule = {sp.log(p): log_p, sp.log(q): log_q, p: sp.exp(log_p), q: sp.exp(log_q)}
    weight = sp.pi * sp.cosh(u) * sp.exp(a * log_p + b * log_q)
    return u, weight * sp.Mul(*rest).xreplace(rule), a, b


def _onto(low: sp.Expr, high: sp.Expr, p: sp.Expr, q: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """A function that runs from `low` to `high` as p runs from 0 to 1, and its slope. q = 1 - p."""
    start, end = (sp.sign(x) if x.is_infinite else 0 for x in (low, high))
    if start and end:
        return start / p + end / q, end / q**2 - start / p**2
    if start or end:
        return (high + start * q / p, -start / p**2) if start else (low + end * p / q, end / q**2)
    return low + (high - low) * p, high - low


class TrapezoidalSum(NamedTuple, Generic[Summed]):
    level: int  # the step in u is 2^-level
    total: Summed
    previous: Summed  # the total with twice the step
    size: Summed  # the same sum of the terms' sizes
    tails: Summed  # the absolute values of the first and last terms


def trapezoidal_sums(
    terms: Callable[[range, int], tuple[np.ndarray, np.ndarray]],
    reaches: Sequence[int],
) -> Iterator[TrapezoidalSum[Summed]]:
    """The sum, with its step halved each time, over so much of the line to each side of 0.

    `terms(nodes, level)` gives the values of the integrand at u = node / 2^level, and their sizes,
    along the last axis of arrays of floats or of balls.
    """
    level = _FIRST_LEVEL
    left, right = reaches
    values, sizes = terms(range(-left << level, (right << level) + 1), level)
    tails, size = abs(values[..., [0, -1]]).sum(axis=-1), sizes.sum(axis=-1)
    previous, total = values[..., ::2].sum(axis=-1), values.sum(axis=-1)
    while True:
        per_unit = 2**level
        yield TrapezoidalSum(
            level, total / per_unit, 2 * previous / per_unit, size / per_unit, tails
        )
        if (left + right) << level >= _MOST_NODES:
            return
        level += 1
        values, sizes = terms(range(1 - (left << level), right << level, 2), level)
        previous, total, size = total, total + values.sum(axis=-1), size + sizes.sum(axis=-1)


def reach(exponent: float, bits: int, depth: int = _DEPTH) -> int:
    """How far the sum must run in u, towards an end where the integrand is p^(exponent - 1)."""
    slowest = max(exponent, 1e-300) if 0 < exponent < 1 else 1
    return math.ceil(math.asinh((depth + bits) / (math.pi * slowest)))
