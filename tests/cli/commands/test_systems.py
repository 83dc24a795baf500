"""`symcum moments` and `symcum expectation`."""

import pytest

import symcum as sc
from tests.cli.printed import numbers

LOCI = "--system two-loci --alpha 0"
ISLANDS = "--system islands --beta 0.1 --migration 1"


def test_hill_and_robertsons_matrix(run):
    line = f"moments {LOCI} --beta 0 --of D^2 --matrix"
    assert "M = [[3 + 2*R, -1, -1]," in run(line).out
    (row,) = numbers(run(f"{line} --at R=2 --format csv")).tolist()
    assert row == [2, 7, -1, -1, -4, 7, 0, 0, -1, 2, 0, 0, 0]


def test_ohta_and_kimuras_ratio_saves_and_evaluates(run):
    run(f"expectation {LOCI} --of D^2 --over 'p(1-p)q(1-q)' -o ratio.json")
    rho, ratio = 6, numbers(run("evaluate ratio.json --at beta=0 --at R=3 --format csv"))[0, -1]
    assert ratio == pytest.approx((10 + rho) / (22 + 13 * rho + rho**2))
    run("evaluate ratio.json --at beta=0 --at R=3 -o values.json")
    assert sc.load("values.json").model == sc.two_loci(alpha=0)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (
            "moments --alpha 0 --of p^3 --of p",
            lambda: sc.moment_equations(sc.wright_fisher(0), ["p^3", "p"]),
        ),
        (
            "expectation --drift 's p(1-p)' --of p^2 --over p --order 2 --parameter s",
            lambda: sc.expectation_series(sc.Model("s p(1-p)"), "p^2", 2, over="p", parameter="s"),
        ),
        (
            f"series {ISLANDS} --mode 'p1 + p2' --order 2",
            lambda: sc.eigenvalue_series(sc.islands(2, "alpha", 0.1, 1), "p1 + p2", 2),
        ),
    ],
)
def test_the_command_is_its_library_call(saved, line, expected):
    assert saved(line) == expected()


def test_an_approximant_reaches_beyond_the_series(run, tmp_path):
    line = "expectation --beta 0 --of p --order 12 --at p=0.5 --at alpha=3 --format csv"
    assert "has not converged" in run(line).err
    printed = run(f"{line} --pade")
    assert numbers(printed)[0, -1] == pytest.approx(0.952574, rel=1e-4)  # Kimura's 1/(1 + e^-3)
    assert printed.err == ""


def test_a_start_that_has_dropped_out_may_be_given(run):
    line = f"expectation {LOCI} --beta 0 --of p --at p=0.3 --at q=0.6 --at D=0.1 --format csv"
    assert numbers(run(line))[0, -1] == 0.3


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("moments --system islands", "--no-close"),
        ("moments --matrix --no-close", "--matrix needs"),
        ("expectation --of p", "Add --order"),
        ("expectation --of p --alpha 0 --pade", "add --order"),
        ("expectation --of z --alpha 0", "z is neither"),
        ("expectation --of p --alpha 0 --at beta=1 --plot a.png", "start:stop:count"),
        ("expectation --of p1 --order 2 --system islands --alpha 1,2", "2alpha,-alpha"),
        ("series --system islands", "add --mode"),
        ("series --system islands --of right", "for one locus"),
        # This would take hours if the series came first.
        ("expectation --system islands --of p1 --order 200 --at alpha=1 --at beta=1", "--at m="),
    ],
)
def test_bad_input_names_the_cause(refusal, line, cause):
    assert cause in refusal(line)


def test_a_mean_in_time(run):
    line = f"expectation {LOCI} --beta 0 --of D --at D=0.1 --at R=1 --format csv"
    for when in "--time t --at t=0.5", "--time 1/2":
        assert numbers(run(f"{line} {when}"))[0, -1] == pytest.approx(0.0367879441)  # 0.1/e
    line = "expectation --beta 0 --of p --order 1 --time t"
    assert "alpha*(p*(1 - p) - p*(1 - p)*exp(-t))" in run(line).out
