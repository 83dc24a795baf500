"""The value of a program at one point, which is its limit where the formula itself has none.

A limit is found by probing. The probes lie so near the point, or so far out towards infinity, that
a formula with a limit gives the same float at each of them, and one without gives different ones.
"""

import math
from collections.abc import Sequence

from flint import fmpq

from symcum.errors import ConvergenceError, InputError
from symcum.numeric.evaluation.balls import Balls, NotReal, Point, Singular, decimal

_PROBE_BITS = (2400, 3000)  # twice the range of floats, so that even a square root vanishes
_AGREEMENT = 1e-14
_NOT_REAL = "it is not a real number"


def value_at(balls: Balls, point: Sequence[float]) -> list[float]:
    """The outputs as floats, or an error that says why there are none."""
    point = [x if place in balls.used else 0.0 for place, x in enumerate(point)]
    if all(map(math.isfinite, point)):
        values = _finite(balls, [decimal(x) for x in point])
        if not all(map(math.isfinite, values)):
            raise ConvergenceError("it is beyond the range of floats, which ends at 1.8e308")
        return values
    # The finite values go in first: without mutation, exp(-2 beta t) is 1 even at t = inf.
    probes = []
    for turn, bits in enumerate(_PROBE_BITS):
        far = [int(math.copysign(weight, x)) << bits for x, weight in _weighted(point, turn)]
        probe = [fmpq(y) if math.isinf(x) else decimal(x) for x, y in zip(point, far, strict=True)]
        probes.append(_finite(balls, probe))
    return _agreed(probes, "it has no finite limit")


def _finite(balls: Balls, point: Point) -> list[float]:
    try:
        return [float(value) for value in balls.accurate(point)]
    except NotReal:
        raise InputError(_NOT_REAL) from None
    except Singular:
        pass
    size = max((x.height_bits() for x in point), default=0)
    probes = []
    for side in (1, -1):
        try:
            near = [
                [
                    x + fmpq(side * weight, 2 ** (bits + size))
                    for x, weight in _weighted(point, turn)
                ]
                for turn, bits in enumerate(_PROBE_BITS)
            ]
            probes += [[float(y) for y in balls.accurate(x, patient=True)] for x in near]
        except Singular:
            continue  # the point is at the edge of the domain, as 0 is for x log(x)
        if not all(math.isfinite(y) for probe in probes for y in probe):
            break
    if not probes:
        raise InputError(f"{_NOT_REAL}, or cannot be computed, there or nearby")
    return _agreed(probes, "it has a pole, or no single limit")


def _weighted(point: Point, turn: int) -> list[tuple[float, int]]:
    """Each coordinate with a weight, so that the two turns come from different directions."""
    return [(x, (place + 2) ** (turn + 1)) for place, x in enumerate(point)]


def _agreed(probes: list[list[float]], otherwise: str) -> list[float]:
    for first, *others in zip(*probes, strict=True):
        close = all(math.isclose(first, other, rel_tol=_AGREEMENT) for other in others)
        if not (close and math.isfinite(first)):
            raise InputError(otherwise)
    return [value + 0.0 for value in probes[0]]
