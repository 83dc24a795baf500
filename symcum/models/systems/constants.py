"""A variable that never changes, as a mainland's frequency does not, is a parameter."""

import sympy as sp

from symcum.models.systems.system import Parts, System, assembled


def unchanging(system: System) -> tuple[sp.Symbol, ...]:
    """The variables that have no drift and no covariance with any variable."""
    rows = zip(system.variables, system.drift, system.covariance.tolist(), strict=True)
    return tuple(x for x, drift, row in rows if drift == 0 and all(b == 0 for b in row))


def as_parameters(system: System) -> System:
    """The system of the variables that change, in which the others are parameters.

    A system in which all variables change, or none does, is returned as it is. If only a part of
    a pool is unchanging, the rest is no pool, so the result has its own covariance and no sizes.

    >>> mainland = System({"x": 0, "y": "m(x - y)"}, relative_size={"x": "inf"})
    >>> island = as_parameters(mainland)
    >>> island.variables, island.parameters
    ((y,), (m, x))
    """
    constants = unchanging(system)
    if len(constants) in (0, len(system.variables)):
        return system
    kept = [i for i, x in enumerate(system.variables) if x not in constants]
    variables = [system.variables[i] for i in kept]
    changing = [n for n, pool in enumerate(system.pools) if any(f.has(*variables) for f in pool)]
    pools = [system.pools[n] for n in changing]
    sizes = system.relative_size and [system.relative_size[n] for n in changing]
    if sum(map(len, pools)) != len(variables):
        pools, sizes = [(x,) for x in variables], None
    drift, covariance = [system.drift[i] for i in kept], system.covariance.extract(kept, kept)
    return assembled(Parts(variables, drift, covariance, pools, sizes, system._bounded))
