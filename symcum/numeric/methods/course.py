"""The converged course of a population through its epochs: which method, and at what size."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from symcum import limits
from symcum.errors import ConvergenceError, InputError
from symcum.numeric.methods import basis, laplace
from symcum.numeric.methods.diffusion import EPSILON, Diffusion, Floats, Measure
from symcum.numeric.methods.ending import end_state
from symcum.numeric.methods.flow import Flow
from symcum.numeric.methods.squaring import Squaring
from symcum.numeric.methods.stepping import Stepping

TOLERANCE = 1e-10
_AGREEMENT = 1e-11  # between two levels, of which the better is returned
_DENSE = 350  # the largest size at which squaring is quicker than stepping


class Leg(NamedTuple):
    """An epoch, and the distinct, rising times that are wanted in it, counted from its start."""

    diffusion: Diffusion
    duration: float
    times: Floats


def converged(
    start: Measure | Diffusion, legs: Sequence[Leg], rows: Floats
) -> tuple[Floats, Floats]:
    """The expectations of polynomials of size about 1, a row for each time; and each row's error.

    Each level has more polynomials, shorter steps, more nodes and more bits than the last.
    """
    generators = [basis.Generator(leg.diffusion) for leg in legs]
    previous, error = None, np.array([np.inf])
    # A size that is too small may be unstable; it then fails to agree with the next.
    with np.errstate(all="ignore"):
        size = _first_size(start, legs, generators, rows.shape[1])
        for level in range(24):
            if size > limits.BASIS:
                break
            values, rounding = _attempt(start, legs, generators, rows, size, level)
            if previous is not None:
                difference = abs(values - previous).max(axis=1)
                error = difference + rounding + EPSILON * (8 + rows.shape[1])
                if (difference <= _AGREEMENT + 4 * rounding).all():
                    if error.max() <= TOLERANCE:
                        return values, error
                    break
            previous, size = values, size + size // (4 if level < 2 else 2) + 3
    reached = f"; the error is still {error.max():.1g}" if error.max() < 1 else ""
    raise ConvergenceError(
        f"an accuracy of {TOLERANCE:g} is out of reach with {limits.BASIS:,} polynomials{reached}. "
        "Weaker selection, more variance, earlier times or t = inf would help"
    )


def _first_size(
    start: Measure | Diffusion, legs: Sequence[Leg], generators: list[basis.Generator], least: int
) -> int:
    """A size that sees the thinnest layer in the problem. Two sizes blind to it would agree."""
    theta = np.linspace(0, np.pi, 65)
    layer, stretching = 1.0, 0.0
    for leg, generator in zip(legs, generators, strict=True):
        finite = leg.times[np.isfinite(leg.times)]
        span = leg.duration if leg is not legs[-1] else finite.max(initial=0)
        if not span or leg.diffusion.variance.is_zero():
            continue
        selection, noise = (
            abs(np.cos(np.outer(theta, np.arange(len(c)) - len(c) // 2)) @ c)
            for c in (generator.selection, generator.noise)
        )
        stretching += span * generator.strength
        if leg.diffusion.regular:  # a new allele escapes loss above a frequency near 1 / alpha
            layer = min(layer, 1 / (selection / noise).max())
        else:  # nothing stops a rare allele, so it must be seen however rare it is
            rare = [generator.gain / generator.strength, generator.loss / generator.strength]
            if isinstance(start, Measure):
                rare += [*start.p, *start.q]
            layer = min(layer, 0.1, *(100 * x for x in rare if x))
    needed = min(7 / math.sqrt(layer), least * 4 * math.exp(min(stretching, 50)))
    degree = max(len(g.selection) + len(g.noise) for g in generators)
    return int(math.hypot(needed, least)) + degree + 10


def _attempt(
    start: Measure | Diffusion,
    legs: Sequence[Leg],
    generators: list[basis.Generator],
    rows: Floats,
    size: int,
    level: int,
) -> tuple[Floats, Floats]:
    """The expectations at one level, and the rounding error in each row of them."""
    now: Measure | Floats
    now, carried = (start, 0.0) if isinstance(start, Measure) else _equilibrium(start, size, level)
    values, errors = [], []
    for leg, generator in zip(legs, generators, strict=True):
        duration = None if leg is legs[-1] else leg.duration
        if leg.diffusion.variance.is_zero():
            found, rounding, now = _flow(leg, _measure(now), rows, duration, level)
        else:
            found, rounding, now = _diffuse(leg, generator, now, rows, duration, size, level)
        values.append(found)
        errors.append(carried + rounding[: len(found)])
        carried += rounding[-1]
    return np.vstack(values), np.concatenate(errors)


def _equilibrium(diffusion: Diffusion, size: int, level: int) -> tuple[Measure, float]:
    """The end state, which must be the same from p = 0 as from p = 1, and so from anywhere."""
    ends = []
    for p in (0.0, 1.0):
        if diffusion.variance.is_zero():
            end = Flow(diffusion, level).path(p, 1 - p, np.array([np.inf]))
            ends.append((Measure(end[0], end[1], np.ones(1)), 0.0))
        else:
            ends.append(end_state(diffusion, Measure(*np.c_[[p, 1 - p, 1]]), size, level))
    if not np.isclose(*(end.weights @ end.p for end, _ in ends), rtol=1e-12, atol=0):
        raise InputError(
            "initial: this model has no single equilibrium, since where it ends depends on where "
            "it starts, as it does without mutation; give a frequency, or a model with mutation"
        )
    return ends[0]


def _measure(now: Measure | Floats) -> Measure:
    return now if isinstance(now, Measure) else basis.measure_of(now)


def _state(now: Measure | Floats, size: int) -> Floats:
    return basis.state_of(now, size) if isinstance(now, Measure) else now[:size]


def _flow(
    leg: Leg, now: Measure, rows: Floats, duration: float | None, level: int
) -> tuple[Floats, Floats, Measure]:
    """An epoch without variance: the expectations, their rounding and that of the end, the end."""
    flow, times = Flow(leg.diffusion, level), np.r_[leg.times, duration or 0]
    values, rounding, ends = np.zeros((len(times), len(rows))), np.zeros(len(times)), []
    for p, q, weight in zip(*now, strict=True):
        p_then, q_then, error = flow.path(p, q, times)
        p_then[times == 0], q_then[times == 0] = p, q
        values += weight * (rows @ basis.values_at(p_then, q_then, rows.shape[1])).T
        rounding += abs(weight) * error
        ends.append((p_then[-1], q_then[-1], weight))
    return values[:-1], rounding, Measure(*np.array(ends).T)


def _diffuse(
    leg: Leg,
    generator: basis.Generator,
    now: Measure | Floats,
    rows: Floats,
    duration: float | None,
    size: int,
    level: int,
) -> tuple[Floats, Floats, Measure | Floats]:
    """As `_flow`, for an epoch with variance."""
    width = rows.shape[1]
    values, rounding = np.empty((len(leg.times), len(rows))), np.zeros(len(leg.times) + 1)
    if leg.times[:1].tolist() == [0]:
        values[0] = rows @ _state(now, width)
    if leg.times[-1:].tolist() == [math.inf]:
        end, rounding[-2] = end_state(leg.diffusion, _measure(now), width, level)
        values[-1] = rows @ basis.state_of(end, width)
    between = ((leg.times > 0) & (leg.times < math.inf)).nonzero()[0]
    if len(between) or duration:
        state = _state(now, size)
        found, errors, now = _evolve(generator, state, rows, leg.times[between], duration, level)
        values[between], rounding[between], rounding[-1] = found, errors[:-1], errors[-1]
    return values, rounding, now


def _evolve(
    generator: basis.Generator,
    state: Floats,
    rows: Floats,
    times: Floats,
    duration: float | None,
    level: int,
) -> tuple[Floats, Floats, Floats]:
    """Floats for as long as they can be trusted, and the Laplace transform after that."""
    method: Squaring | Stepping
    if len(state) <= _DENSE:
        method = Squaring(generator, state, duration or times[-1])
    else:
        method = Stepping(generator, state, level)

    def observe(rows: Any, times: Floats) -> tuple[Floats, Floats]:
        early = method.observe(rows, times)
        late = laplace.observe(generator, state, rows, times[len(early) :], level)
        errors = np.r_[method.exposure.error(times[: len(early)]), np.full(len(late), 1e-13)]
        return np.vstack([early, late]), errors

    values, errors = observe(rows, times)
    if not duration:
        return values, np.r_[errors, 0], state
    (end,), error = observe(sparse.eye_array(len(state)), np.array([duration]))
    return values, np.r_[errors, error], end
