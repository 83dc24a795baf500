"""What a theory says of the cumulants at a simulation's times, and how sure it is."""

from typing import Protocol, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from symcum.algebra.array_types import Floats
from symcum.checking.claims import Claims, one_value_each, require_no_parameters, rows_in_time
from symcum.errors import InputError, brief
from symcum.exact.series.trajectory import Trajectory
from symcum.kernels.kernel import lambdify
from symcum.models.parameters import ByName
from symcum.numeric.solver.solution import Solution
from symcum.simulation.result import Simulation


class CumulantsInTime(Protocol):
    """A theory as numbers, such as a Solution: a row of k1, k2, ... for each time."""

    @property
    def times(self) -> ArrayLike: ...

    @property
    def cumulants(self) -> ArrayLike: ...


def claims_of(theory: object, parameters: ByName | None, simulation: Simulation) -> Claims:
    values: dict[str, float] = {}
    if isinstance(theory, Trajectory):
        claims, values = _trajectory(theory, parameters, simulation)
    elif theory is not None and not _is_in_time(theory):
        raise InputError(
            f"theory must be a result of solve or of trajectory_series, not {brief(theory)}; "
            "give a trajectory series as it is, and check will lambdify it"
        )
    else:
        require_no_parameters(parameters, "a trajectory series")
        claims = _solution(theory, simulation) if _is_in_time(theory) else {}
    return Claims(claims, values, _stated_error(theory, simulation.cumulants.shape[1:]))


def _stated_error(theory: object, shape: tuple[int, ...]) -> Floats:
    """The error that a solution states. A truncation's error is on trial, so it excuses nothing."""
    error = np.zeros(shape)
    if isinstance(theory, Solution) and theory.truncation is None:
        stated = theory.error.reshape(-1, theory.error.shape[-1])[:, : shape[1]]
        if len(stated) == shape[0]:
            error[:, : stated.shape[1]] = np.where(np.isfinite(stated), stated, 0)
    return error


def _is_in_time(theory: object) -> TypeGuard[CumulantsInTime]:
    has_both = hasattr(theory, "times") and hasattr(theory, "cumulants")
    return has_both and not isinstance(theory, Simulation)


def _solution(solution: CumulantsInTime, simulation: Simulation) -> dict[int, Floats]:
    rows = rows_in_time(
        solution.times, solution.cumulants, simulation, "cumulants", "cumulant from k1"
    )
    return dict(enumerate(rows.T[: simulation.cumulants.shape[2]], 1))


def _trajectory(
    trajectory: Trajectory, parameters: ByName | None, simulation: Simulation
) -> tuple[dict[int, Floats], dict[str, float]]:
    if trajectory.cumulant > simulation.cumulants.shape[2]:
        raise InputError(
            f"the trajectory is of k{trajectory.cumulant}, which the simulation did not record; "
            f"simulate with cumulants={trajectory.cumulant}"
        )
    kernel = lambdify(trajectory)
    values = one_value_each([name for name in kernel.arguments if name != "t"], parameters)
    return {trajectory.cumulant: kernel(t=simulation.times, **values)}, values
