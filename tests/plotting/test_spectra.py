import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import symcum as sc
from tests.demographies import out_of_africa, split


def test_each_pair_of_demes_has_a_heat_map():
    sample = {"CHB": 1, "YRI": 3, "CEU": 2}
    result = sc.frequency_spectrum(sc.wright_fisher(0, 0), sample, demography=out_of_africa())
    figure = Figure()
    first = sc.plot(result, ax=figure.add_axes((0.1, 0.1, 0.8, 0.8)))
    panels = [ax for ax in figure.axes if ax.images]
    pairs = [(ax.get_xlabel()[-3:], ax.get_ylabel()[-3:]) for ax in panels]
    assert pairs == [("CHB", "YRI"), ("CHB", "CEU"), ("YRI", "CEU")]
    shown = first.images[0].get_array().T
    assert_allclose(shown.compressed(), result.values.sum(axis=2).flat[1:-1])


def test_one_deme_has_points_for_the_values_that_are_known():
    result = sc.frequency_spectrum(sc.wright_fisher(-200, 0), {"A": 60}, demography=split(5))
    ax = sc.plot(result, ax=Figure().subplots())
    copies, sites = ax.lines[0].get_data()
    assert 5 < len(copies) < 40
    assert_allclose(sites, result.values[copies])
    assert ax.get_yscale() == "log"


def test_a_heat_map_refuses_a_grid():
    model, grid = sc.wright_fisher(beta=0), {"alpha": [0, 1]}
    result = sc.frequency_spectrum(model, {"A": 1, "B": 1}, demography=split(), parameters=grid)
    with pytest.raises(sc.InputError, match="a heat map holds one spectrum"):
        sc.plot(result, ax=Figure().subplots())
