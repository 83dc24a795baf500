"""The reduced generator against the system that it came from, by other methods."""

from itertools import pairwise

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symcum as sc

m, R, small = sp.symbols("m R small")
rates = st.integers(1, 4).map(sp.Integer)


def stationary_moments(reduction, degree):
    """Solve E[H f] = 0 for the monomials f of a neutral model, as functions of 1/fast."""
    z = [*reduction.slow]
    monomials = sorted(sp.itermonomials(z, [degree] * len(z)), key=sp.default_sort_key)
    means = {sp.Poly(f, *z).monoms()[0]: sp.Dummy() if f != 1 else 1 for f in monomials}

    def mean(f):
        return sum(c * means[powers] for powers, c in sp.Poly(f, *z).terms())

    def image(f):
        return sum(
            c * small**k * f.diff(*zip(z, counts, strict=True))
            for k, terms in enumerate(reduction.terms)
            for counts, c in terms.items()
        )

    equations = [mean(image(f)) for f in monomials[1:]]
    unknowns = [*means.values()][1:]
    (solution,) = sp.linsolve(equations, unknowns)
    return lambda f: mean(f).xreplace(dict(zip(unknowns, solution, strict=True)))


def agree_order_by_order(model, fast, order, of, degree):
    reduction = sc.eliminate(model, fast, order)
    coefficients = reduction.mean(of).coefficients
    value = sum(c * small**k for k, c in enumerate(coefficients))
    whole = sc.expectation(model, of).expr.subs(fast, 1 / small)
    above, below = sp.fraction(sp.cancel(stationary_moments(reduction, degree)(value) - whole))
    lowest = [min(sp.Poly(f, small).monoms())[0] for f in (above, below)]
    return lowest[0] - lowest[1]


@settings(max_examples=4)
@given(st.lists(rates, min_size=9, max_size=9), st.integers(1, 3))
def test_a_long_run_mean_on_islands_agrees_to_the_order_and_no_further(numbers, order):
    a, b, c, d, *betas, n1, n2 = numbers
    migration = [[0, a * m, 0], [b * m, 0, c * m], [d * m, 0, 0]]
    model = sc.islands(3, 0, betas, migration, relative_size=[n1, n2, 1])
    assert agree_order_by_order(model, m, order, "p1^2 p2 + p3", 3) == order + 1


@settings(max_examples=3)
@given(rates, rates, rates)
def test_a_long_run_mean_of_two_loci_agrees_likewise(beta, beta_2, size):
    model = sc.two_loci(0, beta, beta_2=beta_2, relative_size=size)
    assert agree_order_by_order(model, R, 4, "D^2 + p^2 q^2 + D p q", 2) == 5


@pytest.mark.parametrize("order", [0, 1])
@pytest.mark.parametrize(
    ("model", "fast", "of"),
    [
        (sc.islands(2, [2, -1], 0.3), "m", "p1 p2"),
        (sc.two_loci(1, 0.3, epistasis=1), "R", "p q + D"),
    ],
    ids=["islands", "two loci"],
)
def test_under_selection_the_error_falls_as_the_order_promises(model, fast, of, order):
    reduction = sc.eliminate(model, fast, order)

    def at(system, rate):
        return system.subs(dict.fromkeys(system.parameters, rate))

    def error(rate):
        value = reduction.mean(of).expr.subs(fast, rate)
        reduced = sc.solve(at(reduction.reduced, rate), "inf", of=value)
        return (reduced.means - sc.solve(at(model, rate), "inf", of=of).means).item()

    for slower, faster in pairwise(map(error, [100, 200])):
        assert slower / faster == pytest.approx(2 ** (order + 1), rel=0.1)
