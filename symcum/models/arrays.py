"""Values, and arrays of them, as floats."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from symcum.algebra.array_types import Flags, Floats
from symcum.algebra.decimals import decimal_text
from symcum.errors import InputError, brief
from symcum.models.parsing.values import is_infinite, number
from symcum.models.units_and_masks import is_missing, mask, unmasked

_SMALLEST, _LARGEST = 1e-307, 1e308  # just inside the range in which a float has all its digits
_HUGE = 1e15  # stands for inf, where a polynomial's sign or a rough value is all that is wanted


def real(value: object, what: str) -> float:
    """A value as a float, which may be infinite."""
    if is_infinite(value):
        return math.inf
    exact = number(value, what)
    if exact and not _SMALLEST < abs(exact) < _LARGEST:
        raise InputError(f"{what} is {brief(value)}, beyond the range of floating-point numbers")
    return float(exact)


def reals(values: object, what: str) -> Floats:
    """A value, or nested lists or an array of them, as floats. A float's nan and inf pass."""
    array, hidden = masked_reals(values, what)
    if hidden is not None:
        raise InputError(
            f"{what} has masked entries; leave them out with .compressed(), or give them values "
            "with .filled()"
        )
    return array


def masked_reals(values: object, what: str) -> tuple[Floats, Flags | None]:
    """Values as floats, with nan for each masked entry, and the mask if there is one."""
    array, hidden = unmasked(values, what), mask(values)
    if array.dtype.kind in "iu" or array.dtype == np.float64:
        floats = np.asarray(array, dtype=np.float64)
    elif array.dtype.kind == "c":
        raise InputError(f"{what} is complex, not a real number; give its .real if that is meant")
    elif array.dtype.kind in "mM":
        raise InputError(f"{what} holds dates or durations; give numbers, in the model's own scale")
    else:
        floats = np.array([_entry(x, what) for x in array.flat], np.float64).reshape(array.shape)
    return floats if hidden is None else np.where(hidden, np.nan, floats), hidden


def _entry(value: object, what: str) -> float:
    if isinstance(value, float):
        return value
    if isinstance(value, np.floating):  # by way of its decimals, so that float32 0.1 is 1/10
        return float(decimal_text(value))
    return math.nan if is_missing(value) else real(value, what)


def broadcast_shape(arrays: Mapping[str, NDArray[np.generic]]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"these shapes do not broadcast together: {shapes}") from None


def finite(values: Floats) -> Floats:
    """The values, with a huge number of the same sign for each infinity."""
    return np.where(np.isinf(values), np.copysign(_HUGE, values), values)


def refuse_where(wrong: Flags, values: Mapping[str, Floats], reason: str) -> None:
    """Refuse the first point at which some values are `wrong`. They broadcast to its shape."""
    if wrong.any():
        point = (f"{x} = {np.broadcast_to(a, wrong.shape)[wrong][0]:g}" for x, a in values.items())
        raise InputError(f"{', '.join(point)} is impossible: {reason}")
