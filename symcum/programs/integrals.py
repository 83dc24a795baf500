"""An integral at one point, in balls. It is cut at any narrow peak, and summed piece by piece.

The tanh-sinh rule crowds its nodes towards the ends of a range, so a peak at an end is not missed.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import arb, ctx, fmpq

from symcum.algebra.precision import working_precision
from symcum.errors import ConvergenceError
from symcum.programs.peaks import RESOLVED, Heights, bends
from symcum.programs.points import (
    GOOD_BITS,
    PRECISIONS,
    SINGULAR_BITS,
    ExactPoint,
    NotReal,
    Singular,
    TooCoarse,
    probe,
)
from symcum.programs.quadrature import TrapezoidalSum, reach, trapezoidal_sums

_GUARD_BITS = 32  # left for the rounding of the terms
_SAMPLE = fmpq(-1, 7)  # a node at which an integrand has no reason to be 0 or infinite
_SHARP = 256  # a peak that bends more would take five more halvings of the step, so it is cut
_CUTTING_LEVEL = 8  # from the step 2^-8 on, any peak is cheaper to cut than to resolve
_MOST_CUTS = 32  # each costs about a second
_ZOOM = 8  # parts into which the bracket around a peak is divided at a time

_Subrange: TypeAlias = tuple[fmpq, fmpq] | None  # of the line of u, or else all of it


class Integrand(NamedTuple):
    """`run` gives the outputs of `heights.program`, from the parameters and then the node."""

    run: Callable[[ExactPoint], list[arb]]
    heights: Heights

    def integral(self, point: ExactPoint) -> arb:
        """The integral at a point, at FLINT's present precision."""
        bits = ctx.prec
        try:
            return _Summation(self, point, bits).total()
        except (NotReal, TooCoarse):
            raise
        except Singular as fault:
            if bits in PRECISIONS[:2]:  # beyond them, this would be no short cut
                with suppress(Singular):
                    return self._limit(point, bits)
            if fault.certain or bits == SINGULAR_BITS:
                self.run([*point, _SAMPLE])  # which raises if the parameters are to blame
                raise ConvergenceError("an integrand is infinite inside its range") from None
            raise

    def _limit(self, point: ExactPoint, bits: int) -> arb:
        """The integral where its integrand has only a limit, as (1 + c p)^(1/c) has at c = 0.

        The integrand takes whatever precision it loses, and the sum runs to no more than `bits`.
        """

        def sample(x: ExactPoint) -> arb:
            return abs(self.run([*x, fmpq(0)])[0]) + abs(self.run([*x, _SAMPLE])[0])

        goal = bits - _GUARD_BITS
        for precision in (2 * bits, 3 * bits, 6 * bits, 12 * bits):
            with working_precision(precision):
                if _probed(sample, point, goal).rel_accuracy_bits() >= GOOD_BITS + goal // 8:
                    return _probed(lambda x: _Summation(self, x, bits).total(), point, goal)
        raise Singular()


class _Peak(NamedTuple):
    height: int  # which of the heights has it
    left: fmpq
    right: fmpq
    sharp: bool


class _Summation:
    """The trapezoidal sums for one integral, whose steps are halved until that changes nothing."""

    def __init__(self, integrand: Integrand, point: ExactPoint, bits: int) -> None:
        self.integrand, self.point, self.bits = integrand, point, bits
        self.finest = fmpq(1, 2 ** (bits - _GUARD_BITS))  # a share that is negligible
        self.cuts: list[fmpq] = []
        self.reaches = [reach(float(a), bits) for a in integrand.run([*point, fmpq(0)])[1:3]]

    def total(self) -> arb:
        return self._over(None)[0]

    def _over(self, piece: _Subrange) -> tuple[arb, arb]:
        """The integral over a piece, and that of the integrand's absolute value."""
        peaks: list[_Peak] = []

        def terms(nodes: range, level: int) -> tuple[np.ndarray, np.ndarray]:
            mapped = [_onto(piece, fmpq(v, 2**level)) for v in nodes]
            places, slopes = zip(*mapped, strict=True)
            values, heights = self._at(places)
            peaks[:] = self._peaks(places, heights)
            values = values * np.array(slopes, object) if piece else values
            return values, abs(values)

        reaches = [reach(1, self.bits, depth=self.bits)] * 2 if piece else self.reaches
        sums: Iterator[TrapezoidalSum[arb]] = trapezoidal_sums(terms, reaches)
        for level, total, previous, size, tails in sums:
            change = abs(total.mid() - previous.mid())
            settled = not change > size.mid() * self.finest + total.rad() + previous.rad()
            due = settled or level >= _CUTTING_LEVEL or any(peak.sharp for peak in peaks)
            if due and 0 < len(peaks) <= _MOST_CUTS:
                total, size = self._in_pieces(piece, peaks)
                change, settled = arb(0), True
            elif peaks:
                continue
            if tails > size.mid() * self.finest:
                raise ConvergenceError("an integral diverges at an end of its range")
            if settled:
                return total + arb(0, change + tails), size
        raise ConvergenceError("an integral does not converge, as if its integrand were not smooth")

    def _in_pieces(self, piece: _Subrange, peaks: Sequence[_Peak]) -> tuple[arb, arb]:
        # Peaks that several heights have between the same nodes take one cut, for a start.
        summits = sorted(map(self._summit, {peak.left: peak for peak in peaks}.values()))
        self.cuts += summits
        if len(self.cuts) > _MOST_CUTS:
            raise ConvergenceError("an integrand has too many narrow peaks")
        start, end = piece or (fmpq(-self.reaches[0]), fmpq(self.reaches[1]))
        totals, sizes = zip(*map(self._over, pairwise([start, *summits, end])), strict=True)
        return sum(totals, arb(0)), sum(sizes, arb(0))

    def _at(self, places: Sequence[fmpq]) -> tuple[np.ndarray, list[np.ndarray]]:
        """The integrand and its heights."""
        outputs = np.array([self.integrand.run([*self.point, u]) for u in places], object).T
        return outputs[0], self.integrand.heights.at(outputs.__getitem__, lambda k: abs(outputs[k]))

    def _peaks(self, places: Sequence[fmpq], heights: Sequence[np.ndarray]) -> Iterator[_Peak]:
        """The peaks that these nodes do not resolve, but for a pole that has been cut already."""
        for index, bend in enumerate(map(bends, heights)):
            for k in np.flatnonzero(bend > RESOLVED).tolist():
                if all(abs(places[k + 1] - cut) > _ZOOM * self.finest for cut in self.cuts):
                    yield _Peak(index, places[k], places[k + 2], bool(bend[k] > _SHARP))

    def _summit(self, peak: _Peak) -> fmpq:
        """A place within the peak's own width of its top."""
        left, right = peak.left, peak.right
        while True:
            places = [left + (right - left) * k / _ZOOM for k in range(_ZOOM + 1)]
            height = self._at(places)[1][peak.height]
            k = max(range(1, _ZOOM), key=lambda k: height[k].mid())
            bend = 2 * height[k] - height[k - 1] - height[k + 1]
            left, right = places[k - 1], places[k + 1]
            if bend < RESOLVED / 16:
                return places[k]
            if right - left < self.finest:
                if not bend < _SHARP:
                    raise TooCoarse
                return places[k]  # beside a pole the bend stays the same at every scale


def _onto(piece: _Subrange, v: fmpq) -> tuple[fmpq, arb | int]:
    """The u for a node v of the tanh-sinh rule on a piece, and the slope du/dv."""
    if piece is None:
        return v, 1
    start, end = piece
    ratio = (-arb.pi() * abs(arb(v).sinh())).exp()
    distance = (end - start) * ratio / (1 + ratio)  # from the nearer end
    exact = distance.mid().fmpq()
    return end - exact if v > 0 else start + exact, arb.pi() * arb(v).cosh() * distance / (
        1 + ratio
    )


def _probed(function: Callable[[ExactPoint], arb], point: ExactPoint, bits: int) -> arb:
    """A ball around the values at two probes, which must share half of their bits.

    They are on opposite sides of the point, unless it is at the edge of the domain.
    """
    values = []
    for side, turn in (1, 0), (-1, 1), (1, 1), (-1, 0):
        with suppress(NotReal, ConvergenceError):
            values.append(function(probe(point, side, turn, bits)))
        if len(values) == 2:
            first, second = values
            if not abs(first - second) > abs(first) / 2 ** (bits // 2):
                return first.union(second)
            break
    raise Singular()
