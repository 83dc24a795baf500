"""Whether a symmetric matrix of polynomials is positive semidefinite on a product of simplices.

It is so if the pivots of symmetric elimination are never negative, and nothing is left when they
run out. Without fractions each pivot is a principal minor, so a negative one refutes it.
"""

import random
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly

from symcum.algebra.signs.bernstein import Point, Simplices, value_at
from symcum.algebra.signs.descent import random_point
from symcum.algebra.signs.polynomial import negative_at

Matrix: TypeAlias = Sequence[Sequence[fmpq_mpoly]]

_TERMS = 1_500  # in the entries of one step of elimination; the next would take a second or more
_SAMPLES = 60  # points that are tried in place of minors so large


class _TooLargeError(Exception):
    """The minors have too many terms."""


def indefinite_at(matrix: Matrix, simplices: Simplices) -> Point | None:
    """A point at which a matrix has a negative eigenvalue, or None if none can be found."""
    for block in _blocks(matrix):
        try:
            for minor in chain((row[i] for i, row in enumerate(block) if i), _minors(block)):
                if (point := negative_at(minor, simplices)) is not None:
                    return point
        except _TooLargeError:
            if (point := _sampled(block, simplices)) is not None:
                return point
    return None


def _blocks(matrix: Matrix) -> Iterator[Matrix]:
    """The blocks along the diagonal, once rows and columns are put in order."""
    left = [*range(len(matrix))]
    while left:
        own = [left.pop(0)]
        for i in own:
            own += [j for j in left if not matrix[i][j].is_zero()]
            left = [j for j in left if j not in own]
        yield [[matrix[i][j] for j in own] for i in own]


def _minors(matrix: Matrix) -> Iterator[fmpq_mpoly]:
    """Polynomials that are nowhere negative if, and only if, the matrix is semidefinite."""
    previous = matrix[0][0].context().constant(1)
    while pivots := [i for i, row in enumerate(matrix) if not row[i].is_zero()]:
        k = min(pivots, key=lambda i: len(matrix[i][i]))
        yield (pivot := matrix[k][k])
        rest = [i for i in range(len(matrix)) if i != k]
        if rest and sum(len(f) for f in chain(*matrix) if not f.is_constant()) > _TERMS:
            raise _TooLargeError
        matrix = [
            [(pivot * matrix[i][j] - matrix[i][k] * matrix[k][j]) / previous for j in rest]
            for i in rest
        ]
        previous = pivot
    yield from (-((previous * entry) ** 2) for entry in chain(*matrix) if not entry.is_zero())


def _sampled(matrix: Matrix, simplices: Simplices) -> Point | None:
    """A random point at which a matrix is indefinite. Half of those tried are on the boundary."""
    draw, constant = random.Random(0), matrix[0][0].context().constant
    for n in range(_SAMPLES):
        point = {i: fmpq((x * 256).floor(), 256) for i, x in random_point(simplices, draw).items()}
        for own in simplices if n % 2 else ():
            if draw.random() < n / _SAMPLES:
                point |= dict.fromkeys(own, fmpq(0)) | {draw.choice(own): fmpq(draw.randint(0, 1))}
        numbers = [[constant(value_at(f, point)) for f in row] for row in matrix]
        if any(value_at(minor, {}) < 0 for minor in _minors(numbers)):
            return point
    return None
