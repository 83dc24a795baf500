"""The paper's equations, with the cumulants or the moments above some order set to 0."""

from collections.abc import Callable, Sequence

from flint import fmpq, fmpq_mat

from symcum.exact.cumulants.coefficients import k_row, m_row
from symcum.numeric.one_locus.diffusion import Diffusion, P


def triangle(row: Callable[[int], Sequence[int | fmpq]], rows: int, columns: int) -> fmpq_mat:
    """The K or the M coefficients, from index 0, which stands for the constant 1."""
    entries = [(1,), *map(row, range(1, rows + 1))]
    return fmpq_mat([[*entry, *[0] * columns][: columns + 1] for entry in entries])


def truncated_matrix(diffusion: Diffusion, size: int, basis: str) -> fmpq_mat:
    """The exact A of d/dt (1, k1, ..., kn) = A (1, k1, ..., kn), or the same for moments."""
    images = [diffusion.image(P**n) for n in range(size + 1)]
    highest = size if basis == "moments" else max(size, *(image.degree() for image in images))
    matrix = fmpq_mat([[image[k] for k in range(highest + 1)] for image in images])
    if basis == "moments":
        return matrix
    return triangle(k_row, size, size) * matrix * triangle(m_row, highest, size)


def decay_matrix(diffusion: Diffusion, size: int, basis: str) -> fmpq_mat:
    """The M of dk/dt = -M k + d."""
    return -fmpq_mat([row[1:] for row in truncated_matrix(diffusion, size, basis).tolist()[1:]])
