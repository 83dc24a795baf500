from dataclasses import replace

import numpy as np
import pytest

import symcum as sc
from symcum.evaluation.evaluate import evaluate

POINTS = {"alpha": np.arange(3) / 100, "beta": np.array([0.1])}


@pytest.mark.parametrize(
    "damage",
    [
        {"points": {**POINTS, "alpha": np.zeros((3, 1))}},
        {"points": {**POINTS, "beta": np.zeros((1, 1))}},
        {"points": {**POINTS, "beta": np.array(0.1)}},
        {"values": {"rate": np.zeros((3, 1, 1))}},
        {"values": {"rate": np.zeros((1, 3))}},
    ],
)
def test_values_of_the_wrong_shape_are_refused(damage):
    whole = evaluate(sc.eigenvalue_series(sc.wright_fisher(), 1, 0), POINTS)
    assert sc.export(whole, "csv").count("0.2") == 3
    with pytest.raises(sc.InputError, match=r"one list|shape"):
        sc.export(replace(whole, **damage), "csv")
