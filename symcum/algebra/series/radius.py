"""The radius of convergence of a series, estimated from its first coefficients.

The nearest singularities are complex, so the ratio and root tests oscillate. The poles of a Padé
approximant gather at the singularities instead. It also has stray poles, which move when a term is
dropped, while the true ones stay.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import sympy as sp
from flint import acb, fmpq, fmpq_mat, fmpq_poly

from symcum.algebra.polynomials import to_fmpq
from symcum.algebra.precision import working_precision
from symcum.algebra.series.pade import spacing
from symcum.errors import ConvergenceError

_FEWEST, _MOST = 5, 50  # terms: more would cost much, and the last ones show the faintest poles
_STAYS = 0.15  # how far a true pole may move, relative to its distance from 0
_FAINT = 1e-6  # how near a zero is to a pole that it all but cancels, as it is to most stray ones
_FAINT_STAYS = 0.002  # so such a pole must stay where no stray one would land by accident
_BITS = 1_000  # far more than the equations for the poles lose
_ROOT_BITS = 64


class _Pole(NamedTuple):
    position: acb
    faint: bool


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
    terms = [_shortened(to_fmpq(c)) for c in coefficients[first::step][-_MOST:]]
    if len(terms) >= _FEWEST:
        with working_precision(_ROOT_BITS):
            earlier = [*_poles(terms[:-1]), *_poles(terms[:-2])]
            stable = [
                float(abs(pole.position).root(step))
                for pole in _poles(terms)
                if any(_stayed(pole, other, step) for other in earlier)
            ]
        if stable:
            return min(stable)
    raise ConvergenceError(
        f"a series of order {order} is too short to show its radius of convergence; "
        f"compute it to order {max(20, 2 * order)} or more"
    )


def _stayed(pole: _Pole, earlier: _Pole, step: int) -> bool:
    reach = _FAINT_STAYS if pole.faint or earlier.faint else _STAYS
    return bool(abs(earlier.position / pole.position - 1) < reach * step)


def _shortened(number: fmpq) -> fmpq:
    """A very long fraction, as a tiny mutation rate gives, rounded to a short one."""
    if number.height_bits() < 4 * _BITS:
        return number
    scale = fmpq(2) ** (_BITS + number.q.bit_length() - number.p.bit_length())
    return round(number * scale) / scale


def _poles(terms: Sequence[fmpq]) -> list[_Pole]:
    """The poles of the highest near-diagonal approximant."""
    for degree in range(len(terms) // 2, 0, -1):
        rows = range(len(terms) - degree, len(terms))
        matrix = fmpq_mat([[terms[n - j] for j in range(1, degree + 1)] for n in rows])
        try:
            solution = matrix.solve(fmpq_mat([[-terms[n]] for n in rows]))
        except ZeroDivisionError:
            continue
        q = fmpq_poly([1, *solution.entries()])
        zeros = _roots(fmpq_poly((q * fmpq_poly(terms)).coeffs()[: rows[0]]))
        return [_Pole(x, any(abs(zero / x - 1) < _FAINT for zero in zeros)) for x in _roots(q)]
    return []


def _roots(polynomial: fmpq_poly) -> list[acb]:
    # python-flint's stub leaves out the multiplicities.
    return [root for root, _ in cast(list[tuple[acb, int]], polynomial.numer().complex_roots())]
