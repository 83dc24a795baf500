"""Ratios of means that are tiny, because mutation is rare or because variation has been lost."""

import mpmath
import pytest

import symcum as sc

SIGMA = {"of": "D^2", "over": "p(1-p)q(1-q)"}
EVEN = {"p": 0.5, "q": 0.5}


def ohta_and_kimura(R, beta):
    return (5 + R + 8 * beta) / (11 + 13 * R + 2 * R**2 + 64 * beta + 24 * R * beta + 64 * beta**2)


def assert_honest(found, expected, slack=1e-12):
    assert (abs(found.means.ravel() - expected) <= found.error.ravel() + slack).all()
    assert (found.error <= 1e-8 * abs(found.means)).all()


@pytest.mark.parametrize("beta", [1e-9, 1e-60])
@pytest.mark.parametrize("alphas", [(0, 0), (1e-13, 0), (1e-13, 1e-13)])
def test_sigma_d_squared_at_equilibrium(alphas, beta):
    """Selection that is too weak to matter still keeps the moments from closing."""
    found = sc.solve(sc.two_loci(alphas[0], beta, 2, alpha_2=alphas[1]), "inf", **SIGMA)
    assert_honest(found, ohta_and_kimura(2, beta))


@pytest.mark.parametrize(("alpha", "times"), [(0, [0.5, 40, 1e5]), (1e-13, [0.5, 12])])
def test_sigma_d_squared_as_variation_is_lost(alpha, times):
    found = sc.solve(sc.two_loci(alpha, 0, 1, alpha_2=0), times, initial=EVEN, **SIGMA)
    matrix = mpmath.matrix([[5, -1, -1], [-4, 6, 0], [0, -1, 2]])
    with mpmath.workdps(30):
        exact = [mpmath.expm(-matrix * t)[:, 2] for t in times]
    assert_honest(found, [float(x[0] / x[2]) for x in exact])


def test_through_a_bottleneck_from_equilibrium():
    def history(alpha):
        usual, narrow = (sc.two_loci(alpha, 1e-9, 1, alpha_2=0, relative_size=n) for n in (1, 0.1))
        return sc.solve([(0.2, narrow), (1, usual)], [0, 0.1, 1], initial=usual, **SIGMA)

    assert_honest(history(1e-13), history(0).means.ravel())


def test_one_locus_under_strong_selection_has_wrights_ratios():
    found = sc.solve(sc.wright_fisher(-50, 1e-30), "inf", of="p^2(1-p)", over="p(1-p)")
    assert_honest(found, 1 / 100)


def test_a_numerator_that_is_0():
    for alpha in 0, 2:
        system = sc.two_loci(alpha, 0.01, 1, alpha_2=0)
        found = sc.solve(system, [1, "inf"], of=["D", "2q - 1"], over="p", initial=EVEN)
        assert not found.means.any()
        assert found.error.max() < 1e-9


@pytest.mark.parametrize(
    ("alpha", "time", "start"), [(1, 0, {}), (1, 1, {}), (0, "inf", EVEN), (1, "inf", EVEN)]
)
def test_a_divisor_that_is_0_is_refused(alpha, time, start):
    with pytest.raises(sc.InputError, match="the mean of over is 0"):
        sc.solve(sc.two_loci(alpha, 0, 1), time, initial=start, **SIGMA)


def test_a_ratio_is_saved_shown_and_drawn(tmp_path):
    found = sc.solve(sc.two_loci(0, 0.1, 1), [1, 2], tolerance=1e-6, **SIGMA)
    sc.save(found, tmp_path / "ratio.json")
    assert sc.load(tmp_path / "ratio.json") == found
    assert found.tolerance == 1e-6
    assert "divided by that of p*q*(1 - p)*(1 - q)" in str(found)
    assert "E[D^2] / E[" in sc.plot(found).get_ylabel()
