"""A figure's data: the rows of its CSV file, from which alone it is drawn."""

import csv
import io
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from symcum.algebra.array_types import Floats

FigureData: TypeAlias = list[dict[str, float]]


def rows_of(**columns: ArrayLike) -> FigureData:
    """Make rows from columns. A single value is repeated to fill its column."""
    arrays = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    lists = (array.tolist() for array in arrays)
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def select(rows: FigureData, **values: float) -> dict[str, Floats]:
    """The columns of the rows that have these values."""
    chosen = [row for row in rows if all(row[name] == value for name, value in values.items())]
    return {name: np.array([row[name] for row in chosen]) for name in rows[0]}


def as_csv(rows: FigureData) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
