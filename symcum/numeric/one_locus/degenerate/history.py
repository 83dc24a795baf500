"""One locus through epochs of which some have a variance with a double zero, or no variance.

Such an epoch needs a method of its own. It can also magnify a tiny distance from a zero, so each
epoch before it must know what follows.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from flint import fmpq

from symcum.algebra.array_types import Floats
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.one_locus.chebyshev import basis
from symcum.numeric.one_locus.chebyshev.stepping import Stepping
from symcum.numeric.one_locus.degenerate.finite_differences import FiniteDifferences
from symcum.numeric.one_locus.degenerate.later_epochs import ENDS, LaterEpochs, recall, watersheds
from symcum.numeric.one_locus.degenerate.no_variance import DeterministicLoci
from symcum.numeric.one_locus.degenerate.stretched_variable import StretchedVariable
from symcum.numeric.one_locus.diffusion import Diffusion
from symcum.numeric.one_locus.end_state import end_state
from symcum.numeric.one_locus.measure import Measure
from symcum.numeric.one_locus.ordinary import (
    ROUNDING,
    Distribution,
    EpochValues,
    History,
    as_measure,
    size_for,
)

_JUST_INSIDE = 1e300  # a depth from which only t = inf brings a locus back


class DegenerateHistory(History):
    """The epochs gain checkpoints among their times, and `wanted` picks out those asked for."""

    def __init__(
        self, start: Measure | Diffusion, epochs: Sequence[ScheduledEpoch[Diffusion]], rows: Floats
    ) -> None:
        watched = [e._replace(times=np.union1d(e.times, _checkpoints(e))) for e in epochs]
        super().__init__(start, watched, rows)
        firsts = np.cumsum([0, *(len(epoch.times) for epoch in watched)])
        self.wanted = np.concatenate(
            [firsts[i] + watched[i].times.searchsorted(e.times) for i, e in enumerate(epochs)]
        )
        self._later = [_spans(epochs[i + 1 :]) for i in range(len(epochs))]

    def first_size(self) -> int:
        """A short ordinary epoch leaves thin layers, which the next epoch may draw out."""
        spans, thinnest = [], 0.0
        for i, (epoch, later) in enumerate(zip(self.epochs, self._later, strict=True)):
            if not (diffusion := epoch.diffusion).regular or not (span := self._span(i)):
                continue
            spans.append((diffusion, span))
            if later and not later[0][0].regular:
                depths = [recall(later, end, losing=not diffusion.drift(end[0])) for end in ENDS]
                depths += [2 * recall(later, zero) for zero in watersheds(later)]
                shallowest = -np.log(span * diffusion.profiles[1].min())
                thinnest = max(thinnest, min(max(depths), shallowest, 50))
        return size_for(spans, self.rows.shape[1], math.exp(thinnest / 2))

    def _limit(
        self,
        diffusion: Diffusion,
        start: Measure,
        degree: int,
        resolution: int,
        is_start: bool = False,
    ) -> tuple[Measure, float]:
        if diffusion.variance.is_zero():
            return DeterministicLoci(diffusion, start, resolution).after(math.inf), 0.0
        later = _spans(self.epochs) if is_start else ()
        depth = partial(recall, later) if later else None
        return end_state(diffusion, start, degree, resolution, depth)

    def _advance(
        self, number: int, times: Floats, start: Distribution, size: int, resolution: int
    ) -> EpochValues:
        epoch, later = self.epochs[number]._replace(times=times), self._later[number]
        if epoch.diffusion.variance.is_zero():
            return _without_variance(epoch, as_measure(start), self.rows, resolution)
        if not epoch.diffusion.regular:
            return _on_a_grid(epoch, later, as_measure(start), self.rows, resolution)
        found = super()._advance(number, times, start, size, resolution)
        if later and not later[0][0].regular:
            end = _off_the_ends(as_measure(found.end), epoch.diffusion, later, resolution)
            return found._replace(end=end)
        return found


def _spans(epochs: Sequence[ScheduledEpoch[Diffusion]]) -> LaterEpochs:
    """A last epoch with both finite times and t = inf is followed to the one, then to the other."""
    return [(e.diffusion, span) for e in epochs for span in sorted({e.span, e.horizon}) if span]


def _checkpoints(epoch: ScheduledEpoch[Diffusion]) -> Floats:
    """More times at which resolutions must agree: grids that leak end alike, but not at once."""
    if epoch.diffusion.regular or epoch.diffusion.variance.is_zero() or not epoch.span:
        return np.empty(0)
    octaves = math.log2(epoch.span) + math.log2(epoch.diffusion.strength / 100)
    return np.asarray(epoch.span * 0.5 ** np.arange(2, octaves, 2))


def _off_the_ends(
    nodes: Measure, diffusion: Diffusion, later: LaterEpochs, resolution: int
) -> Measure:
    """The weight of an end node stands for all loci that are nearer to the end than the next node.

    They are on the end only if genetic drift can lose an allele there for good. If later epochs
    could tell where the rest are, alternate resolutions put them as near and as far as they may be.
    """
    depths = nodes.depths.copy()
    for end, beside, zero in zip((0, -1), (1, -2), ENDS, strict=True):
        inflow, noise = abs(diffusion.drift(zero[0])), diffusion.noise(zero[0])
        if inflow and recall(later, zero) > depths[beside]:
            # So deep a tail leaves out exp(-45) of the mass.
            tail = 45 * float(min(noise / (2 * inflow), fmpq(10**298)))
            depths[end] = depths[beside] + resolution % 2 * tail
        elif inflow or not noise:
            depths[end] = _JUST_INSIDE
    moved = np.where(depths != nodes.depths, nodes.sides * np.exp(-depths), 0)
    return nodes._replace(p=nodes.p + moved, q=nodes.q - moved, depths=depths)


def _on_a_grid(
    epoch: ScheduledEpoch[Diffusion],
    later: LaterEpochs,
    start: Measure,
    rows: Floats,
    resolution: int,
) -> EpochValues:
    width = rows.shape[1]
    variable = StretchedVariable(epoch.diffusion, start, epoch.span, later, width, resolution)
    grid, stuck = FiniteDifferences(variable, resolution), np.zeros(len(start.p), dtype=bool)
    for trap in variable.traps:
        stuck |= start.seen_from(trap)[0] == 0
    still, moving = start.part(stuck), start.part(~stuck)
    stepping = Stepping(grid, grid.state_of(moving), resolution)
    values = stepping.observe(grid.rows(rows), epoch.times)
    values += rows @ basis.values_at(still.p, still.q, width) @ still.weights
    if epoch.duration:
        stepping.observe(np.empty((0, 0)), np.array([epoch.duration]))
    nodes = grid.points._replace(weights=stepping.state)
    end = Measure.joined(_off_the_ends(nodes, epoch.diffusion, later, resolution), still)
    return EpochValues(values, np.full(len(values), ROUNDING), end, ROUNDING)


def _without_variance(
    epoch: ScheduledEpoch[Diffusion], start: Measure, rows: Floats, resolution: int
) -> EpochValues:
    loci = DeterministicLoci(epoch.diffusion, start.part(abs(start.weights) > 1e-20), resolution)
    end = loci.after(epoch.duration) if epoch.duration else start
    return EpochValues(*loci.observe(rows, epoch.times), end, 0.0)
