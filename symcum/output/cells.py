"""One cell of a table, as text."""

from collections.abc import Iterable
from typing import Any

import mpmath
import sympy as sp

from symcum.output.arrangement import digits


def cell(value: Any, figures: int | None = None) -> str:
    """A float has so many significant `figures`, or by default all that it takes to read back."""
    if value is None:
        return ""
    if isinstance(value, float):
        return repr(float(value)) if figures is None else f"{value:.{figures}g}"
    if isinstance(value, complex | mpmath.mpc):
        real, imaginary = cell(value.real, figures), cell(value.imag, figures)
        return f"{real}{'' if imaginary[0] == '-' else '+'}{imaginary}j" if value.imag else real
    if isinstance(value, sp.Rational):
        return digits(value.p) if value.q == 1 else f"{digits(value.p)}/{digits(value.q)}"
    return " ".join(str(value).split())


def figures(column: str) -> int:
    """How many significant figures a reader wants: few of an estimated error."""
    return 2 if column.split("_")[0] == "error" else 12


def is_text(column: Iterable[Any]) -> bool:
    return all(value is None or isinstance(value, str) for value in column)
