"""Systems that have names: two linked loci, islands, and one locus with several alleles."""

from collections.abc import Sequence

import sympy as sp

from symcum import limits
from symcum.errors import InputError
from symcum.models.parameters import Value, constant
from symcum.models.parsing.lists import entries
from symcum.models.systems import reading
from symcum.models.systems.demes import joined, migration_rates
from symcum.models.systems.loci import Locus, in_both_gametes, linked
from symcum.models.systems.places import OneOrEach, OneOrMatrix, Places, rate
from symcum.models.systems.system import Parts, System

_MOST_TYPES = limits.VARIABLES + 1  # the last allele has no variable


def two_loci(
    alpha: Value = "alpha",
    beta: Value = "beta",
    recombination: Value = "R",
    *,
    alpha_2: Value | None = None,
    beta_2: Value | None = None,
    epistasis: Value = 0,
    relative_size: Value = 1,
) -> System:
    """Two linked loci, in the frequencies p and q of the alleles A and B, and D = freq(AB) - p q.

    The haplotypes AB, Ab, aB and ab have the scaled fitnesses alpha + alpha_2 + epistasis, alpha,
    alpha_2 and 0. They mutate at each locus, recombine, and are sampled from one pool. Each
    argument is a number or symbolic. For dominance, selfing or more loci, use `multilocus`.

    Parameters
    ----------
    alpha, beta : value
        Selection N s and mutation N u, each way, at the first locus.
    recombination : value
        R = N r, for N haploid genomes. The literature's rho = 4 Ne r is 2 R.
    alpha_2, beta_2 : value, optional
        The same at the second locus, if they differ from the first's.
    epistasis : value, default 0
        What AB has beyond the sum of its alleles' fitnesses.
    relative_size : value, default 1
        The population's size over N.

    Returns
    -------
    System
        Its variables are p, q and D.

    Examples
    --------
    >>> two_loci(alpha=0).drift[2]
    -D*(R + 4*beta + 1)
    """
    _one_for_the_first_locus(alpha=alpha, beta=beta)
    own = sp.symbols("p q D")
    s, u = constant(alpha, "alpha", own), rate(beta, "beta", own)
    s_2 = s if alpha_2 is None else constant(alpha_2, "alpha_2", own)
    u_2 = u if beta_2 is None else rate(beta_2, "beta_2", own)
    both = in_both_gametes({frozenset({0, 1}): constant(epistasis, "epistasis", own)})
    crossover = rate(recombination, "recombination", own)
    size = reading.size(relative_size, "relative_size", own)
    return linked(own, [Locus(s, u, u), Locus(s_2, u_2, u_2)], [crossover], both, size)


def islands(
    count: int = 2,
    alpha: OneOrEach = "alpha",
    beta: OneOrEach = "beta",
    migration: OneOrMatrix = "m",
    *,
    relative_size: OneOrEach = 1,
) -> System:
    """One locus on several islands, where its allele has the frequencies p1, p2, and so on.

    With N the size of one island, the mean change on island i is::

        alpha_i p_i (1 - p_i) + beta_i (1 - 2 p_i) + sum over j of m_ij (p_j - p_i)

    A list or a matrix may come from NumPy, pandas, polars or xarray. The labels p1, p2, ... put
    values on those islands. Other labels pair the arguments with each other, in the first's order.

    Parameters
    ----------
    count : int, default 2
        How many islands there are.
    alpha, beta : value, or one for each island
        Selection N s, and mutation N u each way.
    migration : value or matrix
        N times the share of an island that is replaced each generation, equally from the others.
        In a matrix, entry (i, j) is that rate into i from j, and the diagonal has no effect. So
        with ``[[0, 1], [5, 0]]`` the second island receives at the rate 5.
    relative_size : value, or one for each island, default 1
        An island's size over N.

    Returns
    -------
    System
        It has a variable for each island.

    Examples
    --------
    >>> islands(alpha=[4, -2], beta=0).drift[1]
    m*(p1 - p2) - 2*p2*(1 - p2)
    >>> islands(2, 0, 0, migration=[[0, 0], ["m", 0]]).drift  # into the second, from the first
    (0, m*(p1 - p2))
    """
    count = limits.whole("count", count, 1, limits.VARIABLES)
    own = sp.symbols(f"p1:{count + 1}")
    lists = {"alpha": alpha, "beta": beta, "relative_size": relative_size}
    given = Places("islands", [p.name for p in own], lists, {"migration": migration}, "count")
    s = [constant(value, "alpha", own) for value in given.each("alpha")]
    u = [rate(value, "beta", own) for value in given.each("beta")]
    rates, values = migration_rates(given, own, count), given.each("relative_size")
    sizes = [reading.size(n, f"relative_size.{p}", own) for p, n in zip(own, values, strict=True)]
    return joined([*map(_island, own, s, u, sizes)], [[p] for p in own], rates)


def alleles(
    count: int = 3,
    alpha: OneOrEach = "alpha",
    beta: OneOrMatrix = "beta",
    *,
    relative_size: Value = 1,
) -> System:
    """One locus with several alleles, in the frequencies p1, p2, ... of all but the last.

    With the mean fitness w = sum of alpha_j p_j, the mean change of allele i is::

        p_i (alpha_i - w) + sum over j of (beta_ji p_j - beta_ij p_i)

    Labelled lists and matrices are read as in `islands`. The last allele may have any label.

    Parameters
    ----------
    count : int, default 3
        How many alleles there are. With 2 this is the paper's model.
    alpha : value, or one for each allele
        The scaled fitnesses N s. One value is the first allele's, and the others then have 0.
    beta : value or matrix
        The mutation rate N u from each allele to each other one. In a matrix, entry (i, j) is the
        rate from i to j, and the diagonal has no effect. So with ``[[0, 1], [5, 0]]`` the second
        allele mutates to the first at the rate 5.
    relative_size : value, default 1
        The population's size over N.

    Returns
    -------
    System
        It has one pool, and one variable fewer than there are alleles.

    Examples
    --------
    >>> alleles(3, alpha=0).drift
    (beta*(1 - 3*p1), beta*(1 - 3*p2))
    >>> alleles(2, 0, beta=[[0, "u"], [0, 0]]).drift  # from the first, to the second
    (-p1*u,)
    """
    count = limits.whole("count", count, 2, _MOST_TYPES)
    own = sp.symbols(f"p1:{count}")
    names = [*(p.name for p in own), None]
    given = Places("alleles", names, {"alpha": alpha}, {"beta": beta}, "count")
    fitness = [constant(value, "alpha", own) for value in given.each("alpha", others=0)]
    drift = _selection_and_mutation(own, fitness, given.rates("beta", own, into_rows=False))
    size = reading.size(relative_size, "relative_size", own)
    return System(drift, pools=[own], relative_size=size)


def _island(p: sp.Symbol, alpha: sp.Expr, beta: sp.Expr, size: sp.Expr) -> Parts:
    drift = alpha * p * (1 - p) + beta * (1 - 2 * p)
    return Parts([p], [drift], sp.ImmutableMatrix([p * (1 - p) / size]), [[p]], [size])


def _selection_and_mutation(
    own: Sequence[sp.Symbol], fitness: Sequence[sp.Expr], mutation: sp.Matrix
) -> dict[sp.Symbol, sp.Expr]:
    """The drift of every allele but the last, whose frequency is what the others leave."""
    frequencies = sp.Matrix([*own, 1 - sum(own)])
    mean = frequencies.dot(fitness)
    return {
        x: x * (fitness[i] - mean) + frequencies.dot(mutation.col(i)) - x * sum(mutation.row(i))
        for i, x in enumerate(own)
    }


def _one_for_the_first_locus(**given: object) -> None:
    for what, value in given.items():
        if entries(value, what, _MOST_TYPES) is not None:
            raise InputError(
                f"{what} is one value here, with a point for a decimal; the second locus has "
                f"{what}_2=VALUE",
                argument=what,
            )
