"""Builds the manual: sphinx-build -W docs build/manual

The pages are plain Markdown. All that is particular to the site is done here: each public name gets
a page from its docstring, and code such as `solve` links to that page.
"""

import inspect
import re
from functools import cached_property
from pathlib import Path

from docutils import nodes
from sphinx import addnodes

import symcum
from symcum import strategies

project = "symcum"
release = symcum.__version__
html_title = f"symcum {release}"
html_theme = "furo"
html_show_copyright = False
html_static_path = ["static"]
html_css_files = ["manual.css"]

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",  # copies MathJax and its fonts into the site, which needs no network
]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
smartquotes_action = "D"  # dashes only: a quote in a docstring is code, or a derivative

default_role = "literal"
highlight_language = "none"  # a literal block in a docstring is a formula
autodoc_typehints = "none"  # the docstrings give the types in words
autodoc_member_order = "bysource"
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

PUBLIC = {name: getattr(symcum, name) for name in symcum.__all__} | {
    f"strategies.{name}": getattr(strategies, name) for name in strategies.__all__
}
# Symbols and the table of identities have no docstrings of their own. The API page describes them.
DOCUMENTED = {
    name: value
    for name, value in PUBLIC.items()
    if inspect.isclass(value) or inspect.isfunction(value)
}


def write_reference(app):
    """Write a page for each class and function."""
    folder = Path(app.srcdir) / "reference"
    folder.mkdir(exist_ok=True)
    for stale in folder.iterdir():
        stale.unlink()
    for name, value in DOCUMENTED.items():
        # Some file systems would take Fixation and fixation for one name.
        if inspect.isclass(value):
            stem = f"{name}-class"
            options = "   :members:\n   :inherited-members: BaseException\n"
            if "__call__" in vars(value):
                options += "   :special-members: __call__\n"
            body = f".. autoclass:: symcum.{name}\n{options}"
        else:
            stem, body = name, f".. autofunction:: symcum.{name}\n"
        page = f"{name}\n{'=' * len(name)}\n\n{body}"
        (folder / f"{stem}.rst").write_text(page, encoding="utf-8")


def skip_attributes(app, what, name, member, skip, options):
    """Only methods get entries of their own. A class's docstring lists its attributes."""
    return skip or not inspect.isroutine(member) or isinstance(member, cached_property)


def link_the_preprint(app, what, name, value, options, lines):
    """Docstrings cite its equations by number."""
    link = "`preprint <https://arxiv.org/abs/adap-org/9907009>`__'s"
    lines[:] = [line.replace("preprint's", link) for line in lines]


def link_public_names(app, doctree):
    """Link a public name to its page, where it is code, or a type in a docstring."""
    if app.env.docname == "command-line":  # where such names are commands
        return
    for code in list(
        doctree.findall(lambda node: isinstance(node, nodes.literal | nodes.emphasis))
    ):
        match = re.fullmatch(r"([\w.]+)(\(.*\))?", code.astext(), re.S)
        linkable = isinstance(code.parent, nodes.paragraph) or isinstance(code, nodes.emphasis)
        if linkable and match and match[1] in DOCUMENTED:
            target = f"symcum.{match[1]}"
            link = addnodes.pending_xref("", refdomain="py", reftype="obj", reftarget=target)
            code.replace_self(link)
            link += code


def setup(app):
    app.connect("builder-inited", write_reference)
    app.connect("autodoc-skip-member", skip_attributes)
    app.connect("autodoc-process-docstring", link_the_preprint)
    app.connect("doctree-read", link_public_names)
