"""Arguments that give a value for each of some places: islands, demes, alleles or loci."""

import warnings
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import sympy as sp
from numpy.typing import ArrayLike

from symcum import limits
from symcum.errors import InputError, brief
from symcum.models import labelled
from symcum.models.labelled import Listed
from symcum.models.parameters import Value, constant
from symcum.models.parsing.lists import entries
from symcum.models.units_and_masks import scalar

OneOrEach: TypeAlias = Value | Sequence[Value] | ArrayLike
OneOrMatrix: TypeAlias = Value | Sequence[Sequence[Value]] | ArrayLike

_LONGEST = limits.VARIABLES + 2  # the last allele has no variable, and a table may hold its labels
_FROM = {"from", "source", "origin", "src"}
_INTO = {"to", "into", "dest", "destination", "target", "dst"}


class Places:
    """Some arguments, each one value or a list or a matrix, in the order of the places.

    `kind` is the plural of a place, and `names` are the labels that put a value at one. If the
    number of places is an argument too, `counted_by` names it.

    >>> places = Places("islands", ["p1", "p2"], {"alpha": (4, -2), "beta": 0})
    >>> places.each("alpha"), places.each("beta")
    ([4, -2], [0, 0])
    """

    def __init__(
        self,
        kind: str,
        names: Sequence[str | None],
        lists: Mapping[str, object],
        matrices: Mapping[str, object] | None = None,
        counted_by: str | None = None,
    ) -> None:
        self._kind, self._count, self._counted_by = kind, len(names), counted_by
        self._given = {what: self._list(value, what) for what, value in lists.items()}
        self._given |= {what: self._matrix(value, what) for what, value in (matrices or {}).items()}
        found = [(what, x) for what, x in self._given.items() if isinstance(x, Listed)]
        found += [(what, row) for what, x in found for row in x if isinstance(row, Listed)]
        self.has_other_labels = not labelled.put_in_place(found, names)

    def each(self, what: str, others: int | None = None) -> list[object]:
        """A value for each place. A lone one is for all, or for the first if `others` is given."""
        if isinstance(value := self._given[what], Listed):
            return value
        return [value, *[value if others is None else others] * (self._count - 1)]

    def rates(
        self, what: str, variables: Sequence[sp.Symbol], *, into_rows: bool, shared_by: int = 1
    ) -> sp.Matrix:
        """The rates between different places, with 0 on the diagonal.

        Entry (i, j) is the rate from i to j, or with `into_rows` the rate into i from j. A lone
        value is divided among `shared_by` entries of each row.
        """
        count = self._count
        if not isinstance(given := self._given[what], Listed):
            return rate(given, what, variables) / shared_by * (sp.ones(count) - sp.eye(count))
        rows = [row for row in given if isinstance(row, Listed)]
        _warn_if_transposed(what, given.dimension, rows[0].dimension, into_rows)

        def entry(i: int, j: int) -> sp.Expr:
            x = rows[i][j]
            return 0 * constant(x, what, variables) if i == j else rate(x, what, variables)

        return sp.Matrix(count, count, entry)

    def _list(self, value: object, what: str) -> object:
        if (values := entries(value, what, _LONGEST)) is None:
            return scalar(value, what)
        if any(entries(x, what, _LONGEST) is not None for x in values):
            problem = f"is one value or a list of {self._count}, and not a table"
            raise InputError(f"{what} {problem}; give one row or column of it", argument=what)
        if len(values) != self._count:
            recount = f", or {self._counted_by}={len(values)}" if self._counted_by else ""
            raise InputError(
                f"{what} has {len(values):,} entries, and the {self._kind} number {self._count}; "
                f"give one value, or one for each{recount}",
                argument=what,
            )
        return Listed((scalar(x, what) for x in values), values.dimension, values.labels)

    def _matrix(self, value: object, what: str) -> object:
        if (rows := entries(value, what, _LONGEST)) is None:
            return value
        found = [entries(row, f"a row of {what}", _LONGEST) or Listed([row]) for row in rows]
        if [*map(len, found)] != [self._count] * self._count:
            raise InputError(
                f"{what} is one value or, since the {self._kind} number {self._count}, a matrix "
                f"of {self._count} rows of {self._count} values",
                argument=what,
            )
        rows[:] = found
        return rows


def rate(value: object, what: str, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """A constant that is refused if it is a negative number."""
    exact = constant(value, what, variables)
    if exact.is_Rational and exact < 0:
        raise InputError(f"{what} is a rate, so it cannot be negative, as {brief(value)} is")
    return exact


def _warn_if_transposed(what: str, rows: object, columns: object, into_rows: bool) -> None:
    """The names of axes do not turn a matrix, since "source" may be meant backward in time."""
    start, end = (columns, rows) if into_rows else (rows, columns)
    if str(start).lower() in _INTO or str(end).lower() in _FROM:
        meaning = "into i from j" if into_rows else "from i to j"
        warnings.warn(
            f"{what} has the axes {brief(rows)} and {brief(columns)}, but entry (i, j) is read as "
            f"the rate {meaning}; transpose it if that is not meant",
            stacklevel=4,
        )
