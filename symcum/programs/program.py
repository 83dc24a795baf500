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
Operation: TypeAlias = (
    Algebraic | Input | Constant | Horner | Call | Hypergeometric | Quadrature | BySympy
)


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
