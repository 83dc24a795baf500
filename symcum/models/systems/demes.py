"""Demes: the names of their variables, the mixing of their genomes, and migration among them."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain

import sympy as sp

from symcum import limits
from symcum.algebra.names import listed, name_of
from symcum.algebra.polynomials import terms_of
from symcum.errors import InputError, brief
from symcum.models import arguments
from symcum.models.parsing.lists import entries
from symcum.models.standard_form import collected
from symcum.models.systems.changes import inverse
from symcum.models.systems.ito import PolynomialDiffusion, Stated
from symcum.models.systems.places import OneOrMatrix, Places
from symcum.models.systems.system import (
    AnyModel,
    Parts,
    System,
    as_system,
    assembled,
    has_any_range,
)


def in_deme(variable: sp.Symbol, deme: str) -> sp.Symbol:
    """A variable of one deme, such as D_CEU."""
    return sp.Symbol(f"{name_of(variable)}_{deme}")


def mixture(system: Stated, shares: Mapping[str, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    """Each variable of a population that has these shares of its genomes from some demes.

    The shares sum to 1, and each deme has the variables and pools of `system`. It is the
    frequencies that mix, so a variable that is not linear in them gains terms.

    >>> import symcum as sc
    >>> mixture(sc.two_loci(), {"A": sp.S.Half, "B": sp.S.Half})[sp.Symbol("D")].expand()
    D_A/2 + D_B/2 + p_A*q_A/4 - p_A*q_B/4 - p_B*q_A/4 + p_B*q_B/4
    """
    rules = {deme: {x: in_deme(x, deme) for x in system.variables} for deme in shares}
    own = [y for rule in rules.values() for y in rule.values()]
    mixed = _mixed(system, [(shares[deme], rule) for deme, rule in rules.items()])
    return {x: collected(value, own) for x, value in mixed.items()}


def subdivide(
    models: Iterable[AnyModel] | Mapping[str, AnyModel], migration: OneOrMatrix = "m"
) -> System:
    """Demes that are joined by migration, each with a model of its own.

    Migration mixes the frequencies behind the variables. With f_i for one of them in deme i, it
    adds to the mean change of f_i::

        sum over j of m_ij (f_j - f_i)

    So migration between demes that differ at two loci makes linkage disequilibrium.

    Parameters
    ----------
    models : list or mapping of Model or System
        What happens within each deme, its `relative_size` included. All have the same variables
        and pools. A mapping gives the demes names, and those of a list are 1, 2, and so on.
    migration : value or matrix
        N times the share of a deme that is replaced each generation, equally from the others.
        In a matrix, entry (i, j) is that rate into i from j, and the diagonal has no effect. So
        with ``[[0, 1], [5, 0]]`` the second deme receives at the rate 5. The labels of a pandas,
        polars or xarray table are the names of the demes.

    Returns
    -------
    System
        It has the variables of each deme in turn, as p_1, q_1, D_1, p_2, q_2 and D_2.

    Raises
    ------
    InputError
        If the demes' variables or pools differ, or there are more than 30 variables in all.

    Examples
    --------
    >>> import symcum as sc
    >>> subdivide([sc.two_loci()] * 2).variables
    (p_1, q_1, D_1, p_2, q_2, D_2)
    >>> demes = {"coast": sc.wright_fisher(0, 0), "hill": sc.wright_fisher("s", 0)}
    >>> subdivide(demes, migration=[[0, 0], ["m", 0]]).drift  # into the hill, from the coast
    (0, m*(p_coast - p_hill) + p_hill*s*(1 - p_hill))
    """
    demes = {name: as_system(model) for name, model in _by_name(models).items()}
    require_alike(demes)
    variables = [[in_deme(x, name) for x in system.variables] for name, system in demes.items()]
    every = [*chain(*variables)]
    limits.whole("the number of variables in all the demes", len(every), 1, limits.VARIABLES)
    parameters = {name_of(s) for system in demes.values() for s in system.parameters}
    for name, count in Counter([*map(name_of, every), *parameters]).items():
        if count > 1:
            raise InputError(f"{name} would name two things; rename a deme, or the parameter")
    given = Places("demes", [*demes], {}, {"migration": migration})
    if given.has_other_labels and [*demes] != _numbers(len(demes)):
        raise InputError(f"the labels of migration must be the demes' names: {listed(demes)}")
    taken = [*every, *next(iter(demes.values())).variables]
    return joined([*demes.values()], variables, migration_rates(given, taken, len(demes)))


def migration_rates(given: Places, variables: Sequence[sp.Symbol], count: int) -> sp.Matrix:
    """Entry (i, j) is the rate into i from j. A lone value is the rate from all other demes."""
    return given.rates("migration", variables, into_rows=True, shared_by=max(count - 1, 1))


def joined(
    demes: Sequence[Stated], variables: Sequence[Sequence[sp.Symbol]], rates: sp.Matrix
) -> System:
    """Demes with alike pools as one System, given the names of each one's variables in it."""
    named = zip(demes, variables, strict=True)
    rules = [dict(zip(deme.variables, own, strict=True)) for deme, own in named]
    gains = inflow(demes[0], here := _stand_ins(demes[0]), there := _stand_ins(demes[0]))
    drift, pools = [], []
    for i, (deme, rule) in enumerate(zip(demes, rules, strict=True)):
        sources = [
            (rate, dict(zip([*here, *there], [*variables[i], *other], strict=True)))
            for rate, other in zip(rates.row(i), variables, strict=True)
            if rate != 0
        ]
        for own, gain in zip(deme.drift, gains, strict=True):
            drift.append(sp.Add(own.xreplace(rule), *(m * gain.xreplace(r) for m, r in sources)))
        pools += [[f.xreplace(rule) for f in pool] for pool in deme.pools]
    blocks = (deme.covariance.xreplace(rule) for deme, rule in zip(demes, rules, strict=True))
    sampled = all(deme.relative_size is not None for deme in demes)
    sizes = [size for deme in demes for size in deme.relative_size or ()] if sampled else None
    covariance = sp.ImmutableMatrix(sp.diag(*blocks))
    bounded = not any(isinstance(deme, System) and has_any_range(deme) for deme in demes)
    return assembled(Parts([*chain(*variables)], drift, covariance, pools, sizes, bounded))


def _mixed(
    system: Stated, sources: Sequence[tuple[sp.Expr, Mapping[sp.Symbol, sp.Symbol]]]
) -> dict[sp.Symbol, sp.Expr]:
    """The variables after mixing some sources, each with its share and its names for them."""
    frequencies = dict(zip(_stand_ins(system), chain(*system.pools), strict=True))
    mixed = {
        name: sp.Add(*(share * f.xreplace(rule) for share, rule in sources))
        for name, f in frequencies.items()
    }
    return {x: f.xreplace(mixed) for x, f in inverse(frequencies, system.variables).items()}


def inflow(system: Stated, here: Sequence[sp.Symbol], there: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """How fast each variable changes `here`, as genomes from `there` replace them at the rate 1."""
    share = sp.Dummy("share")
    stay, come = (dict(zip(system.variables, own, strict=True)) for own in (here, there))
    mixed = _mixed(system, [(1 - share, stay), (share, come)])
    return [terms_of(value, [share])[1,] for value in mixed.values()]


@lru_cache(64)
def resized(system: System, size: sp.Expr) -> System:
    """The same model in a population that is `size` times as large."""
    drift = (a - s + s / size for a, s in zip(system.drift, sampling_drift(system), strict=True))
    sizes = system.relative_size and [n if n is sp.oo else n * size for n in system.relative_size]
    parts = system.variables, [*drift], system.covariance / size, system.pools, sizes
    return assembled(Parts(*parts, not has_any_range(system)))


def sampling_drift(system: Stated) -> list[sp.Expr]:
    """The part of each variable's mean change that genetic drift makes, such as -D.

    It is whatever leaves the mean of every frequency unchanged, by Itô's rule.
    """
    x, zeros = system.variables, [sp.S.Zero] * len(system.variables)
    frequencies = dict(zip(_stand_ins(system), chain(*system.pools), strict=True))
    if {*frequencies.values()} == {*x}:
        return zeros
    sampling = PolynomialDiffusion.of(Parts(x, zeros, system.covariance, system.pools, None))
    step, ring = sp.Dummy("step"), sampling.ring
    moved = {
        name: f - step * ring.quotient(*sampling.drift_of(ring.ratio(f)))
        for name, f in frequencies.items()
    }
    formulas = inverse(frequencies, x).values()
    return [terms_of(f.xreplace(moved), [step]).get((1,), sp.S.Zero) for f in formulas]


def _stand_ins(system: Stated) -> list[sp.Symbol]:
    return [sp.Dummy(x.name) for x in system.variables]


def _numbers(count: int) -> list[str]:
    return [str(n) for n in range(1, count + 1)]


def _by_name(models: object) -> dict[str, object]:
    if isinstance(models, Mapping):
        labels, values = [*models], [*models.values()]
    elif (found := entries(models, "models", limits.VARIABLES)) is not None:
        labels, values = [*(() if found.labels is None else found.labels)], found
        if labels in ([], [*range(len(values))]):
            labels = _numbers(len(values))
    else:
        raise InputError(
            "models is a list with a model for each deme, or a mapping from their names; for two "
            "equal demes, give [model] * 2"
        )
    limits.whole("the number of demes", len(values), 1, limits.VARIABLES)
    names = [name_of(brief(label) if type(label) is int else str(label)) for label in labels]
    for name, count in Counter(names).items():
        if count > 1 or not re.fullmatch("[A-Za-z0-9_]+", name):
            raise InputError(
                f"{brief(name)} cannot name a deme, since it ends the names of its variables; "
                "give each deme a name of its own, in letters, digits and _"
            )
    return dict(zip(names, values, strict=True))


def require_alike(demes: Mapping[str, System]) -> None:
    def pools(system: System) -> set[frozenset[sp.Expr]]:
        plain = {s: sp.Symbol(name_of(s)) for s in (*system.variables, *system.parameters)}
        return {frozenset(f.xreplace(plain) for f in pool) for pool in system.pools}

    (leader, first), *others = demes.items()
    for name, system in others:
        arguments.alike(system, f"deme {name}", first, f"deme {leader}")
        if pools(system) != pools(first):
            raise InputError(
                f"deme {name} has the pools {brief(system.pools)}, and deme {leader} has "
                f"{brief(first.pools)}; migration needs the same frequencies in every deme"
            )
