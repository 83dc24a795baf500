"""A first look at a series, modulo a prime: which monomials it meets, and which share a rate.

It takes a moment, so whatever must be refused is refused before the exact arithmetic starts.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache
from itertools import chain

import sympy as sp
from flint import fmpz_mpoly, nmod

from symcum import limits, progress
from symcum.algebra.fields.numbers import Residues
from symcum.algebra.linear.blocks import Blocks, require_few_monomials, require_small_block
from symcum.algebra.linear.minimal_polynomial import Sparse
from symcum.algebra.linear.vectors import Index, Vector
from symcum.algebra.polynomials import Ring, over_one_denominator, symbols_of
from symcum.exact.systems import census
from symcum.exact.systems.monomials import Monomials
from symcum.models.generator import Generator, Term
from symcum.models.systems.system import System


def parameters_of(system: System, statistics: Sequence[sp.Expr]) -> list[sp.Symbol]:
    """The system's parameters, with any unchanging variable that only the statistics hold."""
    return [x for x in symbols_of([*system.parameters, *statistics]) if x not in system.variables]


def residues_of(system: System, statistics: Sequence[sp.Expr]) -> Residues:
    """The field in which the shape of a problem is found."""
    return Residues([*system.drift, *system.covariance, *chain(*system.pools), *statistics])


class Survey:
    """The blocks of the unperturbed generator that the whole one leads to, step by step."""

    def __init__(self, monomials: Monomials, field: Residues, parameter: sp.Symbol) -> None:
        self._field, self._monomials = field, monomials
        self._unperturbed = monomials.generator.map(lambda c: c.xreplace({parameter: sp.S.Zero}))
        varying = Generator(
            tuple(t for t in monomials.generator.terms if t.coefficient.has(parameter))
        )
        change = varying.map(lambda c: c - c.xreplace({parameter: sp.S.Zero}))
        element = cache(field.element)
        self._both = self._unperturbed.map(element), change.map(element)
        self._operator = monomials.decay_operator(field, dict(enumerate(self._both)))
        self._blocks = Blocks(lambda index: self._column(0, index))
        self._followed = 0
        self._advance: Callable[[float], None] = lambda _: None

    def reach(self, start: Collection[Index], steps: int, further: int = 0) -> None:
        """Take in some monomials, and go on for some steps.

        The blocks of any `further` steps are only looked at and never solved, so may be larger.
        """
        blocks = self._blocks
        largest = [limits.BLOCK] * (steps + 1) + [limits.SURVEYED_BLOCK] * further
        if not blocks.members:
            census.require_within_limits(self._monomials, *self._both, start, largest)
        with progress.bar("Finding the moments", None) as self._advance:
            for step, size in enumerate(largest):
                known = len(blocks.members)
                blocks.explore(self._next() if step else start)
                require_small_block(max(map(len, blocks.members[known:]), default=0), size)

    def _column(self, j: int, index: Index) -> Vector[nmod]:
        self._advance(1)
        return self._operator(j, index)

    def _next(self) -> set[Index]:
        blocks, reached = self._blocks, set[Index]()
        for members in blocks.members[self._followed :]:
            for index in members:
                reached |= self._column(1, index).keys()
                require_few_monomials(len(reached))
        self._followed = len(blocks.members)
        return reached

    def _members(self) -> list[list[Index]]:
        return [each for each in self._blocks.members if len(each) <= limits.SURVEYED_BLOCK]

    def sharing(self, rate: sp.Expr) -> list[Index]:
        """The monomials of each block so far that has this decay rate where the parameter is 0."""
        value = self._field.element(rate)
        return [
            index
            for members in self._members()
            if self._field.has_eigenvalue({i: self._operator(0, i) for i in members}, value)
            for index in members
        ]

    def exact_blocks(self, ring: Ring, rate: sp.Expr) -> Iterator[tuple[Sparse, fmpz_mpoly]]:
        """Each block so far but the constant's, less a rate, as its columns over a denominator."""
        constant = self._monomials.constant
        terms = [*self._unperturbed.terms, Term(rate, constant, constant)]
        distinct = {c: n for n, c in enumerate(dict.fromkeys(term.coefficient for term in terms))}
        numerators, denominator = over_one_denominator([*map(ring.ratio, distinct)], ring.one)
        numbered = Generator(tuple(t for t in terms if t.coefficient != 0)).map(
            distinct.__getitem__
        )
        for members in sorted(self._members(), key=lambda members: sum(members[0])):
            if members != [constant]:
                yield [*self._columns(members, numbered, numerators)], denominator

    def _columns(
        self, members: Collection[Index], generator: Generator[int], values: Sequence[fmpz_mpoly]
    ) -> Iterator[dict[int, fmpz_mpoly]]:
        """The columns of -L within a block. The generator's coefficients are places in `values`."""
        rows = {index: row for row, index in enumerate(members)}
        for index in members:
            factors: dict[tuple[int, int], int] = defaultdict(int)
            for exponents, place, factor in generator.on_monomial(index):
                if (row := rows.get(self._monomials.index(exponents))) is not None:
                    factors[row, place] -= factor
            column: dict[int, fmpz_mpoly] = {}
            for (row, place), factor in factors.items():
                column[row] = factor * values[place] + column.get(row, 0)
            yield {row: entry for row, entry in column.items() if not entry.is_zero()}
