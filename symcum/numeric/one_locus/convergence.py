"""The converged trajectory of a population through its epochs: resolutions rise until two agree."""

import math
from collections.abc import Sequence

import numpy as np

from symcum import limits, progress
from symcum.algebra.array_types import Floats
from symcum.errors import ConvergenceError, InputError
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.one_locus.degenerate.later_epochs import ENDS, LaterEpochs, recall, watersheds
from symcum.numeric.one_locus.degenerate.no_variance import DeterministicLoci
from symcum.numeric.one_locus.diffusion import EPSILON, Diffusion, floats, zeros
from symcum.numeric.one_locus.end_state import end_state
from symcum.numeric.one_locus.measure import Measure
from symcum.numeric.one_locus.one_epoch import Population, follow

TOLERANCE = 1e-10
_AGREEMENT = 1e-11  # between two resolutions, of which the better is returned
_RESOLUTIONS = 13


def converged_expectations(
    start: Measure | Diffusion, epochs: Sequence[ScheduledEpoch[Diffusion]], rows: Floats
) -> tuple[Floats, Floats]:
    """The expectations of polynomials of size about 1, a row for each time; and each row's error.

    Each resolution has more polynomials, shorter steps, more nodes and more bits than the last.
    """
    for each in (start, *(epoch.diffusion for epoch in epochs)):
        if isinstance(each, Diffusion):
            _check_range(each)
    watched = [
        epoch._replace(
            times=np.union1d(epoch.times, _checkpoints(epoch)), later=_later_epochs(epochs[i + 1 :])
        )
        for i, epoch in enumerate(epochs)
    ]
    firsts = np.cumsum([0, *(len(epoch.times) for epoch in watched)])
    wanted = np.concatenate(
        [firsts[i] + watched[i].times.searchsorted(epoch.times) for i, epoch in enumerate(epochs)]
    )
    previous, error, worst = None, np.array([np.inf]), []
    # A size that is too small may be unstable; it then fails to agree with the next.
    with np.errstate(all="ignore"), progress.bar("Solving", None) as advance:
        size = _first_size(watched, rows.shape[1])
        for resolution in range(_RESOLUTIONS):
            if size > limits.BASIS:
                break
            values, rounding = _attempt(start, watched, rows, size, resolution)
            if previous is not None:
                difference = abs(values - previous).max(axis=1)
                error = difference + rounding + EPSILON * (8 + rows.shape[1])
                if (difference <= _AGREEMENT + 4 * rounding).all():
                    if error.max() <= TOLERANCE:
                        return values[wanted], error[wanted]
                    break
                worst.append(error.max())
                if len(worst) > 3 and worst[-4] < 1e-7 and min(worst[-3:]) > worst[-4] / 2:
                    break  # what is left is rounding
            previous, size = values, size + size // (4 if resolution < 2 else 2) + 3
            advance(1)
    reached = f" (the error is still {error.max():.1g})" if error.max() < 1 else ""
    raise ConvergenceError(
        f"an accuracy of {TOLERANCE:g} is out of reach{reached}; "
        "weaker selection, more variance, earlier times or t = inf would help"
    )


def _later_epochs(epochs: Sequence[ScheduledEpoch[Diffusion]]) -> LaterEpochs:
    """A last epoch with both finite times and t = inf is followed to the one, then to the other."""
    spans = [
        (epoch.diffusion, span) for epoch in epochs for span in sorted({epoch.span, epoch.horizon})
    ]
    return [(diffusion, span) for diffusion, span in spans if span]


def _check_range(diffusion: Diffusion) -> None:
    """Refuse a model of which floats would lose a part."""
    parts = (diffusion.drift, diffusion.variance)
    small = [x for x in (diffusion.gain, diffusion.loss) if 0 < x * 10**305 < 1]
    if small or any(0 < max(map(abs, f.coeffs()), default=0) * 10**305 < 1 for f in parts):
        raise ConvergenceError("the model has a rate below 1e-305; make it 0, or rescale time")


def _checkpoints(epoch: ScheduledEpoch[Diffusion]) -> Floats:
    """More times at which resolutions must agree: two grids that leak end alike, but not at once."""
    if epoch.diffusion.regular or epoch.diffusion.variance.is_zero() or not epoch.span:
        return np.empty(0)
    octaves = math.log2(epoch.span) + math.log2(epoch.diffusion.strength / 100)
    return np.asarray(epoch.span * 0.5 ** np.arange(2, octaves, 2))


def _first_size(epochs: Sequence[ScheduledEpoch[Diffusion]], least: int) -> int:
    """A size that sees the thinnest layer in the problem. Two sizes blind to it would agree."""
    theta = np.linspace(0, np.pi, 65)
    steepest, stretching, degree, thinnest = 1.0, 0.0, 0, 0.0
    for epoch in epochs:
        diffusion = epoch.diffusion
        # After another epoch, the probability of fixation too is met by way of the polynomials.
        span = epoch.span if epoch is epochs[0] else epoch.horizon
        if not span or not diffusion.regular:
            continue
        series = diffusion.float_harmonics
        selection, noise = (
            np.cos(np.outer(theta, np.arange(len(c)) - len(c) // 2)) @ c for c in series
        )
        # A new allele escapes loss above a frequency of about noise / selection.
        steepest = max(steepest, abs(selection / noise).max())
        if diffusion.noise.degree() and not diffusion.drift.is_zero():
            # Where the noise all but vanishes, fates divide sharply at a zero of the drift.
            slope = diffusion.selection.derivative()
            for frequency, _ in zeros(diffusion.drift):
                steepest = max(
                    steepest, floats([slope(frequency) / diffusion.noise(frequency)])[0] / 8
                )
        if epoch.later and not epoch.later[0][0].regular:
            # A short epoch leaves thin layers, which the next may draw out.
            depths = [recall(epoch.later, end, losing=not diffusion.drift(end[0])) for end in ENDS]
            depths += [2 * recall(epoch.later, zero) for zero in watersheds(epoch.later)]
            thinnest = max(thinnest, min(max(depths), -np.log(span * noise.min()), 50))
        stretching += span * diffusion.strength
        degree = max(degree, sum(map(len, series)))
    needed = min(7 * math.sqrt(steepest), 4 * least * math.exp(min(stretching, 50)))
    return int(math.hypot(max(needed, math.exp(thinnest / 2)), least)) + degree + 10


def _attempt(
    start: Measure | Diffusion,
    epochs: Sequence[ScheduledEpoch[Diffusion]],
    rows: Floats,
    size: int,
    resolution: int,
) -> tuple[Floats, Floats]:
    """The expectations at one resolution, and the rounding error in each row of them."""
    now: Population
    if isinstance(start, Measure):
        now, carried = start, 0.0
    else:
        now, carried = _equilibrium(start, _later_epochs(epochs), size, resolution)
    values, errors = [], []
    for epoch in epochs:
        passage = follow(epoch, now, rows, size, resolution)
        values.append(passage.values)
        errors.append(carried + passage.rounding)
        now, carried = passage.end, carried + passage.end_rounding
    return np.vstack(values), np.concatenate(errors)


def _equilibrium(
    diffusion: Diffusion, later: LaterEpochs, size: int, resolution: int
) -> tuple[Measure, float]:
    """The end state, which must be the same from p = 0 as from p = 1, and so from anywhere."""
    ends = []
    for p in (0, 1):
        start = Measure.of([(p, 1)])
        if diffusion.variance.is_zero():
            ends.append((DeterministicLoci(diffusion, start, resolution).after(math.inf), 0.0))
        else:
            ends.append(end_state(diffusion, start, size, resolution, later))
    lowest, highest = (np.array([end.p, end.q]) @ end.weights for end, _ in ends)
    if not np.allclose(lowest, highest, rtol=1e-12, atol=0):
        raise InputError(
            "initial: this model has no single equilibrium, since where it ends depends on where "
            "it starts, as it does without mutation; give a frequency, or a model with mutation"
        )
    return ends[0]
