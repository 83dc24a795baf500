import math

import numpy as np
from numpy.testing import assert_allclose

from symcum.histories.extrapolation import integrate


def test_stiff_equations_whose_rates_vary_take_few_steps():
    rates, steps = np.array([0, 1, 1e3, 1e9]), []

    def euler(time, step, y):  # y' = -rate (1 + t) (y - sin t) + cos t
        steps.append(end := time + step)
        decay = rates * (1 + end)
        return (math.cos(end) - decay * (y - math.sin(end))) / (1 / step + decay)

    found = integrate(euler, np.ones(4), 2, lambda time, error, y: abs(error).max() / 1e-9)
    assert_allclose(found, math.sin(2) + np.exp(-4 * rates), rtol=0, atol=1e-8)
    assert len(steps) < 5000


def test_an_error_that_never_shrinks_gives_nan():
    assert np.isnan(integrate(lambda t, h, y: h * y, np.ones(1), 1, lambda *_: math.nan)).all()
