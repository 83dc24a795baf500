"""Kernels pickled by version 0.1.0, which hold no formulas but only a program of that time.

Such a kernel keeps that program, as plain tuples, to be pickled again.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from symcum.programs import program as today

Released: TypeAlias = tuple[
    tuple[tuple[str, tuple[int, ...], object], ...], tuple[frozenset[int], ...], tuple[int, ...]
]


class ReleasedStep(NamedTuple):
    operation: str
    operands: tuple[int, ...]
    data: object


class ReleasedProgram:
    steps: tuple[ReleasedStep, ...]
    needs: tuple[frozenset[int], ...]
    outputs: tuple[int, ...]

    def plain(self) -> Released:
        steps = (
            (name, operands, data.plain() if isinstance(data, ReleasedProgram) else data)
            for name, operands, data in self.steps
        )
        return tuple(steps), self.needs, self.outputs


def translated(released: Released) -> today.Program:
    steps, needs, outputs = released
    instructions = (today.Instruction(_OPERATIONS[name](data), on) for name, on, data in steps)
    return today.Program(tuple(instructions), needs, outputs)


_OPERATIONS: dict[str, Callable[..., today.Operation]] = {
    "argument": today.Input,
    "number": lambda data: today.Constant(*data),
    "polynomial": lambda data: today.Horner(*data),
    "series": lambda _: "series",
    "sum": lambda _: "sum",
    "product": lambda divides: "quotient" if divides else "product",
    "power": lambda _: "power",
    "function": today.Call,
    "hyper": today.Hypergeometric,
    "integral": lambda data: today.Quadrature(translated(data)),
    "sympy": lambda data: today.BySympy(*data),
}
