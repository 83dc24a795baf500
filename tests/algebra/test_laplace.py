"""Functions of time from their transforms, against the transforms' own series at infinity."""

import random

import pytest
import sympy as sp

import symcum as sc
from symcum.algebra.laplace import Transforms

a, s, t = sp.symbols("a s t")
FACTORS = [s, s + a, a * s + 1, s**2 + a, 2 * s**2 + a * s - 1, s**2 + 4, a * s**3 + s + 1]


def by_series(transform, time):
    """The coefficient of 1/s^(n + 1) is the nth derivative at the start."""
    above, below = (sp.Poly(side, s) for side in transform.as_numer_denom())
    derivatives = (above * s**40).quo(below).as_dict()
    return float(
        sum(c * time ** (39 - n) / sp.factorial(39 - n) for (n,), c in derivatives.items())
    )


@pytest.mark.parametrize("seed", range(6))
def test_repeated_and_irrational_roots(seed):
    draw = random.Random(seed)
    transform = (s + draw.randint(2, 9) * a) / sp.Mul(
        *(factor ** draw.randint(1, 3) for factor in draw.sample(FACTORS, 2))
    )
    field = Transforms(s, [a])
    modes = field.modes([(field.one, field.element(transform))])
    forms = [field.function(modes, t), sp.Add(*(f * c for f, c in field.separated(modes, t)))]
    expected = by_series(transform.subs(a, 3), sp.S.Half)
    assert sc.lambdify(forms)(a=3, t=0.5) == pytest.approx([expected] * 2, rel=1e-11)


def test_a_square_comes_out_of_a_root():
    field = Transforms(s, [a])
    assert {*field.roots(s**2 - 8 * a**2 * (1 + a))} == {
        sign * 2 * a * sp.sqrt(2 + 2 * a) for sign in (1, -1)
    }


def test_a_trace_follows_from_the_coefficients():
    field, cubic = Transforms(s, [a]), a * s**3 + 2 * s + 5
    traces = [field.expression(field.trace(field.element(f), cubic)) for f in (a, s**2, 1 / s)]
    assert traces == [3 * a, -4 / a, sp.Rational(-2, 5)]
