"""The solution of the truncated equations through the epochs, as a sum over their modes."""

import math
from collections.abc import Sequence

import numpy as np
from flint import acb, acb_mat, fmpq, fmpq_mat

from symcum.algebra.array_types import Floats, Objects
from symcum.algebra.decimals import decimal
from symcum.algebra.precision import working_precision
from symcum.errors import ConvergenceError
from symcum.exact.cumulants.coefficients import k_row, m_row
from symcum.models.arguments import Mixture
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.one_locus.diffusion import EPSILON, Diffusion, P
from symcum.numeric.one_locus.truncated.matrix import triangle, truncated_matrix
from symcum.numeric.one_locus.truncated.modes import Modes, ModeTerms, with_enough_bits

_ACCURACY = 1e-13  # relative to a value, or to 1 if that is more


def truncated_solution(
    start: Mixture | Diffusion,
    epochs: Sequence[ScheduledEpoch[Diffusion]],
    size: int,
    basis: str,
    cumulants: int,
    sample_size: int | None,
) -> Floats:
    """The cumulants and then any sample probabilities, a row for each time."""
    to_cumulants, to_moments = triangle(k_row, size, size), triangle(m_row, size, size)
    polynomials = [list(k_row(n)) for n in range(1, cumulants + 1)]
    if sample_size:
        for k in range(sample_size + 1):
            probability = math.comb(sample_size, k) * P**k * (1 - P) ** (sample_size - k)
            polynomials.append(probability.coeffs())
    rows = fmpq_mat([[*row, *[0] * (size + 1 - len(row))] for row in polynomials])
    if basis == "cumulants":
        rows *= to_moments

    if isinstance(start, Diffusion):
        first = _fixed_point(truncated_matrix(start, size, basis))
    else:
        exact = [[fmpq(*x.as_integer_ratio()) for x in pair] for pair in start]
        first = fmpq_mat([[sum(w * x**n for x, w in exact)] for n in range(size + 1)])
        first = to_cumulants * first if basis == "cumulants" else first
    matrices = [truncated_matrix(epoch.diffusion, size, basis) for epoch in epochs]
    characteristic = [matrix.charpoly() for matrix in matrices]

    def attempt(bits: int) -> Floats | None:
        state: fmpq_mat | acb_mat = first
        parts = []
        for epoch, matrix, polynomial in zip(epochs, matrices, characteristic, strict=True):
            with working_precision(bits):
                modes = Modes(matrix, polynomial)
                state = acb_mat(state)
                amplitudes = modes.amplitudes(state.entries())
                at_first = [float(x.real) for x in (acb_mat(rows) * state).entries()]
                balls = _significant(acb_mat(rows) * amplitudes, modes.terms)
                if epoch.duration:
                    state = amplitudes * _waves(modes.terms, epoch.duration)
            part = None if balls is None else _sum_of_modes(balls, modes.terms, epoch.times, bits)
            if part is None:
                return None
            part[epoch.times == 0] = at_first
            parts.append(part)
        return np.vstack(parts)

    values = with_enough_bits(attempt, 128 + 8 * size)
    if not np.isfinite(values).all():
        raise ConvergenceError(
            f"the system truncated at {size} {basis} grows past the range of floats; "
            "ask for earlier times, or leave the truncation out for the converged answer"
        )
    return values


def _fixed_point(matrix: fmpq_mat) -> fmpq_mat:
    rows = matrix.tolist()
    rows[0][0] = fmpq(1)
    try:
        return fmpq_mat(rows).solve(fmpq_mat([[int(n == 0)] for n in range(len(rows))]))
    except ZeroDivisionError:
        raise ConvergenceError(
            "initial: the truncated system has no single fixed point; try another truncation"
        ) from None


def _waves(terms: ModeTerms, time: float) -> acb_mat:
    t = acb(decimal(time))
    return acb_mat([[t**power * (root * t).exp()] for root, power in terms])


def _significant(amplitudes: acb_mat, terms: ModeTerms) -> Objects | None:
    """The amplitudes, with 0 for those that are only rounding. None if more bits are needed."""
    balls = np.array(amplitudes.tolist())
    if not all(x.rad() < 1e-30 * (1 + abs(x.mid())) for x in balls.flat):
        return None
    # A mode that the start leaves out must not be woken by rounding.
    absent = np.array([[0 in x and x.rad() < 1e-100 for x in row] for row in balls])
    if any(0 in x for x in balls[~absent]) and any(not r.real < 0 and r != 0 for r, _ in terms):
        return None
    balls[absent] = acb(0)
    return balls


def _sum_of_modes(balls: Objects, terms: ModeTerms, times: Floats, bits: int) -> Floats | None:
    """The sums at each time: in floats, unless they cancel. None if more bits are needed."""
    sizes = balls.astype(complex).T
    roots, powers = np.array([complex(root) for root, _ in terms]), np.array([n for _, n in terms])

    values = np.empty((len(times), len(balls)))
    for first in range(0, len(times), 10_000):
        t = times[first : first + 10_000, None]
        waves = t**powers * np.exp(roots * t)
        sums = values[first : first + 10_000] = (waves @ sizes).real
        bound = EPSILON * (abs(waves) * (4 + abs(roots * t))) @ abs(sizes)
        doubtful = ~((bound <= _ACCURACY * np.maximum(abs(sums), 1)) & np.isfinite(sums)).all(
            axis=1
        )
        with working_precision(bits):
            amplitudes = acb_mat(balls.tolist())
            for i in first + doubtful.nonzero()[0]:
                if times[i] == math.inf:
                    values[i] = _limit(balls, terms)
                    continue
                found = [x.real for x in (amplitudes * _waves(terms, times[i])).entries()]
                if not all(x.rad() < 1e-17 * (1 + abs(x.mid())) for x in found):
                    return None
                values[i] = [float(x) for x in found]
    return values


def _limit(amplitudes: Objects, terms: ModeTerms) -> Floats:
    constant = np.zeros(len(amplitudes))
    for column, (root, power) in zip(amplitudes.T, terms, strict=True):
        if root == 0 and power == 0:
            constant = column.astype(complex).real
        elif not root.real < 0 and not all(0 in x for x in column):
            raise ConvergenceError(
                "the truncated system is unstable, so it has no limit at t = inf; ask for finite "
                "times, or for its fixed point from fixed_point, or leave the truncation out"
            )
    return constant
