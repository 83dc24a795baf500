"""A *probe* is a second start, on which two degrees must also roughly agree.

Two degrees that are both blind to a thin layer can agree on one start, as when an allele sweeps
from a frequency of 1e-20. They differ on states that are about as far from the layer as they can
resolve. So the probe mixes states from all over with some near each corner, and near the start.
"""

import math
import random
from functools import lru_cache
from itertools import islice, product
from typing import TypeAlias

import numpy as np
from flint import fmpq

from symcum.algebra.array_types import Floats
from symcum.models.systems.faces import state_from
from symcum.numeric.systems.bases.space import Basis
from symcum.numeric.systems.diffusion import Pools, State

Probes: TypeAlias = dict[tuple[int, float], Floats]  # by epoch, and by time or else minus a rate

_AGREED = 1e-4  # converged degrees differ by far less
_BLIND = 2e-3  # and blind ones by far more
# The degree n resolves about 1/n inside, and 1/n^2 at a face.
_INSIDE, _AT_A_FACE = fmpq(1, 30), fmpq(1, 500)
_CORNERS = 64  # with more, no basis is large enough for a degree that could converge


@lru_cache(32)
def spread_states(pools: Pools) -> list[State]:
    """List states of which half are well inside. In the others a type may be rare, down to 1e-6."""
    draw, states = random.Random(0), []
    for n in range(24):
        orders = [0, 0, 1, 2] if n % 2 else [0]
        weights = [
            [draw.randint(9, 99) * 1000 ** draw.choice(orders) for _ in range(k + 1)] for k in pools
        ]
        states.append(state_from(weights))
    return states


@lru_cache(32)
def probe_states(pools: Pools) -> list[State]:
    """List the states from all over, and one near each corner."""
    spread = spread_states(pools)
    corners = islice(product(*(np.eye(k + 1, dtype=int).tolist() for k in pools)), _CORNERS)
    return [*spread, *(_toward(state_from(x), spread[0], _AT_A_FACE) for x in corners)]


def probe_of(basis: Basis) -> Floats:
    """The means of a basis over the probe's states."""
    space = basis.space
    return basis.means([*map(space.state_at, probe_states(space.problem.coordinates.pools))])


def probe_near(basis: Basis, start: State) -> Floats:
    """The means of a basis over two states beside a start, which may lie at any unstable point."""
    pools, frequencies, _ = basis.space.problem.coordinates
    own, inner = tuple(f(*start) for f in frequencies), spread_states(pools)[0]
    return basis.means(
        [basis.space.state_at(_toward(own, inner, x)) for x in (_INSIDE, _AT_A_FACE)]
    )


def probes_gap(probes: Probes, previous: Probes) -> float:
    """The least tolerance for which two degrees agree well enough on the probe.

    A degree that has settled stops early, so the two may differ in their last checkpoints.
    """
    shared = probes.keys() & previous.keys()
    if not {key for key in probes if key[1] == math.inf} <= shared:
        return math.inf
    gap = float(np.max([abs(probes[key] - previous[key]).max() for key in shared], initial=0))
    return 0 if gap <= _AGREED else 10 * gap if gap <= _BLIND else math.inf


def _toward(state: State, other: State, share: fmpq) -> State:
    return tuple(x + share * (y - x) for x, y in zip(state, other, strict=True))
