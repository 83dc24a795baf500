"""How near to a point the epochs to come can tell a frequency from the point itself."""

import math
from collections.abc import Sequence
from typing import TypeAlias

from flint import fmpq, fmpq_poly

from symcum.numeric.one_locus.diffusion import Diffusion, P, Q, Zero, zeros

LaterEpochs: TypeAlias = Sequence[tuple[Diffusion, float]]  # epochs, and how long each is followed

ENDS: tuple[Zero, Zero] = (fmpq(0), P), (fmpq(1), Q)
FORGOTTEN = 32.0  # a probability of exp(-32) does not count


def value_at(polynomial: fmpq_poly, zero: Zero) -> float:
    """The value at a zero, which is exactly 0 if it should be, although the zero is rounded."""
    frequency, factor = zero
    return 0.0 if (polynomial % factor).is_zero() else float(polynomial(frequency))


def watersheds(later: LaterEpochs) -> list[Zero]:
    """The zeros of the drift inside (0, 1) in those epochs that may have no variance there."""
    drifts = [each.drift for each, _ in later if not each.regular and not each.drift.is_zero()]
    found = {zero[0]: zero for drift in drifts for zero in zeros(drift) if 0 < zero[0] < 1}
    return list(found.values())


def _leading(polynomial: fmpq_poly, zero: Zero) -> tuple[int, float]:
    """The order and the coefficient of the first term of Taylor's series."""
    for order in range(polynomial.degree() + 1):
        if coefficient := value_at(polynomial, zero):
            return order, coefficient
        polynomial = polynomial.derivative() / (order + 1)
    return 0, 0.0


def recall(later: LaterEpochs, zero: Zero, *, losing: bool = False) -> float:
    """The logarithm of the most by which a distance from a point is magnified.

    An end that repels loci for ever asks only whether a locus is on it. That counts if the present
    epoch is `losing` alleles there, so that some loci are on it and some are not.
    """
    most = total = 0.0
    for diffusion, span in later:
        a, b = diffusion.drift, diffusion.variance
        if a.is_zero():
            continue
        growth, (order, leading) = value_at(a.derivative(), zero), _leading(a, zero)
        blur = max(abs(value_at(f, zero)) for f in (a, b, b.derivative()))
        if blur:
            if growth > 0:
                total += min(growth * span, math.log(max(diffusion.strength / blur, 1)))
        elif span < math.inf:
            total += growth * span
        elif growth >= 0:
            if losing or zero[0] not in (0, 1):  # inside, the side it is on may settle its fate
                return math.inf
            variance_order, noise = _leading(b, zero)
            if variance_order == order + 1 and 0 < (power := 2 * leading / noise) < 1:
                total += FORGOTTEN * power / (1 - power)  # it escapes as distance^(1 - power)
        # Where the drift is weak, its higher terms take over at a small distance.
        slowest = max(abs(growth), blur, 1 / span) or abs(leading) or 1e-305
        most = max(most, total + math.log(max(diffusion.strength / slowest, 1)))
    return most
