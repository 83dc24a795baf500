"""Grids of values by name, and formulas evaluated on them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import sympy as sp

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.algebra.names import name_of
from symcum.algebra.polynomials import symbols_of

Grid: TypeAlias = Mapping[str, Floats]  # arrays with equally many axes, which broadcast together
Nested: TypeAlias = "sp.Expr | Sequence[Nested]"

_BLOCK = 2_000_000  # numbers held at once
_SAMPLES = 12  # points of a grid that get a check in SymPy, which takes milliseconds for each


def mesh(points: Mapping[str, Floats]) -> dict[str, Floats]:
    """Each list along an axis of its own, so that together they broadcast to every combination."""
    limits.whole("the number of lists of values", len(points), 0, limits.GRID_AXES)
    size = math.prod(map(len, points.values()))
    limits.whole("the number of points in the grid", size, 0, limits.GRID_POINTS)
    return dict(zip(points, np.meshgrid(*points.values(), indexing="ij", sparse=True), strict=True))


def shape_of(grid: Grid) -> tuple[int, ...]:
    return np.broadcast_shapes(*(values.shape for values in grid.values()))


def missing_from(grid: Iterable[str], expressions: Iterable[sp.Basic]) -> list[sp.Symbol]:
    """The symbols of the expressions for which the grid has no values."""
    return [symbol for symbol in symbols_of(expressions) if name_of(symbol) not in grid]


def function_of(formulas: Nested, arguments: Iterable[str]) -> Callable[[Grid], Floats]:
    """A function that evaluates the formulas on any grid that has these arguments."""
    from symcum.kernels.kernel import Kernel  # here, since deriving a formula needs no kernel

    kernel = Kernel(formulas, arguments=[*arguments])
    return lambda grid: np.asarray(kernel(*(grid[name] for name in kernel.arguments)))


def on_grid(formulas: Nested, grid: Grid) -> Floats:
    """The values of the formulas, with the axes of the grid first."""
    return function_of(formulas, grid)(grid)


def in_blocks(judge: Callable[[Grid], Floats], grid: Grid, width: int) -> Floats:
    """Apply `judge` to a grid in blocks, since it holds `width` numbers for each point.

    Its result has one axis of its own, and then those of the grid.
    """
    shape = shape_of(grid)
    if math.prod(shape) <= max(_BLOCK // width, 1):
        with np.errstate(all="ignore"):
            return judge(grid)
    axis = shape.index(max(shape))
    halves = (
        {k: np.array_split(x, 2, axis)[half] if x.shape[axis] > 1 else x for k, x in grid.items()}
        for half in (0, 1)
    )
    return np.concatenate([in_blocks(judge, half, width) for half in halves], axis=1 + axis)


def point_of(grid: Grid, position: int) -> str:
    """The point at a position in the flattened grid, as a message names it."""
    shape = shape_of(grid)
    return ", ".join(f"{k} = {np.broadcast_to(x, shape).flat[position]:g}" for k, x in grid.items())


def samples_of(grid: Grid, symbols: Iterable[sp.Symbol]) -> list[dict[str, float]]:
    """A few of the finite values that the grid gives these symbols, from least to greatest."""
    own = {name: grid[name] for name in map(name_of, symbols) if name in grid}
    if not own:
        return [{}]
    rows = np.column_stack([x.ravel() for x in np.broadcast_arrays(*own.values())])
    rows = rows[np.isfinite(rows).all(axis=1)]
    chosen = np.linspace(0, len(rows) - 1, min(len(rows), _SAMPLES)).round().astype(int)
    rows = rows[np.lexsort(rows.T[::-1])[chosen]]
    return [dict(zip(own, row, strict=True)) for row in rows.tolist()]
