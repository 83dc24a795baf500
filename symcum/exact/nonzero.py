"""What the derivation of a long-run mean or of a rate takes not to be 0.

It divides by the gaps between decay rates. Where a gap closes, as it does between islands at
m = 0, the formula may stay finite and yet be wrong: it is then only the limit as the gap closes.
Most gaps cannot close unless a rate is negative, and many close only where another does. Those
are left out, and each of the rest is put as plainly as it can be.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import mul

import sympy as sp
from flint import fmpz_mpoly

from symcum.algebra.fields.field import E
from symcum.algebra.gathering import denominators_in
from symcum.algebra.linear.minimal_polynomial import Sparse, annihilator
from symcum.algebra.linear.resolvent import Resolvent
from symcum.algebra.polynomials import Ring, by_powers, factorised, over_one_denominator, symbols_of
from symcum.algebra.signs.vanishing import Region
from symcum.exact.rate_symbols import rate_bounds
from symcum.models.systems.constants import as_parameters
from symcum.models.systems.description import EveryModel, outline_of
from symcum.models.systems.system import System
from symcum.output.text import sentence, with_commas

_LISTED = 6  # conditions in a heading, at most. Those that a denominator shows go last


class Divisors:
    """The polynomials in some symbols that a derivation for a system has divided by so far."""

    def __init__(
        self, system: System, symbols: Sequence[sp.Symbol], parameter: sp.Symbol | None = None
    ) -> None:
        self.ring = Ring(symbols)
        self._region = Region(self.ring, rate_bounds(system, parameter))
        # The model itself is not defined where one of its denominators is 0, as a size is.
        bases = denominators_in({*system.drift, *system.covariance})
        self._given = [self.ring.ratio(base)[0] for base in bases]
        self._found: dict[str, fmpz_mpoly] = {}
        for polynomial in self._given:
            self._region.assume(polynomial)

    def add(self, divisor: sp.Expr) -> None:
        """Take in a rational function. Its factors that hold other symbols are passed over."""
        wider = Ring([*dict.fromkeys([*self.ring.symbols, *symbols_of([divisor])])])
        others = range(len(self.ring.symbols), len(wider.symbols))
        parts = (part for _, part in by_powers(wider.ratio(divisor)[0], others))
        self._add(reduce(fmpz_mpoly.gcd, parts, wider.zero).project_to_context(self.ring.context))

    def add_block(self, rows: Sparse) -> None:
        """Take in the product of those eigenvalues of a block that are not always 0."""
        if len(rows) == 1:
            self._add(rows[0].get(0, self.ring.zero))
        elif not self._dominated(rows):
            self._add(next(c for c in annihilator(rows, self.ring.context) if not c.is_zero()))

    def have_one_sign(self, *functions: sp.Expr) -> bool:
        """Whether none of some rational functions is ever negative, or else none is positive."""
        products = (mul(*self.ring.ratio(f)) for f in functions if f != 0)
        signs = {found and found.sign for found in map(self._region.definite, products)}
        return None not in signs and len(signs) < 2

    def _dominated(self, rows: Sparse) -> bool:
        """Whether the diagonal proves a block to be regular, which spares its determinant.

        It is if each diagonal entry outweighs the rest of its row. By Taussky's theorem one such
        row is enough, if the others tie and no entry that links the block can be 0.
        """
        region, margins = self._region, []
        links = {str(x): x for i, row in enumerate(rows) for j, x in row.items() if j != i}
        signs = {name: region.definite(x) for name, x in links.items()}
        for i, row in enumerate(rows):
            margin = row.get(i, self.ring.zero)
            for entry in (x for j, x in row.items() if j != i):
                if (found := signs[str(entry)]) is None:
                    return False
                margin = margin - found.sign * entry
            if (found := region.definite(margin)) is None or found.sign < 0:
                return False
            margins.append(region.implies(found))
        return all(margins) or (any(margins) and all(map(region.avoids, links.values())))

    def _add(self, polynomial: fmpz_mpoly) -> None:
        region = self._region
        if polynomial.is_constant():
            return
        if found := region.definite(polynomial):
            if region.implies(found):
                return
            polynomial = region.simplest(found)
        for factor, _ in factorised(polynomial)[1]:
            if found := region.proved_definite(factor):
                factor = region.simplest(found)
            for plain, _ in factorised(factor)[1]:
                if not (region.avoids(plain) or any(f.gcd(plain) == plain for f in self._given)):
                    self._found[str(plain)] = plain
                    region.assume(plain)

    def nonzero(self) -> tuple[sp.Expr, ...]:
        """The divisors that can be 0 while no rate is negative and no other divisor is 0."""
        ordered = sorted(self._found.values(), key=lambda f: (len(f), f.total_degree()))
        region, kept = self._region.whole(), []
        for polynomial in self._given:
            region.assume(polynomial)
        for polynomial in ordered:
            if not region.avoids(polynomial):
                region.assume(polynomial)
                found = region.definite(polynomial)
                written = self.ring.written(polynomial)[1]
                kept.append(self.ring.expression(found.sign * polynomial) if found else written)
        return tuple(sorted(kept, key=lambda f: (sp.count_ops(f), str(f).casefold())))


def condition_notes(
    model: EveryModel,
    nonzero: Sequence[sp.Expr] | None,
    formulas: Iterable[sp.Expr],
    parameter: sp.Symbol | None = None,
) -> tuple[str, ...]:
    """The line of a heading that says where some formulas hold, if they need one.

    A `nonzero` of None is that of a result which was saved without it.
    """
    if nonzero is None and model.parameters:
        return ("saved without its conditions, so it may not hold where a rate is 0",)
    if not nonzero:
        return ()
    shown, rest = list(nonzero), ""
    if len(shown) > _LISTED:  # a rate that is not the slowest meets ever more of the others
        poles = {x.base for f in formulas for x in sp.Mul.make_args(f) if x.is_Pow and x.exp < 0}
        shown = sorted(shown, key=poles.__contains__)[:_LISTED]
        rest = f", and {len(nonzero) - _LISTED} more that are in .nonzero"
    ring = Ring(symbols_of(shown))
    region = Region(ring, rate_bounds(as_parameters(outline_of(model)), parameter))
    relations = ((sp.Gt if _is_positive(region, f) else sp.Ne)(f, 0, evaluate=False) for f in shown)
    return (sentence("for ", *with_commas(relations), rest),)


def _is_positive(region: Region, polynomial: sp.Expr) -> bool:
    found = region.definite(region.ring.ratio(polynomial)[0])
    return found is not None and found.sign > 0


def blocks_of(resolvent: Resolvent[E], ring: Ring) -> Iterator[tuple[Sparse, fmpz_mpoly]]:
    """The blocks that a resolvent has solved, each as polynomials over one denominator."""
    for block in resolvent.blocks():
        entries = [ring.ratio(resolvent.field.expression(x)) for c in block for x in c.values()]
        numerators, denominator = over_one_denominator(entries, ring.one)
        each = iter(numerators)
        yield [{i: next(each) for i in column} for column in block], denominator
