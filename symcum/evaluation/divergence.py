"""Where the sum of a series cannot be trusted, judged at each point by its last terms there.

A series here is a plain list of its terms, from order 0 up.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Flags, Floats
from symcum.algebra.names import name_of
from symcum.algebra.polynomials import symbols_of
from symcum.evaluation.grid import Grid, function_of, in_blocks, on_grid, shape_of

_TOLERANCE = 0.01  # of the sum: an error that would show in a plot
_ROUGH_ORDER, _ROUGH_TOLERANCE = 8, 1 / 3  # a lower order is asked for as an approximation
_FEWEST = 6  # terms: fewer rise and fall too freely to show a trend
_MOST = 16  # terms: two blocks, each wider than the dips that complex singularities make
_ENDED = 12  # zeros in a row that no symmetry of a model explains
_NOISE = 1e-13  # of the parts of a sum, in floats


@dataclass(frozen=True)
class PartialSum:
    """A series at each point of a grid."""

    order: int
    short: bool  # too few terms to show a trend
    value: Floats
    latest: Floats  # the larger of the last two terms
    growth: Floats  # of the terms, from one to the next
    remainder: Floats  # an estimate of what is left out


def diverged(own: PartialSum, longer: Callable[[], PartialSum]) -> Flags:
    """Where `own` is not near its function. `longer` is called only if it is too short to tell."""
    tolerance = tolerance_at(own.order)
    if not own.short:
        return _exceeds(own.remainder, tolerance, own.value)
    settled: Flags = (own.latest > 0) & ~_exceeds(own.latest, _TOLERANCE / 10, own.value)
    if settled.all():
        return ~settled
    better = longer()
    with np.errstate(all="ignore"):
        gap = np.maximum(np.abs(better.value - own.value), better.remainder)
    growing = ~(better.growth < 1) & _exceeds(better.remainder, _TOLERANCE, better.value)
    # A series that has not begun is 0 to its order, and claims no relative accuracy.
    far = (own.value != 0) & _exceeds(gap, tolerance, better.value)
    return np.asarray(~settled & (growing | far))


def differs(own: sp.Expr, better: sp.Expr, grid: Grid, tolerance: float) -> Flags:
    """Where a formula is further from a better one than a share of that one's value."""
    value, reference = on_grid(own, grid), on_grid(better, grid)
    return _exceeds(np.abs(value - reference), tolerance, reference)


def tolerance_at(order: int) -> float:
    """The relative error that a series of this order may have, and yet count as converged."""
    return _TOLERANCE if order >= _ROUGH_ORDER else _ROUGH_TOLERANCE


def summed(terms: Sequence[sp.Expr], grid: Grid) -> PartialSum:
    """The sum of a power series at each point."""
    orders, short = _last_orders([terms])
    kernel = function_of([sp.Add(*terms), *(terms[n] for n in orders)], grid)

    def judge(block: Grid) -> Floats:
        numbers = np.moveaxis(kernel(block), -1, 0)
        return np.stack([numbers[0], *_trend(numbers[1:])])

    return PartialSum(len(terms) - 1, short, *in_blocks(judge, grid, 1 + len(orders)))


def times_of(time: sp.Expr, grid: Grid) -> Floats:
    """The time at each point. The largest float stands for inf, since 0 * inf is nan."""
    given = grid[name_of(time)] if time.is_Symbol else on_grid(time, grid)
    return np.asarray(np.minimum(given, np.finfo(float).max))


def summed_modes(
    modes: Sequence[tuple[Sequence[sp.Expr], Sequence[sp.Expr]]], clock: sp.Expr, grid: Grid
) -> PartialSum:
    """The sum of amplitude * exp(-rate * clock), for each (amplitude, rate).

    Its term n is what order n adds to the whole. So parts that diverge do not count where they
    cancel, as at t = 0, or where they have decayed.
    """
    orders, short = _last_orders([series for mode in modes for series in mode])
    symbols = symbols_of(x for mode in modes for series in mode for x in series)
    kernel = function_of(modes, map(name_of, symbols))

    def judge(block: Grid) -> Floats:
        terms = kernel(block)
        terms = terms.reshape((1,) * (len(shape_of(block)) + 3 - terms.ndim) + terms.shape)
        amplitudes, rates = np.moveaxis(np.cumsum(terms, axis=-1), (-2, -1), (0, 1))
        time = times_of(clock, block)[..., None]

        def parts(n: int) -> Floats:
            return np.where(amplitudes[n] == 0, 0, amplitudes[n] * np.exp(-rates[n] * time))

        def added(n: int) -> Floats:
            return _total(np.concatenate([parts(n), -parts(n - 1)], axis=-1))

        value = _total(parts(-1))
        latest, growth, remainder = _trend(np.reshape([*map(added, orders)], (-1, *value.shape)))
        # A rate that has run off upwards hides its mode at every order.
        doubt = _trend(np.moveaxis(terms[..., 1, orders], -1, 0))[2]
        hidden = np.abs(amplitudes[-1]) * -np.expm1(-rates[-1] * time)
        lost = np.where((doubt > rates[-1]) & (rates[-1] > 0), hidden, 0).sum(axis=-1)
        found = value, latest, growth, remainder + lost
        return np.stack([np.broadcast_to(x, shape_of(block)) for x in found])

    length = len(modes[0][0])
    return PartialSum(length - 1, short, *in_blocks(judge, grid, 2 * len(modes) * length))


def _total(parts: Floats) -> Floats:
    """The sum along the last axis, or 0 where it is no more than rounding."""
    total = parts.sum(axis=-1)
    return np.where(np.abs(total) < _NOISE * np.abs(parts).sum(axis=-1), 0, total)


def _last_orders(lists: Sequence[Sequence[sp.Expr]]) -> tuple[list[int], bool]:
    """The orders above 0 of the terms to judge by, and whether they are too few."""
    order = len(lists[0]) - 1
    present = [n for n in range(1, order + 1) if any(series[n] != 0 for series in lists)]
    if order - max(present, default=0) > _ENDED:
        return [], False
    return present[-_MOST:], len(present) < _FEWEST or order - present[-1] > 2


def _trend(terms: Floats) -> tuple[Floats, Floats, Floats]:
    """The latest size, the growth and the remainder, from terms along the first axis.

    Terms oscillate, so the largest of the last block is compared with that of the block before.
    """
    sizes = np.abs(terms)
    latest = sizes[-2:].max(axis=0, initial=0)
    if len(sizes) < 4:
        return latest, np.zeros_like(latest), latest
    width = 2 * max(len(sizes) // 6, 1) if len(sizes) < _MOST else _MOST // 2
    last, before = sizes[-width:], sizes[-2 * width : -width].max(axis=0)
    growth = np.where(last.any(axis=0), (last.max(axis=0) / before) ** (1 / width), 0)
    shrinking = np.minimum(growth, 1)
    following = np.max([size * shrinking ** (width - n) for n, size in enumerate(last)], axis=0)
    # Terms of one sign add up as a geometric series does, if to no more than have been seen.
    one_sign = (terms[-width:] >= 0).all(axis=0) | (terms[-width:] <= 0).all(axis=0)
    return latest, growth, following / np.where(one_sign, np.maximum(1 - shrinking, 1 / _MOST), 1)


def _exceeds(error: Floats, tolerance: float, value: Floats) -> Flags:
    with np.errstate(all="ignore"):
        return np.asarray(~(error <= tolerance * np.abs(value)) | ~np.isfinite(value))
