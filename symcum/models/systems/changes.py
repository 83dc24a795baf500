"""Polynomial changes of variables and their inverses, in FLINT.

Any such change is one that leaves the terms of first degree alone, followed by an affine one. They
are made in turn. From linkage disequilibria the first leads to raw moments, where nearly all terms
cancel while the polynomials are short. Only the second, to haplotypes, makes them long.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from random import Random
from typing import NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mat, fmpz_mpoly

from symcum import limits, progress
from symcum.algebra.polynomials import Ratio, Ring, variables_first
from symcum.errors import InputError
from symcum.models.parsing import bounded

_PAIRS = 5_000_000  # of terms in one product: a tenth of a second, and 200 MB if none combine
_TERMS = 100 * limits.TERMS  # on the way, before terms cancel


class SystemRing(Ring):
    """Polynomials in some variables, whose coefficients are ratios of ones in the other symbols.

    A variable is known by its position, so one ring serves before a change and after it.
    """

    def __init__(self, variables: Sequence[sp.Symbol], *expressions: sp.Expr) -> None:
        super().__init__(variables_first(variables, *expressions))
        self.count = len(variables)
        self.variables: list[Ratio] = [(x, self.one) for x in self.context.gens()[: self.count]]

    def multiply(self, first: fmpz_mpoly, second: fmpz_mpoly) -> fmpz_mpoly:
        if not (first and second):
            return self.zero
        bits = first.coefficient(0).bit_length() + second.coefficient(0).bit_length()
        pairs = len(first) * len(second) * (1 + bits // 256)  # long numbers count for more
        if pairs > _PAIRS or len(product := first * second) > _TERMS:
            raise bounded.too_many_terms()
        return product

    def sum(self, terms: Iterable[Ratio]) -> Ratio:
        return self.reduced(*reduce(self._add, terms, (self.zero, self.one)))

    def times(self, first: Ratio, second: Ratio) -> Ratio:
        return self.multiply(first[0], second[0]), self.multiply(first[1], second[1])

    def dot(self, firsts: Iterable[Ratio], seconds: Iterable[Ratio]) -> Ratio:
        pairs = zip(firsts, seconds, strict=True)
        return self.sum(self.times(a, b) for a, b in pairs if a[0] and b[0])

    def gradient(self, f: Ratio) -> list[Ratio]:
        return [(f[0].derivative(i), f[1]) for i in range(self.count)]

    def at_origin(self, f: Ratio) -> Ratio:
        return self.reduced(f[0].subs(dict.fromkeys(range(self.count), 0)), f[1])

    def substituted(self, f: Ratio, values: Sequence[Ratio]) -> Ratio:
        """A polynomial with a value put in for each variable, by Horner's rule."""
        moved = [i for i, x in enumerate(self.variables) if values[i] != x]

        def horner(g: fmpz_mpoly, candidates: list[int]) -> Ratio:
            degrees = g.degrees()
            if not (held := [i for i in candidates if degrees[i] > 0]):
                return g, self.one
            quotient, rest = divmod(g, self.variables[held[0]][0])
            return self._add(
                self.times(horner(quotient, held), values[held[0]]), horner(rest, held)
            )

        above, below = horner(f[0], moved)
        return self.reduced(above, below * f[1])

    def named(self, variables: Sequence[sp.Symbol]) -> Ring:
        """The ring that writes these polynomials with other names for the variables."""
        return Ring([*variables, *self.symbols[self.count :]])


class ChangeStep(NamedTuple):
    """The new variables in the old, and the old in the new."""

    forward: list[Ratio]
    backward: list[Ratio]


def steps(ring: SystemRing, new: Sequence[Ratio]) -> list[ChangeStep]:
    """The nonlinear and the affine part of a change, leaving out one that changes nothing."""
    if new == ring.variables:
        return []
    slopes = [[*map(ring.at_origin, ring.gradient(u))] for u in new]
    shifts = [*map(ring.at_origin, new)]
    matrix = _inverse_matrix(ring, slopes)

    def undone(values: Sequence[Ratio]) -> list[Ratio]:
        shifted = [ring.sum([u, (-c, d)]) for u, (c, d) in zip(values, shifts, strict=True)]
        return [ring.dot(row, shifted) for row in matrix]

    rows = zip(slopes, shifts, strict=True)
    affine = [ring.sum([ring.dot(row, ring.variables), shift]) for row, shift in rows]
    nonlinear = undone(new)
    both = (
        ChangeStep(nonlinear, _inverse_series(ring, nonlinear)),
        ChangeStep(affine, undone(ring.variables)),
    )
    return [step for step in both if step.forward != ring.variables]


def inverse(new: Mapping[sp.Symbol, sp.Expr], old: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    """The old variables as polynomials in the new. They are not multiplied out, and so are short.

    >>> x, y, u, v = sp.symbols("x y u v")
    >>> inverse({u: x + 1, v: y + x**2}, [x, y])
    {x: u - 1, y: v - (u - 1)**2}
    """
    ring = SystemRing(old, *new.values())
    write, values = ring.named([*new]).expression, [*new]
    for step in reversed(steps(ring, [*map(ring.ratio, new.values())])):
        rule = dict(zip(new, values, strict=True))
        values = [(write(above) / write(below)).xreplace(rule) for above, below in step.backward]
    return dict(zip(old, values, strict=True))


def _inverse_series(ring: SystemRing, change: list[Ratio]) -> list[Ratio]:
    """The inverse of x + (terms of higher degree), a degree at a time until nothing is left."""
    if change == ring.variables:
        return change
    # Where there is a polynomial inverse, the Jacobian's determinant is constant: here, 1.
    point = [Random(i).getrandbits(64) for i in range(ring.context.nvars())]
    jacobian = [[fmpq(a(*point), b(*point)) for a, b in ring.gradient(u)] for u in change]
    if fmpq_mat(jacobian).det() != 1:
        raise _no_inverse()
    guess = ring.variables
    for degree in progress.track(range(2, limits.DEGREE + 2), "Inverting the change"):
        try:
            images = [ring.substituted(u, guess) for u in change]
        except InputError:
            break
        if images == ring.variables:
            return guess
        excess = (_of_degree(ring, image, degree) for image in images)
        guess = [ring.sum([x, (-a, b)]) for x, (a, b) in zip(guess, excess, strict=True)]
    raise _no_inverse()


def _of_degree(ring: SystemRing, f: Ratio, degree: int) -> Ratio:
    terms = {m: c for m, c in f[0].terms() if sum(m[: ring.count]) == degree}
    return ring.context.from_dict(terms), f[1]


def _inverse_matrix(within: SystemRing, matrix: list[list[Ratio]]) -> list[list[Ratio]]:
    """A matrix's inverse. A library's would not stop at the limits, and it can have n! terms."""
    size, zero, one = len(matrix), within.zero, within.one
    ring = bounded.BoundedRing(within.symbols, len(within.symbols))
    rows = [
        [*row, *((one if i == j else zero, one) for j in range(size))]
        for i, row in enumerate(matrix)
    ]
    times = ring.multiply

    def less(x: Ratio, y: Ratio, z: Ratio) -> Ratio:
        """x - y z."""
        above, below = times(y[0], z[0]), times(y[1], z[1])
        return ring.reduced(times(x[0], below) - times(above, x[1]), times(x[1], below))

    for k in progress.track(range(size), "Inverting the change"):
        ring.work = 0
        if not (usable := [i for i in range(k, size) if rows[i][k][0]]):
            raise _no_inverse()
        pivot = rows.pop(min(usable, key=lambda i: sum(len(above) for above, _ in rows[i])))
        try:
            pivot = [ring.reduced(times(a, pivot[k][1]), times(b, pivot[k][0])) for a, b in pivot]
            for row in (row for row in rows if row[k][0]):
                row[:] = [
                    less(x, row[k], z) if z[0] else x for x, z in zip(row, pivot, strict=True)
                ]
        except InputError as error:
            raise InputError(f"the inverse of this change of variables: {error}") from None
        rows.insert(k, pivot)
    return [row[size:] for row in rows]


class NoInverseError(InputError):
    """The old variables are not polynomials in the new."""


def _no_inverse() -> InputError:
    return NoInverseError(
        "this change of variables has no polynomial inverse: each old variable must be a "
        f"polynomial in the new ones, of degree {limits.DEGREE} at most"
    )
