"""A survey of the states that a system can be in, to refuse a step that is too long for them."""

import math

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.errors import InputError
from symcum.simulation.systems.plan import SystemPlan, SystemStep
from symcum.simulation.systems.pools import ROUNDING, too_long_a_step

_STATES = 3000  # a few milliseconds' worth; what they miss is caught in the run


def survey(plan: SystemPlan) -> Floats:
    """A column for each state, always the same: corners, midpoints, and near and on the faces."""
    random = np.random.Generator(np.random.SFC64(0))
    kind = np.arange(_STATES) % 3
    # With many pools, the hard states have all but a few of them at the same corner.
    common, share = random.integers(2, size=_STATES), random.random(_STATES) ** 0.25
    share[::2] = 0
    rows = []
    for types in map(len, plan.names):
        weights = random.random((types, _STATES)) ** np.array([0, 1, 8])[kind]
        weights *= random.random(weights.shape) < random.random(_STATES)
        cornered = random.random(_STATES) < share
        weights[:, cornered] = 0
        corner = np.where(cornered, common * (types - 1), random.integers(types, size=_STATES))
        weights[corner, np.arange(_STATES)] += ~weights.any(axis=0)
        # On a binary grid, so that the last type's frequency is exactly what the others leave.
        edges = np.rint(weights.cumsum(axis=0) / weights.sum(axis=0) * 2**30) / 2**30
        rows.append(np.diff(edges, axis=0, prepend=0)[:-1])
    return np.vstack(rows)


def require_inside(plan: SystemPlan, step: SystemStep, states: Floats) -> None:
    """Refuse a population so small that one generation of a possible drift overshoots a face."""
    before, change = plan.with_last_types(states), plan.with_last_types(step.change(states), 0)
    after = before + change
    outside = (before > 0) & (after < -ROUNDING * abs(step.change.coefficients).sum())
    if outside.any():
        row, state = np.unravel_index(after.argmin(), after.shape)
        least = plan.population_size * (-change[outside] / before[outside]).max()
        raise InputError(
            too_long_a_step(plan, states[:, state], int(row), after.min())
            + f"; raise population_size to about {math.ceil(least - 1e-6):,} or more"
        )
