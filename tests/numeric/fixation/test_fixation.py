import json
import pickle
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import symcum as sc
from symcum.numeric.fixation import refinement

REFERENCE = json.loads((Path(__file__).parents[2] / "reference-systems.json").read_text())
MODEL = sc.wright_fisher(beta=0, dominance="h")


def fates(model, initial, **parameters):
    fate = sc.fixation(model, initial, parameters=parameters)
    return np.array([fate.probability, fate.fixation_time, fate.loss_time, fate.absorption_time])


@mpmath.workdps(30)
def by_mpmath(alpha, h, start):
    """Green's function, with the scale in closed form, on panels that narrow at each feature."""
    alpha, h, start = (mpmath.mpf(str(x)) for x in (alpha, h, start))
    b, c = 4 * alpha * h, 2 * alpha * (1 - 2 * h)

    def psi(x):
        return mpmath.exp(-b * x - c * x * x)

    def scale(x, y):
        if not c:
            return (psi(x) - psi(y)) / b
        root = mpmath.sqrt(abs(c))
        u, v = (root * (z + b / (2 * c)) for z in (x, y))
        u, v = (-v, -u) if u < 0 else (u, v)
        change = mpmath.erfi(v) - mpmath.erfi(u) if c < 0 else mpmath.erfc(u) - mpmath.erfc(v)
        return mpmath.exp(b * b / (4 * c)) * mpmath.sqrt(mpmath.pi) / (2 * root) * change

    edges = {0, 1, start}
    for feature in 0, 1, start, -b / (2 * c) if c else 0:
        finest = min(1 / (abs(b) + abs(c)), abs(feature - start) or 1)
        steps = [mpmath.mpf(4) ** -k for k in range(1, 2 - int(mpmath.log(finest, 4)))]
        edges |= {feature + side * step for step in steps for side in (1, -1)}
    edges = sorted(x for x in edges if 0 <= x <= 1)
    fixes, is_lost, whole = scale(0, start), scale(start, 1), scale(0, 1)
    to_fix = to_lose = 0
    for low, high in pairwise(edges):
        for node, weight in zip(*np.polynomial.legendre.leggauss(14), strict=True):
            x = low + (high - low) * (1 + float(node)) / 2
            below, above = scale(0, x), scale(x, 1)
            green = 2 * (below * is_lost if x < start else fixes * above) / (whole * psi(x))
            time = green / (x * (1 - x)) * float(weight) * (high - low) / 2
            to_fix, to_lose = to_fix + time * below, to_lose + time * above
    found = fixes / whole, to_fix / fixes, to_lose / is_lost, (to_fix + to_lose) / whole
    return [*map(float, found)]


def random_cases():
    random = np.random.default_rng(15)
    return [(random.uniform(-20, 20), random.uniform(-1, 2), random.random()) for _ in range(3)]


@pytest.mark.parametrize("case", REFERENCE["fixation"])
def test_the_reference_values(case):
    found = sc.fixation(
        sc.wright_fisher(case["alpha"], 0, dominance=case["dominance"]), case["initial"]
    )
    for name in "probability", "fixation_time", "absorption_time":
        assert_allclose(getattr(found, name), case[name], rtol=1e-9)


@pytest.mark.parametrize(
    ("alpha", "h", "start"),
    [
        (10_000, 0.5, 1e-12),
        (-10_000, 0.5, 0.999999999999),
        (10_000, 0, 1e-5),
        (-10_000, 3, 0.6),
        (-3620, 0.08, 0.3),
        (300, 2, 0.001),
        *random_cases(),
    ],
)
def test_against_mpmath(alpha, h, start):
    assert_allclose(fates(MODEL, start, alpha=alpha, h=h), by_mpmath(alpha, h, start), rtol=1e-8)


@pytest.mark.parametrize(
    ("start", "q"),
    [
        (1e-300, 1),
        (0.25, 0.75),
        (0.999999999999, 1e-12),
        ("1 - 1e-30", 1e-30),
        (1 - Fraction(1, 3 * 10**12), 1e-12 / 3),
    ],
)
def test_kimura_and_ohtas_neutral_times(start, q):
    p = start if q == 1 else 1 - q
    log_p, log_q = (np.log(x) if x < 0.5 else np.log1p(-y) for x, y in ((p, q), (q, p)))
    expected = [p, -6 * q * log_q / p, -6 * p * log_p / q, -6 * (p * log_p + q * log_q)]
    assert_allclose(fates(sc.wright_fisher(0, 0, relative_size=3), start), expected, rtol=1e-11)


@pytest.mark.parametrize("digits", [300, 310, 322, 323, 330, 500])
def test_starts_nearer_to_an_end_than_a_float_can_say(digits):
    """Where the noise is 2e-200 at p = 1, the time to fix from 1 - q is q (C - 1e200 log q)."""
    model = sc.Model(0, "1e-200 p(1-p)(1+p)")
    with mpmath.workdps(600):
        d = mpmath.mpf(10) ** -digits

        def absorption(p):
            def twice_integrated(x):
                terms = [(x, 1), (1 - x, 0.5), (1 + x, -0.5)]
                return sum(c * y * mpmath.log(y) for y, c in terms if y)

            return float(-2e200 * (twice_integrated(p) - p * twice_integrated(mpmath.mpf(1))))

        starts = {f"1 - 1e-{digits}": absorption(1 - d)}
        starts |= {float(d): absorption(d)} if float(d) else {}
    assert_allclose(sc.fixation(model, [*starts]).absorption_time, [*starts.values()], rtol=1e-9)


def test_the_least_floats_stand_for_their_decimals():
    found = fates(MODEL, [1e-322, 1e-300], alpha=200, h=2)
    assert_allclose(found[3], [7.4586e-265, 7.4586e-243], rtol=1e-5)
    with pytest.raises(sc.InputError, match="from 0 to 1"):
        sc.fixation(MODEL.subs(alpha=1, h=1), "1 + 1e-400")
    with pytest.raises(sc.ConvergenceError, match="too small near an end"):
        sc.fixation(sc.Model(0, "p(1-p)(1e-299 + p)"), 1e-322)


def test_the_ends_give_the_limits():
    at_0, near_0, near_1, at_1 = fates(MODEL, [0, 1e-14, "1 - 1e-14", 1], alpha=7, h=0.1).T
    assert_allclose(at_0, [0, near_0[1], 0, 0], rtol=1e-10)
    assert_allclose(at_1, [1, 0, near_1[2], 0], rtol=1e-10)


def test_a_new_mutants_time_is_the_same_for_the_mirrored_allele():
    alphas, h = np.array([[0.1], [8], [400], [10_000]]), np.array([-3, 0, 0.3, 1.05])
    mirrored = fates(MODEL, 0, alpha=-alphas, h=1 - h)[1]
    assert_allclose(fates(MODEL, 0, alpha=alphas, h=h)[1], mirrored, rtol=1e-9)


@pytest.mark.parametrize("noise", ["1 + 1000 p(1-p)", "1e-9 + p", "(1-2p)^2 + 0.01"])
def test_any_variance_agrees_with_solve(noise):
    model = sc.Model("p(1-p)(p^3 - p/5)", f"p(1-p)({noise})")
    end = sc.solve(model, [np.inf], initial=0.3).cumulants[0, 0]
    assert_allclose(sc.fixation(model, 0.3).probability, end, rtol=1e-8)


def test_the_time_under_a_variance_that_nearly_has_a_double_zero():
    # By partial fractions, twice the integral of 1 / (c + x) is a new mutant's time.
    found = fates(sc.Model(0, "p(1-p)(c + p)"), 0, c=[1e-40, 1e-3, 5])[1]
    assert_allclose(found, 2 * np.log1p([1e40, 1e3, 0.2]), rtol=1e-10)


def test_against_the_simulator():
    model, times = sc.wright_fisher(2, 0, dominance=0.2), np.linspace(0, 15, 376)
    p = sc.simulate(
        model,
        times,
        population_size=200,
        loci=1,
        replicates=3000,
        initial=0.3,
        method="frequency",
        seed=1,
    ).cumulants[:, :, 0]
    fixed, time = p[:, -1] == 1, np.trapezoid(np.sign(p * (1 - p)), times)
    for expected, seen in zip(
        fates(model, 0.3), (fixed, time[fixed], time[~fixed], time), strict=True
    ):
        # Four standard errors, and 2% for the finite N.
        assert abs(seen.mean() - expected) < 4 * seen.std() / len(seen) ** 0.5 + 0.02 * expected


def test_it_broadcasts_as_single_calls_do():
    alphas, h, starts = np.array([[-900], [0], [3]]), np.array([0.2, 0.9]), [[0.1, 0.7]]
    found = fates(MODEL, starts, alpha=alphas, h=h)
    assert found.shape == (4, 3, 2, 1, 2)
    for i, j, k in np.ndindex(3, 2, 2):
        single = fates(MODEL, starts[0][k], alpha=alphas[i, 0], h=h[j])
        assert_allclose(found[:, i, j, 0, k], single, rtol=1e-10)
    assert fates(MODEL, [], alpha=[1, 2], h=1).shape == (4, 2, 0)
    assert fates(MODEL, 0.1, alpha=[], h=1).shape == (4, 0)


def test_many_starts_and_a_beta_that_is_given_as_0():
    starts = np.linspace(1, 0, 25_001)
    found = fates(sc.wright_fisher(), starts, alpha=3, beta=0)[0]
    assert_allclose(found, np.expm1(-6 * starts) / np.expm1(-6), rtol=1e-10)


def test_too_small_is_0_and_too_large_is_an_error_under_any_setting():
    with np.errstate(all="raise"):
        assert fates(MODEL, 0.5, alpha=-10_000, h=0.5)[0] == 0
        with pytest.raises(sc.ConvergenceError, match=r"alpha = 2000, h = 2: .*fixation_probab"):
            fates(MODEL, 0.5, alpha=[1, 2000], h=2)


@pytest.mark.parametrize("model", [sc.wright_fisher(1e9, 0), sc.Model(0, "p(1-p)((1-2p)^2+1e-12)")])
def test_what_floats_cannot_vouch_for_is_refused(model):
    with pytest.raises(sc.ConvergenceError, match="right to 1e-8"):
        sc.fixation(model, 0.3)


def test_rules_that_disagree_are_refined_or_refused(monkeypatch):
    expected = fates(MODEL, 0.1, alpha=20, h=0.2)
    monkeypatch.setattr(refinement, "_ORDERS", (7, 8))
    assert_allclose(fates(MODEL, 0.1, alpha=20, h=0.2), expected, rtol=1e-8)
    monkeypatch.setattr(refinement, "_ORDERS", (2, 3))
    with pytest.raises(sc.ConvergenceError, match="did not converge"):
        fates(MODEL, 0.1, alpha=20, h=0.2)


@pytest.mark.parametrize(
    ("model", "start", "parameters", "advice"),
    [
        (sc.wright_fisher(1), 0.1, {}, "set beta = 0"),
        (sc.wright_fisher(1), 0.1, {"beta": [0, 1]}, "at beta = 1: .*set beta = 0"),
        (sc.islands(), 0.1, {}, "use solve"),
        (MODEL, 0.1, {"alpha": 1}, "a number is needed for h"),
        (sc.wright_fisher(1, 0), "1 + 1e-30", {}, "from 0 to 1"),
        (sc.wright_fisher(1, 0), [0.5, np.nan], {}, "not nan"),
        (sc.wright_fisher(1, 0), {0.1: 1}, {}, "no mixture"),
        (sc.wright_fisher(1, 0, relative_size="n"), 0.1, {"n": 0}, "divides by zero"),
        (sc.wright_fisher(1, 0, relative_size="n"), 0.1, {"n": -1}, "negative"),
        (sc.Model(0, "p(1-p)(c + p)"), 0.1, {"c": [1, 0]}, "at c = 0: .*multiple zero"),
        (sc.Model(0, "p(1-p)(1 - c p)^2"), 0.1, {"c": [0.5, 2]}, "at c = 2: .*somewhere between"),
    ],
)
def test_refusals(model, start, parameters, advice):
    with pytest.raises(sc.InputError, match=advice):
        sc.fixation(model, start, parameters=parameters)


@pytest.mark.parametrize("start", [0.1, [[0.1, 0.2]]])
def test_it_saves_and_refuses_a_damaged_shape(start, tmp_path):
    result = sc.fixation(MODEL, start, parameters={"alpha": [1, 2, 3], "h": 0})
    sc.save(result, tmp_path / "fate.json")
    assert sc.load(tmp_path / "fate.json") == pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(sc.InputError, match="loss_time has the shape"):
        str(replace(result, loss_time=result.loss_time[None]))
