"""The fixed parameters of a model, and its start, in a few words for the title of a plot.

A model keeps its polynomials and not the arguments that made it. So those are found again, by
matching its drift with that of each preset.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import singledispatch

import sympy as sp

from symcum.algebra.names import name_of
from symcum.models.model import Model, wright_fisher
from symcum.models.systems.loci import multilocus
from symcum.models.systems.presets import alleles, islands, two_loci
from symcum.models.systems.system import AnyModel, System, as_system
from symcum.models.traits.model import TraitModel
from symcum.numeric.tables import mixture_note
from symcum.plotting import labels

_MODELS = 3  # epochs or demes, beyond which they are only counted
_VARIABLES = 7  # as three loci have. A larger system is not matched, and its start not listed
_SPELLED = 130  # characters of drifts, which is two lines


def caption(model: object, start: object = None, *, mutation: bool = True) -> str:
    """The numbers in a model, in epochs or in demes, and then the start if there is one.

    Without `mutation`, beta = 0 goes unsaid: a frequency spectrum has it so, and is per unit of it.
    """
    stated = _stated(model)
    if not mutation:
        none = re.escape(labels.settings({"beta": 0}))
        stated = re.sub(rf", {none}(?=[,;]|$)|{none}(, |(?=;)|$)", "", stated)
    return labels.title(stated, _start(start, stated))


def _start(start: object, stated: str) -> str:
    if isinstance(start, AnyModel):
        own = _stated(start)
        return "from the equilibrium" + f" of {own}" * (own not in ("", stated))
    if isinstance(start, Mapping) and start:
        values: dict[str, Fraction] = {x: at for x, at in start.items() if at}
        if len(start) <= _VARIABLES:
            return f"from {labels.settings(start)}"
        others = "others 0" if len(values) < len(start) else ""
        listed = labels.joined(labels.settings(values), others) if values else "0"
        return f"from {listed}" if len(values) <= _VARIABLES else ""
    return mixture_note(start) if isinstance(start, tuple) and start else ""


@singledispatch
def _stated(model: object) -> str:
    return ""


@_stated.register(tuple)
def _epochs(epochs: Sequence[tuple[float, object]]) -> str:
    """What all the epochs share, and then what each has besides, with its times."""
    if len(epochs) > _MODELS:
        return f"{len(epochs)} epochs"
    each = [labels.parted(_stated(model)) for _, model in epochs]
    shared = [x for x in each[0] if all(x in own for own in each)]
    clauses, start = [labels.joined(*shared)], 0.0
    for (duration, _), own in zip(epochs, each, strict=True):
        if rest := labels.joined(*(x for x in own if x not in shared)):
            end = f" to {start + duration:g}" * math.isfinite(duration)
            clauses.append(f"{rest} from t = {start:g}{end}")
        start += duration
    return labels.title(*clauses)


@_stated.register(dict)
def _demes(models: Mapping[str, object]) -> str:
    if len(models) > _MODELS:
        return f"a model for each of {len(models)} demes"
    stated = {labels.name(deme): _stated(model) for deme, model in models.items()}
    return "; ".join(f"in {deme}: {x}" for deme, x in stated.items() if x)


@_stated.register
def _trait(model: TraitModel) -> str:
    back = None if model.beta_back == model.beta else model.beta_back
    values = {"L": model.loci, "alpha": model.alpha, "beta": model.beta, "beta_back": back}
    values |= {"U": model.mutation}
    effects = ""
    if isinstance(model.effects, tuple):
        each = (
            labels.value(z) + ("" if share == 1 else f" ({labels.value(share)})")
            for z, share in model.effects
        )
        effects = f"effects {' or '.join(each)}" if len(model.effects) <= _MODELS else ""
    given = {name: x for name, x in values.items() if x is not None}
    return labels.joined(labels.assigned(given), effects, _sizes([model.relative_size]))


@_stated.register(Model)
@_stated.register(System)
def _diffusion(model: AnyModel) -> str:
    system = as_system(model)
    if len(system.variables) > _VARIABLES:
        return ""
    matches = (_matched(system, as_system(preset)) for preset in _presets(system))
    values = next(filter(None, matches), None)
    drift = _spelled(system) if values is None else labels.assigned(values)
    if system.relative_size is not None:
        return labels.joined(drift, _sizes(system.relative_size))
    if len(system.variables) == 1:
        return labels.joined(drift, f"variance {labels.formula(system.covariance[0, 0])}")
    return drift


def _presets(system: System) -> Iterator[AnyModel]:
    """The presets that have as many variables, with those that have fewer parameters first."""
    count = len(system.variables)
    alphas, betas = ([f"{x}_{i}" for i in range(1, count + 1)] for x in ("alpha", "beta"))
    if count == 1:
        yield wright_fisher()
        yield wright_fisher(beta_back="beta_back")
        yield wright_fisher(dominance="h")
        yield wright_fisher(beta_back="beta_back", dominance="h")
    elif len(system.pools) == count:
        yield islands(count)
        yield islands(count, alphas)
        yield islands(count, alphas, betas)
    elif all(f.is_Symbol for pool in system.pools for f in pool):
        yield alleles(count + 1)
        yield alleles(count + 1, [*alphas, 0])
    elif count == 3:
        yield two_loci()
        yield two_loci(alpha_2="alpha_2")
        yield two_loci(epistasis="epistasis")
        yield two_loci(alpha_2="alpha_2", beta_2="beta_2")
        yield two_loci(alpha_2="alpha_2", beta_2="beta_2", epistasis="epistasis")
        yield multilocus(2)
    elif count == 7:
        yield multilocus(3)


def _matched(system: System, preset: System) -> dict[str, sp.Expr] | None:
    """The values of the preset's parameters at which it has the system's drift, if it has one."""
    if system.variables != preset.variables:
        return None
    unknowns = {x: sp.Dummy() for x in preset.parameters}
    gaps = (a - b.xreplace(unknowns) for a, b in zip(system.drift, preset.drift, strict=True))
    equations = {c for gap in gaps for c in sp.Poly(gap, *system.variables).coeffs()}
    if any(c != 0 and not c.has(*unknowns.values()) for c in equations):
        return None
    for found in sp.solve([*equations], [*unknowns.values()], dict=True):
        if len(found) == len(unknowns):
            order = sorted(unknowns, key=lambda x: (name_of(x)[0] not in "ab", name_of(x)))
            return {name_of(x): found[unknowns[x]] for x in order}
    return None


def _spelled(system: System) -> str:
    """The drifts themselves, if they are short enough to read."""
    each = [*map(labels.formula, system.drift)]
    if any(drift.endswith("...") for drift in each) or sum(map(len, each)) > _SPELLED:
        return ""
    names = map(labels.formula, system.variables)
    return labels.joined(*(f"drift of {x}: {drift}" for x, drift in zip(names, each, strict=True)))


def _sizes(sizes: Sequence[sp.Expr]) -> str:
    if {*sizes} <= {1}:
        return ""
    return "relative size " + " and ".join(
        map(labels.value, sizes[:1] if len({*sizes}) == 1 else sizes)
    )
