"""The argument `sample_size` of a spectrum under a demography."""

import math
from collections.abc import Mapping

from flint import fmpq

from symcum import limits
from symcum.errors import InputError, brief
from symcum.models.demography.demography import Demography, document, require_known
from symcum.models.demography.history import Period
from symcum.models.parameters import ByName


def read_sample(
    given: object, demography: Demography
) -> tuple[int | dict[str, int], Mapping[str, int]]:
    """The argument as a result keeps it, and the number of genomes from each deme."""
    if not isinstance(given, ByName) or isinstance(given, type):
        alive = living_demes(demography)
        if len(alive) != 1 or isinstance(given, list | tuple):
            example = dict.fromkeys((alive or demography.demes)[:2], 10)
            raise InputError(
                f"sample_size must say which demes are sampled, as in {example}, not "
                f"{brief(given)}; the demes alive today are: {', '.join(alive) or 'none'}",
                argument="sample_size",
            )
        size = limits.whole("sample_size", given, 2, limits.SPECTRUM_SAMPLE)
        return size, {alive[0]: size}
    require_known(demes := [*given.keys()], demography.demes, "sample_size")
    if len({*demes}) < len(demes):
        raise InputError("sample_size names a deme twice; give it once", argument="sample_size")
    sample = {
        str(deme): limits.whole(f"the sample from {deme}", given[deme], 1, limits.SPECTRUM_SAMPLE)
        for deme in demes
    }
    if sum(sample.values()) < 2:
        raise InputError("sample_size must come to 2 genomes or more", argument="sample_size")
    if (entries := math.prod(shape_of(sample))) > limits.SPECTRUM_ENTRIES:
        raise InputError(
            f"the spectrum would not fit in memory: it has {entries:,} entries, and the limit is "
            f"{limits.SPECTRUM_ENTRIES:,}; take a smaller sample, or fewer demes"
        )
    return sample, sample


def living_demes(demography: Demography) -> list[str]:
    demes = document(demography)["demes"]
    return [deme["name"] for deme in demes if not deme["epochs"][-1]["end_time"]]


def shape_of(sample_size: int | Mapping[str, int]) -> tuple[int, ...]:
    """The shape of one spectrum. A whole number leaves out 0 and n copies."""
    if isinstance(sample_size, int):
        return (sample_size - 1,)
    return tuple(size + 1 for size in sample_size.values())


def require_common_ancestor(first: Period[fmpq]) -> None:
    if not first.can_coalesce():
        raise InputError(
            f"the sample descends from the roots {', '.join(first.demes)}, which migration has not "
            "always joined, so their fixed differences are infinite; give them a common ancestor, "
            "or migration with no start_time"
        )
