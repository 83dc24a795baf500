"""Bounds on a series' coefficients that hold at every point, and so cost nothing at any.

If D(y) has positive coefficients d_j, the sum of |p_j| y^j is at most D(y) times the largest
|p_j| / d_j, for every y >= 0. So the error in P(y) / D(y) is at most that ceiling times the count
of its roundings, however the terms of P cancel. This is tight enough wherever y is small.
"""

from collections import Counter
from functools import cache

from flint import fmpq, fmpq_poly

from symcum.programs.program import Constant, Horner, Program

_HIGHEST = 150  # degree: beyond it a ceiling is too high to be of use


def ceilings(program: Program) -> dict[int, float]:
    """The ceiling of each coefficient of a series that has one, by its index."""
    instructions = program.instructions
    uses = Counter([*program.outputs, *(x for _, operands in instructions for x in operands)])

    @cache
    def expanded(index: int, y: int) -> fmpq_poly:
        """A result as a polynomial in the result y, or 0 if it is none of modest degree."""
        match instructions[index]:
            case _ if index == y:
                return fmpq_poly([0, 1])
            case Constant(numerator, denominator), _:
                return fmpq_poly([fmpq(numerator, denominator)])
            case Horner(numerators, denominator), operands if operands == (y,):
                return fmpq_poly(list(numerators)) / denominator
            case "product", operands:
                first, second = (expanded(operand, y) for operand in operands)
                if first.degree() + second.degree() <= _HIGHEST:
                    return first * second
        return fmpq_poly()

    def ceiling(index: int) -> float | None:
        """The ceiling of a multiple of P / D, provided that nothing but the series uses it or P."""
        if instructions[index].operation != "quotient":
            return None
        *factor, numerator, denominator = instructions[index].operands
        operation, operands = instructions[numerator]
        if not isinstance(operation, Horner) or len(operation.numerators) > _HIGHEST:
            return None
        if uses[numerator] * uses[index] > 1:
            return None
        (y,) = operands
        scale = expanded(factor[0], y) if factor else fmpq_poly([1])
        p, d = (scale * expanded(numerator, y)).coeffs(), expanded(denominator, y).coeffs()
        if scale.degree() != 0 or len(d) < len(p) or min(d) <= 0:
            return None
        highest = max(abs(p_j) / d_j for p_j, d_j in zip(p, d, strict=False))
        return float(highest) if fmpq(1, 10**300) < highest < 10**300 else None

    series = (operands for operation, operands in instructions if operation == "series")
    return {c: found for _, *coefficients in series for c in coefficients if (found := ceiling(c))}
