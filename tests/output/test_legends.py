"""Headings say what the symbols and columns are, and formats for programs stay free of that."""

import pydoc

import pytest

import symcum as sc

MODEL, NEUTRAL = sc.wright_fisher(1, 1), sc.two_loci(0, 0)


@pytest.mark.parametrize(
    "result",
    [
        lambda: sc.solve(MODEL, 1),
        lambda: sc.simulate(MODEL, 1, population_size=10, loci=2, seed=1),
        lambda: sc.equations(MODEL, 1),
        lambda: sc.fixed_point(MODEL, truncation=2),
        lambda: sc.trajectory_series(sc.wright_fisher(), 1, 0),
    ],
)
def test_k1_is_called_the_mean_frequency(result):
    assert "# k1 is the mean frequency" in str(result := result())
    assert "frequency" not in sc.export(result, "csv")


def visible(result):
    return "\n".join(line for line in sc.latex(result).splitlines() if not line.startswith("%"))


def test_latex_shows_which_symbols_are_starting_values():
    fixation = sc.fixation_probability(sc.wright_fisher(beta=0))
    assert r"\text{where } p \text{ is the starting value}" in visible(fixation)
    assert "starting frequency $p$" in fixation._repr_latex_()
    assert "starting" not in visible(fixation.subs(p=0.5))
    mean = sc.expectation(NEUTRAL, "p q")
    assert r"\text{where } p, q, D \text{ are starting values}" in visible(mean)
    assert "starting values" in mean._repr_latex_()
    assert "starting" not in visible(sc.expectation(sc.wright_fisher(0), "p"))


def test_long_headings_and_the_legend_of_a_system_are_typeset():
    document = sc.latex(sc.eliminate(sc.two_loci(epistasis="e"), "R", 1), standalone=True)
    assert "Drift of~$D$: $" in document
    assert "*" not in document.replace("align*", "")
    assert "$p$, $q$, $D$" in sc.latex(NEUTRAL, standalone=True)


def test_help_opens_with_the_quick_start():
    opening = "\n".join(pydoc.getdoc(sc).splitlines()[:20])
    assert ">>> import symcum as sc" in opening
    assert "k1 is the mean frequency" in opening
