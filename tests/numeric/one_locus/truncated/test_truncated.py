"""The paper's truncated theory, as `solve` and `eigenvalues` give it."""

import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

import symcum as sc
from benchmarks import oracle


def paper(model, size, basis, start, time):
    """The first two variables, from the exact equations and mpmath's exponential."""
    equations = sc.equations(model, size, basis=basis)
    matrix = (-equations.matrix).row_join(equations.source).col_join(sp.zeros(1, size + 1))
    one = sc.cumulant_polynomial if basis == "cumulants" else lambda n: sc.p**n
    state = [one(n).subs(sc.p, sp.Rational(start)) for n in range(1, size + 1)]
    with mpmath.workdps(80):
        first, second = (mpmath.expm(mpmath.matrix(matrix) * time) * mpmath.matrix([*state, 1]))[:2]
        return [float(first), float(second if basis == "cumulants" else first - second)]


@pytest.mark.parametrize("basis", ["cumulants", "moments"])
@pytest.mark.parametrize(
    ("model", "size", "time"),
    [
        (sc.wright_fisher(5, 0.01), 8, 2),
        (sc.wright_fisher(3, 0, dominance=0), 5, 1),
        (sc.wright_fisher(200, 0.01), 14, 0.03125),
        (sc.Model("p(1-p)(1-2p)", 0), 2, 1),
        (sc.Model(0, "p^2 (1-p)^2"), 3, 1),
    ],
)
def test_it_is_the_papers_system(model, size, time, basis):
    solution = sc.solve(model, time, initial="1/4", truncation=size, basis=basis)
    assert_allclose(solution.cumulants[0], paper(model, size, basis, "1/4", time), rtol=1e-11)


@pytest.mark.parametrize("basis", ["cumulants", "moments"])
@pytest.mark.parametrize("model", [sc.wright_fisher(5, 0.01), sc.wright_fisher(3, 0, dominance=0)])
def test_the_error_is_the_distance_from_the_truth(model, basis):
    solution = sc.solve(model, 2, initial=0.25, truncation=5, basis=basis)
    truth = oracle.cumulants(model, [2], 0.25, 40)[0, :2]
    distance = abs(paper(model, 5, basis, "1/4", 2) - truth)
    assert distance.min() > 1e-6
    assert_allclose(solution.error[0], distance, rtol=1e-7)


def test_truncated_cumulants_work_where_truncated_moments_do_not():
    model = sc.wright_fisher(1, 0.01)
    cumulants = sc.solve(model, math.inf, truncation=8)
    moments = sc.solve(model, math.inf, truncation=8, basis="moments")
    assert cumulants.cumulants[0, 0] == pytest.approx(0.87056115, abs=1e-8)
    assert moments.cumulants[0, 0] == pytest.approx(0.2438, abs=1e-4)
    assert cumulants.error.max() < 1e-8 < 0.6 < moments.error.max()


def test_a_repeated_rate_gives_a_power_of_time():
    # One moment equation, d mu1/dt = 1 - 0 mu1.
    solution = sc.solve(sc.Model("1 - p^2"), [1, 7], cumulants=1, truncation=1, basis="moments")
    assert_allclose(solution.cumulants[:, 0], [1, 7])


def test_a_neutral_sample_is_exact():
    model = sc.wright_fisher(0, 0.3)
    truncated = sc.solve(model, 1, sample_size=5, truncation=5).sample_probabilities
    assert_allclose(truncated, oracle.sample_probabilities(model, [1], 0, 12, 5), atol=1e-14)


@pytest.mark.parametrize(("time", "message"), [(1e3, "range of floats"), (math.inf, "unstable")])
def test_a_system_that_blows_up_says_so(time, message):
    with pytest.raises(sc.ConvergenceError, match=message):
        sc.solve(sc.wright_fisher(50, 0.1), time, truncation=8)


@pytest.mark.parametrize("basis", ["cumulants", "moments"])
@pytest.mark.parametrize("beta", [0, 0.01])
def test_the_truncated_spectrum_and_its_vectors(basis, beta):
    model = sc.wright_fisher(5, beta)
    spectrum = sc.eigenvalues(model, 8, truncation=8, basis=basis)
    matrix = np.array(sc.equations(model, 8, basis=basis).matrix, dtype=float)
    assert_allclose(spectrum.values, np.sort_complex(np.linalg.eigvals(matrix)), atol=1e-9)
    assert spectrum.values.imag.any()
    assert_allclose(np.diag(spectrum.right), 1)
    assert_allclose(spectrum.right @ np.diag(spectrum.values) @ spectrum.left, matrix, atol=1e-7)
    truth = np.array(oracle.rates(model, 8, 44), dtype=float)
    distances = abs(np.sort_complex(np.linalg.eigvals(matrix)) - truth)
    assert_allclose(spectrum.error, distances, atol=1e-8)


def test_a_long_truncation_converges_although_floats_would_not():
    spectrum = sc.eigenvalues(sc.wright_fisher(10, 1e-9), 3, truncation=60, digits=20)
    expected = [2.0000000078222325e-08, 8.753305864757438, 8.936081248436993]
    assert_allclose([complex(x) for x in spectrum.precise], expected, rtol=1e-13)


def test_equal_rates_with_vectors_of_their_own():
    spectrum = sc.eigenvalues(sc.Model(0, 0), 3, truncation=3)
    assert not spectrum.values.any()
    assert_allclose(spectrum.left @ spectrum.right, np.eye(3), atol=1e-12)


def test_equal_rates_that_share_a_vector():
    spectrum = sc.eigenvalues(sc.Model("p^2 (1-p)", 0), 2, truncation=2, basis="moments")
    with pytest.raises(sc.ConvergenceError, match="share an eigenvector"):
        _ = spectrum.right
