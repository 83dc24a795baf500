"""The decay rate of the mode that a statistic of a trait names, as a series."""

import sympy as sp

from symcum import limits
from symcum.errors import InputError
from symcum.exact.systems.decay_rates import rate_series
from symcum.exact.trait.expansion import TraitExpansion
from symcum.models.traits.model import TraitModel


def trait_rates(
    model: TraitModel, statistic: sp.Expr, order: int, parameter: sp.Symbol
) -> tuple[tuple[sp.Expr, ...], tuple[sp.Expr, ...]]:
    """The coefficients of the rate, and what their derivation took not to be 0."""
    expansion = TraitExpansion(model, parameter, [statistic], order)
    if model.loci is None and expansion.degrees[0] > expansion.degrees[-1]:
        raise InputError(
            "under infinite sites, each decay rate is shared by endlessly many modes that mutation "
            f"chains together (a Jordan block), so selection gives it no power series in "
            f"{parameter}. Ask for order 0, or use linked_loci"
        )
    expansion.require_within(limits.MONOMIALS)
    return rate_series(expansion, order)
