"""What a plot shows, as plain numbers and text."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import singledispatch
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from symcum.errors import InputError, brief
from symcum.output.result import Result
from symcum.plotting.heat_maps import HeatMaps

# Real but for decay rates, which are split into their parts before they are drawn
Numbers: TypeAlias = NDArray[np.number]


@dataclass(frozen=True)
class Curve:
    """Some points, in one of the styles of `curves.py`. Curves of one `group` share a colour.

    A "horizontal" is a line across at its one `y`, and a "radius" is a vertical line at each `x`.
    Curves of one `quantity` share a vertical scale, which others share only if they are of like
    size. A quantity that is nowhere above its numerical error, `noise`, is taken to be 0 for that.
    """

    x: Numbers
    y: Numbers
    label: str
    group: Hashable
    style: str = "line"
    error: Numbers | None = None
    quantity: str = ""
    noise: float = 0.0


@dataclass(frozen=True)
class Chart:
    """Some curves. The vertical axis has `y_label` where their quantities cannot all be named."""

    curves: Sequence[Curve]
    x_label: str
    y_label: str
    title: str = ""
    logarithmic: bool = False  # whether y may take a logarithmic scale, if it spans decades
    unlike_units: bool = False  # whether each quantity needs its own axes, whatever its size
    ticks: Sequence[str] = ()  # the names of x = 1, 2, ..., if those stand for no numbers
    names: Mapping[str, str] = field(default_factory=dict)  # of quantities, for their axes


@singledispatch
def chart_of(result: object) -> Chart | HeatMaps:
    """The chart of a result that holds its numbers. Each kind registers its own function here."""
    what = f"this {type(result).__name__}" if isinstance(result, Result) else brief(result)
    raise InputError(
        f"{what} cannot be plotted; plot takes a series, a demography, or a result of expectation, "
        "evaluate, solve, eigenvalues, fixation, frequency_spectrum, simulate or check. "
        "For any other formula, evaluate gives the numbers to draw"
    )
