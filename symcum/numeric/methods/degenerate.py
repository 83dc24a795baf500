"""Decay rates where the variance has a double zero, or is 0 throughout.

There is no symmetric form then, and the spectrum may be continuous, so that nothing converges.
"""

import math
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
from flint import acb_mat, arb, ctx, fmpq_mat, fmpq_poly
from scipy.sparse.linalg import eigs

from symcum import limits
from symcum.errors import ConvergenceError
from symcum.numeric.methods.diffusion import Diffusion, Measure, P, Q
from symcum.numeric.methods.grading import Grading
from symcum.numeric.methods.grid import Grid

Rates: TypeAlias = tuple[list[Any], list[float]]  # arbs, and their relative errors

_GRID_DIGITS = 11
_MOST_POLYNOMIALS = 200


def converged(diffusion: Diffusion, count: int, digits: int) -> Rates:
    found = None
    if digits <= _GRID_DIGITS and not diffusion.variance.is_zero():
        # SciPy raises RuntimeError for a singular matrix, or if Arnoldi's method stalls.
        with np.errstate(all="ignore"), suppress(ConvergenceError, RuntimeError):
            found = _on_a_grid(diffusion, count)
    found = found or _on_polynomials(diffusion, count, digits)
    if found is None:
        raise ConvergenceError(
            "the decay rates do not converge. This variance is 0 inside (0, 1), or vanishes faster "
            "than p(1-p) at an end, and then the spectrum may be continuous; solve still applies"
        )
    return found


def _on_a_grid(diffusion: Diffusion, count: int) -> Rates | None:
    """The solver's grid serves if the drift carries loci away from every double zero."""
    previous = None
    for level in range(9):
        grading = Grading(diffusion, Measure(*np.ones((3, 1))), 1.0, (), 2 * count + 2, level)
        if grading.traps:
            break
        matrix = -Grid(grading, level).matrix.tocsc()
        start = np.ones(matrix.shape[0])
        rates = np.sort(eigs(matrix, count + 1, sigma=0, v0=start, return_eigenvectors=False))[:-1]
        if previous is not None:
            errors = (abs(rates - previous) + abs(rates.imag)) / abs(rates) + 1e-13
            if errors.max() < 3 * 10.0**-_GRID_DIGITS and rates.real.min() > 0:
                return [arb(rate) for rate in rates.real], list(errors)
        previous = rates
    return None


def _on_polynomials(diffusion: Diffusion, count: int, digits: int) -> Rates | None:
    previous: list[Any] = []
    size, worst = count + 16, math.inf
    while size <= _MOST_POLYNOMIALS:
        with ctx.workprec(4 * digits + 100 + 2 * size):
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


def _decay_matrix(diffusion: Diffusion, size: int) -> Any:
    """Minus the generator, on p and on p q times Legendre's polynomials, apart from constants."""
    inner = (P * Q * fmpq_poly.legendre_p(n)(Q - P) for n in range(size + limits.DEGREE))
    basis = [P**0, P, *inner]
    slopes = [f.derivative() for f in basis[1 : size + 1]]
    images = [diffusion.drift * g + diffusion.variance * g.derivative() / 2 for g in slopes]
    old, new = (
        fmpq_mat([[f[k] for f in some] for k in range(len(basis))]) for some in (basis, images)
    )
    return -fmpq_mat(old.solve(new).tolist()[1 : size + 1])
