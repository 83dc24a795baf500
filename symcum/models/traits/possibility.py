"""Whether values for the symbols of a trait's formulas are possible."""

from collections.abc import Iterator, Mapping

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Floats
from symcum.algebra.names import name_of
from symcum.algebra.polynomials import symbols_of
from symcum.models.arrays import refuse_where
from symcum.models.traits.cumulants import cumulants
from symcum.models.traits.model import ANY, TraitModel
from symcum.output.text import text_of

_ROUNDING = 1e-12  # relative, by which floats may miss a bound or a whole number


def require_possible_trait(model: TraitModel, values: Mapping[str, Floats]) -> None:
    """Refuse arrays of values that are impossible at any point. Any names may be left out."""
    for larger, smaller, fault in _conditions(model):
        symbols = symbols_of([larger, smaller])
        if not symbols or any(name_of(x) not in values for x in symbols):
            continue
        arrays = np.broadcast_arrays(*(values[name_of(x)] for x in symbols))
        with np.errstate(all="ignore"):
            high, low = sp.lambdify(symbols, [larger, smaller], "numpy", dummify=True)(*arrays)
            wrong = np.broadcast_to(low - high > _ROUNDING * abs(low), arrays[0].shape)
        refuse_where(wrong, dict(zip(map(str, symbols), arrays, strict=True)), fault)


def _conditions(model: TraitModel) -> Iterator[tuple[sp.Expr, sp.Expr, str]]:
    """Pairs of which the first is never below the second, each with the fault if it is."""
    zero, (mean, variance) = sp.S.Zero, cumulants(2)
    for rate in {model.beta, model.beta_back, model.mutation} - {None}:
        yield rate, zero, f"the mutation rate {text_of(rate)} cannot be negative"
    yield model.relative_size, zero, "the relative size cannot be negative"
    if (loci := model.loci) is not None:
        fault = f"the number of loci, {text_of(loci)}, must be whole and positive"
        yield loci, sp.S.One, fault
        nearest = sp.floor(loci + sp.S.Half, evaluate=False)
        yield from ((loci, nearest, fault), (nearest, loci, fault))
        yield loci, mean, "the mean of the trait cannot be above the number of loci"
        yield mean * loci, variance + mean**2, "K2 cannot be above K1 (L - K1), for L loci"
    elif model.effects == ANY:
        first, second = sp.symbols("z1 z2")
        for least in zero, first**2:
            yield second, least, "the effects cannot have a negative variance"
    elif isinstance(model.effects, tuple):
        for _, share in model.effects:
            yield share, zero, f"the share {text_of(share)} cannot be negative"
