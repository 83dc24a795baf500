"""Whether the solutions of dx/dt = -A x settle, decided exactly for a matrix of integers.

They settle if every eigenvalue has a positive real part or is 0. (A Jordan block at 0 is left to
whoever projects on the null space.) No threshold enters, so a growth of 1e-100 is still growth.
"""

from collections.abc import Sequence
from itertools import zip_longest
from typing import TypeVar

from flint import arb, fmpq, fmpz_mat, fmpz_poly

from symcum.algebra.precision import working_precision

Number = TypeVar("Number", arb, fmpq)

_BITS = 256, 4_096, 65_536  # balls are far quicker than fractions, which grow in Routh's table


def settles(matrix: fmpz_mat) -> bool:
    """Whether a matrix's modes settle. Gershgorin's discs decide most, and Routh's table the rest.

    >>> settles(fmpz_mat([[1, -1], [-1, 1]])), settles(fmpz_mat([[0, -1], [1, 0]]))
    (True, False)
    """
    for rows in matrix.tolist(), matrix.transpose().tolist():
        if all(2 * row[i] >= sum(map(abs, row)) for i, row in enumerate(rows)):
            return True
    return roots_settle(matrix.charpoly())


def roots_settle(polynomial: fmpz_poly) -> bool:
    """Whether every root that is not 0 has a positive real part."""
    simple = polynomial // polynomial.gcd(polynomial.derivative())
    coefficients = simple.coeffs()[0 if simple[0] else 1 :]
    sign = 1 if coefficients[0] > 0 else -1
    mirrored = [sign * (-1) ** n * c for n, c in enumerate(coefficients)]
    for bits in _BITS:
        with working_precision(bits):
            if (verdict := _routh([*map(arb, mirrored)])) is not None:
                return verdict
    return bool(_routh([*map(fmpq, mirrored)]))


def _routh(coefficients: Sequence[Number]) -> bool | None:
    """Whether all roots have negative real parts; None if a ball is too wide to tell.

    The first coefficient is positive. Reversing them inverts the roots, so either order serves.
    """
    upper, lower = coefficients[::2], coefficients[1::2]
    while lower:
        if not lower[0] > 0:
            return False if lower[0] <= 0 else None
        ratio = upper[0] / lower[0]
        pairs = zip_longest(upper[1:], lower[1:], fillvalue=0)
        upper, lower = lower, [a - ratio * b for a, b in pairs]
    return True
