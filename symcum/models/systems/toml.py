"""A System from a TOML file, whose keys are its arguments. Nothing in it is ever evaluated."""

import json
import re
import tomllib
from decimal import Decimal
from typing import Any

from symcum.errors import InputError, brief
from symcum.models.systems.system import System

_KEYS = ("drift", "pools", "relative_size", "covariance")
_DEEPEST = 3  # keys before a formula, as in covariance.x.y
# What a word processor, or a paste from a web page, puts for quotes and spaces.
_PLAIN = str.maketrans(
    {"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "\xa0": " ", "\u200b": ""}
)


def system_from_toml(content: bytes) -> System:
    """The System that a file describes. A mistake is named by its key, or else by its line.

    >>> system_from_toml(b'drift.x = "s x(1-x)"\\nrelative_size = 0.1').covariance[0]
    10*x*(1 - x)
    """
    text = _decoded(content).replace("\r\n", "\n").replace("\r", "\n").translate(_PLAIN)
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)  # the fence of an example, pasted with it
    # TOML would read the \n of \nu as a line break. Kept as typed, the formula's parser refuses it.
    text = re.sub(r"\\\\|\\(?!u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})(?=[A-Za-z]{2})", r"\\\\", text)
    try:
        document = tomllib.loads(text.rstrip("\x1a"), parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"it is not valid TOML: {error}{_quoted(text, str(error))}") from None
    except (ValueError, ArithmeticError, RecursionError):
        raise InputError("it nests too deep, or has too long a number") from None
    for key in document:
        if key not in _KEYS:
            raise InputError(f"{brief(key)} is not a key of a system; they are {', '.join(_KEYS)}")
    if "drift" not in document:
        raise InputError(
            'drift is missing; give a table [drift], with lines such as x = "s x(1-x)"'
        )
    for table in (table for table in _KEYS if isinstance(document.get(table), dict)):
        if stray := document[table].keys() & _KEYS:
            raise InputError(
                f"{table}.{min(stray)}: in TOML a key belongs to the table above it; "
                f"move {min(stray)} to the top of the file"
            )
    if "covariance" in document and not _has_values(document["covariance"]):
        raise InputError(
            'covariance is empty; give it lines such as x.x = "x(1-x)", or leave it out for '
            'binomial sampling. For no sampling at all, put relative_size = "inf" at the top'
        )
    return System(**_on_one_line(document))


def _has_values(table: object) -> bool:
    return not isinstance(table, dict) or any(map(_has_values, table.values()))


def _on_one_line(value: Any, depth: int = 0) -> Any:
    """The same tables, with spaces for the line breaks in formulas, which are known to be real."""
    if isinstance(value, dict) and depth < _DEEPEST:
        return {key: _on_one_line(entry, depth + 1) for key, entry in value.items()}
    return value.replace("\n", " ") if isinstance(value, str) else value


def _decoded(content: bytes) -> str:
    """The text of a file in UTF-8, 16 or 32. A legacy code page will do for comments alone."""
    encoding = json.detect_encoding(content)
    try:
        text = content.decode(encoding, "replace" if encoding.startswith("utf-8") else "strict")
    except UnicodeDecodeError:
        raise InputError(f"it is cut short, or is not {encoding.upper()} throughout") from None
    for number, line in enumerate(text.splitlines(), 1):
        if "\ufffd" in line.partition("#")[0]:
            raise InputError(f"line {number} is not in UTF-8; save the file as UTF-8")
    return text.replace("\ufeff", "")


def _quoted(text: str, complaint: str) -> str:
    """The line that a complaint is about, which shows its key."""
    found = re.search(r"at line ([0-9]+)", complaint)
    line = (
        text.rstrip().split("\n")[int(found[1]) - 1 :][:1]
        if found
        else text.rstrip().split("\n")[-1:]
    )
    return f", in {brief(line[0])}. A formula goes in quotes" if line else ""
