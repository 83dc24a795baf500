"""The examples in the README and the docs work as they are written."""

import re
import shlex

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import symcum as sc
from symcum import limits, strategies
from symcum.cli import main, program
from symcum.storage.records import KINDS, declared_fields
from tests.manual import (
    FIGURES,
    PAGES,
    ROOT,
    blocks,
    commands,
    figures,
    run_examples,
    with_fresh_formulas,
    words_of_prose,
    write_files,
)


def text_of(name):
    return (ROOT / name).read_text(encoding="utf-8")


def pages(having):
    return pytest.mark.parametrize("page", [*filter(having, PAGES)], ids=lambda page: page.name)


def differ(first, second):
    """Whether two figures do. Another Matplotlib moves the text, so it cannot be held to one."""
    with Image.open(first) as one, Image.open(second) as other:
        if one.info["Software"] != other.info["Software"]:
            return False
        if one.size != other.size:
            return True
        # In squares of four pixels, rounding changes a few shades, and a line that moves, dozens.
        a, b = (np.asarray(image.convert("L").reduce(4), float) for image in (one, other))
    return np.abs(a - b).max() > 24


@pages(lambda page: blocks(page, "pycon") or figures(page))
def test_python_examples_with_their_formulas_and_figures(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome, defined = run_examples(page)
    assert outcome.attempted
    assert not outcome.failed
    advice = f"if the package is right, run: python tests/manual.py {page.relative_to(ROOT)}"
    assert with_fresh_formulas(text_of(page), defined) == text_of(page), advice
    assert [name for name in figures(page) if differ(name, FIGURES / name)] == [], advice


def test_a_wrong_formula_is_noticed():
    page = "\n<!-- typeset: K -->\n\n$$\n\\begin{aligned}\n&p - p^{2}\n\\end{aligned}\n$$\n"
    assert with_fresh_formulas(page, {"K": sc.cumulant_polynomial(2)}) == page
    assert with_fresh_formulas(page, {"K": sc.cumulant_polynomial(3)}) != page


def test_a_wrong_figure_is_noticed(tmp_path):
    for name, height in ("a", 0.5), ("b", 0.5), ("c", 0.51):
        figure = Figure()
        figure.subplots().plot([0, height, 1])
        figure.savefig(tmp_path / f"{name}.png")
    assert not differ(tmp_path / "a.png", tmp_path / "b.png")
    assert differ(tmp_path / "a.png", tmp_path / "c.png")


@pages(commands)
def test_commands(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(page)
    for command in commands(page):
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(command, comments=True)[1:])
        assert stop.value.code == 0, command


@pages(lambda page: True)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+\.\w+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readmes_formula_is_the_packages():
    shown = sc.eigenvalue_series(sc.wright_fisher(), 1, 4)._repr_latex_().split("$$")[1]
    assert blocks(ROOT / "README.md", "math") == [f"{shown}\n"]


def test_the_readmes_own_model_is_the_one_it_stands_for():
    (call,) = re.findall(r"# the same as (.*)", text_of("README.md"))
    assert eval(call) == sc.wright_fisher()


def test_the_calls_in_the_table_of_questions_run():
    calls = re.findall(r"^\| .*? \| `(\w+\(.*?\))`", text_of("docs/questions.md"), re.M)
    whole = [call for call in calls if "..." not in call]
    assert len(whole) > 20
    names = {name: getattr(sc, name) for name in sc.__all__} | {"wf": sc.wright_fisher}
    for call in whole:
        assert str(eval(call, names)), call


def test_the_manual_stays_short():
    assert sum(words_of_prose(text_of(page)) for page in PAGES) <= 30_000


def test_only_prose_is_counted():
    page = "One two\n\n```sh\na b\n```\n\n<!-- typeset: c -->\n\n$$\nd + e\n$$\n\nthree `four`.\n"
    assert words_of_prose(page) == 4


def test_the_readme_lists_every_page():
    names = [page.name for page in PAGES[1:] if page.name != "index.md"]
    assert [name for name in names if f"docs/{name}" not in text_of("README.md")] == []


def test_the_front_page_lists_every_notebook():
    names = [path.name for path in (ROOT / "notebooks").glob("*.ipynb")]
    assert [name for name in names if f"notebooks/{name}" not in text_of("docs/index.md")] == []


@pages(lambda page: True)
def test_equations_are_cited_by_number(page):
    assert re.findall(r"\beq:\w+", text_of(page)) == []


def test_the_api_page_has_every_name():
    names = [*sc.__all__, *(f"strategies.{name}" for name in strategies.__all__)]
    assert [name for name in names if f"`{name}`" not in text_of("docs/api.md")] == []


def test_the_architecture_page_follows_the_tree():
    package = ROOT / "symcum"
    named = set(re.findall(r"`(\w+/[\w/.]*)`", text_of("docs/architecture.md"))) - {"symcum/"}
    assert [path for path in named if not (package / path).exists()] == []
    layers = [f"{path.parent.name}/" for path in package.glob("*/__init__.py")]
    assert [layer for layer in layers if layer not in named] == []


def test_the_command_line_page_has_every_option():
    page = text_of("docs/command-line.md")
    options = {
        o for c in program.commands.values() for p in c.params for o in p.opts if o[0] == "-"
    }
    assert [o for o in {*options, *program.commands} if not re.search(f"`{o}[` ]", page)] == []


def test_the_limits_page_has_every_limit():
    rows = re.findall(r"\| ([\d,]+) \| `(\w+)` \|", text_of("docs/limits.md"))
    stated = {name: int(value.replace(",", "")) for value, name in rows}
    assert stated == {
        name: value
        for name, value in vars(limits).items()
        if re.match("[A-Z_]+$", name) and name[0] != "_"
    }


def test_the_json_page_has_every_field():
    rows = dict(re.findall(r"^\| `(\w+)` \| (.*) \|$", text_of("docs/json.md"), re.M))
    for kind in KINDS:
        assert rows[kind].split(", ") == [name.lstrip("_") for name in declared_fields(kind)[1]]
