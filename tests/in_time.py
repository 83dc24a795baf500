"""Formulas in time for small linear systems, and the matrix exponential to check them by."""

from functools import cache

import mpmath
import sympy as sp

from symcum.algebra.root_sums import root_sum

a, b, s, t = sp.symbols("a b s t")

# Each formula is the top right entry of exp(matrix t), so it starts from 0 as a power of t.
MATRICES = {
    # The rates 1, a and a + b, with a pole wherever two are equal
    "rational": sp.Matrix([[-1, 1, 0], [0, -a, 1], [0, 0, -a - b]]),
    # -b +- sqrt(a)
    "square root": sp.Matrix([[-b, 1], [a, -b]]),
    # (s + 2)^3 + a (s + 2) + b has a double root at (a, b) = (-3/4, 1/4), and a triple one at 0.
    "cubic": sp.Matrix([[-2, 1, 0], [0, -2, 1], [-b, -a, -2]]),
    "quintic": sp.Matrix.companion(sp.Poly(s**5 + a * s + b, s)).T - 2 * sp.eye(5),
}


@cache
def in_time(name):
    """The sum of the residues of exp(s t) / det(s - matrix)."""
    polynomial = sp.expand((s * sp.eye(MATRICES[name].rows) - MATRICES[name]).det())
    residue = sp.exp(s * t) / polynomial.diff(s)
    if sp.degree(polynomial, s) > 2 and name != "rational":
        return root_sum(polynomial, residue, s)
    return sp.Add(*(residue.subs(s, root).factor() for root in sp.roots(polynomial, s)))


def by_exponential(name, a_value, b_value, time):
    values = {a: sp.Rational(repr(float(a_value))), b: sp.Rational(repr(float(b_value)))}
    with mpmath.workdps(30):
        matrix = mpmath.matrix(MATRICES[name].xreplace(values).tolist())
        size, time = len(matrix), mpmath.mpf(repr(float(time)))
        # In units of t^(j - i), no entry is small enough for the series to stop too soon.
        unit = min(time, 1) or 1
        for i in range(size):
            for j in range(size):
                matrix[i, j] *= time * unit ** (i - j)
        return float(mpmath.expm(matrix)[0, size - 1] * unit ** (size - 1))
