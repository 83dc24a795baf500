"""A program on a block of points, in floats, with the verdict of its error bound on each."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from flint import arb, fmpq

from symcum.algebra.array_types import Flags
from symcum.algebra.decimals import decimal
from symcum.algebra.precision import working_precision
from symcum.errors import SymcumError
from symcum.kernels.error_bounds import TOLERANCE, Estimate, FloatArithmetic
from symcum.kernels.horner import Reals
from symcum.programs.balls import InBalls
from symcum.programs.peaks import RESOLVED, Heights, bends
from symcum.programs.points import LEAST_BITS, Singular
from symcum.programs.program import (
    Call,
    Horner,
    Hypergeometric,
    Input,
    Instruction,
    Program,
    Quadrature,
)
from symcum.programs.quadrature import TrapezoidalSum, reach, trapezoidal_sums

BLOCK = 30_000  # points: enough to hide Python's overhead, and few enough to stay in the cache
_LAST_LEVEL = 9  # an integral that needs a finer step than 2^-9 is left to Arb
_NODES = 512  # about so many are in the first sum for an integral


def invariants(program: Program, fixed: Mapping[int, float]) -> dict[int, arb]:
    """The results that are the same at every point, given `fixed` arguments, done once in Arb.

    So a series at one value of beta has its coefficients to the last bit, whatever its order.
    Integrals are left to the floats, which are far quicker at them.
    """
    same: set[int] = set()
    for index, (operation, operands) in enumerate(program.instructions):
        ready = program.needs[index] <= fixed.keys() and same >= set(operands)
        if ready and not isinstance(operation, Quadrature):
            same.add(index)
    used = (
        program.instructions[index].operands for index in program.leading_to(program.outputs, same)
    )
    wanted = sorted(same & set(program.outputs).union(*used))
    point = [decimal(fixed[i]) if i in fixed else fmpq() for i in range(max(fixed, default=-1) + 1)]
    try:
        return dict(zip(wanted, InBalls(program, wanted).accurate(point), strict=True))
    except (Singular, SymcumError):
        return invariants(program, {}) if fixed else {}


class InFloats:
    """Runs a program in one floating-point type, starting from the results that are `known`."""

    def __init__(
        self, program: Program, known: Mapping[int, arb], arithmetic: FloatArithmetic
    ) -> None:
        self.program, self.arithmetic = program, arithmetic
        order = program.leading_to(program.outputs, known)
        last_use = {
            operand: index for index in order for operand in program.instructions[index].operands
        }
        last_use |= dict.fromkeys(program.outputs, -1)  # they are kept to the end
        with np.errstate(all="ignore"):
            with working_precision(LEAST_BITS):
                self.known = {index: self._rounded(ball) for index, ball in known.items()}
            self.plan = []
            for index in order:
                instruction = program.instructions[index]
                spent = {x for x in instruction.operands if last_use[x] == index}
                self.plan.append((index, instruction, self._operation(instruction), spent))

    def evaluate(self, columns: Sequence[Reals], out: Reals) -> Flags:
        """Fill in `out`, whose last axis is for the outputs, and say which points are doubtful."""
        arithmetic = self.arithmetic
        trusted = np.ones(out.shape[:-1], dtype=bool)
        allowed = TOLERANCE / arithmetic.unit
        with np.errstate(all="call", call=arithmetic.note):
            results = self.run(lambda index: arithmetic.given(columns[index]))
            for result, column in zip(results, np.moveaxis(out, -1, 0), strict=True):
                column[:] = result.value
                close = (0 if result.doubt is None else result.doubt) < allowed - result.rounding
                if arithmetic.dtype is not np.float64:  # what is surely below every double is 0
                    close |= np.ldexp(result.size * (2 + arithmetic.unit * result.error), 1080) < 1
                trusted &= np.isfinite(column) & close
        return ~trusted

    def run(self, argument: Callable[[int], Estimate]) -> list[Estimate]:
        values = dict(self.known)
        for index, instruction, operation, spent in self.plan:
            operands = [values[operand] for operand in instruction.operands]
            if isinstance(instruction.operation, Input):
                values[index] = argument(instruction.operation.position)
            else:
                values[index] = operation(*operands)
            for operand in spent:
                del values[operand]
        return [values[index] for index in self.program.outputs]

    def _rounded(self, ball: arb) -> Estimate:
        """A ball as a float. One that is wide or tiny becomes its bound, with an error as large."""
        arithmetic = self.arithmetic
        accurate = ball.rel_accuracy_bits() > 64
        mantissa, exponent = map(int, (ball.mid() if accurate else ball.abs_upper()).man_exp())
        value = arithmetic.dtype(np.nan)
        if abs(exponent) < 10**5:
            value = arithmetic.ratio(mantissa << max(exponent, 0), 1 << max(-exponent, 0))
        if np.isnan(value) and ball.abs_upper() < 1:
            value, accurate = arithmetic.floor, False
        if accurate:
            return Estimate(np.full(1, value), 2, None, mantissa >= 0)
        return Estimate(np.full(1, value), 0, np.full(1, 3 / arithmetic.unit, arithmetic.dtype))

    def _operation(self, instruction: Instruction) -> Callable[..., Estimate]:
        arithmetic = self.arithmetic
        match instruction.operation:
            case "sum":
                return arithmetic.sum
            case "series":
                return arithmetic.series
            case "product":
                return arithmetic.multiply
            case "quotient":
                return arithmetic.quotient
            case "power":
                return arithmetic.power
            case Horner(numerators, denominator):
                coefficients = [arithmetic.ratio(n, denominator) for n in numerators]
                return arithmetic.polynomial(coefficients)
            case Call(name):
                return partial(arithmetic.function, name)
            case Hypergeometric(1) if len(instruction.operands) == 3:
                return arithmetic.kummer
            case Quadrature(integrand):
                return _Integral(Heights(integrand, len(instruction.operands)), arithmetic)
        return lambda *_: arithmetic.unknown()


class _Integral:
    """An integral in floats. One with a peak that the finest step does not resolve is nan."""

    def __init__(self, heights: Heights, arithmetic: FloatArithmetic) -> None:
        self.heights, self.arithmetic = heights, arithmetic
        self.run = InFloats(heights.program, invariants(heights.program, {}), arithmetic).run

    def __call__(self, *parameters: Estimate) -> Estimate:
        """The integral's values, found once for each different set of parameters."""
        shape = np.broadcast_shapes((1,), *(x.value.shape for x in parameters))
        table = np.zeros((math.prod(shape), len(parameters) + 1), self.arithmetic.dtype)
        for x, column in zip(parameters, table.T, strict=False):
            column[:] = np.broadcast_to(x.value, shape).ravel()
        rows, back = np.unique(table, axis=0, return_inverse=True)
        value, error = np.full((2, len(rows)), np.nan, rows.dtype)
        finite, count = np.flatnonzero(np.isfinite(rows).all(axis=1)), BLOCK // _NODES
        for start in range(0, len(finite), count):
            some = finite[start : start + count]
            value[some], error[some] = self._integrals(rows[some])
        return self.arithmetic.with_error(value[back].reshape(shape), error[back].reshape(shape))

    def _integrals(self, rows: Reals) -> tuple[Reals, Reals]:
        """The integral for each row of parameters, and its error."""
        unit = self.arithmetic.unit
        given = [Estimate(x[:, None], 2, None, bool(x.min() >= 0)) for x in rows.T]
        reaches = [reach(float(x.value.min()), 64) for x in self.run(given.__getitem__)[1:3]]
        resolved = np.ones(len(rows), dtype=bool)

        def terms(nodes: range, level: int) -> tuple[Reals, Reals]:
            """The size of a term is here its error, with 32 roundings for the sum."""
            u = np.arange(nodes.start, nodes.stop, nodes.step, dtype=rows.dtype) / 2**level
            given[-1] = Estimate(u[None, :], 0)
            outputs = self.run(given.__getitem__)
            resolved[:] = True
            for height in self.heights.at(lambda k: outputs[k].value, lambda k: sure(outputs[k])):
                resolved[:] &= ~(bends(height) > RESOLVED).any(axis=-1)
            return outputs[0].value, outputs[0].absolute_error(32)

        def sure(x: Estimate) -> Reals:
            """The absolute values, with nan for those that are mostly error and so look jagged."""
            return x.size if x.doubt is None else np.where(x.doubt < 0.1 / unit, x.size, np.nan)

        sums: Iterator[TrapezoidalSum[Reals]] = trapezoidal_sums(terms, reaches)
        while True:
            level, total, previous, rounding, tails = next(sums)
            change = np.abs(total - previous) / unit
            if level == _LAST_LEVEL or (resolved.all() and not (change > rounding).any()):
                whole = resolved & (tails / unit <= rounding)
                return total, np.where(whole, rounding + change, np.nan)
