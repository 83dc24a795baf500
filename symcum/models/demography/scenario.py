"""A demography with the models that say what happens within its demes. Every method starts here.

Selfing and cloning change selection and recombination, and a model's polynomials do not say which
terms those are. So their rates go to the model's parameters `selfing` and `cloning`. A model needs
no `cloning` if it has no recombination, and no `selfing` if it has no selection either: then
selfing only divides the size by 1 + F.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from itertools import chain
from typing import Any, TypeAlias, TypeVar, cast

import sympy as sp
from flint import fmpq

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.algebra.names import alphabetical, name_of
from symcum.algebra.polynomials import symbols_of, terms_of, to_fmpq, to_rational
from symcum.errors import InputError
from symcum.models.demography.demography import (
    Demography,
    DemographyLike,
    demography,
    document,
    quantities,
    require_known,
    settings_of,
)
from symcum.models.demography.history import DemeEpoch, History, history_of
from symcum.models.parameters import by_name, grid_of
from symcum.models.parsing.lists import entries
from symcum.models.parsing.syntax import NAME
from symcum.models.parsing.values import expression
from symcum.models.systems.demes import in_deme, require_alike
from symcum.models.systems.description import Alphabet, alphabet_of, heading_of
from symcum.models.systems.possibility import (
    require_diffusion,
    require_possible,
    require_possible_at,
)
from symcum.models.systems.statistics import statistic, statistics
from symcum.models.systems.system import AnyModel, System, as_system, in_frequencies
from symcum.output.views import Range

N = TypeVar("N")
Within: TypeAlias = AnyModel | Mapping[str, AnyModel]  # for every deme, or for each by its name

_RATES = ("selfing", "cloning")
_as_system = lru_cache(32)(as_system)


class Scenario:
    """A demography, and the model within each of its demes.

    In a deme of the relative size n, a model keeps its mean change of the frequencies, and their
    covariance is divided by n.

    Attributes
    ----------
    demography : Demography
    model : Model, System, or dict of str to either
        The model as a result keeps it.
    models : dict of str to Model or System
        That of each deme which has one.
    system : System
        One of the models. All have its variables and pools.
    variables : dict of Symbol to str
        The variables of all the demes, such as D_CEU, and the deme of each.
    parameters : tuple of Symbol
        Those of the models but for `selfing` and `cloning`, and the symbols of the demography.
    """

    def __init__(self, model: object, history: DemographyLike) -> None:
        self.demography = demography(history)
        demes = [deme["name"] for deme in document(self.demography)["demes"]]
        if isinstance(model, list | tuple) or (isinstance(model, Mapping) and not model):
            raise InputError(
                "with a demography, give one model, or a mapping from the names of demes to "
                "models; the epochs are those of the demography"
            )
        given: dict[str, Any] = dict.fromkeys(demes, model)
        if isinstance(model, Mapping):
            given = dict(model)
        require_known(given, demes, "model")
        systems = {
            name: _as_system(each) if isinstance(each, AnyModel) else as_system(each)
            for name, each in given.items()
        }
        require_alike({name: each for each, name in {v: k for k, v in systems.items()}.items()})
        self.models: dict[str, AnyModel] = given
        self._systems = systems
        self.model = self.models if isinstance(model, Mapping) else given[demes[0]]
        self.system: System = next(iter(systems.values()))
        every = [(in_deme(x, d), d) for d in self.demography.demes for x in self.system.variables]
        self.variables = dict(every)
        own = {name_of(s): s for each in systems.values() for s in each.parameters}
        free = [s for name, s in own.items() if name not in _RATES]
        self.parameters = tuple(sorted([*free, *self.demography.parameters], key=alphabetical))
        names = [*self.parameters, *self.system.variables, *(x for x, _ in every)]
        for name, count in Counter(map(name_of, names)).items():
            if count > 1:
                raise InputError(f"{name} would name two things; rename a symbol or a deme")

    def model_of(self, deme: str) -> AnyModel:
        """A deme's model, in which `selfing` and `cloning` are still symbols."""
        if deme not in self.models:
            raise InputError(f"model: the deme {deme} is ancestral to the sample, so it needs one")
        return self.models[deme]

    def system_of(self, deme: str) -> System:
        return self._systems.get(deme) or as_system(self.model_of(deme))

    def rates(self, deme: str, epoch: DemeEpoch[N]) -> dict[str, N]:
        """The values of `selfing` and `cloning` in an epoch, if the deme's model has them."""
        names = map(name_of, self.model_of(deme).parameters)
        return {name: getattr(epoch, name) for name in names if name in _RATES}

    def statistic(self, value: object, what: str = "of") -> sp.Expr:
        """A polynomial in the variables of any demes."""
        return statistic(self._in_any_script(value, what), cast(System, self), what)

    def _in_any_script(self, text: object, what: str = "of") -> object:
        """Read text with variables such as p_São_Tomé, which the parser does not take for names."""
        if not isinstance(text, str) or text.isascii():
            return text
        foreign = (x for x in self.variables if not re.fullmatch(NAME, x.name))
        plain = {x.name: sp.Symbol(f"_deme_{i}") for i, x in enumerate(foreign)}
        for name in sorted(plain, key=len, reverse=True):
            text = text.replace(name, f" {plain[name]}")
        known = [*map(name_of, self.variables), *map(str, plain.values())]
        rule = {symbol: sp.Symbol(name) for name, symbol in plain.items()}
        return expression(text, what, known).xreplace(rule)

    def statistics(self, values: object) -> tuple[sp.Expr, ...]:
        """One statistic or a list. For None, the variables of the demes that last the longest."""
        if values is not None:
            found = entries(values, "of", limits.EQUATIONS)
            given = [*map(self._in_any_script, [values] if found is None else found)]
            return statistics(given, cast(System, self))
        ends = {x["name"]: x["epochs"][-1]["end_time"] for x in document(self.demography)["demes"]}
        last = min(ends.values())
        return tuple(x for x, deme in self.variables.items() if ends.get(deme, last) == last)

    def demes_in(self, statistics: Iterable[sp.Expr]) -> list[str]:
        """The demes whose variables occur in some statistics, or if none do then the first."""
        present = symbols_of(statistics)
        found = dict.fromkeys(deme for x, deme in self.variables.items() if x in present)
        return [*found] or [self.demography.demes[0]]

    def grid(self, parameters: object) -> dict[str, Floats]:
        """Values for all the parameters. A symbol that is given none has the file's."""
        named = quantities(self.demography)
        grid = grid_of(self.parameters, named.values | by_name(self.parameters, parameters, {}))
        named.require_possible(grid)
        return grid

    def ranges(self) -> dict[sp.Symbol, Range]:
        """The values that each symbol of the demography can take in a formula."""
        return quantities(self.demography).ranges()

    def require_possible_at(self, values: Mapping[str, Floats]) -> None:
        """Refuse values of any of the parameters at which a model or the history is impossible."""
        quantities(self.demography).require_possible(values)
        for model in {*self.models.values()}:
            require_possible_at(model, values)

    def history(self, sampled: Iterable[str], *, throughout: bool = False) -> History[sp.Expr]:
        """The history of some demes, in the symbols. Its sizes allow for any selfing."""
        history = self._with_inbreeding(sampled, throughout, lambda x: x)
        for model in {self.model_of(deme) for period in history for deme in period.demes}:
            require_possible(model)
        return history

    def history_at(
        self, sampled: Iterable[str], point: Mapping[str, fmpq], *, throughout: bool = False
    ) -> History[fmpq]:
        """The history in exact numbers, at one point of a grid. An impossible model is refused."""
        rule = {s: to_rational(point[name_of(s)]) for s in self.parameters}

        def number(x: sp.Expr) -> fmpq:
            value = x if x.is_Rational else x.xreplace(rule)
            return to_fmpq(value)

        exact = self._with_inbreeding(sampled, throughout, lambda x: x.xreplace(rule))
        history = tuple(period.map(number) for period in exact)
        epochs = [pair for period in history for pair in period.demes.items()]
        cases = ((self.model_of(deme), (*self.rates(deme, x).items(),)) for deme, x in epochs)
        for model, rates in dict.fromkeys(cases):
            require_diffusion(model, {**point, **dict(rates)})
        return history

    def _with_inbreeding(
        self, sampled: Iterable[str], throughout: bool, value: Callable[[sp.Expr], sp.Expr]
    ) -> History[sp.Expr]:
        """Apply the rules on selfing and cloning. `value` puts in what is known of parameters."""

        def settled(deme: str, epoch: DemeEpoch[sp.Expr]) -> DemeEpoch[sp.Expr]:
            given = self.rates(deme, epoch)
            unmet = [x for x in _RATES if x not in given and value(getattr(epoch, x)) != 0]
            for name in unmet:
                if any(value(c) != 0 for c in _changed_by(name, self.system_of(deme))):
                    raise _lacks(name, deme)
            if "selfing" not in unmet:
                return epoch
            factor = 1 - epoch.selfing / 2  # 1/(1 + F), for F = selfing/(2 - selfing)
            first, last = factor * epoch.start_size, factor * epoch.end_size
            return epoch._replace(start_size=first, end_size=last)

        require_known(sampled := [*sampled], self.demography.demes, "the sample")
        return tuple(
            period._replace(demes={name: settled(name, x) for name, x in period.demes.items()})
            for period in history_of(self.demography, frozenset(sampled), throughout)
        )


alphabet_of.register(Scenario, lambda each, *_: Alphabet((*each.variables,), each.parameters))


def heading_within(model: Within, history: Demography) -> tuple[str, ...]:
    """The lines of a result's heading for its model, or its model in each deme, and its history."""
    lines = [f"under a demography of {', '.join(history.demes)}", *settings_of(history)]
    demes: dict[AnyModel, list[str]] = {}
    for name, each in model.items() if isinstance(model, Mapping) else [("each deme", model)]:
        demes.setdefault(each, []).append(name)
    for each, names in demes.items():
        lines += [f"within {', '.join(names)}:", *heading_of(each)]
    return tuple(lines)


@lru_cache(32)
def _changed_by(rate: str, system: System) -> list[sp.Expr]:
    """The coefficients of the terms that selfing, or cloning, may change.

    Mutation is linear in the frequencies. Selection changes each in proportion to itself, and
    recombination makes a type from two others.
    """
    plain, _ = in_frequencies(system)
    terms = [
        [
            (powers[i] > 0, c)
            for powers, c in terms_of(a, plain.variables).items()
            if sum(powers) > 1
        ]
        for i, a in enumerate(plain.drift)
    ]
    return [c for selects, c in chain(*terms) if rate == "selfing" or not selects]


def refuse_models_by_deme(model: object) -> None:
    """For a call that was given no demography."""
    if isinstance(model, Mapping):
        raise InputError("a mapping gives a model for each deme; add demography, or use subdivide")


def no_single_equilibrium() -> InputError:
    return InputError(
        "the roots have no single equilibrium, since where they end depends on where they start, "
        "as it does without mutation; give their model mutation, however rare"
    )


def _lacks(rate: str, deme: str) -> InputError:
    return InputError(
        f"the deme {deme} has a {rate} rate, and its model does not say what that changes; give "
        f'it a parameter named {rate}, as in multilocus(2, recombination="R(1-cloning)", '
        'selfing="selfing")'
    )
