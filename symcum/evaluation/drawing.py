"""What a plot of a formula shows, stated without Matplotlib and without a solver.

A `Quantity` names what the formula approximates, and `plotting/converged.py` finds its numbers.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import sympy as sp

from symcum.algebra.array_types import Floats
from symcum.models.model import Model
from symcum.models.systems.system import AnyModel

if TYPE_CHECKING:
    from symcum.models.demography.scenario import Scenario

Setting: TypeAlias = Mapping[str, float | Floats]  # a number for each name, or an array for one
Label: TypeAlias = Sequence[str | sp.Expr]  # Matplotlib's text, with expressions among it

DEFAULT_REACH = 5.0  # of the horizontal axis, where nothing suggests a better one


class Quantity:
    """Something about a model that a solver gives in numbers."""


@dataclass(frozen=True)
class DecayRate(Quantity):
    """The decay rate of a mode, which is given by its number or by a symbol for that."""

    model: Model
    mode: int | sp.Expr


@dataclass(frozen=True)
class NearestRate(Quantity):
    """The decay rate that is nearest to an asymptotic series with these terms."""

    model: Model
    terms: Sequence[sp.Expr]


@dataclass(frozen=True)
class Cumulant(Quantity):
    """The cumulant k_n at the time t, from pairs of a starting frequency and its share."""

    model: Model
    n: int
    initial: Sequence[tuple[sp.Expr, sp.Expr]]


@dataclass(frozen=True)
class Mean(Quantity):
    """The mean of a statistic, or the ratio of two means, at a time that may hold symbols."""

    model: AnyModel
    of: sp.Expr
    over: sp.Expr | None = None
    time: sp.Expr = sp.oo


@dataclass(frozen=True)
class MeanToday(Quantity):
    """The mean of a statistic, or the ratio of two means, at the end of a demography."""

    scenario: "Scenario"
    of: sp.Expr
    over: sp.Expr | None


@dataclass(frozen=True)
class Fate(Quantity):
    """The fixation probability or time, as `quantity` says. A start of 0 is a new mutant."""

    model: Model
    quantity: str
    initial: sp.Expr


@dataclass(frozen=True)
class SettlingTime(Quantity):
    """The time by which a trajectory has come close to its limit."""

    model: Model


@dataclass(frozen=True)
class Lifetimes(Quantity):
    """The time by which the slowest exponential in a formula has nearly died away."""

    expr: sp.Expr
    time: sp.Symbol


@dataclass(frozen=True)
class Radius(Quantity):
    """The radius of convergence of a series, which is infinite at a setting where none is known."""

    at: Callable[[Setting], float]


@dataclass(frozen=True)
class Substituted(Quantity):
    """Another quantity, in whose symbols, named in `values`, these expressions are put."""

    quantity: Quantity
    values: Mapping[str, sp.Expr]


class Line(NamedTuple):
    """One formula in a plot. It gives a curve for each setting of the other parameters."""

    label: str
    style: str  # one of those in plotting/curves.py
    expr: sp.Expr
    own_colour: bool = False  # otherwise the lines of one setting share a colour


@dataclass(frozen=True)
class Drawing:
    """Some formulas against one of their arguments, beside the numbers that they approximate."""

    y_label: Label
    lines: tuple[Line, ...]
    axis: sp.Symbol | None = None  # None leaves it to the argument that is given the most values
    # Where the axis ends, for a setting of the other parameters, unless it is given its points
    reach: Callable[[Setting], float] | Quantity = lambda _: DEFAULT_REACH
    approximates: Quantity | None = None
    stretch: float = 1  # the factor by which the axis goes past `reach`
    x_label: str | None = None  # if the axis is not to be labelled by its name
    positive_axis: bool = False  # whether the formulas hold only where the axis is above 0
    radius: Quantity | None = None  # it is marked if the axis is the symbol named in `radius_in`
    radius_in: str = ""
    given: Mapping[str, sp.Expr] = field(default_factory=dict)  # what was put in for symbols
