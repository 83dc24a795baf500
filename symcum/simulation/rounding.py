"""The warning for an epoch that is much changed by rounding to whole generations or genomes."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from symcum import limits
from symcum.simulation.planning import Modelled, generation_at

_SHARE = 0.1  # of a duration or a size: genetic drift changes as much, which a run can well show
_SLACK = 1e-9  # relative, for durations and sizes that are floats


class _Rounded(NamedTuple):
    """A duration or a size, as it was asked for and as it is simulated."""

    epoch: int
    unit: str
    asked: float  # over N
    whole: int
    largest_move: float  # that rounding can make at any N


def distortion(
    epochs: Sequence[tuple[float, Modelled]],
    latest: float,
    population_size: int,
    relative_sizes: Callable[[Modelled], Sequence[float]],
) -> str | None:
    """The warning to give if rounding changes an epoch, up to the time `latest`, by a tenth."""
    rounded = [*_rounded(epochs, latest, population_size, relative_sizes)]

    def change(x: _Rounded) -> float:
        return abs(x.whole / (x.asked * population_size) - 1)

    changed = [x for x in rounded if change(x) >= _SHARE * (1 - _SLACK)]
    if not changed:
        return None
    worst, others = max(changed, key=change), len({x.epoch for x in changed}) - 1
    needed = max(x.largest_move / _SHARE / x.asked for x in rounded) * (1 - _SLACK)
    return (
        f"at population_size {population_size:,}, "
        + (f"epoch {worst.epoch}" if len(epochs) > 1 else "the model")
        + f" gets {worst.whole or 'no'} {worst.unit}{'s' * (worst.whole > 1)} in place of "
        + f"{worst.asked * population_size:.3g}"
        + (f", and rounding changes {others} more by a tenth or more" if others else "")
        + (
            f"; raise population_size to {math.ceil(needed)} or more"
            if needed <= limits.POPULATION_SIZE
            else f"; that needs a population_size of {needed:.2g}, which is too many, so use solve"
        )
    )


def _rounded(
    epochs: Sequence[tuple[float, Modelled]],
    latest: float,
    population_size: int,
    relative_sizes: Callable[[Modelled], Sequence[float]],
) -> Iterator[_Rounded]:
    """Every size that is reached, and the duration of every epoch that ends by the last record.

    Neighbours with the same model count as one epoch, since they are simulated as one.
    """
    latest = max(latest, generation_at(latest, population_size) / population_size)
    lasting = [(index, *epoch) for index, epoch in enumerate(epochs, 1) if epoch[0]]
    joined = [[*parts] for _, parts in groupby(lasting, lambda epoch: epoch[2])]
    end = 0.0
    for parts in joined:
        (index, _, model), start = parts[0], end
        if start >= latest * (1 - _SLACK):
            return
        for _, duration, _ in parts:
            end += duration
        # The end of a lone epoch is only a time, and the result says how that was rounded.
        if end <= latest * (1 + _SLACK) and len(joined) > 1:
            whole = generation_at(end, population_size) - generation_at(start, population_size)
            yield _Rounded(index, "generation", sum(part[1] for part in parts), whole, 1)
        for size in relative_sizes(model):
            yield _Rounded(index, "genome", size, round(size * population_size), 0.5)
