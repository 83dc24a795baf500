"""The kinds of truncated series that a formula can be, and the doubts that each has on a grid."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Flags, Floats
from symcum.algebra.names import listed
from symcum.errors import InputError
from symcum.evaluation import asymptotic, divergence
from symcum.evaluation.grid import Grid, missing_from, on_grid

Terms: TypeAlias = Sequence[sp.Expr]  # by order, each with its power of the parameter

_PADE_TOLERANCE = 0.1  # of the value: an approximant is used far out, as an estimate


@dataclass(frozen=True)
class Doubt:
    """The points of a grid at which a formula is not to be trusted, and the reason."""

    formula: str  # its name in the result's view
    where: Flags
    fault: str  # it follows the name, as "has not converged" does
    remedy: str
    distance: Floats | float = 0.0  # from safety: a warning names the doubtful point with the least


@dataclass(frozen=True)
class TruncatedSeries:
    """A series that was cut short to give one of a result's formulas."""

    formula: str  # that formula's name in the result's view
    small: sp.Expr  # what it is in powers of, such as alpha or 1/R
    remedy: str  # what to do where it fails

    def doubts(self, grid: Grid, longer: Callable[[], Self]) -> Iterator[Doubt]:
        """Where the series fails. `longer` derives it to a higher order, if that is needed."""
        raise NotImplementedError

    def _distance(self, grid: Grid) -> Floats:
        """The size of what it is in powers of. A series is exact where that is 0 or not given."""
        return np.zeros(()) if missing_from(grid, [self.small]) else abs(on_grid(self.small, grid))

    def _diverged(self, where: Flags, distance: Floats) -> Doubt:
        return Doubt(self.formula, where, "has not converged", self.remedy, distance)


@dataclass(frozen=True)
class PowerSum(TruncatedSeries):
    """A power series, which converges within a radius."""

    terms: Terms

    def doubts(self, grid: Grid, longer: Callable[[], Self]) -> Iterator[Doubt]:
        if (distance := self._distance(grid)).any():
            own = divergence.summed(self.terms, grid)
            far = divergence.diverged(own, lambda: divergence.summed(longer().terms, grid))
            yield self._diverged(far & (distance != 0), distance)


@dataclass(frozen=True)
class ModeSum(TruncatedSeries):
    """A sum of amplitude * exp(-rate * time), in which each amplitude and rate is a series."""

    modes: Sequence[tuple[Terms, Terms]]
    time: sp.Expr

    def doubts(self, grid: Grid, longer: Callable[[], Self]) -> Iterator[Doubt]:
        def summed(series: Self) -> divergence.PartialSum:
            return divergence.summed_modes(series.modes, time, grid)

        if (distance := self._distance(grid)).any():
            timed = not missing_from(grid, [self.time])
            time = self.time if timed else sp.S.Zero
            # A trajectory is exact at its start.
            moved = (distance != 0) & (divergence.times_of(time, grid) != 0 if timed else True)
            far = divergence.diverged(summed(self), lambda: summed(longer()))
            yield self._diverged(far & moved, distance)


@dataclass(frozen=True)
class AsymptoticSum(TruncatedSeries):
    """A series with no radius of convergence, whose terms shrink for a while and then grow."""

    terms: Terms
    unseen: Callable[[Grid], Flags]  # where a part that is smaller than every power still counts

    def doubts(self, grid: Grid, longer: Callable[[], Self]) -> Iterator[Doubt]:
        terms = longer().terms
        if missing_from(grid, [self.small]):
            return
        require_values(grid, terms)
        grown = asymptotic.growing(terms[: max(len(self.terms), 3)], grid)
        far = asymptotic.unsettled(terms, len(self.terms), grid)
        if any(term != 0 for term in terms):  # a rate that is 0 at every order claims no accuracy
            far = far | self.unseen(grid)
        distance, larger = self._distance(grid), f"It needs a larger {1 / self.small}"
        for where, fault, remedy in (
            (grown, "its terms have begun to grow", "A lower order may be nearer"),
            (far & ~grown, "the parts that it leaves out are not small", larger),
        ):
            fault = f"is asymptotic, and {fault}"
            yield Doubt(self.formula, where, fault, f"{remedy}, and {self.remedy}", distance)


@dataclass(frozen=True)
class PadeSum(TruncatedSeries):
    """A Padé approximant, which has settled where its two neighbours agree with it.

    One has its numerator's degree, and the other its denominator's. They part where the function
    grows or dies away, while two on the diagonal can level off together at a wrong value.
    """

    expr: sp.Expr
    degrees: tuple[int, int]
    order: int  # of its neighbours. Above its own, they come from a longer series
    approximant: Callable[[int, int | None, int | None], sp.Expr]  # by an order and two degrees

    def doubts(self, grid: Grid, longer: Callable[[], Self]) -> Iterator[Doubt]:
        if (distance := self._distance(grid)).any():
            source, (above, below) = self, self.degrees
            if self.order > above + below:
                source = longer()
            far = np.zeros((), bool)
            for degrees in (above, None), (None, below):
                other = source.approximant(self.order, *degrees)
                require_values(grid, [other])
                far = far | divergence.differs(self.expr, other, grid, _PADE_TOLERANCE)
            yield self._diverged(far & (distance != 0), distance)


@dataclass(frozen=True)
class UnvouchedSum(TruncatedSeries):
    """A series that can seem to settle on a wrong value, so that no test of its terms counts."""

    def doubts(self, grid: Grid, longer: Callable[[], Self]) -> Iterator[Doubt]:
        distance = self._distance(grid)
        yield Doubt(self.formula, distance != 0, "is not known to converge", self.remedy, distance)


def require_values(grid: Grid, following: Terms) -> None:
    """Refuse to judge a series whose following terms hold a symbol that the grid lacks."""
    if missing := missing_from(grid, following):
        raise InputError(f"its next terms need a value for {listed(missing)}")


def terms_in(variable: sp.Expr, coefficients: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The terms of a power series, from its coefficients."""
    return [c * variable**n for n, c in enumerate(coefficients)]
