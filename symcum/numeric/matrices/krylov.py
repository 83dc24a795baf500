"""exp(t A) m at many times from one elimination: Arnoldi's method on Z = (1 - A / rate)^-1.

With H the projection of Z on the span of m, Z m, Z^2 m, ..., that of A is rate (1 - 1/H). It takes
some tens of vectors, however stiff A is (van den Eshof and Hochbruck's shift and invert).
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial
from scipy import linalg

from symcum.algebra.array_types import Floats
from symcum.numeric.matrices.powers import by_digits
from symcum.numeric.matrices.work import Work

WINDOW = 256  # the ratio of the last time to the first that one rate serves
_MOST = 320  # vectors; the strongest selection that the basis resolves takes about half as many
_HALVINGS = 17  # of the last time. Rates that matter at the first then change little in a step
_DIFFERENCES = 6  # to interpolate within a step, to the order of the approximant
_GROWTH = 3.0  # in logarithms: a mode that would grow by more than this is dropped
_CUBES = 150  # products that a flow in n vectors costs, over n^3
_NOISE = 1e-9  # a change below this that has stopped falling is rounding
_TRIED = 12  # times at which two projections are compared

# Padé's approximant of degrees (2, 3) to exp(x) is 1 + the sum of share x / (x - pole).
_NUMERATOR, _DENOMINATOR = Polynomial([60, 24, 3]), Polynomial([60, -36, 9, -1])
_POLES = _DENOMINATOR.roots().astype(np.complex128)
_SHARES = _NUMERATOR(_POLES) / _DENOMINATOR.deriv()(_POLES) / _POLES


class UnresolvedError(Exception):
    """The basis is too small for the problem: its equations are too far from a diffusion's."""


def rate_for(times: Floats) -> float:
    """The rate that needs about the fewest vectors for some rising times."""
    return float(10 / np.sqrt(times[0]) / np.sqrt(times[-1]))


class KrylovExponential:
    """The flow from one state, at some rising times within a `WINDOW`.

    Vectors are added until the states change by less than `tolerance`, relatively. The rows
    of `doubts` are that last change at a few of the times.
    """

    def __init__(
        self,
        averaged: Callable[[Floats], Floats],
        state: Floats,
        times: Floats,
        tolerance: float,
        work: Work,
    ) -> None:
        most, self._norm = min(_MOST, len(state)), float(np.linalg.norm(state))
        tried = times if len(times) <= _TRIED else np.geomspace(times[0], times[-1], _TRIED)
        vectors, projected = np.empty((most + 1, len(state))), np.zeros((most + 1, most))
        vectors[0], before = state / self._norm, np.zeros((len(tried), most))
        due = int(-1.7 * np.log10(tolerance))  # at best, each vector gains about half a digit
        size = np.inf
        for n in range(1, most + 1):
            work.read(4 * n * len(state))
            new = averaged(vectors[n - 1])
            for _ in range(2):  # once leaves too much of the earlier vectors in it
                overlaps = vectors[:n] @ new
                new -= overlaps @ vectors[:n]
                projected[:n, n - 1] += overlaps
            projected[n, n - 1] = length = np.linalg.norm(new)
            if not np.isfinite(length):
                break
            complete = length < 1e-15 or n == len(state)
            if complete or n in (due, most):
                work.multiply(_CUBES * n**3)
                self._vectors = vectors[:n]
                self._small = _SmallExponential(
                    projected[:n, :n], self._norm * np.eye(1, n)[0], times
                )
                now = self._small.observe(np.eye(n), tried)
                change = (now - before[:, :n]) * (not complete)
                last, size = size, abs(change).max() / max(self._norm, abs(now).max())
                if size <= tolerance or last / 3 < size < _NOISE:
                    self.doubts: Floats = change @ self._vectors
                    return
                before[:, :n], due = now, n + 2 + n // 4
            if complete:
                break
            vectors[n] = new / length
        raise UnresolvedError

    def observe(self, rows: Floats, times: Floats) -> Floats:
        """`rows @ state`, a row for each time."""
        return self._small.observe(rows @ self._vectors.T, times)

    def states(self, times: Floats) -> Floats:
        return self._small.observe(np.eye(len(self._vectors)), times) @ self._vectors


class _SmallExponential:
    """exp(t rate (1 - 1/H)) applied to a start, by squaring the approximant for a short step.

    The approximant needs no inverse of H, and damps the modes that are only its rounding. No mode
    of a diffusion grows, but the cut makes a few that do when a rate such as R is large. They lie
    among the highest polynomials and differ from one degree to the next, so they are dropped.
    Growth that the basis is too coarse to see end is dropped too, so the caller must rule it out.
    """

    def __init__(self, projected: Floats, start: Floats, times: Floats) -> None:
        self._step = float(np.ldexp(times[-1], -_HALVINGS))
        self._scale = rate_for(times) * self._step
        self._start, self._kept = start, np.eye(len(start))
        try:
            self._square(projected)
            if not abs(self._powers[-1]).max() < np.exp(_GROWTH):
                self._square(self._without_growth(projected))
        except (np.linalg.LinAlgError, ValueError):
            raise UnresolvedError from None

    def _square(self, projected: Floats) -> None:
        """The 1 is left out while squaring, since adding it would round the slow rates away."""
        one = np.eye(len(projected))
        above = self._scale * (projected - one)  # x = above / H
        parts = np.linalg.solve(above - _POLES[:, None, None] * projected, above[None])
        self._change = change = np.tensordot(_SHARES, parts, 1).real
        self._powers = [one + change]
        for _ in range(_HALVINGS):
            change = change @ change + 2 * change
            self._powers.append(one + change)

    def _without_growth(self, projected: Floats) -> Floats:
        """H on the modes that are kept. The start loses its share of the others."""

        def stays(real: float, imaginary: float) -> bool:
            above = self._scale * ((h := complex(real, imaginary)) - 1)
            factor = 1 + _SHARES @ (above / (above - _POLES * h))
            return bool(abs(factor) < 1 + _GROWTH / 2**_HALVINGS)

        form, turn, k = linalg.schur(projected, sort=stays)
        if not k:
            raise UnresolvedError
        self._kept, self._start = turn[:, :k], self._start @ turn
        if k < len(form):
            coupling = linalg.solve_sylvester(form[:k, :k], -form[k:, k:], form[:k, k:])
            self._start = self._start[:k] + coupling @ self._start[k:]
        return np.asarray(form[:k, :k])

    def observe(self, rows: Floats, times: Floats) -> Floats:
        """Between two steps it takes Newton's forward differences."""
        differences, found = [rows @ self._kept], []
        for _ in range(_DIFFERENCES):
            differences.append(differences[-1] @ self._change)
        for states, left in by_digits(self._powers, self._step, self._start, times):
            total = np.zeros((len(left), len(rows)))
            for k in reversed(range(_DIFFERENCES + 1)):
                total = total * ((left - k) / (k + 1))[:, None] + states @ differences[k].T
            found.append(total)
        return np.vstack(found)
