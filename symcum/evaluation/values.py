"""The formulas of a result, evaluated on a grid, as the command line prints and saves them."""

from dataclasses import dataclass

import numpy as np

from symcum.algebra.array_types import Flags, Floats
from symcum.errors import InputError
from symcum.evaluation.grid import mesh
from symcum.models.systems.system import AnyModel
from symcum.output.result import Result
from symcum.output.views import Table


@dataclass(frozen=True, eq=False, repr=False)
class Values(Result):
    """The formulas of a result at every combination of some values of their parameters.

    `evaluate` gives one, as ``--at`` does on the command line.

    Attributes
    ----------
    model : Model, System or None
        The model that the formulas belong to, if they have one.
    notes : tuple of str
        The notes of the result, and one for each formula that was left out for lack of a value.
    points : dict of str to ndarray
        The list of values of each parameter.
    values : dict of str to ndarray
        The values of each formula, by its name, with one axis for each of the lists in `points`.
        They are in the formula's own units, and have a relative error below 1e-11.
    trusted : dict of str to ndarray of bool
        Arrays like those in `values`. They are False where a series has not converged, or where a
        condition of the formula fails. In a file that was saved without them they are all True.

    Examples
    --------
    >>> table = Values(None, (), {"beta": np.array([0.1, 0.5])}, {"rate": np.array([0.2, 1.0])})
    >>> table.values["rate"]
    array([0.2, 1. ])
    """

    model: AnyModel | None
    notes: tuple[str, ...]
    points: dict[str, Floats]
    values: dict[str, Floats]
    _doubtful: tuple[tuple[str, Flags], ...] = ()  # where, for each formula that is so anywhere

    @property
    def trusted(self) -> dict[str, Flags]:
        doubtful = dict(self._doubtful)
        return {
            name: np.asarray(~doubtful.get(name, np.zeros(x.shape, bool)))
            for name, x in self.values.items()
        }

    def __view__(self) -> Table:
        if any(x.ndim != 1 for x in self.points.values()):
            raise InputError("the points of each parameter must be one list of values")
        shape = tuple(map(len, self.points.values()))
        if not self.values or any(array.shape != shape for array in self.values.values()):
            raise InputError(f"the values do not all have the shape {shape} of the points")
        if any(name not in self.values or x.shape != shape for name, x in self._doubtful):
            raise InputError("the doubtful points do not fit the values")
        columns = {
            f"parameter {name}" if name in self.values else name: np.broadcast_to(x, shape).ravel()
            for name, x in mesh(self.points).items()
        }
        return Table(columns | {name: x.ravel() for name, x in self.values.items()}, self.notes)
