"""`demography`, which reads a Demes file, and the `Demography` that it gives."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeAlias, Union

import sympy as sp

from symcum import limits
from symcum.algebra.names import listed, name_of
from symcum.errors import InputError, brief
from symcum.models.arrays import real
from symcum.models.demography.reading import Document, document_of, graph_of
from symcum.models.demography.symbols import Quantities
from symcum.models.parameters import ByName, Value
from symcum.output.files import FileName
from symcum.output.result import Result
from symcum.output.views import Table

if TYPE_CHECKING:
    from demes import Graph

_COLUMNS = ("start_size", "end_size", "size_function", "selfing_rate", "cloning_rate")


@dataclass(frozen=True, eq=False, repr=False)
class Demography(Result):
    """The sizes, splits, admixtures and migrations of some demes, as `demography` read them.

    Attributes
    ----------
    demes : tuple of str
        The names of the demes in the order of the file, and then those of any ancient samples.
    graph : demes.Graph
        The file's own history. It is a copy, so changing it changes nothing here.
    reference_size : float
        A number of diploids. The N of the package's units is twice this.
    parameters : tuple of Symbol
        The symbols, in alphabetical order.
    symbols : dict of str to float
        The number of the file for which each symbol stands.
    samples : dict of str to (str, float)
        The deme and the time of each ancient sample.

    Examples
    --------
    >>> one = {"name": "A", "epochs": [{"start_size": 500, "end_time": 80}, {"end_size": 9000}]}
    >>> history = demography({"time_units": "generations", "demes": [one]}, symbols={"T": 80})
    >>> history.demes, history.reference_size, history.parameters
    (('A',), 500.0, (T,))
    """

    _graph: str  # the resolved file, as JSON
    reference_size: float
    symbols: dict[str, float]
    samples: dict[str, tuple[str, float]]

    @classmethod
    def __load__(cls, _graph: str, **settings: Any) -> Self:
        """The demography with the fields of a saved one, which are checked as arguments are."""
        return cls(**_fields(document_of(dict(json.loads(_graph))), **settings))

    @property
    def demes(self) -> tuple[str, ...]:
        """The names of the demes in the order of the file, and then those of ancient samples."""
        return (*(deme["name"] for deme in self._document["demes"]), *self.samples)

    @property
    def graph(self) -> "Graph":
        """The file's own history, as a new `demes.Graph`."""
        return graph_of(json.loads(self._graph))

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The symbols, in alphabetical order."""
        return tuple(self._quantities.values)

    @cached_property
    def _document(self) -> Document:
        return dict(json.loads(self._graph))

    @cached_property
    def _quantities(self) -> Quantities:
        return Quantities(self._document, self.symbols, (t for _, t in self.samples.values()))

    def __view__(self) -> Table:
        rows = [*_epochs(self._document)]
        names = [name for name in rows[0] if any(row[name] for row in rows) or "time" in name]
        return Table({name: [row[name] for row in rows] for name in names}, (*_notes(self),))


DemographyLike: TypeAlias = Union[Demography, FileName, "Graph", Mapping[str, Any]]


def demography(
    source: DemographyLike,
    *,
    reference_size: Value | None = None,
    symbols: ByName | None = None,
    samples: Mapping[str, tuple[str, Value]] | None = None,
) -> Demography:
    """A history of demes in the Demes format, for the argument `demography` of other calls.

    The file's sizes are in diploids, and its times run backward from today. With N for twice
    `reference_size`, they enter the package's units as::

        relative size = size / reference_size,   time = generations / N,   migration = N rate

    Parameters
    ----------
    source : str, path-like, demes.Graph, mapping or Demography
        A Demes file in YAML or JSON, or what it holds. A Demography keeps each of its settings
        that is not given again.
    reference_size : number, optional
        A number of diploids. By default it is the first size of the first root.
    symbols : mapping, optional
        Names for numbers of the file, in its units. With ``{"T": 21200}`` every time that equals
        21200 is T. A formula keeps the symbols. In numbers they have the file's values, unless
        `parameters` gives others. N stays the same number, whichever size is named.
    samples : mapping, optional
        Ancient samples. With ``{"old": ("CEU", 5000)}`` the deme `old` is CEU as it was at that
        time, and changes no more.

    Returns
    -------
    Demography

    Raises
    ------
    InputError
        If the file cannot be read, is not valid or is past a limit; if a symbol's number occurs
        nowhere, or as two kinds of quantity; or if a sample's deme does not exist at its time.

    Examples
    --------
    >>> split = {
    ...     "time_units": "generations",
    ...     "defaults": {"epoch": {"start_size": 1000}},
    ...     "demes": [
    ...         {"name": "root", "epochs": [{"end_time": 400}]},
    ...         {"name": "A", "ancestors": ["root"]},
    ...         {"name": "B", "ancestors": ["root"]},
    ...     ],
    ... }
    >>> demography(split, samples={"old": ("A", 150)}).demes
    ('root', 'A', 'B', 'old')
    """
    if not isinstance(source, Demography):
        return Demography(**_fields(document_of(source), reference_size, symbols, samples))
    if reference_size is None and symbols is None and samples is None:
        return source
    size = source.reference_size if reference_size is None else reference_size
    symbols = source.symbols if symbols is None else symbols
    samples = source.samples if samples is None else samples
    return Demography(**_fields(source._document, size, symbols, samples))


def document(history: Demography) -> Document:
    """The resolved file of a demography, which is not to be changed."""
    return history._document


def quantities(history: Demography) -> Quantities:
    return history._quantities


def require_known(names: Iterable[object], known: Iterable[str], what: str) -> None:
    """Refuse a name that is not that of a deme, with the list of those that are."""
    known = [*known]
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise InputError(
                f"{what}: there is no deme {brief(name)}; the demes are {', '.join(known)}"
            )


def settings_of(history: Demography) -> Iterator[str]:
    """The lines of a heading that say what the units, symbols and ancient samples are."""
    units, generation = (history._document[key] for key in ("time_units", "generation_time"))
    length = "" if units == "generations" else f", of which a generation has {generation:.15g}"
    yield f"times are before the present, in {units}{length}"
    yield f"N is {2 * history.reference_size:.15g} genomes"
    if history.symbols:
        yield "in the file, " + ", ".join(f"{x} = {v:.15g}" for x, v in history.symbols.items())
    for name, (deme, time) in history.samples.items():
        yield f"{name} is {deme} as it was at {time:.15g}"


def _fields(
    graph: Document, reference_size: object, symbols: object, samples: object
) -> dict[str, Any]:
    first = graph["demes"][0]["epochs"][0]["start_size"]  # an ancestor comes before its children
    size = float(first) if reference_size is None else real(reference_size, "reference_size")
    if not 0 < size < math.inf:
        raise InputError(f"reference_size must be above 0, and finite, not {brief(reference_size)}")
    named = {name_of(x): real(v, f"symbols: {x}") for x, v in _items(symbols, "symbols", "2000")}
    ancient = dict(_sample(graph, *item) for item in _items(samples, "samples", "('CEU', 5000)"))
    order = Quantities(graph, named, (time for _, time in ancient.values())).values
    named = {symbol.name: value for symbol, value in order.items()}
    return {
        "_graph": json.dumps(graph),
        "reference_size": size,
        "symbols": named,
        "samples": ancient,
    }


def _items(given: object, what: str, example: str) -> list[tuple[object, object]]:
    if given is None:
        return []
    if not isinstance(given, ByName) or isinstance(given, type):
        raise InputError(f"{what} is a mapping such as {{'name': {example}}}, not {brief(given)}")
    keys = [*given.keys()]
    limits.whole(f"the number of {what}", len(keys), 0, limits.PARAMETERS)
    if len({*map(name_of, keys)}) < len(keys):
        raise InputError(f"{what}: a name is given twice, in {listed(keys)}")
    return [(key, given[key]) for key in keys]


def _sample(graph: Document, name: object, given: object) -> tuple[str, tuple[str, float]]:
    known = {deme["name"]: deme for deme in graph["demes"]}
    if not isinstance(name, str) or not name.isidentifier() or name in known:
        raise InputError(f"samples: {brief(name)} must be a new name for a deme, such as old")
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise InputError(f"samples: {name} must be (deme, time), not {brief(given)}")
    require_known(given[:1], known, "samples")
    deme, time = known[given[0]], real(given[1], f"the time of the sample {name}")
    start, end = deme["start_time"], deme["epochs"][-1]["end_time"]
    if not (end <= time <= start and time < math.inf):
        raise InputError(
            f"samples: {name} is taken at {time:.15g}, but {deme['name']} exists only from "
            f"{start:.15g} to {end:.15g} {graph['time_units']} ago"
        )
    return str(name), (deme["name"], time)


def _epochs(graph: Document) -> Iterator[dict[str, object]]:
    """A row for each epoch of each deme."""
    for deme in graph["demes"]:
        start, ancestry = deme["start_time"], _shares(deme["ancestors"], deme["proportions"])
        for epoch in deme["epochs"]:
            row = {"deme": deme["name"], "ancestors": ancestry, "start_time": start}
            yield row | {name: epoch[name] for name in ("end_time", *_COLUMNS)}
            start, ancestry = epoch["end_time"], ""


def _shares(sources: list[str], proportions: list[float]) -> str:
    pairs = zip(proportions, sources, strict=True)
    return " + ".join(name if x == 1 else f"{x:.15g} {name}" for x, name in pairs)


def _notes(history: Demography) -> Iterator[str]:
    graph = history._document
    if graph["description"]:
        yield " ".join(graph["description"].split())
    yield from settings_of(history)
    for each in graph["migrations"]:
        yield (
            f"migration from {each['source']} into {each['dest']} at {each['rate']:.15g} a "
            f"generation, from {each['start_time']:.15g} to {each['end_time']:.15g}"
        )
    for each in graph["pulses"]:
        sources = _shares(each["sources"], each["proportions"])
        yield f"a pulse of {sources} into {each['dest']} at {each['time']:.15g}"
