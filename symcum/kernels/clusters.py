"""A formula in time at many times, where its modes are complex or cancel one another.

Modes cancel when their rates differ by little compared with 1/t: at a tiny t, or where two rates
nearly meet. Such a cluster is exp(c t) times a power series in t, for a rate c at its centre. Arb
finds the coefficients of that series, so all the cancelling is done once, and floats do the rest.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import TypeAlias

import numpy as np
from flint import acb, acb_poly, arb, fmpq

from symcum.algebra.array_types import Flags, Floats
from symcum.algebra.decimals import decimal
from symcum.algebra.precision import working_precision
from symcum.errors import SymcumError
from symcum.kernels.error_bounds import FLOAT_TYPES, FloatArithmetic
from symcum.kernels.floats import InFloats
from symcum.programs.balls import BELOW_FLOATS, InBalls, real
from symcum.programs.modes import ModeSums
from symcum.programs.points import ExactPoint, Singular, probe
from symcum.programs.program import Assembly, Call, Input, Instruction

_Term: TypeAlias = tuple[acb, acb_poly]  # a rate, and the polynomial in t that goes with it
_Clustering: TypeAlias = tuple[tuple[int, ...], ...]  # the terms in each cluster

_BITS = 1280  # so that a coefficient which cancels to 0 is found to be below every float
# A probe's distance and precision, in bits. The nearer is slower, and is for the times at which the
# value is 0 or nearly so: what it adds to the value is below every float.
_PROBES = (200, 4096), (1200, 16384)
_AGREEMENT = 2e-12  # of two probes, each of which is right to 5e-12 and usually to 1e-14
_WIDTH = 4  # of a cluster, times the longest t: its series then loses at most two digits
_NEGLIGIBLE = fmpq(1, 2**70)  # a share of a series that a long double would not notice
_LENGTHS = (
    32,
    64,
    128,
    256,
    512,
    1024,
)  # of a series: it takes more terms where the amplitudes are huge
_GENERIC = fmpq(739085, 10**6)  # a time, on the scale of the fastest mode, with nothing special


class InClusters:
    """Evaluates sums of modes at any times, given the values of all the other arguments.

    Where those make an amplitude infinite, as they do when rates meet, the limit is taken from
    two probes that must agree.
    """

    def __init__(self, modes: ModeSums, values: Sequence[float]) -> None:
        self._modes, self._beside = modes, cache(self._probes)
        self._at_point: _AtParameters | None = None
        self._singular = False
        if all(map(math.isfinite, values)):
            self._point = list(map(decimal, values))
            try:
                self._at_point = _AtParameters(modes, self._point, _BITS)
            except (Singular, SymcumError) as fault:
                self._singular = type(fault) is Singular

    def evaluate(self, times: Floats, out: Floats) -> Flags:
        """Fill in `out`, whose last axis is for the outputs, and say which times are doubtful."""
        if self._at_point:
            return self._at_point.evaluate(times, out)
        doubtful = np.ones(len(times), dtype=bool)
        for distance, bits in _PROBES if self._singular else ():
            left = np.flatnonzero(doubtful & np.isfinite(times))
            if len(left) and (sides := self._beside(distance, bits)):
                first, second = np.zeros((2, *out[left].shape))
                either = sides[0].evaluate(times[left], first)
                either |= sides[1].evaluate(times[left], second)
                with np.errstate(all="ignore"):
                    agree = (abs(first - second) <= _AGREEMENT * abs(first)).all(axis=-1)
                out[left], doubtful[left] = first + 0.0, either | ~agree
        return doubtful

    def _probes(self, distance: int, bits: int) -> list["_AtParameters"]:
        """The modes on two sides of the point, or nothing if they cannot be found there."""
        near = probe(self._point, 1, 0, distance), probe(self._point, -1, 1, distance)
        with suppress(Singular, SymcumError):
            return [_AtParameters(self._modes, x, bits) for x in near]
        return []


class _AtParameters:
    """The modes at one exact point. It raises Singular unless their sums are finite and real."""

    def __init__(self, modes: ModeSums, point: ExactPoint, bits: int) -> None:
        self.modes, self.bits, program = modes, bits, modes.program
        steady = {k for k, needs in enumerate(program.needs) if modes.position not in needs}
        rest = program.leading_to(program.outputs, {*steady, *modes.sums})
        used = steady & set(program.outputs).union(*(program.instructions[k][1] for k in rest))
        parts = {k for x in modes.sums.values() for mode, a in x.items() for k in (mode.rate, a)}
        wanted = [k for k in used | parts if k is not None]
        self.terms: dict[int, list[_Term]] = {}
        with working_precision(bits):
            values = dict(zip(wanted, InBalls(program, wanted).in_complex(point), strict=True))
            self.known = {k: real(values[k]) for k in used}
            for index, amplitudes in modes.sums.items():
                polynomials: dict[int | None, acb_poly] = defaultdict(acb_poly)
                for (rate, power), k in amplitudes.items():
                    polynomials[rate] += acb_poly([acb(values[k])]).left_shift(power)
                rates = (acb(0 if rate is None else values[rate]) for rate in polynomials)
                self.terms[index] = list(zip(rates, polynomials.values(), strict=True))
                _require_real(self.terms[index])
            self.rates = [[complex(rate) for rate, _ in x] for x in self.terms.values()]

    def evaluate(self, times: Floats, out: Floats) -> Flags:
        """Each time is tried with the coarsest clusters that the longest of those left allows."""
        doubtful, sizes = np.ones(len(times), dtype=bool), np.abs(times)
        for dtype in FLOAT_TYPES:
            left, tried = np.flatnonzero(doubtful & (sizes < 2.0**1000)), None
            while len(left):
                reach = 2.0 ** math.frexp(max(sizes[left].max(), 2.0**-1000))[1]
                clusterings = [_clustered(x, range(len(x)), _WIDTH / reach) for x in self.rates]
                if clusterings != tried:
                    tried, found = clusterings, out[left]
                    interpreter = self._in_floats(clusterings, arb(reach), FloatArithmetic(dtype))
                    doubtful[left] = interpreter.evaluate([times[left]], found)
                    out[left] = found
                if all(len(clustering) == 1 for clustering in clusterings) or reach < 2.0**-990:
                    break
                left = left[doubtful[left] & (sizes[left] < reach / 2)]
        return doubtful

    def _in_floats(
        self, clusterings: Sequence[_Clustering], reach: arb, arithmetic: FloatArithmetic
    ) -> InFloats:
        """The program with each sum of modes made a sum of clusters, for times up to `reach`."""
        assembly, known = Assembly(self.modes.program), dict(self.known)
        emit = assembly.emit

        def number(ball: arb) -> int:
            known[index := assembly.append(Instruction("known"))] = ball
            return index

        def series(coefficients: Sequence[arb]) -> int:
            first, *others = map(number, coefficients)
            return emit("series", scaled, first, *others) if others else first

        def cluster(terms: Sequence[_Term]) -> int:
            """A cluster's real part. The imaginary parts of all the clusters add up to 0."""
            centre, coefficients = _expanded(terms, reach)
            value = series([c.real for c in coefficients])
            if not centre.imag.contains(0):
                angle = emit("product", number(centre.imag), time)
                cosine, sine = (emit(Call(name), angle) for name in ("cos", "sin"))
                other = emit("product", series([-c.imag for c in coefficients]), sine)
                value = emit("sum", emit("product", value, cosine), other)
            decay = emit(Call("exp"), emit("product", number(centre.real), time))
            return value if centre.real.is_zero() else emit("product", value, decay)

        time = emit(Input(self.modes.position))
        with working_precision(self.bits):
            scaled = emit("product", number(1 / reach), time)
            for (index, terms), clustering in zip(self.terms.items(), clusterings, strict=True):
                parts = [cluster([terms[k] for k in members]) for members in clustering]
                padding = [number(arb(0))] * (len(parts) == 1)
                assembly.instructions[index] = Instruction("sum", (*parts, *padding))
        assembly.instructions[time] = Instruction(Input(0))  # the only argument that is left
        return InFloats(assembly.program(self.modes.program.outputs), known, arithmetic)


def _require_real(terms: Sequence[_Term]) -> None:
    """A sum of modes that is real at a generic time is real at all times."""
    time = acb(_GENERIC) / (1 + max(rate.abs_upper() for rate, _ in terms))
    real(sum((polynomial(time) * (rate * time).exp() for rate, polynomial in terms), acb(0)))


def _clustered(rates: Sequence[complex], members: Sequence[int], width: float) -> _Clustering:
    """Groups of rates that each fit in a square of this width, parted at the largest gaps."""
    axes = [sorted((part(rates[k]), k) for k in members) for part in (np.real, np.imag)]
    line = max(axes, key=lambda line: line[-1][0] - line[0][0])
    if not line[-1][0] - line[0][0] > width:
        return (tuple(sorted(members)),)
    cut = max(range(1, len(line)), key=lambda k: line[k][0] - line[k - 1][0])
    first, second = ([k for _, k in part] for part in (line[:cut], line[cut:]))
    return _clustered(rates, first, width) + _clustered(rates, second, width)


def _expanded(terms: Sequence[_Term], reach: arb) -> tuple[acb, list[acb]]:
    """A centre c, and coefficients b such that the terms add up to exp(c t) sum b_n (t/reach)^n.

    If the series is cut short, its last coefficient is a ball around 0 that holds all the rest.
    """
    stretched = [polynomial(acb_poly([acb(0), acb(reach)])) for _, polynomial in terms]
    if len(terms) == 1:
        return terms[0][0], stretched[0].coeffs() or [acb(0)]
    centre = (sum((rate for rate, _ in terms), acb(0)) / len(terms)).mid()
    centre = acb(centre.real) if abs(centre.imag) * reach < 1 else centre
    for length in _LENGTHS:
        total, tail = acb_poly(), arb(0)
        for (rate, _), polynomial in zip(terms, stretched, strict=True):
            offset, taylor = (rate - centre) * reach, [acb(1)]
            for n in range(1, length + 1):
                taylor.append(taylor[-1] * offset / n)
            remainder = taylor.pop().abs_upper() * offset.abs_upper().exp()
            tail += remainder * sum(c.abs_upper() for c in polynomial.coeffs())
            total += polynomial * acb_poly(taylor)
        coefficients = total.coeffs() or [acb(0)]
        negligible = max(c.abs_upper() for c in coefficients) * _NEGLIGIBLE
        if tail <= max(negligible, BELOW_FLOATS * _NEGLIGIBLE):
            break
    while len(coefficients) > length or (
        coefficients and coefficients[-1].abs_upper() < negligible
    ):
        tail += coefficients.pop().abs_upper()
    rest = arb(0, tail.abs_upper())
    return centre, [*coefficients, acb(rest, rest)]
