"""Formulas and tables as displays, and a whole document around them."""

import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import TypeVar

import sympy as sp

from symcum.output.cells import cell, is_text
from symcum.output.tex import letters
from symcum.output.tex.boxes import LINE, Box, attach, bracketed, fill, row
from symcum.output.tex.expressions import Setter, set_pieces
from symcum.output.tex.grouping import regrouped
from symcum.output.views import Formula, Formulas, Table, Typeset

T = TypeVar("T", str, list[str])

_LABEL = 45.0  # a wider left-hand side flows with its formula, and gets no column of its own
_ROOM = LINE - _LABEL - 12  # for a formula, beside its label or an indent
_INLINE = LINE - 50  # for a formula in a note, which leaves room for the word that it is tied to
_TIED = re.compile(r"(?<![^ ])([A-Za-z]{1,8}) $")  # so short a word stays on its formula's line
_CELL = LINE / 2  # for a formula in a table, beside its first column
_DISPLAY_LINES = 300  # TeX holds a whole display in memory
_TABLE_ROWS = 40  # a tabular cannot break across pages
_MATRIX_ROWS = 15
_DECIMAL_LINE = re.compile(r"(?:e[-+]?[0-9]+|.){1,40}")  # an exponent is never split


def render_latex(shown: Formulas | Table, standalone: bool = False) -> str:
    """LaTeX for a view. A document prints its notes, and a fragment has them as comments.

    But a fragment's last row says which symbols are starting values, lest it mislead.
    """
    if standalone:
        return document(body(shown))
    return _displays(shown, _comment, _starts(shown))


def body(shown: Formulas | Table) -> str:
    """Notes and displays, to go inside `document`."""
    return _displays(shown, paragraph)


def document(content: str) -> str:
    preamble = "\\documentclass{article}\n\\usepackage{amsmath}\n\\begin{document}\n"
    return f"{preamble}{content or paragraph('Nothing to show.')}\\end{{document}}\n"


def paragraph(note: str) -> str:
    """A note as a paragraph. A long formula in it runs on over several lines."""
    pieces = set_pieces(note, _ROOM) if isinstance(note, Typeset) else []
    if pieces:
        text = "".join(map(_in_sentence, pieces, [*pieces[1:], ""])).strip()
        text = text.removesuffix(".") + "."
    else:
        text = "\n".join(map(_breakable, note.split()))
    return f"{{\\raggedright\\noindent\n{text}\\par}}\n"


def _in_sentence(piece: str | Box, following: str | Box) -> str:
    if isinstance(piece, Box):
        first, *others = fill(piece, _INLINE) if piece.width >= _INLINE else [piece.tex]
        return "\n".join([f"${first}$", *(f"${{}}{line}$" for line in others)])
    prose = " ".join(map(_breakable, re.split(r"\s+", piece)))
    is_tied = isinstance(following, Box) and following.width < _INLINE
    return _TIED.sub(r"\1~", prose) if is_tied else prose


def _breakable(word: str) -> str:
    return "\\allowbreak{}%\n".join(
        map(letters.escaped, _groups(word, 5 if len(word) > 25 else 25))
    )


def lines(formulas: Formulas) -> Iterator[str]:
    """The rows of an alignment, each with one &, for one of the `sections`."""
    items = formulas.items
    setter = _setter(*(item.left for item in items), *(item.value for item in items))
    items += tuple(setter.definitions())
    labels = [setter.expression(item.left) for item in items]
    widest = max((label.width for label in labels), default=0)
    for item, label in zip(items, labels, strict=True):
        terms, first = _terms(item, setter), "&"
        if item.labelled:
            terms[0] = attach(Box("= ", 13.5), terms[0])
            if widest <= _LABEL:
                first = f"{label.tex} &"
            else:
                terms.insert(0, label)
        own_column = widest if widest <= _LABEL else 0
        filled = fill(row(terms), LINE - own_column - 12)
        yield first + filled[0]
        yield from (rf"&\quad {line}" for line in filled[1:])


def sections(formulas: Formulas) -> list[Formulas]:
    """The formulas in groups, with a new group at each one that has notes of its own."""
    parts: list[tuple[list[Formula], tuple[str, ...]]] = [([], formulas.notes)]
    for formula in (entry for item in regrouped(formulas) for entry in _fitted(item)):
        if formula.notes:
            parts.append(([], formula.notes))
        parts[-1][0].append(formula)
    return [Formulas(tuple(items), notes) for items, notes in parts]


def _displays(shown: Formulas | Table, note: Callable[[str], str], last: Sequence[str] = ()) -> str:
    if isinstance(shown, Table):
        return "".join([*map(note, shown.notes), *_tabulars(shown)])
    pieces: list[str] = []
    for section in (parts := sections(shown)):
        pieces += map(note, section.notes)
        closing = last if section is parts[-1] else ()
        for rows in _groups([*lines(section), *closing], _DISPLAY_LINES):
            aligned = " \\\\\n".join(rows)
            pieces.append(
                f"{{\\allowdisplaybreaks\n\\begin{{align*}}\n{aligned}\n\\end{{align*}}}}%\n"
            )
    return "".join(pieces)


def _starts(shown: Formulas | Table) -> list[str]:
    """The rows that say which symbols of the formulas are starting values, if any are."""
    if isinstance(shown, Table):
        return []
    notes = chain(shown.notes, *(item.notes for item in shown.items))
    named = dict.fromkeys(x for note in notes if isinstance(note, Typeset) for x in note.starts)
    held = [x for x in named if any(item.value.has(x) for item in shown.items)]
    if not held:
        return []
    setter = _setter(*(item.value for item in shown.items))
    *others, final = map(setter.expression, held)
    words = "is the starting value" if not others else "are starting values"
    boxes = [Box(r"\text{where }", 30), *(attach(None, x, Box(",", 6)) for x in others), final]
    text = row([*boxes, Box(rf"\text{{ {words}}}", 95)])
    return [rf"&\quad {line}" for line in fill(text, _ROOM)]


def _terms(formula: Formula, setter: Setter) -> list[Box]:
    if formula.value.is_Matrix:
        return [_matrix(formula.value, setter)]
    if formula.expansion is None:
        return setter.terms(formula.value)
    variable, order = formula.expansion
    rest = setter.expression(variable ** (order + 1))
    order_of = attach(Box("+ ", 12), setter.notation("O"))
    return [*setter.terms(formula.value, variable), attach(order_of, bracketed(rest))]


def _setter(*expressions: sp.Basic) -> Setter:
    return Setter(expressions, _ROOM)


def _fitted(formula: Formula) -> list[Formula]:
    """The formula itself; or the entries of a matrix that would not fit on the page."""
    value = formula.value
    if not value.is_Matrix or (
        value.rows <= _MATRIX_ROWS and _matrix(value, _setter(value)).width < LINE - _LABEL - 25
    ):
        return [formula]
    entries = formula.entries()
    first, *others = [entry for entry in entries if entry.value != 0] or entries
    left_out = ("Entries that are not shown are 0",) if len(others) + 1 < len(entries) else ()
    return [replace(first, notes=(*formula.notes, *left_out)), *others]


def _matrix(matrix: sp.ImmutableMatrix, setter: Setter) -> Box:
    boxes = [[setter.expression(entry) for entry in line] for line in matrix.tolist()]
    width = 20 + sum(10 + max(box.width for box in column) for column in zip(*boxes, strict=True))
    gap = r" \\[2ex] " if any(box.tall for line in boxes for box in line) else r" \\ "
    rows = gap.join(" & ".join(box.tex for box in line) for line in boxes)
    columns = "c" * max(matrix.cols, 1)
    return Box(rf"\left(\begin{{array}}{{{columns}}} {rows} \end{{array}}\right)", width, tall=True)


def _tabulars(table: Table) -> Iterator[str]:
    """A table in pieces that fit the page, each of which repeats the first column."""
    first, *others = (_column(table, name) for name in table.columns)
    sets = [[first]]
    for column in others:
        if len(sets[-1]) > 1 and sum(width for width, _ in (*sets[-1], column)) > LINE:
            sets.append([first])
        sets[-1].append(column)
    for columns in sets:
        header, *rows = (" & ".join(cells) for cells in zip(*(c for _, c in columns), strict=True))
        height = max(line.count(r"\\") for line in (header, *rows)) + 1
        for page in _groups(rows, max(1, _TABLE_ROWS // height)) or [[]]:
            yield f"\\begin{{center}}\n\\begin{{tabular}}{{{'r' * len(columns)}}}\n"
            yield f"{header} \\\\\n\\hline\n" + "".join(f"{line} \\\\\n" for line in page)
            yield "\\end{tabular}\n\\end{center}\n"


def _column(table: Table, name: str) -> tuple[float, list[str]]:
    """A column's width, and its heading and cells."""
    is_words = name in table.formulas or " " in name or len(name) > 12
    cells = [_words(table, name) if is_words else _inline(letters.symbol(name))]
    for value in table.columns[name]:
        text = cell(value, table.figures(name))
        is_words = is_text([value]) and not re.fullmatch(r"-?[0-9][0-9.e+j-]*", text)
        cells.append(_words(table, text) if is_words else _decimal(text))
    return max(box.width for box in cells) + 12, [box.tex for box in cells]


def _words(table: Table, text: str) -> Box:
    """The formula that a text stands for, if there is one and it fits; or else the text."""
    if (formula := table.formulas.get(text)) is not None:
        box = _setter(formula).expression(formula)
        if box.width < _CELL:
            return _inline(box)
    pieces = _groups(text, 40) or [""]
    return Box(_stacked([*map(letters.escaped, pieces)]), letters.text_width(pieces[0]))


def _decimal(text: str) -> Box:
    pieces = _DECIMAL_LINE.findall(text)
    stack = [f"${letters.decimal(piece)}\\backslash$" for piece in pieces[:-1]]
    stack.append(f"${letters.decimal(pieces[-1])}$")
    return Box(_stacked(stack), max(map(letters.decimal_width, pieces)))


def _inline(box: Box) -> Box:
    return Box(f"${box.tex}$", box.width)


def _stacked(lines: list[str]) -> str:
    nested = "\\begin{tabular}[t]{@{}l@{}}" + r"\\ ".join(lines) + "\\end{tabular}"
    return lines[0] if len(lines) == 1 else nested


def _groups(items: T, size: int) -> list[T]:
    return [items[i : i + size] for i in range(0, len(items), size)]


def _comment(text: str) -> str:
    plain = " ".join(text.split()).encode("unicode_escape").decode()
    return "".join(f"% {line}\n" for line in textwrap.wrap(plain, 98))
