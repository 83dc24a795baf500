"""A spectrum from the moments, at finer resolutions until two of them agree."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import count, pairwise

import numpy as np

from symcum import limits, progress
from symcum.algebra.array_types import Floats
from symcum.errors import ConvergenceError, InputError
from symcum.histories.spectrum import basis, one_deme, several_demes
from symcum.histories.spectrum.equations import StageEquations, frequency
from symcum.histories.spectrum.lineages import Ancestry, ancestry_of
from symcum.histories.spectrum.resolution import Resolution
from symcum.histories.spectrum.spaces import BoxSpace, ProductSpace
from symcum.histories.spectrum.stages import Stage
from symcum.models.demography.history import Mixing
from symcum.numeric.accuracy import Shortfall
from symcum.numeric.matrices.work import ExhaustedError, Work

_ROUNDING = 1e-13  # of the largest entry: the least error that is claimed
_SHARED_STEPS = 20  # local errors that no difference shows, where two resolutions step alike
_STALLED = 4  # resolutions in a row that gain nothing, after which rounding is to blame
_SMALLER = "take a smaller sample, fewer demes, or weaker selection or migration"
_LOST = "rounding swamps the answer, as where selection holds an allele for very long"


def converged_spectrum(
    stages: Sequence[Stage], sample: Mapping[str, int], tolerance: float
) -> tuple[Floats, Floats]:
    """The spectrum and its error, each with an axis from 0 to n copies for each deme.

    Two resolutions can agree by chance in one entry, so each is given the largest error of any.
    """
    ancestry = ancestry_of(stages, sample)
    _require_room(ancestry, Resolution(tolerance, 1))
    errors: list[float] = []  # as shares of the largest entry
    with progress.bar("Spectrum", None) as advance:
        spectra = _finer_spectra(stages, ancestry, sample, tolerance, Work(advance))
        for (coarse, _), (fine, shared) in pairwise(spectra):
            difference = max(abs(fine - coarse).max(), -fine.min()) / abs(fine).max()
            error = 2 * difference + shared
            if error <= tolerance:
                return fine.clip(0), _without_corners(np.full(fine.shape, error * fine.max()))
            errors.append(error if error < 1 else math.inf)
            earlier, latest = errors[:-_STALLED], errors[-_STALLED:]
            if earlier and min(latest) >= min(earlier) / 2:
                raise Shortfall(max(filter(math.isfinite, latest), default=min(earlier)), _LOST)
    if not errors:
        raise ConvergenceError(
            f"the spectrum takes too much work; try a looser tolerance, or {_SMALLER}"
        )
    raise Shortfall(min(errors), _SMALLER)


def _finer_spectra(
    stages: Sequence[Stage],
    ancestry: Sequence[Ancestry],
    sample: Mapping[str, int],
    tolerance: float,
    work: Work,
) -> Iterator[tuple[Floats, float]]:
    """The spectrum at each resolution, until one would pass the limit of memory or of work."""
    with suppress(ExhaustedError, InputError):
        for resolution in (Resolution(tolerance, number) for number in count()):
            _require_room(ancestry, resolution)
            yield _spectrum(stages, ancestry, sample, resolution, work)


def _require_room(ancestry: Sequence[Ancestry], resolution: Resolution) -> None:
    for lineages in (x for each in ancestry for x in (*each.mixed, each.greatest)):
        space = lineages.space(resolution.reach)
        demes = len(space.demes)
        most = limits.BASIS if demes == 1 else limits.SPECTRUM_MOMENTS // demes
        if space.size > most:
            raise InputError(
                f"the spectrum would not fit in memory: it needs {Decimal(space.size):.2g} moments "
                f"at once, and the limit is {most:,} with {demes} deme{'s' * (demes > 1)} among "
                f"the sample's ancestors; {_SMALLER}"
            )


def _spectrum(
    stages: Sequence[Stage],
    ancestry: Sequence[Ancestry],
    sample: Mapping[str, int],
    resolution: Resolution,
    work: Work,
) -> tuple[Floats, float]:
    """The spectrum, and a relative error that another resolution may share."""
    roots, space = stages[0], ancestry[0].greatest.space(resolution.reach)
    if len(roots.demes) == 1:
        moments, rounding = one_deme.equilibrium(roots, space.size - 1, resolution)
    else:
        equations = StageEquations(roots, space, resolution, work)
        moments, rounding = several_demes.equilibrium(equations, resolution)
    for stage, own in zip(stages[1:], ancestry[1:], strict=True):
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
            equations = StageEquations(stage, space, resolution, work)
            moments = several_demes.evolved(equations, moments, own, resolution)
    adaptive = any(len(stage.demes) > 1 for stage in stages)
    shared = _ROUNDING + rounding + adaptive * _SHARED_STEPS * resolution.step_error
    return _sampled(space, moments, sample), shared


def _mixed(
    mixing: Mixing[float], old: ProductSpace, moments: Floats, new: ProductSpace, work: Work
) -> Floats:
    """The deme's frequency becomes a mean z of others, and the b_k(z) follow their recurrence."""
    sources = [(share, frequency(old, x)) for x, share in mixing.shares.items()]
    mixed, earlier = np.zeros(new.size), np.zeros(old.size)
    own, others = new.degrees_in(mixing.deme), dict(zip(new.demes, new.products, strict=True))
    others[mixing.deme] = 0 * own
    for k, (below, same, above) in enumerate(basis.recurrence(new.degrees[mixing.deme]).T):
        work.multiply((len(sources) + 2) * old.cost)
        (places,) = np.nonzero(own == k)
        mixed[places] = old.lookup(moments, {x: each[places] for x, each in others.items()})
        product = sum(share * times(moments) for share, times in sources)
        earlier, moments = moments, (product - same * moments - below * earlier) / above
    return mixed


def _sampled(space: ProductSpace, moments: Floats, sample: Mapping[str, int]) -> Floats:
    box = BoxSpace({deme: min(size, space.degrees[deme]) for deme, size in sample.items()})
    values = box.taken_from(space, moments).reshape(box.shape)
    for size in sample.values():
        values = np.tensordot(values, basis.sampling(size)[:, : len(values)], (0, 1))
    return _without_corners(values)


def _without_corners(values: Floats) -> Floats:
    values.flat[[0, -1]] = 0
    return values
