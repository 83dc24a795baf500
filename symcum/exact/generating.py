"""The generating function g = log(1 + p(e^y - 1)), and what a model's generator makes of it.

K_n(p) is the nth derivative of g in y at 0, so the generator L acts on all of them at once in
L g (eq:dKdt). That is a rational function of p with one pole, at most double. So are q = dg/dy
and dq/dy, whose coefficients are cumulants again. Hence, by partial fractions in p,

    L g = A(y) q + B(y) dq/dy + (a polynomial in p),

and comparing powers of y gives every equation of motion.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly, fmpz

from symcum.exact.coefficients import m_row
from symcum.model import p

y = sp.Symbol("y")
g = sp.log(1 + p * (sp.exp(y) - 1))
q = g.diff(y)

_E = sp.Symbol("E")  # e^y
_IN_P = sp.QQ.frac_field(_E)[p]


def cumulant_rates(power: int, derivative: int, count: int) -> Iterator[Any]:
    """p^power times that derivative of K_n(p), for n = 1 to `count`, in terms of cumulants.

    Each is an fmpq_poly, in which place m holds the coefficient of K_m and place 0 a constant.
    """
    of_q, of_dq, polynomial = _partial_fractions(power, derivative)
    a, b = _laurent(of_q, count), _laurent(of_dq, count)
    rest = [(_laurent(of_power, count), moment(l)) for l, of_power in polynomial]
    factorials = [fmpz.fac_ui(j) for j in range(count + power + 4)]
    for n in range(1, count + 1):
        row = [fmpq(0)] * (n + power + 4)
        for shift, series in ((1, a), (2, b)):  # q has K_(j+1) y^j / j!, and dq/dy has K_(j+2)
            for j in range(n - min(series, default=n + 1) + 1):
                if n - j in series:
                    row[j + shift] += series[n - j] * (factorials[n] / fmpq(factorials[j]))
        yield sum((c[n] * factorials[n] * mu for c, mu in rest if n in c), fmpq_poly(row))


def moment(l: int) -> Any:
    """p^l in terms of cumulants (eq:M-def), in the same form."""
    return fmpq_poly(list(m_row(l)) if l else [1])


@cache
def _partial_fractions(power: int, derivative: int) -> tuple[Any, Any, list[tuple[int, Any]]]:
    """A, B and the polynomial's terms, for one term of a generator. All are rational in e^y."""
    pole = sp.exp(g) ** 2

    def divided(function: sp.Expr) -> Any:
        top = sp.expand_mul(function * pole, deep=False).subs(sp.exp(y), _E)
        return _IN_P(sp.cancel(top)).div(_IN_P(pole.subs(sp.exp(y), _E)))

    (whole, part), (whole_q, part_q), (whole_dq, part_dq) = map(
        divided, (p**power * g.diff(p, derivative), q, q.diff(y))
    )

    def cross(first: Any, second: Any) -> Any:
        x = _IN_P.gens[0]
        return first.coeff(1) * second.coeff(x) - first.coeff(x) * second.coeff(1)

    # Cramer's rule: the remainders are linear in p.
    a = cross(part, part_dq) / cross(part_q, part_dq)
    b = cross(part_q, part) / cross(part_q, part_dq)
    polynomial = whole - whole_q.mul_ground(a) - whole_dq.mul_ground(b)
    return a, b, [(l, coefficient) for (l,), coefficient in polynomial.terms()]


def _laurent(function: Any, order: int) -> dict[int, Any]:
    """A rational function of e^y, as the nonzero coefficients of the powers of y to y^order."""
    length = order + 1 + 2 * function.denom.degree()  # the pole's order is at most that degree
    top, bottom = (_taylor(side, length) for side in (function.numer, function.denom))
    pole = next(i for i, coefficient in enumerate(bottom) if coefficient)
    length = order + 1 + pole
    divisor, inverse, known = fmpq_poly(bottom[pole:]), fmpq_poly([1 / bottom[pole]]), 1
    while known < length:  # Newton's iteration: FLINT's series would need its global cap changed
        known = min(2 * known, length)
        error = (divisor.truncate(known) * inverse).truncate(known)
        inverse = (inverse * (2 - error)).truncate(known)
    series = (fmpq_poly(top[:length]) * inverse).truncate(length).coeffs()
    return {i - pole: coefficient for i, coefficient in enumerate(series) if coefficient}


def _taylor(polynomial: Any, length: int) -> list[Any]:
    """The first coefficients in y of a polynomial in e^y."""
    terms = [
        (fmpz(j), fmpq(int(c.numerator), int(c.denominator))) for (j,), c in polynomial.terms()
    ]
    return [sum((c * j**n for j, c in terms), fmpq(0)) / fmpz.fac_ui(n) for n in range(length)]
