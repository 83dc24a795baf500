"""Arithmetic on arrays of floats that carries a bound on its own error.

Errors are relative, in units of the rounding error of one operation. A bound that is nan or inf
says that nothing is known, and so does a value that is nan. It all runs under
`np.errstate(all="call", call=arithmetic.note)`: overflow and underflow are looked for only after
the processor has reported one, so they cost nothing where they do not happen.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, reduce

import numpy as np

from symcum.algebra.array_types import Flags
from symcum.kernels.horner import Reals, aligned, horner, majorant, nested, sparse_horner
from symcum.programs.program import SPECIAL_FUNCTIONS

# Where it is longer than a double, a long double has three more digits and 16 times the range.
FLOAT_TYPES = (np.float64, np.longdouble)[: 1 + (np.finfo(np.longdouble).nmant in (63, 112))]
TOLERANCE = 5e-12  # half of what is promised, which leaves room for errors of second order
LIBRARY = 8  # units allowed to NumPy's elementary functions
SPECIAL = 2_000  # and to SciPy's special functions
SMALL = 1e-6  # relative errors below this act linearly
KUMMER_RANGE = 600  # M(a, b, x) grows as exp(x), which overflows soon after


@dataclass(slots=True)
class Estimate:
    """Values whose relative errors are at most `rounding + doubt` units."""

    value: Reals
    rounding: float  # the same at every point
    doubt: Reals | None = None  # from cancellation or underflow
    nonnegative: bool = False  # whether that is known of every value
    powers: dict[int, Reals] | None = None  # of the size, kept for the next polynomial

    @property
    def error(self) -> Reals | float:
        return self.rounding if self.doubt is None else self.doubt + self.rounding

    @property
    def size(self) -> Reals:
        return self.value if self.nonnegative else np.abs(self.value)

    def absolute_error(self, roundings: float) -> Reals:
        """The absolute error, in units of rounding, after so many more roundings."""
        if self.doubt is None:
            return self.size * (self.rounding + roundings)
        error: Reals = self.doubt + (self.rounding + roundings)
        error = np.multiply(error, self.value, error if error.shape == self.value.shape else None)
        return error if self.nonnegative else np.abs(error, error)

    def size_to(self, n: int) -> Reals:
        self.powers = self.powers or {1: self.size}
        if n not in self.powers:
            self.powers[n] = self.size_to(n // 2) * self.size_to(n - n // 2)
        return self.powers[n]


class FloatArithmetic:
    """The operations of a program, in one of NumPy's floating-point types."""

    def __init__(self, dtype: type[np.floating]) -> None:
        self.dtype = dtype
        self.unit = max(float(np.finfo(dtype).eps) / 2, 2.0**-64)
        self.tiny = np.finfo(dtype).tiny
        # What has underflowed is kept as this, with an error of its own size. It is well above
        # `tiny` so that the next product need not underflow in its turn.
        self.floor = np.ldexp(self.tiny, 200)
        self.flagged = False

    def note(self, kind: str, flag: int) -> None:
        self.flagged = True

    def ratio(self, numerator: int, denominator: int) -> np.floating:
        """numerator / denominator, rounded; nan if that is out of range."""
        if not numerator:
            return self.dtype(0)
        shift = numerator.bit_length() - denominator.bit_length() - 100
        digits = (numerator << max(-shift, 0)) // (denominator << max(shift, 0))
        high = float(digits)
        value = np.ldexp(self.dtype(high) + self.dtype(float(digits - int(high))), shift)
        return value if self.tiny <= abs(value) < np.inf else self.dtype(np.nan)

    def given(self, values: Reals) -> Estimate:
        """Doubles, each standing for the decimal that it prints as."""
        if self.dtype is not np.float64:
            # Python's digits, since NumPy's own depend on its print options.
            digits = np.array([*map(repr, values.ravel().tolist())])
            values = digits.astype(self.dtype).reshape(values.shape)
        own = aligned(values.shape, values.dtype)
        own[...] = values
        lowest = own.min()
        if not lowest >= self.tiny:  # a subnormal float is far from its decimal
            own[(np.abs(own) < self.tiny) & (own != 0)] = np.nan
        return Estimate(own, 1, None, bool(lowest >= 0))

    def in_range(self, x: Estimate) -> Estimate:
        """`x` with whatever overflowed made nan, and whatever underflowed made doubtful."""
        if not self.flagged:
            return x
        value, doubt, size = x.value, x.doubt, x.size
        if (under := size < self.tiny).any():
            value = np.where(under, self.floor, value)
            doubt = under * (2 / self.unit) + (0 if doubt is None else doubt)
        return Estimate(np.where(size == np.inf, np.nan, value), x.rounding, doubt, x.nonnegative)

    def with_error(self, value: Reals, error: Reals, nonnegative: bool = False) -> Estimate:
        """An estimate from an absolute error, in units of rounding. It may overwrite `value`."""
        self.flagged = False
        doubt = np.abs(value)
        np.divide(error, doubt, doubt)
        if self.flagged:
            # A relative error cannot be put on 0, so what cancels to 0 becomes its own error.
            zero = value == 0
            value[zero] = np.where(error == 0, 0, np.maximum(self.unit * error, self.tiny))[zero]
            doubt[zero] = np.where(value[zero] == 0, 0, 2 / self.unit)
        return Estimate(value, 0, doubt, nonnegative)

    def multiply(self, x: Estimate, y: Estimate) -> Estimate:
        doubt = x.doubt if y.doubt is None else self._compound(x.doubt, y.doubt)
        nonnegative = x is y or (x.nonnegative and y.nonnegative)
        self.flagged = False
        value = x.value * y.value
        return self.in_range(Estimate(value, x.rounding + y.rounding + 1, doubt, nonnegative))

    def quotient(self, *operands: Estimate) -> Estimate:
        """x / y, or x * y / z."""
        x, *others, y = operands
        if others:
            x = self.multiply(x, others[0])
        doubt = x.doubt
        if y.doubt is not None:
            doubt = self._compound(doubt, y.doubt / np.maximum(1 - self.unit * y.doubt, 0))
        self.flagged = False
        value, rounding = x.value / y.value, x.rounding + y.rounding
        return self.in_range(Estimate(value, rounding + 1, doubt, x.nonnegative and y.nonnegative))

    def _compound(self, first: Reals | None, second: Reals) -> Reals:
        return second if first is None else first + second + self.unit * first * second

    def sum(self, *terms: Estimate) -> Estimate:
        self.flagged = False
        value = _total(x.value for x in terms)
        if self.flagged:
            value = np.where(np.isinf(value), np.nan, value)
        additions = len(terms) - 1
        nonnegative = all(term.nonnegative for term in terms)
        if nonnegative and all(term.doubt is None for term in terms):
            return Estimate(value, max(term.rounding for term in terms) + additions, None, True)
        error = _total(term.absolute_error(additions) for term in terms)
        return self.with_error(value, error, nonnegative)

    def series(self, x: Estimate, *coefficients: Estimate) -> Estimate:
        """Horner's rule, on coefficients that have errors of their own."""
        shape = np.broadcast_shapes(*{c.value.shape for c in (x, *coefficients)})

        def error_of(k: int) -> Reals:
            return coefficients[k].absolute_error(k * (x.rounding + 2) + 1)

        self.flagged = False
        value = nested((c.value for c in reversed(coefficients)), x.value, shape)
        error = nested(map(error_of, reversed(range(len(coefficients)))), x.size, shape)
        if not self.flagged and x.doubt is None:
            return self.with_error(value, error)
        # Single operations know what to do at the ends of the range.
        return reduce(lambda total, c: self.sum(self.multiply(total, x), c), coefficients[::-1])

    def polynomial(self, coefficients: Sequence[np.floating]) -> Callable[[Estimate], Estimate]:
        """Horner's rule. Its error is bounded by the same rule on the absolute values.

        Term k takes part in 2k + 1 roundings, has its own, and has k times the error of x.
        """
        degree, same_signs = len(coefficients) - 1, all(c >= 0 for c in coefficients)
        bound = cache(lambda: majorant(np.abs(coefficients) * np.arange(1, degree + 2)))
        # NumPy takes an array of no dimensions sooner than it does a scalar.
        signed = [np.array(c) for c in coefficients]

        def at(x: Estimate) -> Estimate:
            self.flagged = False
            value = horner(signed, x.value)
            if self.flagged:
                value[np.isinf(value)] = np.nan
            if x.doubt is not None:
                value[np.broadcast_to(x.doubt != 0, value.shape)] = np.nan
            if x.nonnegative and same_signs:
                return Estimate(value, degree * (x.rounding + 2) + 1, None, True)
            weighted = [(k, size * (x.rounding + 2)) for k, size in bound()]
            error = sparse_horner(weighted, x.size_to)
            return self.with_error(value, error)

        return at

    def power(self, base: Estimate, exponent: Estimate) -> Estimate:
        return self.exp(self.multiply(exponent, self.function("log", base)))

    def exp(self, x: Estimate) -> Estimate:
        # Where the power is surely far below 0, its own error no longer matters.
        relative = self.unit * x.error
        vanishes = (x.value * (1 - relative) < np.log(self.floor)) & (relative < 1)
        value = np.exp(np.where(vanishes, 0, x.value))
        doubt = x.size * x.error
        doubt = np.where(self.unit * doubt < SMALL, doubt, np.nan)
        if vanishes.any():
            value = np.where(vanishes, np.where(np.isinf(x.value), 0, self.floor), value)
            doubt = np.where(vanishes, 1 / self.unit, doubt)
        return Estimate(np.where(value == np.inf, np.nan, value), LIBRARY, doubt, True)

    def function(self, name: str, x: Estimate) -> Estimate:
        """A library function. Its error is found by moving x each way by the error of x."""
        if name == "exp":
            return self.exp(x)
        if name in SPECIAL_FUNCTIONS and self.dtype is not np.float64:
            return self.unknown()
        function, rounding = (
            library_function(name),
            SPECIAL if name in SPECIAL_FUNCTIONS else LIBRARY,
        )
        relative = self.dtype(self.unit) * (x.error + 2)
        value, below, above = (function(x.value * (1 + k * relative)) for k in (0, -1, 1))
        change = np.maximum(np.abs(above - value), np.abs(below - value))
        spread = relative
        if name in ("sin", "cos", "tan"):
            spread = relative * np.maximum(x.size, 1)
        elif name == "atanh_ratio":  # which is flat around 0, where x may have underflowed
            spread = relative * np.minimum(x.size, 1)
        error = np.where(spread < SMALL, change / self.unit + 3 * rounding * np.abs(value), np.nan)
        result = self.with_error(value, error)
        self.flagged = name in ("softplus", "gamma", "erfc") or bool(np.isinf(value).any())
        return self.in_range(result)

    def kummer(self, a: Estimate, b: Estimate, z: Estimate) -> Estimate:
        """M(a, b, z), as exp(z) M(b - a, b, -z) for z < 0, so that every term is positive."""
        negative = z.value < 0
        other = self.sum(b, Estimate(-a.value, a.rounding, a.doubt))
        upper, lower, x = np.where(negative, other.value, a.value), b.value, z.size
        error = np.where(negative, other.error, a.error) + b.error + z.error + 7
        usable = (upper >= 0) & (lower > 0) & (x < KUMMER_RANGE) & (self.unit * error < 1e-9)
        upper, lower, x = (np.where(usable, y, 1) for y in (upper, lower, x))
        total, weighted, n, done = kummer_series(upper, lower, x, self.unit)
        doubt = np.where(usable & done, error * weighted / total, np.nan)
        scale = self.exp(Estimate(np.minimum(z.value, 0), z.rounding, z.doubt))
        return self.multiply(scale, Estimate(np.asarray(total), n + 2, doubt, True))

    def unknown(self) -> Estimate:
        return Estimate(np.full(1, np.nan, self.dtype), 0)


def _total(arrays: Iterator[Reals]) -> Reals:
    """A new array that holds the sum of two or more."""
    total = next(arrays) + next(arrays)
    for array in arrays:
        total = np.add(total, array, total if total.shape == array.shape else None)
    return total


def kummer_series(
    a: Reals | float, b: Reals | float, x: Reals | float, unit: float
) -> tuple[Reals | float, Reals | float, int, Flags | bool]:
    """M(a, b, x) where no term is negative, on arrays or on floats.

    With it come the sum of n times term n, which has n factors with their errors; the number of
    terms; and whether those were enough.
    """
    term: Reals | float = 1.0
    total, weighted = term, 0 * term
    for n in range(1, 4 * KUMMER_RANGE):
        growth = (a + (n - 1)) / (b + (n - 1)) * x
        term *= growth / n
        total += term
        weighted += term * n
        if n % 8 == 0:
            done = (term < unit * total) & (growth < n / 2) & (x < n / 2)
            if done if isinstance(done, bool) else done.all():
                break
    return total, weighted, n, done


def library_function(name: str) -> Callable[[Reals], Reals]:
    if name not in SPECIAL_FUNCTIONS:
        return _FUNCTIONS[name]
    from scipy import special

    function: Callable[[Reals], Reals] = getattr(special, name)
    return function


def _atanh_ratio(z: Reals) -> Reals:
    root = np.sqrt(np.abs(z))
    return np.where(z == 0, 1, np.where(z > 0, np.arctanh(root), np.arctan(root)) / root)


_FUNCTIONS: dict[str, Callable[[Reals], Reals]] = {
    **{name: getattr(np, name) for name in ("log", "sqrt")},
    **{name + h: getattr(np, name + h) for name in ("sin", "cos", "tan") for h in ("", "h")},
    **{f"a{f}{h}": getattr(np, f"arc{f}{h}") for f in ("sin", "cos", "tan") for h in ("", "h")},
    "Abs": np.abs,
    "atanh_ratio": _atanh_ratio,
    "softplus": lambda x: np.logaddexp(0, x),
}
