"""Formulas at the values of --at."""

import pytest

import symcum as sc
from tests.cli.printed import numbers


def test_a_point_beyond_the_radius_is_warned_of(run, tmp_path):
    assert run("series --beta 0.01 --at alpha=3").err == ""
    assert "--pade" in run("series --at beta=1,0.01 --at alpha=-4,0").err
    printed = run("series --order 20 --beta 0.1 --pade --at alpha=0:8:9 --plot a.png --format csv")
    assert printed.err == ""
    true = sc.eigenvalues(sc.wright_fisher(8, 0.1), 1).values[0]
    assert numbers(printed)[-1] == pytest.approx([8, true], rel=0.02)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "near", "far"),
    [
        ("--of trajectory --beta 1 --order 10 --at t=5", 2, 6),
        ("--of trajectory --beta 1 --order 2 --initial x --at x=0.2 --at t=5", 0.5, 6),
        ("--mode k --order 4 --at k=1,2 --at beta=0.01", 1, 4),
        ("--of right --order 20 --beta 1", 2, 9),
        ("--of left --order 1 --beta 0", 0.1, 5),
        ("--order 0 --beta 0.1", 0.1, 5),
    ],
)
def test_each_sort_of_series_warns_only_where_it_has_diverged(run, line, near, far):
    assert run(f"series {line} --at alpha=0,{near}").err == ""
    warning = run(f"series {line} --at alpha={near},{far}").err
    assert "has not converged" in warning
    assert f"alpha = {far}," in warning


@pytest.mark.parametrize(
    "line",
    [
        "series --system islands --mode p1+p2 --order 2 --beta 0.1 --at m=1",
        "expectation --system islands --of 'm p1' --order 1 --beta 0.1 --at m=1",
        "expectation --of p --order 1 --at beta=0",
        "fixation --order 3 --at p=0.1",
        "fixation --order 2 --quantity fixation-time --initial 0",
    ],
)
def test_means_and_systems_warn_only_where_they_have_diverged(run, line):
    warning = run(f"{line} --at alpha=0,0.2,6").err.splitlines()[-1]
    assert "has not converged at " in warning
    assert "alpha = 6" in warning
    assert "points" not in warning


def test_an_asymptotic_series_warns_where_it_is_far_off(run):
    # Its terms are alpha, -1, -1/alpha, -3/alpha^2 and so on. At alpha = 3.1 it is 25% off.
    line = "series --strong --near 1 --beta 0"
    assert run(f"{line} --order 3 --at alpha=10,50").err == ""
    assert "at alpha = 3.1," in run(f"{line} --order 3 --at alpha=3.1,50").err
    assert "begun to grow" in run(f"{line} --order 30 --at alpha=10").err
    assert "begun to grow" in run(f"{line} --order 0 --at alpha=0.5").err


def test_a_trajectory_is_exact_at_its_start(run):
    assert run("series --of trajectory --beta 0.5 --at alpha=0.5 --at t=0,1e-16,inf").err == ""
    assert run("series --of trajectory --beta 0.5 --initial 0.2 --at alpha=1e3 --at t=0").err == ""


def test_every_point_of_a_long_list_is_judged(run):
    betas = ",".join(["5", "0.01", *map(str, range(6, 40))])
    assert "at alpha = 4, beta = 0.01," in run(f"series --at alpha=4 --at beta={betas}").err


def test_each_series_of_a_saved_list_is_judged(run):
    model = sc.wright_fisher(beta=0.01)
    component = sc.eigenvector_series(model, 1, 3, 2).components[1]
    sc.save([sc.eigenvalue_series(model, k, 20) for k in (1, 6)] + [component], "list.json")
    assert run("evaluate list.json --at alpha=1").err == ""
    warning = run("evaluate list.json --at alpha=4").err
    assert [name in warning for name in ("lambda_1", "lambda_6", "V_2_1")] == [True, False, True]


def test_a_series_that_overflows_says_why(run):
    line = "series --of trajectory --beta 1 --order 4 --at alpha=100 --at t=5"
    assert "has not converged" in run(line, 1).err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("series --mode k --beta 1 --at k=0 --at alpha=1", "whole number from 1"),
        ("series --mode k --beta 1 --pade --at k=1.5 --at alpha=1", "whole number from 1"),
        ("series --of trajectory --beta 1 --order 1 --at alpha=1 --at t=1,-1", "negative"),
        ("series --of trajectory --order 0 --initial x --at x=2 --at beta=1 --at t=1", "0 to 1"),
        ("series --of trajectory --initial stationary", "solve"),
        ("fixed-point --at alpha=1 --at beta=0.1,-0.1", "mutation rates must be 0 or more"),
        # These would take an hour if the series came first.
        ("series --order 500 --at alpha=1 --at bta=1", "no parameter 'bta'"),
        ("series --order 500 --at alpha=1", "--at beta="),
        ("series --order 500 --plot rate.png", "--at beta="),
        ("series --order 500 --mode k --at k=0 --at alpha=1 --at beta=1", "whole number from 1"),
        ("series --order 500 --at beta=0:1:1001 --plot rate.png", "number of curves"),
        ("series --order 500 --at alpha=0:1:1e6 --at beta=0:1:1e6", "points in the grid"),
        ("series --order 500 --numerator 300 --denominator 300", "order 600"),
    ],
)
def test_options_that_make_no_sense_together(run, line, cause):
    printed = run(line, 2)
    assert cause in printed.err
    assert printed.out == ""
