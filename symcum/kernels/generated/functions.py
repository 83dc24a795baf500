"""A program's generated functions: one for each way it is called, written when first needed.

Which one runs depends only on the values of a call, never on the calls before it.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias, cast

import numpy as np
from flint import arb

from symcum.algebra.array_types import Flags
from symcum.algebra.precision import working_precision
from symcum.kernels.error_bounds import TOLERANCE
from symcum.kernels.floats import invariants
from symcum.kernels.generated.coefficient_bounds import ceilings
from symcum.kernels.generated.modes import LONG, with_fused_modes
from symcum.kernels.generated.operations import Bounded, BoundedCode
from symcum.kernels.generated.runtime import LINEAR, TINY, UNIT, Doubles
from symcum.programs.points import LEAST_BITS
from symcum.programs.program import Call, Horner, Hypergeometric, Input, Program, SumOfModes

Attempt: TypeAlias = tuple[Sequence[Doubles], bool | Flags]  # the outputs, and where they are right
Generated: TypeAlias = Callable[..., Attempt]

FAILED: Attempt = (), False
_LONGEST = 10_000  # instructions: Python takes a second or two to compile the code for so many
_MOST_SIGNS = 6  # arguments whose signs choose the function, since each doubles the choice


class Variant(NamedTuple):
    arrays: tuple[bool, ...]  # which of the arguments are
    uniform: bool  # whether one bound serves all the points
    negative: frozenset[int] = frozenset()  # the arguments of divisors that are found to be so


class GeneratedFunctions:
    def __init__(self, program: Program, count: int) -> None:
        self._program, self._floats = program, (False,) * count
        self._written: dict[tuple[object, ...], Generated] = {}

    def at_point(self, values: Sequence[object]) -> Attempt:
        try:
            return self._of_floats(*values)
        except (ArithmeticError, ValueError):
            return FAILED

    @np.errstate(all="raise")
    def on_arrays(self, values: Sequence[Doubles], uniform: bool) -> Attempt:
        key = tuple([type(x) is not float for x in values]), uniform, frozenset[int]()
        function = self._written.get(key) or self._function(Variant(*key))
        try:
            return function(*values)
        except (ArithmeticError, ValueError):
            return FAILED

    @cached_property
    def _of_floats(self) -> Generated:
        return self._function(Variant(self._floats, uniform=False))

    def _function(self, variant: Variant) -> Generated:
        def with_negative(position: int, *values: object) -> Attempt:
            return self._function(variant._replace(negative=variant.negative | {position}))(*values)

        if variant not in self._written:
            try:
                self._written[variant] = _FunctionSource(self._program, variant).function(
                    with_negative
                )
            except (_Unsuited, OverflowError):
                self._written[variant] = lambda *_: FAILED
        return self._written[variant]


class _Unsuited(Exception):
    """Doubles could never vouch for this program, or would be no faster for generated code."""


class _FunctionSource:
    def __init__(self, program: Program, variant: Variant) -> None:
        self.program, self.variant = program, variant
        self.code = BoundedCode(uniform=variant.uniform)
        if sum(variant.arrays) == 1 and len(program.instructions) <= _LONGEST:
            position = variant.arrays.index(True)
            if (fused := with_fused_modes(program, position)) and variant.uniform:
                self.code.listing.require(f"x{position}.size < {LONG}")
            elif fused:
                self.program = fused
        self.inputs: list[Bounded] = []
        self.results: dict[int, Bounded] = {}
        self.ceilings = ceilings(program) if variant.uniform else {}

    def function(self, with_negative: Generated) -> Generated:
        program, listing = self.program, self.code.listing
        if len(program.instructions) > _LONGEST or program.has_integral:
            raise _Unsuited
        parameters = ", ".join(f"x{position}" for position in range(len(self.variant.arrays)))
        self._take_arguments(f"{listing.hold(with_negative)}({{}}, {parameters})")
        self.results = {index: _literal(ball) for index, ball in invariants(program, {}).items()}
        order = program.leading_to(program.outputs, self.results)
        outermost = self._outermost_products(order)
        left_to_quotients = {program.instructions[c].operands[-2] for c in self.ceilings}
        factors: dict[int, Counter[int]] = {}

        def inexact_factors(index: int) -> Counter[int]:
            return factors.get(index) or Counter([index] if self.results[index].excess else [])

        for index in (index for index in order if index not in left_to_quotients):
            self.results[index] = self._result(index, outermost=index in outermost)
            if self.results[index].rounding > LINEAR:
                raise _Unsuited
            if index in outermost:
                operands = program.instructions[index].operands
                factors[index] = sum(map(inexact_factors, operands), Counter())
        for index in dict.fromkeys(program.outputs):
            self._vouch_for(self.results[index], inexact_factors(index))
        # Adding 0 makes a new array, and turns -0 into 0.
        outputs = "".join(self._output(self.results[index]) + ", " for index in program.outputs)
        result, frugal = f"({outputs}), {self.code.sure}", any(self.variant.arrays)
        return cast(Generated, listing.function(parameters, result, frugal=frugal))

    def _take_arguments(self, other_function: str) -> None:
        """Write the code that screens the arguments.

        An argument of a divisor is taken not to be negative, so that its sums cannot cancel. If it
        is negative, the code hands over to `other_function`.
        """
        program, listing = self.program, self.code.listing
        divisors = (on[-1] for operation, on in program.instructions if operation == "quotient")
        dividing = sorted(frozenset[int]().union(*(program.needs[index] for index in divisors)))
        supposed = set(dividing[:_MOST_SIGNS]) - self.variant.negative
        for position, array in enumerate(self.variant.arrays):
            x = f"x{position}"
            if array:
                lowest = listing.let(f"screened({x})")
            else:
                listing.lines.append(f"{x} = float({x})")
                listing.require(f"{TINY} < abs({x}) < inf or not {x}")
                lowest = x
            if position in supposed:
                listing.lines.append(f"if {lowest} < 0: return {other_function.format(position)}")
            self.inputs.append(Bounded(x, 1, None, position in supposed, array))

    def _outermost_products(self, order: Sequence[int]) -> set[int]:
        """The products that lead only to outputs, so that their relative errors simply add."""
        outermost, inner = set(), set[int]()
        for index in reversed(order):
            operation, operands = self.program.instructions[index]
            if operation in ("product", "quotient") and index not in inner:
                outermost.add(index)
            else:
                inner.update(operands)
        return outermost

    def _vouch_for(self, output: Bounded, factors: Counter[int]) -> None:
        """Require each factor to keep within its share of what rounding leaves of the tolerance."""
        allowed = TOLERANCE / UNIT - output.rounding
        if allowed <= 0:
            raise _Unsuited
        self.code.require_finite(output)
        for index in factors:
            self.code.require_excess_below(self.results[index], allowed / factors.total())

    def _output(self, x: Bounded) -> str:
        return self.code.let(f"{x.value} + 0.0") if x.value.isidentifier() else x.value

    def _result(self, index: int, *, outermost: bool) -> Bounded:
        operation, indices = self.program.instructions[index]
        if index in self.ceilings:
            return self._capped(index)
        operands = [self.results[operand] for operand in indices]
        if outermost:
            exact = {x: x._replace(excess=None) for x in operands}
            operands = [exact[x] for x in operands]
        if array := any(x.array for x in operands):
            for x in operands:
                self.code.require_finite(x)
        match operation:
            case Input(position):
                return self.inputs[position]
            case Horner():
                return self.code.polynomial(_coefficients(operation), *operands)
            case "sum":
                return self.code.sum(*operands)
            case "series":
                return self.code.series(*operands)
            case "product":
                return self.code.product(*operands)
            case "quotient":
                return self.code.quotient(*operands)
            case Call("exp"):
                return self.code.exp(*operands)
            case _ if array and self.variant.uniform:
                pass  # the others' errors are found point by point
            case SumOfModes():
                return self.code.modes(operation, *operands)
            case "power":
                return self.code.power(*operands)
            case Call(name) if name != "softplus":
                return self.code.function(name, *operands)
            case Hypergeometric(1) if len(operands) == 3:
                return self.code.kummer(*operands)
        raise _Unsuited

    def _capped(self, index: int) -> Bounded:
        """A coefficient P(y) / D(y), bounded by its ceiling if y is a nonnegative array."""
        *factor, numerator, denominator = self.program.instructions[index].operands
        operation, (variable,) = self.program.instructions[numerator]
        y, divisor = self.results[variable], self.results[denominator]
        capped = y.array and y.nonnegative and not divisor.excess
        assert isinstance(operation, Horner)
        dividend = self.code.polynomial(_coefficients(operation), y, capped=capped)
        result = self.code.quotient(*(self.results[x] for x in factor), dividend, divisor)
        return self.code.under_ceiling(result, self.ceilings[index]) if capped else result


def _coefficients(polynomial: Horner) -> list[float]:
    rising = [n / polynomial.denominator for n in polynomial.numerators]
    if any(n and abs(c) < TINY for n, c in zip(polynomial.numerators, rising, strict=True)):
        raise _Unsuited
    return rising


def _literal(ball: arb) -> Bounded:
    with working_precision(LEAST_BITS):
        value = float(ball)
    if not (ball.is_zero() or TINY < abs(value) < 1 / TINY):
        raise _Unsuited
    return Bounded(repr(value), 2, None, value >= 0)
