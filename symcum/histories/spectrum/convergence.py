"""A spectrum from the moments, at finer resolutions until two of them agree."""

import math
from collections.abc import Mapping, Sequence
from itertools import count

import numpy as np

from symcum import limits, progress
from symcum.algebra.array_types import Floats
from symcum.errors import InputError
from symcum.histories.spectrum import basis, one_deme, several_demes
from symcum.histories.spectrum.equations import Equations, frequency
from symcum.histories.spectrum.lineages import Ancestry, ancestry_of
from symcum.histories.spectrum.resolution import Resolution
from symcum.histories.spectrum.spaces import Box, Space
from symcum.histories.spectrum.stages import Stage
from symcum.models.demography.history import Mixing
from symcum.numeric.accuracy import Shortfall
from symcum.numeric.matrices.work import ExhaustedError, Work

_ROUNDING = 1e-13  # of the largest entry: the least error that is claimed
_SHARED_STEPS = 20  # local errors that no difference shows, where two resolutions step alike
_STALLED = 4  # resolutions in a row that gain nothing, after which rounding is to blame
_SMALLER = "take a smaller sample, fewer demes, or weaker selection or migration"
_LOST = "rounding swamps the answer, as it does under strong overdominance"


def converged_spectrum(
    stages: Sequence[Stage], sample: Mapping[str, int], tolerance: float
) -> tuple[Floats, Floats]:
    """The spectrum and its error, each with an axis from 0 to n copies for each deme.

    Two resolutions can agree by chance in one entry, so each is given the largest error of any.
    """
    ancestry = ancestry_of(stages, sample)
    _require_room(ancestry, Resolution(tolerance, 1))
    adaptive = any(len(stage.demes) > 1 for stage in stages)
    errors, coarse = [math.inf], None
    with progress.bar("Spectrum", None) as advance:
        work = Work(advance)
        for resolution in (Resolution(tolerance, number) for number in count()):
            try:
                _require_room(ancestry, resolution)
                fine = _spectrum(stages, ancestry, sample, resolution, work)
            except (ExhaustedError, InputError):
                raise Shortfall(min(errors), _SMALLER) from None
            if coarse is not None:
                largest = fine.max()
                unseen = _ROUNDING + adaptive * _SHARED_STEPS * resolution.step_error
                error = 2 * max(abs(fine - coarse).max(), -fine.min()) + unseen * largest
                if error <= tolerance * largest < math.inf:
                    return fine.clip(0), _without_corners(np.full(fine.shape, error))
                errors.append(float(error / largest) if error < largest else math.inf)
                if (
                    len(errors) > 1 + _STALLED
                    and min(errors[-_STALLED:]) >= min(errors[:-_STALLED]) / 2
                ):
                    break
            coarse = fine
    raise Shortfall(max(errors[-_STALLED:]), _LOST)


def _require_room(ancestry: Sequence[Ancestry], resolution: Resolution) -> None:
    for lineages in (x for each in ancestry for x in (*each.mixed, each.greatest)):
        space = lineages.space(resolution.reach)
        demes = len(space.demes)
        most = limits.BASIS if demes == 1 else limits.SPECTRUM_MOMENTS // demes
        if space.size > most:
            raise InputError(
                f"the spectrum would not fit in memory: it needs {space.size:,} moments of {demes} "
                f"demes at once, and the limit for so many demes is {most:,}; {_SMALLER}"
            )


def _spectrum(
    stages: Sequence[Stage],
    ancestry: Sequence[Ancestry],
    sample: Mapping[str, int],
    resolution: Resolution,
    work: Work,
) -> Floats:
    space = ancestry[0].greatest.space(resolution.reach)
    moments = np.zeros(space.size)
    for stage, own in zip(stages, ancestry, strict=True):
        for mixing, lineages in zip(stage.mixings, own.mixed, strict=True):
            before, space = space, lineages.space(resolution.reach)
            moments = _mixed(mixing, before, moments, space, work)
        before, space = space, own.greatest.space(resolution.reach)
        moments = space.taken_from(before, moments)
        if not (stage.duration and stage.epochs):
            continue
        if len(stage.demes) == 1:
            moments = one_deme.evolved(stage, moments, resolution, work)
        elif np.isfinite(moments).all():
            equations = Equations(stage, space, resolution, work)
            moments = several_demes.evolved(equations, moments, own, resolution)
    return _sampled(space, moments, sample)


def _mixed(mixing: Mixing[float], old: Space, moments: Floats, new: Space, work: Work) -> Floats:
    """The deme's frequency becomes a mean z of others, and the b_k(z) follow their recurrence."""
    sources = [(share, frequency(old, x)) for x, share in mixing.shares.items()]
    mixed, earlier = np.zeros(new.size), np.zeros(old.size)
    own, others = new.degrees_in(mixing.deme), dict(zip(new.demes, new.products, strict=True))
    others[mixing.deme] = 0 * own
    for k, (below, level, above) in enumerate(basis.recurrence(new.degrees[mixing.deme]).T):
        work.multiply((len(sources) + 2) * old.cost)
        (places,) = np.nonzero(own == k)
        mixed[places] = old.lookup(moments, {x: each[places] for x, each in others.items()})
        product = sum(share * times(moments) for share, times in sources)
        earlier, moments = moments, (product - level * moments - below * earlier) / above
    return mixed


def _sampled(space: Space, moments: Floats, sample: Mapping[str, int]) -> Floats:
    box = Box({deme: min(size, space.degrees[deme]) for deme, size in sample.items()})
    values = box.taken_from(space, moments).reshape(box.shape)
    for size in sample.values():
        values = np.tensordot(values, basis.sampling(size)[:, : len(values)], (0, 1))
    return _without_corners(values)


def _without_corners(values: Floats) -> Floats:
    values.flat[[0, -1]] = 0
    return values
