"""Linked loci, derived from the fitness of a diploid and from what happens to a gamete.

A gamete has the alleles x_1, x_2, ..., each 0 or 1. So any function of it is a sum of products of
alleles over sets of loci, and its mean is that sum of raw moments. With w for a gamete's fitness,
the raw moment E[f] of one product has the mean change

    E[f w] - E[f] E[w]  +  mutation  +  sum over gaps of R (E[f left of it] E[f right of it] - E[f])

and sampling gives two of them the covariance (E[f g] - E[f] E[g]) / size. A change of variables
then leads to the central moments, which are the linkage disequilibria.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import NamedTuple, TypeAlias

import sympy as sp

from symcum import limits
from symcum.algebra.names import listed, name_of
from symcum.algebra.polynomials import lowest_terms, symbols_of, terms_of
from symcum.errors import InputError, brief
from symcum.models.parameters import Value, constant, one_symbol_a_name
from symcum.models.standard_form import standard_form
from symcum.models.systems import reading
from symcum.models.systems.places import OneOrEach, Places, rate
from symcum.models.systems.system import Parts, System, changed

Loci: TypeAlias = frozenset[int]  # it stands for the product of a gamete's alleles at these loci
Fitness: TypeAlias = Mapping[tuple[Loci, Loci], sp.Expr]  # a diploid's, by products in its gametes

_NONE: Loci = frozenset()


class Locus(NamedTuple):
    """Selection at one locus, and mutation to its allele 1 and from it."""

    alpha: sp.Expr
    beta: sp.Expr
    beta_back: sp.Expr
    dominance: sp.Expr = sp.S.Half


def multilocus(
    loci: int = 2,
    alpha: OneOrEach = "alpha",
    beta: OneOrEach = "beta",
    recombination: OneOrEach = "R",
    *,
    beta_back: OneOrEach | None = None,
    dominance: OneOrEach = sp.S.Half,
    fitness: Value = 0,
    selfing: Value = 0,
    relative_size: Value = 1,
) -> System:
    """One to four loci in a row, in their allele frequencies and linkage disequilibria.

    A diploid of the gametes g and h has the scaled fitness W(g, h), to which each locus gives 0,
    2 alpha dominance or 2 alpha. With the inbreeding F = selfing/(2 - selfing), selection changes
    the frequency x_g of a gamete by::

        x_g (w_g - mean of w),    w_g = F W(g, g) + (1 - F) sum over h of W(g, h) x_h

    Recombination is multiplied by 1 - F, and the size is divided by 1 + F. Each argument is a
    number or symbolic. Labelled lists are read as in `islands`, with p1, p2, ... for the loci and
    D12, D23, ... for the gaps between them.

    Parameters
    ----------
    loci : int, default 2
        How many loci there are.
    alpha, beta, beta_back, dominance : value, or one for each locus
        As in `wright_fisher`: selection N s for the allele 1, mutation N u to it and from it, and
        its dominance.
    recombination : value, or one for each gap
        R = N r between neighbours, for N haploid genomes.
    fitness : str or Expr, default 0
        Any further fitness of a diploid, as a polynomial in the alleles (0 or 1) x1, x2, ... of one
        gamete and y1, y2, ... of the other. If no y occurs, f(x) means f(x) + f(y), so
        ``"e x1 x2"`` is the `epistasis` of `two_loci`.
    selfing : value, default 0
        The share of offspring that come from self-fertilisation.
    relative_size : value, default 1
        The number of haploid genomes over N.

    Returns
    -------
    System
        Its variables are p1, p2, ..., then D12, D13, D23, ..., then D123 and so on. D123 is the
        population's mean of (x1 - p1)(x2 - p2)(x3 - p3).

    Raises
    ------
    InputError
        If a list has the wrong length, or `fitness` changes when x and y swap.

    Examples
    --------
    >>> three = multilocus(3, alpha=0, beta=0, recombination=["R1", "R2"])
    >>> three.variables
    (p1, p2, p3, D12, D13, D23, D123)
    >>> three.drift[4]
    -D13*(R1 + R2 + 1)
    """
    count = limits.whole("loci", loci, 1, limits.MULTILOCUS)
    own = [_variable(subset) for subset in _subsets(range(count))[1:]]
    lists = {"alpha": alpha, "beta": beta, "beta_back": beta_back, "dominance": dominance}
    at = Places("loci", [x.name for x in own[:count]], lists, counted_by="loci")
    back = "beta" if beta_back is None else "beta_back"
    each = map(
        Locus,
        [constant(value, "alpha", own) for value in at.each("alpha")],
        [rate(value, "beta", own) for value in at.each("beta")],
        [rate(value, back, own) for value in at.each(back)],
        [constant(value, "dominance", own) for value in at.each("dominance")],
    )
    gaps = [_variable(frozenset({i, i + 1})).name for i in range(count - 1)]
    between = Places("gaps between loci", gaps, {"recombination": recombination})
    crossovers = [rate(value, "recombination", own) for value in between.each("recombination")]
    share = constant(selfing, "selfing", own)
    if share.is_Rational and not 0 <= share <= 1:
        raise InputError(f"selfing is a share of the offspring, from 0 to 1, not {brief(selfing)}")
    size = reading.size(relative_size, "relative_size", own)
    extra = _read_fitness(fitness, count, own)
    return linked(own, [*each], crossovers[: count - 1], extra, size, share / (2 - share))


def linked(
    variables: Sequence[sp.Symbol],
    loci: Sequence[Locus],
    recombination: Sequence[sp.Expr],
    fitness: Fitness,
    relative_size: sp.Expr,
    inbreeding: sp.Expr = sp.S.Zero,
) -> System:
    """The System of some loci, given the names of its frequencies and disequilibria."""
    every = frozenset(range(len(loci)))
    mean = {f: sp.Dummy() if f else sp.S.One for f in _subsets(every)}
    products = [f for f in mean if f]
    w = _of_gametes([*fitness.items(), *_of_single_loci(loci)], mean, inbreeding)

    def drift(f: Loci) -> Iterator[sp.Expr]:
        yield from (c * (mean[f | g] - mean[f] * mean[g]) for g, c in w)
        for i in f:
            yield loci[i].beta * (mean[f - {i}] - mean[f]) - loci[i].beta_back * mean[f]
        for gap, crossover in enumerate(recombination):
            left = f & {*range(gap + 1)}
            yield (1 - inbreeding) * crossover * (mean[left] * mean[f - left] - mean[f])

    def frequency(ones: Loci) -> sp.Expr:
        """The mean of the product of x at some loci and of 1 - x at the others."""
        return sp.Add(*((-1) ** len(g) * mean[ones | g] for g in _subsets(every - ones)))

    def central(f: Loci) -> sp.Expr:
        """The mean of the product of x - p at some loci."""
        terms = (mean[f - g] * sp.Mul(*(-mean[frozenset({i})] for i in g)) for g in _subsets(f))
        return sp.Add(*terms)

    size = relative_size if relative_size is sp.oo else relative_size / (1 + inbreeding)
    covariance = [[(mean[f | g] - mean[f] * mean[g]) / size for g in products] for f in products]
    haplotypes = [frozenset(i for i in every if x[i]) for x in product((1, 0), repeat=len(loci))]
    raw = Parts(
        [mean[f] for f in products],
        [sp.Add(*drift(f)) for f in products],
        sp.ImmutableMatrix(covariance),
        [[*map(frequency, haplotypes[:-1])]],
        [size],
    )
    moments = (central(f) if len(f) > 1 else mean[f] for f in products)
    return changed(raw, dict(zip(variables, moments, strict=True)))


def in_both_gametes(fitness: Mapping[Loci, sp.Expr]) -> Fitness:
    """The fitness of a diploid to which each of its gametes adds its own."""
    return {pair: c for f, c in fitness.items() for pair in ((f, _NONE), (_NONE, f))}


def _of_single_loci(loci: Sequence[Locus]) -> Iterator[tuple[tuple[Loci, Loci], sp.Expr]]:
    """The terms of 2 alpha (h (x + y) + (1 - 2h) x y) at each locus."""
    for i, (alpha, _, _, h) in enumerate(loci):
        x = frozenset({i})
        yield from in_both_gametes({x: 2 * alpha * h}).items()
        yield (x, x), 2 * alpha * (1 - 2 * h)


def _of_gametes(
    terms: Sequence[tuple[tuple[Loci, Loci], sp.Expr]],
    mean: Mapping[Loci, sp.Expr],
    inbreeding: sp.Expr,
) -> list[tuple[Loci, sp.Expr]]:
    """The terms of a gamete's fitness. Its partner is its own copy, or else is drawn at random."""
    autozygous = [(x | y, inbreeding * c) for (x, y), c in terms]
    outbred = [(x, (1 - inbreeding) * c * mean[y]) for (x, y), c in terms]
    return [(x, c) for x, c in autozygous + outbred if x and c != 0]


def _read_fitness(value: object, count: int, own: Sequence[sp.Symbol]) -> Fitness:
    alleles = [*sp.symbols(f"x1:{count + 1}"), *sp.symbols(f"y1:{count + 1}")]
    exact = reading.polynomial(value, "fitness", [*alleles, *own])
    rule = one_symbol_a_name([exact, *alleles])
    exact, alleles = exact.xreplace(rule), [x.xreplace(rule) for x in alleles]
    for name in (name_of(s) for s in symbols_of([exact]) if s not in alleles):
        if re.fullmatch("[xy]_?[0-9]*", name) or name in map(name_of, own):
            raise InputError(
                f"fitness is a polynomial in the alleles {listed(alleles)}, and {name} is not one "
                "of them; if it is a parameter, give it another name"
            )
    terms: dict[tuple[Loci, Loci], sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for powers, c in terms_of(standard_form(exact, alleles, "fitness"), alleles).items():
        x, y = (frozenset(i for i in range(count) if powers[start + i]) for start in (0, count))
        terms[x, y] += c
    if not exact.has(*alleles[count:]):
        return in_both_gametes({x: c for (x, _), c in terms.items()})
    if any(lowest_terms(c - terms.get((y, x), 0)) != 0 for (x, y), c in terms.items()):
        raise InputError(
            "fitness is not symmetric: a diploid's must stay the same when its gametes x and y "
            "swap. Add the terms with x and y swapped, or give a gamete's fitness, with no y"
        )
    return terms


def _subsets(loci: Loci | range) -> list[Loci]:
    """Every set of some loci, the smaller first."""
    ordered = sorted(loci)
    return [frozenset(c) for size in range(len(loci) + 1) for c in combinations(ordered, size)]


def _variable(loci: Loci) -> sp.Symbol:
    return sp.Symbol(("D" if len(loci) > 1 else "p") + "".join(str(i + 1) for i in sorted(loci)))
