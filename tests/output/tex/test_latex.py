"""LaTeX says what the expression says, compiles, and stays on the page."""

import re

import pytest
import sympy as sp
from hypothesis import given, settings
from sympy.parsing.sympy_parser import implicit_multiplication, parse_expr, standard_transformations

import symcum as sc
from symcum.output.result import view
from symcum.output.tex.document import body, document
from tests.output.expressions import expressions, same_value
from tests.results import one_of_each

W = sc.wright_fisher


def read_back(latex):
    """The value of a displayed rational function, as a reader would take it."""
    text = "".join(
        line for line in latex.splitlines() if line[0] not in "%{" and "align" not in line
    )
    text = re.sub(r" ?\\backslash \\\\&\\quad ", "", text).split("=")[-1]
    text = re.sub(r"(?<=\d{45}) (?=\d)|\+ O\(.*\)|\\big+[lr]?|\\Big[lr]?|\\\\|&|\\quad", "", text)
    text = re.sub(r"\\times|\\cdot", "*", text).replace("^", "**").replace(r"\frac", "F")
    while (
        inner := re.sub(r"F\{([^{}]*)\}\{([^{}]*)\}", r" ((\1)/(\2)) ", text)
    ) != text or "{" in text:
        text = re.sub(r"\*\*\{([^{}]*)\}", r"**(\1)", inner)
    text = text.replace("[", "(").replace("]", ")").replace("\\", " ")
    assert not re.search(r"\*\s*[-+/]", text), "a multiplication sign stands before another sign"
    names = {name: sp.Symbol(name) for name in ("alpha", "beta")}
    return parse_expr(text.strip(), names, (*standard_transformations, implicit_multiplication))


def test_the_papers_series():
    lines = sc.latex(sc.eigenvalue_series(sc.wright_fisher(), 1, 2)).splitlines()
    assert lines[3] == (
        r"\lambda_{1} &= 2 \beta + \frac{2 \beta}{(1 + 2 \beta) (3 + 4 \beta)} \alpha^{2}"
        r" + O(\alpha^{3})"
    )


@settings(max_examples=120)
@given(expressions())
def test_latex_reads_back_as_the_same_value(expression):
    assert same_value(read_back(sc.latex(expression)), expression)


@pytest.mark.parametrize(("beta", "order"), [("beta", 14), (1e-20, 6)])
def test_a_broken_series_reads_back_as_the_same_value(beta, order):
    series = sc.eigenvalue_series(sc.wright_fisher(beta=beta), 1, order)
    point = {sc.alpha: sp.Rational(5, 3), sc.beta: sp.Rational(2, 7)}
    assert read_back(sc.latex(series)).xreplace(point) == series.expr.xreplace(point)


def test_names_that_would_look_alike_are_told_apart():
    assert r"\text{\textit{k1}}" in sc.latex(sp.Symbol("k1") + sp.Symbol("k_1"))


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: sc.System({"x": "-a_x x"}), "A_{x} &= -a_{x} x"),
        (lambda: sc.System({"x_1": "-a x_1"}), "A(x_{1}) &= -a x_{1}"),
        (lambda: sc.expectation(W(0, "E", beta_back=1), "p"), r"\mathrm{E}[p] &= \frac{E}{1 + E}"),
        (lambda: sc.moment_equations(W("L"), "p", close=False), r"\mathrm{L}(p) &="),
        (
            lambda: sc.eigenvalue_series(W("O", "lambda_1"), 1, 2, parameter="O"),
            r"\lambda_{1,\mathrm{result}} &= 2 \lambda_{1}",
        ),
        (lambda: sc.eigenvalue_series(W("O"), 1, 2, parameter="O"), r"\mathrm{O}(O^{3})"),
        (lambda: sp.gamma(sp.Symbol("Gamma")), r"\mathrm{Gamma}(\Gamma)"),
        (lambda: sp.Symbol("pi") / sp.pi, r"\frac{\pi}{\mathrm{pi}}"),
    ],
)
def test_no_letter_has_two_meanings(make, expected):
    assert expected in sc.latex(make())


def test_every_kind_of_result_fits_the_page(pdflatex):
    pdflatex(document("".join(body(view(result)) for result in one_of_each().values())))


def test_long_results_fit_the_page(pdflatex):
    paper = sc.wright_fisher()
    results = [
        sc.eigenvalue_series(paper, 1, 20),
        sc.eigenvalue_series(paper, "k", 4),
        sc.eigenvalue_series(sc.wright_fisher(beta=1e-70), 1, 6),
        sc.eigenvalue_series(sc.wright_fisher("W", "M", beta_back="Omega"), 2, 4, parameter="W"),
        sc.eigenvalue_series(paper, 1, 8).pade(),
        sc.trajectory_series(paper, 2, 4, initial="x"),
        sc.equations(paper, 25),
        sc.equations(paper, 12).matrix,
        sc.fixed_point(sc.wright_fisher(dominance="h")),
        sc.solve(sc.wright_fisher(5, 0.1), range(50), sample_size=8),
        sc.eigenvalues(sc.wright_fisher(5, 0.1), 3, digits=150),
        list(sc.identities.values()),
    ]
    pdflatex(document("".join(body(view(result)) for result in results)))


def test_a_fragment_needs_only_amsmath_and_a_name_stays_text(pdflatex):
    names = [r"\input{/no/such/file}", "a%b#$&~^_{", "line\nbreak", "名", "x" * 200, "Alpha", "_"]
    model = sc.Model(sum(map(sp.Symbol, names)) * sc.p)
    results = model, sc.equations(model, 1)
    pdflatex(document("".join(map(sc.latex, results))))
    pdflatex(sc.latex(sc.equations(model, 1), standalone=True))


def test_floats_that_a_user_put_in_are_set(pdflatex):
    series = sc.eigenvalue_series(sc.wright_fisher(), 1, 8).expr.subs(sc.beta, 0.01)
    assert read_back(sc.latex(-0.25 * sc.alpha)) == -0.25 * sc.alpha
    assert r"(2.5 \times 10^{-20})^{p}" in sc.latex(sp.Float(2.5e-20) ** sc.p)
    assert len(sc.latex(sp.Max(sc.p, 10**5000))) > 5000
    pdflatex(sc.latex([series, -sp.oo * sc.p, sp.nan], standalone=True))


def test_a_product_of_sums_does_not_read_as_a_nested_sum():
    latex = sc.latex(sc.Identity("sum(l,l,1,n) sum(l m,m,1,n) = 1"))
    assert r"\biggl(\sum_{l=1}^{n} l\biggr) \sum_{m=1}^{n} l m" in latex


def test_a_long_decimal_keeps_its_exponent_whole():
    for digits in range(35, 41):
        spectrum = sc.eigenvalues(sc.wright_fisher(0, "1e-15/3"), 1, digits=digits)
        assert r"\times 10^{-16}" in sc.latex(spectrum)
