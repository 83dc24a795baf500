"""The bare numbers in arrays that have units or masks, which `np.asarray` drops without a word.

No library of such arrays is imported here: a value can only be of its types if the user has
imported it.
"""

import sys
from collections.abc import Iterator
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from symcum.algebra.array_types import Flags
from symcum.errors import InputError, brief

PLAIN = frozenset({float, int, str, range, np.float64, np.int64, np.ndarray})
_DEEPEST = 64  # axes, which is all that NumPy allows


def without_units(value: object, what: str) -> object:
    """The bare numbers of a quantity that has no dimension. One that has a unit is refused."""
    if type(value) in PLAIN:
        return value
    _refuse_units(value, what)
    if is_from(value, "xarray", "DataArray", "Variable"):
        data = cast(Any, value).data
        return cast(Any, value).copy(data=bare) if (bare := _magnitude(data)) is not data else value
    return _magnitude(value)


def scalar(value: object, what: str) -> object:
    """What an array with no axes holds, as a NumPy scalar. Any other value is left as it is."""
    value = without_units(value, what)
    if getattr(value, "shape", None) != ():
        return value
    held = value.flat[0] if hasattr(value, "flat") else np.asarray(value).flat[0]
    if isinstance(held, np.timedelta64):  # which counts as an integer
        raise InputError(f"{what} is a duration; give a plain number, in the model's own scale")
    return held


def unmasked(value: object, what: str) -> NDArray[np.generic]:
    """The entries of a value as a plain array, whatever lies under its mask."""
    if type(value) not in PLAIN:
        value = _without_any_units(value, what)
        value = _without_masks(value) if mask(value) is not None else value
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{what} has rows of different lengths; give a regular array") from None
    except TypeError:
        raise InputError(f"{what} must be a number or an array, not {brief(value)}") from None
    # Beside text, NumPy would print the numbers, to as many digits as its options say.
    return np.asarray(value, dtype=object) if array.dtype.kind == "U" else array


def mask(value: object) -> Flags | None:
    """Which entries of a regular array, or of nested lists, are masked. None if none is."""
    if type(value) in PLAIN or not any(_own_mask(part).any() for part in special_parts(value)):
        return None
    if not isinstance(value, list | tuple):
        return _own_mask(value)
    masks = [(item, mask(item)) for item in value]
    try:
        return np.array([np.zeros(np.shape(x), bool) if own is None else own for x, own in masks])
    except ValueError:
        return None  # its rows differ in length, which `unmasked` refuses


def is_missing(entry: object) -> bool:
    """Whether an entry is pandas' NA, which its own floats also turn into nan."""
    return "pandas" in sys.modules and entry is sys.modules["pandas"].NA


def is_from(value: object, library: str, *kinds: str) -> bool:
    """Whether a value is of one of these classes of a library, which need not be installed."""
    module = sys.modules.get(library)
    return any(isinstance(value, getattr(module, kind, ())) for kind in kinds)


def special_parts(value: object, depth: int = 0) -> Iterator[object]:
    """Whatever is not plain in a value, or in its nested lists."""
    if not isinstance(value, list | tuple):
        if type(value) not in PLAIN:
            yield value
    elif depth < _DEEPEST and not PLAIN.issuperset(map(type, value)):
        for item in value:
            yield from special_parts(item, depth + 1)


def _magnitude(value: object) -> object:
    return cast(Any, value).magnitude if is_from(value, "pint", "Quantity") else value


def _without_any_units(value: object, what: str, depth: int = 0) -> object:
    if not isinstance(value, list | tuple):
        return without_units(value, what)
    if depth == _DEEPEST or PLAIN.issuperset(map(type, value)):
        return value
    return [_without_any_units(item, what, depth + 1) for item in value]


def _own_mask(part: object) -> Flags:
    if isinstance(part, np.ndarray) and hasattr(part, "mask") and not part.dtype.names:
        return np.broadcast_to(part.mask, part.shape)
    return np.array(False)


def _without_masks(value: object) -> object:
    if isinstance(value, list | tuple):
        return [_without_masks(item) for item in value]
    if not (hidden := _own_mask(value)).any():
        return value
    array = np.array(value)
    array[hidden] = 0
    return array


def _refuse_units(part: object, what: str) -> None:
    """Refuse a unit, kept as astropy, pint and unyt keep it. A label of pandas' is no unit."""
    if is_from(part, "pandas", "Series") and hasattr(cast(Any, part).dtype, "units"):
        part = cast(Any, part).dtype
    if is_from(part, "xarray", "DataArray", "Variable"):
        part = cast(Any, part).data
    for attribute in ("unit", "units"):
        if isinstance(part, np.ndarray) or hasattr(type(part), attribute):
            unit = getattr(part, attribute, None)
            if unit is not None and str(unit) not in ("", "dimensionless"):
                raise InputError(
                    f"{what} has the unit {brief(str(unit))}; give plain numbers, in the model's "
                    "own scale"
                )
