"""The parts of a program that are sums of modes, amplitude x^k exp(rate x), in one argument x.

A formula in time is such a sum, or a ratio of two. Its amplitudes and rates do not depend on the
time, so they are found once for all the times.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, TypeAlias

from symcum.programs.program import (
    EXPONENTIALS,
    Assembly,
    Call,
    Constant,
    Horner,
    Input,
    Operation,
    Program,
)


class TimeFactor(NamedTuple):
    """x^power exp(rate x), where the rate is the index of its instruction, or None for 0."""

    rate: int | None
    power: int


Amplitudes: TypeAlias = dict[TimeFactor, int]  # the index of the instruction that gives each

STEADY, _LINEAR = TimeFactor(None, 0), TimeFactor(None, 1)
_MOST_MODES = 2_000  # in a product: more would take longer to multiply out than they could save
_HIGHEST_POWER = 100  # of x, for the same reason


@dataclass(frozen=True)
class ModeSums:
    """The largest sums of modes in a program, by the index of the instruction that gives each."""

    program: Program  # with further instructions, for the amplitudes and the rates
    position: int  # of the argument x
    sums: dict[int, Amplitudes]
    as_written: frozenset[int]  # the sums that needed no two sums multiplied, and no sine or cosine


def mode_sums(program: Program, position: int) -> ModeSums | None:
    """The sums of modes in the argument at `position`, or None if there are none."""
    order = [k for k in program.leading_to(program.outputs) if position in program.needs[k]]
    if program.has_integral or all(program.instructions[k][0] not in EXPONENTIALS for k in order):
        return None
    algebra = _ModeAlgebra(program)
    found: dict[int, Amplitudes] = {}
    wanted, rewritten = set(program.outputs), set[int]()
    for index in order:
        operation, operands = program.instructions[index]
        algebra.rewrote = not rewritten.isdisjoint(operands)
        try:
            parts = [found[k] if position in program.needs[k] else {STEADY: k} for k in operands]
            found[index] = algebra.result(operation, parts)
        except (KeyError, _NotModes):
            wanted.update(operands)
        if algebra.rewrote:
            rewritten.add(index)
    sums = {k: x for k, x in found.items() if k in wanted and any(m.rate is not None for m in x)}
    extended = algebra.assembly.program(program.outputs)
    return ModeSums(extended, position, sums, frozenset(sums.keys() - rewritten)) if sums else None


class _NotModes(Exception):
    """A result is no sum of modes, or is too long a one."""


class _ModeAlgebra:
    """Arithmetic on sums of modes, which emits instructions for their amplitudes and rates."""

    def __init__(self, program: Program) -> None:
        self.assembly = Assembly(program)
        self.emit = self.assembly.emit
        self.one, self.minus_one = self.emit(Constant(1, 1)), self.emit(Constant(-1, 1))
        self.rewrote = False  # whether a result cancels in ways that its formula does not

    def result(self, operation: Operation, parts: list[Amplitudes]) -> Amplitudes:
        match operation:
            case Input():
                return {_LINEAR: self.one}
            case "sum":
                return self.collected(term for part in parts for term in part.items())
            case "product":
                return self.product(*parts)
            case "quotient":
                return self.quotient(reduce(self.product, parts[:-1]), parts[-1])
            case "series":
                return self.series(parts[0], parts[1:])
            case Horner(numerators, unit) if len(numerators) <= _HIGHEST_POWER:
                rising = [{STEADY: self.emit(Constant(n, unit))} if n else {} for n in numerators]
                return self.series(parts[0], rising)
            case Call(name) if operation in EXPONENTIALS and parts[0].keys() <= {STEADY, _LINEAR}:
                return self.exp(parts[0]) if name == "exp" else self.two_exps(name, parts[0])
        raise _NotModes

    def collected(self, terms: Iterable[tuple[TimeFactor, int]]) -> Amplitudes:
        alike = defaultdict(list)
        for mode, amplitude in terms:
            alike[mode].append(amplitude)
        return {mode: self.emit("sum", *x) if len(x) > 1 else x[0] for mode, x in alike.items()}

    def times(self, x: int, y: int) -> int:
        return x if y == self.one else y if x == self.one else self.emit("product", x, y)

    def product(self, first: Amplitudes, second: Amplitudes) -> Amplitudes:
        def mode(a: TimeFactor, b: TimeFactor) -> TimeFactor:
            if a.power + b.power > _HIGHEST_POWER:
                raise _NotModes
            if a.rate is None or b.rate is None:
                return TimeFactor(b.rate if a.rate is None else a.rate, a.power + b.power)
            return TimeFactor(self.emit("sum", *sorted([a.rate, b.rate])), a.power + b.power)

        if len(first) * len(second) > _MOST_MODES:
            raise _NotModes
        self.rewrote |= len(first) > 1 and len(second) > 1
        pairs = ((a, x, b, y) for a, x in first.items() for b, y in second.items())
        return self.collected((mode(a, b), self.times(x, y)) for a, x, b, y in pairs)

    def quotient(self, dividend: Amplitudes, divisor: Amplitudes) -> Amplitudes:
        ((rate, power), amplitude), *others = divisor.items()
        if others or power:
            raise _NotModes
        if rate is not None:
            dividend = self.product(
                dividend, {TimeFactor(self.times(self.minus_one, rate), 0): self.one}
            )
        return {mode: self.emit("quotient", x, amplitude) for mode, x in dividend.items()}

    def series(self, x: Amplitudes, rising: list[Amplitudes]) -> Amplitudes:
        def step(total: Amplitudes, coefficient: Amplitudes) -> Amplitudes:
            return self.collected([*self.product(total, x).items(), *coefficient.items()])

        return reduce(step, reversed(rising))

    def exp(self, linear: Amplitudes) -> Amplitudes:
        amplitude = self.emit(Call("exp"), linear[STEADY]) if STEADY in linear else self.one
        return {TimeFactor(linear.get(_LINEAR), 0): amplitude}

    def two_exps(self, name: str, linear: Amplitudes) -> Amplitudes:
        """A sine or a cosine, circular or hyperbolic, as (exp(u x) +- exp(-u x)) / 2."""
        self.rewrote = True
        unit = self.one if name.endswith("h") else self.emit("imaginary_unit")
        terms: list[tuple[TimeFactor, int]] = []
        for u in unit, self.times(self.minus_one, unit):
            half = self.emit(Constant(1, 2))
            weight = self.emit("quotient", half, u) if name.startswith("sin") else half
            exponential = self.exp(self.product(linear, {STEADY: u}))
            terms += self.product(exponential, {STEADY: weight}).items()
        return self.collected(terms)
