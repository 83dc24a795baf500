"""The equations dm/dt = A m for the means of a basis, and the linear systems that solve them.

A corner's column of A is as small as the rate of mutation out of it, and elimination keeps each
column's own scale. So rounding does not build up while a population waits at a corner.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from symcum.algebra.array_types import Complexes, Flags, Floats
from symcum.errors import ConvergenceError
from symcum.models.systems.faces import Face, closed_faces
from symcum.numeric.accuracy import UNDERFLOW
from symcum.numeric.matrices.hessenberg import Factors, first_columns, negated_rows
from symcum.numeric.matrices.work import Work
from symcum.numeric.one_locus.diffusion import EPSILON
from symcum.numeric.systems.bases.rare_faces import RARE
from symcum.numeric.systems.bases.space import Basis, Space
from symcum.numeric.systems.diffusion import SystemDiffusion
from symcum.numeric.systems.second_start import probe_states

INSTANT = 1e-30  # over the fastest rate, a time that is too short to change a float
_FEEDS = 16  # about how many terms of like size a row of A has
_ENTRY = 150  # reads of memory that it takes to work out one entry of A
_STEPS, _SLIGHT = 12, 1e-10  # to see an error die away, unless it is slight even if it does not
DRAWS = 3  # of random roundings, of which the worst is taken
_SMOOTHED = 100  # stretching that is at most so much faster than the sampling leaves no thin layer
_SCALE = 100  # between two time scales. A blind degree is off by about the inverse of this
_ULPS = 4  # the rounding in an entry of A, and in eliminating it


class Dynamics:
    """What every degree needs to know of a diffusion."""

    def __init__(self, space: Space, diffusion: SystemDiffusion) -> None:
        rates = [abs(c) for f in diffusion.parts.values() for c in f.coeffs()]
        if not all(1 <= rate * 10**250 <= 10**350 for rate in rates):
            raise ConvergenceError("a rate is below 1e-250 or above 1e100; make it less extreme")
        self._space, self._diffusion, self.rising = space, diffusion, space.marginal(diffusion)
        self._fastest, self.noise = float(max(rates, default=1)), self.rising.noise
        self.instant = INSTANT / self._fastest
        self.generator = space.generator(diffusion)
        self._least_noise = min(map(self.rising.sampling, range(sum(space.pools))))

    @cached_property
    def faces(self) -> list[Face]:
        pools = self._space.problem.coordinates.pools
        return closed_faces(pools, self._space.drift_of_frequencies(self._diffusion))

    def unsmoothed_rates(self, duration: float) -> Iterator[float]:
        """Time scales on which the drift may part two states faster than sampling mixes them."""
        slowest = max(_SMOOTHED * self._least_noise, 10 / duration)
        rate = float(self._local_rates.real.max()) if self._fastest > slowest else 0
        while rate > slowest:
            yield rate
            rate /= _SCALE

    @property
    def turning(self) -> float:
        """The fastest that the drift turns the states about a point, in radians."""
        return float(self._local_rates.imag.max())

    @cached_property
    def _local_rates(self) -> Complexes:
        """The eigenvalues of the drift's Jacobian, at the probe's states."""
        drift = self.rising.drift
        slopes = [[a.derivative(j) for j in range(len(drift))] for a in drift]
        states = probe_states(self._space.pools)
        jacobians = [[[float(f(*x)) for f in row] for row in slopes] for x in states]
        return np.linalg.eigvals(jacobians).astype(complex)


class BasisEquations:
    """The matrix A on a basis, with the means of all higher polynomials taken as 0.

    Each row is multiplied by its weight before an elimination, which decides the pivots. The
    `lasting` means, which hardly change while a population waits at a corner, are eliminated last.
    """

    def __init__(self, basis: Basis, dynamics: Dynamics, work: Work) -> None:
        self.basis, self.dynamics, self.work = basis, dynamics, work
        self.matrix = basis.matrix(dynamics.generator)
        self.weights = np.ones(basis.size)
        slow = abs(self.matrix.diagonal()) < RARE * dynamics.noise
        self.lasting = basis.corners | (slow & (basis.degrees == 0))
        work.read(_ENTRY * self.matrix.nnz)

    def shifted(self, rate: float) -> "ShiftedEquations":
        return ShiftedEquations(self, rate, None)

    def balance(self) -> None:
        """Weigh the rows, so that no pivot carries the rounding of a large mean into a tiny one.

        With the root of each mean's order for its unit, the rates between two orders are small in
        both directions.
        """
        orders, reached = np.where(self.lasting, 1.0, 0), np.zeros_like(self.lasting)
        while (reached != (orders > 0)).any():
            reached = orders > 0
            orders = self.magnitudes(orders, self.dynamics.noise).clip(max=1)
        # A mean that nothing feeds must stay exactly 0, so its row comes before all others.
        self.weights = np.where(reached, orders, 1e-6 * orders[reached].min() + UNDERFLOW) ** -0.5

    def roundings(self, state: Floats) -> Floats:
        """Draw a few rows that rounding might add to A @ state. All degrees could share them."""
        signs = np.random.default_rng(self.basis.size).standard_normal((DRAWS, len(state)))
        return np.asarray(_ULPS * EPSILON * (self._sizes @ abs(state)) * signs)

    def magnitudes(self, sizes: Floats, rate: float) -> Floats:
        """Find how large each mean would be if nothing in it cancelled, from the means' sizes.

        That is the largest in its family, of the means and of what feeds them in a time 1/rate.
        """
        exits = rate + self._sizes.diagonal()
        fed = self._sizes @ sizes / np.where(exits, exits, np.inf) / _FEEDS
        return self.basis.largest_in_family(np.maximum(sizes, fed))

    def reached(self, state: Floats) -> Flags:
        """Mark the means that can ever be other than 0 after a state."""
        found, before = state != 0, -1
        while found.sum() > before:
            found, before = found | (self._sizes @ found > 0), found.sum()
        return np.asarray(found)

    @cached_property
    def _sizes(self) -> sparse.csr_array:
        matrix = self.matrix
        return sparse.csr_array((abs(matrix.data), matrix.indices, matrix.indptr), matrix.shape)


class ShiftedEquations:
    """Solves (rate - A) x = b. At a rate of 0, the total probability fixes x.

    The corners' equations sum to that for the total probability, which replaces the last of them.
    """

    def __init__(
        self, equations: BasisEquations, rate: float, face: tuple[Flags, sparse.csr_array] | None
    ) -> None:
        """With a `face`, as `Basis.on_face` gives it, these are the equations on that alone."""
        own = face[0] if face else slice(None)
        self._matrix = matrix = equations.matrix[own] @ face[1] if face else equations.matrix
        self._corners, self.rate, size = equations.basis.corners[own], rate, matrix.shape[0]
        self._order = order = equations.lasting[own].argsort(kind="stable")
        self._weights, corners = equations.weights[own][order], self._corners[order]
        if (order != np.arange(size)).any():
            matrix = matrix[order][:, order]
        exits = rate + abs(matrix.diagonal()[corners])
        self._scale = exits.min() or 1  # so that this row is not a pivot before its turn

        def rows(start: int, end: int) -> Floats:
            block = negated_rows(matrix, start, end)
            block[np.arange(end - start), np.arange(start, end)] += rate
            if start < end == size:
                block[-1] = self._scale * corners
            block *= self._weights[start:end, None]
            return block

        self._factors = Factors(rows, first_columns(matrix, int(corners.argmax())), equations.work)

    def solve(self, right: Floats, total: float) -> Floats:
        x, right = np.empty(len(right)), right[self._order]
        right[-1] = self._scale * total
        x[self._order] = self._factors.solve(self._weights * right)
        return x

    def residual(self, x: Floats, right: Floats) -> Floats:
        return np.asarray(right - self.rate * x + self._matrix @ x)

    def averaged(self, state: Floats) -> Floats:
        """The mean state after a time that is exponential with this rate."""
        return self.solve(self.rate * state, state[self._corners].sum())

    def refined(self, state: Floats) -> Floats:
        """Solve for `averaged`, less the rounding that pivots carry from large rows to small."""
        rough = self.averaged(state)
        return rough + self.solve(self.residual(rough, self.rate * state), 0)

    def gathered(self, source: Floats, time: float) -> Floats:
        """Find about what a steady source adds in a time. After a few steps, the last repeats."""
        total = term = self.solve(source, 0)
        left = max(self.rate * time - 1, 0)
        for _ in range(min(int(left), _STEPS)):
            if left * abs(term).max() < _SLIGHT:
                break
            term, left = self.averaged(term), left - 1
            total = total + term
        return total + left * term
