"""A long-run mean is doubted at the values of its parameters where the moments grow."""

import pytest

import symcum as sc
from symcum.exact.series.pade_approximant import approximant
from tests.demographies import split

# E[x] decays at the rate b, and E[x^2] at 2b - v.
NOISY = sc.System({"x": "1 + a - b x"}, covariance={("x", "x"): "v x^2"})
# The rates of E[x] and E[y] are 1 - sqrt(k) and 1 + sqrt(k), which are complex for k below 0.
COUPLED = sc.System({"x": "1 + k y - x", "y": "x - y"}, covariance={("x", "x"): 1})
AT = {"b": 1, "v": [1, "1.999999", 2.000001, 5], "a": 0}


def trusted(result, at):
    with pytest.warns(sc.AccuracyWarning, match="there is none"):
        (flags,) = sc.evaluate(result, at).trusted.values()
    return flags.ravel().tolist()


@pytest.mark.parametrize(
    "result",
    [
        lambda: sc.expectation(NOISY, "x^2"),
        lambda: sc.expectation(NOISY, "x", over="x^2"),
        lambda: sc.expectation(NOISY, "x^2").diff("b"),
        lambda: sc.expectation_series(NOISY, "x^2", 2, parameter="a"),
        lambda: approximant(sc.expectation_series(NOISY, "x^2", 2, parameter="a"), 2, 0),
        lambda: sc.expectation(NOISY, "x_A^2", demography=split()),
        lambda: sc.expectation(sc.Model("1 + a - b p", variance="v p^2"), "p^2"),
    ],
)
def test_a_second_moment_grows_where_the_noise_outweighs_the_drift(result):
    assert trusted(result(), AT) == [True, True, False, False]


def test_moments_that_depend_on_each_other():
    assert trusted(sc.expectation(COUPLED, "x"), {"k": [-9, 0.9, 1.1]}) == [True, True, False]


def test_moments_that_close_though_their_monomials_do_not():
    system = sc.System({"x": "x y + 1 - b (x + y)", "y": "-x y"}, covariance={("x", "x"): 1})
    assert trusted(sc.expectation(system, "x + y"), {"b": [1, -1]}) == [True, False]


def test_moments_that_do_not_grow_and_finite_times_are_trusted():
    for result, more in (
        (sc.expectation(NOISY, "x"), {}),
        (sc.expectation(NOISY, "x^2", time=1), {"x": 1}),
    ):
        assert sc.evaluate(result, AT | more).trusted["expectation"].all()


def test_values_with_no_long_run_cannot_be_put_in():
    mean = sc.expectation(NOISY, "x^2").subs(a=0, b=1)
    assert mean.subs(v=1).expr == 2
    assert trusted(mean.subs(v="2w"), {"w": [0.9, 1.1]}) == [True, False]
    with pytest.raises(sc.InputError, match="with v = 3 the system has no long run"):
        mean.subs(v=3)
