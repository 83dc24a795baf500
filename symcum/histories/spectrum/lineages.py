"""How many polynomials each part of a history needs, from the ancestry of the sample.

Back in time, the probability of a sample is a polynomial with a degree for each of its lineages.
Genetic drift merges lineages, selection splits them, and migration moves them. With w lineages the
coefficient of b_k is about exp(-k^2 / 2w), so the degree needed grows only as the root of w. This
is a first guess, which is raised until the answer settles.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm
from scipy.sparse.csgraph import shortest_path

from symcum.algebra.array_types import Floats
from symcum.histories.spectrum.spaces import ProductSpace, space_of
from symcum.histories.spectrum.stages import Stage
from symcum.models.demography.history import Mixing

_STEPS = 6  # of the mesh on which lineages are followed; a guess needs few
_ALONE = 1.25  # a factor on the degree of one deme by itself, where more cost little
_CAUTION = 1.5  # a factor on selection, under which the number of lineages has a longer tail


class Lineages(NamedTuple):
    """The lineages at one time, by deme. Under selection there is no bound on their number."""

    expected: Mapping[str, float]
    most: Mapping[str, float]
    total: float

    def space(self, reach: float) -> ProductSpace:
        """The polynomials up to `reach` times the root of the lineages, or all that can matter."""
        reach *= _ALONE if len(self.expected) == 1 else 1
        wanted = {x: math.ceil(reach * math.sqrt(w + 1)) for x, w in self.expected.items()}
        degrees = {x: int(min(k, self.most[x], self.total)) for x, k in wanted.items()}
        return space_of({x: max(k, 1) for x, k in degrees.items()}, self.total)

    def before(self, mixing: Mixing[float]) -> "Lineages":
        expected, most = dict(self.expected), dict(self.most)
        moving, bound = expected.pop(mixing.deme), most.pop(mixing.deme)
        for source, share in mixing.shares.items():
            expected[source] = expected.get(source, 0) + share * moving
            most[source] = most.get(source, 0) + bound
        return Lineages(expected, most, self.total)


class Ancestry(NamedTuple):
    """The lineages of one stage."""

    mixed: Sequence[Lineages]  # after each of its mixings
    greatest: Lineages  # at any time within it
    times: Floats  # rising from its end
    expected: Floats  # with a row for each of those times, and a column for each of its demes


def ancestry_of(stages: Sequence[Stage], sample: Mapping[str, int]) -> list[Ancestry]:
    """Follow a sample back through the stages. The list is in their order, from the oldest."""
    lineages, found = Lineages(sample, sample, sum(sample.values())), []
    for stage in reversed(stages):
        demes = stage.demes
        times, expected = _expected(stage, np.array([lineages.expected.get(x, 0.0) for x in demes]))
        most, total = _bounds(stage, lineages)
        greatest = Lineages(dict(zip(demes, expected.max(axis=0), strict=True)), most, total)
        lineages, mixed = Lineages(dict(zip(demes, expected[-1], strict=True)), most, total), []
        for mixing in reversed(stage.mixings):
            mixed.append(lineages)
            lineages = lineages.before(mixing)
        found.append(Ancestry(mixed[::-1], greatest, times, expected))
    return found[::-1]


def _expected(stage: Stage, last: Floats) -> tuple[Floats, Floats]:
    """In a deme of the size n, w grows back in time at the rate |alpha| w - w^2 / n."""
    count, growth = len(stage.epochs), _CAUTION * stage.selection + 1e-100
    noise = np.array([each.profiles[1].min() for each in stage.diffusions.values()])
    if stage.duration == math.inf:
        most = last.sum() * np.ones(count) if count > 1 else last
        return np.zeros(1), np.array([most + growth * stage.sizes_at(np.zeros(())) / noise])
    times = stage.mesh(_STEPS)[::-1]
    steps, sizes = np.diff(times)[:, None], stage.sizes_at((times[1:] + times[:-1]) / 2)
    kept, merged = np.exp(-growth * steps), -np.expm1(-growth * steps) * noise / (growth * sizes)
    rows = np.tile(last + 1e-100, (len(times), 1))
    for i, step in enumerate(steps):
        moved = rows[i, :count]
        if stage.migration.any():  # past a rate of 1e6 they are as well mixed as they can be
            moved = moved @ expm(stage.migration * min(step[0], -1e6 / stage.migration.min()))
        rows[i + 1, :count] = 1 / (kept[i] / np.maximum(moved, 1) + merged[i])
    return times, rows


def _bounds(stage: Stage, later: Lineages) -> tuple[dict[str, float], float]:
    """The most lineages that each deme can hold within a stage, and that all can."""
    most, total = {x: later.most.get(x, 0) for x in stage.demes}, later.total
    for deme, diffusion in stage.diffusions.items():
        if not diffusion.selection.is_zero() or diffusion.noise.degree() > 0:
            most[deme] = total = math.inf
    if stage.migration.any():
        reaches = shortest_path(stage.migration > 0) < math.inf
        own = np.array([most[x] for x in stage.epochs])
        most |= {x: own[column].sum() for x, column in zip(stage.epochs, reaches.T, strict=True)}
    return most, total
