"""The equations of motion of a trait's statistics, from as much of its system as they take."""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import sympy as sp

from symcum import limits, progress
from symcum.algebra.polynomials import symbols_of
from symcum.exact.systems.closure import Closure, closure, closure_in_monomials
from symcum.exact.trait.expansion import never_closes
from symcum.models.systems.system import System
from symcum.models.traits.cumulants import cumulants, degree_of, order_of
from symcum.models.traits.model import TraitModel

# Up to this degree the fewest statistics that close are short. Past it they are long sums, whose
# coefficients are rational functions of the parameters.
_FEWEST = 4


def trait_closure(model: TraitModel, statistics: Sequence[sp.Expr]) -> Closure:
    """The statistics and those that close them, which they do unless selection raises a degree."""
    degree = max(map(degree_of, statistics))
    if degree and model.alpha != 0:
        raise never_closes()
    limits.whole("the degree in the trait of equations that close", degree, 0, limits.TRAIT_CLOSED)
    system = _system(model, degree, range(1, degree + 1))
    return (closure if degree <= _FEWEST else closure_in_monomials)(system, statistics)


def first_cumulants(model: TraitModel, statistics: Sequence[sp.Expr]) -> System:
    """A system in K1, K2, ... whose generator is the trait's on these statistics."""
    orders = {order_of(x) for x in symbols_of(statistics)} - {0}
    return _system(model, max(*map(degree_of, statistics), *orders, 0), sorted(orders))


def _system(model: TraitModel, degree: int, orders: Sequence[int]) -> System:
    """The equations of polynomials up to a degree, in the cumulants of some orders.

    The drifts and covariances that those do not take are left at 0.
    """
    K = dict(enumerate(cumulants(degree + 1), 1))
    pairs = [(m, n) for m, n in combinations_with_replacement(orders, 2) if m + n <= degree]
    steps = progress.track(pairs, "Deriving equations")
    covariance = {(K[m], K[n]): model.covariance(m, n) for m, n in steps}
    drift = {K[n]: model.drift(n) if n in orders else sp.S.Zero for n in K}
    return System(drift, covariance=covariance or {(K[1], K[1]): sp.S.Zero})
