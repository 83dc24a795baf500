"""A trait's results are saved, typeset and evaluated as all others are."""

import pickle

import numpy as np
import pytest

import symcum as sc
from symcum.exact.series.pade_approximant import approximant

LINKED = sc.expectation_series(sc.linked_loci(beta=1), "K1", 15)
RATCHET = sc.expectation_series(sc.infinite_sites(), "velocity", 8)
ANY = sc.infinite_sites(effects="any")
RESULTS = [
    sc.linked_loci(beta_back="v"),
    ANY,
    LINKED,
    approximant(RATCHET, None, None),
    sc.expectation_series(ANY, "velocity", 7),
    sc.expectation_series(sc.linked_loci(beta=0), "K1", 3),
    sc.expectation(sc.linked_loci(alpha=0), "K4"),
    sc.eigenvalue_series(sc.linked_loci(), "K2", 4),
    sc.moment_equations(ANY.subs(alpha=0), "K1 K3"),
    sc.simulate([(1, sc.linked_loci(4, 1, 1))] * 2, [1, 2], population_size=9, seed=1),
]


def test_saving_and_pickling(tmp_path):
    for result in RESULTS:
        sc.save(result, tmp_path / "result.json")
        assert sc.load(tmp_path / "result.json") == result == pickle.loads(pickle.dumps(result))


def test_they_are_typeset_within_the_page(pdflatex):
    pdflatex(sc.latex(RESULTS[:-1], standalone=True))


def test_the_number_of_loci_is_an_argument_like_any_other():
    few = [sc.expectation_series(sc.linked_loci(n, beta=1), "K1", 15).expr for n in (1, 5)]
    expected = [float(f.subs(sc.alpha, 0.3)) for f in few]
    assert sc.lambdify(LINKED)(L=np.array([1, 5]), alpha=0.3) == pytest.approx(expected)
    exported = {}
    exec(sc.export(LINKED, "python"), exported)
    assert exported["expectation"](L=5, alpha=0.3) == pytest.approx(expected[1])
    assert sc.lambdify(LINKED.pade())(L=256, alpha=0.6) / 256 == pytest.approx(0.5529, abs=1e-4)


def test_linked_loci_have_a_radius_and_are_trusted_within_it():
    assert LINKED.radius(L=1) == pytest.approx(4.4934, abs=1e-3)  # the first root of tan x = x
    with pytest.warns(sc.AccuracyWarning, match="has not converged.*simulate"):
        values = sc.evaluate(LINKED, {"L": [1024], "alpha": [0.05, 0.6]})
    assert values.trusted["expectation"].ravel().tolist() == [True, False]


@pytest.mark.parametrize(
    ("result", "at"),
    [
        (LINKED, {"L": [2.5]}),
        (LINKED, {"L": [0]}),
        (sc.expectation_series(sc.linked_loci("2 n", beta=1), "K1", 1), {"n": [0.7]}),
        (RATCHET, {"U": [1, -1]}),
        (RESULTS[5], {"L": [2], "K1": [1], "K2": [2], "K3": [0]}),
    ],
)
def test_impossible_values_are_refused(result, at):
    with pytest.raises(sc.InputError, match="impossible"):
        sc.evaluate(result, {"alpha": [0.1], **at})


def test_a_radius_needs_whole_loci():
    with pytest.raises(sc.InputError, match="L must be an integer"):
        LINKED.radius(L=2.5)


def test_nothing_vouches_for_a_series_under_infinite_sites():
    with pytest.raises(sc.ConvergenceError, match="no known radius"):
        RATCHET.radius(U=1)
    for result in RATCHET, RESULTS[3], RATCHET.diff("U"):
        with pytest.warns(sc.AccuracyWarning, match="not known to converge"):
            values = sc.evaluate(result, {"U": [1], "alpha": [1e-3]})
        assert not any(trusted.any() for trusted in values.trusted.values())
        axes = sc.plot(result, parameters={"U": 1})
        assert "not known to converge" in axes.get_ylabel()
        assert not any(line.get_label().startswith("converged") for line in axes.lines)
        axes.figure.clear()
