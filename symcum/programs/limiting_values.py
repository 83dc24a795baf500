"""The value of a program at one point, which is its limit where the formula itself has none.

A limit is found by probing. The probes lie so near the point, or so far out towards infinity, that
a formula with a limit gives the same float at each of them, and one without gives different ones.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

from flint import fmpq

from symcum.algebra.decimals import decimal
from symcum.algebra.precision import working_precision
from symcum.errors import ConvergenceError, InputError, SymcumError
from symcum.programs.balls import InBalls
from symcum.programs.points import LEAST_BITS, ExactPoint, NotReal, Singular, probe, weighted

_PROBE_BITS = (2400, 3000)  # twice the range of floats, so that even a square root vanishes
_AGREEMENT = 1e-14
_NOT_REAL = "it is not a real number"


def value_or_limit(balls: InBalls, point: Sequence[float]) -> list[float]:
    """The outputs as floats, or an error that says why there are none."""
    point = [x if index in balls.used else 0.0 for index, x in enumerate(point)]
    if all(map(math.isfinite, point)):
        values = _finite(balls, [decimal(x) for x in point])
        if not all(map(math.isfinite, values)):
            raise ConvergenceError("it is beyond the range of floats, which ends at 1.8e308")
        return values
    # The finite values go in first: without mutation, exp(-2 beta t) is 1 even at t = inf.
    probes = []
    for turn, bits in enumerate(_PROBE_BITS):
        far = [int(math.copysign(weight, x)) << bits for x, weight in weighted(point, turn)]
        out = [fmpq(y) if math.isinf(x) else decimal(x) for x, y in zip(point, far, strict=True)]
        probes.append(_finite(balls, out))
    return _agreed(probes, "it has no finite limit")


def _finite(balls: InBalls, point: ExactPoint) -> list[float]:
    try:
        return rounded_values(balls, point)
    except NotReal:
        raise InputError(_NOT_REAL) from None
    except Singular:
        pass
    if balls.program.has_integral:
        # At a probe's precision an integral is slow, and it is seldom the part that needs a limit.
        with suppress(Singular, SymcumError):
            return _limit(balls.near(point), point)
    return _limit(balls, point)


def _limit(balls: InBalls, point: ExactPoint) -> list[float]:
    probes = []
    for side in (1, -1):
        try:
            near = [probe(point, side, turn, bits) for turn, bits in enumerate(_PROBE_BITS)]
            probes += [rounded_values(balls, x, patient=True) for x in near]
        except Singular:
            continue  # the point is at the edge of the domain, as 0 is for x log(x)
        if not all(math.isfinite(y) for values in probes for y in values):
            break
    if not probes:
        raise InputError(f"{_NOT_REAL}, or cannot be computed, there or nearby")
    return _agreed(probes, "it has a pole, or no single limit")


def rounded_values(balls: InBalls, point: ExactPoint, *, patient: bool = False) -> list[float]:
    """The outputs, rounded to floats. It takes no limit, and raises Singular in place of one."""
    values = balls.accurate(point, patient=patient)
    with working_precision(LEAST_BITS):
        return [float(value) + 0.0 for value in values]


def _agreed(probes: list[list[float]], otherwise: str) -> list[float]:
    for first, *others in zip(*probes, strict=True):
        close = all(math.isclose(first, other, rel_tol=_AGREEMENT) for other in others)
        if not (close and math.isfinite(first)):
            raise InputError(otherwise)
    return probes[0]
