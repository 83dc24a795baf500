"""Where a polynomial can be 0, if some of its symbols lie between 0 and a bound.

A sum of positive terms is 0 only where each term is, so all that matters is which symbols each
term holds: its support. A symbol x with the bound b is first written as b t/(t + u), for t and u
that are not negative and not both 0. A symbol of any sign may occur in even powers.

The bounds of `bernstein` cannot serve here: they need a bounded range, and say nothing of zeros.
"""

from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import product
from math import prod
from operator import mul
from typing import NamedTuple, TypeAlias

import sympy as sp
from flint import fmpq, fmpz_mpoly, fmpz_mpoly_ctx

from symcum.algebra.polynomials import Ring, by_powers, occurring

# The numbers of some symbols. The ring's n symbols are followed by the u of each.
Support: TypeAlias = frozenset[int]

# Times a high enough power of 1 + x + y + ..., a positive polynomial has positive terms (Pólya).
# A cycle of migration needs a few; a polynomial that needs more is only taken to be able to vanish.
_POLYA_POWERS, _POLYA_TERMS = 8, 2_000


class Definite(NamedTuple):
    """A polynomial of one sign, which is 0 only where each of its supports holds a 0."""

    sign: int
    supports: frozenset[Support]


class Region:
    """The values of a ring's symbols, of which those in `bounds` lie from 0 to a bound or to None.

    The region shrinks as polynomials are assumed not to be 0.

    >>> x, y = sp.symbols("x y")
    >>> ring = Ring([x, y])
    >>> region = Region(ring, {x: None, y: None})
    >>> [region.avoids(ring.ratio(f)[0]) for f in (1 + x, x + y, 1 - x + x**2)]
    [True, False, True]
    """

    def __init__(self, ring: Ring, bounds: Mapping[sp.Symbol, fmpq | None]) -> None:
        self.ring, self._bounds, count = ring, bounds, ring.context.nvars()
        self._doubled = fmpz_mpoly_ctx.get(("x", 2 * count), "lex")
        numbered = {i: bounds[x] for i, x in enumerate(ring.symbols) if x in bounds}
        self._signed = [i for i in range(count) if i not in numbered]
        self._bounded = {i: bound for i, bound in numbered.items() if bound is not None}
        self._positive: frozenset[Support] = frozenset([frozenset()])  # one of these has no 0

    def definite(self, polynomial: fmpz_mpoly) -> Definite | None:
        """The sign and supports of a polynomial, or None unless its terms show that it has one."""
        return self._of_terms(self._unbounded(polynomial))

    def avoids(self, polynomial: fmpz_mpoly) -> bool:
        """Whether a polynomial is proved not to be 0 anywhere in the region."""
        if polynomial.is_constant():
            return not polynomial.is_zero()
        found = self.proved_definite(polynomial)
        return found is not None and self.implies(found)

    def proved_definite(self, polynomial: fmpz_mpoly) -> Definite | None:
        """The sign and supports of a polynomial, if its terms or Pólya's multipliers show them."""
        lifted = self._unbounded(polynomial)
        used = occurring(lifted)
        multiplier = 1 + sum(self._doubled.gen(i) for i in used if i not in self._signed)
        for _ in range(_POLYA_POWERS):
            if (found := self._of_terms(lifted)) or len(lifted) > _POLYA_TERMS:
                return found
            lifted *= multiplier
        return None

    def implies(self, definite: Definite) -> bool:
        """Whether a polynomial with these supports is positive throughout the region."""
        count = self.ring.context.nvars()
        used = {i % count for support in definite.supports for i in support} & self._bounded.keys()
        cases = product(self._positive, product(*((i, i + count) for i in used)))
        return all(any(s <= known.union(ends) for s in definite.supports) for known, ends in cases)

    def assume(self, polynomial: fmpz_mpoly) -> None:
        """Leave out the zeros of a polynomial. The region can do so only if it keeps one sign."""
        if found := self.proved_definite(polynomial):
            self._positive = _least(a | b for a in self._positive for b in found.supports)

    def whole(self) -> "Region":
        """The region before anything was assumed."""
        return Region(self.ring, self._bounds)

    def simplest(self, definite: Definite) -> fmpz_mpoly:
        """The plainest polynomial that is 0 in the same places: beta + m for 2 beta^2 + 5 m."""
        gens, count = self.ring.context.gens(), self.ring.context.nvars()
        factors = {i: x**2 if i in self._signed else x for i, x in enumerate(gens)}
        factors |= {i + count: b.p - b.q * gens[i] for i, b in self._bounded.items()}
        terms = (prod((factors[i] for i in s), start=self.ring.one) for s in definite.supports)
        return sum(terms, self.ring.zero)

    def _unbounded(self, polynomial: fmpz_mpoly) -> fmpz_mpoly:
        """A positive multiple of the polynomial, in t and u for each bounded symbol."""
        lifted = polynomial.project_to_context(self._doubled)
        if not self._bounded:
            return lifted
        count, degrees = self.ring.context.nvars(), polynomial.degrees()
        gens, total = self._doubled.gens(), self._doubled.constant(0)
        for powers, part in by_powers(lifted, [*self._bounded]):
            scales = (
                (b.p * gens[i]) ** n * (b.q * (gens[i] + gens[i + count])) ** (degrees[i] - n)
                for n, (i, b) in zip(powers, self._bounded.items(), strict=True)
            )
            total += reduce(mul, scales, part)
        return total

    def _of_terms(self, lifted: fmpz_mpoly) -> Definite | None:
        signs = {number > 0 for number in lifted.coeffs()}
        if len(signs) > 1:
            return None
        monomials = lifted.monoms()
        if any(powers[i] % 2 for i in self._signed for powers in monomials):
            return None
        supports = (frozenset(i for i, n in enumerate(powers) if n) for powers in monomials)
        return Definite(-1 if False in signs else 1, _least(supports))


def _least(supports: Iterable[Support]) -> frozenset[Support]:
    """The supports that hold no other."""
    kept: list[Support] = []
    for support in sorted(set(supports), key=len):
        if not any(other <= support for other in kept):
            kept.append(support)
    return frozenset(kept)
