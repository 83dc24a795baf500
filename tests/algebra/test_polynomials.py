"""Expressions are put together without SymPy's own sorting, and must equal what that gives."""

import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symcum.algebra.polynomials import Ring

SYMBOLS = st.sampled_from(
    [
        sp.symbols("x beta a"),
        (sp.Symbol("a", positive=True), sp.Symbol("x"), sp.Symbol("R", real=True)),
        (sp.Dummy("a"), sp.log(sp.Symbol("b")), sp.Symbol("x")),
    ]
)
TERMS = st.dictionaries(
    st.tuples(*[st.integers(0, 3)] * 3), st.integers(-3, 3) | st.integers(-(10**30), 10**30)
)


@settings(max_examples=200)
@given(SYMBOLS, TERMS, st.sampled_from([1, 2, 6]))
def test_a_polynomial_is_written_in_sympys_order(symbols, terms, denominator):
    ring = Ring(symbols)
    expected = sp.Add(*(sp.Mul(c, *map(pow, symbols, powers)) for powers, c in terms.items()))
    expected /= denominator
    written = ring.expression(ring.context.from_dict(terms), denominator)
    assert (written, written.args) == (expected, expected.args)
