"""Differences of order 12 on a graded grid, for a variance that polynomials cannot cope with.

The grid is uniform in an angle x, where w goes as -cos(x). Every function is then even about both
ends, and no boundary condition is needed. A state is a weight on each point of the grid.
"""

import math

import numpy as np
from scipy import sparse

from symcum import limits
from symcum.algebra.array_types import Complexes, Counts, Floats
from symcum.errors import ConvergenceError
from symcum.numeric.one_locus.chebyshev import basis
from symcum.numeric.one_locus.chebyshev.stepping import StepFactor, banded_solver
from symcum.numeric.one_locus.degenerate.stretched_variable import StretchedVariable
from symcum.numeric.one_locus.measure import Measure

_REACH = 6
_OFFSETS = np.arange(-_REACH, _REACH + 1)
# The central differences, without their middle weights: the 12th, the first and the second
_DAMPING = np.array([(-1.0) ** (k + 1) * math.comb(2 * _REACH, _REACH + k) for k in _OFFSETS])
_DAMPING = _DAMPING / math.comb(2 * _REACH, _REACH) * (_OFFSETS != 0)
_FIRST = _DAMPING / np.where(_OFFSETS, _OFFSETS, 1)
_SECOND = 2 * _FIRST / np.where(_OFFSETS, _OFFSETS, 1)


class FiniteDifferences:
    """The forward equation as flows between neighbours, so that rounding loses no weight."""

    def __init__(self, variable: StretchedVariable, resolution: int) -> None:
        self._variable = variable
        low, high = variable.at(Measure.of([(0, 0.5), (1, 0.5)]))
        self._low, self._radius = low, (high - low) / 2
        points = np.pi * self._radius * 1.4**resolution / 0.3
        if not points <= limits.BASIS // 2:
            raise ConvergenceError(
                f"the accuracy is out of reach with a grid of {limits.BASIS // 2:,} points; "
                "earlier times or t = inf would help"
            )
        self._last = math.ceil(points)
        x, step = np.linspace(0, np.pi, self._last + 1, retstep=True)
        w = low + 2 * self._radius * np.sin(x / 2) ** 2
        self.points, (drift, variance) = variable.coefficients(w)

        slope = self._radius * np.sin(x)
        slope[[0, -1]] = np.inf
        spread = variance / slope**2 / 2
        speed = (drift - spread * self._radius * np.cos(x)) / slope
        spread[[0, -1]] = abs(drift[[0, -1]]) / self._radius  # the limit of speed d/dx there
        rates = np.outer(spread / step**2, _SECOND) + np.outer(speed / step, _FIRST)
        rates += np.outer(abs(speed) / step, _DAMPING / _REACH)  # leans upwind, for stability
        self._flows = self._net_flows(rates)
        size = self._last + 1
        self._gathering = sparse.diags_array(
            [-1.0, 1.0], offsets=[0, -1], shape=(size, size - 1), format="csr"
        )
        # The generator on partial sums of the weights, which leaves out their total
        self.matrix = matrix = (self._flows @ self._gathering).todia()
        self._band = np.zeros((len(_OFFSETS), self._last))
        self._band[_REACH - matrix.offsets, : matrix.data.shape[1]] = matrix.data
        self.first_step = 0.3 / variable.diffusion.strength

    def _mirrored(self, index: Counts) -> Counts:
        return np.asarray(self._last - abs(self._last - abs(index)))

    def _net_flows(self, rates: Floats) -> sparse.csr_array:
        """The matrix from the weights to the net flow from each point to the next."""
        points = np.arange(self._last + 1)
        jumps = self._mirrored(points[:, None] + _OFFSETS) - points[:, None]
        diagonals = [  # across the gap k steps on from each point
            (rates * (jumps > k)).sum(axis=1) if k >= 0 else -(rates * (jumps <= k)).sum(axis=1)
            for k in _OFFSETS[:-1]
        ]
        return sparse.dia_array(
            (diagonals, -_OFFSETS[:-1]), shape=(self._last, len(points))
        ).tocsr()

    def state_of(self, measure: Measure) -> Floats:
        """Weights on the grid that give the same expectations, by Lagrange's interpolation."""
        share = (self._variable.at(measure) - self._low) / (2 * self._radius)
        position = 2 / np.pi * np.arcsin(np.sqrt(share.clip(0, 1))) * self._last
        nearest = position.round().astype(int)
        state = np.zeros(self._last + 1)
        for k in _OFFSETS:
            others = _OFFSETS[k != _OFFSETS]
            weights = (((position - nearest)[:, None] - others) / (k - others)).prod(axis=1)
            np.add.at(state, self._mirrored(nearest + k), weights * measure.weights)
        return state

    def rows(self, rows: Floats) -> Floats:
        """Polynomials, given in the solver's basis, at each point of the grid."""
        return rows @ basis.values_at(self.points.p, self.points.q, rows.shape[1])

    def factor(self, pole: complex, step: float) -> StepFactor:
        band = -step * self._band.astype(complex)
        band[_REACH] += pole
        solve = banded_solver(band)

        def change(state: Floats, step: float) -> Complexes:
            moved = solve(step * (self._flows @ state))
            # Solved again for what is left, as slow modes make the matrix ill-conditioned.
            moved += solve(step * (self._flows @ (state + self._gathering @ moved)) - pole * moved)
            return np.asarray(self._gathering @ moved)

        return change

    def allows(self, time: float, state: Floats) -> bool:
        return True
