"""A straight-line program, which each arithmetic runs in its own way."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import sympy as sp

SPECIAL_FUNCTIONS = frozenset({"gamma", "loggamma", "erf", "erfc"})


@dataclass(frozen=True)
class Input:
    """The value of an argument."""

    position: int


@dataclass(frozen=True)
class Constant:
    """A rational number."""

    numerator: int
    denominator: int


@dataclass(frozen=True)
class Horner:
    """A polynomial in the operand, with its coefficients from that of x^0 up."""

    numerators: tuple[int, ...]
    denominator: int


@dataclass(frozen=True)
class Call:
    """A function of one operand."""

    name: str


@dataclass(frozen=True)
class Hypergeometric:
    """A hypergeometric function of `upper` upper parameters, then the lower ones, then z."""

    upper: int


@dataclass(frozen=True)
class Quadrature:
    """An integral, as `tanh_sinh_form` describes it. Its operands are its parameters."""

    integrand: "Program"


@dataclass(frozen=True)
class Root:
    """One of a polynomial's complex roots. Its operands are the coefficients, from x^0 up."""

    number: int


@dataclass(frozen=True)
class SumOfModes:
    """A sum of amplitude x^k exp(rate x), for generated code. Its operands are x, then those."""

    places: tuple[tuple[int, int], ...]  # which rate each amplitude has, or -1 for none; and its k
    from_zero: bool  # whether the sum is 0 at x = 0, whatever the other arguments are


@dataclass(frozen=True)
class BySympy:
    """An expression that is left to SymPy. Its operands are the values of the symbols."""

    expression: sp.Expr
    symbols: tuple[sp.Symbol, ...]


# sum       any number of terms
# series    x, c0, c1, ...
# product   x, y
# quotient  x, y for x / y; or x, y, z for x y / z
# power     base, exponent
Algebraic: TypeAlias = Literal["sum", "series", "product", "quotient", "power"]
# These have no operands. The value of one that is "known" is given to whatever runs the program.
Leaf: TypeAlias = Input | Constant | Literal["imaginary_unit", "known"]
Operation: TypeAlias = (
    Algebraic | Leaf | Horner | Call | Hypergeometric | Quadrature | Root | SumOfModes | BySympy
)


EXPONENTIALS = Call("exp"), Call("sinh"), Call("cosh"), Call("sin"), Call("cos")


class Instruction(NamedTuple):
    """An operation on the results of earlier instructions."""

    operation: Operation
    operands: tuple[int, ...] = ()


@dataclass(frozen=True)
class Program:
    """Instructions in order, the arguments that each needs, and which of them are wanted."""

    instructions: tuple[Instruction, ...]
    needs: tuple[frozenset[int], ...]
    outputs: tuple[int, ...]

    @property
    def has_integral(self) -> bool:
        return any(isinstance(operation, Quadrature) for operation, _ in self.instructions)

    @property
    def has_roots(self) -> bool:
        return any(isinstance(operation, Root) for operation, _ in self.instructions)

    def within_exponents(self) -> set[int]:
        """The instructions that the arguments of exponentials, sines and cosines are made from.

        An imaginary number there is a rate of oscillation, and need not make the result complex.
        """
        inner = (on[0] for operation, on in self.instructions if operation in EXPONENTIALS)
        return set(self.leading_to(inner))

    def leading_to(self, wanted: Iterable[int], known: Iterable[int] = ()) -> list[int]:
        """The instructions to run, in order, to get from the `known` ones to the `wanted` ones."""
        done, order = set(known), []
        pending = list(wanted)[::-1]
        # Depth first, so that a result is used while it is still in the cache.
        while pending:
            index = pending.pop()
            if index in done:
                continue
            if missing := [x for x in self.instructions[index].operands if x not in done]:
                pending += [index, *reversed(missing)]
            else:
                done.add(index)
                order.append(index)
        return order


class Assembly:
    """A program that is being written, from nothing or as a continuation of another."""

    def __init__(self, start: Program | None = None) -> None:
        self.instructions = list(start.instructions if start else ())
        self.needs = list(start.needs if start else ())
        self._indices = {instruction: k for k, instruction in enumerate(self.instructions)}

    def emit(self, operation: Operation, *operands: int) -> int:
        """The index of an instruction, which is added unless it is there already."""
        instruction = Instruction(operation, operands)
        index = self._indices.setdefault(instruction, len(self.needs))
        return self.append(instruction) if index == len(self.needs) else index

    def append(self, instruction: Instruction) -> int:
        operation, operands = instruction
        own = frozenset([operation.position] if isinstance(operation, Input) else [])
        self.instructions.append(instruction)
        self.needs.append(own.union(*(self.needs[operand] for operand in operands)))
        return len(self.needs) - 1

    def program(self, outputs: Iterable[int]) -> Program:
        return Program(tuple(self.instructions), tuple(self.needs), tuple(outputs))
