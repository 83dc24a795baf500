"""The state at t = inf, which mixes the equilibria of the faces that cannot be left."""

import math
from functools import partial

import numpy as np
from scipy import linalg, sparse

from symcum.algebra.array_types import Floats
from symcum.numeric.accuracy import Shortfall
from symcum.numeric.matrices.hessenberg import Factors, first_columns, negated_rows
from symcum.numeric.matrices.krylov import UnresolvedError
from symcum.numeric.matrices.precise import RESIDUAL, PreciseSolver
from symcum.numeric.one_locus.diffusion import EPSILON
from symcum.numeric.systems.equations import DRAWS, BasisEquations, ShiftedEquations

_SHIFT = 1e-8  # of the noise: a rate that floats can tell, and far below all but the slow modes
_DISTINCT = 1e-9  # means of order 1 that differ by less are equal but for rounding


class LongRun:
    """The limit of any state.

    If y is the integral over time of the state less its limit, then A y = limit - start.
    """

    def __init__(self, equations: BasisEquations) -> None:
        basis, matrix, work = equations.basis, equations.matrix, equations.work
        self.equations, self._whole = equations, None
        equilibria, self._roundings = [], np.zeros((DRAWS, basis.size))
        for own, spread in map(basis.on_face, equations.dynamics.faces):
            whole = own.all() and len(equations.dynamics.faces) == 1
            part = ShiftedEquations(equations, 0, None if whole else (own, spread))
            equilibria.append(spread @ part.refined(np.eye(1, own.sum(), own.sum() - 1)[0]))
            sources = equations.roundings(equilibria[-1])
            self._roundings += [spread @ part.solve(row[own], 0) for row in sources]
            self._whole = part if whole else None
        self._equilibria = np.array(equilibria)
        if not np.isfinite(self._equilibria).all():
            raise UnresolvedError
        if self._whole:
            return
        self._require_stationary()
        # y is free by each equilibrium, so it is 0 at the face's likeliest corner. There the
        # unknown is the face's share instead. Faces that the basis cannot tell apart count once.
        lowest = int(basis.degrees.argmin())
        triangle, faces = linalg.qr(self._equilibria[:, lowest:].T, mode="r", pivoting=True)
        self._equilibria = self._equilibria[faces[: (abs(triangle.diagonal()) > _DISTINCT).sum()]]
        _, columns = linalg.qr(self._equilibria[:, lowest:], mode="r", pivoting=True)
        self._pinned = lowest + columns[: len(self._equilibria)]

        def rows(start: int, end: int) -> Floats:
            block = negated_rows(matrix, start, end)
            block[:, self._pinned] = self._equilibria.T[start:end]
            return block

        self._factors = Factors(rows, first_columns(matrix, lowest), work)

    def limit(self, state: Floats) -> Floats:
        if self._whole:
            return np.asarray(self._equilibria[0])
        return np.asarray(self._refined(state)[0] @ self._equilibria)

    def lag(self, state: Floats) -> Floats:
        """Find y, which is as large as the slowest approach to the limit is long."""
        if self._whole:
            return self._whole.solve(state - self._equilibria[0], 0)
        _, lag = self._refined(state)
        # y itself has the limit 0, whichever corners were pinned.
        return np.asarray(lag - self._solve(lag)[0] @ self._equilibria)

    def roundings(self, state: Floats) -> Floats:
        """Draw a few rows, each of which rounding might add to the limit."""
        if self._whole:
            return self._roundings
        _, lag = self._solve(state)
        rows = self.equations.roundings(lag)
        rows += 4 * EPSILON * abs(state) * np.sign(rows)
        weights = np.array([self._solve(row)[0] for row in rows])
        return np.asarray(self._roundings + weights @ self._equilibria)

    def _require_stationary(self) -> None:
        """A face that ties the other variables to the rising ones has no equations of its own."""
        matrix, equilibria = self.equations.matrix, self._equilibria.T
        if len(self.equations.basis.space.cofactors) > 1 and (
            abs(matrix @ equilibria).max() > _DISTINCT * (abs(matrix) @ abs(equilibria)).max()
        ):
            raise Shortfall(math.inf, "earlier times would help")

    def _solve(self, state: Floats) -> tuple[Floats, Floats]:
        """Find the share of each face, and y."""
        lag = self._factors.solve(state)
        weights, lag[self._pinned] = lag[self._pinned], 0
        return weights, lag

    def _refined(self, state: Floats) -> tuple[Floats, Floats]:
        weights, lag = self._solve(state)
        more = self._solve(state - weights @ self._equilibria + self.equations.matrix @ lag)
        return weights + more[0], lag + more[1]


class PreciseLongRun(LongRun):
    """The limit in many bits, for a polymorphism that is lost more rarely than floats can tell.

    It is for islands, where the matrix of each term of the generator is exact in floats. Each face
    is drained at one corner, so that what flows out there is the face's share.
    """

    def __init__(self, equations: BasisEquations) -> None:
        self.equations, basis, matrix = equations, equations.basis, equations.matrix
        faces = (basis.on_face(face)[0] for face in equations.dynamics.faces)
        self._pinned = np.array([np.flatnonzero(own)[-1] for own in faces])
        drains = np.zeros(basis.size)
        exits = abs(matrix.diagonal()[self._pinned])
        drains[self._pinned] = self._drains = np.where(exits, exits, 1)
        near = matrix - sparse.diags_array(
            drains + _SHIFT * equations.dynamics.noise * ~basis.corners
        )
        factors = Factors(
            partial(negated_rows, near), first_columns(near, basis.size), equations.work
        )
        (coupling,) = equations.dynamics.generator
        parts = [
            (-c, basis.matrix([coupling._replace(terms={term: 1})]))
            for term, c in coupling.terms.items()
        ]
        parts.append((1, sparse.diags_array(drains, format="csr")))
        self._solver = PreciseSolver(parts, factors.solve, equations.work)
        found = [self._solver.solve(drains * (np.arange(basis.size) == i)) for i in self._pinned]
        self._equilibria = np.array([x / x[basis.corners].sum() for x in found])

    def limit(self, state: Floats) -> Floats:
        return np.asarray(self._drains * self._solver.solve(state)[self._pinned] @ self._equilibria)

    def lag(self, state: Floats) -> Floats:
        lag = self._solver.solve(state - self.limit(state))
        return lag - self.limit(lag)

    def roundings(self, state: Floats) -> Floats:
        size = self.equations.basis.size
        return np.random.default_rng(0).standard_normal((DRAWS, size)) * RESIDUAL * size
