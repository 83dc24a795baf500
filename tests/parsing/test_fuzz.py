"""Whatever is typed, the outcome is a result or a SymcumError."""

from contextlib import suppress
from fractions import Fraction

import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symcum as sc
from symcum.cli import reading
from symcum.parsing.values import expression

PIECES = "p a β u_1 q sp 0 1 2 99 .5 1e999 1e-9 ( ) ( ) + - * / ^ ** ² ⁻¹ , : = . _ e exp inf \n ٣"
soup = st.lists(st.sampled_from([*PIECES.split(" "), " "]), max_size=14).map("".join)


def combined(parts):
    """Text with the value that it should have at a = 3 and b = -2/7."""
    return st.one_of(
        st.builds(lambda x, y: (f"({x[0]} - {y[0]})", x[1] - y[1]), parts, parts),
        st.builds(lambda x, y: (f"({x[0]} {y[0]} + 1)", x[1] * y[1] + 1), parts, parts),
        st.builds(lambda x: (f"(-{x[0]}^2/4)", -(x[1] ** 2) / 4), parts),
        st.builds(lambda x: (f"(2^-1*{x[0]}/3/5)", x[1] / 30), parts),
    )


leaves = st.sampled_from([("a", Fraction(3)), ("b", Fraction(-2, 7)), ("(.5)", Fraction(1, 2))])


@given(st.recursive(leaves, combined, max_leaves=8))
def test_text_has_its_usual_meaning(case):
    text, value = case
    assert expression(text).subs({"a": 3, "b": sp.Rational(-2, 7)}) == value


@settings(max_examples=400)
@given(soup | st.text(max_size=12))
def test_any_text_is_a_model_that_reads_back_or_is_refused(text):
    try:
        model = sc.Model(text)
    except sc.InputError:
        return
    assert sc.Model(model.drift) == model


@settings(max_examples=400)
@given(soup | st.text(max_size=12))
def test_any_text_is_a_list_of_values_or_is_refused(text):
    with suppress(sc.InputError):
        values = reading.values(text, "--times")
        assert values.ndim == 1
        assert (values == values).all()
