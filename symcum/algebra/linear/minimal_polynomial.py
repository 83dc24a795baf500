"""A polynomial that annihilates a matrix of polynomials, of as low a degree as is cheap to find.

Its constant term has the same factors as the determinant. Under a symmetry, as among islands with
one rate of migration, eigenvalues repeat and its degree is a small part of the matrix's size.

Write the matrix as a + y_0 B_0 + ... + y_k B_k, for polynomials a and y_j and matrices B_j of
integers. The shift a only moves the eigenvalues, and they are homogeneous in the y_j. So the
polynomial is interpolated in k symbols, from FLINT's at points where y_0 = 1. Mutation and the
variable of a Laplace transform are shifts, and cost nothing. With many y_j there are too many
points, and the recursion of Faddeev and LeVerrier gives the characteristic polynomial instead.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement
from math import comb, gcd
from typing import TypeAlias

from flint import fmpz, fmpz_mat, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly, nmod_mat

from symcum import progress
from symcum.algebra.linear.vectors import Index

Sparse: TypeAlias = Sequence[Mapping[int, fmpz_mpoly]]  # each row's entries that are not 0

_PRIME = 2**62 - 57  # only a guess is made modulo this, and then it is checked
_SMALL = 4  # rows, up to which the recursion is over before interpolation has been set up
_POINTS = 10  # times the cube of the size; past that many, the recursion is the faster
_FIRST = 101  # the least coordinate of a point: at small ones, eigenvalues meet by accident


def annihilator(rows: Sparse, context: fmpz_mpoly_ctx) -> list[fmpz_mpoly]:
    """The coefficients, from the constant up, of a monic polynomial mu with mu(matrix) = 0.

    >>> context = fmpz_mpoly_ctx.get(("m",), "lex")
    >>> (m,) = context.gens()
    >>> annihilator([{j: 5 * m if i == j else -m for j in range(6)} for i in range(6)], context)
    [0, -6*m, 1]
    """
    shift, unshifted = without_shift(rows, context)
    coefficients = homogeneous_annihilator(unshifted, context)
    for done in range(len(coefficients) - 1):  # from mu(s) to mu(s - shift), by Horner's rule
        for j in range(len(coefficients) - 2, done - 1, -1):
            coefficients[j] -= shift * coefficients[j + 1]
    return coefficients


def without_shift(rows: Sparse, context: fmpz_mpoly_ctx) -> tuple[fmpz_mpoly, Sparse]:
    """A polynomial a and the matrix less a, which lacks each term that was a multiple of 1."""
    zero = context.constant(0)
    shift = rows[0].get(0, zero)
    moved = ({**row, i: row.get(i, zero) - shift} for i, row in enumerate(rows))
    return shift, [{j: x for j, x in row.items() if not x.is_zero()} for row in moved]


def homogeneous_annihilator(rows: Sparse, context: fmpz_mpoly_ctx) -> list[fmpz_mpoly]:
    """The coefficients of a monic polynomial that annihilates a matrix with no shift."""
    if not any(rows):
        return [context.constant(0), context.constant(1)]
    if len(rows) <= _SMALL:
        return _characteristic(rows, context)
    weights, matrices = _pencil(rows, context)
    size, free = len(rows), len(matrices) - 1
    generic = sum((_FIRST ** (3 * j + 2) * b for j, b in enumerate(matrices[1:])), matrices[0])
    for degree in nmod_mat(generic, _PRIME).minpoly().degree(), size:
        if comb(degree + free, free) > _POINTS * size**3:
            break
        if (values := _values(matrices, degree)) is not None:
            coefficients = _interpolated(values, degree, weights)
            if degree == size or _seems_to_annihilate(coefficients, rows):
                return coefficients
    return _characteristic(rows, context)


def _pencil(rows: Sparse, context: fmpz_mpoly_ctx) -> tuple[list[fmpz_mpoly], list[fmpz_mat]]:
    """The polynomials y_j and the matrices B_j, of which no two are proportional."""
    by_monomial: dict[Index, dict[tuple[int, int], int]] = defaultdict(dict)
    for i, row in enumerate(rows):
        for j in sorted(row):
            for powers, number in row[j].terms():
                by_monomial[powers][i, j] = int(number)
    weights: dict[tuple[tuple[tuple[int, int], int], ...], dict[Index, int]] = defaultdict(dict)
    for powers, entries in by_monomial.items():
        content = gcd(*entries.values()) * (1 if next(iter(entries.values())) > 0 else -1)
        weights[tuple((at, x // content) for at, x in entries.items())][powers] = content
    matrices = [fmpz_mat(len(rows), len(rows)) for _ in weights]
    for matrix, primitive in zip(matrices, weights, strict=True):
        for at, x in primitive:
            matrix[at] = x
    return [*map(context.from_dict, weights.values())], matrices


def _values(matrices: Sequence[fmpz_mat], degree: int) -> dict[Index, fmpz_poly] | None:
    """The polynomial at each point of a simplex. None if at some point it has another degree."""
    free, values = len(matrices) - 1, {}
    choices = [*combinations_with_replacement(range(free + 1), degree)]
    for choice in progress.track(choices, "Finding a block's rates"):
        steps = tuple(choice.count(axis) for axis in range(free))
        terms = (_node(axis, n) * matrices[axis + 1] for axis, n in enumerate(steps))
        matrix = sum(terms, matrices[0])
        values[steps] = matrix.charpoly() if degree == matrix.nrows() else matrix.minpoly()
        if values[steps].degree() != degree:
            return None
    return values


def _node(axis: int, step: int) -> int:
    return _FIRST * (axis + 1) ** 2 + step


def _interpolated(
    values: dict[Index, fmpz_poly], degree: int, weights: Sequence[fmpz_mpoly]
) -> list[fmpz_mpoly]:
    """Interpolate by Newton's divided differences along each axis, and multiply them out."""
    lines: list[tuple[int, list[Index]]] = []
    for axis in range(len(weights) - 1):
        for start in (steps for steps in values if not steps[axis]):
            along = range(degree - sum(start) + 1)
            lines.append((axis, [(*start[:axis], n, *start[axis + 1 :]) for n in along]))
    for _, line in lines:
        for k in range(1, len(line)):
            for n in range(len(line) - 1, k - 1, -1):
                values[line[n]] = (values[line[n]] - values[line[n - 1]]) // k
    for axis, line in lines:
        for k in range(len(line) - 2, -1, -1):
            for n in range(k, len(line) - 1):
                values[line[n]] -= _node(axis, k) * values[line[n + 1]]
    terms: list[dict[Index, fmpz]] = [{} for _ in range(degree + 1)]
    for powers, value in values.items():
        for j, number in enumerate(value.coeffs()[: degree - sum(powers) + 1]):
            terms[j][degree - j - sum(powers), *powers] = number
    in_weights = fmpz_mpoly_ctx.get(("y", len(weights)), "lex")
    return [in_weights.from_dict(c).compose(*weights, ctx=weights[0].context()) for c in terms]


def _seems_to_annihilate(coefficients: Sequence[fmpz_mpoly], rows: Sparse) -> bool:
    """Whether it annihilates one vector at one point, both of large and arbitrary integers."""
    point = [pow(3, 99 + n, _PRIME) for n in range(coefficients[0].context().nvars())]
    matrix = fmpz_mat(len(rows), len(rows))
    for i, row in enumerate(rows):
        for j, entry in row.items():
            matrix[i, j] = entry(*point)
    vector = fmpz_mat([[pow(5, 99 + n, _PRIME)] for n in range(len(rows))])
    image = 0 * vector
    for coefficient in reversed(coefficients):
        image = matrix * image + coefficient(*point) * vector
    return not any(image.entries())


def _characteristic(rows: Sparse, context: fmpz_mpoly_ctx) -> list[fmpz_mpoly]:
    """From C = 1, step k takes C to A C + c_k, where the next coefficient c_k is -trace(A C)/k.

    Unlike those of elimination, every product has one of the matrix's short entries for a factor.
    """
    each, zero, coefficients = range(len(rows)), context.constant(0), [context.constant(1)]
    c = [[zero + int(i == j) for j in each] for i in each]
    for k in progress.track(range(1, len(rows) + 1), "Finding a block's rates"):
        c = [[sum((a * c[l][j] for l, a in row.items()), zero) for j in each] for row in rows]
        coefficients.append(-sum((c[i][i] for i in each), zero) / fmpz(k))
        for i in each:
            c[i][i] += coefficients[-1]
    return coefficients[::-1]
