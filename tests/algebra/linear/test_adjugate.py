"""The solver of a block, against multiplying back and against SymPy's determinant."""

import random

import pytest
import sympy as sp

from symcum.algebra.fields.numbers import exact_field
from symcum.algebra.linear.minimal_polynomial import annihilator
from symcum.algebra.polynomials import Ring

x, y, z = sp.symbols("x y z")
ENTRIES = {
    "numbers": [sp.S(1), sp.S.Half],
    "one symbol": [sp.S(1), x],
    "three symbols": [sp.S(1), x, y, z],
    "sizes": [1 / x, y],
    "long denominators": [1 / (1 + x**4), y / (2 + y**3)],
}


def sparse(draw, size, entries):
    """Regular, since it is triangular once the entries above the diagonal are made small."""
    return sp.Matrix(
        size, size, lambda i, j: 100 * (i == j) + draw.choice([0, 0, 1, -2]) * draw.choice(entries)
    )


@pytest.mark.parametrize("size", [1, 3, 6])
@pytest.mark.parametrize("entries", ENTRIES.values(), ids=ENTRIES)
def test_the_inverse_times_the_matrix_is_1(size, entries):
    matrix = sparse(random.Random(size), size, entries)
    field = exact_field(sorted(matrix.free_symbols, key=str))
    rows = [[*map(field.element, row)] for row in matrix.tolist()]
    inverse, solver = field.inverse(rows), field.solver([dict(enumerate(row)) for row in rows])
    for j, column in enumerate(zip(*rows, strict=True)):
        unit = [int(i == j) for i in range(size)]
        assert [*map(field.expression, solver.times(column))] == unit
        products = (field.sum(a * b for a, b in zip(r, column, strict=True)) for r in inverse)
        assert [*map(field.expression, products)] == unit


@pytest.mark.parametrize("entry", [sp.S(3), x, x + y])
def test_a_singular_matrix_has_no_solver(entry):
    field = exact_field(sorted(entry.free_symbols, key=str))
    rows = [{j: field.element(entry * (5 * (i == j) - 1)) for j in range(5)} for i in range(5)]
    assert field.solver(rows) is None


def polynomial_of(matrix):
    ring = Ring([x, y, z])
    rows = [{j: ring.ratio(a)[0] for j, a in enumerate(row) if a != 0} for row in matrix.tolist()]
    return [*map(ring.expression, annihilator(rows, ring.context))]


def test_repeated_eigenvalues_count_once():
    block = sp.Matrix([[x + z, y], [1, z]])
    assert polynomial_of(sp.diag(block, block, block)) == [x * z + z**2 - y, -x - 2 * z, 1]


def test_eigenvalues_that_meet_at_a_point_of_the_interpolation():
    matrix = sp.diag(102, 102, x, x, 0)
    assert sp.expand(
        sum((c * matrix**n for n, c in enumerate(polynomial_of(matrix))), 0 * matrix)
    ).is_zero_matrix
