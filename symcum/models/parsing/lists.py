"""Telling a list, in any of the forms that a user may give one, from a single value."""

from collections.abc import Iterable, Mapping
from itertools import islice

import sympy as sp

from symcum.errors import InputError
from symcum.models import labelled
from symcum.models.labelled import Listed
from symcum.models.units_and_masks import without_units


def entries(value: object, what: str, most: int) -> Listed | None:
    """The entries of a list, an array or an iterator, or the rows of a table. None for one value.

    No more than `most` are read, so an iterator that never ends is refused too.

    >>> entries(range(3), "of", 5), entries("p q", "of", 5)
    ([0, 1, 2], None)
    """
    if isinstance(value, str | bytes | bytearray | Mapping | set | frozenset | type):
        return None
    value = without_units(value, what)
    if max(getattr(value, "shape", None) or [0]) > most:
        raise _too_long(what, most)
    if (found := value if isinstance(value, Listed) else labelled.listed(value)) is not None:
        return found
    if isinstance(value, sp.MatrixBase):
        value = value.flat() if 1 in value.shape else value.tolist()
    elif hasattr(value, "toarray"):  # a sparse matrix
        value = value.toarray()
    elif hasattr(value, "getA"):  # NumPy's matrix, whose rows are matrices again
        value = value.getA()
    if not isinstance(value, Iterable) or getattr(value, "shape", None) == ():
        return None
    if len(found := Listed(islice(value, most + 1))) > most:
        raise _too_long(what, most)
    return found


def _too_long(what: str, most: int) -> InputError:
    return InputError(f"{what} has more than {most:,} entries, the limit")
