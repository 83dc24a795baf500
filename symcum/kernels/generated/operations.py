"""The code for each operation, and for a running bound on its error.

What depends on no array is done in Python's floats, and the rest in NumPy. NumPy raises an error
at any overflow or underflow. Python does not, so its results are tested where they could do harm.
"""

from collections.abc import Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from symcum.kernels.error_bounds import LIBRARY, SMALL, SPECIAL
from symcum.kernels.generated.listing import Listing
from symcum.kernels.generated.modes import sum_of_modes
from symcum.kernels.generated.runtime import (
    BELOW_LOWEST,
    LINEAR,
    LOWEST_POWER,
    NAMESPACE,
    TINY,
    UNIT,
    function_named,
)
from symcum.kernels.horner import majorant
from symcum.programs.program import SPECIAL_FUNCTIONS, SumOfModes

_UNDERFLOW = 1e-300  # units: more than is lost by the underflows of any one operation
_INLINE = 16  # coefficients: a loop over more runs nearly as fast, and costs nothing to compile
_GROUP = 8  # terms added at once, so that a long sum has few roundings and short lines


class Bounded(NamedTuple):
    """A result in the code, with an error of at most `rounding * abs(value) + excess` units."""

    value: str
    rounding: float
    excess: str | None = None  # from cancellation, or from the error of a function's argument
    nonnegative: bool = False
    array: bool = False
    ceiling: float | None = None  # of abs(value), known beforehand


class BoundedCode:
    """Writes code whose bounds are for each point or, if `uniform`, for all the points at once.

    A uniform bound takes each array at its largest, so it is found in Python's floats.
    """

    def __init__(self, *, uniform: bool) -> None:
        self.uniform = uniform
        self.listing = Listing(NAMESPACE)
        self.let = self.listing.let
        self.sure = "True"  # the points that have met every condition so far

    def require(self, condition: str, about: Bounded) -> None:
        if not self._pointwise(about):
            self.listing.require(condition)
        else:
            self.sure = self.let(
                condition if self.sure == "True" else f"{self.sure} & ({condition})"
            )

    def require_finite(self, x: Bounded) -> None:
        if not x.array and x.value.isidentifier():
            self.listing.require(f"{self._size(x)} < inf")

    def require_excess_below(self, x: Bounded, units: float) -> None:
        """Require the excess error of x to be at most so many units of its own value."""
        if x.excess:
            self.require(f"{x.excess} * {1 / units} <= {self._least(x)}", x)

    def product(self, x: Bounded, y: Bounded) -> Bounded:
        nonnegative = x is y or (x.nonnegative and y.nonnegative)
        value, rounding = self.let(f"{x.value} * {y.value}"), x.rounding + y.rounding + 1
        result = Bounded(value, rounding, None, nonnegative, x.array or y.array)
        parts = [f"{a.excess} * {self._size(b)}" for a, b in ((x, y), (y, x)) if a.excess]
        if len(parts) == 2:
            parts[0] = f"{x.excess} * ({self._size(y)} + {UNIT} * {y.excess})"
        return self._with_excess(result, parts) if parts else self._in_range(result, x, y)

    def quotient(self, *operands: Bounded) -> Bounded:
        """x / y, or x * y / z."""
        x, y = reduce(self.product, operands[:-1]), operands[-1]
        self.require_finite(y)
        self.require_excess_below(y, LINEAR)
        value, rounding = self.let(f"{x.value} / {y.value}"), x.rounding + y.rounding + 1
        result = Bounded(value, rounding, None, x.nonnegative and y.nonnegative, x.array or y.array)
        parts = [f"{x.excess} / {self._least(y)}"] if x.excess else []
        if y.excess:
            parts.append(f"{self._size(result)} * ({y.excess} / {self._least(y)})")
        return self._with_excess(result, parts) if parts else self._in_range(result, x)

    def sum(self, *terms: Bounded) -> Bounded:
        ordered = sorted(terms, key=lambda term: term.array)
        if len(terms) > _GROUP:
            starts = range(0, len(terms), _GROUP)
            return self.sum(*(self.sum(*ordered[k : k + _GROUP]) for k in starts))
        value, additions = self.let(" + ".join(x.value for x in ordered)), len(terms) - 1
        if all(term.nonnegative for term in terms):
            rounding = max(term.rounding for term in terms) + additions
            excess = " + ".join(x.excess for x in ordered if x.excess)
            return Bounded(value, rounding, excess and self.let(excess), True, ordered[-1].array)
        excess = " + ".join(self._error(x, additions) for x in ordered)
        return Bounded(value, 0, self.let(excess), False, ordered[-1].array)

    def series(self, x: Bounded, *coefficients: Bounded) -> Bounded:
        """Horner's rule, on coefficients that have errors of their own."""
        if x.excess:
            return reduce(lambda total, c: self.sum(self.product(total, x), c), coefficients[::-1])
        array = x.array or any(c.array for c in coefficients)
        value = self._horner([c.value for c in coefficients], x.value, in_place=array)
        result = Bounded(value, 0, None, False, array)
        errors = [self._error(c, k * (x.rounding + 2) + 1) for k, c in enumerate(coefficients)]
        excess = self._horner(errors, self._size(x), in_place=self._pointwise(result))
        return self._with_excess(result, [excess])

    def polynomial(
        self, coefficients: Sequence[float], x: Bounded, *, capped: bool = False
    ) -> Bounded:
        """Horner's rule. Its error is bounded by the same rule on the absolute values.

        Term k takes part in 2k + 1 roundings, has its own, and has k times the error of x, which
        is a power of an argument. If it is `capped`, a ceiling will stand for the terms' sizes.
        """
        value, per_degree = self._of_numbers(coefficients, x.value, x.array), x.rounding + 2
        positive = min(coefficients) >= 0
        if x.nonnegative and (positive or capped):
            return Bounded(value, (len(coefficients) - 1) * per_degree + 2, None, positive, x.array)
        sizes = [abs(c) * (k + 1) * per_degree for k, c in enumerate(coefficients)]
        if not self._pointwise(x):
            return Bounded(value, 0, self._of_numbers(sizes, self._size(x), False), False, x.array)
        with np.errstate(all="ignore"):
            *lower, (previous, second), (degree, leading) = majorant(np.array(sizes))
        excess = f"{float(leading)} * {self._size_to(x, degree - previous)} + {float(second)}"
        if lower:
            stride, falling = previous - lower[-1][0], [float(c) for _, c in reversed(lower)]
            excess = (
                f"continued({excess}, {self._size_to(x, stride)}, {self.listing.hold(falling)})"
            )
        return Bounded(value, 0, self.let(excess), False, True)

    def under_ceiling(self, x: Bounded, ceiling: float) -> Bounded:
        """A quotient whose dividend is `capped`, with the error that its ceiling allows."""
        return Bounded(x.value, 0, repr(x.rounding * ceiling), x.nonnegative, x.array, ceiling)

    def power(self, base: Bounded, exponent: Bounded) -> Bounded:
        return self.exp(self.product(exponent, self.function("log", base)))

    def exp(self, x: Bounded) -> Bounded:
        error = self.let(self._error(x))
        self.require(f"{error} < {LINEAR}", x)
        power = self._call("maximum", x, x.value, str(LOWEST_POWER)) if x.array else x.value
        result = Bounded(self._call("exp", x, power), LIBRARY, None, True, x.array)
        floor = [str(BELOW_LOWEST)] if x.array else []
        return self._with_excess(result, [f"{self._size(result)} * {error}", *floor])

    def modes(self, layout: SumOfModes, x: Bounded, *numbers: Bounded) -> Bounded:
        """A sum of modes. A rate's error takes in that of x, and the rounding of their product."""
        count = len(layout.places)
        errors = [self._error(y, (x.rounding + 1) * (k >= count)) for k, y in enumerate(numbers)]
        lists = (f"[{', '.join(parts)}]" for parts in ([y.value for y in numbers], errors))
        call = self.listing.hold(partial(sum_of_modes, layout))
        found = self.let(f"{call}({x.value}, {', '.join(lists)})")
        return Bounded(self.let(f"{found}[0]"), 0, self.let(f"{found}[1]"), False, True)

    def function(self, name: str, x: Bounded) -> Bounded:
        if name == "Abs":
            return x._replace(value=self._size(x), nonnegative=True)
        self.require_finite(x)
        self.require_excess_below(x, LINEAR)
        result = Bounded(self._call(name, x, x.value), LIBRARY, None, name == "sqrt", x.array)
        if name == "log":
            return self._with_excess(result, [self._relative_error(x)])
        if name == "sqrt":
            result = result._replace(rounding=x.rounding / 2 + 1)
            return (
                self._with_excess(result, [f"{x.excess} / {result.value}"]) if x.excess else result
            )
        # For the others, the argument is moved each way by its own error.
        shift = self.let(f"{UNIT} * ({self._error(x, 2)})")
        if name in ("sin", "cos", "tan", "gamma"):  # or else it could stride over a whole period
            self.require(f"{shift} < {SMALL}", x)
        below, above = (self._call(name, x, f"{x.value} {sign} {shift}") for sign in "-+")
        parts = [f"(abs({above} - {result.value}) + abs({below} - {result.value})) / {UNIT}"]
        special = name in SPECIAL_FUNCTIONS
        if special:  # SciPy reports no underflow; and Python's loggamma is inexact at its zeros
            parts.append(str(SPECIAL if name == "loggamma" else _UNDERFLOW))
        result = result._replace(rounding=3 * (SPECIAL if special else LIBRARY))
        result = self._with_excess(result, parts)
        if name in ("tan", "gamma"):  # or else there could be a pole between
            self.require_excess_below(result, LINEAR)
        return result

    def kummer(self, a: Bounded, b: Bounded, z: Bounded) -> Bounded:
        """M(a, b, z), as exp(z) M(b - a, b, -z) for z < 0, so that every term is positive."""
        for x in a, b, z:
            self.require_finite(x)
        other = self.sum(b, a._replace(value=self.let(f"-{a.value}"), nonnegative=False))
        negative = self.let(f"{z.value} < 0")
        upper = self._call("where", z, negative, other.value, a.value)
        upper_error = self._call("where", z, negative, self._error(other), self._error(a))
        error = f"{upper_error} / {upper} + {self._relative_error(b)} + {self._relative_error(z)}"
        found = self.let(f"kummer({upper}, {b.value}, {self._size(z)}, {error})")
        value, excess = (self.let(f"{found}[{k}]") for k in (0, 1))
        total = Bounded(value, 0, excess, True, other.array or z.array)
        self.require_finite(total)
        power = z._replace(value=self._call("minimum", z, z.value, "0.0"), nonnegative=False)
        return self.product(self.exp(power), total)

    def _pointwise(self, x: Bounded) -> bool:
        return x.array and not self.uniform

    def _call(self, name: str, x: Bounded, *operands: str) -> str:
        """A call of a function: from NumPy if x is an array, and otherwise from `math`."""
        own = f"{name}_of_arrays" if x.array else name
        self.listing.namespace[own] = function_named(name, of_arrays=x.array)
        return self.let(f"{own}({', '.join(operands)})")

    def _size(self, x: Bounded) -> str:
        if x.ceiling:
            return repr(x.ceiling)
        if x.array and self.uniform:
            return self.let(f"{'highest' if x.nonnegative else 'largest'}({x.value})")
        if not x.value.isidentifier():
            return x.value.removeprefix("-")
        return x.value if x.nonnegative else self.let(f"abs({x.value})")

    def _least(self, x: Bounded) -> str:
        return self.let(f"smallest({x.value})") if x.array and self.uniform else self._size(x)

    def _size_to(self, x: Bounded, n: int) -> str:
        if n == 1:
            return self._size(x)
        return self.let(f"{self._size_to(x, n // 2)} * {self._size_to(x, n - n // 2)}")

    def _error(self, x: Bounded, roundings: float = 0) -> str:
        """The absolute error after so many more roundings, as terms of a sum."""
        rounding = f"{float(x.rounding + roundings)} * {self._size(x)}"
        return f"{rounding} + {x.excess}" if x.excess else rounding

    def _relative_error(self, x: Bounded) -> str:
        return f"{x.rounding} + {x.excess} / {self._least(x)}" if x.excess else str(x.rounding)

    def _with_excess(self, x: Bounded, parts: Sequence[str]) -> Bounded:
        underflow = [] if self._pointwise(x) else [str(_UNDERFLOW)]
        return x._replace(excess=self.let(" + ".join([*parts, *underflow])))

    def _in_range(self, result: Bounded, *factors: Bounded) -> Bounded:
        """Require that a product has not underflowed, unless one of its factors is 0."""
        if not result.array:
            zero = " or ".join(f"not {x.value}" for x in factors)
            self.listing.require(f"{self._size(result)} > {TINY} or {zero}")
        return result

    def _of_numbers(self, rising: Sequence[float], x: str, array: bool) -> str:
        """Horner's rule on coefficients that are known now."""
        if len(rising) <= (2 if array else _INLINE):
            return self._horner([*map(repr, rising)], x, in_place=False)
        # NumPy takes an array of no dimensions sooner than it does a float.
        falling = self.listing.hold([np.array(c) if array else c for c in rising[-3::-1]])
        return self.let(
            f"continued({_begun(repr(rising[-1]), x, repr(rising[-2]))}, {x}, {falling})"
        )

    def _horner(self, rising: Sequence[str], x: str, *, in_place: bool) -> str:
        value, falling = _begun(rising[-1], x, rising[-2]), rising[-3::-1]
        if in_place or len(rising) > _INLINE:
            return self.let(f"continued({value}, {x}, [{', '.join(falling)}])")
        return self.let(reduce(lambda total, c: f"({total}) * {x} + ({c})", falling, value))


def _begun(leading: str, x: str, second: str) -> str:
    """The first step of Horner's rule."""
    return f"{x} + ({second})" if leading == "1.0" else f"({leading}) * {x} + ({second})"
