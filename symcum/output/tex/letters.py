"""Names, decimals and plain text in LaTeX. Whatever they hold, they stay text."""

import re

from symcum.algebra.names import GREEK, name_of
from symcum.output.tex.boxes import SCRIPT, Box, continued
from symcum.output.tex.latex_names import GREEK_MACROS, as_written

_NAME = re.compile(r"([A-Za-z]+)([0-9]*)((?:_[A-Za-z0-9]+)*)")
_PIECE = 16  # characters of a long name between points where it may break
# In text mode, TeX, KaTeX and MathJax have no spelling of these in common.
_SIGNS = {c: f"\\{c}" for c in "#$%&{}"} | {c: f"{{{c}}}" for c in "<>[]"}
_SIGNS |= {"\\": r"{\backslash}", "^": r"{\hat{\ }}", "~": r"{\sim}", "|": r"{\vert}"}
_SIGNS |= {"*": r"{\ast}", "`": r"{\grave{\ }}", '"': r"{{}^{\prime\prime}}"}
_SIGN = re.compile(f"([{re.escape(''.join(_SIGNS))}])")


def symbol(name: str, subscripts: bool = True) -> Box:
    r"""A name as mathematics.

    >>> [symbol(name).tex for name in ("lambda_1", "k2", "beta_back", "Ns", "V_2_1")]
    ['\\lambda_{1}', 'k_{2}', '\\beta_{\\mathrm{back}}', '\\mathit{Ns}', 'V_{2,1}']
    """
    if subscripts and (tex := as_written(name)):
        return Box(tex, text_width(re.sub("[{}_^]", "", re.sub(r"\\[A-Za-z]+", "X", tex))))
    parts = _NAME.fullmatch(name_of(name))
    if not parts or not subscripts or len(name) > _PIECE:
        pieces = (name[i : i + _PIECE] for i in range(0, len(name) or 1, _PIECE))
        return continued(Box(verbatim(x), text_width(x)) for x in pieces)
    stem = _word(parts[1], "mathit")
    indices = [_word(index, "mathrm") for index in (parts[2], *parts[3].split("_")) if index]
    if not indices:
        return stem
    width = stem.width + SCRIPT * sum(index.width + 3 for index in indices) - 2
    return Box(f"{stem.tex}_{{{','.join(index.tex for index in indices)}}}", width)


def verbatim(text: str) -> str:
    """Text within mathematics, character for character."""
    runs = [run for run in _SIGN.split(text) if run] or [""]
    return "".join(_SIGNS.get(run) or rf"\text{{\textit{{{escaped(run)}}}}}" for run in runs)


def _word(word: str, font: str) -> Box:
    if word in GREEK_MACROS:
        return Box(f"\\{word}", 8.4 if word[0].isupper() else 6.6)
    if numbered := re.fullmatch("([A-Za-z])([0-9]+)", word):  # a subscript, such as p1
        return Box(f"{numbered[1]}_{{{numbered[2]}}}", text_width(word))
    if word.isdigit():
        return Box(word, 5 * len(word))
    return Box(word if len(word) == 1 else f"\\{font}{{{word}}}", text_width(word))


def decimal(text: str) -> str:
    r"""A real or complex decimal, as Python prints it.

    >>> print(decimal("1.5e-07"))
    1.5 \times 10^{-7}
    """
    text = re.sub(r"e\+?(-?)0*([0-9]+)", r" \\times 10^{\1\2}", text)
    return (
        text.replace("j", r"\,\mathrm{i}").replace("inf", r"\infty").replace("nan", r"\text{nan}")
    )


def decimal_width(text: str) -> float:
    return 5.5 * len(text) + 20 * text.count("e") + 5


def text_width(text: str) -> float:
    def width(c: str) -> float:
        if not (c.isascii() and c.isprintable()):
            return 55
        return 11 if c in "MWmw%@" else 9.2 if c.isupper() or c in "+=<>#&~" else 6

    return sum(map(width, text))


def escaped(text: str) -> str:
    """Text for text mode, with no character left that TeX would act on."""

    def character(c: str) -> str:
        if c in "#$%&_{}":
            return f"\\{c}"
        if c in '\\^~<>|"`':
            return rf"\texttt{{\char{ord(c)}}}"
        if c in GREEK:
            return GREEK[c]
        if c in "[]*":  # after \\ they would be read as its options
            return f"{{{c}}}"
        return c if c.isascii() and c.isprintable() else f"U+{ord(c):04X}"

    return "".join(map(character, text))
