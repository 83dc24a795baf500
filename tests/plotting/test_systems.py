"""The plot of a system's solution."""

import numpy as np

import symcum as sc
from tests.plotting.test_plotting import drawn, legend, line

NEUTRAL = sc.islands(2, 0, "beta", 1)


def test_against_time_with_the_long_run_as_a_level():
    ax = drawn(sc.solve(NEUTRAL, [1, 0, "inf"], of=["p1", "p1^2"], parameters={"beta": 0.5}))
    assert legend(ax) == ["E[p1]", r"E[p1], t = $\infty$", "E[p1^2]", r"E[p1^2], t = $\infty$"]
    x, y = line(ax, "E[p1]")
    np.testing.assert_allclose(y, -np.expm1(-x) / 2)


def test_at_one_time_against_a_parameter():
    ax = drawn(sc.solve(NEUTRAL, 1, of="p1", parameters={"beta": [0, 1, 2]}))
    x, y = line(ax, "E[p1]")
    np.testing.assert_allclose(y, -np.expm1(-2 * x) / 2)
    assert ax.get_xlabel() == r"$\beta$"
    assert ax.get_title() == r"$\alpha$ = 0, m = 1; from p1 = 0, p2 = 0; t = 1"


def test_the_long_run_alone():
    ax = drawn(sc.solve(NEUTRAL, "inf", of=["p1", "4 p2"], parameters={"beta": 1}))
    assert [line(ax, name)[1].item() for name in legend(ax)] == [0.5, 2]
