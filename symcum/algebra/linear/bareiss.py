"""Linear equations over integer polynomials, solved with no fractions and no gcds."""

from collections.abc import Sequence

from symcum import progress
from symcum.algebra.polynomials import P


def solve(
    matrix: Sequence[Sequence[P]],
    right: Sequence[Sequence[P]],
    *,
    last: int | None = None,
) -> tuple[list[list[P]], P] | None:
    """The solution X of `matrix X = right`, as numerators over one denominator, if it has one.

    The matrix is square and not empty, and the denominator is its determinant up to sign.
    `last` asks for only the last so many rows of X, which come cheapest.
    """
    size = len(matrix)
    rows = [[*row, *more] for row, more in zip(matrix, right, strict=True)]
    if not _eliminate(rows):
        return None
    determinant = rows[-1][size - 1]
    first = 0 if last is None else size - last
    found: dict[int, list[P]] = {}
    for i in progress.track(range(size - 1, first - 1, -1), "Substituting back"):
        row = rows[i]
        found[i] = [
            (determinant * value - sum(row[j] * x[column] for j, x in found.items())) / row[i]
            for column, value in enumerate(row[size:])
        ]
    return [found[i] for i in range(first, size)], determinant


def _eliminate(rows: list[list[P]]) -> bool:
    """Bareiss's elimination to an upper triangle, in place. False if a column has no pivot.

    Where his step would only rescale a row, it is put off, and `divisors` remembers the pivot
    that the row last met. So a matrix with few entries below its diagonal takes few steps.
    """
    size = len(rows)
    previous = rows[0][0] ** 0
    divisors = [previous] * size
    for k in progress.track(range(size), "Eliminating"):
        candidates = [i for i in range(k, size) if not rows[i][k].is_zero()]
        if not candidates:
            return False
        best = candidates[0]
        rows[k], rows[best] = rows[best], rows[k]
        divisors[k], divisors[best] = divisors[best], divisors[k]
        if divisors[k] != previous:
            rows[k][k:] = [entry * previous / divisors[k] for entry in rows[k][k:]]
        pivot = previous = rows[k][k]
        for i in candidates[1:]:
            lead = rows[i][k]
            rows[i][k:] = [
                (pivot * entry - lead * above) / divisors[i]
                for entry, above in zip(rows[i][k:], rows[k][k:], strict=True)
            ]
            divisors[i] = pivot
    return True
