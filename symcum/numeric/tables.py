"""The table of a numerical result: a row for each point of the grid and each time or mode."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from symcum.algebra.array_types import Counts, Floats
from symcum.errors import InputError
from symcum.models.arguments import Mixture
from symcum.models.arrays import broadcast_shape

_Column: TypeAlias = Sequence[object] | NDArray[np.generic]

TIME_NOTE = "t is in N generations"
ERROR_NOTE = "; each error is an estimate of the absolute numerical error"


def check_shape(name: str, array: NDArray[np.generic], shape: tuple[int, ...]) -> None:
    """Refuse an array of a damaged result."""
    if array.shape != shape:
        raise InputError(f"{name} has the shape {array.shape}, not {shape}")


def width_of(name: str, array: NDArray[np.generic]) -> int:
    """The length of the last axis, which counts cumulants or modes."""
    if not array.ndim or not array.shape[-1]:
        raise InputError(f"{name} has the shape {array.shape}, with nothing on a last axis")
    return int(array.shape[-1])


def long_columns(
    parameters: Mapping[str, Floats],
    name: str,
    index: Floats | Counts,
    values: Mapping[str, _Column],
) -> dict[str, _Column]:
    """A column for each parameter, then `index` under `name`, then the flattened `values`."""
    shape = broadcast_shape(parameters)
    own: dict[str, _Column] = {name: np.tile(index, math.prod(shape)), **values}
    columns: dict[str, _Column] = {}
    for parameter, array in parameters.items():
        heading = f"parameter {parameter}" if parameter in own else parameter
        columns[heading] = np.broadcast_to(array, shape).ravel().repeat(len(index))
    return columns | own


def mixture_note(start: Mixture) -> str:
    if len(start) == 1:
        return f"from p = {float(start[0][0]):g}"
    shares = [f"{float(w):g} of loci at p = {float(x):g}" for x, w in start[:6]]
    return f"from {', '.join(shares)}{', ...' if len(start) > 6 else ''}"


def truncation_notes(truncation: int | None, basis: str) -> tuple[str, ...]:
    if truncation is None:
        return ()
    return (f"truncated at {truncation} {basis}; error is the distance from the converged answer",)
