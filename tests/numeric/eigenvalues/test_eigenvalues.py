"""`eigenvalues`: the reference values, tiny rates, near pairs and many digits."""

import dataclasses
import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import flint
import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import symcum as sc
from benchmarks import oracle
from symcum import limits
from symcum.numeric.one_locus.rates import convergence
from symcum.output.result import view

REFERENCE = json.loads((Path(__file__).parents[2] / "reference.json").read_text())


@pytest.mark.parametrize("case", REFERENCE["spectra"])
def test_reference_spectra(case):
    spectrum = sc.eigenvalues(sc.Model(case["drift"], case["variance"]), 4)
    assert (abs(spectrum.values - case["eigenvalues"]) <= spectrum.error).all()
    assert (spectrum.error < 1e-10 * spectrum.values).all()
    assert spectrum.precise is spectrum.right is spectrum.left is None


@pytest.mark.parametrize(
    ("drift", "variance"),
    [
        ("5 p(1-p) + (1-p)/3", "p(1-p)"),
        ("5 p(1-p) + 1000 (1-2p)", "p(1-p)"),
        ("4 p^2 (1-p) + (1-p)/10 - 2p", "3 p(1-p)"),
        ("2 p(1-p) + (1-2p)/10", "p(1-p)(4+p)"),
    ],
)
def test_against_a_dense_matrix_in_many_bits(drift, variance):
    model = sc.Model(drift, variance)
    expected = oracle.rates(model, 3, 44)
    assert_allclose(sc.eigenvalues(model, 3).values, np.array(expected, dtype=float), rtol=1e-11)
    with mpmath.workdps(40):
        for ours, theirs in zip(sc.eigenvalues(model, 3, digits=25).precise, expected, strict=True):
            assert abs(ours / mpmath.mpf(theirs.mid().str(40, radius=False)) - 1) < 1e-25


@settings(max_examples=8)
@given(st.integers(0, 10_000), st.sampled_from([1e-20, 1e-60, 1e-300]))
def test_a_tiny_rate_is_the_sum_of_the_substitution_rates(alpha, beta):
    expected = 2 * beta * (alpha / math.tanh(alpha) if alpha else 1)
    found = sc.eigenvalues(sc.wright_fisher(alpha, beta), 1).values[0]
    assert found == pytest.approx(expected, rel=1e-11, abs=0)


@given(st.integers(-1000, 1000), st.sampled_from([0.3, 1000]), st.sampled_from([0, 0.5, 1]))
def test_the_two_alleles_are_alike(alpha, beta, dominance):
    one = sc.wright_fisher(alpha, beta, beta_back=2, dominance=dominance)
    other = sc.wright_fisher(-alpha, 2, beta_back=beta, dominance=1 - dominance)
    assert_allclose(sc.eigenvalues(one, 4).values, sc.eigenvalues(other, 4).values, rtol=1e-10)


def test_without_mutation_mode_1_is_zero_and_mode_2_is_kimuras():
    values = sc.eigenvalues(sc.wright_fisher(0.1, 0), 2).values
    assert values[0] == 0
    assert values[1] == pytest.approx(1 + 1e-3 - 1e-4 / 7000 - 1e-6 / 1050000, rel=1e-12)


def test_a_pair_that_floats_cannot_tell_apart():
    _, second, third = sc.eigenvalues(sc.wright_fisher(50, 0), 3, digits=30).precise
    # The determinant of the tridiagonal form, on Gegenbauer's polynomials
    x, before, determinant = flint.fmpq_poly([0, 1]), 0, 1
    for n in range(1, 100):
        link = flint.fmpq(50**2 * n**2 * (n**2 - 1), 4 * (4 * n**2 - 1))
        before, determinant = determinant, (x - n * (n + 1) // 2) * determinant + link * before
    with flint.ctx.workprec(200):
        expected = [root.real for root, _ in determinant.complex_roots()]
    assert float(third - second) == pytest.approx(float(expected[1] - expected[0]), rel=1e-8, abs=0)
    assert 0 < third - second < 1e-15


def test_a_rate_too_small_for_a_float_needs_digits():
    model = sc.wright_fisher(1, "1e-400")
    with pytest.raises(sc.ConvergenceError, match="digits"):
        sc.eigenvalues(model, 1)
    found = sc.eigenvalues(model, 1, digits=10).precise[0]
    assert abs(found / (2 * mpmath.mpf("1e-400") * mpmath.coth(1)) - 1) < 1e-10


def test_the_most_digits_leave_no_precision_changed():
    before = mpmath.mp.prec, flint.ctx.prec
    digits = limits.EIGENVALUE_DIGITS
    found = sc.eigenvalues(sc.wright_fisher("1e-300", 0), 2, digits=digits).precise[1]
    assert (mpmath.mp.prec, flint.ctx.prec) == before
    with mpmath.workdps(digits + 10):
        assert abs(found - 1 - mpmath.mpf("1e-601")) < mpmath.mpf(10) ** -digits


@pytest.mark.parametrize(
    "model",
    [
        sc.wright_fisher(-150, 0.01, dominance=2),  # two wells
        sc.wright_fisher(150, 0, dominance=2),  # held inside, without mutation
        sc.wright_fisher(50, 0, beta_back=0.3),
        sc.Model("600 p(1-p)(2p-1) + (1-p)/7 - 3p", "p(1-p)(1+p)"),
    ],
)
def test_a_lone_tiny_rate_by_two_methods(model, monkeypatch):
    pencil = sc.eigenvalues(model, 2, digits=17).precise
    refined, calls = convergence._refined, []
    monkeypatch.setattr(convergence, "_SLOW", 25)
    monkeypatch.setattr(
        convergence, "_refined", lambda *given: calls.append(given) or refined(*given)
    )
    with flint.ctx.workprec(4):
        integral = sc.eigenvalues(model, 2, digits=17).precise
    assert len(calls) == 1  # the pencil was not asked again
    assert all(abs(x - y) <= 1e-16 * y for x, y in zip(integral, pencil, strict=True))


def test_a_rate_with_hundreds_of_zeros():
    # Against selection, a mutation arrives at the rate beta and is fixed with Kimura's probability.
    found = sc.eigenvalues(sc.wright_fisher(-600, "1e-30", beta_back=0), 1, digits=12).precise[0]
    assert abs(found / (1200 * mpmath.mpf("1e-30") / mpmath.expm1(1200)) - 1) < 1e-12


def test_threads_give_what_one_does():
    def precise(alpha):
        return sc.eigenvalues(sc.wright_fisher(alpha, 0.1), 2, digits=40).precise

    expected, before = list(map(precise, range(1, 25))), flint.ctx.prec
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(precise, range(1, 25))) == expected
    assert flint.ctx.prec == before


@pytest.mark.parametrize(
    ("model", "keywords"),
    [
        (sc.wright_fisher(3, 0.1), {"digits": 40}),
        (sc.wright_fisher(30, 1e-300), {}),
        (sc.wright_fisher(5, 0.01), {"digits": 30, "truncation": 6}),
        (sc.Model("100 p(1-p) + 1 - 2p", 0), {"digits": 30}),
        (sc.Model("p(1-p) + 1 - 2p", "p^2 (1-p)^2"), {}),
    ],
)
def test_global_settings_do_not_matter(model, keywords):
    expected = sc.eigenvalues(model, 2, **keywords)
    with flint.ctx.workprec(4), mpmath.workprec(4), np.errstate(all="raise"):
        found = sc.eigenvalues(model, 2, **keywords)
        right = found.right
    assert found == expected
    assert np.array_equal(right, expected.right)


@pytest.mark.parametrize(
    "damage",
    [
        {"values": np.ones((2, 1))},
        {"values": np.array(1.0)},
        {"error": np.ones((1, 2))},
        {"_precise": (mpmath.mpf(1),)},
        {"_precise": None},
        {"digits": None},
    ],
)
def test_arrays_that_do_not_fit_are_damage(damage):
    spectrum = sc.eigenvalues(sc.wright_fisher(0, 1), 2, digits=20)
    with pytest.raises(sc.InputError, match="shape"):
        view(dataclasses.replace(spectrum, **damage))


def test_the_most_modes():
    n = np.arange(1, limits.MODE + 1)
    values = sc.eigenvalues(sc.wright_fisher(1e-7, 0.25), limits.MODE).values
    assert_allclose(values, n * (n - 1) / 2 + n / 2, rtol=1e-11)


def test_without_variance_the_rates_are_multiples_of_the_slope():
    values = sc.eigenvalues(sc.Model("100 p(1-p) + 1 - 2p", 0), 2).values
    assert_allclose(values, [math.sqrt(10004), 2 * math.sqrt(10004)], rtol=1e-14)


def test_fluctuating_selection_with_mutation():
    model = sc.Model("p(1-p) + 1 - 2p", "p^2 (1-p)^2")
    expected = np.array(oracle.rates(model, 2, 44), dtype=float)
    assert_allclose(sc.eigenvalues(model, 2).values, expected, rtol=1e-10)
    assert_allclose(sc.eigenvalues(model, 2, digits=20).values, expected, rtol=1e-12)


def test_a_continuous_spectrum_is_an_error():
    with pytest.raises(sc.ConvergenceError, match="continuous"):
        sc.eigenvalues(sc.Model(0, "p^2 (1-p)^2"), 2)


@pytest.mark.parametrize("truncation", [None, 3])
def test_a_grid_is_tabulated_pickled_and_saved(truncation, tmp_path):
    values = {"alpha": 0, "beta": [[0.5], [2]]}
    spectrum = sc.eigenvalues(
        sc.wright_fisher(), 2, digits=30, truncation=truncation, parameters=values
    )
    assert_allclose(spectrum.values, [[[1, 3]], [[4, 9]]])
    assert spectrum.precise[1][0] == (4, 9)
    assert list(view(spectrum).columns) == [
        "alpha",
        "beta",
        "mode",
        "eigenvalue",
        *["error"] * bool(truncation),
    ]
    sc.save(spectrum, tmp_path / "spectrum.json")
    assert sc.load(tmp_path / "spectrum.json") == pickle.loads(pickle.dumps(spectrum)) == spectrum


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"count": 0}, "count must be"),
        ({"count": limits.MODE + 1}, "count must be"),
        ({"digits": limits.EIGENVALUE_DIGITS + 1}, "digits must be"),
        ({"count": 5, "truncation": 4}, "cannot give 5"),
        ({"model": sc.wright_fisher(1, -1)}, "negative"),
        ({"model": sc.wright_fisher()}, "a number is needed"),
        ({"model": "p(1-p)"}, "not a model"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(sc.InputError, match=message):
        sc.eigenvalues(**{"model": sc.wright_fisher(1, 1), "count": 2, **keywords})
