"""The least space of polynomials that holds some statistics, and that the generator keeps."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from symcum import limits, progress
from symcum.algebra.fields.field import E, Field
from symcum.algebra.fields.numbers import exact_field
from symcum.algebra.linear.blocks import EndlessError
from symcum.algebra.linear.span import Span, graded
from symcum.algebra.linear.vectors import Index, Vector
from symcum.algebra.polynomials import Ring, polynomial_of, terms_of
from symcum.errors import InputError
from symcum.exact.systems.survey import parameters_of, residues_of
from symcum.models import closing
from symcum.models.systems.system import System, generator_of


class Closure(NamedTuple):
    """The means x of `statistics` obey dx/dt = -matrix x + source."""

    statistics: tuple[sp.Expr, ...]
    matrix: sp.ImmutableMatrix
    source: sp.ImmutableMatrix

    def columns(self, field: Field[E]) -> tuple[dict[Index, sp.Expr], dict[Index, Vector[E]]]:
        """The polynomial of each index, with 1 the first, and the column of -L at each."""
        rows: list[list[sp.Expr]] = [[], *(-self.source).row_join(self.matrix).tolist()]
        # The indices all have degree 1, since nothing here can lead ever higher.
        indices: list[Index] = [(i, 1 - i) for i in range(len(rows))]
        columns = {
            index: {indices[j]: field.element(x) for j, x in enumerate(row) if x != 0}
            for index, row in zip(indices, rows, strict=True)
        }
        return dict(zip(indices, [sp.S.One, *self.statistics], strict=True)), columns


def closes(system: System, statistics: Sequence[sp.Expr]) -> bool:
    """Whether the moments of some statistics close, within the limits."""
    try:
        _span(system, statistics, residues_of(system, statistics))
    except (EndlessError, InputError):
        return False
    return True


def closure(system: System, statistics: Sequence[sp.Expr]) -> Closure:
    """The statistics, then as few more as close the system. EndlessError if none do.

    The space is first found at one point, modulo a prime. It is usually the same for all values of
    the parameters, and can then be read off. Otherwise it is found again, symbolically.
    """
    field = exact_field(parameters_of(system, statistics))
    guess = _basis(system, statistics, residues_of(system, statistics))
    found = _equations(system, statistics, guess, field)
    found = found or _equations(system, statistics, _basis(system, statistics, field), field)
    assert found
    return found


def closure_in_monomials(system: System, statistics: Sequence[sp.Expr]) -> Closure:
    """The statistics, then the monomials that they lead to, in a system where no degree rises.

    Fewer combinations of those may close, but they can be long to find and to read.
    """
    field = exact_field(parameters_of(system, statistics))
    generator = generator_of(system).map(field.element)
    found, new = set[Index](), {m for f in statistics for m in terms_of(f, system.variables)}
    while new := {m for m in new - found if any(m)}:
        found |= new
        limits.whole("the number of equations", len(found), 0, limits.EQUATIONS)
        new = {image for m in new for image in generator.image(field, {m: field.one})}
    basis = [polynomial_of({m: sp.S.One}, system.variables) for m in sorted(found, key=graded)]
    closed = _equations(system, statistics, basis, field)
    assert closed
    return closed


def _vector(system: System, polynomial: sp.Expr, field: Field[E]) -> Vector[E]:
    return {m: field.element(c) for m, c in terms_of(polynomial, system.variables).items()}


def _span(system: System, statistics: Sequence[sp.Expr], field: Field[E]) -> Span[E]:
    generator, span = generator_of(system).map(field.element), Span(field)
    steps = closing.search(span, generator, [_vector(system, f, field) for f in statistics])
    for monomials in progress.track(steps, "Closing the system"):
        if len(span.rows) > limits.EQUATIONS or monomials > limits.MONOMIALS:
            raise InputError(
                f"the system does not close within {limits.EQUATIONS} equations and "
                f"{limits.MONOMIALS:,} monomials, the limits. Under selection it never does: "
                "use expectation_series for a series, solve for numbers, or close=False"
            )
    return span


def _basis(system: System, statistics: Sequence[sp.Expr], field: Field[E]) -> list[sp.Expr]:
    """A basis of the closed space, by rising degree, with no constants or needless factors."""
    rows, ring = (
        _span(system, statistics, field).rows,
        Ring([*system.variables, *parameters_of(system, statistics)]),
    )
    basis = []
    for pivot in sorted(rows, key=graded):
        terms = {m: field.expression(c) for m, c in rows[pivot].items() if any(m)}
        numerator, _ = ring.ratio(polynomial_of(terms, system.variables))
        sign, _ = ring.written(numerator)
        basis.append(ring.quotient(sign * numerator, ring.one).as_coeff_Mul()[1])
    return basis


def _equations(
    system: System, statistics: Sequence[sp.Expr], basis: Sequence[sp.Expr], field: Field[E]
) -> Closure | None:
    """The equations of the statistics and of what `basis` adds. None if they do not close."""
    generator, span = generator_of(system).map(field.element), Span(field)
    chosen: list[tuple[sp.Expr, Vector[E]]] = []
    for f in (*statistics, *basis):
        # Each is tagged with an index of its own, so a remainder shows how much of it was taken.
        vector = _vector(system, f, field)
        if span.add(vector | {(-1 - len(chosen),): field.one}) or len(chosen) < len(statistics):
            chosen.append((f, vector))
    if len(span.rows) > len(basis):
        return None
    rows, constant = [], (0,) * len(system.variables)
    for _, vector in progress.track(chosen, "Deriving equations"):
        rest = span.remainder(generator.image(field, vector))
        if any(sum(index) > 0 for index in rest):
            return None
        columns = [constant, *((-1 - n,) for n in range(len(chosen)))]
        rows.append([field.expression(rest[i]) if i in rest else sp.S.Zero for i in columns])
    augmented = sp.ImmutableMatrix(rows)
    return Closure(tuple(f for f, _ in chosen), augmented[:, 1:], augmented[:, 0])
