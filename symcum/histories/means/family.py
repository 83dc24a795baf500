"""The matrices of one period's operators, ready to be summed with many sets of weights."""

import numpy as np
from scipy import sparse

from symcum.algebra.array_types import Counts, Floats

_DENSE = 30_000  # entries, which BLAS multiplies in the time that SciPy takes to begin


class MatrixFamily:
    """Some square matrices, cut down to the polynomials on which some needed ones depend.

    `interleaved` has the first row of each matrix, then the second of each, and so on.

    Attributes
    ----------
    kept : ndarray
        The numbers of those polynomials, of which there are `size`. The first is always among them.
    rows, columns : ndarray
        The places of the entries that any of the matrices has, with the whole diagonal.
    diagonal : ndarray
        Which of those places are on the diagonal.
    """

    def __init__(self, interleaved: sparse.coo_matrix, needed: Counts) -> None:
        count = interleaved.shape[0] // interleaved.shape[1]
        (rows, which), columns = np.divmod(interleaved.row, count), interleaved.col
        reached = np.zeros(interleaved.shape[1], bool)
        reached[0] = reached[needed] = True
        while not reached[more := columns[reached[rows]]].all():
            reached[more] = True
        self.kept, own, number = np.flatnonzero(reached), reached[rows], reached.cumsum() - 1
        self.size = size = len(self.kept)
        places = number[rows[own]] * size + number[columns[own]]
        pattern, at = np.unique(np.r_[places, 0 : size**2 : size + 1], return_inverse=True)
        (self.rows, self.columns), self.diagonal = np.divmod(pattern, size), at[len(places) :]
        entries = interleaved.data[own], (at[: len(places)], which[own])
        self._entries = sparse.csr_matrix(entries, (len(pattern), count))
        self._sizes = abs(self._entries)
        starts = np.searchsorted(self.rows, np.arange(size + 1))
        self._compressed = self.columns.astype(np.intc), starts.astype(np.intc)

    def sums(self, weights: Floats) -> tuple[Floats, Floats]:
        """The entries for each row of weights, and the same with no cancellation in the sums."""
        return (self._entries @ weights.T).T, (self._sizes @ abs(weights).T).T

    def stacked(self, entries: Floats) -> Floats | sparse.csr_matrix:
        """The matrices that have these rows of entries, one above another."""
        height = self.size * len(entries)
        if height * self.size <= _DENSE:
            dense = np.zeros((len(entries), self.size, self.size))
            dense[:, self.rows, self.columns] = entries
            return dense.reshape(height, self.size)
        which, at = np.nonzero(entries)
        starts = np.searchsorted(which * self.size + self.rows[at], np.arange(height + 1))
        parts = entries[which, at], self.columns[at], starts
        return sparse.csr_matrix(parts, (height, self.size))

    def transposed(self, entries: Floats) -> sparse.csc_matrix:
        """The transpose of one matrix, which is the form in which SuperLU takes it soonest."""
        return sparse.csc_matrix((entries, *self._compressed), (self.size, self.size))
