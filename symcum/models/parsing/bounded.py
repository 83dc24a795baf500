"""Multiplying out what a user gave, refusing before a step that would grow past the limits."""

from collections.abc import Sequence
from math import log2, prod

import sympy as sp
from flint import fmpz, fmpz_mpoly

from symcum import limits
from symcum.algebra.polynomials import Ratio, Ring
from symcum.errors import InputError

BITS = int(limits.DIGITS * log2(10)) + 1
_WORK = 20_000_000  # machine words multiplied, over a whole expression: well under a second


def too_large(what: str) -> InputError:
    return InputError(f"the expression is too large: multiplied out, it has {what}")


def too_many_digits() -> InputError:
    return too_large(f"a number of more than {limits.DIGITS:,} digits, the limit")


def too_high_a_degree() -> InputError:
    return too_large(
        f"too high a degree; the limits are {limits.DEGREE} in the frequencies and "
        f"{limits.PARAMETER_DEGREE} in a parameter"
    )


def too_many_terms() -> InputError:
    return too_large(f"more than {limits.TERMS:,} terms, the limit, or too many long numbers")


def _bits(polynomial: fmpz_mpoly) -> int:
    return int(max(map(fmpz.bit_length, polynomial.coeffs()), default=0))


def checked(polynomial: fmpz_mpoly) -> fmpz_mpoly:
    """The polynomial, unless it is past the limits on terms, degree or digits."""
    if len(polynomial) > limits.TERMS:
        raise too_many_terms()
    if max(polynomial.degrees()) > limits.PARAMETER_DEGREE:
        raise too_high_a_degree()
    if _bits(polynomial) > BITS:
        raise too_many_digits()
    return polynomial


def require_few_parameters(count: int) -> None:
    if count > limits.PARAMETERS:
        raise too_large(f"more than {limits.PARAMETERS} parameters, the limit")


class BoundedRing(Ring):
    """A Ring that holds each step to the limits on degree, terms and digits."""

    def __init__(self, symbols: Sequence[sp.Symbol], variables: int = 1) -> None:
        require_few_parameters(len(symbols) - variables)
        super().__init__(symbols)
        self.work = 0

    def ratio(self, expression: sp.Expr) -> Ratio:
        numerator, denominator = super().ratio(expression)
        return checked(numerator), checked(denominator)

    def multiply(self, first: fmpz_mpoly, second: fmpz_mpoly) -> fmpz_mpoly:
        if first.is_one() or second.is_one():
            return first * second
        words = 1 + (_bits(first) + _bits(second)) // 64
        self.work += len(first) * len(second) * words + 50 * (len(first) + len(second))
        if self.work > _WORK:
            raise too_many_terms()
        return checked(first * second)

    def power(self, base: fmpz_mpoly, exponent: int) -> fmpz_mpoly:
        if exponent > BITS or exponent * max(base.degrees()) > limits.PARAMETER_DEGREE:
            raise too_high_a_degree()
        if exponent < 2 or base.coeffs() == [1]:
            return base**exponent
        half = self.power(base, exponent // 2)
        return self.multiply(self.multiply(half, half), base ** (exponent % 2))

    def reduced(self, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> Ratio:
        # An exact quotient can be far longer than its dividend: (a^99 - 1)(b^99 - 1)/(a - 1)(b - 1)
        if len(numerator) > 1 and len(denominator) > 1:
            degrees = zip(numerator.degrees(), denominator.degrees(), strict=True)
            if prod(int(max(m, n)) for m, n in degrees if m and n) > 10 * limits.TERMS:
                raise too_many_terms()
        return super().reduced(numerator, denominator)
