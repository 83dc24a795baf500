"""Statistics of unlike size, on a new figure and on a user's own Axes."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import symcum as sc

NEUTRAL, TIMES = sc.two_loci(0, 0, 1), np.linspace(0, 2, 9)
START = {"initial": {"p": 0.5, "q": 0.5, "D": 0.01}, "of": ["p", "q", "D"]}
DECAY = 0.01 * np.exp(-2 * TIMES)  # at the rate 1 + R


@pytest.fixture(scope="module")
def solution():
    yield sc.solve(NEUTRAL, TIMES, **START)
    pyplot.close("all")


def share_of_height(line):
    """How much of its Axes a line spans, as it is drawn."""
    line.axes.get_ylim()
    return np.ptp(line.get_transform().transform(line.get_xydata())[:, 1]) / line.axes.bbox.height


def test_a_new_figure_has_a_panel_for_each_size(solution):
    ax = sc.plot(solution)
    top, bottom = ax.figure.axes
    assert ax is top
    assert (top.get_ylabel(), bottom.get_ylabel()) == ("E[p], E[q]", "E[D]")
    assert (top.get_xlabel(), bottom.get_xlabel()[:6]) == ("", "time t")
    np.testing.assert_allclose(bottom.lines[0].get_ydata(), DECAY)
    assert share_of_height(bottom.lines[0]) > 0.8


def test_later_plots_join_the_panel_of_their_statistic(solution):
    ax = sc.plot(solution)
    sc.plot(sc.simulate(NEUTRAL, [0, 1], population_size=100, replicates=3, seed=1, **START), ax=ax)
    formula = sc.expectation(NEUTRAL, "D", time="t")
    sc.plot(formula, ax=ax, parameters={"t": TIMES, "p": 0.5, "q": 0.5, "D": 0.01})
    labels = ax.figure.axes[1].get_legend_handles_labels()[1]
    assert {"E[D]", "E[D], simulated", "exact"} <= {*labels}


def test_own_axes_keep_their_place_and_every_line(solution):
    ax = Figure().subplots(1, 2)[0]
    place = ax.get_position().bounds
    assert sc.plot(solution, ax=ax) is ax
    assert (len(ax.figure.axes), ax.get_position().bounds) == (2, place)
    *_, small = ax.lines
    assert small.get_label() == r"E[D] ($\times$50)"
    np.testing.assert_allclose(small.get_ydata(), DECAY)
    assert share_of_height(small) > 0.8
    ax.figure.draw_without_rendering()
    (right,) = ax.child_axes
    np.testing.assert_allclose(right.get_ylim(), np.divide(ax.get_ylim(), 50))

    alone = sc.solve(NEUTRAL, TIMES, initial=START["initial"], of="D")
    assert sc.plot(alone, ax=ax).lines[-1].get_label() == small.get_label()
    ax.clear()
    assert sc.plot(alone, ax=ax).lines[-1].get_label() == "E[D]"


def test_a_logarithmic_axis_needs_no_magnifying(solution):
    ax = sc.plot(solution, ax=Figure().add_subplot(yscale="log"))
    assert ax.lines[-1].get_label() == "E[D]"


def test_rounding_noise_gets_no_panel():
    symmetric = sc.solve(sc.wright_fisher(0, 1), [0.5, 1, 2], initial=0.5, cumulants=3)
    noisy = replace(symmetric, cumulants=symmetric.cumulants + symmetric.error / 2)
    assert noisy.cumulants[..., 2].any()
    assert len(sc.plot(noisy).figure.axes) == 1


def test_many_sizes_still_fit_a_page():
    statistics = [f"p / 10^{n}" for n in range(12)]
    axes = sc.plot(sc.solve(sc.wright_fisher(0, 1), [1, 2], of=statistics)).figure.axes
    assert 1 < len(axes) <= 6
    assert sum(len(ax.lines) for ax in axes) == 12


def test_a_probability_and_times_never_share_a_panel():
    axes = sc.plot(sc.fixation(sc.wright_fisher(1, 0), [0.1, 0.9])).figure.axes
    assert [len(ax.lines) for ax in axes] == [1, 3]
