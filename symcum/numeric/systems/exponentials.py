"""The solution of finitely many exact linear equations, through some epochs.

Their exponentials are found in ball arithmetic, so rates may differ by any factor. Floats apply
those to the start, and do all for many equations that are not stiff. Where the means cancel or
underflow in floats, balls do all.
"""

import math
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat
from scipy.linalg import expm

from symcum.algebra.array_types import Floats
from symcum.algebra.decimals import decimal
from symcum.algebra.precision import working_precision
from symcum.numeric.accuracy import no_divisor
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.matrices.powers import by_digits
from symcum.numeric.matrices.work import Work
from symcum.numeric.one_locus.diffusion import EPSILON

_TERMS = 13  # of Taylor's series, for a step of norm 1/4
_MANY, _STIFF = 40, 18  # equations, for which balls are slow; and squarings, which each lose a bit
_BALL = 200  # a product of balls of 64 bits, in a matrix, costs as much as so many of floats


class LinearEpoch(NamedTuple):
    """In an epoch, the means x obey dx/dt = matrix x, and `rows` times x is what is wanted."""

    handed: fmpq_mat  # gives x from the x of the stage before
    epoch: ScheduledEpoch[fmpq_mat]
    rows: fmpq_mat


def in_floats(
    start: fmpq_mat, stages: list[LinearEpoch], ratios: bool, work: Work
) -> tuple[Floats, Floats]:
    """Find the means, a row for each time, and bounds on their errors."""
    # The same sums are taken over absolute values, to bound what rounding can do to them.
    state = _floats(start)[:, 0]
    size, roundings, slack, means, errors = abs(state), 1, 0.0, [], []
    for stage in stages:
        handed, epoch, rows = _floats(stage.handed), stage.epoch, _floats(stage.rows)
        state, size = handed.dot(state), abs(handed).dot(size)
        flow = _Exponential(epoch.diffusion, epoch.span, work)
        roundings += 8 + min(len(flow.powers), 53) + len(handed.T)
        means.append(flow.observe(rows, state, epoch.times))
        # The exponential's tiny entries have no relative accuracy, which only a ratio would need.
        slack += (flow.slack + ratios * EPSILON) * size.max()
        terms = flow.observe(rows, size, epoch.times, absolute=True)
        errors.append(EPSILON * roundings * terms + slack * abs(rows).sum(axis=1))
        if epoch.duration is not None:
            whole, end = np.eye(len(state)), np.array([epoch.duration])
            (state,) = flow.observe(whole, state, end)
            (size,) = flow.observe(whole, size, end, absolute=True)
    return np.vstack(means), np.vstack(errors)


def in_balls(
    start: fmpq_mat, stages: list[LinearEpoch], ratios: bool, bits: int, work: Work
) -> tuple[Floats, Floats]:
    """Find the means and errors in balls. For ratios, each row is scaled by its last mean."""
    found: list[list[arb]] = []
    with working_precision(bits):
        state = arb_mat(start)
        for handed, (matrix, duration, times), rows in stages:

            @cache
            def exponential(time: fmpq, matrix: fmpq_mat = matrix) -> arb_mat:
                squarings = max(math.frexp(abs(_floats(matrix)).max())[1] + math.frexp(time)[1], 0)
                work.multiply(_cost(matrix.nrows(), squarings, bits))
                return arb_mat(matrix * time).exp()

            state, now = handed * state, fmpq(0)
            for time in map(decimal, times[times < math.inf]):
                state, now = exponential(time - now) * state, time
                found.append((rows * state).entries())
            if math.inf in times:
                found.append((rows * limit_of(matrix) * state).entries())
            if duration is not None:
                state = exponential(decimal(duration) - now) * state
        if ratios and any(0 in row[-1] and float(row[-1].rad()) == 0 for row in found):
            raise no_divisor()
        balls = [[x / row[-1].mid() if ratios else x for x in row] for row in found]
        means = np.array([[0 if 0 in x else float(x) for x in row] for row in balls], dtype=float)
        errors = np.array([[2 * float(x.rad()) for x in row] for row in balls])
    return means, errors + EPSILON * abs(means)


def _cost(size: int, squarings: int, bits: int) -> float:
    """The work in the exponential of a matrix of balls."""
    return float((squarings + 2 * math.sqrt(bits)) * _BALL * size**3 * (bits / 64) ** 1.5)


def limit_of(matrix: fmpq_mat) -> fmpq_mat:
    """exp(t matrix) at t = inf, which is the projection on the null space."""
    sides = []
    for each in (matrix, matrix.transpose()):
        vectors, count = each.numer_denom()[0].nullspace()
        sides.append(fmpq_mat(vectors.transpose().tolist()[:count]))
    right, left = sides[0].transpose(), sides[1]
    return right * (left * right).solve(left)


def _floats(matrix: fmpq_mat | arb_mat) -> Floats:
    return np.array([*map(float, matrix.entries())]).reshape(matrix.nrows(), matrix.ncols())


class _Exponential:
    """exp(t matrix), up to a latest finite time and at inf. `slack` is its error, if any."""

    def __init__(self, matrix: fmpq_mat, latest: float, work: Work) -> None:
        self._exact, self._work, rates = matrix, work, _floats(matrix)
        exponent = -math.ceil(math.log2(max(4 * abs(rates).sum(axis=1).max(), 1e-300)))
        self._step = 2.0**exponent
        self._rates, self.powers = self._step * rates, list[Floats]()
        count = math.frexp(latest)[1] - exponent if latest else 0
        bits, self.slack = 96 + count, 0.0
        if len(rates) > _MANY and 0 < count <= _STIFF:
            work.multiply((count + 10) * len(rates) ** 3)
            self.powers = [expm(self._rates)]
            while len(self.powers) < count:
                self.powers.append(self.powers[-1] @ self.powers[-1])
            self.slack = 2 ** (count + 1) * EPSILON * max(abs(x).max() for x in self.powers)
        while len(self.powers) < count:
            self.powers, bits = self._powers(fmpq(2) ** exponent, count, bits), 2 * bits

    def _powers(self, step: fmpq, count: int, bits: int) -> list[Floats]:
        """Find the exponential for 1, 2, 4, ... steps, while so many bits keep it right."""
        self._work.multiply(_cost(len(self._rates), count, bits))
        powers = list[Floats]()
        with working_precision(bits):
            power = arb_mat(self._exact * step).exp()
            while len(powers) < count and max(x.rad() for x in power.entries()) < 1e-24:
                powers.append(_floats(power))
                power = power * power
        return powers

    def observe(self, rows: Floats, state: Floats, times: Floats, absolute: bool = False) -> Floats:
        """`rows @ state` at some rising times, or else the sum of the sizes of its terms."""

        def taken(matrix: Floats) -> Floats:
            return abs(matrix) if absolute else matrix

        series = [taken(rows)]
        for n in range(1, _TERMS):
            series.append(series[-1] @ taken(self._rates) / n)
        found, finite = [np.empty((0, len(rows)))], times[times < math.inf]
        for states, left in by_digits([*map(taken, self.powers)], self._step, state, finite):
            found.append(np.zeros((len(left), len(rows))))
            for term in reversed(series):
                found[-1] = found[-1] * left[:, None] + states @ term.T
        if len(finite) < len(times):
            found.append(taken(rows) @ taken(_floats(self._limit)) @ state)
        return np.vstack(found)

    @cached_property
    def _limit(self) -> fmpq_mat:
        return limit_of(self._exact)
