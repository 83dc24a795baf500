"""Decay rates where the variance has a double zero, or is 0 throughout.

There is no symmetric form then, and the spectrum may be continuous, so that nothing converges.
"""

import math
from contextlib import suppress
from typing import TypeAlias

import numpy as np
from flint import acb, acb_mat, arb, fmpq_mat, fmpq_poly
from scipy.sparse.linalg import eigs

from symcum import limits
from symcum.algebra.precision import working_precision
from symcum.errors import ConvergenceError
from symcum.numeric.one_locus.chebyshev.pencil import eliminate, pencil, transposed
from symcum.numeric.one_locus.degenerate.finite_differences import FiniteDifferences
from symcum.numeric.one_locus.degenerate.stretched_variable import StretchedVariable
from symcum.numeric.one_locus.diffusion import Diffusion, P, Q, zeros
from symcum.numeric.one_locus.measure import Measure

RatesAndErrors: TypeAlias = tuple[list[arb], list[float]]  # the errors are relative

_MOST_BANDED = 4_000
_MOST_DENSE = 200


def degenerate_rates(diffusion: Diffusion, count: int, digits: int) -> RatesAndErrors:
    """The slowest rates, by the first method that converges."""
    found = None
    if diffusion.variance.is_zero():
        found = _without_variance(diffusion, count, digits)
    else:
        # SciPy raises RuntimeError for a singular matrix, or if Arnoldi's method stalls.
        with np.errstate(all="ignore"), suppress(ConvergenceError, RuntimeError):
            found = _from_a_grid(diffusion, count, digits)
    found = found or _on_polynomials(diffusion, count, digits)
    if found is None:
        raise ConvergenceError(
            "the decay rates do not converge. This variance is 0 inside (0, 1), or vanishes faster "
            "than p(1-p) at an end, and then the spectrum may be continuous; solve still applies"
        )
    return found


def _without_variance(diffusion: Diffusion, count: int, digits: int) -> RatesAndErrors | None:
    """If every locus goes to one point, the rates are the multiples of the drift's slope there."""
    slope, rests = -diffusion.drift.derivative(), zeros(diffusion.drift, 4 * digits + 400)
    if len(rests) != 1 or (slope % rests[0][1]).is_zero():
        return None
    with working_precision(4 * digits + 40):
        return [arb(n * slope(rests[0][0])).mid() for n in range(1, count + 1)], [0.0] * count


def _from_a_grid(diffusion: Diffusion, count: int, digits: int) -> RatesAndErrors | None:
    """The solver's grid serves if the drift carries loci away from every double zero.

    Where rounding stops it short of `digits`, its rates are the guesses for `_polished`.
    """
    previous, best, doubts = np.full(count + 1, np.nan), None, np.full(count + 1, np.inf)
    for resolution in range(9):
        variable = StretchedVariable(
            diffusion, Measure.of([(1, 1)]), 1.0, (), 2 * count + 2, resolution
        )
        if variable.traps:
            return None
        matrix = -FiniteDifferences(variable, resolution).matrix.tocsc()
        start = np.ones(matrix.shape[0])
        rates = np.sort(eigs(matrix, count + 1, sigma=0, v0=start, return_eigenvectors=False))
        errors = (abs(rates - previous) + abs(rates.imag)) / abs(rates) + 1e-13
        if errors[:-1].max() < 3 * 10.0**-digits and rates.real.min() > 0:
            return [arb(rate) for rate in rates.real[:-1]], list(errors[:-1])
        if errors.max() < doubts.max():
            best, doubts = rates.real, errors
        previous = rates
    if best is None or not doubts.max() < 0.01:
        return None
    # Each must stay nearer to its own guess than to the next, or one could be found twice.
    gaps = np.diff(best, prepend=0)
    room = np.minimum(gaps[:-1], gaps[1:]) / 3
    found = [_polished(diffusion, best[n], room[n], digits) for n in range(count)]
    return [rate for rate, _ in found], [error for _, error in found]


def _polished(diffusion: Diffusion, guess: float, room: float, digits: int) -> tuple[arb, float]:
    """One rate, by inverse iteration on ever more polynomials."""
    size, previous = 100, arb(0)
    while size <= _MOST_BANDED:
        with working_precision(8 * digits + 200):
            change, mass = (transposed(band) for band in pencil(diffusion, size, arb))
            rate, series = arb(guess), np.array([arb(2) ** -j for j in range(size)])
            tolerance, reach = arb(10) ** -(digits + 1), mass.shape[1] // 2
            for step in range(12 + digits.bit_length()):
                right = mass[:, reach] * series + mass[:, reach + 2] * np.roll(series, -2)
                image = eliminate((change + rate * mass)[:, :, None], right[:, None])[:, 0]
                shift = ((series @ image) / (image @ image)).mid()
                series = np.array([(shift * x).mid() for x in image])
                if step > 1:  # by now the series is near the eigenfunction
                    rate = (rate - shift).mid()
                    if abs(shift) < tolerance * rate / 100:
                        break
            else:
                rate = arb(0)
            if abs(rate - previous) < tolerance * rate and abs(rate - guess) < room:
                return rate, float(abs(rate / previous - 1) + tolerance / 100)
        size, previous = size + size // 2, rate
    raise ConvergenceError("inverse iteration did not converge")


def _on_polynomials(diffusion: Diffusion, count: int, digits: int) -> RatesAndErrors | None:
    previous: list[acb] = []
    worst: arb | float = math.inf
    size = count + 16
    while size <= _MOST_DENSE:
        with working_precision(4 * digits + 100 + 2 * size):
            roots = acb_mat(_decay_matrix(diffusion, size)).eig(algorithm="approx")
            roots = sorted(roots, key=lambda root: abs(root).mid())[:count]
            if diffusion.gain == diffusion.loss == 0 and abs(roots[0]) < arb(10) ** -(digits + 20):
                roots[0] *= 0
            if previous:
                errors = [
                    ((abs(new - old) + abs(new.imag)) / abs(new) if new != 0 else abs(old)).mid()
                    for new, old in zip(roots, previous, strict=True)
                ]
                if max(errors) < arb(10) ** -digits and not any(root.real < 0 for root in roots):
                    return [root.real.mid() for root in roots], list(map(float, errors))
                if not 10 * max(errors) < worst:
                    break
                worst = max(errors)
        previous, size = roots, size + size // 2
    return None


def _decay_matrix(diffusion: Diffusion, size: int) -> fmpq_mat:
    """Minus the generator, on p and on p q times Legendre's polynomials, apart from constants."""
    inner = (P * Q * fmpq_poly.legendre_p(n)(Q - P) for n in range(size + limits.DEGREE))
    basis = [P**0, P, *inner]
    images = [diffusion.image(f) for f in basis[1 : size + 1]]
    old, new = (
        fmpq_mat([[f[k] for f in some] for k in range(len(basis))]) for some in (basis, images)
    )
    return -fmpq_mat(old.solve(new).tolist()[1 : size + 1])
