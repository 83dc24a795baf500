"""Where the terms of an asymptotic series have begun to grow, or are not yet small."""

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Flags, Floats
from symcum.evaluation.divergence import in_blocks
from symcum.evaluation.values import Mesh
from symcum.exact.series.strong_selection import StrongSelectionSeries
from symcum.kernels.kernel import Kernel

# A term that is larger than the one before, and yet this far below the one before that, only
# follows a coefficient that happens to be near 0.
_DIP = 1 / 4
_ROUGH = 1 / 3  # of the sum: an error beyond which it is not even an approximation


def asymptotic_terms(series: StrongSelectionSeries) -> list[sp.Expr]:
    """Those that are not 0, or else one 0."""
    terms = (c * series.parameter ** (1 - j) for j, c in enumerate(series.coefficients))
    return [term for term in terms if term != 0] or [sp.S.Zero]


def growing(series: StrongSelectionSeries, grid: Mesh) -> Flags:
    """Where either of the last two terms is larger than the one before it."""
    last = [sp.S.Zero] * 4 + asymptotic_terms(series)
    kernel = Kernel(last[-4:], arguments=[*grid])

    def judge(block: Mesh) -> Floats:
        sizes = np.moveaxis(np.abs(kernel(*block.values())), -1, 0)
        earlier, before, term = sizes[:-2], sizes[1:-1], sizes[2:]
        grown = (term > before) & (term > _DIP * earlier) & (earlier + before > 0)
        return grown.astype(float)

    return np.asarray(in_blocks(judge, grid, 4).any(axis=0))


def unsettled(series: StrongSelectionSeries, longer: StrongSelectionSeries, grid: Mesh) -> Flags:
    """Where the sum is negative, or small beside its last correction or what `longer` adds."""
    last = [sp.S.Zero, *asymptotic_terms(longer)[1:]][-1]
    kernel = Kernel([series.expr, last, longer.expr - series.expr], arguments=[*grid])
    numbers = kernel(*grid.values())
    return np.asarray(np.abs(numbers[..., 1:]).max(axis=-1) > _ROUGH * numbers[..., 0])
