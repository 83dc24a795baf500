"""What the result of every check has: noise, bias and the remainder, shown apart."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from symcum.algebra.array_types import Counts, Flags, Floats
from symcum.checking import significance
from symcum.checking.units import units_of
from symcum.errors import InputError, brief
from symcum.output.result import Result
from symcum.output.views import Table
from symcum.simulation.replicates import SimulationResult

Simulated_co = TypeVar("Simulated_co", bound=SimulationResult, covariant=True)

# The share of a theory's value, from its origin, that is excused. It is a hundred times what a
# kernel may lose, and few simulations could show it.
THEORY_ROUNDING = 1e-9
_LEGEND = "bias is what a finite N adds; z is (simulated - theory - bias) in standard errors"


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result, Generic[Simulated_co]):
    """The base of `Check` and `SystemCheck`, whose columns are cumulants and statistics."""

    simulation: Simulated_co
    parameters: dict[str, float]
    level: float
    holds: bool
    theory: Floats
    bias: Floats
    judged: tuple[int, ...]
    diagnosis: str
    _failed: Flags | None = field(default=None, compare=False)  # the entries that reject the theory

    def _labels(self) -> Counts | list[str]:
        """How the table shows each column of the arrays."""
        return self.simulation._names

    def __bool__(self) -> bool:
        return self.holds

    @property
    def times(self) -> Floats:
        """The simulation's times, in units of N generations."""
        return self.simulation.times

    @property
    def simulated(self) -> Floats:
        """The mean over the simulation's replicates."""
        return self.simulation.mean

    @property
    def standard_error(self) -> Floats:
        """The standard error of `simulated`."""
        error = self.simulation.standard_error
        assert error is not None
        return error

    @property
    def z(self) -> Floats:
        """The remainder in standard errors; 0 where the replicates have no spread."""
        return significance.standard_scores(_remainder(self), self.simulation)

    def __view__(self) -> Table:
        description = self.simulation._description()
        self._require_shapes()
        (times, count), names = self.theory.shape, self._labels()
        repeated = names * times if isinstance(names, list) else np.tile(names, times)
        columns: dict[str, Floats | Counts | list[str]] = {
            "t": np.repeat(self.times, count),
            self.simulation._column: repeated,
            "theory": self.theory.ravel(),
            "simulated": self.simulated.ravel(),
            "standard_error": self.standard_error.ravel(),
            "bias": self.bias.ravel(),
            "z": self.z.ravel(),
            "judged": ["yes" if x else "no" for x in counted(self.theory, self.judged).flat],
        }
        rough = ["standard_error", "bias", "z"]
        formulas = dict(zip(self.simulation._names, self.simulation._statistics, strict=False))
        return Table(columns, (*description, _LEGEND, *conclusion(self)), rough, formulas)

    def _require_shapes(self) -> None:
        shape = self.simulated.shape
        if not self.theory.shape == self.bias.shape == shape:
            raise InputError(
                f"the check is damaged: a theory of shape {self.theory.shape} and a bias of shape "
                f"{self.bias.shape} do not fit a simulation of shape {shape}"
            )
        if self._failed is not None and self._failed.shape != shape:
            raise InputError("the check is damaged: its failed points do not fit its simulation")
        recorded = set(self.judged) & set(range(1, shape[1] + 1))
        if not 0 < len(self.judged) == len(recorded):
            raise InputError(
                f"the check is damaged: it judges the {self.simulation._column}s "
                f"{brief(self.judged)}, and its simulation recorded 1 to {shape[1]}"
            )
        if self.simulation.replicates == 1:
            raise InputError("the check is damaged: its simulation has only one replicate")


def conclusion(check: Comparison[SimulationResult]) -> list[str]:
    """Whether the theory holds, and its worst remainders, in a few lines."""
    judged, names = counted(check.theory, check.judged), check.simulation._names
    spread = significance.has_spread(check.simulation)

    def largest(values: Floats, among: Flags, style: str) -> str:
        row, column = np.unravel_index(np.where(among, abs(values), -1).argmax(), among.shape)
        return f"{values[row, column]:{style}}, for {names[column]} at t = {check.times[row]:g}"

    lines = [f"the theory {'holds' if check.holds else 'is rejected'} at level {check.level:g}"]
    if (scored := judged & spread).any():
        worst = largest(check.z, scored, ".2f")
        lines[0] += f"; the largest of {scored.sum()} remainders is z = {worst}"
    units = units_of(check.simulation)
    visible = abs(_remainder(check)) > THEORY_ROUNDING * units.unit + units.rounding
    if (unscored := judged & ~spread & visible).any():
        worst = largest(_remainder(check), unscored, ".3g")
        lines.append(f"replicates without spread have no z; their largest remainder is {worst}")
    if len(check.judged) < judged.shape[1]:
        given = ", ".join(names[n - 1] for n in check.judged)
        lines.append(f"the theory gives only {given}; other rows show the model's solution")
    return [*lines, check.diagnosis] if check.diagnosis else lines


def failed_points(check: Comparison[SimulationResult]) -> Flags:
    """The entries whose remainders cannot be noise.

    Of a failed check that was saved without them, only the one with the largest z is given.
    """
    if check._failed is not None:
        return check._failed
    scores = np.where(counted(check.theory, check.judged), abs(check.z), 0)
    return np.asarray((scores == scores.max()) & (scores > 0) & (not check.holds))


def counted(theory: Floats, judged: tuple[int, ...]) -> Flags:
    """The entries of a theory that count towards the verdict."""
    times, columns = theory.shape
    return np.tile(np.isin(np.arange(1, columns + 1), judged), (times, 1))


@np.errstate(all="ignore")
def _remainder(check: Comparison[SimulationResult]) -> Floats:
    return check.simulated - check.theory - check.bias
