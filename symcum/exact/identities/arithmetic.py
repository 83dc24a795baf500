"""Exact arithmetic for identities, which counts its work and refuses numbers that grow too long."""

from math import inf, prod
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly, fmpz, fmpz_poly

from symcum import limits
from symcum.errors import brief
from symcum.exact.cumulants.coefficients import k_row, m_row
from symcum.models.parsing.bounded import BITS

Operand: TypeAlias = int | fmpq | fmpq_mpoly  # polynomials come only from the paper's identities

TOO_LONG = f"a number has more than {limits.DIGITS:,} digits, the limit"


class UndefinedError(Exception):
    """A side of the identity has no value in this case."""


class CaseLimitError(Exception):
    """A case of an identity is past a limit on its steps or digits."""


def bits(value: Operand) -> int:
    """The length of a number. Polynomials are not measured."""
    if type(value) is int:
        return value.bit_length()
    return int(value.height_bits()) if type(value) is fmpq else 0


def cost(length: int) -> int:
    """The steps that one operation on numbers of that many bits counts for."""
    return 1 + (length >> 8) + (length * length >> 20)


def as_integer(value: Operand, what: str) -> int:
    if type(value) is int:
        return value
    if not isinstance(value, fmpq) or value.q != 1:
        raise UndefinedError(f"{what} must be a whole number, not {brief(value)}")
    return int(value.p)


class MeteredArithmetic:
    """The functions that an identity may call, each under its own name, and a count of steps."""

    def __init__(self) -> None:
        self.steps = 0
        self.last_step: float = inf
        self.last_row = limits.COEFFICIENT_INDEX
        self._cycles: dict[int, fmpz_poly] = {}

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > self.last_step:
            raise CaseLimitError(
                f"one case takes more than {limits.IDENTITY_CASE_STEPS:,} steps, the limit"
            )

    def settle(self, value: Operand) -> Operand:
        """Count the operation that gave this value, and refuse the value if it is too long."""
        length = bits(value)
        if length > BITS:
            raise CaseLimitError(TOO_LONG)
        self.spend(cost(length))
        return value

    def inverse(self, value: Operand) -> Operand:
        if value == 0:
            raise UndefinedError("division by zero")
        return fmpq(1) / value

    def power(self, base: Operand, exponent: Operand) -> Operand:
        n = as_integer(exponent, "a power")
        if n < 0:
            base, n = self.inverse(base), -n
        if n > 2 and bits(base) <= 1 and base in (-1, 0, 1):
            n = 2 - n % 2
        if n * (bits(base) - 1) > BITS:
            raise CaseLimitError(TOO_LONG)
        return base**n

    def K(self, n: Operand, l: Operand) -> Operand:
        return self._bracket("K", n, l)

    def M(self, l: Operand, n: Operand) -> Operand:
        return self._bracket("M", l, n)

    def _bracket(self, name: str, i: Operand, j: Operand) -> Operand:
        i, j = as_integer(i, f"an index of {name}"), as_integer(j, f"an index of {name}")
        return self._lookup(name, self._row(name, i), j) if 1 <= j <= i else 0

    def _lookup(self, name: str, i: int, j: int) -> Operand:
        return (k_row if name == "K" else m_row)(i)[j]

    def _row(self, name: str, i: int) -> int:
        if i < 0:
            raise UndefinedError(f"{name} has no row {brief(i)}")
        if i > self.last_row:
            raise CaseLimitError(
                f"{name} is asked for row {brief(i)}; the limit is {self.last_row:,}"
            )
        return i

    def stirling1(self, n: Operand, k: Operand) -> Operand:
        """The coefficient of x^k in x (x + 1) ... (x + n - 1)."""
        n = self._row("stirling1", as_integer(n, "an index of stirling1"))
        k = as_integer(k, "an index of stirling1")
        if not 0 <= k <= n:
            return 0
        if n not in self._cycles:
            self.spend(n * n // 20)
            self._cycles[n] = _rising(0, n)
        return fmpq(self._cycles[n][k])

    def stirling2(self, n: Operand, k: Operand) -> Operand:
        n = self._row("stirling2", as_integer(n, "an index of stirling2"))
        k = as_integer(k, "an index of stirling2")
        self.spend(n * n // 1000)
        return fmpq(fmpz.stirling_s2(n, k)) if 0 <= k <= n else 0

    def delta(self, i: Operand, j: Operand) -> Operand:
        return int(i == j)

    def factorial(self, n: Operand) -> Operand:
        n = as_integer(n, "the argument of factorial")
        if n < 0:
            raise UndefinedError(f"factorial({brief(n)}) has no value")
        if n > limits.DIGITS:
            raise CaseLimitError(TOO_LONG)
        return fmpq(fmpz.fac_ui(fmpz(n)))

    def binomial(self, x: Operand, k: Operand) -> Operand:
        """x (x - 1) ... (x - k + 1) / k!, for any `x`; 0 if k is negative."""
        k = as_integer(k, "the second argument of binomial")
        if isinstance(x, fmpq_mpoly):
            raise UndefinedError("the first argument of binomial must be a number")
        a, b = int(x.numerator), int(x.denominator)
        if b == 1 and a >= 0:
            k = min(k, a - k)
        if k < 0:
            return 0
        if b == 1 and 0 <= a <= 2 * BITS:
            return fmpq(fmpz.bin_uiui(a, k))
        length = k * (abs(a) + k * b).bit_length()
        if length > 2 * BITS:
            raise CaseLimitError(TOO_LONG)
        self.spend(k * (1 + (length >> 12)) + cost(length))
        return fmpq(prod(a - i * b for i in range(k)), b**k * fmpz.fac_ui(fmpz(k)))


class Rehearsal(MeteredArithmetic):
    """Arithmetic that tries a case, and counts its steps, before K and M are tabulated.

    It makes each row as one polynomial in whole numbers, which is many times quicker.
    """

    def __init__(self) -> None:
        super().__init__()
        self._rows = {name: [fmpz_poly(), fmpz_poly([0, 1])] for name in "KM"}

    def _lookup(self, name: str, i: int, j: int) -> Operand:
        rows = self._rows[name]
        for n in range(len(rows) - 1, i):
            if name == "K":
                slope = rows[n].derivative().left_shift(1)
                rows.append(slope - slope.left_shift(1))
            else:
                rows.append(n * rows[n] - rows[n].left_shift(1))
        return fmpq(rows[i][j], 1 if name == "K" else fmpz.fac_ui(fmpz(i - 1)))


def _rising(start: int, stop: int) -> fmpz_poly:
    """The product of x + j for j from `start` to before `stop`, in halves."""
    if stop - start < 2:
        return fmpz_poly([start, 1] if stop > start else [1])
    middle = (start + stop) // 2
    return _rising(start, middle) * _rising(middle, stop)
