"""`solve` for the cumulants of one locus, and the probabilities of its samples."""

from functools import partial
from typing import TypeAlias, cast

import numpy as np

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.models import arguments
from symcum.models.arguments import Epochs, Mixture
from symcum.models.model import Model
from symcum.numeric.accuracy import ONE_LOCUS, by_first_method
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.one_locus.chebyshev.basis import cumulant_rows, sample_rows
from symcum.numeric.one_locus.diffusion import Diffusion
from symcum.numeric.one_locus.expectations import converged_expectations
from symcum.numeric.one_locus.measure import Measure
from symcum.numeric.one_locus.truncated.solution import truncated_solution
from symcum.numeric.parameter_grid import ParameterValues
from symcum.numeric.parametrised import diffusion_at
from symcum.numeric.solver.request import Request
from symcum.numeric.solver.solution import Solution

_Posed: TypeAlias = tuple[Mixture | Diffusion, list[ScheduledEpoch[Diffusion]]]


def solve_for_cumulants(
    request: Request,
    count: int,
    sample_size: int | None,
    truncation: int | None,
    basis: str,
    tolerance: float | None,
) -> Solution:
    count = limits.whole("cumulants", count, 1, limits.SOLVED_CUMULANTS)
    truncation = arguments.truncation(truncation, basis, count)
    if sample_size is not None:
        sample_size = limits.whole("sample_size", sample_size, 1, limits.SAMPLE_SIZE)
        arguments.truncation(truncation, basis, sample_size, "genomes in a sample")
    start = cast(Model | Mixture, request.start)

    def pose(point: ParameterValues) -> _Posed:
        at = {model: diffusion_at(cast(Model, model), point) for model in request.models}
        epochs = request.by_epoch.epochs([at[model] for model in request.history])
        return at[start] if isinstance(start, Model) else start, epochs

    def solve(posed: _Posed) -> tuple[Floats, Floats]:
        method = partial(_converged, *posed, count, sample_size, tolerance or ONE_LOCUS)
        found, error = by_first_method([method], tolerance or ONE_LOCUS)
        if not truncation:
            return found, error
        paper = truncated_solution(*posed, truncation, basis, count, sample_size)
        return paper, abs(paper - found)

    values, errors = request.answers(count + (sample_size + 1 if sample_size else 0), pose, solve)
    return Solution(
        model=cast(Model | Epochs, request.model),
        times=request.times,
        initial=start,
        sample_size=sample_size,
        truncation=truncation,
        basis=basis,
        parameters=request.grid,
        cumulants=values[..., :count].copy(),
        error=errors[..., :count].copy(),
        sample_probabilities=values[..., count:].copy() if sample_size else None,
        tolerance=tolerance,
    )


def _converged(
    start: Mixture | Diffusion,
    epochs: list[ScheduledEpoch[Diffusion]],
    count: int,
    sample_size: int | None,
    tolerance: float,
) -> tuple[Floats, Floats]:
    """Find the cumulants and then any sample probabilities, a row for each time, with errors."""
    # k2 is followed even if it is not wanted: k1 alone can agree at sizes that are too small.
    rows, scales = cumulant_rows(max(count, 2))
    if sample_size:
        parts = rows, sample_rows(sample_size)
        width = max(part.shape[1] for part in parts)
        rows = np.vstack([np.pad(part, ((0, 0), (0, width - part.shape[1]))) for part in parts])
    first = Measure.of(start) if isinstance(start, tuple) else start
    found, error = converged_expectations(first, epochs, rows, tolerance)

    # Rounding may have taken a value a little out of its range.
    found[:, :2] = found[:, :2].clip(0, [1, 0.25])
    probabilities = found[:, len(scales) :].clip(0, 1)
    probabilities /= probabilities.sum(axis=1, keepdims=True)
    sizes = np.r_[scales[:count], np.ones(probabilities.shape[1])]
    return np.hstack([found[:, :count] * scales[:count], probabilities]), np.outer(error, sizes)
