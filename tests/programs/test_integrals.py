"""No narrow peak of an integrand is missed."""

import math

import mpmath
import pytest
import sympy as sp

import symcum as sc

x, s, z = sp.symbols("x s z")
GAUSS = math.sqrt(math.pi / 1e9)


def test_a_fixation_probability_whose_integrand_has_a_narrow_peak():
    kernel = sc.lambdify(sc.fixation_probability(sc.Model("s p(1-p)(3p-z)(p-z)")))
    with mpmath.workdps(25):
        top = mpmath.mpf("0.6")
        near, far = (
            mpmath.quad(lambda y: mpmath.exp(-2e7 * y * (y - top) ** 2), cuts)
            for cuts in ([0, 1e-6, 1e-5, 0.2], [0.2, 0.597, 0.599, 0.6, 0.601, 0.603, 1])
        )
    found = kernel(s=1e7, z=0.6, p=0.2)
    assert found == pytest.approx(float(near / (near + far)), rel=1e-11)
    assert found == pytest.approx(2.71372e-4, rel=1e-5)


@pytest.mark.parametrize(
    ("peak", "area"),
    [
        (sp.exp(-s * (x - z) ** 2), GAUSS),
        ((1 - (x - z) ** 2) ** 10**9, GAUSS * (1 - 3 / 8e9)),
        (1 / sp.cosh(s * (x - z)), math.pi / 1e9),
    ],
)
def test_a_peak_is_found_on_top_of_a_smooth_term(peak, area):
    kernel = sc.lambdify(sp.Integral(1 + peak, (x, 0, 1)), arguments=[s, z])
    assert kernel(1e9, 0.37) == pytest.approx(1 + area, rel=1e-13)


def test_a_peak_is_found_far_out_on_an_infinite_range():
    kernel = sc.lambdify(sp.Integral(sp.exp(-((x - z) ** 2)), (x, -sp.oo, sp.oo)))
    assert kernel(1e4) == pytest.approx(math.sqrt(math.pi), rel=1e-13)


def test_waves_are_not_taken_for_peaks():
    found = sc.lambdify(sp.Integral(sp.sin(s * x), (x, 0, 1)))(300)
    assert found == pytest.approx((1 - math.cos(300)) / 300, rel=1e-11)
