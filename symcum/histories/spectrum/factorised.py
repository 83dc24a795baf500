"""The moments of several demes by sparse factorisation, which no stiffness slows.

Migration's matrix is dense in each deme's degree. It becomes banded when the equations are replaced
by their `differences` in every deme.
"""

import math
from collections.abc import Callable
from functools import lru_cache, reduce
from itertools import pairwise
from operator import matmul
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from symcum.algebra.array_types import Floats
from symcum.histories.spectrum import basis
from symcum.histories.spectrum.equations import StageEquations
from symcum.histories.spectrum.radau import POINTS, SLOPES, TIMES
from symcum.histories.spectrum.resolution import rounding_of
from symcum.histories.spectrum.spaces import ProductSpace
from symcum.histories.spectrum.stages import Stage

_Solver: TypeAlias = Callable[..., NDArray[Any]]

_ITERATIONS = 40  # each gains about a digit, so a step that needs more does not converge
_NOISE = 1e-10  # smaller corrections that have ceased to shrink are rounding
_PARTS = 2  # of each step of the mesh where sizes change, so that they are near their mean

# The equations of a step fall apart on the eigenvectors of SLOPES, which come in conjugate pairs.
_values, _vectors = np.linalg.eig(SLOPES)
_upper = _values.imag > 0
_SHIFTS, _SPLIT, _JOIN = _values[_upper], np.linalg.inv(_vectors)[_upper], 2 * _vectors[:, _upper]


def factorisation_cost(space: ProductSpace) -> float:
    """About how many multiplications in BLAS take as long as a factorisation, as measured."""
    section = space.size / (max(space.degrees.values()) + 1)
    return 1e7 + 1.5e5 * space.size + 1000 * section**3


def stepping_cost(stage: Stage, space: ProductSpace, steps: float) -> float:
    count = 1 if stage.is_constant else _PARTS * (len(stage.mesh(steps)) - 1)
    return (count + 1) * len(_SHIFTS) * factorisation_cost(space)


class Factorised:
    """The equations of a stage as sparse matrices."""

    def __init__(self, equations: StageEquations) -> None:
        self._equations, space, stage = equations, equations.space, equations.stage
        equations.work.multiply(factorisation_cost(space))
        along, degrees = space.sparse_along, space.degrees
        moved = [x for x, row in zip(stage.epochs, stage.migration, strict=True) if row.any()]
        differences = {x: along(x, basis.differences(degrees[x])) for x in moved}
        unit = sparse.eye_array(space.size, format="csr")
        self._mass = reduce(matmul, differences.values(), unit)
        self._drift = [self._mass @ sparse.diags_array(-row) for row in equations.decay]
        for deme, matrix in equations.uneven.items():
            self._drift[space.demes.index(deme)] += self._mass @ along(deme, matrix)
        self._steady = self._mass @ sum((along(*x) for x in equations.selection.items()), 0 * unit)
        frequencies = [along(x, basis.dense(basis.recurrence(degrees[x]))) for x in stage.epochs]
        for deme in moved:
            slope = basis.differences(degrees[deme]) @ basis.derivative(degrees[deme])
            others = reduce(matmul, (each for x, each in differences.items() if x != deme), unit)
            rates = zip(stage.migration[space.demes.index(deme)], frequencies, strict=True)
            self._steady += others @ along(deme, slope) @ sum(m * x for m, x in rates if m)

    def _solver(self, shift: sparse.csr_array, sizes: Floats) -> _Solver:
        """The inverse of a matrix less the generator. A singular one gives nan."""
        self._equations.work.multiply(factorisation_cost(self._equations.space))
        generator = sum((x / n for x, n in zip(self._drift, sizes, strict=True)), self._steady)
        try:
            factors = splu((self._mass @ shift - generator).tocsc(), "MMD_AT_PLUS_A", 0.01)
        except RuntimeError:
            return lambda known, transposed=False: known * math.nan

        def solve(known: NDArray[Any], transposed: bool = False) -> NDArray[Any]:
            self._equations.work.read(2 * factors.nnz)
            if transposed:
                return np.asarray(self._mass.T @ factors.solve(known, "T"))
            return np.asarray(factors.solve(self._mass @ known))

        return solve

    def equilibrium(self) -> tuple[Floats, float]:
        """The moments at which nothing changes but the fixed sites, and their relative rounding."""
        equations, size = self._equations, self._equations.space.size
        sizes, (fixed,) = equations.stage.sizes_at(np.zeros(())), np.nonzero(equations.fixed)
        # The moment of the first frequency stands for the rate of fixation, and that of 1 stays 0.
        places = [0, *fixed], [0] + [fixed[0]] * len(fixed)
        solve = self._solver(
            sparse.csr_array((np.ones(len(fixed) + 1), places), (size,) * 2), sizes
        )
        moments = np.zeros(size)
        for _ in range(2):  # the second time mends what the differences lost in rounding
            moments += solve(equations.rates(sizes, moments) - equations.fixed * moments[fixed[0]])
        return moments, rounding_of(moments, equations.decay_at(sizes), solve)

    def stepped(self, moments: Floats, steps: float, tolerance: float) -> Floats:
        """Take Radau's steps, each by iterating with the matrix of its mean sizes."""
        stage, unit = self._equations.stage, sparse.eye_array(len(moments), format="csr")

        @lru_cache(1)
        def solvers(step: float, *sizes: float) -> list[_Solver]:
            return [self._solver(unit * (shift / step), np.array(sizes)) for shift in _SHIFTS]

        mesh, parts = stage.mesh(steps), 1 if stage.is_constant else _PARTS
        mesh = np.interp(np.arange(parts * (len(mesh) - 1) + 1) / parts, range(len(mesh)), mesh)
        for start, end in pairwise(mesh):
            step = stage.duration / (len(mesh) - 1) if stage.is_constant else start - end
            sizes = stage.sizes_at(end + step * (1 - TIMES))
            mean = 2 / (1 / sizes[0] + 1 / sizes[-1])
            moments = self._step(moments, step, sizes, solvers(step, *mean), tolerance)
        return moments

    def _step(
        self, moments: Floats, step: float, sizes: Floats, solvers: list[_Solver], tolerance: float
    ) -> Floats:
        changes, previous = np.zeros((POINTS, len(moments))), math.inf
        for _ in range(_ITERATIONS):
            rates = [*map(self._equations.rates, sizes, moments + changes)]
            residuals = _SPLIT @ (rates - SLOPES @ changes / step)
            corrections = (_JOIN @ [f(x) for f, x in zip(solvers, residuals, strict=True)]).real
            changes += corrections
            size = abs(corrections).max() / abs(moments + changes).max()
            if not size > tolerance or previous <= size < _NOISE:
                return self._equations.without_fixed(moments + changes[-1])
            previous = size
        return moments * math.nan
