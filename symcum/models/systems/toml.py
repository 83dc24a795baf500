"""A System from a TOML file, whose keys are its arguments. Nothing in it is ever evaluated."""

import re
import tomllib
from decimal import Decimal
from typing import Any

from symcum.errors import InputError, brief
from symcum.models.parsing.text_files import STRAIGHT_QUOTES, plain_text
from symcum.models.systems.system import System

_KEYS = ("drift", "pools", "relative_size", "covariance")
_DEEPEST = 3  # keys before a formula, as in covariance.x.y


def system_from_toml(content: bytes) -> System:
    """The System that a file describes. A mistake is named by its key, or else by its line.

    >>> system_from_toml(b'drift.x = "s x(1-x)"\\nrelative_size = 0.1').covariance[0]
    10*x*(1 - x)
    """
    text = plain_text(content).translate(STRAIGHT_QUOTES)
    # TOML would read the \n of \nu as a line break. Kept as typed, the formula's parser refuses it.
    text = re.sub(r"\\\\|\\(?!u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})(?=[A-Za-z]{2})", r"\\\\", text)
    try:
        document = tomllib.loads(text, parse_float=Decimal)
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


def _quoted(text: str, complaint: str) -> str:
    """The line that a complaint is about, which shows its key."""
    found = re.search(r"at line ([0-9]+)", complaint)
    line = (
        text.rstrip().split("\n")[int(found[1]) - 1 :][:1]
        if found
        else text.rstrip().split("\n")[-1:]
    )
    return f", in {brief(line[0])}. A formula goes in quotes" if line else ""
