"""The exact test of decay, on matrices that are built from their eigenvalues."""

import random

import pytest
from flint import fmpz_mat, fmpz_poly

from symcum.algebra.linear.stability import roots_settle, settles

BIG = 10**60


@pytest.mark.parametrize("seed", range(40))
def test_real_parts_that_are_tiny_beside_the_rest(seed):
    draw, polynomial, expected = random.Random(seed), fmpz_poly(1), True
    for _ in range(draw.randint(1, 4)):
        real, imaginary = draw.choice([BIG, 1, 1, 1, 0, -1]), draw.choice([0, 1, BIG])
        polynomial *= fmpz_poly([real**2 + imaginary**2, -2 * real, 1])
        expected &= real > 0 or real == imaginary == 0
    assert roots_settle(polynomial) is expected


@pytest.mark.parametrize(("excess", "expected"), [(0, True), (1, True), (-1, False)])
def test_migration_that_all_but_balances(excess, expected):
    assert settles(fmpz_mat([[BIG + excess, -BIG], [-BIG, BIG]])) is expected
