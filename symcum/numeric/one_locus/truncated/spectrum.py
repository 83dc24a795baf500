"""The decay rates and the eigenvectors of the truncated equations."""

import numpy as np
from flint import acb, acb_mat

from symcum.algebra.array_types import Complexes
from symcum.algebra.precision import working_precision
from symcum.errors import ConvergenceError
from symcum.numeric.one_locus.diffusion import Diffusion, complex_roots
from symcum.numeric.one_locus.truncated.matrix import decay_matrix
from symcum.numeric.one_locus.truncated.modes import Modes, with_enough_bits


def _in_order(roots: list[tuple[acb, int]]) -> list[acb]:
    """Each root as often as it is repeated, by real and then imaginary part, as floats see them."""
    repeated = [root for root, multiplicity in roots for _ in range(multiplicity)]
    return sorted(
        repeated, key=lambda root: (nearest_complex(root).real, nearest_complex(root).imag)
    )


def nearest_complex(ball: acb) -> complex:
    """A part that cannot be told from 0 is 0."""
    return complex(*(0.0 if 0 in part else float(part) for part in (ball.real, ball.imag)))


def truncated_rates(diffusion: Diffusion, size: int, basis: str, digits: int) -> list[acb]:
    """Every eigenvalue of M."""
    with working_precision(4 * digits + 64):
        return _in_order(complex_roots(decay_matrix(diffusion, size, basis).charpoly()))


def truncated_vectors(diffusion: Diffusion, size: int, basis: str) -> Complexes:
    """V and its inverse, where M V = V diag(rates), with V_ii = 1 where that entry is not 0."""
    matrix = decay_matrix(diffusion, size, basis)
    least, characteristic = matrix.minpoly(), matrix.charpoly()
    if least.gcd(least.derivative()).degree() > 0:
        raise ConvergenceError(
            "two modes of the truncated system coincide and share an eigenvector, so V has no "
            "inverse; change a parameter or the truncation"
        )
    random = np.random.default_rng(0)

    def attempt() -> Complexes | None:
        # The share of almost any vector that lies in a mode is an eigenvector.
        modes = Modes(matrix, least)
        columns: list[list[acb]] = []
        shares: list[list[list[acb]]] = []
        used = [0] * len(modes.roots)
        for root in _in_order(complex_roots(characteristic)):
            which = next(i for i, (own, _) in enumerate(modes.roots) if own.overlaps(root))
            if used[which] == len(shares):
                vector = random.integers(1, 1 << 40, size).tolist()
                shares.append(modes.amplitudes(vector).transpose().tolist())
            column = shares[used[which]][which]
            used[which] += 1
            own = column[len(columns)]
            scale = max(column, key=lambda x: abs(x).mid()) if 0 in own else own
            if 0 in own and not own.rad() < 1e-100 * abs(scale):
                return None
            columns.append([entry / scale for entry in column])
        right = acb_mat(columns).transpose()
        identity = acb_mat(size, size, 1)
        balls = [*right.entries(), *right.solve(identity, nonstop=True).entries()]
        if not all(x.is_finite() and x.rad() < 1e-17 * abs(x.mid()) + 1e-60 for x in balls):
            return None
        return np.reshape([nearest_complex(x) for x in balls], (2, size, size))

    both = with_enough_bits(lambda bits: working_precision(bits)(attempt)(), 256 + 8 * size)
    if not np.isfinite(both).all():
        raise ConvergenceError("V has entries beyond the range of floats; lower the truncation")
    return both
