"""As much of a trait's endless system as the equations of some statistics take."""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import sympy as sp

from symcum import progress
from symcum.exact.trait.expansion import never_closes
from symcum.models.systems.system import System
from symcum.models.traits.model import TraitModel, cumulants, degree_of


def first_cumulants(model: TraitModel, statistics: Sequence[sp.Expr], close: bool) -> System:
    """A system in K1, K2, ... whose generator is the trait's on these statistics.

    With `close`, it is so on all that they lead to, since without selection no degree rises. The
    drifts and covariances that are not needed are left at 0.
    """
    degree = max(map(degree_of, statistics))
    if close and degree and model.alpha != 0:
        raise never_closes()
    variables = dict(enumerate(cumulants(degree + 1), 1))
    used = [
        n for n in range(1, degree + 1) if close or any(f.has(variables[n]) for f in statistics)
    ]
    pairs = [(m, n) for m, n in combinations_with_replacement(used, 2) if m + n <= degree]
    covariance = {
        (variables[m], variables[n]): model.covariance(m, n)
        for m, n in progress.track(pairs, "Deriving equations")
    }
    drift = {x: model.drift(n) if n in used else sp.S.Zero for n, x in variables.items()}
    first = variables[1]
    return System(drift, covariance={(first, first): 0} | covariance)
