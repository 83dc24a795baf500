"""The generating function g = log(1 + p(e^y - 1)), and what a model's generator makes of it.

K_n(p) is the nth derivative of g in y at 0, so the generator L acts on all of them at once in
L g (the preprint's equation 11). That is a rational function of p with one pole, at most double. So
are q = dg/dy and dq/dy, whose coefficients are cumulants again. Hence, by partial fractions in p,

    L g = A(y) q + B(y) dq/dy + (a polynomial in p),

and comparing powers of y gives every equation of motion.
"""

from collections.abc import Iterator
from functools import cache
from typing import TypeAlias

import sympy as sp
from flint import fmpq, fmpq_poly, fmpz, fmpz_poly
from sympy.polys.rings import PolyElement

from symcum.algebra.fields.field import PlainSums
from symcum.algebra.series.power_series import series_quotient
from symcum.exact.cumulants.coefficients import m_row
from symcum.models.model import p

y = sp.Symbol("y")
g = sp.log(1 + p * (sp.exp(y) - 1))
q = g.diff(y)

# In SymPy's rational functions of p and E = e^y, where d/dy is E d/dE.
_FIELD, _P, _E = sp.field([p, sp.exp(y)], sp.ZZ)
_SLOPE, _Q = _FIELD(g.diff(p)), _FIELD(q)
_POLE = _FIELD(sp.exp(g)) ** 2
_OF_G = {1: (_SLOPE * _POLE).numer, 2: (_SLOPE.diff(_P) * _POLE).numer}  # each over the pole
_OF_Q = (_Q * _POLE).numer, (_E * _Q.diff(_E) * _POLE).numer

_ExponentialRatio: TypeAlias = tuple[
    PolyElement, PolyElement
]  # a numerator and a denominator, in e^y


def cumulant_rates(power: int, derivative: int, count: int) -> Iterator[fmpq_poly]:
    """The polynomials p^power (d/dp)^derivative K_n(p), for n = 1 to `count`, in cumulants.

    In each, index m holds the coefficient of K_m, and index 0 a constant.
    """
    of_q, of_dq, polynomial = _partial_fractions(power, derivative)
    a, b = _laurent(of_q, count), _laurent(of_dq, count)
    rest = [(_laurent(of_power, count), moment_in_cumulants(l)) for l, of_power in polynomial]
    factorials = [fmpz.fac_ui(fmpz(j)) for j in range(count + power + 4)]
    for n in range(1, count + 1):
        row = [fmpq(0)] * (n + power + 4)
        for shift, series in ((1, a), (2, b)):  # q has K_(j+1) y^j / j!, and dq/dy has K_(j+2)
            for j in range(n - min(series, default=n + 1) + 1):
                if n - j in series:
                    row[j + shift] += series[n - j] * (factorials[n] / fmpq(factorials[j]))
        yield sum((c[n] * factorials[n] * mu for c, mu in rest if n in c), fmpq_poly(row))


def moment_in_cumulants(l: int) -> fmpq_poly:
    """The coefficients of p^l on 1, K_1, K_2, ... (the preprint's equation D7)."""
    return fmpq_poly(list(m_row(l)) if l else [1])


@cache
def _partial_fractions(
    power: int, derivative: int
) -> tuple[_ExponentialRatio, _ExponentialRatio, list[tuple[int, _ExponentialRatio]]]:
    """A, B and the polynomial's coefficients, for one term of a generator."""
    # The pole leads with (e^y - 1)^2 p^2, and enough factors of e^y - 1 keep division whole.
    x = _E.numer - 1
    whole, part = (x**power * _P.numer**power * _OF_G[derivative]).div(_POLE.numer)
    (whole_q, part_q), (whole_dq, part_dq) = ((x**2 * f).div(_POLE.numer) for f in _OF_Q)

    def cross(first: PolyElement, second: PolyElement) -> PolyElement:
        a, b, c, d = (side.coeff_wrt(0, j) for side in (first, second) for j in (0, 1))
        return a * d - b * c

    # Cramer's rule: the remainders are linear in p.
    a, b, determinant = cross(part, part_dq), cross(part_q, part), cross(part_q, part_dq)
    polynomial = whole * determinant - whole_q * a - whole_dq * b
    denominator = determinant * x**power
    terms = [(l, (polynomial.coeff_wrt(0, l), denominator)) for l in range(power + 1)]
    return (a * x**2, denominator), (b * x**2, denominator), terms


def _laurent(function: _ExponentialRatio, order: int) -> dict[int, fmpq]:
    """A rational function of e^y, as the nonzero coefficients of the powers of y to y^order."""
    numerator, denominator = (
        sum((fmpz_poly([0] * j + [int(c)]) for (_, j), c in side.terms()), fmpz_poly())
        for side in function
    )
    common = numerator.gcd(denominator)
    numerator, denominator = numerator // common, denominator // common
    pole = next(i for i, c in enumerate(_taylor(denominator, denominator.degree() + 1)) if c)
    length = order + 1 + pole
    divisor = _taylor(denominator, length + pole)[pole:]
    series = series_quotient(PlainSums(fmpq(0)), _taylor(numerator, length), divisor)
    return {i - pole: coefficient for i, coefficient in enumerate(series) if coefficient}


def _taylor(polynomial: fmpz_poly, length: int) -> list[fmpq]:
    """The first coefficients in y of a polynomial in e^y."""
    coefficients = []
    for n in range(length):
        coefficients.append(fmpq(polynomial(1), fmpz.fac_ui(fmpz(n))))
        polynomial = polynomial.derivative() * fmpz_poly([0, 1])
    return coefficients
