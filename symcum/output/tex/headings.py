"""A note as prose that reads the same as Markdown and as LaTeX.

Words that neither would act on stay as they are, and all else goes between dollar signs.
"""

import re
from itertools import groupby

from symcum.output.tex import letters
from symcum.output.tex.boxes import LINE, Box
from symcum.output.tex.expressions import set_pieces
from symcum.output.tex.latex_names import GREEK_MACROS
from symcum.output.views import Typeset

_PROSE = re.compile(r"(?![A-Za-z]\))\(?[A-Za-z0-9][A-Za-z0-9().,:;'/?-]*")
_BESIDE_FORMULAS = re.compile(r"[A-Za-z0-9().,:;'/?=+-]*")  # the prose of a Typeset note
_SIGNS = {"+", "-", "=", "<", ">"}
_NAME = r"[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)*"
_TOKEN = re.compile(rf"(\^|\*\*|_)(?:\(([^()]+)\)|([A-Za-z]+|[0-9]+))|({_NAME})|.")


def heading(note: str) -> str:
    """A note as a sentence, with its formulas typeset.

    >>> print(heading("From K_(n+1) = x**2, by km_inverse"))
    From $K_{n+1} = x^{2}$, by $\\mathrm{km\\_inverse}$.
    """
    if isinstance(note, Typeset):
        return _sentence(set_pieces(note, LINE))
    words = note.split()

    def is_formula(index: int) -> bool:
        beside = words[max(index - 1, 0) : index + 2]
        return not _PROSE.fullmatch(words[index]) or not _SIGNS.isdisjoint(beside)

    pieces = []
    for formula, indices in groupby(range(len(words)), is_formula):
        text = " ".join(words[index] for index in indices)
        inside = text.rstrip(".,:;") or text
        pieces.append(f"${_mathematics(inside)}${text[len(inside) :]}" if formula else text)
    return " ".join(pieces).removesuffix(".") + "."


def _sentence(pieces: list[str | Box]) -> str:
    parts: list[tuple[bool, str]] = []  # whether each is mathematics, and its text
    for piece in pieces:
        if isinstance(piece, Box):
            parts.append((True, piece.tex))
            continue
        for word in re.findall(r"\S+| ", re.sub(r"\s+", " ", piece)):
            plain = word == " " or _BESIDE_FORMULAS.fullmatch(word)
            parts.append((False, word) if plain else (True, _mathematics(word)))
    text = ""
    for is_formula, run in groupby(parts, lambda part: part[0]):  # $a$$b$ would open a display
        texts = [part[1] for part in run]
        text += f"${' '.join(texts)}$" if is_formula else "".join(texts)
    return text.strip().removesuffix(".") + "."


def _mathematics(text: str) -> str:
    """LaTeX for a formula in Python's notation, or in that of an email."""

    def token(match: re.Match[str]) -> str:
        mark, bracketed, bare, name = match.groups()
        if mark:
            return f"{{}}{'_' if mark == '_' else '^'}{{{_mathematics(bracketed or bare)}}}"
        if name:
            return _name(name)
        if (character := match[0]) == "*":
            return r"{\cdot}"
        if character == "'":
            return r"{}^{\prime}"
        plain = character in "0123456789 +-=()[].,:;/!"
        return character if plain else letters.verbatim(character)

    # Two scripts in a row need an empty group between them; a first script does not.
    return re.sub(r"(?<=[A-Za-z0-9)])\{\}(?=[_^])", "", _TOKEN.sub(token, text))


def _name(name: str) -> str:
    stem = name.partition("_")[0].rstrip("0123456789")
    is_words = re.search("_[a-z]{6}", name)  # as k_recursion is, and beta_back is not
    if (len(stem) == 1 or stem in GREEK_MACROS) and not is_words:
        tex = letters.symbol(name).tex
        return f"{{{tex}}}" if tex[-1].isalpha() and len(tex) > 1 else tex
    return rf"\mathrm{{{letters.escaped(name)}}}"
