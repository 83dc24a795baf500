"""The numbers that made a model are found again, for the title of a plot."""

import numpy as np
import pytest

import symcum as sc
from symcum.plotting.captions import caption

ONE = sc.wright_fisher(2, 0.1)


def plain(text):
    return text.replace("\\mathrm", "").translate(dict.fromkeys(map(ord, "$\\{}")))


@pytest.mark.parametrize(
    ("model", "stated"),
    [
        (ONE, "alpha = 2, beta = 0.1"),
        (sc.wright_fisher(), ""),
        (sc.wright_fisher("2 s", 0, relative_size=3), "alpha = 2 s, beta = 0, relative size 3"),
        (sc.wright_fisher(-1, 1, beta_back=2), "alpha = -1, beta = 1, beta_back = 2"),
        (sc.wright_fisher(beta=1, dominance=0.2), "beta = 1, h = 0.2"),
        (sc.two_loci(5, 0, 1), "alpha = 5, beta = 0, R = 1"),
        (sc.two_loci(1, epistasis=3), "alpha = 1, epistasis = 3"),
        (sc.islands(2, [1, -1], 0, 4), "alpha_1 = 1, alpha_2 = -1, beta = 0, m = 4"),
        (sc.linked_loci(100, 1, 2), "L = 100, alpha = 1, beta = 2"),
        (sc.Model("p^3(1-p)"), "drift of p: p^3 (1 - p)"),
        (
            ((0.5, ONE), (np.inf, sc.wright_fisher(0, 0.1))),
            "beta = 0.1; alpha = 2 from t = 0 to 0.5; alpha = 0 from t = 0.5",
        ),
    ],
)
def test_the_arguments_of_a_preset(model, stated):
    assert plain(caption(model)) == stated


def test_a_spectrum_says_nothing_of_mutation():
    assert plain(caption(sc.wright_fisher(-5, 0), mutation=False)) == "alpha = -5"
    assert plain(caption(sc.wright_fisher(beta=0, dominance=0), mutation=False)) == "h = 0"
