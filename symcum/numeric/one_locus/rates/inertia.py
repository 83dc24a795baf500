"""One eigenvalue of a symmetric banded pencil, to any number of bits.

Factoring K - x M counts the eigenvalues below x (Sylvester's law), so that two which nearly meet
are never mistaken for each other. The same factors give the determinant, which points to them.
"""

from collections.abc import Callable
from typing import NamedTuple

from flint import arb

from symcum.errors import ConvergenceError
from symcum.numeric.one_locus.rates.symmetric import Diagonals


class _Probe(NamedTuple):
    x: arb
    below: int
    determinant: arb  # its absolute value


class Inertia:
    """The pencil at the working precision, with all that has been learnt of its eigenvalues."""

    def __init__(self, stiffness: Diagonals, mass: Diagonals, tick: Callable[[], None]) -> None:
        self._stiffness, self._mass, self._tick = stiffness, mass, tick
        self._probes: list[_Probe] = []

    def _probe(self, x: arb) -> _Probe:
        self._tick()  # a probe can take seconds
        x = x.mid()
        diagonals = [
            list(entries - x * self._mass[k] if k in self._mass else entries)
            for k, entries in self._stiffness.items()
        ]
        size, reach = len(diagonals[0]), len(diagonals) - 1
        below, determinant = 0, arb(1)
        for j in range(size):
            pivot = diagonals[0][j].mid()
            if pivot == 0:
                return self._probe(x * (1 + 64 * (arb(1) / 3).rad()))
            below += pivot < 0
            determinant *= pivot
            row = [diagonals[k][j] for k in range(1, min(reach, size - 1 - j) + 1)]
            for k, entry in enumerate(row):
                factor = entry / pivot
                for offset, other in enumerate(row[k:]):
                    diagonals[offset][j + 1 + k] -= factor * other
        self._probes.append(_Probe(x, below, abs(determinant.mid())))
        return self._probes[-1]

    def eigenvalue(self, index: int, guess: arb, doubt: arb, tolerance: arb, floor: arb) -> arb:
        """The eigenvalue with `index` below it, to a relative `tolerance`; 0 if under `floor`."""
        while (high := self._probe(guess + doubt)).below <= index:
            doubt *= 1000
        while (low := self._probe(max((guess - doubt).mid(), floor))).below > index:
            if low.x == floor:
                return arb(0)
            doubt *= 1000
        for probe in self._probes:
            if low.x < probe.x < high.x:
                low, high = (low, probe) if probe.below > index else (probe, high)

        recent, stalled = [low, high], 0
        for _ in range(10_000):
            if high.x - low.x < tolerance * low.x:
                return ((low.x + high.x) / 2).mid()
            x = _secant(recent[-2], recent[-1], low, high)
            if stalled % 4 == 3 or not low.x <= x <= high.x:
                x = _in_between(low, high, _secant(low, high, low, high), stalled % 8 == 7)
            # A step to just past the eigenvalue closes the bracket from the other side.
            least = tolerance * x / 4
            probe = self._probe(min(max(x, (low.x + least).mid()), (high.x - least).mid()))
            stalled = 0 if 30 * probe.determinant < recent[-1].determinant else stalled + 1
            low, high = (low, probe) if probe.below > index else (probe, high)
            recent = [recent[-1], probe]
        raise ConvergenceError(f"the search for mode {index + 1} did not converge")


def _secant(first: _Probe, second: _Probe, low: _Probe, high: _Probe) -> arb:
    """The secant rule on the m-th root of the determinant, where m eigenvalues are bracketed."""
    f, g = (
        probe.determinant.root(high.below - low.below) * (1 if probe.x >= high.x else -1)
        for probe in (first, second)
    )
    return ((first.x * g - second.x * f) / (g - f)).mid()


def _in_between(low: _Probe, high: _Probe, chord: arb, halve: bool) -> arb:
    """Beside a near neighbour the chord falls short: by the ratio of the gap to the bracket."""
    width = high.x - low.x
    if halve:
        return (low.x + width / 2).mid()
    if chord - low.x < high.x - chord:
        return (low.x + (abs(chord - low.x) * width / 2).mid().sqrt()).mid()
    return (high.x - (abs(high.x - chord) * width / 2).mid().sqrt()).mid()
