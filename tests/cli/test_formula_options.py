"""--subs, --diff, --limit and --expand."""

import pytest

import symcum as sc
from tests.cli.printed import numbers

SIGMA2 = "expectation --system two-loci --alpha 0 --of D^2 --over 'p(1-p)q(1-q)'"


def test_they_act_in_their_own_order_and_before_at(run):
    line = f"{SIGMA2} --expand rho=inf:2 --limit beta=0 --diff rho --subs R=x --subs x=rho/2"
    assert run(line).out.endswith("= -1/rho**2 + O(1/rho**3)\n")
    assert numbers(run(f"{line} --at rho=100 --format csv"))[0] == pytest.approx([100, -1e-4])
    assert "has not converged at rho = 1," in run(f"{line} --at rho=1,100").err


def test_limits_are_taken_as_typed(run):
    line = "expectation --system islands --alpha 0 --of '(p1-p2)^2'"
    assert run(f"{line} --limit beta=0 --limit m=0").out.endswith("= 0\n")
    assert run(f"{line} --limit m=0 --limit beta=0").out.endswith("= 1/2\n")


@pytest.mark.parametrize(
    ("line", "ending"),
    [
        ("fixation --limit alpha=0", "P_fix = p"),
        ("fixation --order 1 --diff alpha", "p*(1 - p) + O(alpha)"),
        ("series --order 10 --pade --beta 1 --expand alpha:1", "2 + O(alpha**2)"),
        ("moments --system two-loci --alpha 0 --beta 0 --of D --subs R=2", "-3*x1"),
    ],
)
def test_each_command_with_a_formula_takes_them(run, line, ending):
    assert run(line).out.endswith(f"{ending}\n")


def test_a_saved_result_is_worked_on_and_saved_again(run):
    run("series -o rate.json")
    run("evaluate rate.json --subs beta=0.1 -o numbered.json --plot numbered.png")
    assert sc.load("numbered.json") == sc.load("rate.json").subs(beta=0.1)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("series --order 500 --diff bta", "no parameter 'bta'"),
        ("series --order 500 --expand beta=0", "NAME=POINT:ORDER"),
        ("series --order 500 --expand beta:1.5", "order must be"),
        ("series --order 500 --limit beta", "NAME=VALUE"),
        ("series --of right --diff alpha", "one formula"),
        ("fixation --alpha 1 --initial 0.1 --diff alpha", "--subs p=0.1"),
    ],
)
def test_refusals(run, line, cause):
    assert cause in run(line, 2).err
