"""One epoch at one resolution of accuracy, by the method that suits its variance and its times."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import fmpq
from scipy import sparse

from symcum.algebra.array_types import Floats
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.one_locus.chebyshev import basis, laplace
from symcum.numeric.one_locus.chebyshev.squaring import Squaring
from symcum.numeric.one_locus.chebyshev.stepping import BandedEquations, Stepping
from symcum.numeric.one_locus.degenerate.finite_differences import FiniteDifferences
from symcum.numeric.one_locus.degenerate.later_epochs import ENDS, recall
from symcum.numeric.one_locus.degenerate.no_variance import DeterministicLoci
from symcum.numeric.one_locus.degenerate.stretched_variable import StretchedVariable
from symcum.numeric.one_locus.diffusion import Diffusion
from symcum.numeric.one_locus.end_state import end_state
from symcum.numeric.one_locus.measure import Measure

Population: TypeAlias = Measure | Floats  # or a state in the polynomial basis

_DENSE = 350  # the largest size at which squaring is quicker than stepping
_ROUNDING = 1e-13  # of the methods that keep no tally of their own
_JUST_INSIDE = 1e300  # a depth from which only t = inf brings a locus back


class Passage(NamedTuple):
    """The expectations and their rounding errors at each time; and the same at the epoch's end."""

    values: Floats
    rounding: Floats
    end: Population
    end_rounding: float


def follow(
    epoch: ScheduledEpoch[Diffusion], start: Population, rows: Floats, size: int, resolution: int
) -> Passage:
    """The expectations of the polynomials in `rows` through one epoch."""
    width = rows.shape[1]
    values, rounding = np.empty((len(epoch.times), len(rows))), np.zeros(len(epoch.times))
    early, late = epoch.times == 0, epoch.times == math.inf
    if early.any():
        values[early] = rows @ _state(start, width)
    if epoch.diffusion.variance.is_zero():
        method, late = _flow, np.zeros_like(late)
    else:
        method = _polynomials if epoch.diffusion.regular else _grid
    if late.any():
        limit, rounding[late] = end_state(epoch.diffusion, _measure(start), width, resolution)
        values[late] = rows @ basis.state_of(limit, width)
    between = ~(early | late)
    if not between.any() and not epoch.duration:
        return Passage(values, rounding, start, 0.0)
    inner = method(epoch._replace(times=epoch.times[between]), start, rows, size, resolution)
    values[between], rounding[between] = inner.values, inner.rounding
    end = inner.end
    if method is _polynomials and epoch.later and not epoch.later[0][0].regular:
        end = _off_the_ends(_measure(end), epoch, resolution)
    return Passage(values, rounding, end, inner.end_rounding)


def _off_the_ends(nodes: Measure, epoch: ScheduledEpoch[Diffusion], resolution: int) -> Measure:
    """The weight of an end node stands for all loci that are nearer to the end than the next node.

    They are on the end only if genetic drift can lose an allele there for good. If later epochs
    could tell where the rest are, alternate resolutions put them as near and as far as they may be.
    """
    depths, diffusion = nodes.depths.copy(), epoch.diffusion
    for end, beside, zero in zip((0, -1), (1, -2), ENDS, strict=True):
        inflow, noise = abs(diffusion.drift(zero[0])), diffusion.noise(zero[0])
        if inflow and recall(epoch.later, zero) > depths[beside]:
            # So deep a tail leaves out exp(-45) of the mass.
            tail = 45 * float(min(noise / (2 * inflow), fmpq(10**298)))
            depths[end] = depths[beside] + resolution % 2 * tail
        elif inflow or not noise:
            depths[end] = _JUST_INSIDE
    moved = np.where(depths != nodes.depths, nodes.sides * np.exp(-depths), 0)
    return nodes._replace(p=nodes.p + moved, q=nodes.q - moved, depths=depths)


def _measure(population: Population) -> Measure:
    return population if isinstance(population, Measure) else basis.measure_of(population)


def _state(population: Population, size: int) -> Floats:
    if isinstance(population, Measure):
        return basis.state_of(population, size)
    return population[:size]


def _polynomials(
    epoch: ScheduledEpoch[Diffusion], start: Population, rows: Floats, size: int, resolution: int
) -> Passage:
    """Floats for as long as they can be trusted, and the Laplace transform after that."""
    if epoch.diffusion.gain > epoch.diffusion.loss:
        # Rounding at p = 1 goes with both mutation rates, so the lower one belongs at p = 0.
        flip, width = basis.mirror(size), rows.shape[1]
        mirrored = epoch._replace(diffusion=epoch.diffusion.mirrored())
        passage = _polynomials(
            mirrored, flip @ _state(start, size), rows @ flip[:width, :width], size, resolution
        )
        return passage._replace(end=flip @ passage.end)
    equations, state = basis.ChebyshevEquations(epoch.diffusion), _state(start, size)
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
        errors = [exposure.error(times[: len(early)]), np.full(len(late), _ROUNDING)]
        return np.vstack([early, late]), np.concatenate(errors)

    values, rounding = observe(rows, epoch.times)
    if not epoch.duration:
        return Passage(values, rounding, state, 0.0)
    (end,), (end_rounding,) = observe(sparse.eye_array(size), np.array([epoch.duration]))
    return Passage(values, rounding, end, end_rounding)


def _grid(
    epoch: ScheduledEpoch[Diffusion], start: Population, rows: Floats, size: int, resolution: int
) -> Passage:
    start, width = _measure(start), rows.shape[1]
    variable = StretchedVariable(epoch.diffusion, start, epoch.span, epoch.later, width, resolution)
    grid, stuck = FiniteDifferences(variable, resolution), np.zeros(len(start.p), dtype=bool)
    for trap in variable.traps:
        stuck |= start.seen_from(trap)[0] == 0
    still, moving = start.part(stuck), start.part(~stuck)
    stepping = Stepping(grid, grid.state_of(moving), resolution)
    values = stepping.observe(grid.rows(rows), epoch.times)
    values += rows @ basis.values_at(still.p, still.q, width) @ still.weights
    if epoch.duration:
        stepping.observe(np.empty((0, 0)), np.array([epoch.duration]))
    end = Measure.joined(
        _off_the_ends(grid.points._replace(weights=stepping.state), epoch, resolution), still
    )
    return Passage(values, np.full(len(values), _ROUNDING), end, _ROUNDING)


def _flow(
    epoch: ScheduledEpoch[Diffusion], start: Population, rows: Floats, size: int, resolution: int
) -> Passage:
    start = _measure(start)
    flow = DeterministicLoci(epoch.diffusion, start.part(abs(start.weights) > 1e-20), resolution)
    end = flow.after(epoch.duration) if epoch.duration else start
    return Passage(*flow.observe(rows, epoch.times), end, 0.0)
