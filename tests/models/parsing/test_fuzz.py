"""Whatever is typed, the outcome is a result or a SymcumError."""

from fractions import Fraction

import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symcum as sc
from symcum.algebra.names import name_of
from symcum.cli import notations
from symcum.models.parsing.values import expression
from tests.refusals import answered, answers_at_least

PIECES = (
    "p a β s_α u_1 q sp 0 1 2 99 .5 1e999 1e-9 ( ) ( ) + - * / ^ ** ² ⁻¹ , : = . _ e exp inf \n ٣"
)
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


@answers_at_least(10)
@settings(max_examples=400)
@given(soup | st.text(max_size=12))
def test_any_text_is_a_model_that_reads_back_or_is_refused(text):
    try:
        model = sc.Model(text)
    except sc.InputError:
        return
    assert sc.Model(model.drift) == model
    answered()
    for symbol in model.parameters:  # each is a name that was typed, and reads back as itself
        assert symbol.name in name_of(text)
        assert expression(symbol.name) == symbol


@answers_at_least(3)
@settings(max_examples=400)
@given(soup | st.text(max_size=12))
def test_any_text_is_a_list_of_values_or_is_refused(text):
    try:
        values = notations.float_list(text, "--times")
    except sc.InputError:
        return
    assert values.shape == (expression(text.split(":")[2]) if ":" in text else text.count(",") + 1,)
    assert (values == values).all()
    answered()


@given(st.lists(st.floats(-1e300, 1e300).filter(lambda x: not 0 < abs(x) < 1e-300), min_size=1))
def test_a_list_of_floats_reads_back(floats):
    assert notations.float_list(",".join(map(repr, floats)), "--times").tolist() == floats
