"""What a theory says of the cumulants at a simulation's times, and how sure it is."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Protocol, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symcum.algebra.array_types import Floats
from symcum.checking.significance import AnySimulation
from symcum.checking.verdict import Claims
from symcum.errors import InputError, brief
from symcum.exact.series.trajectory import Trajectory
from symcum.kernels.kernel import lambdify
from symcum.models.parameters import ByName, grid_of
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


def require_no_parameters(parameters: object, meant_for: str) -> None:
    if parameters is not None and (not isinstance(parameters, Mapping) or parameters):
        raise InputError(
            f"parameters are for {meant_for}, and this theory has no use for "
            f"{brief(parameters)}; give them to solve, and its result to check"
        )


def one_value_each(names: Sequence[str], parameters: ByName | None) -> dict[str, float]:
    grid = grid_of(names, parameters)
    for name, value in grid.items():
        if value.size != 1:
            raise InputError(f"a check takes one value of {name}, not {value.size}")
    return {name: float(value.item()) for name, value in grid.items()}


def _stated_error(theory: object, shape: tuple[int, ...]) -> Floats:
    """A solution's error. That of a truncation is what is on trial, and excuses nothing."""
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


def rows_in_time(
    at: ArrayLike, values: ArrayLike, simulation: AnySimulation, what: str, column: str
) -> Floats:
    """A theory's values, as a row for each of the simulation's times."""
    times = np.asarray(at)
    given: NDArray[np.generic] = np.ma.asarray(values)
    if given.dtype.kind == "c":
        raise InputError(f"the theory's {what} are complex; give real numbers")
    rows: Floats = np.ma.filled(given.astype(float), np.nan)
    if times.shape != simulation.times.shape or not np.allclose(times, simulation.times, 1e-9, 0):
        raise InputError(
            f"the theory is at the times {brief(times.tolist())} and the simulation, in whole "
            f"generations, at {brief(simulation.times.tolist())}; solve at simulation.times"
        )
    if math.prod(rows.shape[:-2]) != 1:
        raise InputError(
            f"the theory holds runs of shape {rows.shape[:-2]}, and a check takes one; "
            "solve with a single value of each parameter"
        )
    if rows.ndim < 2 and rows.size % len(times) == 0:
        rows = rows.reshape(len(times), rows.size // len(times))
    if not rows.size or rows.shape[-2:-1] != times.shape:
        raise InputError(
            f"the theory's {what} have the shape {rows.shape}; give a row for each of the "
            f"{len(times)} times, and a column for each {column}"
        )
    return rows.reshape(len(times), -1)


def require_finite(claims: Claims, simulation: AnySimulation, name: Callable[[int], str]) -> None:
    for n, claim in claims.values.items():
        if not np.isfinite(claim).all():
            time = simulation.times[~np.isfinite(claim)][0]
            raise InputError(
                f"the theory's {name(n)} is not finite at t = {time:g}; leave that time out"
            )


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
