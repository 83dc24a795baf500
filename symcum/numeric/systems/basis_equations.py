"""The equations dm/dt = A m for the means of a basis, and the linear systems that solve them.

A corner's column of A is as small as the rate of mutation out of it, and elimination keeps each
column's own scale. So rounding does not build up while a population waits at a corner.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from symcum.algebra.array_types import Counts, Flags, Floats
from symcum.errors import ConvergenceError
from symcum.models.systems.faces import Face, closed_faces
from symcum.numeric.matrices.hessenberg import Factors
from symcum.numeric.matrices.work import Work
from symcum.numeric.one_locus.diffusion import EPSILON
from symcum.numeric.systems.bases import shares
from symcum.numeric.systems.bases.interval import Terms
from symcum.numeric.systems.bases.products import Basis
from symcum.numeric.systems.diffusion import Pools, SystemDiffusion
from symcum.numeric.systems.second_start import probe_states

_ENTRY = 150  # reads of memory that it takes to work out one entry of A
_STEPS, _SLIGHT = 12, 1e-10  # to see an error die away, unless it is slight even if it does not
_DRAWS = 3  # of random roundings, of which the worst is taken
_SMOOTHED = 100  # stretching that is at most so much faster than the sampling leaves no thin layer
_SCALE = 100  # between two time scales. A blind degree is off by about the inverse of this
_ULPS = 4  # the rounding in an entry of A, and in eliminating it


class Dynamics:
    """What every degree needs to know of a diffusion."""

    def __init__(self, pools: Pools, diffusion: SystemDiffusion) -> None:
        rates = [abs(c) for f in diffusion.parts.values() for c in f.coeffs()]
        if not all(1 <= rate * 10**250 <= 10**350 for rate in rates):
            raise ConvergenceError("a rate is below 1e-250 or above 1e100; make it less extreme")
        self._pools, self._diffusion = pools, diffusion
        self._fastest = float(max(rates, default=1))
        self.instant = 1e-30 / self._fastest  # too short a time to change a float
        self.generator: Terms = shares.generator(pools, diffusion)
        self.rise = shares.rise(pools, diffusion)
        sizes = {by: max(map(abs, f.coeffs())) for by, f in diffusion.parts.items()}
        noises = [2 * size for by, size in sizes.items() if len(by) == 2]
        self.noise = float(max(noises or sizes.values(), default=1))  # a rate of coalescence
        self._least_noise = min(map(diffusion.sampling, range(sum(pools))))

    @cached_property
    def faces(self) -> list[Face]:
        return closed_faces(self._pools, self._diffusion.drift)

    def unsmoothed_rates(self, duration: float) -> Iterator[float]:
        """Time scales on which the drift may part two states faster than sampling mixes them."""
        slowest = max(_SMOOTHED * self._least_noise, 10 / duration)
        rate = self._stretching if self._fastest > slowest else 0
        while rate > slowest:
            yield rate
            rate /= _SCALE

    @cached_property
    def _stretching(self) -> float:
        """The largest real part of an eigenvalue of the drift's Jacobian, at the probe's states."""
        drift = self._diffusion.drift
        slopes = [[a.derivative(j) for j in range(len(drift))] for a in drift]
        states = probe_states(self._pools)
        jacobians = [[[float(f(*x)) for f in row] for row in slopes] for x in states]
        return float(np.linalg.eigvals(jacobians).real.max())


class BasisEquations:
    """A, with the means of all higher polynomials taken as 0."""

    def __init__(self, basis: Basis, dynamics: Dynamics, work: Work) -> None:
        self.basis, self.dynamics, self.work = basis, dynamics, work
        self.matrix = basis.matrix(dynamics.generator, dynamics.rise)
        work.read(_ENTRY * self.matrix.nnz)

    def roundings(self, state: Floats) -> Floats:
        """A few rows, each of which rounding might add to A @ state. All levels could share it."""
        signs = np.random.default_rng(self.basis.size).standard_normal((_DRAWS, len(state)))
        return np.asarray(_ULPS * EPSILON * (self._sizes @ abs(state)) * signs)

    @cached_property
    def _sizes(self) -> sparse.csr_array:
        matrix = self.matrix
        return sparse.csr_array((abs(matrix.data), matrix.indices, matrix.indptr), matrix.shape)


class ShiftedEquations:
    """Solves (rate - A) x = b. At a rate of 0, the total probability fixes x.

    The corners' equations sum to that for the total probability, which replaces the last of them.
    """

    def __init__(self, matrix: sparse.csr_array, corners: Flags, rate: float, work: Work) -> None:
        self._matrix, self._corners, self._rate, size = matrix, corners, rate, len(corners)
        exits = rate + abs(matrix.diagonal()[corners])
        self._scale = exits.min() or 1  # so that this row is not a pivot before its turn

        def rows(start: int, end: int) -> Floats:
            block = _negated(matrix, start, end)
            block[np.arange(end - start), np.arange(start, end)] += rate
            if start < end == size:
                block[-1] = self._scale * corners
            return block

        self._factors = Factors(rows, _first_columns(matrix, corners), work)

    def solve(self, right: Floats, total: float) -> Floats:
        return self._factors.solve(np.append(right[:-1], self._scale * total))

    def residual(self, x: Floats, right: Floats) -> Floats:
        return np.asarray(right - self._rate * x + self._matrix @ x)

    def averaged(self, state: Floats) -> Floats:
        """The mean state after a time that is exponential with this rate."""
        return self.solve(self._rate * state, state[self._corners].sum())

    def refined(self, state: Floats) -> Floats:
        """The same, without the rounding that pivots carry from large rows into small ones."""
        rough = self.averaged(state)
        return rough + self.solve(self.residual(rough, self._rate * state), 0)

    def gathered(self, source: Floats, time: float) -> Floats:
        """Roughly what a steady source adds in a time. After a few steps, it repeats the last."""
        total = term = self.solve(source, 0)
        left = max(self._rate * time - 1, 0)
        for _ in range(min(int(left), _STEPS)):
            if left * abs(term).max() < _SLIGHT:
                break
            term, left = self.averaged(term), left - 1
            total = total + term
        return total + left * term


class LongRun:
    """The state at t = inf, which mixes the equilibria of the faces that cannot be left.

    With y the integral over time of the state less its limit, A y = limit - start.
    """

    def __init__(self, equations: BasisEquations) -> None:
        faces = equations.dynamics.faces
        basis, matrix, work = equations.basis, equations.matrix, equations.work
        self.equations, self._whole = equations, None
        self._equilibria = np.zeros((len(faces), basis.size))
        self._roundings = np.zeros((_DRAWS, basis.size))
        for equilibrium, own in zip(self._equilibria, map(basis.on_face, faces), strict=True):
            part = ShiftedEquations(
                matrix if own.all() else matrix[own][:, own], basis.corners[own], 0, work
            )
            equilibrium[own] = part.refined(np.eye(1, own.sum(), own.sum() - 1)[0])  # any corner
            self._roundings[:, own] = [
                part.solve(row[own], 0) for row in equations.roundings(equilibrium)
            ]
            if own.all():
                self._whole = part
                return
        # y is free by each equilibrium, so it is 0 at the face's likeliest corner. There the
        # unknown is the face's share instead.
        self._pinned = (self._equilibria * basis.corners).argmax(axis=1)

        def rows(start: int, end: int) -> Floats:
            block = _negated(matrix, start, end)
            block[:, self._pinned] = self._equilibria.T[start:end]
            return block

        self._factors = Factors(rows, _first_columns(matrix, basis.corners), work)

    def limit(self, state: Floats) -> tuple[Floats, Floats]:
        """The limit, and y, which is as large as the slowest approach to it is long."""
        if self._whole:
            return self._equilibria[0], self._whole.solve(state - self._equilibria[0], 0)
        weights, lag = self._refined(state)
        limit = weights @ self._equilibria
        # y itself has the limit 0, whichever corners were pinned.
        return limit, lag - self._solve(lag)[0] @ self._equilibria

    def roundings(self, state: Floats) -> Floats:
        """A few rows, each of which rounding might add to the limit."""
        if self._whole:
            return self._roundings
        _, lag = self._solve(state)
        weights = [self._solve(row)[0] for row in self.equations.roundings(lag)]
        return np.asarray(self._roundings + weights @ self._equilibria)

    def _solve(self, state: Floats) -> tuple[Floats, Floats]:
        """The share of each face, and y."""
        lag = self._factors.solve(state)
        weights, lag[self._pinned] = lag[self._pinned], 0
        return weights, lag

    def _refined(self, state: Floats) -> tuple[Floats, Floats]:
        weights, lag = self._solve(state)
        more = self._solve(state - weights @ self._equilibria + self.equations.matrix @ lag)
        return weights + more[0], lag + more[1]


def _negated(matrix: sparse.csr_array, start: int, end: int) -> Floats:
    """Some rows of -A. This is several times faster than a slice."""
    starts = matrix.indptr[start : end + 1]
    own = slice(starts[0], starts[-1])
    parts = -matrix.data[own], matrix.indices[own], starts - starts[0]
    return np.asarray(sparse.csr_array(parts, (end - start, matrix.shape[1])).toarray())


def _first_columns(matrix: sparse.csr_array, corners: Flags) -> Counts:
    """The first in which each row has an entry, if the diagonal and the corners' columns do."""
    first, filled = np.arange(len(corners)).clip(max=corners.argmax()), np.diff(matrix.indptr) > 0
    own = np.minimum.reduceat(matrix.indices, matrix.indptr[:-1][filled])
    first[filled] = np.minimum(first[filled], own)
    return first
