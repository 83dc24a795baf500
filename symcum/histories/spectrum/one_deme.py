"""The moments of one deme by itself, through one stage.

Their equations are banded, and so are those of a whole step of Radau's method. So a step is solved
directly at little cost, and no selection is too stiff for it. The moments of 1 and x count lost and
fixed sites, which no sample shows, so they are left at 0.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from symcum.algebra.array_types import Floats
from symcum.histories.spectrum import basis
from symcum.histories.spectrum.radau import POINTS, SLOPES, TIMES
from symcum.histories.spectrum.resolution import Resolution, rounding_of
from symcum.histories.spectrum.stages import Stage
from symcum.numeric.matrices.work import Work

_SLOWNESS = 60  # LAPACK's narrow bands are so much slower than BLAS, for each multiplication


def equilibrium(stage: Stage, degree: int, resolution: Resolution) -> tuple[Floats, float]:
    """The moments of a root, and their relative error from rounding."""
    if degree < 2:
        return np.zeros(degree + 1), 0
    selection, drift = _generator(stage, degree, resolution)
    drift /= stage.sizes_at(np.zeros(()))
    solve = _solver(_by_columns(selection + drift))
    moments = solve(-np.ones(degree - 1))
    return np.append([0, 0], moments), rounding_of(moments, drift[len(drift) // 2], solve)


def evolved(stage: Stage, moments: Floats, resolution: Resolution, work: Work) -> Floats:
    """The moments at the end of a stage."""
    if (degree := len(moments) - 1) < 2:
        return np.zeros(degree + 1)
    selection, drift = _generator(stage, degree, resolution)
    mesh = stage.mesh(resolution.steps)
    return np.append([0, 0], _stepped(stage, selection, drift, moments[2:], mesh, work))


def _generator(stage: Stage, degree: int, resolution: Resolution) -> list[basis.Bands]:
    """Selection, and genetic drift at the relative size 1, with the same bands, from b_2 on."""
    (diffusion,) = stage.diffusions.values()
    selection = basis.selection(diffusion.selection, degree)
    drift = basis.genetic_drift(diffusion.noise, degree) * resolution.jitter(degree + 1)
    width = max(len(drift), len(selection)) // 2
    return [basis.widened(each, width)[:, 2:] for each in (selection, drift)]


def _stepped(
    stage: Stage, selection: Floats, drift: Floats, moments: Floats, mesh: Floats, work: Work
) -> Floats:
    """The unknowns of a step are the moments at its points, with those of one moment together."""
    count, width = len(moments), POINTS * (len(drift) // 2)
    steps = -np.diff(mesh)
    sizes = stage.sizes_at(mesh[1:] + np.outer(1 - TIMES, steps))[..., 0]
    slopes = np.zeros((2 * width + 1, count, POINTS))
    rows, columns = np.indices(SLOPES.shape)
    slopes[width + rows - columns, :, columns] = SLOPES[..., None]
    selection, drift = (_by_columns(each)[..., None] for each in (selection, drift))
    start, solve = SLOPES.sum(axis=1), None
    for step, size in zip(steps, sizes, strict=True):
        work.multiply(_SLOWNESS * count * POINTS * width**2)
        if solve is None or not stage.is_constant:  # at a constant size all steps are alike
            matrix = slopes.copy()
            matrix[::POINTS] -= step * selection + drift * (step / size)
            solve = _solver(matrix.reshape(len(matrix), -1))
        moments = solve((moments[:, None] * start + step).ravel())[POINTS - 1 :: POINTS]
    return moments


def _by_columns(bands: basis.Bands) -> Floats:
    """LAPACK's layout, in which entry [width + i - j, j] is that of row i and column j."""
    width, count = len(bands) // 2, bands.shape[1]
    padded = np.zeros((len(bands), count + 2 * width))
    for d, band in enumerate(bands):
        padded[-1 - d, d : d + count] = band
    return padded[:, width : width + count]


def _solver(bands: Floats) -> Callable[..., Floats]:
    """The inverse of a matrix in LAPACK's layout. A singular one gives inf or nan."""
    width = len(bands) // 2
    room = np.empty((3 * width + 1, bands.shape[1]), order="F")
    room[width:] = bands
    factors, pivots, _ = lapack.dgbtrf(room, width, width, overwrite_ab=True)

    def solve(known: Floats, transposed: bool = False) -> Floats:
        return np.asarray(lapack.dgbtrs(factors, width, width, known, pivots, transposed)[0])

    return solve
