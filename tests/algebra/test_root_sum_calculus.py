"""A sum over the roots of a cubic, against the matrix exponential that it is an entry of."""

import mpmath
import pytest
import sympy as sp

from symcum.algebra.gathering import derivative, with_values
from symcum.algebra.root_sums import root_sum
from symcum.algebra.series.laurent import Approach, laurent
from symcum.algebra.series.limit import limit_at
from symcum.errors import InputError

R, s, t = sp.symbols("R s t")
MATRIX = -sp.Matrix([[2 * R + 3, -1, -1], [-4, R + 5, 0], [0, -1, 2]])  # Hill and Robertson's
RESOLVENT = s * sp.eye(3) - MATRIX
CUBIC = sp.expand(RESOLVENT.det())
ENTRY = root_sum(CUBIC, RESOLVENT.adjugate()[0, 2] * sp.exp(s * t) / CUBIC.diff(s), s)


def entry(rate, time):
    rows = [[-2 * rate - 3, 1, 1], [4, -rate - 5, 0], [0, 1, -2]]
    return mpmath.expm(mpmath.matrix(rows) * time)[0, 2]


def value(formula, **point):
    numbered = with_values(formula, {sp.Symbol(x): sp.S(y) for x, y in point.items()})
    return complex(numbered.evalf())


def test_the_derivative_follows_the_roots():
    expected = float(mpmath.diff(lambda rate: entry(rate, 1), 2))
    assert value(derivative(ENTRY, R), R=2, t=1) == pytest.approx(expected)


def test_its_series_in_time_is_that_of_the_matrix():
    terms = laurent(ENTRY, Approach(t, sp.S.Zero), 3)
    assert [sp.expand(terms.get(n, 0) * sp.factorial(n)) for n in range(4)] == [
        sp.expand((MATRIX**n)[0, 2]) for n in range(4)
    ]


def test_its_series_in_a_parameter():
    terms = laurent(ENTRY, Approach(R, sp.S.Zero), 1)
    expected = [*map(float, mpmath.taylor(lambda rate: entry(rate, 1), 0, 1))]
    assert [value(terms[n], t=1) for n in (0, 1)] == pytest.approx(expected)


def test_it_vanishes_at_late_times_only_if_its_roots_decay():
    def limit(formula, rate):
        return limit_at(formula, Approach(t, sp.oo), lambda f: int(sp.sign(f.subs(R, rate))))

    assert limit((1 + t * ENTRY) / (2 + ENTRY), 1) == sp.S.Half
    for formula, rate in (ENTRY, -2), (ENTRY * sp.exp(9 * t), 1), (sp.exp(-t) / ENTRY, 1):
        with pytest.raises(InputError, match="no series"):
            limit(formula, rate)


def test_it_has_no_value_where_two_roots_meet():
    cubic = s**3 - 3 * s + R
    assert with_values(root_sum(cubic, sp.exp(s * t) / cubic.diff(s), s), {R: sp.S(2)}) is sp.nan
