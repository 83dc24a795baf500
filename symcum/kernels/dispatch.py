"""Each point goes to the cheapest arithmetic that can vouch for it: double, long double or Arb.

Doubles run first as generated code. What that gives up, at the ends of their range or for its
cancellation, is interpreted with more care.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
from flint import arb

from symcum import progress
from symcum.algebra.array_types import Flags, Floats
from symcum.errors import InputError, SymcumError
from symcum.kernels.error_bounds import FloatArithmetic
from symcum.kernels.floats import BLOCK, InFloats, invariants
from symcum.kernels.generated.functions import FAILED, Attempt, GeneratedFunctions
from symcum.kernels.generated.runtime import Doubles
from symcum.programs.balls import InBalls
from symcum.programs.limiting_values import value_or_limit
from symcum.programs.program import Program

# Where it is longer than a double, a long double has three more digits and 16 times the range.
_LONG_DOUBLE = np.finfo(np.longdouble).nmant in (63, 112)
_FEW = 4  # points: Arb is done with so many before the floats would be set up
_WORKING_FLOATS = 2**22  # held at once by the terms of a sum, or by the outputs
_MOST_DOUBTFUL = 1 / 16  # of a block: long doubles take as long on these as doubles on it all
_MOST_FAILURES = 2  # blocks in a row, after which a kind of generated code is not tried again


class Dispatcher:
    def __init__(self, program: Program, arguments: Sequence[str]) -> None:
        self.program, self.arguments = program, arguments
        self.generated = GeneratedFunctions(program, len(arguments))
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
        careful = _Careful(self.program, dict(zip(self.arguments, values, strict=True)))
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

    def __init__(self, program: Program, values: Mapping[str, Doubles]) -> None:
        self.program, self.values = program, values
        self.few = 0 if program.has_integral else _FEW

    @cached_property
    def _known(self) -> dict[int, arb]:
        values = enumerate(self.values.values())
        fixed = {k: x for k, x in values if isinstance(x, float) and math.isfinite(x)}
        return invariants(self.program, fixed)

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
        if block[..., 0].size > self.few:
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
        left = np.arange(len(redone))
        if _LONG_DOUBLE and len(redone) > self.few:
            left = left[self._long_doubles.evaluate(columns, redone)]
        for index in left:
            point = dict(zip(self.values, (float(x[index]) for x in columns), strict=True))
            redone[index] = _precisely(self._balls, point)
            advance(1)
        block[doubtful] = redone
        return len(left)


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
