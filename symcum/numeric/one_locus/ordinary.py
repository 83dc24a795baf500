"""One locus through its epochs at one resolution, where genetic drift acts at every frequency."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from symcum.algebra.array_types import Floats
from symcum.errors import InputError
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.one_locus.chebyshev import basis, laplace
from symcum.numeric.one_locus.chebyshev.squaring import Squaring
from symcum.numeric.one_locus.chebyshev.stepping import BandedEquations, Stepping
from symcum.numeric.one_locus.diffusion import Diffusion, floats, zeros
from symcum.numeric.one_locus.end_state import end_state
from symcum.numeric.one_locus.measure import Measure

Distribution: TypeAlias = Measure | Floats  # weights on frequencies, or a state in the basis

ROUNDING = 1e-13  # of the methods that keep no tally of their own
_DENSE = 350  # the largest size at which squaring is quicker than stepping


class EpochValues(NamedTuple):
    """The expectations and their rounding errors at each time; and the same at the epoch's end."""

    values: Floats
    rounding: Floats
    end: Distribution
    end_rounding: float


class History:
    """A start, the epochs that follow it, and in `rows` the polynomials whose means are wanted."""

    def __init__(
        self, start: Measure | Diffusion, epochs: Sequence[ScheduledEpoch[Diffusion]], rows: Floats
    ) -> None:
        self.start, self.epochs, self.rows = start, epochs, rows

    def first_size(self) -> int:
        """A size that sees the thinnest layer in the problem. Two sizes blind to it would agree."""
        spans = [(epoch.diffusion, self._span(i)) for i, epoch in enumerate(self.epochs)]
        return size_for(spans, self.rows.shape[1])

    def expectations(self, size: int, resolution: int) -> tuple[Floats, Floats]:
        """The expectations, a row for each time, and the rounding error in each row."""
        now: Distribution
        if isinstance(self.start, Measure):
            now, carried = self.start, 0.0
        else:
            now, carried = self._equilibrium(self.start, size, resolution)
        values, errors = [], []
        for number in range(len(self.epochs)):
            found = self._follow(number, now, size, resolution)
            values.append(found.values)
            errors.append(carried + found.rounding)
            now, carried = found.end, carried + found.end_rounding
        return np.vstack(values), np.concatenate(errors)

    def _span(self, number: int) -> float:
        """How long polynomials follow an epoch. After the first, they also give t = inf."""
        return self.epochs[number].horizon if number else self.epochs[number].span

    def _equilibrium(
        self, diffusion: Diffusion, size: int, resolution: int
    ) -> tuple[Measure, float]:
        """The end state, which must be the same from p = 0 as from p = 1, and so from anywhere."""
        ends = [
            self._limit(diffusion, Measure.of([(p, 1)]), size, resolution, is_start=True)
            for p in (0, 1)
        ]
        lowest, highest = (np.array([end.p, end.q]) @ end.weights for end, _ in ends)
        if not np.allclose(lowest, highest, rtol=1e-12, atol=0):
            raise InputError(
                "initial: this model has no single equilibrium, since where it ends depends on "
                "where it starts, as it does without mutation; give a frequency, or a model with "
                "mutation"
            )
        return ends[0]

    def _follow(self, number: int, start: Distribution, size: int, resolution: int) -> EpochValues:
        """Follow one epoch. Its times of 0 and of inf need no steps."""
        epoch, rows, width = self.epochs[number], self.rows, self.rows.shape[1]
        values, rounding = np.empty((len(epoch.times), len(rows))), np.zeros(len(epoch.times))
        early, late = epoch.times == 0, epoch.times == math.inf
        if early.any():
            values[early] = rows @ _state(start, width)
        if late.any():
            measure = as_measure(start)
            limit, rounding[late] = self._limit(epoch.diffusion, measure, width, resolution)
            values[late] = rows @ basis.state_of(limit, width)
        between = ~(early | late)
        if not between.any() and not epoch.duration:
            return EpochValues(values, rounding, start, 0.0)
        inner = self._advance(number, epoch.times[between], start, size, resolution)
        values[between], rounding[between] = inner.values, inner.rounding
        return inner._replace(values=values, rounding=rounding)

    def _limit(
        self,
        diffusion: Diffusion,
        start: Measure,
        degree: int,
        resolution: int,
        is_start: bool = False,
    ) -> tuple[Measure, float]:
        """The state at t = inf, from which the first epoch may start; and its rounding error."""
        return end_state(diffusion, start, degree, resolution)

    def _advance(
        self, number: int, times: Floats, start: Distribution, size: int, resolution: int
    ) -> EpochValues:
        """Follow one epoch through some finite times, and on to its end."""
        epoch = self.epochs[number]._replace(times=times)
        return _by_polynomials(epoch, _state(start, size), self.rows, resolution)


def size_for(spans: Sequence[tuple[Diffusion, float]], width: int, least: float = 1) -> int:
    """The size that some diffusions need, if each is followed for a time, from rows of a width."""
    steepest, stretching, degree = 1.0, 0.0, 0
    for diffusion, span in spans:
        if not span:
            continue
        selection, noise = diffusion.profiles
        # A new allele escapes loss above a frequency of about noise / selection.
        steepest = max(steepest, abs(selection / noise).max())
        if diffusion.noise.degree() and not diffusion.drift.is_zero():
            # Where the noise all but vanishes, fates divide sharply at a zero of the drift.
            slope = diffusion.selection.derivative()
            for frequency, _ in zeros(diffusion.drift):
                (steepness,) = floats([slope(frequency) / diffusion.noise(frequency)])
                steepest = max(steepest, steepness / 8)
        stretching += span * diffusion.strength
        degree = max(degree, sum(map(len, diffusion.float_harmonics)))
    needed = min(7 * math.sqrt(steepest), 4 * width * math.exp(min(stretching, 50)))
    return int(math.hypot(max(needed, least), width)) + degree + 10


def as_measure(distribution: Distribution) -> Measure:
    return distribution if isinstance(distribution, Measure) else basis.measure_of(distribution)


def _state(distribution: Distribution, size: int) -> Floats:
    if isinstance(distribution, Measure):
        return basis.state_of(distribution, size)
    return distribution[:size]


def _by_polynomials(
    epoch: ScheduledEpoch[Diffusion], state: Floats, rows: Floats, resolution: int
) -> EpochValues:
    """Use floats for as long as they can be trusted, and the Laplace transform after that."""
    size = len(state)
    if epoch.diffusion.gain > epoch.diffusion.loss:
        # Rounding at p = 1 goes with both mutation rates, so the lower one belongs at p = 0.
        flip, width = basis.mirror(size), rows.shape[1]
        mirrored = epoch._replace(diffusion=epoch.diffusion.mirrored())
        found = _by_polynomials(mirrored, flip @ state, rows @ flip[:width, :width], resolution)
        return found._replace(end=flip @ found.end)
    equations = basis.ChebyshevEquations(epoch.diffusion)
    method: Squaring | Stepping
    if size <= _DENSE:
        method = Squaring(equations, state, epoch.span)
        exposure = method.exposure
    else:
        banded = BandedEquations(equations, state)
        method, exposure = Stepping(banded, state, resolution), banded.exposure

    def observe(rows: basis.Observables, times: Floats) -> tuple[Floats, Floats]:
        early = method.observe(rows, times)
        late = laplace.observe(equations, state, rows, times[len(early) :], resolution)
        errors = [exposure.error(times[: len(early)]), np.full(len(late), ROUNDING)]
        return np.vstack([early, late]), np.concatenate(errors)

    values, rounding = observe(rows, epoch.times)
    if not epoch.duration:
        return EpochValues(values, rounding, state, 0.0)
    (end,), (end_rounding,) = observe(sparse.eye_array(size), np.array([epoch.duration]))
    return EpochValues(values, rounding, end, end_rounding)
