"""The inverse of a sparse matrix of polynomials, as a polynomial in that matrix.

Let the matrix be a + B, and let mu annihilate B. Dividing mu(B) - mu(-a) by B + a gives

    (a + B)^-1 = -(w_0 - a w_1 + a^2 w_2 - ...) / mu(-a),    where w_(j-1) = B w_j + mu_j.

Elimination multiplies long polynomials by each other, and so does an inverse that is written out.
Here a vector is only ever multiplied by a, by the entries of B, and by the coefficients of mu,
which lack the symbols that are only in a.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property, reduce

from symcum import progress
from symcum.algebra.linear.minimal_polynomial import Sparse, homogeneous_annihilator, without_shift
from symcum.algebra.polynomials import Native, Ring


class Adjugate:
    """The inverse of a matrix times `denominator`, which is 0 if the matrix is singular."""

    def __init__(self, rows: Sparse, ring: Ring) -> None:
        shift, rows = without_shift(rows, ring.context)
        self._rows = [{j: ring.native(x) for j, x in row.items()} for row in rows]
        self._minus_shift = ring.native(-shift)
        self._mu = [*map(ring.native, homogeneous_annihilator(rows, ring.context))]
        self.denominator = -reduce(lambda sum_, c: sum_ * self._minus_shift + c, self._mu[::-1])

    def times(self, column: Sequence[Native]) -> list[Native]:
        """The adjugate times a column."""
        return self._applied(self._rows, column)

    def after(self, row: Sequence[Native]) -> list[Native]:
        """The product of a row with it."""
        return self._applied(self._columns, row)

    @cached_property
    def _columns(self) -> list[dict[int, Native]]:
        columns: list[dict[int, Native]] = [{} for _ in self._rows]
        for i, row in enumerate(self._rows):
            for j, entry in row.items():
                columns[j][i] = entry
        return columns

    def _applied(self, rows: Sequence[Mapping[int, Native]], b: Sequence[Native]) -> list[Native]:
        w = total = [*b]
        for c in progress.track(self._mu[-2:0:-1], "Solving a block"):
            w = [
                sum((entry * w[j] for j, entry in row.items()), c * own)
                for row, own in zip(rows, b, strict=True)
            ]
            total = [x * self._minus_shift + y for x, y in zip(total, w, strict=True)]
        return total
