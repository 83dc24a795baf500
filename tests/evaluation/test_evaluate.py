"""Values of --at at which a formula would mean nothing."""

import numpy as np
import pytest

import symcum as sc
from symcum.evaluation.evaluate import require_possible

LINKED = sc.expectation(sc.two_loci(alpha=0), "p q")
ALLELES = sc.expectation(sc.alleles(4, alpha=0, beta=0, relative_size="n"), "p1")
ISLANDS = sc.expectation(sc.islands(alpha=0), "p1 p2")
KIMURA = sc.wright_fisher(beta=0)
BALANCED = sc.strong_selection_series(sc.Model("alpha p(1-p)(z-p)"), 1, near="z", level="n")


def judge(result, values):
    require_possible(result, {name: np.atleast_1d(x).astype(float) for name, x in values.items()})


@pytest.mark.parametrize(
    ("result", "possible", "change", "cause"),
    [
        (LINKED, {"p": [0, 1]}, {"p": 1.1}, "p = 1.1 is impossible"),
        (LINKED, {"p": 0.1, "q": 0.9, "D": [-0.09, 0.01]}, {"D": [0, 0.02]}, "D = 0.02"),
        (LINKED, {"beta": 0, "R": [0, np.inf]}, {"R": -1}, "R = -1"),
        (ALLELES, {"p1": 0.7, "p2": 0.3}, {"p2": 0.4}, "p1 = 0.7, p2 = 0.4"),
        (ALLELES, {"n": 2}, {"n": -2}, "n = -2"),
        (ISLANDS, {"beta": 0, "m": 1}, {"beta": [1, -0.1]}, "beta = -0.1"),
        (ISLANDS, {"beta": 0, "m": 1}, {"m": -1}, "m = -1"),
        (sc.fixation_probability(KIMURA), {"p": [0, 1]}, {"p": -0.1}, "from 0 to 1"),
        (sc.fixation_series(KIMURA, 1, initial="x"), {"x": 1}, {"x": 2}, "from 0 to 1"),
        (BALANCED, {"alpha": 5}, {"alpha": -5}, "large positive"),
        (BALANCED, {"z": 0.3}, {"z": 1.5}, "from 0 to 1"),
        (BALANCED, {"n": 1}, {"n": 0}, "whole number from 1"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_the_boundary_is_possible_and_what_is_past_it_is_not(result, possible, change, cause):
    judge(result, possible)
    with pytest.raises(sc.InputError, match=cause):
        judge(result, possible | change)
