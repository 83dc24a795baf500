"""Means at a finite time, against known formulas, the solver and the matrix exponential."""

import pickle
from functools import cache
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy as sp

import symcum as sc
from symcum.exact.systems.in_time import carried_back

alpha, beta, m, p, p1, p2, q, t, x, y, D, R, U = sp.symbols("alpha beta m p p1 p2 q t x y D R U")
PAIR, ISLANDS = {"p": 0.3, "q": 0.6, "D": 0.05}, {"p1": 0.2, "p2": 0.9}
TIMES = [0, 0.1, 1, 4]


@cache
def squared():
    return sc.expectation(sc.two_loci(alpha=0), "D^2", time="t")


def at(result, **values):
    kernel = sc.lambdify(result)
    return kernel(**{name: values[name] for name in kernel.arguments})


def same(result, expected):
    return sp.expand(sp.together(result.expr - expected).as_numer_denom()[0]) == 0


def test_disequilibrium_decays():
    found = sc.expectation(sc.two_loci(alpha=0), "D", time="t")
    assert found.expr == D * sp.exp(-t * (1 + R + 4 * beta))
    assert (found.time, found.nonzero) == (t, ())
    assert "Mean at the time t, in which the variables stand for their starting" in str(found)


def test_a_model_at_a_number_and_at_the_start():
    neutral = sc.wright_fisher(0, 0)
    assert sc.expectation(neutral, "p(1-p)", time=0.5).expr == p * (1 - p) / sp.sqrt(sp.E)
    assert sc.expectation(sc.wright_fisher(), "p^2", time=0).expr == p**2
    assert sc.expectation(neutral, "p^2", time="inf") == sc.expectation(neutral, "p^2")


def by_exponential(rate, mutation, time):
    """Ohta and Kimura's equations, for D^2, D(1-2p)(1-2q), p(1-p)q(1-q), p(1-p) + q(1-q) and 1."""
    with mpmath.workdps(60):
        r, b = mpmath.mpf(rate), mpmath.mpf(mutation)
        rows = [
            [-3 - 2 * r - 8 * b, 1, 1, 0, 0],
            [4, -5 - r - 8 * b, 0, 0, 0],
            [0, 1, -2 - 8 * b, b, 0],
            [0, 0, 0, -1 - 4 * b, 2 * b],
            [0, 0, 0, 0, 0],
        ]
        start = mpmath.matrix([0, 0, 3 / 64, 7 / 16, 1])  # from p = 1/2, q = 1/4 and D = 0
        return float((mpmath.expm(mpmath.matrix(rows) * time) * start)[0])


@pytest.mark.parametrize(("rate", "mutation"), [(1, 0.1), (0, 0), (1e-9, 1e-9), (1e3, 0)])
def test_the_cubic_is_right_at_all_times_and_where_rates_meet(rate, mutation):
    times = [1e-12, 1e-3, 1, 200]
    found = at(squared(), p=0.5, q=0.25, D=0, R=rate, beta=mutation, t=times)
    expected = [by_exponential(rate, mutation, time) for time in times]
    assert found.dtype == float
    assert found == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("model", "of", "over", "start"),
    [
        (sc.two_loci(0, 0.1, recombination=2), "D^2", "p(1-p)q(1-q)", PAIR),
        (sc.islands(2, 0, 0.1, 1, relative_size=[1, 3]), "p1(1-p1)", None, ISLANDS),
        (sc.islands(3, 0, 0, [[0, 1, 0], [0, 0, 1], [1, 0, 0]]), "p1", None, ISLANDS | {"p3": 0}),
        (sc.islands(2, 0, 0, [[0, 0], [2, 0]], relative_size=["inf", 1]), "p2^2", None, ISLANDS),
    ],
    ids=["ratio", "islands", "complex rates", "mainland"],
)
def test_it_agrees_with_the_solver_and_tends_to_the_long_run(model, of, over, start):
    found = sc.expectation(model, of, over=over, time="t")
    solved = sc.solve(model, TIMES, of=of, over=over, initial=start).means[:, 0]
    assert at(found, t=TIMES, **start) == pytest.approx(solved, abs=1e-8)
    long_run = at(sc.expectation(model, of, over=over), **start)
    assert at(found, t=np.inf, **start) == pytest.approx(long_run)


@pytest.mark.parametrize(
    ("model", "of", "over", "start", "order"),
    [
        (sc.wright_fisher(beta=0.1), "p", "p(1-p)", {"p": 0.2}, 3),
        (sc.two_loci(beta=0, recombination=2), "D^2", None, PAIR, 2),
        (sc.islands(beta=0.1, migration=1), "p1(1-p1)", None, ISLANDS, 2),
    ],
)
def test_a_series_errs_by_its_next_order(model, of, over, start, order):
    series, alphas = sc.expectation_series(model, of, order, over=over, time=1), [0.06, 0.03]
    initial = start["p"] if isinstance(model, sc.Model) else start
    solved = sc.solve(
        model, 1, of=of, over=over, initial=initial, parameters={"alpha": alphas}, tolerance=1e-11
    )
    errors = at(series, alpha=alphas, **start) - solved.means.ravel()
    assert errors[0] / errors[1] == pytest.approx(2 ** (order + 1), rel=0.15)


def test_a_series_tends_to_that_of_the_long_run():
    model = sc.islands(beta=0, migration=1)
    late = sc.expectation_series(model, "p1", 2, time="t").limit(t="inf")
    assert same(late, sc.expectation_series(model, "p1", 2).expr)


def test_moments_that_grow_and_a_jordan_block():
    system = sc.System({"x": "x + y", "y": "y"}, covariance={("y", "y"): 1})
    assert same(sc.expectation(system, "x", time="t"), (x + t * y) * sp.exp(t))
    assert same(sc.expectation(system, "y^2", time="t"), ((2 * y**2 + 1) * sp.exp(2 * t) - 1) / 2)


def test_monomials_that_never_end_though_their_combinations_close():
    haplotypes = {"x": "p q + D", "y": "p - p q - D", "z": "q - p q - D"}
    system, of = sc.two_loci(0, 0).change_variables(haplotypes), "x - (x + y)(x + z)"
    start = x - (x + y) * (x + sp.Symbol("z"))
    assert same(sc.expectation(system, of, time="t"), start * sp.exp(-t * (1 + R)))
    series = sc.expectation_series(system, of, 2, parameter="R", time="t")
    assert same(series, start * sp.exp(-t) * (1 - R * t + (R * t) ** 2 / 2))


def test_a_trait_that_has_no_long_run():
    k1, k2 = sp.symbols("K1 K2")
    series = sc.expectation_series(sc.infinite_sites(), "K1", 1, time="t")
    variance = U + (k2 - U) * sp.exp(-t)
    assert same(series, k1 - U * t + alpha * sp.integrate(variance, (t, 0, t)))


def test_the_root_is_named_unlike_a_parameter_or_the_time():
    found = sc.expectation(sc.two_loci(0, 0, recombination="s"), "D^2", time="r")
    assert at(found, s=2, r=1, **PAIR) == pytest.approx(at(squared(), R=2, beta=0, t=1, **PAIR))


@pytest.mark.parametrize(
    ("time", "message"),
    [
        (-1, "cannot be negative"),
        ("beta", "the model has that symbol"),
        ("p", "the model has that symbol"),
        ("2t", "a number or one symbol"),
        (float("nan"), "not a finite number"),
    ],
)
def test_a_time_that_is_refused(time, message):
    with pytest.raises(sc.InputError, match=message):
        sc.expectation(sc.wright_fisher(0), "p", time=time)


def test_other_refusals():
    model = sc.wright_fisher()
    with pytest.raises(sc.InputError, match="never closes"):
        sc.expectation(model, "p", time="t")
    with pytest.raises(sc.InputError, match="ratio at a finite time"):
        sc.expectation_series(model, "p", 11, over="p^2", time="t")
    with pytest.raises(sc.ConvergenceError, match="finite time"):
        sc.expectation_series(model.subs(beta=0), "p", 2, time=1).radius(p=0.5)
    with pytest.raises(sc.InputError, match="cannot be negative"):
        sc.evaluate(sc.expectation(model.subs(alpha=0), "p", time="t"), {"t": -1})


def test_a_series_is_trusted_only_at_early_times_under_strong_selection():
    series = sc.expectation_series(sc.wright_fisher(beta=0), "p", 2, time="t")
    with pytest.warns(sc.AccuracyWarning, match="has not converged at t = 2"):
        table = sc.evaluate(series, {"t": [0, 0.01, 2], "alpha": 10, "p": 0.2})
    assert table.trusted["expectation"].ravel().tolist() == [True, True, False]


def test_a_pade_approximant_has_the_series_that_it_came_from():
    series = sc.expectation_series(sc.wright_fisher(beta=0), "p", 2, time=1)
    c0, c1, c2 = (float(c.subs(p, 0.2)) for c in series.coefficients)
    assert at(series.pade(), alpha=1, p=0.2) == pytest.approx(c0 + c1 / (1 - c2 / c1))


def test_working_with_it_where_the_cubic_splits_and_meets_another_rate():
    decay = 6 * sp.exp(-t) - 5 * sp.exp(-3 * t) - sp.exp(-6 * t)
    expected = p * (1 - p) * q * (1 - q) * decay / 15
    assert same(squared().limit(beta=0, R=0).subs(D=0), expected)
    assert same(squared().subs(beta=0).subs(D=0).subs(R=0), expected)
    assert squared().subs(t=0).expr == D**2
    near = {"R": 1e-3, "beta": 0, "t": 1, **PAIR}
    expanded = squared().subs(beta=0).expand("R", 2)
    assert at(expanded, **near) == pytest.approx(at(squared(), **near), rel=1e-8)


def test_it_is_saved_and_pickled_whole(tmp_path):
    series = sc.expectation_series(sc.two_loci(beta=0), "D^2", 1, time="t")
    sc.save(series, tmp_path / "series.json")
    assert sc.load(tmp_path / "series.json") == series == pickle.loads(pickle.dumps(series))
    released = sc.load(Path(__file__).parents[2] / "storage/version1/expectation.json")
    assert released.time is sp.oo


def test_it_is_typeset_by_powers_and_grouped():
    series = sc.expectation_series(sc.wright_fisher(beta="1/2"), "p", 1, time="t")
    assert "exp(-t)" in str(series).partition("E(p) =")[2].partition("alpha")[0]
    tex = sc.latex(sc.expectation(sc.two_loci(0, 0), "D^2", time="t"))
    assert "D (1 - 2 p) (1 - 2 q) (3 + s)" in tex
    assert "P(s) &= 18 + 26 R + 4 R^{2} + (27 + 19 R + 2 R^{2}) s + " in tex
    assert r"\sqrt{1 + 16 m^{2}}" in sc.latex(sc.expectation(sc.islands(2, 0, 0), "p1^2", time="t"))


def test_its_plot_has_the_solver_beside_it_from_a_possible_start():
    found = sc.expectation(sc.two_loci(0, 0), "D", time="t")
    solved, exact = sc.plot(found, parameters={"D": 0.1, "R": 1}).lines
    assert exact.get_xdata()[-1] == pytest.approx(2)
    assert solved.get_ydata() == pytest.approx(0.1 * np.exp(-2 * solved.get_xdata()), abs=1e-8)


def test_it_is_checked_against_a_simulation():
    model, start = sc.two_loci(0, 0.1, recombination=1), {"p": 0.5, "q": 0.5, "D": 0.2}
    run = sc.simulate(
        model, [0.2, 1], of="D", initial=start, population_size=20, replicates=300, seed=1
    )
    theory = sc.expectation(sc.two_loci(0, 0.1), "D", time="t")
    assert [sc.check(run, theory, parameters={"R": r}).holds for r in (1, 4)] == [True, False]
    with pytest.raises(sc.InputError, match="the theory is at the time 1"):
        sc.check(run, sc.expectation(model, "D", time=1))


def test_two_epochs_of_one_model_make_one():
    model, first = sc.two_loci(0, 0), sp.Rational(1, 3)
    (sums,) = carried_back(model, carried_back(model, [{sp.S.One: D**2}], first), t - first)
    values = {"R": 2, "beta": 0, "t": 1, **PAIR}
    whole = sp.Add(*(weight * f for weight, f in sums.items()))
    assert at(whole, **values) == pytest.approx(at(squared(), **values))
