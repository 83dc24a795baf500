"""A Demes file, graph or mapping, resolved and validated by the `demes` package.

That package sets no limits, so a document is measured before it is handed over.
"""

import json
import numbers
import os
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from symcum import limits
from symcum.errors import InputError, brief
from symcum.models.parsing.text_files import STRAIGHT_QUOTES, plain_text
from symcum.output import files

if TYPE_CHECKING:  # functions import it, so that a call with no demography does not wait for it
    import demes

Document: TypeAlias = dict[str, Any]  # in the layout of a Demes file, with every default filled in

_TIMES = ("start_time", "end_time", "time")
_warning_filters = threading.Lock()


def document_of(source: object) -> Document:
    """Resolve a Demes file, a `demes.Graph`, or a mapping in the layout of a file."""
    import demes

    if isinstance(source, demes.Graph | Mapping):
        try:
            return _resolved(source.asdict() if isinstance(source, demes.Graph) else source)
        except InputError as error:
            raise InputError(f"the demography is not valid: {error}") from None
    if not isinstance(source, str | os.PathLike) or "\n" in str(source):
        raise InputError(
            f"{brief(source)} is not a demography; give the name of a Demes file, a demes.Graph, "
            "or a mapping in the layout of a file"
        )
    path = files.as_path(source)
    try:
        return _resolved(_parsed(plain_text(files.content_of(path, limits.DEMES_BYTES))))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(f"cannot use {path} as a Demes file: {error}") from None


def graph_of(document: Document) -> "demes.Graph":
    import demes

    with _giving_reasons():
        return demes.Graph.fromdict(document)


def _parsed(text: str) -> object:
    """The data in some YAML, of which JSON is a part."""
    import demes

    try:  # JSON may be indented with tabs, which YAML forbids
        json.loads(text)
    except (ValueError, RecursionError):
        lines = text.split("\n")  # curly quotes may stand within straight ones, and then they stay
        text = "\n".join(x if {*x} & {*"'\""} else x.translate(STRAIGHT_QUOTES) for x in lines)
    else:
        text = text.replace("\t", " ")
    with _giving_reasons():
        _require_modest_yaml(text)
        return demes.loads_asdict(text)


def _require_modest_yaml(text: str) -> None:
    """Count the values that some YAML stands for, with its aliases written out, as it is read."""
    from ruamel import yaml

    total, first = 0, None
    sizes: dict[str | None, int] = {}
    unfinished: list[tuple[str | None, int]] = []  # each one's anchor, and the total before it
    for event in yaml.YAML(typ="safe").parse(text):
        if isinstance(event, yaml.AliasEvent):
            if any(event.anchor == anchor for anchor, _ in unfinished):
                raise InputError(f"the alias *{event.anchor} is part of what it stands for")
            total += sizes.get(event.anchor, 1)
        elif isinstance(event, yaml.CollectionStartEvent):
            unfinished.append((event.anchor, total))
            total += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = unfinished.pop()
            sizes[anchor] = total - before
        elif isinstance(event, yaml.ScalarEvent):
            total += 1
        first = first or (event if total else None)
        _require_modest(total, len(unfinished))
    if not isinstance(first, yaml.MappingStartEvent):
        raise InputError("it has no keys, such as time_units and demes" if first else "it is empty")


def _require_modest(values: int, depth: int) -> None:
    if depth > limits.NESTING:
        raise InputError(f"it nests more than {limits.NESTING} deep, the limit")
    if values > limits.DEMES_VALUES:
        raise InputError(
            f"it has more than {limits.DEMES_VALUES:,} values, the limit, with any aliases "
            "written out"
        )


def _resolved(data: object) -> Document:
    import demes

    times: set[float] = set()
    document = _plain(data, count(1), 0, times)
    limits.whole("the number of distinct times", len(times), 0, limits.EPOCHS)
    with _giving_reasons():
        _require_few_events(document)
        if document.get("format") == "symcum":
            raise InputError("symcum saved it, so read it with load")
        return dict(demes.Graph.fromdict(document).asdict())


def _plain(value: object, counter: Iterator[int], depth: int, times: set[float]) -> Any:
    """Copy some data into the types of JSON, and collect its times. A date becomes text."""
    _require_modest(next(counter), depth)
    if isinstance(value, Mapping):
        copy = {str(key): _plain(x, counter, depth + 1, times) for key, x in value.items()}
        times.update(copy[key] for key in _TIMES if isinstance(copy.get(key), int | float))
        return copy | ({"start_time": np.inf} if copy.get("start_time") == "Infinity" else {})
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        return [_plain(x, counter, depth + 1, times) for x in value]
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str) or not hasattr(value, "__float__"):
        return str(value)
    with _giving_reasons():
        nearest = float(value)
    return int(value) if isinstance(value, numbers.Integral) else nearest


def _require_few_events(document: Document) -> None:
    """Migration among a list of demes is one migration for each ordered pair of them."""

    def entries(owner: object, key: str) -> list[object]:
        found = owner.get(key) if isinstance(owner, dict) else None
        return found if isinstance(found, list) else []

    limits.whole("the number of demes", len(entries(document, "demes")), 0, limits.DEMES)
    defaults = document.get("defaults")
    usual = entries(defaults.get("migration"), "demes") if isinstance(defaults, dict) else []
    joined = (len(entries(x, "demes") or usual) for x in entries(document, "migrations"))
    events = sum(max(n * (n - 1), 1) for n in joined) + len(entries(document, "pulses"))
    limits.whole("the number of one-way migrations and pulses", events, 0, limits.DEMES_EVENTS)


@contextmanager
def _giving_reasons() -> Iterator[None]:
    """Turn what `demes` or its YAML reader raises into an InputError, with each of its causes.

    Their warnings are dropped. They are about the order of pulses, which is honoured, and style.
    """
    from ruamel import yaml

    try:
        with _warning_filters, warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except yaml.error.MarkedYAMLError as error:
        line = f" at line {error.problem_mark.line + 1}" if error.problem_mark else ""
        reason = ", ".join(filter(None, [error.context, error.problem]))
        raise InputError(f"it is not valid YAML{line}: {reason}") from None
    except Exception as error:  # data of the wrong shape can raise nearly anything there
        raise InputError(": ".join(_reasons(error))) from None


def _reasons(error: BaseException | None) -> Iterator[str]:
    while error is not None:
        said = error.args[0] if error.args and isinstance(error.args[0], str) else error
        yield " ".join(str(said).split())[:300]
        error = error.__cause__
