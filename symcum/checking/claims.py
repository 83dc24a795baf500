"""What a theory says of a simulation's columns, and the checks that every kind of theory passes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symcum.algebra.array_types import Floats
from symcum.errors import InputError, brief
from symcum.models.parameters import ByName, grid_of
from symcum.simulation.replicates import SimulationResult


@dataclass(frozen=True)
class Claims:
    """What a theory says of each column that it gives, numbered from 1, and how sure it is."""

    values: dict[int, Floats] = field(default_factory=dict)
    parameters: dict[str, float] = field(default_factory=dict)
    error: Floats | float = 0  # numerical
    transient: Floats | float = 0  # what a long-run mean leaves out, which is excused too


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


def rows_in_time(
    at: ArrayLike, values: ArrayLike, simulation: SimulationResult, what: str, column: str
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


def require_finite(claims: Claims, simulation: SimulationResult) -> None:
    for n, claim in claims.values.items():
        if not np.isfinite(claim).all():
            time = simulation.times[~np.isfinite(claim)][0]
            raise InputError(
                f"the theory's {simulation._names[n - 1]} is not finite at t = {time:g}; "
                "leave that time out"
            )
