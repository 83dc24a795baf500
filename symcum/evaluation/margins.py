"""Expressions in a system's variables, or in its parameters, that no population makes negative."""

from collections.abc import Collection, Iterator
from itertools import combinations, product

import sympy as sp

from symcum.algebra.names import name_of
from symcum.algebra.polynomials import lowest_terms
from symcum.models.systems.system import System, in_frequencies

_FEW_TYPES = 8  # in a pool, up to which its pairs are few enough to try


def state_margins(system: System, given: Collection[str]) -> Iterator[sp.Expr]:
    """Those in the variables that are `given`, which need not be all of them."""

    def is_known(polynomial: sp.Expr) -> bool:
        return all(name_of(symbol) in given for symbol in polynomial.free_symbols)

    plain, in_plain = in_frequencies(system)
    for x in filter(is_known, system.variables):
        form = sp.Poly(in_plain[x], *plain.variables)
        if form.is_linear and form.domain.is_Numerical:  # so its extremes are at the corners
            slopes = [[0, *map(form.coeff_monomial, pool)] for pool in plain.pools]
            yield x - form.coeff_monomial(1) - sum(map(min, slopes))
            yield form.coeff_monomial(1) + sum(map(max, slopes)) - x
    for pool in system.pools:
        if known := [*filter(is_known, pool)]:
            yield from (*known, sp.expand(1 - sum(known)))


def parameter_margins(system: System) -> Iterator[sp.Expr]:
    """The sizes, and the drift of a type that is absent, as from mutation or recombination.

    That is taken where its pool holds one other type, or two evenly, and the other pools are all
    at their first type or all at their last.
    """
    yield from system.relative_size or ()
    plain, _ = in_frequencies(system)
    drift = dict(zip(plain.variables, plain.drift, strict=True))
    for pool, elsewhere in product(plain.pools, (sp.S.Zero, sp.S.One)):
        others = dict.fromkeys(drift, sp.S.Zero) | {own[0]: elsewhere for own in plain.pools}
        types = range(len(pool) + 1)
        pairs = combinations(types, 2) if len(types) <= _FEW_TYPES else ()
        for present in (*zip(types), *pairs):
            shares = {x: sp.S(present.count(i)) / len(present) for i, x in enumerate(pool)}
            changes = [drift[x].xreplace(others | shares) for x in pool]
            changes.append(-sum(changes))
            yield from (lowest_terms(changes[i]) for i in types if i not in present)
