"""What the result of every simulation has: columns of values, for each replicate and time."""

import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Floats
from symcum.errors import InputError
from symcum.models.systems.description import EveryModel
from symcum.output.result import Result
from symcum.output.views import Table
from symcum.simulation.planning import Modelled


class SimulationResult(Result):
    """The base of `Simulation` and `SystemSimulation`.

    Checks and plots read a simulation through the members here. Those that start with an
    underscore do so only because the subclasses are public.
    """

    model: EveryModel | Sequence[tuple[float, EveryModel]]
    times: Floats
    population_size: int
    replicates: int
    seed: int

    _column: ClassVar[str]  # what one column is, such as "cumulant"

    @property
    def _values(self) -> Floats:
        """What was recorded, of shape (replicates, times, columns)."""
        raise NotImplementedError

    @property
    def _names(self) -> list[str]:
        """The name of each column, as text."""
        raise NotImplementedError

    @property
    def _statistics(self) -> tuple[sp.Expr, ...]:
        """The polynomial that each column holds, or none at all if they hold something else."""
        return ()

    @property
    def _loci(self) -> int | None:
        """The number of loci that each value is a mean over, if it is such a mean."""
        return None

    @property
    def _linked(self) -> bool:
        """Whether the loci share genomes, and so may move together."""
        return False

    def _setting(self) -> Sequence[str]:
        """The lines that describe the model, the population and the start."""
        raise NotImplementedError

    def _legend(self) -> Sequence[str]:
        """The lines that say what the columns are, if their names do not."""
        return ()

    def _more_legend(self) -> Sequence[str]:
        """The same for `_more_columns`."""
        return ()

    def _more_columns(self) -> dict[str, Floats]:
        """What the table shows after the means and their standard errors."""
        return {}

    def _require_shapes(self) -> None:
        """Refuse fields that do not fit together, as from a damaged file."""
        shape, times = self._values.shape, self.times.shape
        if len(shape) != 3 or 0 in shape or shape[:2] != (self.replicates, *times):
            raise InputError(
                f"the simulation is damaged: {self._column}s of shape {shape} do not fit "
                f"{self.replicates} replicates and times of shape {times}"
            )

    @property
    @np.errstate(all="ignore")
    def mean(self) -> Floats:
        """The mean over replicates, with a row for each time."""
        # Measured from one replicate, since a sum of millions of like numbers loses digits.
        return np.asarray(self._values[0] + (self._values - self._values[0]).mean(axis=0))

    @property
    @np.errstate(all="ignore")
    def standard_error(self) -> Floats | None:
        """The standard error of `mean`, from the spread of replicates; None for one replicate."""
        values = self._values
        if len(values) == 1:
            return None
        # Measured from one replicate, so that replicates that are all the same give exactly 0,
        # and in units of a power of 2, so that the squares of tiny values do not underflow.
        gaps = values - values[0]
        unit = np.ldexp(0.5, np.frexp(np.maximum(gaps.max(axis=0), -gaps.min(axis=0)))[1])
        gaps /= unit
        return np.asarray(gaps.std(axis=0, ddof=1) / np.sqrt(len(values)) * unit)

    def _description(self) -> tuple[str, ...]:
        """What was simulated, in a few lines."""
        self._require_shapes()
        runs = "one replicate" if self.replicates == 1 else f"mean of {self.replicates} replicates"
        return (
            *self._setting(),
            f"{runs}, seed {self.seed}; t is in N generations",
            *self._legend(),
        )

    @np.errstate(all="ignore")
    def __view__(self) -> Table:
        description = self._description()
        mean, error, statistics = self.mean, self.standard_error, self._statistics
        columns, errors, formulas = {"t": self.times}, [], {}
        for j, name in enumerate(self._names):
            while name in columns or f"{name}_standard_error" in columns:
                name = f"({name})"
            columns[name] = mean[:, j]
            if statistics:
                formulas[name] = statistics[j]
            if error is not None:
                errors.append(f"{name}_standard_error")
                columns[errors[-1]] = error[:, j]
                if statistics:
                    formulas[errors[-1]] = sp.Function("SE")(statistics[j])
        notes = (*description, *self._more_legend())
        return Table(columns | self._more_columns(), notes, errors, formulas)


def epochs_of(
    model: Modelled | Sequence[tuple[float, Modelled]],
) -> tuple[tuple[float, Modelled], ...]:
    """A simulation's `model` as epochs. A lone model is one epoch that lasts for ever."""
    return tuple(model) if isinstance(model, Sequence) else ((math.inf, model),)


def open_ended(
    model: Modelled | Sequence[tuple[float, Modelled]],
) -> tuple[tuple[float, Modelled], ...]:
    """A model's epochs with no end to the last, since a rounded time may lie just past that end."""
    *earlier, (_, last) = epochs_of(model)
    return (*earlier, (math.inf, last))
