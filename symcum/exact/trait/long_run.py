"""The long-run means of a trait's statistics.

With mutation at a number of loci there is one stationary state, and so there is under infinite
sites for whatever does not hold K1. Without mutation one value of the trait is fixed in the end,
and a mean depends on the start.
"""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from flint import fmpq

from symcum import limits
from symcum.algebra.fields.factored import Factored, FactoredField
from symcum.algebra.fields.numbers import exact_field
from symcum.algebra.linear.vectors import Vector
from symcum.algebra.polynomials import Native, lowest_terms
from symcum.errors import InputError
from symcum.exact.systems.long_run import Means, limiting_means
from symcum.exact.trait.expansion import TraitExpansion
from symcum.exact.trait.stationary import stationary_means
from symcum.models.traits.cumulants import cumulants
from symcum.models.traits.model import TraitModel
from symcum.output.text import text_of


def trait_means(
    model: TraitModel, statistics: Sequence[sp.Expr], parameter: sp.Symbol, order: int
) -> Means[Any]:
    """The mean of each statistic, to an order in a parameter."""
    if wanders := model.loci is None:
        _require_shift_free(statistics)
    expansion = TraitExpansion(model, parameter, statistics, order, shift_free=wanders)
    turnover, coalescence = expansion.turnover, expansion.coalescence
    if turnover == 0 and not wanders:
        return _fixing(expansion, order)
    if not wanders:
        expansion.divisors.add(turnover)
    if lowest_terms(turnover / (turnover + coalescence)).is_Rational:
        expansion.require_within(limits.TRAIT_MOMENTS)
        return _in_whole_numbers(expansion, order)
    expansion.require_within(limits.MONOMIALS)
    field = exact_field(expansion.symbols)
    return limiting_means(expansion, field, order, [expansion.constant], None)


def _require_shift_free(statistics: Sequence[sp.Expr]) -> None:
    (mean,) = cumulants(1)
    for statistic in statistics:
        if lowest_terms(statistic).has(mean):
            raise InputError(
                f"{text_of(statistic)} has no long-run mean, since under infinite sites K1 moves "
                "for ever. For its speed, ask for model.velocity, or of='velocity'"
            )


def _fixing(expansion: TraitExpansion, order: int) -> Means[Any]:
    """The means where nothing mutates at the parameter's 0, so that raw moments are conserved."""
    expansion.require_within(limits.MONOMIALS)
    moments = expansion.moments
    highest = max(min(expansion.degrees[0], moments.highest_power or limits.ORDER), 1)
    field = exact_field([*cumulants(highest), *expansion.symbols])
    depth = expansion.lowest_order(moments.turnover)
    return limiting_means(expansion, field, order, [expansion.constant, (1,)], depth)


def _in_whole_numbers(expansion: TraitExpansion, order: int) -> Means[Factored]:
    """The stationary means, where all the decay rates are multiples of one."""
    field = FactoredField(expansion.symbols)

    def element(polynomial: Native) -> Factored:
        return Factored(field, fmpq(1), 0, (polynomial,))

    vectors = [expansion.vectors(field, f, order) for f in expansion.statistics]
    wanted = {index for f in expansion.terms.values() for index in f}
    found = stationary_means(
        expansion.moments, expansion.symbols, expansion.parameter, expansion.degrees, wanted
    )
    means = [
        {i: element(x) / element(below) for i, x in above.items() if x} for above, below in found
    ]

    def mean(f: Sequence[Vector[Factored]], n: int) -> Factored:
        pairs = ((f[n - k], means[k]) for k in range(n + 1))
        return field.sum(c * own[i] for part, own in pairs for i, c in part.items() if i in own)

    series = [[mean(f, n) for n in range(order + 1)] for f in vectors]
    return Means(field, series, expansion.divisors)
