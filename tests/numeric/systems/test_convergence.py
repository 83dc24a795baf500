"""Systems that do not close, against other methods, and where two degrees might agree wrongly."""

import json
import random
from contextlib import nullcontext, suppress
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import dblquad, solve_ivp

import symcum as sc
from symcum import limits, progress
from symcum.numeric.systems.bases.products import size_of

REFERENCE = json.loads((Path(__file__).parents[2] / "reference-systems.json").read_text())["solve"]


def one_locus(alpha, beta, times, initial, **more):
    return sc.solve(sc.wright_fisher(alpha, beta, **more), times, initial=initial).cumulants[:, 0]


def assert_honest(found, *expected, slack=1e-12):
    assert (abs(found.means - np.transpose(expected)) <= found.error + slack).all()
    assert found.error.max() <= 1e-8


@pytest.fixture
def little_work(monkeypatch):
    monkeypatch.setattr(limits, "SYSTEM_WORK", 3e9)


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["system"])
def test_the_reference_values(case):
    system = getattr(sc, case["system"])(**case["arguments"])
    found = sc.solve(system, case["time"], of=case["of"], initial=case["initial"])
    assert_honest(found, *np.c_[case["means"]], slack=1e-10)


@pytest.mark.parametrize(
    ("system", "of", "start"),
    [
        (sc.two_loci("alpha", "1/4", 1, alpha_2="-2 alpha", epistasis="alpha/2"), "p q + D^2", {}),
        (sc.islands(3, ["alpha", 0, "-alpha"], "1/10", 1), "p1 p3", {}),
        (sc.islands(2, "alpha", 0, 1), "p1", {"p1": sp.S.Half, "p2": 0}),
    ],
)
def test_the_exact_series_under_weak_selection(system, of, start):
    series = sc.expectation_series(system, of, 4).expr
    exact = series.subs({x: {**start, "alpha": 0.01}[x.name] for x in series.free_symbols})
    found = sc.solve(system, "inf", of=of, initial=start, parameters={"alpha": 0.01})
    assert_honest(found, [float(exact)], slack=1e-10)


@pytest.mark.parametrize("seed", range(8))
def test_islands_without_migration_are_single_loci(seed):
    draw = random.Random(seed)
    alphas = [round(draw.choice([-1, 1]) * 10 ** draw.uniform(-1, 1.1), 2) for _ in range(2)]
    beta = draw.choice([0, 1e-30, 1e-9, 0.1, 30])
    start = [draw.choice([0, 1, 1e-12, 0.3]) for _ in range(2)]
    times = [10 ** draw.uniform(-4, 1), 1 / (beta or 1e-300), np.inf]
    initial = dict(zip(["p1", "p2"], start, strict=True))
    found = sc.solve(sc.islands(2, alphas, beta, 0), times, of=["p1", "p1 p2"], initial=initial)
    first, second = (one_locus(a, beta, times, x) for a, x in zip(alphas, start, strict=True))
    assert_honest(found, first, first * second)


def test_islands_at_alpha_50():
    found = sc.solve(sc.islands(2, [50, -50], 0.1, 0), 0.1, initial={"p1": 0.1, "p2": 0.9})
    assert_honest(found, one_locus(50, 0.1, 0.1, 0.1), one_locus(-50, 0.1, 0.1, 0.9))


@pytest.mark.parametrize(("alpha", "R", "time"), [(10, 1, "inf"), (1, 1e4, 1)])
def test_a_linked_neutral_locus_changes_nothing(alpha, R, time):
    start = {"p": 0.2, "q": 0.5, "D": 0.05}
    found = sc.solve(sc.two_loci(alpha, 0.1, R, alpha_2=0), time, of=["p", "q"], initial=start)
    assert abs(found.means[:, 0] - one_locus(alpha, 0.1, time, 0.2)) <= found.error[:, 0] + 1e-12


def test_one_locus_absorbs_while_the_other_mutates():
    times, start = [1, 1e12, np.inf], {"p1": 0.3, "p2": 0.6}
    found = sc.solve(sc.islands(2, [3, -2], [1, 0], 0), times, initial=start)
    assert_honest(found, one_locus(3, 1, times, 0.3), one_locus(-2, 0, times, 0.6))


def test_wrights_density_for_three_alleles():
    def integral(f):
        def weighted(y, x):
            return f(x, y) * x * y * (1 - x - y) * np.exp(8 * x - 4 * y)

        return dblquad(weighted, 0, 1, 0, lambda x: 1 - x, epsabs=0, epsrel=1e-12)[0]

    found = sc.solve(sc.alleles(3, [4, -2, 0], 1), "inf", of="p1^7 p2 - p2^2")
    assert_honest(found, [integral(lambda x, y: x**7 * y - y**2) / integral(lambda x, y: 1)])


@pytest.mark.parametrize(
    ("drift", "pools"),
    [
        ({"y": "-y(1-y)/2", "x": "x(1-x)/4", "w": "-w x/4"}, [("x", "w")]),
        (
            {"w": "-w x/4", "x": "x(1-x)/4", "y": "-y(1-y)/2", "z": "y z/2"},
            [("y", "z"), ("w", "x")],
        ),
    ],
)
def test_pools_of_several_sizes(drift, pools):
    start = dict.fromkeys(drift, 0.25)
    found = sc.solve(sc.System(drift, pools=pools), 0.5, of="x y", initial=start)
    assert_honest(found, one_locus(0.25, 0, 0.5, 0.25) * one_locus(-0.5, 0, 0.5, 0.25))


def test_a_covariance_of_ones_own():
    """With one noise for both, x and y stay equal, and are one locus."""
    covariance = {("x", "x"): "x^2(1-x)^2", ("y", "y"): "y^2(1-y)^2", ("x", "y"): "x(1-x)y(1-y)"}
    system = sc.System({"x": "1 - 2x", "y": "1 - 2y"}, covariance=covariance)
    found = sc.solve(system, 0.5, of="x y", initial={"x": 0.3, "y": 0.3})
    alone = sc.solve(sc.Model("1 - 2p", "p^2(1-p)^2"), 0.5, initial=0.3).cumulants
    assert_honest(found, alone[:, 0] - alone[:, 1])


def test_without_sampling_it_is_an_ordinary_differential_equation():
    def change(_, p):
        return [2, -1] * p * (1 - p) + p[::-1] - p

    exact = solve_ivp(change, (0, 1), [0.2, 0], "DOP853", rtol=1e-13, atol=1e-14).y[:, -1:]
    system = sc.islands(2, [2, -1], 0, 1, relative_size="inf")
    assert_honest(sc.solve(system, 1, initial={"p1": 0.2}), *exact)


def test_epochs_from_an_equilibrium_at_many_times():
    epochs = [(0.2, -3, 0.1), (0, 9, 1), (1e6, 2, 1), ("inf", 1, 2)]
    times = np.r_[np.linspace(0, 3, 3001), 1e5, 1e6 + 1, np.inf]
    history = [(t, sc.islands(2, [a, 1], 0.1, 0, relative_size=n)) for t, a, n in epochs]
    found = sc.solve(history, times, of="p1", initial=sc.islands(2, [4, 0], 0.5, 0))
    alone = [(t, sc.wright_fisher(a, 0.1, relative_size=n)) for t, a, n in epochs]
    assert_honest(found, sc.solve(alone, times, initial=sc.wright_fisher(4, 0.5)).cumulants[:, 0])


def test_a_statistic_that_low_degrees_would_cut_off_whole():
    p1 = sp.Symbol("p1")
    high = sp.expand(sp.chebyshevt(20, 2 * p1 - 1) - sp.chebyshevt(18, 2 * p1 - 1))
    found = sc.solve(sc.islands(2, 1, 9, 0), "inf", of=high)
    alone = sc.solve(sc.wright_fisher(1, 9), "inf", of=high.subs(p1, "p")).means
    assert abs(alone.item()) > 1e-7
    assert found.means.item() == pytest.approx(alone.item(), abs=1e-10)


@pytest.mark.usefixtures("little_work")
@pytest.mark.parametrize(
    ("system", "time", "start"),
    [
        # The allele sweeps, and no polynomial sees it.
        (sc.islands(2, 80, 0, 0, relative_size=["inf", 1]), 1, {"p1": 1e-20, "p2": 0.5}),
        (sc.islands(2, 1e7, 0, 1), 1, {"p1": 1e-13}),
        # Both alleles stay for far longer, but the cut lets them go.
        (sc.System({x: f"300 {x}(1-{x})(1-2{x})" for x in "xy"}), 1e18, {"x": 0.5, "y": 0.5}),
        (
            sc.System({x: f"{x}(1-{x})(1-2{x})" for x in "xy"}, relative_size="inf"),
            "inf",
            {"x": 0.4, "y": 0.4},
        ),
    ],
)
def test_degrees_that_agree_wrongly_are_not_believed(system, time, start):
    x, y = system.variables
    for tolerance in None, 0.1:
        with pytest.raises(sc.ConvergenceError, match="out of reach"):
            sc.solve(system, time, of=[x, x * (1 - x), y], initial=start, tolerance=tolerance)


@pytest.mark.parametrize(
    ("drift", "time", "start", "true", "may_refuse"),
    [
        ({"x": "2y(1-x) - x", "y": "2x(1-y) - y"}, 100, 1e-20, 1 / 2, True),
        ({"x": "1e6 x(1-3x)", "y": "1 - 2y"}, 40, 0.1, 1 / 3, True),
        ({"x": "x(1-3x)", "y": "1e-7 (1-2y)"}, "inf", 0.1, 1 / 3, True),
        ({"x": "x(1-3x)", "y": "1 - 2y"}, 0.5, 0.1, 1 / (3 + 7 * np.exp(-0.5)), False),
        ({"x": "(1+x)(1-3x)", "y": "1 - 2y"}, "inf", 0, 1 / 3, False),
    ],
)
def test_growth_from_an_unstable_corner_is_not_taken_for_the_cuts(
    drift, time, start, true, may_refuse, monkeypatch
):
    """Without sampling, x leaves 0 for a stable point. Every degree alone would say 0."""
    monkeypatch.setattr(limits, "SYSTEM_WORK", 6e9)
    sizes = {"x": "inf", "y": "inf" if "y" in drift["x"] else 1}
    with suppress(sc.ConvergenceError) if may_refuse else nullcontext():
        found = sc.solve(sc.System(drift, relative_size=sizes), time, of="x", initial={"x": start})
        assert_honest(found, [true])


def test_rounding_that_all_degrees_share_is_counted():
    system = sc.islands(2, 1, [1, 1e-13], 0)
    with pytest.raises(sc.ConvergenceError, match="lost in rounding"):
        sc.solve(system, 1e13)
    assert_honest(sc.solve(system, "inf"), one_locus(1, 1, "inf", 0), one_locus(1, 1e-13, "inf", 0))


def test_the_limits(monkeypatch):
    system = sc.islands(2, 1, 0.1, 1)
    monkeypatch.setattr(limits, "SYSTEM_BASIS", size_of((1, 1), 13))
    assert sc.solve(system, "inf").error.max() < 1e-8
    for name, value in ("SYSTEM_BASIS", size_of((1, 1), 7)), ("SYSTEM_WORK", 1e6):
        with monkeypatch.context() as patch:
            patch.setattr(limits, name, value)
            with pytest.raises(sc.ConvergenceError, match="out of reach"):
                sc.solve(system, "inf")
    with pytest.raises(sc.ConvergenceError, match="fewer variables"):
        sc.solve(sc.islands(4, 1, 0.1, 1), 1)


def test_it_reports_progress_and_can_be_stopped(monkeypatch):
    reports = []

    def advance(amount):
        reports.append(amount)
        if len(reports) == 100:
            raise KeyboardInterrupt

    monkeypatch.setattr(progress, "bar", lambda *_: nullcontext(advance))
    with pytest.raises(KeyboardInterrupt):
        sc.solve(sc.islands(2, 1e3, 0.1, 1), 1)


def test_the_shortest_and_the_longest_times():
    times, start = [5e-324, 1e-20, 1.7e308], {"p1": 0.3}
    found = sc.solve(sc.islands(2, 1, 0, 1), times, of="p1", initial=start)
    assert_honest(found, [0.3, 0.3, sc.solve(found.model, "inf", initial=start).means[0, 0]])


@pytest.mark.usefixtures("little_work")
@pytest.mark.parametrize(
    ("beta", "m", "message"),
    [(1e-315, 1, "below 1e-250"), (1, 1e300, "above 1e100"), (1, 1e90, "out of reach")],
)
def test_rates_that_floats_would_spoil(beta, m, message):
    with pytest.raises(sc.ConvergenceError, match=message):
        sc.solve(sc.islands(2, 1, beta, m), [1, "inf"])
