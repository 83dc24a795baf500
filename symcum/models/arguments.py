"""The arguments that mean the same everywhere, each checked in one place."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias, cast, overload

import numpy as np
import sympy as sp

from symcum import limits
from symcum.algebra import names
from symcum.algebra.array_types import Floats
from symcum.errors import InputError, brief
from symcum.models.arrays import real, reals
from symcum.models.model import Model
from symcum.models.parameters import Name, Value
from symcum.models.parsing.values import number
from symcum.models.systems.description import EveryModel
from symcum.models.systems.possibility import require_possible
from symcum.models.systems.system import System
from symcum.models.traits.model import TraitModel, refuse_trait

Mixture: TypeAlias = tuple[tuple[Fraction, Fraction], ...]  # (frequency, weight), by frequency
Epochs: TypeAlias = tuple[tuple[float, Model], ...]  # (duration, model)
SystemEpochs: TypeAlias = tuple[tuple[float, System], ...]

BASES = ("cumulants", "moments")
_ROUNDING = 1e-12  # relative: 0.1 + 0.2 is the end of epochs that last 0.3


def model(value: object, instead: str = "solve") -> Model:
    """A possible model of one locus. `instead` names the call that serves a System."""
    require_possible(found := formal_model(value, instead))
    return found


def formal_model(value: object, instead: str = "solve") -> Model:
    """A model of one locus, possible or not, since the algebra of its generator holds anyway."""
    if isinstance(value, System):
        raise InputError(
            f"this call is for one locus, and takes a Model; for a System, use {instead}"
        )
    refuse_trait(value)
    if not isinstance(value, Model):
        raise InputError(
            f"{brief(value)} is not a model; make one with Model(drift) or wright_fisher()"
        )
    return value


def choice(what: str, value: object, options: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{what} must be one of {', '.join(options)}, not {brief(value)}")
    return value


def truncation(value: object, basis: object, wanted: int, what: str = "cumulants") -> int | None:
    """Check `truncation` and `basis`, and that `wanted` of `what` fit in the truncation."""
    choice("basis", basis, BASES)
    if value is None:
        return None
    size = limits.whole("truncation", value, 1, limits.EQUATIONS)
    if wanted > size:
        raise InputError(
            f"a truncation at {size} cannot give {wanted} {what}; ask for {size} at most, "
            "or raise the truncation"
        )
    return size


def no_clash(model: Model, own: Iterable[Name]) -> None:
    """Refuse a model with a parameter named as one of the symbols of the result asked for."""
    taken = set(map(names.name_of, own))
    for symbol in model.parameters:
        if names.name_of(symbol) in taken:
            raise InputError(
                f"the parameter {symbol} would clash with this result's own {symbol}; "
                f"rename it, as in model.subs({symbol}='{symbol}_0')"
            )


def mixture(initial: object) -> Mixture:
    """A starting frequency, or a mapping of frequencies to the shares of loci that have them."""
    if not isinstance(initial, Mapping):
        if isinstance(initial, list | tuple | set) or getattr(initial, "shape", None):
            raise InputError(
                "initial cannot be a bare array, which could mean loci or separate runs; give one "
                "frequency, or a mixture over loci such as {0: 0.7, 1: 0.3}, which a Series of "
                "shares gives by .to_dict()"
            )
        initial = {number(initial, "initial"): 1}
    limits.whole("the number of frequencies in initial", len(initial), 1, limits.MIXTURE)
    shares: dict[Fraction, Fraction] = {}
    for key, value in initial.items():
        frequency, share = number(key, "initial"), number(value, "a weight in initial")
        if not 0 <= frequency <= 1:
            shown = brief(sp.Rational(frequency))
            raise InputError(f"initial must be a frequency from 0 to 1, not {shown}")
        if not 0 <= share <= 1:
            raise InputError(f"a weight in initial must be from 0 to 1, not {brief(value)}")
        shares[frequency] = shares.get(frequency, 0) + share
    total = sum(shares.values(), Fraction(0))
    if abs(float(total) - 1) > _ROUNDING:
        raise InputError(f"the weights in initial must sum to 1, and they sum to {float(total)}")
    return tuple((x, share / total) for x, share in sorted(shares.items()) if share)


def times(values: object) -> Floats:
    """One time or a list of them, in the order given. Each is from 0 to infinity."""
    if isinstance(values, range | list | tuple):
        limits.whole("the number of times", len(values), 1, limits.TIMES)
    array = np.array(reals(values, "times"), ndmin=1)
    if array.ndim > 1:
        raise InputError(f"times must be one list of times, not an array of shape {array.shape}")
    limits.whole("the number of times", array.size, 1, limits.TIMES)
    if not (array >= 0).all():
        raise InputError(f"a time cannot be negative or nan, as {array[~(array >= 0)][0]} is")
    return array


@overload
def epochs(value: Model | Sequence[tuple[Value, Model]], times: Floats) -> Epochs: ...
@overload
def epochs(value: System | Sequence[tuple[Value, System]], times: Floats) -> SystemEpochs: ...
@overload
def epochs(value: object, times: Floats) -> Epochs | SystemEpochs: ...
def epochs(value: object, times: Floats) -> Epochs | SystemEpochs:
    """A model, or a list of (duration, model) that lasts until the latest of `times`.

    They are all Models, or all Systems with the same variables in the same order.
    """
    history = every_epochs(value, times)
    refuse_trait(history[0][1])
    return cast(Epochs | SystemEpochs, history)


def every_epochs(value: object, times: Floats) -> tuple[tuple[float, EveryModel], ...]:
    """The epochs of any kind of model. TraitModels must all have one number of loci."""
    if not isinstance(value, list | tuple):
        return ((math.inf, _of_any_kind(value)),)
    limits.whole("the number of epochs", len(value), 1, limits.EPOCHS)
    history: list[tuple[float, EveryModel]] = []
    for position, epoch in enumerate(value, 1):
        if (
            not isinstance(epoch, list | tuple)
            or len(epoch) != 2
            or isinstance(epoch[0], EveryModel)
        ):
            raise InputError(f"epoch {position} must be (duration, model), not {brief(epoch)}")
        duration = real(epoch[0], f"the duration of epoch {position}")
        if duration < 0:
            raise InputError(
                f"the duration of epoch {position} is {duration}; it cannot be negative"
            )
        if duration == math.inf and position < len(value):
            raise InputError(f"epoch {position} lasts for ever, which only the last epoch may")
        history.append((duration, _of_any_kind(epoch[1])))
        alike(history[-1][1], f"epoch {position}", history[0][1], "epoch 1")
    end = sum(duration for duration, _ in history)
    if times.max() > end * (1 + _ROUNDING):
        raise InputError(
            f"the time {times.max()} is past the end of the last epoch, at {end}; "
            "lengthen that epoch, or let it last for inf"
        )
    return tuple(history)


def _of_any_kind(value: object) -> EveryModel:
    """Whether it is possible is asked later, where the refusal can name its epoch."""
    return value if isinstance(value, System | TraitModel) else formal_model(value)


def alike(one: EveryModel, what: str, other: EveryModel, other_what: str) -> None:
    """Refuse models of two kinds, Systems whose variables differ, and traits whose loci do."""
    if any(isinstance(one, kind) != isinstance(other, kind) for kind in (System, TraitModel)):
        raise InputError(
            f"{what} is a {type(one).__name__} and {other_what} is a {type(other).__name__}; "
            "give Models alone, or Systems alone, or TraitModels alone"
        )
    if isinstance(one, TraitModel) and isinstance(other, TraitModel) and one.loci != other.loci:
        own, others = (each.loci or "infinitely many" for each in (one, other))
        raise InputError(f"{what} has {own} loci, and {other_what} has {others}; give one number")
    if isinstance(one, System) and isinstance(other, System):
        own, others = (", ".join(map(names.name_of, each.variables)) for each in (one, other))
        if own != others:
            raise InputError(
                f"{what} has the variables {own}, and {other_what} has {others}; "
                "give them the same variables, in the same order"
            )
