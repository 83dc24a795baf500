"""Random expressions for the printers, evaluated or not."""

import sympy as sp
from hypothesis import strategies as st

a, b = sp.symbols("a b")
POINT = {a: sp.Rational(3, 7), b: sp.Rational(11, 5)}


def value(x):
    return x.func(*map(value, x.args)) if x.args else POINT.get(x, x)


def same_value(first, second):
    return value(first) == value(second)


def expressions():
    leaves = st.sampled_from(
        [a, b, *map(sp.S, [2, -1, -3, "1/2", "-5/3", 7**70]), a - 3, 1 + a * b]
    )

    def larger(parts):
        several, evaluate = st.lists(parts, min_size=2, max_size=4), st.booleans()
        bases = parts.filter(value)
        return st.one_of(
            st.builds(lambda x, e: sp.Add(*x, evaluate=e), several, evaluate),
            st.builds(lambda x, e: sp.Mul(*x, evaluate=e), several, evaluate),
            st.builds(sp.Pow, bases, st.sampled_from([-2, -1, 2, 3]), evaluate=evaluate),
        )

    return st.recursive(leaves, larger, max_leaves=14)
