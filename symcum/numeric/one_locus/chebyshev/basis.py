"""The polynomials whose expectations the solver follows, and the generator on them.

With x = 1 - 2p = cos(theta), they are 1, p and phi_j = p q U_(j-1)(x) for j from 1, where U is
Chebyshev's polynomial of the second kind. A *state* holds their expectations on its first axis.

Every phi_j is 0 at both ends. So when mutation is rare and nearly all loci are fixed, its
expectation is small and keeps its relative accuracy: rounding does not grow while loci wait.
"""

from functools import lru_cache
from typing import TypeAlias, TypeVar

import numpy as np
from flint import fmpq
from scipy import sparse
from scipy.fft import dst

from symcum.algebra.array_types import Complexes, Floats, Objects
from symcum.numeric.one_locus.diffusion import Diffusion, floats
from symcum.numeric.one_locus.measure import Measure

States = TypeVar("States", Floats, Complexes, Objects)  # the objects are Arb's balls
Observables: TypeAlias = Floats | sparse.sparray  # a row for each, which multiplies a state

_BLOCK = 1 << 20  # numbers held at once


class ChebyshevEquations:
    """d(state)/dt as a linear function of the state, in which higher phi_j are taken as 0."""

    def __init__(self, diffusion: Diffusion) -> None:
        self.diffusion = diffusion
        self.gain, self.loss = floats([diffusion.gain, diffusion.loss])
        self.selection, self.noise = diffusion.float_harmonics
        self.strength = diffusion.strength

    def __call__(self, states: States) -> States:
        """The rate of change of each column."""
        one, mean, phi = states[0], states[1], states[2:]
        size = len(phi)
        j = np.arange(1.0, size + 1)[:, None]
        # E[a U_(j-1)], from j = 0, in its two parts
        selected = _multiplied(self.selection, phi, size + 1)
        half_sum, half_difference = (self.gain + self.loss) / 2, (self.gain - self.loss) / 2
        mutation = np.array([half_sum / 2, half_difference, half_sum / 2])
        # What p = 0 gives is added apart, so that the loss there does not cancel by rounding.
        departure = second_kind(first_kind(np.concatenate([0 * states[:1], states[1:]])))
        pushed = selected + _multiplied(mutation, departure, size + 1)
        spread = _multiplied(self.noise, phi, size)[1:] * j

        change = np.zeros_like(states)
        change[1] = selected[1] + self.gain * one - (self.gain + self.loss) * mean
        change[2:] = ((j + 1) * pushed[2:] - (j - 1) * pushed[:-2]) / 4
        change[2:] += self.gain * j * one
        change[2:] -= (j - 1) / 2 * spread + _alternate_sums(spread)
        return change


def _multiplied(factor: Floats, values: States, last: int) -> States:
    """E[f g U_(j-1)] for j = 0 to `last`, from E[g U_(j-1)] for j from 1 and f's harmonics."""
    reach = len(factor) // 2
    padded = np.zeros((2 * reach + max(last, len(values)) + 1, *values.shape[1:]), values.dtype)
    padded[reach + 1 : reach + 1 + len(values)] = values
    padded[:reach] = -padded[2 * reach : reach : -1]
    return np.asarray(sum(c * padded[k : k + last + 1] for k, c in enumerate(factor)))


def _alternate_sums(values: States) -> States:
    """values[j] + values[j - 2] + ..., for each j."""
    sums = np.empty_like(values)
    sums[0::2], sums[1::2] = values[0::2].cumsum(axis=0), values[1::2].cumsum(axis=0)
    return sums


def first_kind(states: States) -> States:
    """E[T_j(x)] from j = 0, by T_(j+1) = T_(j-1) - 8 phi_j."""
    return _alternate_sums(
        np.concatenate([states[:1], states[:1] - 2 * states[1:2], -8 * states[2:]])
    )


def from_first_kind(moments: States) -> States:
    """The inverse of `first_kind`."""
    mean = (moments[:1] - moments[1:2]) / 2
    return np.concatenate([moments[:1], mean, (moments[:-2] - moments[2:]) / 8])


def second_kind(moments: States) -> States:
    """E[U_j(x)] from E[T_j(x)], by U_j = U_(j-2) + 2 T_j."""
    return _alternate_sums(np.concatenate([moments[:1], 2 * moments[1:]]))


def from_second_kind(moments: States) -> States:
    """The inverse of `second_kind`."""
    return np.concatenate([moments[:1], moments[1:2] / 2, (moments[2:] - moments[:-2]) / 2])


@lru_cache(maxsize=8)
def mirror(size: int) -> sparse.csr_array:
    """The sparse matrix that turns the state of p into that of 1 - p."""
    diagonal = np.r_[1, -1, (-1.0) ** np.arange(size - 2)]
    return sparse.diags_array([diagonal, np.eye(1, size - 1)[0]], offsets=[0, -1], format="csr")


def values_at(p: Floats, q: Floats, size: int) -> Floats:
    """The first `size` polynomials, a row each, at some frequencies."""
    theta = 2 * np.arcsin(np.sqrt(np.maximum(np.minimum(p, q), 1e-300)))  # from the nearer end
    phi = np.sin(np.arange(1, size - 1)[:, None] * theta) / np.sin(theta) * (p * q)
    phi[1::2] *= np.sign(q - p)
    return np.vstack([np.ones_like(p), p, phi])


def state_of(measure: Measure, size: int) -> Floats:
    state, block = np.zeros(size), max(_BLOCK // size, 1)
    for first in range(0, len(measure.p), block):
        p, q, weights = (part[first : first + block] for part in measure[:3])
        state += values_at(p, q, size) @ weights
    state[0] = 1
    return state


def measure_of(state: Floats) -> Measure:
    """Weights of either sign, on Chebyshev's points, that have the same expectations."""
    count = len(state) - 1
    theta = np.pi * np.arange(1, count) / count
    p, q = np.sin(theta / 2) ** 2, np.sin(theta[::-1] / 2) ** 2
    weights = 2 * dst(state[2:], type=1) / (count * np.sqrt(p * q))
    fixed = state[1] - weights @ p
    p, q, weights = np.r_[0, p, 1], np.r_[1, q, 0], np.r_[1 - fixed - weights.sum(), weights, fixed]
    anchors = np.array([fmpq(0), fmpq(1)])[(p > q).astype(int)]
    return Measure(p, q, weights, anchors, np.where(p > q, -1.0, 1.0), -np.log(np.minimum(p, q)))


@lru_cache(maxsize=8)
def cumulant_rows(count: int) -> tuple[Floats, Floats]:
    """K_1 to K_count in this basis, each over its scale; and the scales, max(1, largest |K_n|)."""
    rows, j = np.zeros((count, count + 2)), np.arange(1, count)
    rows[0, 1] = rows[1, 2] = 1
    for n in range(2, count):  # K_(n+1) = p q K_n', and no terms cancel
        phi = np.r_[0, rows[n - 1, 2:]]
        rows[n, 2:-1] = j / 4 * (phi[:-2] - phi[2:])
    p = np.sin(np.linspace(0, np.pi / 4, 16 * count)) ** 2
    scales = np.maximum(abs(rows @ values_at(p, 1 - p, count + 2)).max(axis=1), 1)
    return rows / scales[:, None], scales


@lru_cache(maxsize=8)
def sample_rows(size: int) -> Floats:
    """The probabilities of 0 to `size` copies in a sample, in this basis."""
    count = size + 1
    theta = np.pi * np.arange(1, count) / count
    p, q = np.sin(theta / 2) ** 2, np.sin(theta[::-1] / 2) ** 2
    probabilities = np.zeros((size + 1, size))
    probabilities[0] = 1
    for _ in range(size):  # Pascal's rule, which neither overflows nor cancels
        probabilities[1:], probabilities[0] = (
            q * probabilities[1:] + p * probabilities[:-1],
            q * probabilities[0],
        )
    ends = np.zeros((size + 1, 2))
    ends[0], ends[-1] = (1, -1), (0, 1)
    inside = (probabilities - ends[:, :1] - ends[:, 1:] * p) * 2 / np.sqrt(p * q)
    # The coefficients fall as exp(-j^2 / (2 size)), so the rest are below rounding.
    kept = int(9 * size**0.5) + 4
    return np.hstack([ends, dst(inside, type=1, axis=1)[:, :kept] / count])
