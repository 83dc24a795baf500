"""The radius of convergence of a series, estimated from its first coefficients.

The nearest singularities are complex, so the ratio and root tests oscillate. The poles of a Padé
approximant gather at the singularities instead. It also has stray poles, which move when a term is
dropped, while the true ones stay.
"""

import math
from collections.abc import Sequence
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly

from symcum.errors import ConvergenceError
from symcum.exact.pade import spacing

_FEWEST, _MOST = 5, 50  # terms: more than the most would cost much and change little
_STAYS = 0.15  # how far a true pole may move, relative to its distance from 0
_BITS = 1_000  # far more than the equations for the poles lose


def nearest_stable_pole(coefficients: Sequence[sp.Rational], delay: int = 0) -> float:
    """The radius. It is infinite for a series that has ended, as a polynomial's does.

    Zeros up to the order `delay` are no sign of that.
    """
    order = len(coefficients) - 1
    last = max((n for n, c in enumerate(coefficients) if c), default=0)
    if order >= 2 * max(last, delay) + _FEWEST:
        return math.inf
    # The constant term says nothing of the singularities, and can hide the spacing of the others.
    first, step = spacing([0, *coefficients[1:]])
    terms = [_shortened(fmpq(c.p, c.q)) for c in coefficients[first::step][:_MOST]]
    if len(terms) >= _FEWEST:
        earlier = [*_poles(terms[:-1]), *_poles(terms[:-2])]
        stable = [
            float(abs(pole).root(step))
            for pole in _poles(terms)
            if any(abs(other / pole - 1) < _STAYS * step for other in earlier)
        ]
        if stable:
            return min(stable)
    raise ConvergenceError(
        f"a series of order {order} is too short to show its radius of convergence; "
        f"compute it to order {max(20, 2 * order)} or more"
    )


def _shortened(number: Any) -> Any:
    """A very long fraction, as a tiny mutation rate gives, rounded to a short one."""
    if number.height_bits() < 4 * _BITS:
        return number
    scale = fmpq(2) ** (_BITS + number.q.bit_length() - number.p.bit_length())
    return (number * scale).round() / scale


def _poles(terms: Sequence[Any]) -> list[Any]:
    """The poles of the highest near-diagonal approximant, less those that a zero cancels."""
    for bottom in range(len(terms) // 2, 0, -1):
        rows = range(len(terms) - bottom, len(terms))
        matrix = fmpq_mat([[terms[n - j] for j in range(1, bottom + 1)] for n in rows])
        try:
            solution = matrix.solve(fmpq_mat([[-terms[n]] for n in rows]))
        except ZeroDivisionError:
            continue
        q = fmpq_poly([1, *solution.entries()])
        zeros = _roots(fmpq_poly((q * fmpq_poly(terms)).coeffs()[: rows[0]]))
        return [x for x in _roots(q) if not any(abs(zero / x - 1) < 1e-6 for zero in zeros)]
    return []


def _roots(polynomial: Any) -> list[Any]:
    return [root for root, _ in polynomial.numer().complex_roots()]
