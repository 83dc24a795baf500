"""Names for the numbers of a Demes file, and the values that those names may then be given."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Floats
from symcum.algebra.decimals import decimal
from symcum.algebra.names import alphabetical, name_of
from symcum.algebra.polynomials import symbols_of, to_rational
from symcum.errors import InputError, brief
from symcum.models.arrays import refuse_where
from symcum.models.demography.reading import Document
from symcum.models.parsing.syntax import NAME
from symcum.output.views import FREQUENCY, NONNEGATIVE, Range

TIME, SIZE, GENERATION = "a time", "a size", "the generation time"
MIGRATION, PROPORTION = "a migration rate", "a proportion"
SELFING, CLONING = "a selfing rate", "a cloning rate"
_ROUNDING = 1e-15  # of a sum of shares in floats, such as 0.1 + 0.2 + 0.7


class _Bound(NamedTuple):
    """The sum `low` may not be above `high`. Each is made of symbols and numbers."""

    low: sp.Expr
    high: sp.Expr
    reason: str
    slack: float = 0


class Quantities:
    """The numbers of a file as exact expressions, in which some of them are named.

    Attributes
    ----------
    values : dict of Symbol to float
        Each symbol in alphabetical order, and its number in the file.
    times : list of float
        The times of all events, from the oldest to 0.
    """

    def __init__(
        self, document: Document, symbols: Mapping[str, float], sampled: Iterable[float]
    ) -> None:
        kinds: dict[float, list[str]] = defaultdict(list)
        for kind, value in [*_numbers(document), *((TIME, time) for time in (0, *sampled))]:
            if kind not in kinds[value] and value < math.inf:
                kinds[value].append(kind)
        self._document = document
        self._named: dict[tuple[str, float], sp.Symbol] = {}
        for name in sorted(symbols, key=alphabetical):
            self._name(name, symbols[name], kinds[symbols[name]])
        self.values = {symbol: value for (_, value), symbol in self._named.items()}
        self.times = sorted((x for x, its in kinds.items() if TIME in its), reverse=True)
        self._bounds = [x for x in self._all_bounds() if symbols_of(x[:2])] if symbols else []

    def _name(self, name: str, value: float, kinds: Sequence[str]) -> None:
        given = f"symbols: {name} = {value:.15g}"
        if not re.fullmatch(NAME, name):
            raise InputError(f"symbols: {brief(name)} is not a name such as T or N_A")
        if not kinds:
            raise InputError(f"{given}, but that number occurs nowhere in the demography")
        if len(kinds) > 1:
            raise InputError(
                f"{given}, but that number is both {kinds[0]} and {kinds[1]}; change one of them "
                "a little in the file"
            )
        if other := self._named.get((kinds[0], value)):
            raise InputError(f"{given}, but that number is already named {other}")
        self._named[kinds[0], value] = sp.Symbol(name)

    def of(self, kind: str, value: float) -> sp.Expr:
        """A number of the file, or its symbol."""
        if value == math.inf:
            return sp.oo
        return self._named.get((kind, value)) or to_rational(decimal(value))

    def ancestry(self, deme: Document) -> list[sp.Expr]:
        """The proportions of a deme's ancestors. Those with no name share what the others leave."""
        given = deme["proportions"]
        shares = [self.of(PROPORTION, x) if len(given) > 1 else sp.S.One for x in given]
        if not any(x.is_Rational and x for x in shares) and shares.count(shares[-1]) > 1:
            shares[-1] = sp.S.One  # so that halves named f are f and 1 - f
        named = sp.Add(*(x for x in shares if x.is_Symbol))
        if not (rest := sp.Add(*shares) - named):
            raise InputError(
                f"symbols: the proportions of {deme['name']}'s ancestors sum to 1, so leave one "
                "of them without a name"
            )
        return [x if x.is_Symbol else x * (1 - named) / rest for x in shares]

    def ranges(self) -> dict[sp.Symbol, Range]:
        """The values that each symbol can take. A time stays between the events that are fixed."""
        fixed = [time for time in self.times if (TIME, time) not in self._named]
        ranges = {}
        for (kind, value), symbol in self._named.items():
            ranges[symbol] = NONNEGATIVE if kind in (SIZE, GENERATION) else FREQUENCY
            if kind == TIME:
                later = max(time for time in fixed if time < value)
                ranges[symbol] = Range(later, min([math.inf, *(x for x in fixed if x > value)]))
        return ranges

    def order_of_events(self) -> list[sp.Rel]:
        """What the named times must obey, beyond that none is negative."""
        pairs = pairwise(self.of(TIME, time) for time in self.times if time)
        return [sp.Ge(*pair, evaluate=False) for pair in pairs if symbols_of(pair)]

    def require_possible(self, values: Mapping[str, Floats]) -> None:
        """Refuse values that no Demes file could hold, or that change the order of events.

        The arrays broadcast together. Any names may be left out, and other names are ignored.
        """

        def total(terms: sp.Expr) -> Floats:
            pairs = terms.as_coefficients_dict().items()
            parts = (float(c) * (values[x.name] if x.is_Symbol else 1) for x, c in pairs)
            return np.asarray(sum(parts))

        for low, high, reason, slack in self._bounds:
            names = [*map(name_of, symbols_of([low, high]))]
            if values.keys() >= {*names}:
                wrong = np.asarray(total(low) > total(high) + slack)
                refuse_where(wrong, {x: values[x] for x in names}, reason)

    def _all_bounds(self) -> Iterator[_Bound]:
        zero, one = sp.S.Zero, sp.S.One
        for older, later in pairwise(self.of(TIME, time) for time in self.times):
            first, second = (x if x.is_Symbol else f"{float(x):.15g}" for x in (older, later))
            yield _Bound(later, older, f"events keep their order, so {first} >= {second}")
        for (kind, _), symbol in self._named.items():
            if kind in (SIZE, GENERATION):
                yield _Bound(zero, symbol, f"{kind} must be above 0", -math.ulp(0))
            elif kind != TIME:
                yield _Bound(zero, symbol, f"{kind} cannot be below 0")
                yield _Bound(symbol, one, f"{kind} cannot be above 1")
        pulses, demes = self._document["pulses"], self._document["demes"]
        groups = [[self.of(PROPORTION, x) for x in pulse["proportions"]] for pulse in pulses]
        groups += [[x for x in self.ancestry(d) if x.is_Symbol] for d in demes if d["ancestors"]]
        for shares in groups:
            yield _Bound(sp.Add(*shares), one, "proportions cannot sum to more than 1", _ROUNDING)


def _numbers(document: Document) -> Iterator[tuple[str, float]]:
    """Each number that a file states or implies, with its kind."""
    if document["time_units"] != "generations":
        yield GENERATION, document["generation_time"]
    for deme in document["demes"]:
        yield TIME, deme["start_time"]
        if len(deme["ancestors"]) > 1:
            yield from ((PROPORTION, x) for x in deme["proportions"])
        for epoch in deme["epochs"]:
            yield from ((SIZE, epoch["start_size"]), (SIZE, epoch["end_size"]))
            yield from ((SELFING, epoch["selfing_rate"]), (CLONING, epoch["cloning_rate"]))
            yield TIME, epoch["end_time"]
    for migration in document["migrations"]:
        yield from ((TIME, migration["start_time"]), (TIME, migration["end_time"]))
        yield MIGRATION, migration["rate"]
    for pulse in document["pulses"]:
        yield TIME, pulse["time"]
        yield from ((PROPORTION, x) for x in pulse["proportions"])
