"""Which of a system's parameters are rates, and so are never negative.

A model does not label its parameters, but its generator shows them. A rate of mutation, migration
or recombination, like a size, only ever hastens the decay of a monomial. So does a share such as
selfing, up to a bound. Any other symbol, such as one for selection, may have either sign.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import sympy as sp
from flint import fmpq, fmpz_mpoly

from symcum.algebra.polynomials import Ring, factorised, lowest_terms
from symcum.algebra.signs.vanishing import Region
from symcum.models.systems.system import System, generator_of, in_frequencies


@lru_cache(32)
def rate_bounds(system: System, parameter: sp.Symbol | None) -> dict[sp.Symbol, fmpq | None]:
    """Each rate's upper bound, or None if it has none. `parameter` is that of a series."""
    ring, terms = Ring(system.parameters), generator_of(system).terms
    if any(term.rise > 0 and term.coefficient.has(parameter) for term in terms):  # it is selection
        at_zero = {parameter: sp.S.Zero}
        terms = tuple(t._replace(coefficient=t.coefficient.xreplace(at_zero)) for t in terms)
    decays = {-c for c, powers, derivatives in terms if powers == derivatives}
    sides = [side for decay in decays for side in _sides(ring, decay)]
    inflows = {c for c, powers, by in terms if powers != by and sum(by) == 1}
    factors = [f for c in inflows for f, _ in factorised(ring.ratio(c)[0])[1]]
    bounds: dict[sp.Symbol, fmpq | None] = {}
    for i, symbol in enumerate(ring.symbols):
        own = [side for side in sides if side.degrees()[i] > 0]
        odd = any(powers[i] % 2 for side in own for powers in side.monoms())
        if odd and not _is_offset(i, factors):
            # With a covariance of its own, a system may be stable where one of its decays is not.
            bounds[symbol] = min(_bounds(i, own), default=None) if system.relative_size else None
    for symbol in (x for x, bound in bounds.items() if bound is not None and bound > 1):
        if _stops_at_1(system, symbol):
            bounds[symbol] = fmpq(1)
    region = Region(ring, bounds)
    slowing = {symbol for side in sides for symbol in _slowing(region, side)}
    return {symbol: bound for symbol, bound in bounds.items() if symbol not in slowing}


def _sides(ring: Ring, decay: sp.Expr) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    """The numerator and the denominator, such that the denominator's lowest term is positive."""
    numerator, denominator = ring.ratio(decay)
    sign = 1 if denominator.coeffs()[-1] > 0 else -1
    return sign * numerator, sign * denominator


def _is_offset(i: int, factors: Sequence[fmpz_mpoly]) -> bool:
    """Whether the rate is something like 1 + k, which is 0 at a negative value of symbol i."""
    own = [f for f in factors if f.degrees()[i] > 0]
    offset = any(not any(f.monoms()[-1]) and min(f.coeffs()) > 0 for f in own)
    return offset and all(len(f) > 1 for f in own)


def _bounds(i: int, sides: Sequence[fmpz_mpoly]) -> Iterator[fmpq]:
    """The values of symbol i at which one term cancels another, as c = 1 does in R - R c."""
    for side in sides:
        for powers, number in side.terms():
            base = side[*powers[:i], 0, *powers[i + 1 :]]
            if powers[i] == 1 and number < 0 < base:
                yield fmpq(base, -number)


def _stops_at_1(system: System, symbol: sp.Symbol) -> bool:
    """Whether a symbol's value 1 stops recombination, as that of selfing does.

    The decay of D hides that, since genetic drift adds to it.
    """
    terms = generator_of(in_frequencies(system)[0]).terms
    products = {c for c, powers, by in terms if sum(by) == 1 and sum(powers) == 2}
    return any(lowest_terms(c.xreplace({symbol: sp.S.One})) == 0 for c in products)


def _slowing(region: Region, side: fmpz_mpoly) -> Iterator[sp.Symbol]:
    """The symbols of the negative terms, unless the bounds keep the sum positive."""
    if not (found := region.definite(side)) or found.sign < 0:
        for powers, number in side.terms():
            if number < 0:
                yield from (x for x, n in zip(region.ring.symbols, powers, strict=False) if n)
