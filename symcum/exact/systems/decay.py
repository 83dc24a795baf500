"""The refusal of a system whose moments grow, or cycle for ever, so that it has no long run."""

from functools import reduce

from flint import fmpz_mat, fmpz_mpoly, fmpz_poly

from symcum.algebra.linear.minimal_polynomial import Sparse, annihilator
from symcum.algebra.linear.stability import roots_settle, settles
from symcum.errors import InputError


def decays(block: Sparse, denominator: fmpz_mpoly, thoroughly: bool) -> bool:
    """Whether a block of rates, over a denominator, is free of modes that surely never settle.

    A block of numbers is decided exactly. In a block with symbols only the rates that are numbers
    can be, and they are sought only `thoroughly`: the moments of frequencies cannot grow.
    """
    if not denominator.is_constant():
        common = reduce(fmpz_mpoly.gcd, (x for row in block for x in row.values()), denominator)
        block = [{j: x / common for j, x in row.items()} for row in block]
        denominator = denominator / common
    if denominator.is_constant() and all(x.is_constant() for row in block for x in row.values()):
        matrix = fmpz_mat(len(block), len(block))
        for i, row in enumerate(block):
            for j, entry in row.items():
                matrix[i, j] = entry.leading_coefficient()
        return settles(matrix if denominator.leading_coefficient() > 0 else -matrix)
    if not thoroughly:
        return True
    # The rates that are numbers are roots of the polynomial in s beside each monomial.
    beside: dict[tuple[int, ...], fmpz_poly] = {}
    for power, coefficient in enumerate(annihilator(block, denominator.context())):
        for monomial, number in (coefficient * denominator**power).terms():
            beside.setdefault(monomial, fmpz_poly(0))[power] = number
    return roots_settle(reduce(fmpz_poly.gcd, beside.values()))


class NoLongRunError(InputError):
    """Some of a system's moments grow, or cycle for ever."""


def no_long_run() -> InputError:
    return NoLongRunError(
        "this system has no long run: some of its moments grow or cycle for ever, as they would "
        "if a drift pointed out of [0, 1]; check the signs of its rates"
    )
