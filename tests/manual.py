"""The README and the docs, and what the package produces in them.

python tests/manual.py            prints their symcum commands, for a shell
python tests/manual.py PAGE ...   renews the typeset formulas and the figures of those pages
"""

import contextlib
import doctest
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from matplotlib import pyplot

import symcum as sc

ROOT = Path(__file__).parents[1]
FIGURES = ROOT / "docs" / "figures"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# A formula of the package's follows a comment that holds the Python for it.
_TYPESET = re.compile(r"^<!-- typeset: (.+) -->\n\n\$\$\n(?s:.*?)^\$\$$", re.M)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def words_of_prose(text):
    """The number of words outside blocks of code, displayed formulas and comments."""
    return len(re.sub(r"^```.*?^```|\$\$.*?\$\$|<!--.*?-->", "", text, flags=re.M | re.S).split())


def commands(page):
    """Those that need no cluster and finish in seconds: the figures have tests of their own."""
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    each = (command.strip() for line in lines for command in line.split("&&"))
    return [
        command
        for command in each
        if command.startswith("symcum ") and not re.search("^symcum paper|--scheduler", command)
    ]


def files(page):
    """The text of each file that the page shows, by the name in its first line."""
    return {text.split()[1]: text for text in blocks(page, "yaml") if text.startswith("# ")}


def write_files(page):
    for name, text in files(page).items():
        Path(name).write_text(text, encoding="utf-8")


def run_examples(page):
    """Run the page's Python in the current folder. Gives doctest's tally, and what was defined."""
    write_files(page)
    source = "\n".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(source, {}, page.name, str(page), 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False)
    pyplot.close("all")
    return outcome, test.globs


def with_fresh_formulas(text, defined):
    """The text of a page, with each marked formula as the package now typesets it."""

    def fresh(match):
        latex = sc.latex(eval(match[1], defined))
        rows = "".join(re.findall(r"\\begin{align\*}\n(.*?)\\end{align\*}", latex, re.S))
        return f"<!-- typeset: {match[1]} -->\n\n$$\n\\begin{{aligned}}\n{rows}\\end{{aligned}}\n$$"

    renewed, count = _TYPESET.subn(fresh, text)
    assert count == text.count("\n<!-- typeset"), "a mark needs a blank line, and then a $$ block"
    return renewed


def figures(page):
    """The names of those that the page shows, but for the paper's, which `symcum paper` draws."""
    shown = re.findall(r"\]\(figures/([^)]+)\)", page.read_text(encoding="utf-8"))
    return [name for name in shown if not re.fullmatch(r"figure\d\.png", name)]


def renew(page):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        _, defined = run_examples(page)
        text = with_fresh_formulas(page.read_text(encoding="utf-8"), defined)
        page.write_text(text, encoding="utf-8")
        for name in figures(page):
            shutil.copy(name, FIGURES)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        renew(Path(name).resolve())
    if not sys.argv[1:]:
        for page in PAGES:
            for name, text in files(page).items():
                print(f"printf %s {shlex.quote(text)} > {name}")
            print(*commands(page), sep="\n")
