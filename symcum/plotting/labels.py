"""Names and values as Matplotlib text. Whatever a name holds, it stays text."""

import re
from collections.abc import Mapping
from typing import SupportsFloat

import sympy as sp
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties, findfont, get_font

from symcum.evaluation.drawing import Label
from symcum.models.demography.demography import Demography, document
from symcum.output.tex.latex_names import GREEK_MACROS, as_written
from symcum.output.text import text_of

_LETTERS = {name for name in GREEK_MACROS if name.islower()}
_WIDTH = 60  # characters of a name
_TITLE = 13  # characters in an inch
_MEANINGS = {1: "mean frequency ", 2: "variance "}

CUMULANTS = "cumulants of p ($k_1$ is the mean frequency)"


def name(text: str) -> str:
    r"""A Greek letter, or a name in LaTeX, is typeset. Anything else is set as it is spelled.

    >>> print(name("alpha"), name("u_1"), name("$x$"))
    $\alpha$ u_1 \$x\$
    """
    if text in _LETTERS:
        return f"$\\{text}$"
    if (match := re.fullmatch(r"([a-z]+)_([a-z0-9]+)", text)) and match[1] in _LETTERS:
        return f"$\\{match[1]}_\\mathrm{{{match[2]}}}$"
    if (tex := as_written(text)) and r"\check" not in tex:  # older Matplotlibs lack that accent
        return f"${tex}$"
    if len(text) > _WIDTH:
        text = text[: _WIDTH - 3] + "..."
    font = get_font(findfont(FontProperties()))
    shown = "".join(
        c if c.isprintable() and font.get_char_index(ord(c)) else f"U+{ord(c):04X}" for c in text
    )
    # A legend leaves out a label that starts with an underscore.
    return (" " if shown.startswith("_") else "") + shown.replace("$", r"\$")


def formula(expression: sp.Expr) -> str:
    """An expression as plain text, in the notation that a user types.

    >>> formula(sp.Symbol("D") ** 2 * sp.Symbol("p"))
    'D^2 p'
    """
    return name(text_of(expression).replace("**", "^").replace("*", " "))


def mean(statistic: sp.Expr, over: sp.Expr | None = None) -> str:
    """The mean of a statistic, or the ratio of two means.

    >>> mean(sp.Symbol("D") ** 2, sp.Symbol("p"))
    'E[D^2] / E[p]'
    """
    return " / ".join(f"E[{formula(f)}]" for f in (statistic, over) if f is not None)


def phrase(words: Label) -> str:
    """The text of a label that has expressions among its words."""
    return "".join(word if isinstance(word, str) else formula(word) for word in words)


def axis(text: str) -> str:
    return "time t, in units of N generations" if text == "t" else name(text)


def before_present(history: Demography) -> str:
    return f"time before the present, in {name(document(history)['time_units'])}"


def settings(values: Mapping[str, SupportsFloat]) -> str:
    return joined(*(f"{name(key)} = {_number(value)}" for key, value in values.items()))


def assigned(values: Mapping[str, sp.Expr]) -> str:
    """Settings that may be formulas. One that only says that a symbol is itself is left out."""
    return joined(*(f"{name(key)} = {value(x)}" for key, x in values.items() if text_of(x) != key))


def value(x: sp.Expr) -> str:
    return _number(x) if x.is_Number else formula(x)


def _number(value: SupportsFloat) -> str:
    return f"{float(value):g}".replace("inf", r"$\infty$")


def joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def parted(text: str) -> list[str]:
    """The parts that were `joined`."""
    return [piece.removesuffix(", ") for piece in _split(text, ", ") if piece]


def title(*parts: str) -> str:
    return "; ".join(filter(None, parts))


def width(text: str) -> int:
    """About how many characters a text takes up once it is typeset."""
    return len(re.sub(r"[$_^{}]", "", re.sub(r"\\[a-z]+", "x", text)))


def entitle(ax: Axes, text: str) -> None:
    """Give the Axes a title that fits their width, unless they have one."""
    if text and not ax.get_title():
        room = round(_TITLE * ax.bbox.width / ax.figure.dpi)
        ax.set_title(_wrapped(text, room), fontsize="medium")


def _wrapped(text: str, room: int) -> str:
    """A title in lines, which break between clauses, or else after a comma outside a formula."""
    lines = [""]
    for clause in _split(text, "; "):
        for piece in [clause] if width(clause) <= room else _split(clause, ", "):
            if lines[-1] and width(lines[-1] + piece) > room:
                lines.append("")
            lines[-1] += piece
    return "\n".join(line.rstrip("; ") for line in lines)


def _split(text: str, mark: str) -> list[str]:
    pieces = [""]
    for piece in re.split(f"(?<={mark})", text):
        if len(re.findall(r"(?<!\\)\$", pieces[-1])) % 2 == 0:
            pieces.append("")
        pieces[-1] += piece
    return pieces


def cumulant(n: int) -> str:
    """The name of a cumulant's axis."""
    return _MEANINGS.get(n, "") + cumulant_symbol(n)


def cumulant_symbol(n: int) -> str:
    return f"$k_{{{n}}}$"


def rate_symbol(mode: int) -> str:
    return rf"$\lambda_{{{mode}}}$"
