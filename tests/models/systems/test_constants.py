"""Variables that never change become parameters."""

import sympy as sp

import symcum as sc
from symcum.models.systems.constants import as_parameters, unchanging


def test_a_mainland_is_a_parameter_of_its_island():
    system = sc.islands(2, [0, 1], 0, [[0, 0], [2, 0]], relative_size=["inf", 3])
    assert unchanging(system) == (sp.Symbol("p1"),)
    assert as_parameters(system) == sc.System({"p2": "p2(1-p2) + 2(p1-p2)"}, relative_size=3)


def test_a_variable_with_no_drift_that_is_sampled_does_change():
    system = sc.System({"x": 0, "y": "x - y"})
    assert unchanging(system) == ()
    assert as_parameters(system) is system


def test_what_is_left_of_a_pool_is_no_pool():
    system = sc.System({"x": 0, "y": "1 - x - 2y"}, pools=[("x", "y")], relative_size="inf")
    assert as_parameters(system) == sc.System({"y": "1 - x - 2y"}, covariance={("y", "y"): 0})
