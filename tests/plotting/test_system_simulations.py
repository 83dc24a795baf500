"""Plots of a system's simulation, and of a check against it."""

import numpy as np
from matplotlib.figure import Figure

import symcum as sc


def simulate(replicates):
    options = {"of": ["p1", "p1 p2"], "initial": {"p1": 0.5}, "replicates": replicates, "seed": 1}
    return sc.simulate(sc.islands(2, 0, 0.1, 1), [0, 0.5, 1], population_size=20, **options)


def drawn(result):
    return sc.plot(result, ax=Figure().subplots())


def test_a_simulation_has_bars_of_one_standard_error():
    run = simulate(30)
    ax = drawn(run)
    assert ax.get_title().splitlines() == [
        r"$\alpha$ = 0, $\beta$ = 0.1, m = 1; from p1 = 0.5, p2 = 0",
        "N = 20, 30 replicates",
    ]
    assert [bars.get_label() for bars in ax.containers] == [
        "E[p1], simulated",
        "E[p1 p2], simulated",
    ]
    ends = np.array(ax.containers[1].lines[2][0].get_segments())[:, :, 1]
    np.testing.assert_allclose(ends, run.mean[:, [1]] + run.standard_error[:, [1]] * [-1, 1])


def test_one_replicate_is_a_line():
    run = simulate(1)
    np.testing.assert_array_equal(drawn(run).lines[0].get_ydata(), run.values[0, :, 0])


def test_a_check_shows_the_theory_with_and_without_the_bias():
    result = sc.check(simulate(300), sc.islands(2, 0, 0.1, 5))
    ax = drawn(result)
    lines = {line.get_label(): line.get_ydata() for line in ax.lines}
    assert ax.get_title().endswith("the theory is rejected")
    np.testing.assert_array_equal(lines["E[p1 p2], theory"], result.theory[:, 1])
    np.testing.assert_allclose(
        lines["E[p1], with finite-N bias"], (result.theory + result.bias)[:, 0]
    )
