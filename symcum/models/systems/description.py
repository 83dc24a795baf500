"""What a model tells the results that are derived from it.

A new kind of model registers its own answer with each function here.
"""

from collections.abc import Iterable, Mapping
from functools import lru_cache, singledispatch
from itertools import chain, combinations_with_replacement
from typing import NamedTuple, TypeAlias

import sympy as sp

from symcum.algebra.polynomials import symbols_of
from symcum.algebra.signs.bernstein import bounds
from symcum.models.model import Model, describe, p
from symcum.models.systems.frequencies import frequencies_of
from symcum.models.systems.system import AnyModel, System, as_system, has_any_range
from symcum.models.traits import model as traits
from symcum.models.traits.cumulants import cumulants, cumulants_in, order_of
from symcum.models.traits.model import TraitModel
from symcum.output.text import sentence, with_commas
from symcum.output.views import FREQUENCY, NONNEGATIVE, REAL, Range

_LISTED = 3  # frequencies in a pool, as two loci have. Those of three would fill a page

EveryModel: TypeAlias = AnyModel | TraitModel


class Alphabet(NamedTuple):
    """The symbols that a model's formulas may hold."""

    variables: tuple[sp.Symbol, ...]
    constants: tuple[sp.Symbol, ...]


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


@singledispatch
def alphabet_of(model: EveryModel, formulas: Iterable[sp.Basic] = ()) -> Alphabet:
    """The model's symbols. If they have no end, these go as far as those of some formulas."""
    return Alphabet(as_system(model).variables, model.parameters)


@singledispatch
def outline_of(model: object) -> System:
    """A system in which the model's rates, size and selection play the same parts."""
    return as_system(model)


@singledispatch
def call_for_numbers(model: object) -> str:
    """The name of the call that gives the model's means in numbers."""
    return "solve"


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
    if has_any_range(system):
        return dict.fromkeys(system.variables, REAL)
    plain = {*chain(*system.pools)}
    return {x: FREQUENCY if x in plain else _enclosing(system, x) for x in system.variables}


@heading_of.register
def _trait_heading(model: TraitModel) -> tuple[str, ...]:
    return traits.described(model)


@ranges_of.register
def _trait_ranges(model: TraitModel) -> Mapping[sp.Symbol, Range]:
    mean, variance = cumulants(2)
    if model.loci is None:
        return {mean: REAL, variance: NONNEGATIVE}
    counts = {model.loci: Range(1, whole=True)} if model.loci.is_Symbol else {}
    return {**counts, mean: NONNEGATIVE, variance: NONNEGATIVE}


@why_unvouched.register
def _trait_unvouched(model: TraitModel) -> str | None:
    if model.loci is not None or model.alpha == 0:
        return None
    return (
        "Under infinite sites the series appears to diverge at any selection, and its Pade "
        "approximants can agree on a wrong value; compare it with simulate"
    )


@alphabet_of.register
def _trait_alphabet(model: TraitModel, formulas: Iterable[sp.Basic] = ()) -> Alphabet:
    symbols = symbols_of(formulas)
    moments = [z for z in symbols if model.effects == traits.ANY and order_of(z, "z")]
    return Alphabet(cumulants_in(symbols), (*model.parameters, *moments))


@outline_of.register(TraitModel)
@lru_cache(32)
def _trait_outline(model: TraitModel) -> System:
    """One locus, which mutates forward as fast as the genome with Z = 0 does."""
    (x,) = cumulants(1)
    forward = model.mutation if model.beta is None else model.beta * model.loci
    drift = model.alpha * x * (1 - x) + forward * (1 - x) - (model.beta_back or 0) * x
    return System({x: drift}, relative_size=model.relative_size)


@call_for_numbers.register
def _trait_call(model: TraitModel) -> str:
    return "simulate"


def _enclosing(system: System, x: sp.Symbol) -> Range:
    """A range that holds every value of a variable, such as D, that is made of frequencies."""
    frequencies = frequencies_of(system)
    if (f := frequencies.without_parameters(x)) is None:
        return REAL
    low, high = bounds(f, frequencies.simplices)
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
        listed = with_commas(frequencies)
        if shared and len(frequencies) > _LISTED and not all(f.is_Symbol for f in frequencies):
            held = [x for x in system.variables if any(f.has(x) for f in frequencies)]
            listed = [f"the {len(frequencies) + 1} types behind ", *with_commas(held)]
        if size is sp.oo:
            lines.append(sentence("no sampling of ", *listed))
        else:
            kind = "multinomial" if shared else "binomial"
            lines.append(sentence(f"{kind} sampling of ", *listed, " at the relative size ", size))
    return lines
