"""From the model's options to a Model or a System, or to epochs."""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import symcum as sc
from symcum import limits
from symcum.algebra import names
from symcum.cli import notations, presets
from symcum.cli.notations import assignments
from symcum.cli.presets import flag
from symcum.cli.system_options import Family, family_of, in_demes
from symcum.errors import InputError

if TYPE_CHECKING:
    from symcum.models.model import Model
    from symcum.models.systems.description import EveryModel

Modelled = TypeVar("Modelled", bound="EveryModel")

_WRIGHT_FISHER = ("alpha", "beta", "beta_back", "dominance", "relative_size")
_POLYNOMIALS = ("drift", "variance")


class ModelOptions:
    """The options that describe a model, as they were typed. One that was not typed is None.

    So is `system`, for one locus in one population. For a System, it holds the option that asks for
    one, as a message quotes it.
    """

    def __init__(
        self, settings: tuple[str, ...] = (), system: str | None = None, **offered: str | None
    ) -> None:
        self.settings, self._named, self._offered = settings, system, offered
        self.typed = {name: text for name, text in offered.items() if text is not None}
        self.system = "--demes" if "demes" in self.typed else None
        if system is not None:
            self.system = f"--system {system}"
        self.alpha = self.typed.get("alpha")

    def with_options(self, **texts: str | None) -> "ModelOptions":
        """The same options, but for some that are typed anew or, with None, taken away."""
        return ModelOptions(self.settings, self._named, **self._offered | texts)

    def takes(self, name: str) -> bool:
        """Whether there is a System, and the option of this name goes with it."""
        return self.system is not None and any(o.name == name for o in self._family.options)

    def model(self, changes: Sequence[str] = ()) -> "EveryModel":
        """The model, with `changes` to its options or parameters, each as NAME=VALUE."""
        return self.one_locus(changes) if self.system is None else self._system(changes)

    def one_locus(self, changes: Sequence[str] = ()) -> "Model":
        """The Model of one locus, with `changes` to its options or parameters."""
        for name in (name for name in self.typed if name not in _WRIGHT_FISHER + _POLYNOMIALS):
            raise InputError(f"{flag(name)} goes with {' or '.join(presets.takers(name))}")
        values = assignments(self.settings, "--set")
        given = {name: text for name, text in self.typed.items() if name in _WRIGHT_FISHER}
        if twice := given.keys() & values.keys():
            raise InputError(f"{min(twice)} is given twice, by its option and by --set")
        changed = _changed(changes)
        usual = [self.typed.get(name) for name in _POLYNOMIALS]
        drift, variance = own = [changed.pop(name, self.typed.get(name)) for name in _POLYNOMIALS]
        for name, value in changed.items():
            (given if name in _WRIGHT_FISHER and name not in values else values)[name] = value
        if variance is not None and "relative_size" in given:
            raise InputError("give either a variance or a relative size, since each sets the other")
        if drift is None:
            model = sc.wright_fisher(**given)
        else:
            model = sc.wright_fisher(relative_size=given.pop("relative_size", 1))
            values |= given
        model = sc.Model(
            model.drift if drift is None else drift,
            model.variance if variance is None else variance,
        )
        if changed or own != usual:  # an epoch need not use all of the model's parameters
            unset = ModelOptions((), None, **self.typed)
            spare = values if own != usual else _parameters(unset.one_locus())
            unused = {*spare} - {*_parameters(model), *changed}
            values = {name: value for name, value in values.items() if name not in unused}
        return model.subs(values)

    def _system(self, changes: Sequence[str]) -> "EveryModel":
        options = {option.name: option for option in self._family.options}
        given, values = dict(self.typed), assignments(self.settings, "--set")
        if foreign := [name for name in given if name not in options]:
            own = ", ".join(flag(name) for name in options if name in self._offered)
            raise InputError(
                f"{flag(foreign[0])} does not go with {self.system}, which takes "
                f"{f'{own} and ' * bool(own)}--set NAME=VALUE"
            )
        usual = _parameters(system := self._unchanged)
        if twice := given.keys() & values.keys() - {*usual}:
            raise InputError(f"{min(twice)} is given twice, by its option and by --set")
        changed = _changed(changes)
        for name, value in changed.items():
            is_option = name in options and (name not in values or "," in value)
            if is_option and options[name].counts:
                if name not in usual:
                    raise InputError(
                        f"an epoch cannot change {flag(name)}, since the variables stay the same"
                    )
                is_option = False
            (given if is_option else values)[name] = value
        if given != self.typed:
            system = self._family.system(given, self._offered)
        unused = {*usual} - {*_parameters(system), *(changed.keys() - given.keys())}
        return system.subs({name: value for name, value in values.items() if name not in unused})

    @cached_property
    def _family(self) -> Family:
        """What --system and --demes name. It is kept, since a file may be a pipe, read once."""
        if self._named is None:
            own = tuple(map(presets.Option, _WRIGHT_FISHER + _POLYNOMIALS))
            return in_demes(lambda typed: ModelOptions((), None, **typed).one_locus(), own)
        family = family_of(self._named)
        return in_demes(family.make, family.options) if "demes" in self.typed else family

    @cached_property
    def _unchanged(self) -> "EveryModel":
        """The System of the options alone, without --set or the changes of an epoch."""
        return self._family.system(self.typed, self._offered)

    def history(
        self, epochs: Sequence[str], free: Collection[str] = ()
    ) -> "EveryModel | list[tuple[str, EveryModel]]":
        """The model, or its list of epochs, with a number for each parameter that is not `free`."""
        limits.whole("the number of epochs", len(epochs), 0, limits.EPOCHS)
        read = [notations.epoch(text, lists=self.system is not None) for text in epochs]
        history = [(duration, require_numbers(self.model(rest), free)) for duration, *rest in read]
        return history or require_numbers(self.model(), free)

    def start(self, text: str) -> str | dict[str, str]:
        """What --initial gives: a system's state, or else a frequency or a mixture."""
        if self.system is not None:
            from symcum.models.systems.description import alphabet_of

            variables = alphabet_of(self._unchanged).variables
            return notations.state(text, [*map(names.name_of, variables)])
        return notations.initial(text.strip().removeprefix("p="))

    def without_linkage(self) -> tuple["ModelOptions", str]:
        """The other options, and the probability of a crossover between a Model's simulated loci.

        That is what --recombination gives where there is no --system.
        """
        if self.system is not None or "recombination" not in self.typed:
            return self, "0.5"
        return self.with_options(recombination=None), self.typed["recombination"]


def _changed(changes: Sequence[str]) -> dict[str, str]:
    return {k.replace("-", "_"): v for k, v in assignments(changes, "--epoch").items()}


def _parameters(model: "EveryModel") -> list[str]:
    return [*map(names.name_of, model.parameters)]


def require_numbers(model: Modelled, free: Collection[str] = ()) -> Modelled:
    """The model, refused unless each of its parameters has a number or is `free`."""
    if missing := [s.name for s in model.parameters if s.name not in free]:
        options = (
            f"--{name} ..." if name in ("alpha", "beta") else f"--set {name}=..."
            for name in missing
        )
        raise InputError(f"a number is needed for {names.listed(missing)}: add {' '.join(options)}")
    return model
