"""The state at many times from one dense matrix exponential, squared again and again."""

import math

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.numeric.matrices.powers import by_digits
from symcum.numeric.one_locus.chebyshev.basis import ChebyshevEquations, Observables
from symcum.numeric.one_locus.chebyshev.rounding import Exposure

_MOST_SQUARINGS = 90
_TERMS = 12  # of Taylor's series, for a step of norm 1/4


class Squaring:
    """Holds exp(2^k h A) - 1 for k = 0, 1, ..., so that a time is applied by its binary digits.

    The 1 is left out because adding it would round the slow rates away. `reach` is the latest
    time that floats can be trusted with.
    """

    def __init__(self, equations: ChebyshevEquations, state: Floats, latest: float) -> None:
        matrix = equations(np.eye(len(state)))
        norm = float(abs(matrix).sum(axis=1).max())
        self.step = 2.0 ** -math.ceil(math.log2(max(4 * norm, 1e-300)))
        self.state, self.matrix = state, self.step * matrix
        self.exposure = Exposure(equations, state)
        self.powers: list[Floats] = []
        self.reach, self.settled = self.step, False
        while self.reach <= latest and len(self.powers) < _MOST_SQUARINGS:
            power = self._next_power()
            memory = abs(1 + power[1, 1])  # E[p] from p = 1, less E[p] from p = 0
            if not self.exposure.allows(2 * self.reach, state[2] + power[2] @ state, memory):
                break
            self.powers.append(power)
            self.reach *= 2
            if memory < 1e-15 and abs(power[1:, 1:] + np.eye(len(state) - 1)).max() < 1e-14:
                self.settled, self.reach = True, math.inf
                break

    def _next_power(self) -> Floats:
        if not self.powers:
            return _exponential_less_one(self.matrix)
        last = self.powers[-1]
        power = last @ last + 2 * last
        power[abs(power) < 1e-150] = 0  # products that underflow are very slow
        return power

    def observe(self, rows: Observables, times: Floats) -> Floats:
        """`rows @ state` at as many of some rising times as floats can be trusted with."""
        times = times[times < self.reach]
        if self.settled:
            times = np.minimum(times, self.step * 2.0 ** (len(self.powers) - 1))
        found = [np.empty((0, rows.shape[0]))]
        for states, left in by_digits(self.powers, self.step, self.state, times, less_one=True):
            if left.any():
                term = states
                for n in range(1, _TERMS + 1):
                    term = (term @ self.matrix.T) * (left[:, None] / n)
                    states = states + term
            found.append((rows @ states.T[: rows.shape[1]]).T)
        return np.vstack(found)


def _exponential_less_one(matrix: Floats) -> Floats:
    """Taylor's series, three terms at a time. SciPy has no expm1 of a matrix."""
    square = matrix @ matrix
    cube = square @ matrix
    total = np.zeros_like(matrix)
    for n in range(_TERMS, 0, -3):
        terms = (x / math.factorial(n - k) for k, x in enumerate((cube, square, matrix)))
        total = sum(terms, cube @ total if n < _TERMS else total)
    return total
