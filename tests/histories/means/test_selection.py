"""Means under selection, which do not close."""

from contextlib import suppress

import numpy as np
import pytest

import symcum as sc
from tests.demographies import deme, layout, split

GROWTH = layout(deme("A", (1000, 300), (100, 200), {"start_size": 100, "end_size": 10_000}))
SPECTRUM = [0.5570070582965012, 0.0752864562526656, 0.030633482968213048]  # 8 genomes, alpha -10


@pytest.mark.parametrize("dominance", [0.5, "1/2 + 10^-15"])
def test_growth_by_moments_and_by_orthogonal_polynomials(dominance):
    model = sc.wright_fisher(-10, 1e-20, beta_back=1e-12, dominance=dominance)
    of = ["8 p_A (1-p_A)^7", "28 p_A^2 (1-p_A)^6", "56 p_A^3 (1-p_A)^5"]
    found = sc.solve(model, 0, of=of, over="1", demography=GROWTH)
    assert found.means[0] * 1e20 == pytest.approx(SPECTRUM, abs=5e-9)  # back mutation adds e^-20


def test_one_line_at_constant_sizes_is_a_list_of_epochs():
    def model(size=1):
        return sc.wright_fisher(20, 0.01, dominance=3, relative_size=size)

    epochs = sc.solve([(0.2, model(0.5))], [0, 0.2, 0, 0.15], initial=model(), of="p")
    history = layout(deme("A", (1000, 400), 500))
    found = sc.solve(model(), [np.inf, 0, 400, 100], of="p_A", demography=history)
    assert found.means == pytest.approx(epochs.means, abs=1e-9)


def test_local_adaptation_against_islands():
    """The root has no genetic drift, so both demes start at 1/2."""
    A, B = sc.wright_fisher(3, 0.1), sc.wright_fisher(-4, 0.1, dominance=0.3)
    models = {"root": sc.Model("1 - 2p", variance=0), "A": A, "B": B}
    history = split(first=1000, second=1000, migrations=[{"demes": ["A", "B"], "rate": 5e-4}])
    of, start = ["p_A", "(p_A - p_B)^2"], {"p_A": 0.5, "p_B": 0.5}
    true = sc.solve(sc.subdivide({"A": A, "B": B}, 1), 0.2, of=of, initial=start)
    found = sc.solve(models, 0, of=of, demography=history)
    assert (abs(found.means - true.means) <= found.error + true.error).all()


@pytest.mark.parametrize(
    ("root", "child", "answered"),
    [
        ("1/1000 - p/500 + 10 p(1-p)", "1/1000 - p/500 - 10 p(1-p)", True),
        ("1 - 6p + 24 p(1-p)(1-3p)", "1 - 2p", False),
    ],
)
def test_a_false_solution_on_which_many_degrees_agree_is_not_given(root, child, answered):
    """A second deme in the statistic makes it take moments."""
    models = {"root": sc.Model(root), "A": sc.Model(child), "B": sc.Model("1/2 - p")}
    history, found = split(first=1000), None
    true = sc.solve(models["A"], 0.2, of="p(1-p)", initial=models["root"]).means.item()
    history = sc.demography(history, samples={"old": ("root", 400)})
    with suppress(sc.ConvergenceError):
        found = sc.solve(models, 0, of=["p_A(1-p_A)", "p_old"], demography=history, tolerance=1e-5)
        assert abs(found.means[0, 0] - true) <= found.error[0, 0] + 1e-10
    assert found or not answered


def two_islands(alphas, beta, dominance, sizes, tolerance):
    """Means soon after a change of sizes: under a demography, and by the solver for epochs."""
    models = [sc.wright_fisher(a, beta, dominance=dominance, relative_size="n") for a in alphas]
    before = {name: model.subs(n=1) for name, model in zip("AB", models, strict=True)}
    after = {name: x.subs(n=n) for name, x, n in zip("AB", models, sizes, strict=True)}
    demes = [
        {"name": name, "epochs": [{"start_size": 1000, "end_time": 100}, {"start_size": 1000 * n}]}
        for name, n in zip("AB", sizes, strict=True)
    ]
    migrations = [{"demes": ["A", "B"], "rate": 1 / 2000}]
    history = {"time_units": "generations", "demes": demes, "migrations": migrations}
    of = ["p_A", "p_A p_B", "p_B(1-p_B)"]
    found = sc.solve(before, 0, of=of, demography=history, tolerance=tolerance)
    return found, sc.solve(sc.subdivide(after, 1), 0.05, of=of, initial=sc.subdivide(before, 1))


def test_the_error_holds_where_the_degrees_swing_about_their_limit():
    found, expected = two_islands([3, 3], 0.01, 0, [3, 0.2], 1e-4)
    assert (abs(found.means - expected.means) <= found.error + expected.error).all()


def test_degrees_that_miss_the_few_populations_in_which_an_allele_is_fixed_are_not_trusted():
    with pytest.raises(sc.ConvergenceError):
        two_islands([-8, 1], 1e-4, 1, [0.2, 1], 1e-6)
