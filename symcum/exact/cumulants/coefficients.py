"""The single-locus cumulants K_n(p), and the coefficients between cumulants and moments."""

from collections.abc import Callable
from typing import TypeAlias

import sympy as sp
from flint import fmpq

from symcum import limits, progress
from symcum.algebra.polynomials import to_rational
from symcum.algebra.unevaluated import total
from symcum.models.model import p

BracketRow: TypeAlias = tuple[fmpq, ...]  # by the second index, from 0

# Rows are added by key, so two threads that race only repeat each other's work.
_K_ROWS: dict[int, BracketRow] = {0: (fmpq(0),), 1: (fmpq(0), fmpq(1))}
_M_ROWS = dict(_K_ROWS)


def k_row(n: int) -> BracketRow:
    """[n, 0] to [n, n], by equation D8: [n, l] = l [n-1, l] - (l-1) [n-1, l-1]."""
    return _row(_K_ROWS, n, lambda n, l, above, left: l * above - (l - 1) * left)


def m_row(l: int) -> BracketRow:
    """{l, 0} to {l, l}, by equation D9: {l, n} = {l-1, n} - {l-1, n-1} / (l-1)."""
    return _row(_M_ROWS, l, lambda l, n, above, left: above - left / (l - 1))


def _row(
    rows: dict[int, BracketRow], wanted: int, rule: Callable[[int, int, fmpq, fmpq], fmpq]
) -> BracketRow:
    if wanted in rows:
        return rows[wanted]
    for i in progress.track(range(len(rows), wanted + 1), "Coefficients"):
        last = (*rows[i - 1], fmpq(0))
        rows[i] = (fmpq(0), *(rule(i, j, last[j], last[j - 1]) for j in range(1, i + 1)))
    return rows[wanted]


def cumulant_polynomial(n: int) -> sp.Expr:
    """K_n(p), the nth cumulant of one locus at frequency p.

    It is the preprint's equation 6::

        K_n(p) = (d/dy)^n log(1 + p (e^y - 1)) at y = 0  =  sum over l of [n, l] p^l

    Parameters
    ----------
    n : int
        The order of the cumulant, from 1.

    Returns
    -------
    sympy.Expr
        A polynomial of degree n in `symcum.p`.

    Raises
    ------
    InputError
        If n is not a whole number from 1 to the limit.

    Examples
    --------
    >>> sp.factor(cumulant_polynomial(3))
    p*(p - 1)*(2*p - 1)
    """
    row = k_row(limits.whole("n", n, 1, limits.COEFFICIENT_INDEX))
    return total(int(entry.p) * p**l for l, entry in enumerate(row) if l)


def k_coefficient(n: int, l: int) -> sp.Rational:
    """The paper's square bracket [n, l], which gives the cumulants from the moments.

    It is defined by the preprint's equation D6::

        k_n = sum over l of [n, l] mu_l

    Parameters
    ----------
    n : int
        The order of the cumulant.
    l : int
        The order of the moment.

    Returns
    -------
    sympy.Rational
        A whole number, which is 0 outside the triangle 1 <= l <= n.

    Raises
    ------
    InputError
        If an index is not a whole number, or is past the limit.

    Examples
    --------
    >>> k_coefficient(3, 2)
    -3
    """
    return _bracket(k_row, _index("n", n), _index("l", l))


def m_coefficient(l: int, n: int) -> sp.Rational:
    """The paper's curly bracket {l, n}, which gives the moments from the cumulants.

    It is defined by the preprint's equation D7::

        mu_l = sum over n of {l, n} k_n

    Parameters
    ----------
    l : int
        The order of the moment.
    n : int
        The order of the cumulant.

    Returns
    -------
    sympy.Rational
        It is 0 outside the triangle 1 <= n <= l.

    Raises
    ------
    InputError
        If an index is not a whole number, or is past the limit.

    Examples
    --------
    >>> m_coefficient(3, 2)
    -3/2
    """
    return _bracket(m_row, _index("l", l), _index("n", n))


def _index(name: str, value: object) -> int:
    return limits.whole(name, value, -limits.COEFFICIENT_INDEX, limits.COEFFICIENT_INDEX)


def _bracket(row: Callable[[int], BracketRow], i: int, j: int) -> sp.Rational:
    return to_rational(row(i)[j] if 1 <= j <= i else 0)
