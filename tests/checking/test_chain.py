"""The exact one-locus chain."""

import math
from fractions import Fraction

import numpy as np
import pytest

import symcum as sc
from symcum.checking import chain as chains
from symcum.simulation.loci.planning import make_plan
from tests.simulation.plain_chain import plain_chain


def expectation(epochs, size, generations, method="individual", initial=((0, 1),), cumulants=3):
    plan = make_plan(
        ((math.inf, epochs),) if isinstance(epochs, sc.Model) else epochs,
        np.array(generations),
        population_size=size,
        loci=10,
        initial=tuple((Fraction(p), Fraction(share)) for p, share in initial),
        cumulants=cumulants,
        method=method,
        recombination=0.5,
    )
    return chains.prediction(plan)


@pytest.mark.parametrize(("method", "k1"), [("individual", 0.13548), ("frequency", 0.13426)])
def test_the_bias_depends_on_the_rule_of_a_generation(method, k1):
    result = expectation(sc.wright_fisher(5, 0.01), 500, [1000], method)
    assert result.mean[0, 0] == pytest.approx(k1, abs=5e-6)


@pytest.mark.parametrize("method", ["individual", "frequency"])
@pytest.mark.parametrize(
    ("size", "alpha", "beta", "back", "start", "generations"),
    [
        (2, 1, 0.5, 0.1, 0, 5),
        (30, -4, 0.1, 2, 0.7, 45),
        (100, 97, 1, 1, 0, 3),
        (100, -97, 1, 1, 1, 5),
        (400, 20, 0, 0, 0.01, 6),  # its binomials are summed in strides
    ],
)
def test_it_is_the_matrix_of_binomials(method, size, alpha, beta, back, start, generations):
    model = sc.wright_fisher(alpha, beta, beta_back=back)
    result = expectation(model, size, [0, 1, generations], method, [(start, 1)])
    for row, count in enumerate([0, 1, generations]):
        mean, variance = plain_chain(method, size, start, [(count, size, alpha, beta, back)])
        np.testing.assert_allclose(result.mean[row], mean, rtol=0, atol=1e-11)
        np.testing.assert_allclose(result.variance[row], variance, rtol=0, atol=1e-10)


@pytest.mark.parametrize("method", ["individual", "frequency"])
def test_epochs_and_a_mixture(method):
    epochs = (
        (0.25, sc.wright_fisher(3, 0.2)),
        (0.1, sc.wright_fisher(-2, 0, relative_size=0.1)),
        (math.inf, sc.wright_fisher(1, 1, relative_size=2)),
    )
    plain = [(10, 40, 3, 0.2, 0.2), (4, 4, -2, 0, 0), (6, 80, 1, 1, 1)]
    result = expectation(epochs, 40, [10, 14, 20], method, [(0, "0.7"), (0.5, "0.3")])
    for row in range(3):
        low, high = (
            np.array(plain_chain(method, 40, start, plain[: row + 1])) for start in (0, 0.5)
        )
        both = [result.mean[row], result.variance[row]]
        np.testing.assert_allclose(both, 0.7 * low + 0.3 * high, rtol=0, atol=1e-10)


def test_a_population_too_large_for_any_matrix():
    size = 10**7
    result = expectation(sc.wright_fisher(0, 0), size, [size], initial=[(0.5, 1)])
    heterozygosity = math.exp(size * math.log1p(-1 / size)) / 4
    assert abs(result.mean[0, 1] - heterozygosity) < min(result.error[0, 1], 1e-8)


@pytest.mark.parametrize("method", ["individual", "frequency"])
def test_it_tends_to_the_diffusion_as_one_over_n(method):
    diffusion = [0.03346477315957189, 0.01094749355897481, 0.0030254230421252835]  # reference.json
    scaled = [
        size * (expectation(sc.wright_fisher(1, 0.01), size, [2 * size], method).mean - diffusion)
        for size in (1_000, 10_000)
    ]
    np.testing.assert_allclose(*scaled, rtol=0.01)


def test_too_small_a_basis_is_an_error(monkeypatch):
    monkeypatch.setattr(chains, "_SIZES", (24, 36))
    with pytest.raises(sc.ConvergenceError, match="did not converge"):
        expectation(sc.wright_fisher(500, 1), 1000, [10])
