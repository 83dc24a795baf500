"""What generated code calls. On arrays it runs under `np.errstate(all="raise")`."""

import math
from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.kernels.error_bounds import KUMMER_RANGE, SMALL, kummer_series, library_function
from symcum.kernels.horner import Reals

Doubles: TypeAlias = float | Floats

UNIT = 2.0**-53  # the relative error of one rounding
TINY = 1e-290  # far enough above underflow that a rounding error of it is still a float
LINEAR = SMALL / UNIT  # units: a relative error below this acts linearly
LOWEST_POWER = -300.0  # exp of an array goes no lower, so that a product of two cannot underflow
BELOW_LOWEST = 1e-114  # units: more than exp of that


def screened(x: Floats) -> float:
    """The lowest of an argument's values, if each is 0 or a finite float with all its digits."""
    lowest, highest = x.item(x.argmin()), x.item(x.argmax())
    if not -math.inf < lowest <= highest < math.inf:
        raise FloatingPointError
    if lowest < TINY and highest > -TINY:
        np.multiply(x, 0.9)  # which underflows if any is subnormal
    return lowest


def highest(x: Floats) -> float:
    return x.item(x.argmax())  # on a short array, several times as fast as `max`


def largest(x: Floats) -> float:
    return max(x.item(x.argmax()), -x.item(x.argmin()))


def smallest(x: Floats) -> float:
    lowest = x.item(x.argmin())
    return lowest if lowest >= 0 else smallest(np.abs(x))


def continued(value: Doubles, x: Doubles, falling: Iterable[Doubles]) -> Doubles:
    """The rest of Horner's rule, overwriting `value`."""
    for coefficient in falling:
        value *= x
        try:
            value += coefficient
        except ValueError:  # the coefficient has more axes
            value = value + coefficient
    return value


def kummer(a: Doubles, b: Doubles, x: Doubles, error: Doubles) -> tuple[Reals | float, ...]:
    """M(a, b, x) and its error, for positive a, b and x whose relative errors add to `error`."""
    usable = (a > 0) & (b > 0) & (x < KUMMER_RANGE) & (UNIT * error < 1e-9)
    if usable is True or np.all(usable):
        with np.errstate(under="ignore"):
            total, weighted, count, done = kummer_series(a, b, x, UNIT)
        if done is True or np.all(done):
            return total, (error + 7) * weighted + (count + 2) * total
    raise FloatingPointError


def _atanh_ratio(z: float) -> float:
    root = math.sqrt(abs(z))
    return (math.atanh(root) if z > 0 else math.atan(root)) / root if z else 1.0


_OF_FLOATS: dict[str, Callable[..., float]] = {
    "atanh_ratio": _atanh_ratio,
    "loggamma": lambda x: math.lgamma(x) if x > 0 else math.nan,
    "maximum": max,
    "minimum": min,
    "where": lambda condition, x, y: x if condition else y,
}


def function_named(name: str, *, of_arrays: bool) -> object:
    if not of_arrays:
        return _OF_FLOATS.get(name) or getattr(math, name)
    if name in ("exp", "maximum", "minimum", "where"):
        return getattr(np, name)
    function = library_function(name)
    # It computes both of its branches everywhere.
    return np.errstate(invalid="ignore")(function) if name == "atanh_ratio" else function


NAMESPACE: dict[str, object] = {
    "inf": math.inf,
    "nan": math.nan,
    **{f.__name__: f for f in (screened, highest, largest, smallest, continued, kummer)},
}
