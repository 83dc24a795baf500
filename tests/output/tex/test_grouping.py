"""LaTeX groups a result as a paper would, and never changes its value."""

import random

import pytest
import sympy as sp

import symcum as sc
from symcum.output.tex import grouping
from symcum.output.views import FREQUENCY, REAL, Formula, Formulas
from tests.output.tex.test_latex import read_back

p, q, D, R, h = sp.symbols("p q D R h")


def shown(value):
    ranges = {p: FREQUENCY, q: FREQUENCY, D: REAL}
    return Formulas((Formula("f", value),), arguments=(p, q, D, R, h), ranges=ranges)


def on_one_line(result):
    return sc.latex(result).replace("\\\\\n&\\quad ", "")


def test_a_mean_of_two_loci():
    tex = on_one_line(sc.expectation_series(sc.two_loci(beta=0), "p", 2))
    assert r"p + \alpha \biggl(p (1 - p) + \frac{D}{1 + R}\biggr)" in tex
    assert r"\frac{p (1 - p) (1 - 2 p)}{3} + \frac{D ((1 - 2 p) (2 + R) + (1 - 2 q))}" in tex


def test_a_system_and_its_equations():
    sampling = "D (1 - 2 p) (1 - 2 q) - D^{2} + p (1 - p) q (1 - q)"
    assert f"b_{{D,D}} &= {sampling}" in sc.latex(sc.two_loci())
    assert r"\alpha (D + q (1 - q))" in sc.latex(sc.two_loci())
    equations = sc.moment_equations(
        sc.two_loci(alpha=0, beta=0, recombination=0), "D^2", close=False
    )
    assert sampling.replace("D^", "3 D^") in sc.latex(equations)


def test_like_terms_are_collected_by_parameter():
    tex = sc.latex(sc.fixation_series(sc.wright_fisher(beta=0, dominance="h"), 1))
    assert "2 p (1 - p) (1 + p + h (1 - 2 p))" in tex


def test_a_bare_expression_stays_as_it_is_given():
    assert "&p - p^{2}" in sc.latex(p - p**2)


@pytest.mark.parametrize("value", [sp.oo, sp.S.Zero, 0.5 * p - 0.5 * p**2, sp.sqrt(p - p**2) / 2])
def test_what_is_no_exact_polynomial_is_left(value):
    assert [item.value for item in grouping.regrouped(shown(value))] == [value]


def test_regrouping_keeps_the_value():
    generator = random.Random(0)
    pieces = [p, q, D, R, h, 1 - p, 1 - q, 1 - 2 * p, 1 + R, 3 + R, p * (1 - p), -2, sp.S(1) / 3]

    def product(most):
        return sp.Mul(*generator.choices(pieces, k=generator.randint(1, most)))

    def fraction():
        return sp.expand(product(4) + product(3) - product(3)) / product(3)

    point = {x: sp.Rational(k + 3, 17 + k * k) for k, x in enumerate((p, q, D, R, h))}
    changed = 0
    for _ in range(20):
        value = fraction() + product(2) * fraction() ** generator.randint(1, 2)
        read = read_back(sc.latex(shown(value)))
        assert read.xreplace(point) == value.xreplace(point)
        changed += read != value
    assert changed > 14


def test_a_long_series_is_searched_only_in_its_low_orders(monkeypatch):
    series = sc.fixation_series(sc.wright_fisher(beta=0, dominance="h"), 3)
    monkeypatch.setattr(grouping, "_MOST_WORK", 100)
    tex = on_one_line(series)
    assert "(1 + p + h (1 - 2 p))" in tex
    assert "360 h^{3} p^{5}" in tex
