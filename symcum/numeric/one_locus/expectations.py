"""The expectations of polynomials in one frequency, by the solver that suits the variances."""

from collections.abc import Sequence

from symcum.algebra.array_types import Floats
from symcum.errors import ConvergenceError
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.one_locus.convergence import converged
from symcum.numeric.one_locus.degenerate.history import DegenerateHistory
from symcum.numeric.one_locus.diffusion import Diffusion
from symcum.numeric.one_locus.measure import Measure
from symcum.numeric.one_locus.ordinary import History


def converged_expectations(
    start: Measure | Diffusion,
    epochs: Sequence[ScheduledEpoch[Diffusion]],
    rows: Floats,
    tolerance: float,
) -> tuple[Floats, Floats]:
    """Find the expectations of polynomials of size about 1, a row for each time, and their errors.

    A diffusion as the start stands for its equilibrium.
    """
    diffusions = [x for x in (start, *(e.diffusion for e in epochs)) if isinstance(x, Diffusion)]
    for diffusion in diffusions:
        _check_range(diffusion)
    if all(diffusion.regular for diffusion in diffusions):
        return converged(History(start, epochs, rows), tolerance)
    history = DegenerateHistory(start, epochs, rows)
    values, errors = converged(history, tolerance)
    return values[history.wanted], errors[history.wanted]


def _check_range(diffusion: Diffusion) -> None:
    """Refuse a model of which floats would lose a part."""
    parts = (diffusion.drift, diffusion.variance)
    small = [x for x in (diffusion.gain, diffusion.loss) if 0 < x * 10**305 < 1]
    if small or any(0 < max(map(abs, f.coeffs()), default=0) * 10**305 < 1 for f in parts):
        raise ConvergenceError("the model has a rate below 1e-305; make it 0, or rescale time")
