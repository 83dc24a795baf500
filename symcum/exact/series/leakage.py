"""The share of a mode that lies outside its own well, which no power of 1/alpha can show.

Under strong selection a mode falls off as exp(-x) times a power of x, where x is 2 alpha times the
integral of s/b from its zero. The well ends at the next zero of s, or at an end of [0, 1]. What
lies beyond is the tail of a gamma distribution, and the series is wrong by about that much.
"""

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Floats
from symcum.algebra.names import name_of
from symcum.algebra.polynomials import lowest_terms, symbols_of
from symcum.evaluation.grid import Grid, function_of, on_grid
from symcum.exact.series.selection_zero import split_drift
from symcum.models.model import Model, p

_NODES = 32  # of the midpoint rule, which gives a depth to a few per cent


def leakage(
    model: Model, parameter: sp.Symbol, near: sp.Expr, level: sp.Expr, grid: Grid
) -> Floats:
    """The share of a mode that leaks from its zero of selection, at each point of a grid."""
    from scipy.special import gammaincc

    selection, mutation = split_drift(model, parameter)
    slope = lowest_terms(2 * selection / model.variance)
    power = level + 1  # of Hermite's polynomial squared, in x
    if near in (0, 1):  # of Laguerre's, and of the density that mutation gives
        power += level + (2 * mutation / model.variance.diff(p)).xreplace({p: near})
    depths = [_depth(slope, near, end, grid) for end in (0, 1) if end != near]
    depth = np.min(np.broadcast_arrays(*depths), axis=0)
    return np.asarray(gammaincc(on_grid(power, grid), depth * grid[name_of(parameter)]))


def _depth(slope: sp.Expr, near: sp.Expr, end: int, grid: Grid) -> Floats:
    """The size of the integral of `slope` from `near` towards `end`, until its sign changes."""
    own = {name_of(x): grid[name_of(x)] for x in symbols_of([slope, near]) if x != p}
    along = function_of((end - near) * slope.xreplace({p: near + p * (end - near)}), [*own, "p"])
    steps = (along({**own, "p": np.array((n + 0.5) / _NODES)}) / _NODES for n in range(_NODES))
    total = next(steps)
    inside = np.ones_like(total, bool)
    for step in steps:
        inside &= step * total > 0
        total = total + inside * step
    return np.abs(total)
