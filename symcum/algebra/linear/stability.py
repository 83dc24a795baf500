"""Whether the solutions of dx/dt = -A x settle, decided exactly.

They settle if every eigenvalue has a positive real part or is 0. (A Jordan block at 0 is left to
whoever projects on the null space.) No threshold enters, so a growth of 1e-100 is still growth.
"""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import TypeVar

from flint import arb, fmpq, fmpz_mat, fmpz_mpoly, fmpz_poly

from symcum.algebra.fields.field import E
from symcum.algebra.fields.numbers import exact_field
from symcum.algebra.linear.minimal_polynomial import Sparse, annihilator
from symcum.algebra.polynomials import Ring
from symcum.algebra.precision import working_precision
from symcum.algebra.signs.vanishing import Region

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


def proved_to_decay(rows: Sparse, denominator: fmpz_mpoly, ring: Ring) -> bool:
    """Whether a matrix is proved to have no mode but decaying ones, for all positive symbols.

    >>> import sympy as sp
    >>> a, b = sp.symbols("a b")
    >>> ring = Ring([a, b])
    >>> [proved_to_decay([{0: ring.ratio(x)[0]}], ring.one, ring) for x in (a + b, a - b)]
    [True, False]
    """
    field, region = exact_field(ring.symbols), Region(ring, dict.fromkeys(ring.symbols))
    powers = enumerate(annihilator(rows, ring.context))
    mirrored = [field.element(ring.expression(c * (-denominator) ** n)) for n, c in powers]
    if not mirrored[0]:
        return False
    for pivot in routh_pivots([c / mirrored[0] for c in mirrored], field.zero):
        signs = [x and region.proved_definite(x) for x in ring.ratio(field.expression(pivot))]
        if not (signs[0] and signs[1] and signs[0].sign == signs[1].sign):
            return False
    return True


def _routh(coefficients: Sequence[Number]) -> bool | None:
    """Whether all roots have negative real parts; None if a ball is too wide to tell."""
    for pivot in routh_pivots(coefficients, 0 * coefficients[0]):
        if not pivot > 0:
            return False if pivot <= 0 else None
    return True


def routh_pivots(coefficients: Sequence[E], zero: E) -> Iterator[E]:
    """The first column of Routh's table. It is positive if all roots have negative real parts.

    The first coefficient is positive. Reversing them inverts the roots, so either order serves.
    """
    upper, lower = coefficients[::2], coefficients[1::2]
    while lower:
        yield lower[0]
        ratio = upper[0] / lower[0]
        pairs = zip_longest(upper[1:], lower[1:], fillvalue=zero)
        upper, lower = lower, [a - ratio * b for a, b in pairs]
