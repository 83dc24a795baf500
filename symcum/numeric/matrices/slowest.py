"""The slowest decay rates of dm/dt = A m, by Arnoldi's method on Z = (1 - A / shift)^-1.

A rate lambda is an eigenvalue shift / (shift + lambda) of Z. Many vectors start together, so that a
rate that several modes share is found as often as it occurs.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from symcum.algebra.array_types import Complexes, Counts, Floats
from symcum.numeric.matrices.hessenberg import Factors, first_columns, negated_rows
from symcum.numeric.matrices.krylov import UnresolvedError
from symcum.numeric.matrices.work import Work

_DENSE = 120  # rows, up to which all of Z is as quick to treat as a part of it
_CUBES = 60  # products that the eigenvectors of n rows cost, over n^3
_TINY = 1e-3  # of a shift: a smaller rate has lost digits, and is found again with a smaller shift
_ROUNDING = 16 * 2.0**-52  # relative, and several times what an entry has
_CONVERGED = 1e-13  # a residual, relative to its eigenvalue of Z


@dataclass(frozen=True)
class RateFinder:
    """A search for `count` rates, of which some are known to be 0.

    `scale` is the size of an ordinary rate, and `turning` bounds the imaginary parts.
    """

    count: int
    zeros: int
    scale: float
    turning: float
    work: Work

    def rates(self, matrix: sparse.csr_array) -> tuple[Complexes, Floats]:
        """Find the rates in order, and for each row the least real part in its block."""
        blocks, shift = blocks_of(matrix), self.scale
        parts = {i: matrix[block][:, block] for i, block in enumerate(blocks) if len(block) > 1}
        diagonal = matrix.diagonal().astype(complex)
        found = [-diagonal[block] for block in blocks]
        for i, part in parts.items():
            found[i] = _near(part, self.count, shift, self.turning, self.work)
        while shift > 1e-280:
            tiny = [abs(own) < _TINY * shift for own in found]
            again = {i: int(tiny[i].sum()) for i in parts if tiny[i].any()}
            if not again or sum(map(np.sum, tiny)) <= self.zeros:
                break
            shift = max(_TINY**4 * shift, *(abs(found[i][tiny[i]]).max() for i in again))
            for i, count in again.items():
                if len(better := _near(parts[i], count, shift, 0, self.work)) < count:
                    raise UnresolvedError
                found[i][tiny[i]] = better[:count]
        rates, slowest = np.concatenate(found), np.empty(matrix.shape[0])
        nearest = abs(rates).argsort()[: self.zeros]
        rates[nearest[abs(rates[nearest]) < _TINY * self.scale]] = 0
        for block, own in zip(blocks, found, strict=True):
            slowest[block] = own.real.min(initial=math.inf)
        return np.sort(rates)[: self.count], slowest

    def rounding(self, matrix: sparse.csr_array, rates: Complexes) -> Floats:
        """See how far the rates move if the entries are given more rounding than they can have."""
        moved = np.zeros(len(rates))
        for draw in np.random.default_rng(0).standard_normal((2, matrix.nnz)):
            parts = matrix.data * (1 + _ROUNDING * draw), matrix.indices, matrix.indptr
            try:
                others, _ = self.rates(sparse.csr_array(parts, matrix.shape))
            except UnresolvedError:
                others = rates[:0]
            moved = np.maximum(moved, distances(rates, others))
        return moved


def blocks_of(matrix: sparse.csr_array) -> list[Counts]:
    """Find the sets of rows that all lead to each other."""
    _, labels = connected_components(matrix != 0, connection="strong")
    return np.split(labels.argsort(kind="stable"), np.bincount(labels).cumsum()[:-1])


def distances(rates: Complexes, others: Complexes) -> Floats:
    """Find how far each rate is from its like. Two with nearly one real part may change places."""
    if len(rates) != len(others):
        return np.full(len(rates), math.inf)
    nearest = abs(rates[:, None] - np.r_[others, others.conj()]).min(axis=1)
    return np.asarray(np.maximum(abs(rates.real - others.real), nearest))


def _near(
    matrix: sparse.csr_array, count: int, shift: float, turning: float, work: Work
) -> Complexes:
    """Find at least so many rates, if there are as many."""
    size = matrix.shape[0]

    def rows(start: int, end: int) -> Floats:
        return negated_rows(matrix, start, end) + shift * np.eye(end - start, size, start)

    factors, draw = Factors(rows, first_columns(matrix, size), work), np.random.default_rng(0)
    vectors, images, due = np.empty((0, size)), np.empty((0, size)), 12 * count
    new = draw.standard_normal((count if size > _DENSE else size, size))
    while True:
        if len(vectors) + 2 * len(new) > size / 2:  # then little is saved by a part
            vectors, images, new = vectors[:0], images[:0], np.eye(size)
        for _ in range(2):  # once leaves too much of the earlier vectors in them
            work.read(2 * vectors.size)
            new = linalg.qr((new - (new @ vectors.T) @ vectors).T, mode="economic")[0].T
        vectors = np.vstack([vectors, new])
        images = np.vstack([images, new := np.array([factors.solve(shift * x) for x in new])])
        if not np.isfinite(new).all():
            raise UnresolvedError
        if len(vectors) < min(due, size):
            continue
        work.multiply(_CUBES * len(vectors) ** 3)
        values, mixtures = linalg.eig(vectors @ images.T)
        rates = shift / values - shift
        # Modes that grow are the cut's, but one near 0 may be a slow one that the cut has spoilt.
        possible = (rates.real > 0) | (abs(rates) <= 10 * shift)
        slowest = np.sort(rates[possible])[:count]
        wanted = possible & (abs(rates) <= max(abs(slowest), default=np.inf) + turning)
        residuals = images[-len(new) :] - (new @ vectors.T) @ vectors
        missed = abs(mixtures[-len(new) :].T @ residuals).max(axis=1) / abs(values)
        if len(vectors) == size or (len(slowest) == count and (missed[wanted] < _CONVERGED).all()):
            return np.sort(rates[wanted])
        due += due // 3
