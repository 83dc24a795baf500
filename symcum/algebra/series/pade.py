"""Padé approximants [l/m] = P/Q of a series whose coefficients are rational functions.

A logarithm in them counts as one more symbol.
"""

from collections.abc import Sequence
from functools import reduce
from math import gcd

import sympy as sp
from flint import fmpz_mpoly

from symcum import limits
from symcum.algebra.linear import bareiss
from symcum.algebra.polynomials import Native, Ring, over_one_denominator, symbols_of
from symcum.errors import InputError


def checked_degrees(
    order: int, numerator: object, denominator: object
) -> tuple[int | None, int | None]:
    """The degrees asked for, either of which may be None, if the series is long enough for them."""
    l, m = (
        None if degree is None else limits.whole(f"the {what}'s degree", degree, 0, limits.ORDER)
        for what, degree in (("numerator", numerator), ("denominator", denominator))
    )
    if (needed := (l or 0) + (m or 0)) > order:
        raise InputError(
            f"a Padé approximant of those degrees needs a series of order {needed}, "
            f"and this one has order {order}"
        )
    return l, m


def best_approximant(
    coefficients: Sequence[sp.Expr], variable: sp.Symbol, numerator: object, denominator: object
) -> tuple[int, int, sp.Expr]:
    """The degrees and the approximant. A degree that is None is the highest that exists."""
    order = len(coefficients) - 1
    l, m = checked_degrees(order, numerator, denominator)
    spare = order - (l or 0) - (m or 0)
    table = Approximants(coefficients, variable)
    for free in range([0, spare, spare // 2][(l, m).count(None)], -1, -1):
        degrees = free if l is None else l, free if m is None else m
        if (found := table.find(*degrees)) is not None:
            return *degrees, found
    raise InputError(
        f"this series has no [{degrees[0]}/{degrees[1]}] Padé approximant: no ratio of those "
        "degrees agrees with it so far. Try other degrees, or none for the best diagonal one"
    )


def spacing(coefficients: Sequence[object]) -> tuple[int, int]:
    """The first power v and the step s, for which a series is x^v times a series in x^s."""
    powers = [n for n, c in enumerate(coefficients) if c != 0] or [len(coefficients)]
    return powers[0], gcd(*(n - powers[0] for n in powers)) or len(coefficients)


def logarithms_in(coefficients: Sequence[sp.Expr]) -> list[sp.Expr]:
    return sorted(set().union(*(c.atoms(sp.log) for c in coefficients)), key=sp.default_sort_key)


class Approximants:
    """The Padé table of one series."""

    def __init__(self, coefficients: Sequence[sp.Expr], variable: sp.Symbol) -> None:
        self._ring = ring = Ring([*symbols_of(coefficients), *logarithms_in(coefficients)])
        self._with_variable = Ring([variable, *ring.symbols])
        self._first, self._step = spacing(coefficients)
        self._zero, self._one = ring.native(ring.zero), ring.native(ring.one)
        ratios = map(ring.ratio, coefficients[self._first :: self._step])
        self._terms = [(ring.native(a), ring.native(b)) for a, b in ratios]

    def find(self, numerator: int, denominator: int) -> sp.Expr | None:
        """The approximant P/Q of at most these degrees, with Q(0) = 1, or None if there is none."""
        reach = (numerator + denominator - self._first) // self._step
        if numerator < self._first:
            return sp.S.Zero if reach < 0 else None
        l, m = (numerator - self._first) // self._step, denominator // self._step
        # Where the equations are singular, the approximant, if any, is one of lower degrees.
        while not (q := self._denominator(l, m)):
            l, m = l - 1, m - 1
        c, scale = self._cleared(range(reach + 1))

        def product(n: int) -> Native:
            return sum((q[j] * c[n - j] for j in range(min(n, m) + 1)), self._zero)

        if not all(product(n).is_zero() for n in range(l + m + 1, reach + 1)):
            return None
        # P and Q share no factor in the variable, so each coefficient holds all that they share.
        p, q = [product(n) for n in range(l + 1)], [scale * entry for entry in q]
        shared = reduce(lambda a, b: a.gcd(b), [*q, *p])
        return self._with_variable.quotient(
            self._joined([entry / shared for entry in p], self._first),
            self._joined([entry / shared for entry in q], 0),
        )

    def _denominator(self, l: int, m: int) -> list[Native]:
        """The q_j, up to a factor: the sum of q_j c_(n-j) is 0 for l < n <= l + m."""
        if not m:
            return [self._one]
        rows = [self._cleared(range(n - m, n + 1))[0] for n in range(l + 1, l + m + 1)]
        solution = bareiss.solve([row[:-1] for row in rows], [[-row[-1]] for row in rows])
        if solution is None:
            return []
        q = [solution[1], *(row[0] for row in reversed(solution[0]))]
        shared = reduce(lambda a, b: a.gcd(b), q)
        return [entry / shared for entry in q]

    def _cleared(self, indices: range) -> tuple[list[Native], Native]:
        """Some terms of the series, as numerators over their least common denominator."""
        terms = [self._terms[n] if n >= 0 else (self._zero, self._one) for n in indices]
        return over_one_denominator(terms, self._one)

    def _joined(self, coefficients: Sequence[Native], first: int) -> fmpz_mpoly:
        """The polynomial in the variable, from its power `first`, that has these coefficients."""
        count = len(self._ring.symbols)
        return self._with_variable.context.from_dict(
            {
                (first + n * self._step, *powers[:count]): value
                for n, coefficient in enumerate(coefficients)
                for powers, value in self._ring.from_native(coefficient).terms()
            }
        )
