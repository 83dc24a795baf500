"""The generator as two banded matrices, so that a resolvent costs only as much as the size.

With m_j = E[T_j(x)] and u_j = E[U_j(x)], the equations are dm/dt = B u and m = S u. A banded
matrix is held by rows: entry [j, reach + k] is the matrix's [j, j + k].
"""

from collections.abc import Callable
from typing import TypeVar, overload

import numpy as np
from flint import arb, fmpq

from symcum.algebra.array_types import Floats, Objects
from symcum.numeric.one_locus.diffusion import Diffusion, P, Q, harmonics

Entries = TypeVar("Entries", Floats, Objects)

_midpoints = np.frompyfunc(lambda ball: ball.mid(), 1, 1)


@overload
def pencil(diffusion: Diffusion, size: int, number: type[float]) -> tuple[Floats, Floats]: ...
@overload
def pencil(diffusion: Diffusion, size: int, number: type[arb]) -> tuple[Objects, Objects]: ...
def pencil(
    diffusion: Diffusion, size: int, number: Callable[[fmpq], float | arb]
) -> tuple[Floats | Objects, Floats | Objects]:
    """B and S, cut off as `basis.ChebyshevEquations` is, with entries of the type `number`.

    L T_j = j g U_(j-1) - j^2 noise T_j / 2, where g = x noise / 2 - 2 drift.
    """
    first = harmonics((Q - P) * diffusion.noise / 2 - 2 * diffusion.drift)
    second = harmonics(diffusion.noise / 4)
    reach = max(len(first) // 2 + 1, len(second) // 2 + 2)

    def row(values: list[fmpq], centre: int) -> Objects:
        before = reach + centre - len(values) // 2
        padded = [fmpq(0)] * before + values + [fmpq(0)] * (2 * reach + 1 - before - len(values))
        return np.array([number(value) for value in padded])

    j = np.array([number(fmpq(i)) for i in range(size)])[:, None]
    change = j * row(first, -1) - j * j * (row(second, 0) - row(second, -2))
    mass = 0 * j + row([fmpq(-1, 2), *[fmpq(0)] * 4], 0) + row([fmpq(1, 2)], 0)
    return _folded(change), _folded(mass)


def _folded(band: Entries) -> Entries:
    """Move the entries that lie outside the matrix to the columns that they stand for."""
    size: int = len(band)
    reach: int = band.shape[1] // 2
    for j in {*range(reach), *range(size - reach, size)}:
        row, shift = band[j], reach - j
        for column in range(j - reach, 0):  # U_(-1) = 0 and U_(-i) = -U_(i-2)
            if column < -1:
                row[shift - column - 2] -= row[shift + column]
            row[shift + column] *= 0
        for column in range(j + reach, size - 1, -1):  # phi_(i-1) = 0: U_i = 2 U_(i-2) - U_(i-4)
            if row[shift + column] != 0:
                row[shift + column - 2] += 2 * row[shift + column]
                row[shift + column - 4] -= row[shift + column]
                row[shift + column] *= 0
    return band


def transposed(band: Entries) -> Entries:
    reach = band.shape[1] // 2
    return np.stack([np.roll(band[:, reach - k], -k) for k in range(-reach, reach + 1)], axis=1)


def eliminate(band: Objects, right: Objects) -> Objects:
    """Solve a banded system for each index on the last axis, overwriting both arguments.

    Spare bits take the place of pivoting. Arb's radii would only grow, and are not used.
    """
    size, reach = len(band), band.shape[1] // 2
    used = [k for k in range(2 * reach + 1) if any(x != 0 for x in band[:, k].flat)]
    below, above = reach - used[0], used[-1] - reach
    upper = band[:, reach + 1 : reach + above + 1]
    for j in range(size):
        inverse = 1 / _midpoints(band[j, reach])
        upper[j] *= inverse
        right[j] *= inverse
        for k in range(1, min(below, size - 1 - j) + 1):
            factor = band[j + k, reach - k]
            band[j + k, reach - k + 1 : reach - k + 1 + above] -= factor * upper[j]
            right[j + k] -= factor * right[j]
    for j in reversed(range(size)):
        for k in range(min(above, size - 1 - j)):
            right[j] -= upper[j, k] * right[j + 1 + k]
    return np.asarray(_midpoints(right))
