"""Every call refuses an impossible model, and none refuses a possible one."""

import numpy as np
import pytest
import sympy as sp
from flint import fmpq
from scipy.optimize import linprog

import symcum as sc
from symcum.evaluation import evaluate
from symcum.models.systems.frequencies import frequencies_of
from symcum.models.systems.possibility import (
    require_diffusion,
    require_possible,
    require_possible_at,
)
from symcum.models.systems.system import in_frequencies

W, S = sc.wright_fisher, sc.System
BINOMIAL = {("x", "x"): "x(1-x)", ("y", "y"): "y(1-y)"}


def strip(depth, selection=""):
    return S({"x": f"(1-x)((y - 37/100)^2 - {depth}) - x{selection}", "y": "1 - 2y"})


def simulate(model, **options):
    return sc.simulate(model, 0.1, population_size=100, replicates=2, seed=1, **options)


@pytest.mark.parametrize(
    "call",
    [
        lambda model: sc.expectation(model.subs(alpha=0), "p"),
        lambda model: sc.expectation_series(model, "p", 1),
        lambda model: sc.moment_equations(model, "p", close=False),
        lambda model: sc.trajectory_series(model, 1, 1),
        lambda model: sc.strong_selection_series(model, 1, near=1),
        lambda model: sc.fixed_point(model, truncation=2),
        lambda model: sc.solve(model, 1, parameters={"alpha": 1}),
        lambda model: sc.solve(model, 1, of="p", parameters={"alpha": 1}),
        lambda model: sc.eigenvalues(model.subs(alpha=1), 1),
        lambda model: simulate(model.subs(alpha=1), loci=2),
    ],
)
def test_every_call_for_one_locus_asks(call):
    call(W("alpha", 0.1, beta_back=0.05))
    with pytest.raises(sc.InputError, match="p = 1 points out of"):
        call(W("alpha", 0.1, beta_back=-0.05))


@pytest.mark.parametrize(
    "call",
    [
        lambda system: sc.expectation(system.subs(alpha=0), "y"),
        lambda system: sc.expectation_series(system, "y", 1),
        lambda system: sc.moment_equations(system, "y"),
        lambda system: sc.eigenvalue_series(system, "y", 1),
        lambda system: sc.solve(system, 0.1, of="y", parameters={"alpha": 1}),
        lambda system: simulate(system.subs(alpha=1)),
    ],
)
@pytest.mark.parametrize("depth", ["1/10^6", "1/10^40"])
def test_every_call_for_a_system_sees_a_thin_strip(call, depth):
    call(strip(0, " + alpha x(1-x)"))
    with pytest.raises(sc.InputError, match=r"x below 0 where y = 0\.3[67]"):
        call(strip(depth, " + alpha x(1-x)"))


@pytest.mark.parametrize(
    ("possible", "impossible"),
    [
        (S({"x": "1 - u x/2"}), S({"x": "1 - x/2 + s x(1-x)/(1+s)"})),
        (sc.islands().subs(m=-1), sc.islands().subs(m=-1, beta=0.9)),
        (sc.two_loci().subs(R=-1), sc.two_loci().subs(R=-1, beta=0)),
        (W(beta="u - 3", beta_back="3 - u"), W(beta="u - 3", beta_back="2.999 - u")),
        (W(beta="1/100 - (u-3)^2"), W(beta="-1/100 - (u-3)^2")),
        (W(beta="-1/u"), W(beta="1/u", beta_back="-1/u")),
        (sc.Model(0, "c p(1-p)(1-2p)"), sc.Model(0, "p(1-p)(1-2p)/c")),
        (S({"x": 0}, relative_size="1 - n"), S({"x": 0}, relative_size="-n^2")),
        (S({"x": "s(1-x)(y-0.3)", "y": 0}), S({"x": "(1-x)(s(y-0.3) - 1e-9)", "y": 0})),
    ],
)
def test_symbolic_parameters_are_refused_only_if_no_values_would_do(possible, impossible):
    require_possible(possible)
    with pytest.raises(sc.InputError):
        require_possible(impossible)


def test_linear_parameters_agree_with_linear_programming():
    (x, y, u, v), outcomes = sp.symbols("x y u v"), set()
    for table in np.random.default_rng(0).integers(-3, 3, (25, 4, 3)):
        a, b, c, d = (row @ [1, u, v] for row in table)  # the inward drift of x at each corner
        system = S({x: (1 - x) * (a * y + b * (1 - y)) - x * (c * y + d * (1 - y)), y: 0})
        feasible = linprog([0, 0], -table[:, 1:], table[:, 0], bounds=(None, None)).success
        outcomes.add(feasible)
        if feasible:
            require_possible(system)
        else:
            with pytest.raises(sc.InputError):
                require_possible(system)
    assert outcomes == {True, False}


def test_exact_calls_take_any_range_and_numeric_calls_say_that_they_do_not():
    signed = S({"x": "-1 - x"}, covariance={("x", "x"): 1})
    assert sc.expectation(signed, "x^2").expr == sp.Rational(3, 2)
    require_possible_at(signed, {"x": np.array([-5.0])})
    for system in signed, S({"x": "-1 - x"}, covariance={("x", "x"): "x(1-x)"}):
        with pytest.raises(sc.InputError, match=r"x must lie in \[0, 1\]"):
            sc.solve(system, 1)
    with pytest.raises(sc.InputError, match=r"must lie in \[0, 1\]"):
        sc.solve(S({"x": 0, "y": 0}, covariance=BINOMIAL), 1, initial={"x": -0.5})


@pytest.mark.parametrize(
    "covariance", [{"x": {"x": "-1 - x^2"}}, {"x": {"x": 1, "y": 2}, "y": {"y": 1}}]
)
def test_no_range_excuses_a_variance_that_is_always_negative(covariance):
    with pytest.raises(sc.InputError, match="semidefinite"):
        sc.expectation(S({"x": "-x", "y": "-y"}, covariance=covariance), "x^2")


def test_a_corrected_variance_is_refused_where_it_turns_negative():
    model = sc.Model("1 - 2p", "p(1-p)(1 - 4c p(1-p))")
    system = S({"x": 0, "y": 0}, covariance=BINOMIAL | {("x", "y"): "4c x y (1-x)(1-y)"})
    for each, cause in (model, "variance is negative"), (system, "positive semidefinite"):
        require_diffusion(each, {"c": fmpq(1)})
        with pytest.raises(sc.InputError, match=rf"at c = 1: .*{cause}"):
            sc.solve(each, 1, parameters={"c": [0.5, 1 + 1e-12]})


def test_the_algebra_of_one_locus_takes_any_parameters_and_its_means_do_not():
    assert sc.eigenvalue_series(W(beta=-0.1), 1, 0).expr == sp.Rational(-1, 5)
    at = {"alpha": np.zeros(1), "beta": np.array([-0.1])}
    for formal in sc.eigenvalue_series(W(), 1, 1), sc.equations(W(), 1):
        evaluate.require_possible(formal, at)
    for result in sc.trajectory_series(W(), 1, 1), sc.fixed_point(W(), truncation=2):
        with pytest.raises(sc.InputError, match=r"beta = -0\.1 is impossible"):
            evaluate.require_possible(result, at)


def test_a_sum_that_was_rounded_is_forgiven_where_floats_would_lose_it():
    rounded = S({"x": f"0.7 y + 0.1 z - {0.7 + 0.1} x", "y": "1 - 2y", "z": "1 - 2z"})
    assert float(sc.expectation(rounded, "x").expr) == pytest.approx(0.5)
    assert simulate(rounded).values.min() >= 0


def test_one_impossible_point_among_many_is_found():
    beta, m = np.linspace(0, 1, 300)[:, None], np.append(np.linspace(0, 1, 300), np.inf)
    require_possible_at(sc.islands(), {"beta": beta, "m": m})
    m[123] = -1e-20
    with pytest.raises(sc.InputError, match="beta = 0, m = -1e-20 is impossible"):
        require_possible_at(sc.islands(), {"beta": beta, "m": m})


def test_a_variable_alone_is_held_to_its_range():
    require_possible_at(sc.two_loci(), {"D": np.array([-0.25, 0.25])})
    with pytest.raises(sc.InputError, match=r"D = 0\.26 is impossible"):
        require_possible_at(sc.two_loci(), {"D": np.array([0, 0.26])})


@pytest.mark.parametrize("change", [{}, {"u": "p + q + 1", "v": "q", "w": "D - p^2 + K q/2"}])
def test_the_drift_of_the_frequencies_is_that_of_a_change_of_variables(change):
    system = sc.two_loci(epistasis="K", relative_size="n")
    system = system.change_variables(change) if change else system
    plain, model = in_frequencies(system)[0], frequencies_of(system)
    symbols = [*plain.pools[0], *system.parameters]
    values = [n + 2 for n in range(len(symbols))]
    point = dict(zip(symbols, values, strict=True))
    for x, (above, below) in zip(plain.pools[0], model.drift[0], strict=False):
        expected = plain.drift[plain.variables.index(x)].subs(point)
        assert above(*values) / below(*values) == fmpq(expected.p, expected.q)
