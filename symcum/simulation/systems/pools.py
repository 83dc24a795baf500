"""The pools of many replicate populations, a generation at a time."""

from __future__ import annotations

from itertools import chain, groupby
from typing import TYPE_CHECKING

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.errors import InputError
from symcum.simulation.systems.polynomials import Evaluation

if TYPE_CHECKING:
    from symcum.simulation.systems.plan import SystemPlan, SystemStep

# A step is a sum of some hundreds of terms at most. It may miss the boundary by this share of them.
ROUNDING = 1e-13


class ReplicatePools:
    """The replicate populations of a system.

    `frequencies` has a row for each frequency, and a column for each replicate.
    """

    def __init__(self, plan: SystemPlan, replicates: int, random: np.random.Generator) -> None:
        self.plan, self.random = plan, random
        self.frequencies = np.repeat(plan.start[:, None], replicates, axis=1)
        self._enter(plan.stages[0][1])

    def _enter(self, step: SystemStep) -> None:
        self._step, self._change = step, Evaluation(step.change, self.frequencies)
        self.frequencies, self._draws = self._change.points, _draws(self.plan, step)

    def breed(self, step: SystemStep) -> None:
        if step is not self._step:
            self._enter(step)
        expected = self._change()
        expected += self.frequencies
        for rows, size, shared in self._draws:
            try:
                self._draw(expected[rows], size, shared)
            except ValueError:
                self._refuse_unless_rounding(expected)
                x = expected[rows].clip(0, 1, out=expected[rows])
                if shared:
                    x /= np.maximum(x.sum(axis=0), 1)
                if size:
                    self._draw(x, size, shared)
        self.frequencies[:] = expected

    def _draw(self, x: Floats, size: int | None, shared: bool) -> None:
        """Replace `x` by a sample. As NumPy does, raise ValueError if it is not a probability."""
        if size is None:
            if x.min() < 0 or (x.sum(axis=0) if shared else x).max() > 1:
                raise ValueError
        elif shared:
            types = np.zeros((x.shape[1], len(x) + 1))  # NumPy gives the last type what is left
            types[:, :-1] = x.T
            np.divide(self.random.multinomial(size, types).T[:-1], size, x)
        else:
            np.divide(self.random.binomial(size, x), size, x)

    def measure(self) -> Floats:
        """The statistics: shape (1, replicates, statistics)."""
        return self.plan.statistics(self.plan.variables(self.frequencies)).T[None]

    def _refuse_unless_rounding(self, expected: Floats) -> None:
        types = self.plan.with_last_types(expected)
        if types.min() < -ROUNDING * (1 + abs(self._step.change.coefficients).sum()):
            row, replicate = np.unravel_index(types.argmin(), types.shape)
            raise InputError(
                too_long_a_step(self.plan, self.frequencies[:, replicate], int(row), types.min())
                + "; raise population_size"
            ) from None


def _draws(plan: SystemPlan, step: SystemStep) -> list[tuple[slice, int | None, bool]]:
    """For each call of NumPy: the rows drawn, their number of genomes, and if they share a pool.

    Neighbouring pools that have two types and the same size are drawn in one call.
    """

    def kind(pool: tuple[slice, int | None]) -> tuple[int | None, slice | None]:
        rows, size = pool
        return size, rows if rows.stop - rows.start > 1 else None

    draws = []
    for (size, shared), group in groupby(zip(plan.pools, step.sizes, strict=True), kind):
        rows = [rows for rows, _ in group]
        draws.append((slice(rows[0].start, rows[-1].stop), size, shared is not None))
    return draws


def too_long_a_step(plan: SystemPlan, state: Floats, row: int, after: float) -> str:
    """The message for a step out of [0, 1]. `row` counts the last type of each pool too."""
    return (
        f"the drift is too strong for population_size {plan.population_size:,}: at "
        f"{where(plan, state)}, the step x + a(x)/N takes the frequency "
        f"{[*chain(*plan.names)][row]} to {after:.3g}, outside [0, 1]"
    )


def where(plan: SystemPlan, state: Floats) -> str:
    names = (name for types in plan.names for name in types[:-1])
    return ", ".join(f"{name} = {x:.3g}" for name, x in zip(names, state, strict=True))
