"""Arrays with labels, from pandas, polars and xarray, which are paired by those labels.

`np.asarray` would drop the labels without a word, and pair the entries by position.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple, Protocol, cast

import numpy as np
from numpy.typing import NDArray

from symcum.algebra.names import name_of
from symcum.errors import InputError, brief
from symcum.models.units_and_masks import PLAIN, is_from, special_parts, unmasked, without_units


class _Labels(Protocol):
    """A pandas Index, which is also what xarray keeps its coordinates in."""

    names: Sequence[Hashable]
    is_unique: bool

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Hashable]: ...
    def equals(self, other: "_Labels") -> bool: ...
    def get_indexer(self, target: "_Labels") -> NDArray[np.intp]: ...
    def reorder_levels(self, order: Sequence[Hashable]) -> "_Labels": ...


class _Indexed(Protocol):
    axes: Sequence[_Labels]


class _Axis(NamedTuple):
    dimension: Hashable | None  # None for pandas, whose axes go by their position
    labels: _Labels | None


class _PlainLabels(list[Hashable]):
    """Labels that pandas does not hold, with as much of an Index as pairing needs."""

    names: Sequence[Hashable] = (None,)

    def __init__(self, labels: Iterable[Hashable]) -> None:
        super().__init__(labels)
        self.is_unique = len({*self}) == len(self)

    def equals(self, other: _Labels) -> bool:
        return self == [*other]

    def get_indexer(self, target: _Labels) -> NDArray[np.intp]:
        return np.array([self.index(x) if x in self else -1 for x in target], np.intp)

    def reorder_levels(self, order: Sequence[Hashable]) -> _Labels:
        return self


class Listed(list[object]):
    """A list that keeps the labels of its entries, and the name of its axis, if it had any."""

    def __init__(
        self, entries: Iterable[object], dimension: Hashable = None, labels: _Labels | None = None
    ) -> None:
        super().__init__(entries)
        self.labels = labels
        self.dimension = labels.names[0] if dimension is None and labels is not None else dimension


def paired(values: Mapping[str, object]) -> Mapping[str, object]:
    """The values, with labelled ones as plain arrays that broadcast label to label.

    The first value to have a dimension gives its position, and the first with labels their order.
    """
    if PLAIN.issuperset(map(type, values.values())):
        return values
    _refuse_unlike_lists(values)
    labelled = {name: axes for name, value in values.items() if (axes := _axes(value))}
    if len(labelled) < 2:
        return values
    dimensions = _dimensions(list(labelled.values()))
    leaders: dict[int, tuple[str, _Labels]] = {}
    reordered, arrays = set(), dict(values)
    for name, axes in labelled.items():
        array, positions = unmasked(values[name], name), _positions(name, axes, dimensions)
        for axis, (position, (_, labels)) in enumerate(zip(positions, axes, strict=True)):
            if labels is not None:
                order = _order(*leaders.setdefault(position, (name, labels)), name, labels)
                if order is not None:
                    array = array.take(order, axis)
                    reordered.add(position)
        absent = [position for position in range(min(positions), 0) if position not in positions]
        arrays[name] = np.expand_dims(array.transpose(np.argsort(positions)), absent)
    for name in [name for name in values if name not in labelled and reordered]:
        shape = unmasked(values[name], name).shape
        if any(-position <= len(shape) and shape[position] > 1 for position in reordered):
            raise _unlabelled(name)
    return arrays


def put_in_place(lists: Sequence[tuple[str, Listed]], names: Sequence[str | None]) -> bool:
    """Sort some named lists, each with an entry for every place, into the order of the places.

    Labels that are the places' `names` say where the entries go, and the name None stands for any
    other label. Other labels only pair the lists with each other, in the order of the first. The
    result is False in that case.
    """
    counted = [*range(len(names))]
    labelled = [(what, x, x.labels) for what, x in lists if x.labels is not None]
    numbered = []  # beside labels of the user's own, the 0, 1, ... that pandas supplies say nothing
    if any({*labels} != {*counted} for *_, labels in labelled):
        numbered = [what for what, _, labels in labelled if [*labels] == counted]
        labelled = [(what, x, labels) for what, x, labels in labelled if [*labels] != counted]
    if not labelled:
        return True
    leader, _, wanted = labelled[0]
    named = _named_order(leader, wanted, names)
    unsure = numbered + [what for what, x in lists if x.labels is None and named is None]
    for what, x, labels in labelled:
        pairing = _order(leader, wanted, what, labels)
        order = [i if pairing is None else pairing[i] for i in named or counted]
        if order != counted and unsure:
            raise _unlabelled(unsure[0])
        x[:] = [x[i] for i in order]
    return named is not None or [*wanted] == counted


def listed(value: object) -> Listed | None:
    """The entries of a Series or a DataArray, or the rows of a table. None for any other value."""
    if is_from(value, "pandas", "DataFrame") or is_from(value, "polars", "DataFrame"):
        return _rows(cast(Any, value))
    if axes := _axes(value):
        return _nested(np.asarray(value), [_with_coordinate(value, axis) for axis in axes])
    if isinstance(value, tuple) and hasattr(value, "_fields"):  # as a row from itertuples is
        return Listed(value, labels=_PlainLabels(value._fields))
    if is_from(value, "pandas", "Index") or is_from(value, "polars", "Series"):
        return Listed(np.asarray(value))  # their own iterators would widen a float32's digits
    return None


def _with_coordinate(value: object, axis: _Axis) -> _Axis:
    """An axis of xarray's that has no index takes its labels from a lone coordinate of names."""
    coordinates = getattr(value, "coords", {}).values() if axis.labels is None else ()
    found = [x.values for x in coordinates if x.dims == (axis.dimension,) and x.dtype.kind in "UO"]
    return _Axis(axis.dimension, _PlainLabels(found[0].tolist())) if len(found) == 1 else axis


def _nested(array: NDArray[np.generic], axes: Sequence[_Axis]) -> Listed:
    """An array as nested lists. If any axis has labels, the others are numbered as in pandas."""
    if any(labels is not None for _, labels in axes):
        axes = [
            _Axis(dimension, _PlainLabels(range(size)) if labels is None else labels)
            for (dimension, labels), size in zip(axes, array.shape, strict=True)
        ]
    return Listed((_nested(x, axes[1:]) for x in array) if axes[1:] else array, *axes[0])


def _rows(frame: Any) -> Listed:
    """The rows of a DataFrame. It is read a column at a time, since each has a type of its own."""
    names = [*frame.columns]
    if axes := _axes(frame):
        columns = [column for _, column in frame.items()]
    else:
        columns = frame.get_columns()
        unnamed = names == [f"column_{j}" for j in range(len(names))]
        axes = [_Axis(None, None), _Axis(None, None if unnamed else _PlainLabels(names))]
    cells = np.empty(frame.shape, dtype=object)
    for j, column in enumerate(columns):
        cells[:, j] = [*np.asarray(without_units(column, "a column"))]
    # A table that was read from a file often has the labels of its rows in its first column.
    if names[1:] and Counter(first := [*map(str, cells[:, 0])]) == Counter(names[1:]):
        return _nested(cells[:, 1:], [_Axis(None, _PlainLabels(x)) for x in (first, names[1:])])
    return _nested(cells, axes)


def _axes(value: object) -> list[_Axis]:
    if is_from(value, "pandas", "Series", "DataFrame"):
        return [_Axis(None, labels) for labels in cast(_Indexed, value).axes]
    if is_from(value, "xarray", "DataArray", "Variable"):
        indexes = getattr(value, "indexes", {})
        return [_Axis(name, indexes.get(name)) for name in cast(Any, value).dims]
    return []


def _dimensions(arrays: Sequence[Sequence[_Axis]]) -> list[Hashable]:
    """The dimensions by first appearance, unless NumPy's rule already pairs each with itself."""
    named = [[axis.dimension for axis in axes if axis.dimension is not None] for axes in arrays]
    longest = max(named, key=len)
    if all(own == longest[len(longest) - len(own) :] for own in named):
        return list(longest)
    return list(dict.fromkeys(dimension for own in named for dimension in own))


def _positions(name: str, axes: Sequence[_Axis], dimensions: Sequence[Hashable]) -> list[int]:
    """Where each axis goes, counted back from the end. An index may be named for a dimension."""
    positions = []
    for position, (dimension, labels) in enumerate(axes, -len(axes)):
        if dimension is None and labels is not None and len(labels.names) == 1:
            dimension = labels.names[0]
        if dimension in dimensions:
            position = dimensions.index(dimension) - len(dimensions)
        elif dimension is not None and dimensions:
            raise InputError(
                f"{name} is indexed by {brief(dimension)}, which is no dimension of the other "
                "arrays; rename its index, or give it an axis of its own with .to_xarray()"
            )
        positions.append(position)
    if len(set(positions)) < len(positions):
        raise InputError(f"two axes of {name} stand for one dimension; give each its own name")
    return positions


def _order(leader: str, wanted: _Labels, name: str, labels: _Labels) -> NDArray[np.intp] | None:
    """Where each of the `wanted` labels is among `labels`. None if they are already so."""
    levels = list(wanted.names)
    if len(set(levels)) == len(levels) == len(labels.names) > 1 and {*levels} == {*labels.names}:
        labels = labels.reorder_levels(levels)
    if labels.equals(wanted):
        return None
    if not (labels.is_unique and wanted.is_unique):
        raise InputError(
            f"{leader} and {name} cannot be paired by label, since their labels differ and some "
            "are repeated; give both one index, or use .to_numpy() to pair them by position"
        )
    own, positions = set(wanted), {label: position for position, label in enumerate(labels)}
    if own == positions.keys():
        return np.array([positions[label] for label in wanted], dtype=np.intp)
    if len(labels) == len(wanted) and len(levels) == len(labels.names) == 1:
        order = labels.get_indexer(wanted)  # which also knows nan for a label
        if np.array_equal(np.sort(order), np.arange(len(order))):
            return order
    alone = [*(x for x in wanted if x not in positions), *(x for x in labels if x not in own)]
    raise InputError(
        f"{leader} and {name} are paired by label, and {brief(alone[0])} has no partner; "
        "select the same labels in both, or use .to_numpy() to pair them by position"
    )


def _named_order(what: str, labels: _Labels, names: Sequence[str | None]) -> list[int] | None:
    """Where each of the `names` is among `labels`. None if the labels are not such names."""
    found = [_name_in(label, [*filter(None, names)]) for label in labels]
    if {*found} == {*names}:
        return [*map(found.index, names)]
    if any(text and not text.isdigit() for text in found):
        raise InputError(
            f"{what} has the labels {brief([*labels], 80)}, of which some name a place and "
            f"some do not; give each of {', '.join(filter(None, names))} once, or use .to_numpy()"
        )
    return None


def _name_in(label: Hashable, names: Sequence[str]) -> str | None:
    """The name that a label stands for: P1 and p_1 for p1, p_A for the deme A, or one level's."""
    texts = [name_of(str(x)).strip() for x in (label if isinstance(label, tuple) else [label])]
    loosely = {name.lower().replace("_", ""): name for name in names}
    spellings = chain(
        texts,
        (loosely.get(text.lower().replace("_", "")) for text in texts),
        (text.partition("_")[2] for text in texts),
    )
    return next((name for name in spellings if name in names), None)


def _unlabelled(name: str) -> InputError:
    return InputError(
        f"{name} has no labels along an axis, and the other labels are in different orders; "
        "label it too, or put them all in one order"
    )


def _refuse_unlike_lists(values: Mapping[str, object]) -> None:
    """Refuse a list of arrays whose labels differ, since it would be stacked by position."""
    lists = [name for name, value in values.items() if isinstance(value, list | tuple)]
    for name in lists:
        if first := next(filter(None, map(_axes, special_parts(values[name]))), None):
            for axes in (_axes(part) for value in values.values() for part in special_parts(value)):
                if not all(map(_alike, reversed(first), reversed(axes))):
                    raise InputError(
                        f"{name} is a list of labelled arrays, and the labels are not the same "
                        "throughout; join them with pandas.concat or xarray.concat"
                    )


def _alike(first: _Axis, second: _Axis) -> bool:
    if first.dimension != second.dimension:
        return False
    return first.labels is None or second.labels is None or first.labels.equals(second.labels)
