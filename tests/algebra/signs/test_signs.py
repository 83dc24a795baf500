"""Signs of polynomials and of matrices, against planted minima, dense samples and SciPy."""

import math
import random
from itertools import product
from operator import mul

import numpy as np
import pytest
from flint import fmpq, fmpq_mpoly_ctx
from scipy.optimize import linprog

from symcum.algebra.signs.bernstein import bounds, value_at
from symcum.algebra.signs.descent import random_point
from symcum.algebra.signs.floats import enclosure
from symcum.algebra.signs.inequalities import Inequality, solution
from symcum.algebra.signs.matrix import indefinite_at
from symcum.algebra.signs.polynomial import negative_at, never_negative

x, y, z = UNKNOWNS = fmpq_mpoly_ctx.get(("x", 3), "lex").gens()
CUBE = ((0,), (1,), (2,))
DOMAINS = [CUBE, ((0, 1), (2,)), ((0, 1, 2),)]


def polynomial(draw, degree):
    monomials = (math.prod(draw.choices([*UNKNOWNS, x**0], k=degree)) for _ in range(5))
    return sum(draw.randint(-9, 9) * monomial for monomial in monomials)


def assert_witness(f, simplices):
    point = negative_at(f, simplices)
    assert point is not None
    assert value_at(f, point) < 0
    assert all(value >= 0 for value in point.values())
    assert all(sum(point.get(i, 0) for i in own) <= 1 for own in simplices)


@pytest.mark.parametrize("simplices", DOMAINS)
def test_bounds_and_proofs_agree_with_a_dense_grid(simplices):
    draw, steps = random.Random(1), [fmpq(n, 8) for n in range(9)]
    grid = [
        p for p in product(steps, repeat=3) if all(sum(p[i] for i in s) <= 1 for s in simplices)
    ]
    for degree in 1, 1, 2, 2, 3, 3, 4, 4:
        f = polynomial(draw, degree)
        values, (low, high) = [f(*point) for point in grid], bounds(f, simplices)
        assert low <= min(values) <= max(values) <= high
        assert degree > 1 or (low, high) == (min(values), max(values))
        assert_witness(f - min(values) - fmpq(1, 10**9), simplices)
        assert never_negative(f - min(values) + 1, simplices)


@pytest.mark.parametrize("simplices", DOMAINS)
@pytest.mark.parametrize("digits", [3, 12, 30])
def test_a_planted_dip_is_found_however_shallow(simplices, digits):
    draw = random.Random(digits)
    bottom = random_point(simplices, draw)
    for squares in 1, 2, 3:
        parts = (polynomial(draw, 2) for _ in range(squares))
        f = sum((g - value_at(g, bottom)) ** 2 for g in parts)
        assert_witness(f - fmpq(1, 10**digits), simplices)


def test_touching_zero_is_not_negative():
    third = fmpq(1, 3)
    assert never_negative(x * (1 - y) * (x - third * y) ** 2, CUBE)
    assert never_negative((x - third) ** 2 + fmpq(1, 10**300), CUBE)
    assert_witness((x - third) ** 2 - fmpq(2, 10**300), CUBE)
    assert negative_at((x - third) ** 2 + (x - y) ** 2, CUBE) is None


def test_a_witness_is_not_where_another_factor_is_zero():
    assert_witness(x * (1 - x) * (2 * x - 1) ** 2 * (8 * x * (1 - x) - 3 * y) * -1, CUBE)


def test_thirty_unknowns_are_proved_apart_and_searched_together():
    many = fmpq_mpoly_ctx.get(("x", 30), "lex").gens()
    cube, apart = tuple((i,) for i in range(30)), sum((3 * u - 1) ** 2 for u in many)
    assert never_negative(apart + fmpq(1, 10), cube)
    assert_witness(apart - fmpq(1, 10), cube)
    assert_witness((sum(many) - 7) ** 2 - fmpq(2, 10**12), cube)


@pytest.mark.parametrize(
    ("matrix", "semidefinite"),
    [
        ([[x * x, x * y], [x * y, y * y]], True),
        ([[x, x * y], [x * y, y]], True),
        ([[0 * x, x * y], [x * y, y]], False),
        ([[0 * x, x * y], [x * y, 0 * x]], False),
        ([[x**0, x], [x, x * x + (3 * y - 1) ** 2 - fmpq(2, 10**20)]], False),
        ([[x**0, x, x], [x, x**0, x], [x, x, x**0]], True),
        ([[x**0, -x, -x], [-x, x**0, -x], [-x, -x, x**0]], False),  # though each pair is
    ],
)
def test_semidefinite_matrices(matrix, semidefinite):
    assert (indefinite_at(matrix, CUBE) is None) == semidefinite


@pytest.mark.parametrize("shift", [0, 1])
def test_a_matrix_whose_minors_are_too_large_is_sampled(shift, monkeypatch):
    monkeypatch.setattr("symcum.algebra.signs.matrix._TERMS", 5)
    draw = random.Random(0)
    rows = [[polynomial(draw, 1) for _ in range(4)] for _ in range(5)]
    gram = [[sum(map(mul, a, b)) - shift * (a is b) for a in rows] for b in rows]
    assert (indefinite_at(gram, CUBE) is None) == (shift == 0)


def test_inequalities_agree_with_linear_programming():
    draw, outcomes = np.random.default_rng(0), set()
    for table in draw.integers(-3, 4, (60, 6, 4)).tolist():
        rows = [
            Inequality(fmpq(c), {(i,): fmpq(a) for i, a in enumerate(slopes) if a})
            for c, *slopes in table
        ]
        found, table = solution(rows), np.array(table)
        feasible = linprog([0] * 3, -table[:, 1:], table[:, 0], bounds=(None, None)).success
        assert isinstance(found, dict) == feasible
        assert not feasible or all(row.holds(found) for row in rows)
        outcomes.add(feasible)
    assert outcomes == {True, False}


def test_an_enclosure_holds_a_value_that_floats_lose():
    low, high = enclosure(x + y - z, [np.array(0.1), np.array(0.2), np.array(0.3)])
    assert -1e-14 < low < 0 < high < 1e-14
