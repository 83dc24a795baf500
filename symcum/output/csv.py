"""CSV: a header row and data rows, with nothing else that a reader would have to skip."""

import csv
import io
import re
from collections.abc import Iterator, Sequence

from symcum.output.cells import cell, complex_parts
from symcum.output.text import text_of
from symcum.output.views import Cells, Formulas, Table

_NUMBER = re.compile(r"-?[0-9][0-9.e+-]*")


def render_csv(shown: Formulas | Table) -> str:
    if isinstance(shown, Table):
        named = (part for item in shown.columns.items() for part in _real_columns(*item))
        columns = [[_inert(name), *map(_cell, values)] for name, values in named]
        rows: list[Sequence[str]] = list(zip(*columns, strict=True))
    else:
        width = 3 if any(formula.claim for formula in shown.items) else 2
        rows = [row[:width] for row in (("name", "formula", "verdict"), *_formula_rows(shown))]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _real_columns(name: str, values: Cells) -> list[tuple[str, Cells]]:
    if not any(map(complex_parts, values[:1])):
        return [(name, values)]
    real, imaginary = zip(*(complex_parts(x) or (x, 0.0) for x in values), strict=True)
    return [(f"{name}_real", real), (f"{name}_imag", imaginary)]


def _formula_rows(formulas: Formulas) -> Iterator[tuple[str, str, str]]:
    for formula in formulas.items:
        for entry in formula.entries():
            sides = [entry.value] if entry.claim is None else [entry.left, entry.value]
            # Brackets keep a leading minus from being run as a spreadsheet's formula.
            first, *others = map(text_of, sides)
            text = " = ".join([first if _inert(first) == first else f"({first})", *others])
            yield _inert(entry.name), text, _inert(entry.claim or "")


def _cell(value: object) -> str:
    return _inert(cell(value)) if isinstance(value, str) else cell(value)


def _inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    risky = text.startswith(("=", "+", "-", "@", "\t", "\r")) and not _NUMBER.fullmatch(text)
    return f"'{text}" if risky else text
