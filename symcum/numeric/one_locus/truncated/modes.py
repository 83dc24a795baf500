"""The exponential of an exact matrix as a sum over its modes, in ball arithmetic.

The paper's truncated matrices are so far from normal that floats lose every digit. Here the
characteristic polynomial is exact, its roots are certified, and the bits are doubled until the
balls are small.
"""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias, TypeVar

from flint import acb, acb_mat, acb_poly, fmpq_mat, fmpq_poly

from symcum.algebra.fields.field import PlainSums
from symcum.algebra.series.power_series import series_quotient
from symcum.errors import ConvergenceError
from symcum.numeric.one_locus.diffusion import complex_roots

T = TypeVar("T")
ModeTerms: TypeAlias = list[tuple[acb, int]]  # the root and the power of each t^power exp(root t)

_MOST_BITS = 1 << 17


def with_enough_bits(attempt: Callable[[int], T | None], bits: int = 128) -> T:
    """The first result that `attempt` is content with, as the bits that it is given double."""
    while bits <= _MOST_BITS:
        if (result := attempt(bits)) is not None:
            return result
        bits *= 2
    raise ConvergenceError(
        f"the truncated system needs more than {_MOST_BITS:,} bits; lower the truncation"
    )


class Modes:
    """exp(A t) x as a sum of amplitude t^power exp(root t), at the working precision.

    The `terms` are the partial fractions of the resolvent
    (z - A)^-1 x = sum over j of h_j(z) A^j x / f(z), where f is a polynomial that A satisfies
    and h_j is its quotient by z^(j+1).
    """

    def __init__(self, matrix: fmpq_mat, polynomial: fmpq_poly) -> None:
        self._matrix, self._degree = acb_mat(matrix), polynomial.degree()
        self.roots = complex_roots(polynomial)
        self.terms: ModeTerms = []
        coefficients, rows = acb_poly(polynomial).coeffs(), []
        for root, multiplicity in self.roots:
            # Horner's rule at z = root + e, as series in e, passes through each h_j and ends at f.
            z, partial = acb_poly([root, 1]), [acb_poly([])]
            for coefficient in reversed(coefficients):
                partial.append((partial[-1] * z + coefficient).truncate(2 * multiplicity))
            rest = [partial[-1][multiplicity + k] for k in range(multiplicity)]
            one = [acb(int(k == 0)) for k in range(multiplicity)]
            inverse = acb_poly(series_quotient(PlainSums(acb(0)), one, rest))
            fractions = [quotient * inverse for quotient in partial[-2:0:-1]]
            for power in range(multiplicity):
                self.terms.append((root, power))
                rows.append(
                    [f[multiplicity - 1 - power] / math.factorial(power) for f in fractions]
                )
        self._weights = acb_mat(rows)

    def amplitudes(self, vector: Sequence[acb | int]) -> acb_mat:
        """A matrix with a column for each term."""
        powers = [acb_mat([[entry] for entry in vector])]
        while len(powers) < self._degree:
            powers.append(self._matrix * powers[-1])
        return (self._weights * acb_mat([power.entries() for power in powers])).transpose()
