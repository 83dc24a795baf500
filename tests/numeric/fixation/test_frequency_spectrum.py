import json
import pickle
from dataclasses import replace
from pathlib import Path

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import symcum as sc
from symcum import limits

REFERENCE = json.loads((Path(__file__).parents[2] / "reference-systems.json").read_text())


@pytest.mark.parametrize("case", [case for case in REFERENCE["fixation"] if case["spectrum"]])
def test_the_reference_values(case):
    model = sc.wright_fisher(case["alpha"], 0, dominance=case["dominance"])
    assert_allclose(sc.frequency_spectrum(model, 6).values, case["spectrum"], rtol=1e-9)


@pytest.mark.parametrize("n", [2, 7, limits.SPECTRUM_SAMPLE])
def test_wattersons_neutral_spectrum(n):
    found = sc.frequency_spectrum(sc.wright_fisher(0, 0, relative_size=3), n).values
    assert_allclose(found, 6 / np.arange(1, n), rtol=1e-11)


@mpmath.workdps(40)
def test_genic_selection_gives_kummers_function():
    n, alphas, copies = 500, [-10_000, -300, 0.5, 10_000], [1, 100, 170, 250, 499]

    def expected(alpha, k):
        tail = mpmath.hyp1f1(n - k, n, -2 * alpha, maxterms=10**6)
        return float(2 * n * (tail - 1) / (k * (n - k) * mpmath.expm1(-2 * alpha)))

    found = sc.frequency_spectrum(sc.wright_fisher(beta=0), n, parameters={"alpha": alphas}).values
    table = [[expected(alpha, k) for k in copies] for alpha in alphas]
    assert_allclose(found[:, np.array(copies) - 1], table, rtol=1e-9)
    assert found[0, -1] == 0


def test_it_is_the_equilibrium_sample_when_mutation_is_rare():
    drift, variance, beta = "p(1-p)(3p^2 - 2)", "p(1-p)(1 + p)", 1e-7
    # By t = 40 the sites that segregate have settled, and hardly any have fixed.
    found = sc.frequency_spectrum(sc.Model(drift, variance), 5).values
    model = sc.Model(f"{drift} + {beta} (1-p)", variance)
    sample = sc.solve(model, [40], initial=0, sample_size=5).sample_probabilities[0]
    assert_allclose(found, sample[1:-1] / beta, rtol=1e-3)


def test_refusals():
    with pytest.raises(sc.InputError, match="set beta = 0"):
        sc.frequency_spectrum(sc.wright_fisher(1, 0.1), 5)
    with pytest.raises(sc.InputError, match="use solve"):
        sc.frequency_spectrum(sc.two_loci(), 5)
    for size in 1, limits.SPECTRUM_SAMPLE + 1:
        with pytest.raises(sc.InputError, match="sample_size must be from 2"):
            sc.frequency_spectrum(sc.wright_fisher(1, 0), size)
    with pytest.raises(sc.ConvergenceError, match="beyond the range of floats"):
        sc.frequency_spectrum(sc.wright_fisher(2000, 0, dominance=2), 5)


def test_it_saves_and_refuses_a_damaged_shape(tmp_path):
    result = sc.frequency_spectrum(sc.wright_fisher(beta=0), 4, parameters={"alpha": [[1, 2]]})
    sc.save(result, tmp_path / "sites.json")
    assert sc.load(tmp_path / "sites.json") == pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(sc.InputError, match="values has the shape"):
        str(replace(result, sample_size=5))
