"""Itô's rule for polynomials in a diffusion's variables, and the inverse of a polynomial change."""

from collections.abc import Mapping, Sequence
from typing import Protocol

import sympy as sp
from flint import nmod, nmod_mat

from symcum import limits, progress
from symcum.algebra.fields.numbers import Residues
from symcum.algebra.polynomials import Ratio, polynomial_of, symbols_of, terms_of
from symcum.errors import InputError
from symcum.models.parsing.bounded import BoundedRing


class DriftAndCovariance(Protocol):
    @property
    def variables(self) -> Sequence[sp.Symbol]: ...
    @property
    def drift(self) -> Sequence[sp.Expr]: ...
    @property
    def covariance(self) -> sp.ImmutableMatrix: ...


def drift_of(f: sp.Expr, system: DriftAndCovariance) -> sp.Expr:
    """L f, the mean change of a polynomial. It is not multiplied out."""
    slopes = _jacobian([f], system.variables)
    curvatures = _jacobian([*slopes], system.variables)
    first = (a * slope for a, slope in zip(system.drift, slopes, strict=True))
    second = (system.covariance[ij] * c / 2 for ij, c in curvatures.todok().items())
    return sp.Add(*first, *second)


def covariance_of(functions: Sequence[sp.Expr], system: DriftAndCovariance) -> sp.ImmutableMatrix:
    """That of the changes of some polynomials."""
    slopes = _jacobian(functions, system.variables)
    return slopes * system.covariance * slopes.T


def inverse(new: Mapping[sp.Symbol, sp.Expr], old: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    """The old variables as polynomials in the new, from the new as polynomials in the old.

    The inverse is built as a power series about the image of the origin, a degree at a time, until
    nothing is left over.
    """
    origin, steps = dict.fromkeys(old, sp.S.Zero), list(new)
    slopes = _jacobian([*new.values()], old)
    at_origin, point = slopes.xreplace(origin), Residues([*slopes])
    # Where there is a polynomial inverse, the Jacobian's determinant is a constant other than 0.
    constant = _determinant(at_origin, point)
    if not constant or constant != _determinant(slopes, point):
        raise _no_inverse()
    try:
        matrix = _inverse_matrix(at_origin)
    except InputError as error:
        raise InputError(f"the inverse of this change of variables: {error}") from None
    guess = sp.zeros(len(old), 1)
    for degree in progress.track(range(1, limits.DEGREE + 2), "Inverting the change"):
        rule = dict(zip(old, guess, strict=True))
        gaps = [w + u.xreplace(origin) - u.xreplace(rule) for w, u in new.items()]
        try:
            terms = [terms_of(gap, steps, BoundedRing) for gap in gaps]
        except InputError:
            break
        if not any(terms):
            shift = {w: w - u.xreplace(origin) for w, u in new.items()}
            return {x: value.xreplace(shift) for x, value in rule.items()}
        lowest = ({m: c for m, c in gap.items() if sum(m) == degree} for gap in terms)
        guess += matrix * sp.Matrix([polynomial_of(part, steps) for part in lowest])
    raise _no_inverse()


def _determinant(matrix: sp.ImmutableMatrix, point: Residues) -> nmod:
    rows = [[*map(point.element, row)] for row in matrix.tolist()]
    return nmod_mat(rows, point.one.modulus()).det()


def _inverse_matrix(matrix: sp.ImmutableMatrix) -> sp.Matrix:
    """That of a regular one. A library's would not stop at the limits, and it can have n! terms."""
    ring, size = BoundedRing(symbols_of([matrix])), matrix.rows
    rows = [[*map(ring.ratio, row)] for row in matrix.row_join(sp.eye(size)).tolist()]
    times = ring.multiply

    def less(x: Ratio, y: Ratio, z: Ratio) -> Ratio:
        """x - y z."""
        above, below = times(y[0], z[0]), times(y[1], z[1])
        return ring.reduced(times(x[0], below) - times(above, x[1]), times(x[1], below))

    for k in progress.track(range(size), "Inverting the change"):
        ring.work = 0
        pivot = rows.pop(next(i for i in range(k, size) if rows[i][k][0]))
        pivot = [ring.reduced(times(a, pivot[k][1]), times(b, pivot[k][0])) for a, b in pivot]
        for row in (row for row in rows if row[k][0]):
            row[:] = [less(x, row[k], z) if z[0] else x for x, z in zip(row, pivot, strict=True)]
        rows.insert(k, pivot)
    return sp.Matrix([[ring.quotient(*x) for x in row[size:]] for row in rows])


def _jacobian(functions: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> sp.ImmutableMatrix:
    return sp.ImmutableMatrix(
        [[f.diff(x) if f.has(x) else 0 for x in variables] for f in functions]
    )


def _no_inverse() -> InputError:
    return InputError(
        "this change of variables has no polynomial inverse: each old variable must be a "
        f"polynomial in the new ones, of degree {limits.DEGREE} at most"
    )
