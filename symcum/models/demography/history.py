"""The history of a sample: periods in which demes evolve, and the mixings between them.

It is in the package's units, and keeps only the demes that are ancestral to the sample. Its
numbers are exact expressions in the symbols, until `map` turns them into numbers of another type.

At one instant, demes are founded first, and ancient samples are taken with them. The state at that
time is the one after those. Then the pulses act, in the order written.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np
import sympy as sp
from flint import fmpq

from symcum.algebra.array_types import Floats
from symcum.models.demography import symbols
from symcum.models.demography.demography import Demography, document, quantities
from symcum.models.demography.reading import Document

N = TypeVar("N")  # a SymPy expression, an exact number or a float
M = TypeVar("M")


class DemeEpoch(NamedTuple, Generic[N]):
    """One deme in one of its epochs, which may be longer than a period."""

    start: N | None  # a time before the present; None for the first epoch of a root
    end: N
    start_size: N
    end_size: N
    size_function: str  # "constant", "exponential" or "linear"
    selfing: N
    cloning: N

    @property
    def is_constant(self) -> bool:
        return self.start_size == self.end_size

    def map(self, convert: Callable[[N], M]) -> "DemeEpoch[M]":
        start = None if self.start is None else convert(self.start)
        sizes = convert(self.start_size), convert(self.end_size)
        rates = convert(self.selfing), convert(self.cloning)
        return DemeEpoch(start, convert(self.end), *sizes, self.size_function, *rates)


def counted_from(epoch: DemeEpoch[fmpq], time: fmpq) -> DemeEpoch[fmpq]:
    """An epoch with its times counted back from `time`, so that rounding cannot blur them."""
    start = None if epoch.start is None else epoch.start - time
    return epoch._replace(start=start, end=epoch.end - time)


def size_at(epoch: DemeEpoch[float], times: Floats) -> Floats:
    """A deme's size at some times before the present."""
    if epoch.is_constant or epoch.start is None or epoch.start == epoch.end:
        return np.full(np.shape(times), epoch.end_size)
    left = (times - epoch.end) / (epoch.start - epoch.end)
    if epoch.size_function == "linear":
        return epoch.start_size * left + epoch.end_size * (1 - left)
    return np.asarray(epoch.end_size * (epoch.start_size / epoch.end_size) ** left)


class Mixing(NamedTuple, Generic[N]):
    """The frequencies of `deme` become a weighted mean of those of some demes.

    In a pulse the deme has a share of its own. Otherwise it is founded here.
    """

    deme: str
    shares: Mapping[str, N]  # they sum to 1
    is_pulse: bool = False

    def map(self, convert: Callable[[N], M]) -> "Mixing[M]":
        return Mixing(self.deme, {x: convert(f) for x, f in self.shares.items()}, self.is_pulse)


class Period(NamedTuple, Generic[N]):
    """A time in which no deme changes its epoch, and no migration starts or stops.

    Its `mixings` act in turn at its start. A deme that is then neither in `demes` nor in `frozen`
    is of no more use. The first period has no start, and its demes are at their equilibrium.
    """

    start: N | None
    end: N
    mixings: tuple[Mixing[N], ...]
    demes: Mapping[str, DemeEpoch[N]]
    frozen: tuple[str, ...]  # ended demes and ancient samples, which keep their state
    migration: Mapping[tuple[str, str], N]  # the rate into one deme from another

    def map(self, convert: Callable[[N], M]) -> "Period[M]":
        return Period(
            None if self.start is None else convert(self.start),
            convert(self.end),
            tuple(mixing.map(convert) for mixing in self.mixings),
            {name: epoch.map(convert) for name, epoch in self.demes.items()},
            self.frozen,
            {pair: convert(rate) for pair, rate in self.migration.items()},
        )

    def is_like(self, other: "Period[N]") -> bool:
        """Whether the same things go on in both periods."""
        mine, theirs = ((each.demes, each.frozen, each.migration) for each in (self, other))
        return mine == theirs

    def groups(self) -> list[list[str]]:
        """Its demes, in the sets that migration in either direction joins."""
        pairs = [*self.migration, *(pair[::-1] for pair in self.migration)]
        joined = (_with_sources({name}, pairs) for name in self.demes)
        return [
            [x for x in self.demes if x in each] for each in dict.fromkeys(map(frozenset, joined))
        ]

    def can_coalesce(self) -> bool:
        """Whether migration can bring the ancestors of all its demes into one deme."""
        pairs = [pair for pair, rate in self.migration.items() if rate != 0]
        return bool(set.intersection(*(_with_sources({name}, pairs) for name in self.demes)))


History: TypeAlias = tuple[
    Period[N], ...
]  # from the oldest. The last ends at 0, and may begin there


@lru_cache(32)
def history_of(
    demography: Demography, sampled: frozenset[str], throughout: bool = False
) -> History[sp.Expr]:
    """Trace some demes back from today. `throughout` keeps one that a pulse wholly replaces."""
    events, followed = _Events(demography), set(sampled)
    periods: list[Period[sp.Expr]] = []
    times = [*reversed(quantities(demography).times), math.inf]
    taken_today = any(mixing.deme in sampled for mixing in events.mixings(0))
    for end, start in pairwise([0] * taken_today + times):
        migration = events.migration(start, end)
        followed = _with_sources(followed, migration)
        period = events.period(start, end, followed, migration)
        mixings: list[Mixing[sp.Expr]] = []
        for mixing in reversed([*events.mixings(start)]):
            if mixing.deme in followed:
                mixings.insert(0, mixing)
                followed -= set() if throughout and mixing.is_pulse else {mixing.deme}
                followed |= mixing.shares.keys()
        if periods and not periods[-1].mixings and periods[-1].is_like(period):
            period = period._replace(end=periods.pop().end)
        periods.append(period._replace(mixings=tuple(mixings)))
    return tuple(reversed(periods))


def time_unit(demography: Demography) -> sp.Expr:
    """N generations, in the file's units."""
    generation = document(demography)["generation_time"]
    exact = quantities(demography).of
    return 2 * exact("", demography.reference_size) * exact(symbols.GENERATION, generation)


def _with_sources(demes: set[str], migrations: Collection[tuple[str, str]]) -> set[str]:
    """Some demes, and all from which migrants can reach them."""
    while more := {source for dest, source in migrations if dest in demes} - demes:
        demes = demes | more
    return demes


class _Events:
    """What a file says of each time, in the package's units."""

    def __init__(self, demography: Demography) -> None:
        self._graph, self._samples = document(demography), demography.samples
        self._names, self._quantities = demography.demes, quantities(demography)
        self._exact = lru_cache(None)(self._quantities.of)
        self._diploids = self._exact("", demography.reference_size)
        self._unit = time_unit(demography)

    def migration(self, start: float, end: float) -> dict[tuple[str, str], float]:
        return {
            (each["dest"], each["source"]): each["rate"]
            for each in self._graph["migrations"]
            if each["rate"] and each["start_time"] >= start > end >= each["end_time"]
        }

    def period(
        self, start: float, end: float, followed: set[str], rates: Mapping[tuple[str, str], float]
    ) -> Period[sp.Expr]:
        """The period between two neighbouring events, as yet with no mixings."""
        living = {
            deme["name"]: self._epoch(deme, start)
            for deme in self._graph["demes"]
            if deme["name"] in followed and deme["epochs"][-1]["end_time"] < start
        }
        frozen = tuple(name for name in self._names if name in followed and name not in living)
        migration = {
            pair: 2 * self._diploids * self._exact(symbols.MIGRATION, rate)
            for pair, rate in rates.items()
            if pair[0] in followed
        }
        return Period(self._time(start), self._time(end), (), living, frozen, migration)

    def mixings(self, time: float) -> Iterator[Mixing[sp.Expr]]:
        def mixing(deme: str, shares: Mapping[str, sp.Expr], pulse: bool) -> Mixing[sp.Expr]:
            return Mixing(deme, {name: x for name, x in shares.items() if x != 0}, pulse)

        for deme in self._graph["demes"]:
            if deme["start_time"] == time < math.inf:
                shares = zip(deme["ancestors"], self._quantities.ancestry(deme), strict=True)
                yield mixing(deme["name"], dict(shares), False)
        for name, (deme, taken) in self._samples.items():
            if taken == time:
                yield mixing(name, {deme: sp.S.One}, False)
        for pulse in self._graph["pulses"]:
            if pulse["time"] == time:
                given = [self._exact(symbols.PROPORTION, x) for x in pulse["proportions"]]
                sources = dict(zip(pulse["sources"], given, strict=True))
                yield mixing(pulse["dest"], {pulse["dest"]: 1 - sp.Add(*given), **sources}, True)

    def _time(self, time: float) -> sp.Expr | None:
        return None if time == math.inf else self._exact(symbols.TIME, time) / self._unit

    def _epoch(self, deme: Document, time: float) -> DemeEpoch[sp.Expr]:
        """The epoch in which a deme is just after a time."""
        start = deme["start_time"]
        for epoch in deme["epochs"]:
            if epoch["end_time"] < time:
                break
            start = epoch["end_time"]
        return DemeEpoch(
            self._time(start),
            self._time(epoch["end_time"]),
            self._exact(symbols.SIZE, epoch["start_size"]) / self._diploids,
            self._exact(symbols.SIZE, epoch["end_size"]) / self._diploids,
            epoch["size_function"],
            self._exact(symbols.SELFING, epoch["selfing_rate"]),
            self._exact(symbols.CLONING, epoch["cloning_rate"]),
        )
