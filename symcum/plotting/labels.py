"""Names and values as Matplotlib text. Whatever a name holds, it stays text."""

from collections.abc import Mapping

import sympy as sp
from matplotlib.font_manager import FontProperties, findfont, get_font

from symcum.evaluation.drawing import Label
from symcum.models.demography.demography import Demography, document
from symcum.output.tex.latex_names import GREEK_MACROS, as_written
from symcum.output.text import text_of

_LETTERS = {name for name in GREEK_MACROS if name.islower()}
_WIDTH = 40  # characters of a name


def name(text: str) -> str:
    r"""A Greek letter, or a name in LaTeX, is typeset. Anything else is set as it is spelled.

    >>> print(name("alpha"), name("u_1"), name("$x$"))
    $\alpha$ u_1 \$x\$
    """
    if text in _LETTERS:
        return f"$\\{text}$"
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


def phrase(words: Label) -> str:
    """The text of a label that has expressions among its words."""
    return "".join(word if isinstance(word, str) else formula(word) for word in words)


def axis(text: str) -> str:
    return "time t, in units of N generations" if text == "t" else name(text)


def before_present(history: Demography) -> str:
    return f"time before the present, in {name(document(history)['time_units'])}"


def settings(values: Mapping[str, float]) -> str:
    return joined(*(f"{name(key)} = {_number(value)}" for key, value in values.items()))


def _number(value: float) -> str:
    return f"{value:g}".replace("inf", r"$\infty$")


def joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def cumulant_symbol(n: int) -> str:
    return f"$k_{{{n}}}$"


def rate_symbol(mode: int) -> str:
    return rf"$\lambda_{{{mode}}}$"
