"""The manual's page and the notebook on linkage cite what the long simulations measured."""

import json

import nbformat

from benchmarks.individuals import DATA, SIZES, extrapolated
from tests.manual import ROOT

CASES = json.loads(DATA.read_text())


def test_the_page_has_the_extrapolated_measurements():
    page = (ROOT / "docs" / "linkage.md").read_text(encoding="utf-8")
    for case in CASES:
        key, digits = (
            (case["loci"], 5) if "loci" in case else ((case["alpha"], case["mutation"]), 3)
        )
        assert f" {key}: {tuple(round(x, digits) for x in extrapolated(case['rows']))}," in page


def test_the_notebook_has_the_measurements_at_each_size():
    cells = nbformat.read(ROOT / "notebooks" / "7_linkage.ipynb", as_version=4).cells
    source = "".join(cell.source for cell in cells)
    assert f"sizes = np.array({[*SIZES]})" in source
    for case in (case for case in CASES if "loci" in case):
        assert f" {case['loci']}: {[(mean, error) for _, mean, error in case['rows']]}," in source
