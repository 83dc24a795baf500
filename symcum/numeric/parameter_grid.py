"""A grid of parameters, and the walk over its points. It serves any kind of model."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeAlias, TypeVar

import numpy as np
import sympy as sp
from flint import fmpq

from symcum import limits, progress
from symcum.algebra import names
from symcum.algebra.array_types import Counts, Floats
from symcum.algebra.decimals import decimal
from symcum.errors import ConvergenceError, InputError
from symcum.models.arrays import broadcast_shape
from symcum.models.parameters import grid_of

ParameterValues: TypeAlias = Mapping[str, fmpq]  # at one point of a grid
Posed = TypeVar("Posed")
Found = TypeVar("Found")


def common_grid(symbols: Iterable[sp.Symbol], parameters: object) -> dict[str, Floats]:
    """The grid for the parameters of several models, in which a name may come more than once."""
    distinct = {names.name_of(symbol): symbol for symbol in symbols}
    return grid_of(sorted(distinct.values(), key=names.alphabetical), parameters)


def grid_points(grid: Mapping[str, Floats]) -> Iterator[ParameterValues]:
    """Each point of a broadcast grid, in C order."""
    for values in zip(*(a.flat for a in np.broadcast_arrays(*grid.values())), strict=True):
        yield {name: decimal(value) for name, value in zip(grid, values, strict=True)}
    if not grid:
        yield {}


def over_grid(
    grid: Mapping[str, Floats],
    numbers: int,
    description: str,
    pose: Callable[[ParameterValues], Posed],
    solve: Callable[[Posed], Found],
) -> Iterator[Found]:
    """Pose and solve a problem at each point of a grid, in C order. Each gives so many numbers.

    `pose` is quick, and refuses an impossible point. It sees every point before any is solved.
    """
    count = math.prod(broadcast_shape(grid))
    limits.whole("the count of numbers asked for", count * numbers, 0, limits.NUMBERS)
    for point in grid_points(grid) if count > 1 else ():
        with naming(point):
            pose(point)

    def at(point: ParameterValues) -> Found:
        with naming(point):
            return solve(pose(point))

    return map(at, tracked(grid, description))


def answers_on_grid(
    grid: Mapping[str, Floats],
    order: Counts,
    width: int,
    pose: Callable[[ParameterValues], Posed],
    solve: Callable[[Posed], tuple[Floats, Floats]],
) -> tuple[Floats, Floats]:
    """Collect values and errors, in the shape ``(*parameter shape, times, width)``.

    `solve` gives them with a row for each distinct time, and `order` picks the row for each time.
    """
    found = over_grid(grid, len(order) * width, "Solving", pose, solve)
    shape = (*broadcast_shape(grid), len(order), width)
    values, errors = np.empty(shape), np.empty(shape)
    for index, (own, error) in zip(np.ndindex(shape[:-2]), found, strict=True):
        values[index], errors[index] = own[order], error[order]
    return values, errors


def tracked(grid: Mapping[str, Floats], description: str) -> Iterator[ParameterValues]:
    """`grid_points` under a progress bar. A single point leaves the bar to the work within it."""
    count = math.prod(broadcast_shape(grid))
    if count == 1:
        yield from grid_points(grid)
        return
    with progress.bar(description, count) as advance:
        for point in grid_points(grid):
            yield point
            advance(1)


@contextmanager
def naming(point: ParameterValues) -> Iterator[None]:
    """Make an error say at which point of the grid it arose."""
    try:
        yield
    except (ConvergenceError, InputError) as error:
        values = ", ".join(f"{name} = {float(value):g}" for name, value in point.items())
        raise type(error)(f"at {values}: {error}" if values else str(error)) from None
