"""Notes that mix prose and formulas, in a document and in Jupyter."""

import copy

import pytest
import sympy as sp

from symcum.output.tex.document import document, paragraph
from symcum.output.tex.headings import heading
from symcum.output.views import Typeset

x1, y, D = sp.symbols("x1 y D")
NOTES = [
    (
        {"Drift": -y, "variance": y**2},
        "Drift~$-y$, variance~$y^{2}$.",
        "Drift $-y$, variance $y^{2}$.",
    ),
    ([sp.Eq(x1, sp.Function("E")(D**2))], *[r"$x_{1} = \mathrm{E}[D^{2}]$."] * 2),
    ([x1, " = ", y], "$x_{1}$ = $y$.", "$x_{1}$ = $y$."),
    (
        ["Drift ", -y, " of ", y, "; ", 0, " otherwise."],
        "Drift~$-y$ of~$y$; $0$ otherwise.",
        "Drift $-y$ of $y$; $0$ otherwise.",
    ),
    ([y, "%", D], r"$y$\%$D$.", r"$y \% D$."),
    ([], "plain.", "plain."),
]


@pytest.mark.parametrize(("words", "on_paper", "in_jupyter"), NOTES)
def test_prose_and_formulas_alternate_in_any_way(words, on_paper, in_jupyter):
    note = copy.deepcopy(Typeset("plain", words))
    assert note == "plain"
    assert paragraph(note) == f"{{\\raggedright\\noindent\n{on_paper}\\par}}\n"
    assert heading(note) == in_jupyter


def test_a_formula_wider_than_the_page_is_typeset_on_several_lines(pdflatex):
    text = paragraph(Typeset("plain", ["Both ", y, " and ", sum(y**n for n in range(90))]))
    assert all(f"y^{{{n}}}" in text for n in range(2, 90))
    pdflatex(document(text))


def test_notes_fit_the_page(pdflatex):
    many = {f"drift of locus_{n}": sum(y**k for k in range(n)) + x1 for n in range(1, 12)}
    odd = [r"\input{x} #&_^~ " + "w" * 200, y]
    notes = [Typeset("plain", words) for words in (many, odd, *(note[0] for note in NOTES))]
    assert all("$" in paragraph(note) for note in notes[:2])
    pdflatex(document("".join(map(paragraph, notes))))
