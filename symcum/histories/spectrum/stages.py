"""A history in floats, with the diffusion within each deme."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq

from symcum.algebra.array_types import Floats
from symcum.models.demography.history import DemeEpoch, Mixing, Period, counted_from, size_at
from symcum.numeric.one_locus.diffusion import Diffusion, floats


@dataclass(frozen=True)
class Stage:
    """A period of a history. Its times are counted back from its own end.

    The diffusions are those at a relative size of 1. Entry [i, j] of `migration` is the rate at
    which a lineage moves, back in time, from the i-th of the `epochs` to the j-th.
    """

    duration: float
    mixings: tuple[Mixing[float], ...]
    epochs: Mapping[str, DemeEpoch[float]]
    diffusions: Mapping[str, Diffusion]
    frozen: tuple[str, ...]
    migration: Floats

    @classmethod
    def of(cls, period: Period[fmpq], diffusions: Mapping[str, Diffusion]) -> "Stage":
        """Times are subtracted exactly, so that a short period long ago is not blurred."""
        demes = [*period.demes]
        migration = np.zeros((len(demes), len(demes)))
        for (dest, source), rate in period.migration.items():
            migration[demes.index(dest), demes.index(source)] = _rounded(rate)
        return cls(
            math.inf if period.start is None else _rounded(period.start - period.end),
            tuple(mixing.map(_rounded) for mixing in period.mixings),
            {deme: counted_from(x, period.end).map(_rounded) for deme, x in period.demes.items()},
            diffusions,
            period.frozen,
            migration - np.diag(migration.sum(axis=1)),
        )

    @classmethod
    def at_equilibrium(cls, deme: str, diffusion: Diffusion) -> "Stage":
        """One deme that has always had the relative size 1."""
        epoch = DemeEpoch(None, 0.0, 1.0, 1.0, "constant", 0.0, 0.0)
        return cls(math.inf, (), {deme: epoch}, {deme: diffusion}, (), np.zeros((1, 1)))

    @property
    def demes(self) -> list[str]:
        return [*self.epochs, *self.frozen]

    @cached_property
    def is_constant(self) -> bool:
        return all(epoch.is_constant for epoch in self.epochs.values())

    @cached_property
    def selection(self) -> Floats:
        """The greatest strength of selection in each deme, which is |alpha| with no dominance."""
        return np.array([abs(each.profiles[0]).max() for each in self.diffusions.values()])

    def diffusions_with_sizes(self) -> list[tuple[Diffusion, float]]:
        """Each deme's diffusion, and its size at the end of its epoch."""
        return [(self.diffusions[deme], epoch.end_size) for deme, epoch in self.epochs.items()]

    def sizes_at(self, times: Floats) -> Floats:
        """The relative sizes. Their axes are those of `times` in reverse, and then the demes."""
        return np.array([size_at(epoch, times) for epoch in self.epochs.values()]).T

    def mesh(self, steps: float) -> Floats:
        """Falling times, from the start to the end, that cut the stage into at least so many steps.

        There are more where a size changes quickly: an eighth as many again for each factor of e.
        """
        if self.is_constant:
            return np.linspace(self.duration, 0, math.ceil(steps) + 1)
        first, last = self.sizes_at(np.array([self.duration, 0]))
        counts = np.ceil(steps / 8 * abs(np.log(last / first))).astype(int)
        linear = np.array([each.size_function == "linear" for each in self.epochs.values()], bool)
        times = [np.linspace(0, 1, math.ceil(steps) + counts[~linear].max(initial=0) + 1)]
        for a, b, count in zip(first[linear], last[linear], counts[linear], strict=True):
            times.append((np.geomspace(a, b, count + 1)[1:-1] - b) / (a - b))
        return np.asarray(self.duration * np.unique(np.concatenate(times))[::-1])


def _rounded(value: fmpq) -> float:
    return float(floats([value])[0])
