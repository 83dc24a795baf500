"""A *probe* is a second start, on which two degrees must also roughly agree.

Two degrees that are both blind to a thin layer can agree on one start, as when an allele sweeps
from a frequency of 1e-20. They differ on states that are about as far from the layer as they can
resolve. So the probe mixes states from all over with some near each corner, and near the start.
"""

import random
from functools import lru_cache
from itertools import islice, product

import numpy as np
from flint import fmpq

from symcum.algebra.array_types import Floats
from symcum.models.systems.faces import state_from
from symcum.numeric.systems.bases.products import Basis
from symcum.numeric.systems.diffusion import Pools, State

# The degree n resolves about 1/n inside, and 1/n^2 at a face.
_INSIDE, _AT_A_FACE = fmpq(1, 30), fmpq(1, 500)
_CORNERS = 64  # with more, no basis is large enough for a degree that could converge


@lru_cache(32)
def spread_states(pools: Pools) -> list[State]:
    """Half are well inside. In the others a type may be rare, by a factor of 1e3 or 1e6."""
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
    """Those from all over, and one near each corner."""
    spread = spread_states(pools)
    corners = islice(product(*(np.eye(k + 1, dtype=int).tolist() for k in pools)), _CORNERS)
    return [*spread, *(_toward(state_from(x), spread[0], _AT_A_FACE) for x in corners)]


@lru_cache(32)
def probe_of(basis: Basis) -> Floats:
    """The means of the basis over those."""
    return np.asarray(np.mean([*map(basis.values, probe_states(basis.pools))], axis=0))


def probe_near(basis: Basis, start: State) -> Floats:
    """The same over two states beside a start, which may lie at any unstable point."""
    inner = spread_states(basis.pools)[0]
    first, second = (basis.values(_toward(start, inner, by)) for by in (_INSIDE, _AT_A_FACE))
    return (first + second) / 2


def _toward(state: State, other: State, share: fmpq) -> State:
    return tuple(x + share * (y - x) for x, y in zip(state, other, strict=True))
