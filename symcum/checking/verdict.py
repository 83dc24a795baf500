"""The rule of every check: take off the finite-N bias, and ask whether the rest can be noise."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from symcum.algebra.array_types import Flags, Floats
from symcum.checking import significance
from symcum.checking.claims import Claims
from symcum.checking.comparison import THEORY_ROUNDING, Comparison, counted
from symcum.checking.prediction import ChainPrediction
from symcum.checking.units import units_of
from symcum.errors import ConvergenceError
from symcum.simulation.replicates import SimulationResult

Checked = TypeVar("Checked", bound=Comparison[SimulationResult])

_DIFFERS = "the theory differs from the converged solution of the simulated model"
BY_CHANCE = "the simulation departs from its own exact chain, as it may by chance; try another seed"


class Trial:
    """A theory against a simulation. `diffusion` solves the simulated model, to within `error`."""

    def __init__(
        self,
        simulation: SimulationResult,
        claims: Claims,
        chain: ChainPrediction,
        diffusion: Floats,
        error: Floats,
        level: float,
    ) -> None:
        # Measured from the model's own diffusion: from the theory, it would absorb any error.
        self._bias = chain.mean - diffusion
        self._arguments = simulation, claims.parameters, level
        self._theory = np.array(diffusion)
        for n, claim in claims.values.items():
            self._theory[:, n - 1] = claim
        self._judged = tuple(sorted(claims.values) or range(1, diffusion.shape[1] + 1))
        # At t = 0 the bias is the rounding of the start, which a theory may have made too.
        rounded_start = np.where(simulation.times[:, None] == 0, abs(self._bias), 0)
        units, noise = units_of(simulation), significance.noise(simulation, chain)
        # A theory's rounding is excused generously, unless that would blur a very sharp check.
        generous = THEORY_ROUNDING * abs(diffusion - units.origin)
        rounding = np.clip(noise / 2, generous / 100, generous) + units.rounding
        numerical = chain.error + error + claims.error + rounding
        excused = numerical + rounded_start + claims.transient
        judged = counted(self._theory, self._judged)

        def beyond_noise(remainder: Floats) -> Flags:
            """Apply Bonferroni's rule, which holds however the comparisons are correlated."""
            p_values = significance.p_values(remainder, simulation, replace(chain, error=excused))
            return np.asarray(judged & ~(p_values * judged.sum() > level))

        remainder = simulation.mean - self._theory - self._bias
        self._failed = beyond_noise(remainder)
        self._holds = not self._failed.any()
        self._follows_chain = not beyond_noise(simulation.mean - chain.mean).any()
        self._follows_diffusion = not beyond_noise(diffusion - self._theory).any()
        if self._holds:  # unless a numerical error could be what lets it
            for row, column in np.argwhere(judged & ~units.is_constant & (numerical > noise)):
                sizes = numerical[row, column], noise[row, column]
                why = "the numerical error of {:.2g} is above the noise of {:.2g}".format(*sizes)
                raise _undecided(simulation, row, column, why)
            by_t = significance.student(np.maximum(abs(remainder) - excused, 0), simulation)
            large = judged & (2 * by_t * judged.sum() <= level)
            for row, column in np.argwhere(large & (chain.least_variance == 0)):
                why = "the remainder is large, but the variance is too small to compute"
                raise _undecided(simulation, row, column, why)

    def result(self, kind: type[Checked], chain: str, departure: str) -> Checked:
        """The verdict. `chain` names the chain, and `departure` says why a run may leave it."""
        if self._holds:
            diagnosis = ""
        elif self._follows_chain:
            diagnosis = f"the simulation agrees with the exact {chain}, and {_DIFFERS}"
        else:
            diagnosis = departure + ("" if self._follows_diffusion else f"; besides, {_DIFFERS}")
        return kind(
            *self._arguments,
            self._holds,
            self._theory,
            self._bias,
            self._judged,
            diagnosis,
            self._failed,
        )


def _undecided(simulation: SimulationResult, row: int, column: int, why: str) -> ConvergenceError:
    return ConvergenceError(
        f"the check cannot say whether the theory holds: for {simulation._names[column]} at "
        f"t = {simulation.times[row]:g}, {why}; leave out that {simulation._column} or that time, "
        "or give a more accurate theory"
    )
