"""What a model tells the results that are derived from it.

A new kind of model registers its own answer with each function here.
"""

from collections.abc import Mapping
from functools import lru_cache, singledispatch
from itertools import chain, combinations_with_replacement

import sympy as sp

from symcum.algebra.signs.bernstein import bounds
from symcum.models.model import Model, describe, p
from symcum.models.systems.frequencies import frequencies_of
from symcum.models.systems.system import System
from symcum.output.text import sentence
from symcum.output.views import FREQUENCY, REAL, Range


@singledispatch
def heading_of(model: object) -> tuple[str, ...]:
    """The model in a few lines, for the heading of a result."""
    raise NotImplementedError


@singledispatch
def ranges_of(model: object) -> Mapping[sp.Symbol, Range]:
    """The range of each variable, and of any parameter that has one, as a count of loci does."""
    raise NotImplementedError


@singledispatch
def why_unvouched(model: object) -> str | None:
    """The reason, if there is one, why nothing shows where the model's series can be trusted."""
    return None


@heading_of.register
def _model_heading(model: Model) -> tuple[str, ...]:
    return (describe(model),)


@heading_of.register
def _system_heading(model: System) -> tuple[str, ...]:
    drift = (
        sentence("drift of ", x, ": ", a) for x, a in zip(model.variables, model.drift, strict=True)
    )
    return (*drift, *_randomness(model))


@ranges_of.register
def _model_ranges(model: Model) -> Mapping[sp.Symbol, Range]:
    return {p: FREQUENCY}


@ranges_of.register(System)
@lru_cache(32)
def _system_ranges(system: System) -> Mapping[sp.Symbol, Range]:
    if system.relative_size is None:  # a covariance of its own lets its variables take any value
        return dict.fromkeys(system.variables, REAL)
    plain = {*chain(*system.pools)}
    return {x: FREQUENCY if x in plain else _enclosing(system, x) for x in system.variables}


def _enclosing(system: System, x: sp.Symbol) -> Range:
    """A range that holds every value of a variable, such as D, that is made of frequencies."""
    frequencies = frequencies_of(system)
    above, below = frequencies.quotient(x)
    if any(n > 0 for n in (above * below).degrees()[frequencies.count :]):
        return REAL
    low, high = bounds(above / below, frequencies.simplices)
    return Range(int(low.p) / int(low.q), int(high.p) / int(high.q))


def _randomness(system: System) -> list[str]:
    """The pools and their sizes, or else the covariance."""
    if system.relative_size is None:
        pairs = combinations_with_replacement(enumerate(system.variables), 2)
        entries = ((x, y, system.covariance[i, j]) for (i, x), (j, y) in pairs)
        return [sentence("covariance of ", x, " and ", y, ": ", b) for x, y, b in entries if b != 0]
    alike: dict[tuple[sp.Expr, int], list[sp.Expr]] = {}
    for number, (pool, size) in enumerate(zip(system.pools, system.relative_size, strict=True), 1):
        alike.setdefault((size, number if len(pool) > 1 else 0), []).extend(pool)
    lines: list[str] = []
    for (size, shared), frequencies in alike.items():
        listed = [*chain(*((", ", frequency) for frequency in frequencies))][1:]
        if size is sp.oo:
            lines.append(sentence("no sampling of ", *listed))
        else:
            kind = "multinomial" if shared else "binomial"
            lines.append(sentence(f"{kind} sampling of ", *listed, " at the relative size ", size))
    return lines
