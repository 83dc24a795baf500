"""Each point goes to the cheapest arithmetic that can vouch for it: double, long double or Arb.

Doubles run first as generated code. What that gives up, at the ends of their range or for its
cancellation, is interpreted with more care.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cached_property, partial

import numpy as np
from flint import arb

from symcum import progress
from symcum.algebra.array_types import Counts, Flags, Floats
from symcum.algebra.decimals import decimal
from symcum.algebra.precision import working_precision
from symcum.errors import InputError, SymcumError
from symcum.kernels.clusters import InClusters
from symcum.kernels.error_bounds import FLOAT_TYPES, FloatArithmetic
from symcum.kernels.floats import BLOCK, InFloats, invariants
from symcum.kernels.generated.functions import FAILED, Attempt, GeneratedFunctions
from symcum.kernels.generated.runtime import Doubles
from symcum.programs.balls import InBalls
from symcum.programs.limiting_values import value_or_limit
from symcum.programs.modes import ModeSums, mode_sums
from symcum.programs.points import LEAST_BITS, Singular
from symcum.programs.program import Program

_FEW = 4  # points: Arb is done with so many before the floats would be set up
# Clusters of modes take as long to set up as so many times take in Arb, and in long doubles.
_FEW_TIMES, _MANY_TIMES = 8, 256
_WORKING_FLOATS = 2**22  # held at once by the terms of a sum, or by the outputs
_MOST_DOUBTFUL = 1 / 16  # of a block: long doubles take as long on these as doubles on it all
_MOST_FAILURES = 2  # blocks in a row, after which a kind of generated code is not tried again


class Dispatcher:
    def __init__(self, program: Program, arguments: Sequence[str]) -> None:
        self.program, self.arguments = program, arguments
        self.generated = GeneratedFunctions(program, len(arguments))
        self._modes = cache(partial(mode_sums, program))
        width = max([1, len(program.outputs), *(len(on) for _, on in program.instructions)])
        self._block = min(BLOCK, max(_WORKING_FLOATS // (2 * width), 256))

    def evaluate(self, values: Sequence[Doubles], shape: tuple[int, ...]) -> Floats:
        """The outputs, along an axis after those that the values broadcast to.

        A value that is a single number must be given as a float.
        """
        count, attempt = math.prod(shape), None
        if count == 1:
            attempt = self.generated.at_point(values)
        elif 0 < count <= self._block:
            attempt = self.generated.on_arrays(values, True)
            if attempt is FAILED:
                attempt = self.generated.on_arrays(values, False)
        if attempt and (attempt[1] is True or np.all(attempt[1])):
            return _stacked(attempt[0], shape)
        out = _empty(shape, len(self.program.outputs))
        if out.size:
            with progress.bar("Evaluating", count) as advance:
                self._in_blocks(values, out, attempt, advance)
        return out

    def _in_blocks(
        self,
        values: Sequence[Doubles],
        out: Floats,
        made: Attempt | None,
        advance: Callable[[float], None],
    ) -> None:
        """Fill in `out`. If it is a single block, the attempt at it is already `made`."""
        named = dict(zip(self.arguments, values, strict=True))
        careful = _Careful(self.program, named, self._modes)
        failures = {True: 0, False: 0}  # by whether the bound is uniform

        def attempts(columns: Sequence[Floats]) -> Iterator[tuple[bool, Attempt]]:
            parts = [x if type(x) is float else c for x, c in zip(values, columns, strict=True)]
            for uniform in [kind for kind, n in failures.items() if n < _MOST_FAILURES]:
                yield uniform, self.generated.on_arrays(parts, uniform)

        for block, columns in _blocks(out, [*map(np.asarray, values)], self._block):
            missing = _set_aside_nan(columns)
            tried = [(False, made)] if made and missing is None else attempts(columns)
            for uniform, (outputs, sure) in tried:
                if np.count_nonzero(sure) >= (1 - _MOST_DOUBTFUL) * np.size(sure):
                    _fill(block, outputs)
                    doubtful, failures[uniform] = np.logical_not(sure), 0
                    break
                failures[uniform] += 1
            else:
                doubtful = careful.in_doubles(columns, block)
            if missing is not None:
                block[np.broadcast_to(missing, block.shape[:-1])] = np.nan
                doubtful = doubtful & ~missing
            count = block[..., 0].size
            if doubtful.any():
                count -= careful.redo(columns, block, doubtful, advance)
            advance(count)


class _Careful:
    """The interpreters for one call, each set up if it is needed."""

    def __init__(
        self,
        program: Program,
        values: Mapping[str, Doubles],
        modes_in: Callable[[int], ModeSums | None],
    ) -> None:
        self.program, self.values, self.modes_in = program, values, modes_in
        sizes = {k: np.size(x) for k, x in enumerate(values.values()) if type(x) is not float}
        self.arrays = sorted(sizes, key=sizes.__getitem__, reverse=True)
        self._clusters: dict[tuple[float, ...], InClusters] = {}  # the latest, by its arguments
        self.few = 0 if program.has_integral else _FEW

    @cached_property
    def _known(self) -> dict[int, arb]:
        values = enumerate(self.values.values())
        fixed = {k: x for k, x in values if isinstance(x, float) and math.isfinite(x)}
        return invariants(self.program, fixed)

    @cached_property
    def _modes(self) -> ModeSums | None:
        """The sums of modes in the longest array that has any. That array is called the time."""
        others = range(len(self.values)) if self.program.has_roots else ()
        return next(filter(None, map(self.modes_in, [*self.arrays, *others])), None)

    @cached_property
    def _doubles(self) -> InFloats:
        return InFloats(self.program, self._known, FloatArithmetic(np.float64))

    @cached_property
    def _long_doubles(self) -> InFloats:
        return InFloats(self.program, self._known, FloatArithmetic(np.longdouble))

    @cached_property
    def _balls(self) -> InBalls:
        return InBalls(self.program)

    def in_doubles(self, columns: Sequence[Floats], block: Floats) -> Flags:
        """Fill in a block, and say which of its points are doubtful."""
        count = block[..., 0].size
        left_to_clusters = count >= _MANY_TIMES and len(self.arrays) == 1 and self._modes
        if count > self.few and not left_to_clusters:
            return self._doubles.evaluate(columns, block)
        return np.ones(block.shape[:-1], dtype=bool)

    def redo(
        self,
        columns: Sequence[Floats],
        block: Floats,
        doubtful: Flags,
        advance: Callable[[float], None],
    ) -> int:
        """Compute the doubtful points again, and give the number of them that took Arb."""
        doubtful = np.broadcast_to(doubtful, block.shape[:-1])
        columns = [np.broadcast_to(x, doubtful.shape)[doubtful] for x in columns]
        redone = block[doubtful]
        left = self._in_clusters(columns, redone, np.arange(len(redone)), _MANY_TIMES)
        if np.longdouble in FLOAT_TYPES and len(left) > self.few:
            found = redone[left]
            still = self._long_doubles.evaluate([x[left] for x in columns], found)
            redone[left], left = found, left[still]
        left = self._in_clusters(columns, redone, left, _FEW_TIMES)
        if self.program.has_roots:  # at a repeated root, Arb's own probes take a second a point
            stuck = np.array([self._is_singular([x[k] for x in columns]) for k in left], bool)
            left = np.union1d(left[~stuck], self._in_clusters(columns, redone, left[stuck], 1))
        for index in left:
            point = dict(zip(self.values, (float(x[index]) for x in columns), strict=True))
            redone[index] = _precisely(self._balls, point)
            advance(1)
        block[doubtful] = redone
        return len(left)

    def _is_singular(self, point: Sequence[float]) -> bool:
        """Whether the formula has no value at a finite point, at the least precision."""
        try:
            if all(map(math.isfinite, point)):
                with working_precision(LEAST_BITS):
                    self._balls.run([decimal(float(x)) for x in point])
        except Singular:
            return True
        return False

    def _in_clusters(
        self, columns: Sequence[Floats], out: Floats, left: Counts, least: int
    ) -> Counts:
        """Do any `least` or more of the points `left` that differ only in time; give the rest."""
        if len(left) < least or not self._modes:
            return left
        time = self._modes.position
        others = [columns[k][left] for k in self.arrays if k != time]
        left = left[np.lexsort(others)] if others else left
        changes = [np.diff(columns[k][left].view(np.int64)) != 0 for k in self.arrays if k != time]
        runs = np.split(left, np.flatnonzero(np.any(changes, axis=0)) + 1)
        for number, run in enumerate(runs):
            if len(run) >= least:
                fixed = tuple(float(x[run[0]]) if k != time else 0.0 for k, x in enumerate(columns))
                if fixed not in self._clusters:
                    self._clusters = {fixed: InClusters(self._modes, fixed)}
                found = out[run]
                doubtful = self._clusters[fixed].evaluate(columns[time][run], found)
                out[run], runs[number] = found, run[doubtful]
        return np.sort(np.concatenate(runs))


def _stacked(outputs: Sequence[Doubles], shape: tuple[int, ...]) -> Floats:
    if len(outputs) == 1 and isinstance(outputs[0], np.ndarray) and outputs[0].shape == shape:
        return np.ascontiguousarray(outputs[0])[..., None]
    out = _empty(shape, len(outputs))
    _fill(out, outputs)
    return out


def _empty(shape: tuple[int, ...], width: int) -> Floats:
    try:
        return np.empty((*shape, width))
    except (MemoryError, ValueError):
        raise InputError(
            f"the arrays broadcast to the shape {shape}, which does not fit in memory"
        ) from None


def _fill(out: Floats, outputs: Sequence[Doubles]) -> None:
    """Copy the outputs into `out`. Single numbers go in together, since a matrix has many."""
    if float in map(type, outputs):
        out[...] = [x if type(x) is float else 0.0 for x in outputs]
    for index, x in enumerate(outputs):
        if type(x) is not float:
            out[..., index] = x


def _set_aside_nan(columns: list[Floats]) -> Flags | None:
    """Flag the points with a nan, and put another value there so as not to spoil the block."""
    missing = None
    for position, column in enumerate(columns):
        if math.isnan(column.item(column.argmin())):
            own = np.isnan(column)
            columns[position] = np.where(own, column.item(own.argmin()), column)
            missing = own if missing is None else missing | own
    return missing


def _blocks(
    out: Floats, arrays: Sequence[Floats], size: int
) -> Iterator[tuple[Floats, list[Floats]]]:
    """Views of about `size` points of `out`, each with the parts of the arrays that it needs.

    The parts are not broadcast, so on a grid what depends on beta alone is not done for each alpha.
    """
    out = np.atleast_2d(out)
    shape = out.shape[:-1]
    arrays = [x.reshape((1,) * (len(shape) - x.ndim) + x.shape) for x in arrays]
    axis = next(k for k in range(len(shape)) if math.prod(shape[k + 1 :]) <= size)
    step = size // math.prod(shape[axis + 1 :])
    for outer in np.ndindex(shape[:axis]):
        for start in range(0, shape[axis], step):
            cuts = [*(slice(k, k + 1) for k in outer), slice(start, start + step)]
            parts = [
                x[tuple(cut if n > 1 else slice(1) for cut, n in zip(cuts, x.shape, strict=False))]
                for x in arrays
            ]
            yield out[tuple(cuts)], parts


def _precisely(balls: InBalls, point: Mapping[str, float]) -> list[float]:
    try:
        return value_or_limit(balls, list(point.values()))
    except SymcumError as error:
        where = ", ".join(f"{name} = {value!r}" for name, value in point.items())
        raise type(error)(
            f"the formula gives no number{' at ' if where else ''}{where}: {error}"
        ) from None
