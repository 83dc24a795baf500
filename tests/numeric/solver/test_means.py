"""`solve` for Systems and with `of`: its arguments, its refusals and its result."""

import pickle

import numpy as np
import pytest
import sympy as sp

import symcum as sc

ISLANDS = sc.islands(2, [2, -1], 0.1, 1)
LINKED = sc.two_loci(1, 0.1, 1)


def test_a_grid_is_its_points_with_times_in_the_order_given():
    grid = {"alpha": [[0], [1]], "m": [0.5, 1, 2]}
    solution = sc.solve(sc.islands(beta=0.2), [1, 0, 1], of=["m p1", "p1 p2"], parameters=grid)
    assert solution.means.shape == solution.error.shape == (2, 3, 3, 2)
    alone = sc.solve(sc.islands(2, 1, 0.2, 2), [0, 1], of=["2 p1", "p1 p2"])
    np.testing.assert_allclose(solution.means[1, 2], alone.means[[1, 0, 1]], atol=1e-8)
    np.testing.assert_allclose(solution.means[0, :, 0, 0], -np.expm1(-0.4) / 2 * np.r_[0.5, 1, 2])


def test_the_default_is_the_variables_and_the_start_is_exact():
    solution = sc.solve(LINKED, 0, initial={"p": 0.5, sp.Symbol("q"): "1/4"})
    assert solution.statistics == LINKED.variables
    assert solution.means.tolist() == [[0.5, 0.25, 0]]


@pytest.mark.parametrize("alpha", [0, 500])
@pytest.mark.parametrize("initial", [0.1, {0: 0.7, 0.4: 0.3}, sc.wright_fisher(0, 1)])
def test_a_model_with_of_has_the_moments_of_its_samples(alpha, initial):
    history = [(0.01, sc.wright_fisher(alpha, 0.1)), ("inf", sc.wright_fisher(-alpha, 0.3))]
    times = [0, 0.005, 0.02, "inf"]
    found = sc.solve(history, times, of=["p^5", "10 p^2 (1-p)^3"], initial=initial)
    sample = sc.solve(history, times, sample_size=5, initial=initial).sample_probabilities
    np.testing.assert_allclose(found.means, sample[:, [5, 2]], atol=1e-10, rtol=0)


def test_one_variable_reaches_as_far_as_one_locus():
    system = sc.System({"x": "5000 x(1-x)"}).change_variables({"y": "2x - 1"})
    found = sc.solve(system, "inf", initial={"y": -0.9998}).means
    assert found.item() == pytest.approx(-2 * np.expm1(-1) - 1, abs=1e-10)
    model = sc.wright_fisher(1, 0)
    assert sc.solve(model, 0, of="p", initial={"p": 0.25}).means.item() == pytest.approx(0.25)


def test_a_change_of_variables_with_a_parameter():
    system = sc.islands(2, [2, -1], 0.1, "K").change_variables({"u": "p1 + K p2", "v": "p2"})
    found = sc.solve(system, 1, of="u - K v", initial={"u": 1.5, "v": 1}, parameters={"K": 1})
    plain = sc.solve(ISLANDS, 1, of="p1", initial={"p1": 0.5, "p2": 1})
    np.testing.assert_allclose(found.means, plain.means, atol=1e-8, rtol=0)
    with pytest.raises(sc.InputError, match=r"at K = 2: initial: .* is impossible"):
        sc.solve(system, 1, initial={"u": 1.5, "v": 1}, parameters={"K": [1, 2]})


PAIR = {"x": "-x", "y": "-y"}
BOTH = {("x", "x"): "x(1-x)", ("y", "y"): "y(1-y)"}


@pytest.mark.parametrize(
    ("model", "given", "message"),
    [
        (LINKED, {"initial": {"p": 0.5, "q": 0.5, "D": 0.3}}, "D = 0.3.* is impossible"),
        (sc.islands(2, 0, 0, 1), {"initial": {"p1": 2}}, "p1 = 2 is impossible"),
        (LINKED, {"initial": {"x": 0.5}}, "'x' is not a variable"),
        (LINKED, {"of": "p + x"}, "x is neither a variable"),
        (LINKED, {"cumulants": 3}, "cumulants is for .* one locus.* with of"),
        (LINKED, {"sample_size": 3}, "sample_size is for .* one locus.* with of"),
        (LINKED, {"truncation": 3}, "truncation is for .* moment_equations"),
        (sc.wright_fisher(1, 1), {"of": "p", "basis": "moments"}, "basis is for"),
        (LINKED, {"initial": sc.wright_fisher(1, 1)}, "Models alone, or Systems alone"),
        (sc.wright_fisher(1, 1), {"initial": LINKED}, "Models alone, or Systems alone"),
        (LINKED, {"initial": ISLANDS}, "the same variables"),
        (ISLANDS, {"initial": sc.alleles(3, 1, 1)}, "the same pools"),
        (ISLANDS, {"initial": sc.islands(2, 1, 0, 1)}, "no single equilibrium"),
        (sc.islands(2, 0, 1, 1), {"initial": sc.islands(2, 0, 0, 1)}, "no single equilibrium"),
        (sc.islands(2, 1, 1), {}, r"\bm\b"),
        (sc.islands(2, 1, 0), {"parameters": {"m": [1, -1e-30]}}, "at m = -1e-30: .* p1 below 0"),
        (sc.two_loci(0, 0), {"parameters": {"R": -1}}, "below 0"),
        (sc.islands(2, 1, 1, 1, relative_size="n"), {"parameters": {"n": -1}}, "relative_size"),
        (sc.islands(2, 1, 1, 1, relative_size="n"), {"parameters": {"n": 0}}, "divides by zero"),
        (sc.System({"x": "2 - x", "y": "-y"}), {}, "1 - x below 0"),
        (sc.System(PAIR, covariance={("x", "x"): "x"}), {}, "must be 0 at 0 and at 1"),
        (sc.System(PAIR, covariance={**BOTH, ("x", "y"): "x y"}), {}, "positive semidefinite"),
        (sc.wright_fisher(0), {"of": "p", "parameters": {"beta": -1}}, "must be 0 or more"),
    ],
)
def test_what_is_refused(model, given, message):
    with pytest.raises(sc.InputError, match=message):
        sc.solve(model, 1, **given)


@pytest.mark.parametrize(
    ("model", "given"),
    [
        (sc.islands(2, 0, 1), {"initial": {"p1": "1/3"}, "parameters": {"m": [1, 2]}}),
        (
            [(1, sc.alleles(3, 0, 1)), ("inf", sc.alleles(3, 0, 0))],
            {"initial": sc.alleles(3, 0, 2)},
        ),
        (sc.wright_fisher(0, 1), {"of": ["p", "p"], "initial": {0: 0.5, 1: 0.5}}),
        ([("inf", sc.wright_fisher(0, 1))], {"of": ["p", 0], "initial": sc.wright_fisher(0, 2)}),
    ],
)
def test_the_result_is_saved_pickled_and_exported(model, given, tmp_path):
    solution = sc.solve(model, [0.5, "inf"], **given)
    sc.save(solution, tmp_path / "solution.json")
    for copy in sc.load(tmp_path / "solution.json"), pickle.loads(pickle.dumps(solution)):
        assert copy == solution
        assert (copy.model, copy.initial) == (solution.model, solution.initial)
    table = np.loadtxt(sc.export(solution, "csv").splitlines()[1:], delimiter=",")
    np.testing.assert_array_equal(table[:, -4:-2], solution.means.reshape(-1, 2))
    assert "from " in str(solution)
