"""`symcum eliminate`."""

import pytest

import symcum as sc
from tests.cli.printed import numbers

LOCI = "eliminate --system two-loci --epistasis e --fast R --order 1"


def test_a_quasi_equilibrium_value_is_worked_on_and_evaluated(run):
    at = "--at p=0.5 --at q=0.5 --at e=1 --at alpha=0 --at beta=0 --at rho=2000"
    (row,) = numbers(run(f"{LOCI} --of D --subs R=rho/2 {at} --format csv")).tolist()
    assert row[-1] == pytest.approx(1 / 16 / 1000)


def test_a_reduction_is_saved_with_the_slow_variables_that_were_named(run):
    run("eliminate --system islands --fast m --slow z=p1+p2 -o pooled.json")
    assert sc.load("pooled.json") == sc.eliminate(sc.islands(), "m", slow={"z": "p1 + p2"})
