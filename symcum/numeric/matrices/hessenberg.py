"""Gaussian elimination for a matrix that is full above its diagonal, and banded below."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from symcum.algebra.array_types import Counts, Floats
from symcum.numeric.matrices.work import Work

_PANEL = 256  # columns at a time: enough for BLAS to run at full speed


class Factors:
    """LU with partial pivoting. Only the rows that reach a panel of columns take part in it.

    `rows(a, b)` makes the rows from a to b, and `first` has the first column that each may fill.
    """

    def __init__(self, rows: Callable[[int, int], Floats], first: Counts, work: Work) -> None:
        self._size = size = len(first)
        starts = np.arange(0, size, _PANEL)
        ends = np.minimum(starts + _PANEL, size)
        reach = np.maximum(np.minimum.accumulate(first[::-1])[::-1].searchsorted(ends), ends)
        work.multiply(((reach - starts) * (ends - starts) * (size - starts)).sum())
        self._work, self._panels = work, []
        front = np.empty((0, size))
        for start, end, last in np.transpose([starts, ends, reach]).tolist():
            front = np.vstack([front, rows(start + len(front), last)[:, start:]])
            width = end - start
            panel, swaps, _ = lapack.dgetrf(front[:, :width])
            numbers = np.arange(len(front), dtype=float)[:, None]
            order = lapack.dlaswp(numbers, swaps)[:, 0].astype(int)
            square, lower = np.asfortranarray(panel[:width]), panel[width:].copy()
            upper, front = front[order[:width], width:], front[order[width:], width:]
            if end < size:
                upper = blas.dtrsm(1, square, upper.T, side=1, lower=1, trans_a=1, diag=1).T
                front -= lower @ upper
            self._panels.append((start, end, last, order, square, lower, upper))

    def solve(self, right: Floats) -> Floats:
        """A singular matrix gives values that are not finite."""
        self._work.read(self._size**2 / 2)
        x = right.copy()
        for start, end, last, order, square, lower, _ in self._panels:
            x[start:last] = x[start:last][order]
            x[start:end] = blas.dtrsv(square, x[start:end], lower=1, diag=1)
            x[end:last] -= lower @ x[start:end]
        for start, end, *_, square, _, upper in reversed(self._panels):
            x[start:end] = blas.dtrsv(square, x[start:end] - upper @ x[end:])
        return x


def negated_rows(matrix: sparse.csr_array, start: int, end: int) -> Floats:
    """Make some rows of -A. This is several times faster than a slice."""
    starts = matrix.indptr[start : end + 1]
    own = slice(starts[0], starts[-1])
    parts = -matrix.data[own], matrix.indices[own], starts - starts[0]
    return np.asarray(sparse.csr_array(parts, (end - start, matrix.shape[1])).toarray())


def first_columns(matrix: sparse.csr_array, full: int) -> Counts:
    """Find each row's first entry, if the diagonal and the columns from `full` on have them."""
    first, filled = np.arange(matrix.shape[0]).clip(max=full), np.diff(matrix.indptr) > 0
    own = np.minimum.reduceat(matrix.indices, matrix.indptr[:-1][filled])
    first[filled] = np.minimum(first[filled], own)
    return first
