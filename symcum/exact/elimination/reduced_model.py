"""The diffusion of the slow variables as an ordinary model, with the pools that it has.

At rest, the frequency of an old type is a product of the frequencies of new types: under fast
recombination, that of AB is p times q. The factors that sum to a constant make up a pool.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, product
from typing import TypeAlias

import sympy as sp

from symcum.algebra.polynomials import Ring, factorised, lowest_terms, symbols_of, terms_of
from symcum.exact.elimination.separation import Separation
from symcum.exact.elimination.slow_variables import Independent
from symcum.models.model import Model, p
from symcum.models.systems.ito import PolynomialDiffusion
from symcum.models.systems.system import AnyModel, Parts, System, assembled, has_any_range

Pool: TypeAlias = list[sp.Expr]  # the frequencies of all its types but one


def state_space(separation: Separation) -> System:
    """The slow variables and their pools, as a system in which nothing changes."""
    z, whole = [*separation.slow], separation.process.system
    pools, still = _pools(separation), sp.ImmutableMatrix.zeros(len(z))
    return assembled(Parts(z, still.row(0), still, pools, None, bounded=not has_any_range(whole)))


def reduced_model(
    states: System, drift: Sequence[sp.Expr], covariance: sp.ImmutableMatrix
) -> AnyModel:
    """A Model if there is one slow variable and it is a frequency, and otherwise a System."""
    z = states.variables
    if states.pools == (z,) and len(z) == 1 and not _clashes(z[0], [*drift, covariance]):
        return Model(*(f.xreplace({z[0]: p}) for f in (drift[0], covariance[0, 0])))
    parts = Parts(z, drift, covariance, states.pools, None, bounded=not has_any_range(states))
    return assembled(parts._replace(relative_size=_sizes(parts)) if parts.bounded else parts)


def _clashes(z: sp.Symbol, formulas: Sequence[sp.Basic]) -> bool:
    """Whether a parameter has the name of a Model's variable."""
    return any(x != z and x.name == p.name for x in symbols_of(formulas))


def _pools(separation: Separation) -> list[Pool]:
    """The new pools. Where none are found, each slow variable is taken for a frequency."""
    z, original = [*separation.slow], separation.process.system
    at_rest = [[separation.mean(0, f) for f in (*pool, 1 - sum(pool))] for pool in original.pools]
    found, pools = Independent(z, original), []
    # A deme that only receives migrants rests at a mixture of others, so it is tried after them.
    for types in sorted(at_rest, key=lambda types: len({*z} & {*symbols_of(types)})):
        for pool in _simplices(_factors(types, z), z):
            if not any(map(found.determines, pool)) and all(map(found.add, pool)):
                pools.append(pool)
    if sum(map(len, pools)) != len(z):
        return [[x] for x in z]
    return sorted(pools, key=lambda pool: min(i for i, x in enumerate(z) if pool[0].has(x)))


def _factors(types: Sequence[sp.Expr], z: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """The distinct irreducible factors that hold a slow variable."""
    ring = Ring(symbols_of(types))
    factors = (f for each in types for f, _ in factorised(ring.ratio(each)[0])[1])
    return [f for f in dict.fromkeys(map(ring.expression, factors)) if f.has(*z)]


def _simplices(factors: Sequence[sp.Expr], z: Sequence[sp.Symbol]) -> Iterator[Pool]:
    """The sets of factors that have multiples which sum to 1, each less one that is not 0 at 0."""
    terms = [terms_of(f, z) for f in factors]
    monomials = {m for own in terms for m in own if any(m)}
    origin = dict.fromkeys(z, sp.S.Zero)
    matrix = sp.Matrix([[own.get(m, 0) for own in terms] for m in monomials])
    for weights in matrix.nullspace(iszerofunc=lambda x: lowest_terms(x) == 0):
        if (total := lowest_terms(weights.dot(factors))) != 0:
            pairs = zip(weights, factors, strict=True)
            types = [lowest_terms(w * f / total) for w, f in pairs if w != 0]
            types.remove(max(reversed(types), key=lambda f: f.xreplace(origin) != 0))
            yield types


def _sizes(parts: Parts) -> list[sp.Expr] | None:
    """The size of each pool, or None if the covariance is not that of sampling from the pools."""
    diffusion = PolynomialDiffusion.of(parts._replace(drift=[sp.S.Zero] * len(parts.variables)))
    ring, found = diffusion.ring, diffusion.changed([*chain(*diffusion.pools)]).covariance
    pool_of = [n for n, pool in enumerate(parts.pools) for _ in pool]
    x = parts.variables  # they now stand for the frequencies, in order
    rates: dict[int, sp.Expr] = {}
    for (i, pool), (j, other) in product(enumerate(pool_of), repeat=2):
        rate = lowest_terms(ring.quotient(*found[i][j]) / (x[i] * (int(i == j) - x[j])))
        if rate.has(*x) or rate != (rates.setdefault(pool, rate) if pool == other else 0):
            return None
    if any(rate.is_negative for rate in rates.values()):
        return None
    return [sp.oo if rate == 0 else lowest_terms(1 / rate) for rate in rates.values()]
