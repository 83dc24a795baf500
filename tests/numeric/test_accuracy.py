"""`tolerance`: it is met, its errors are honest, and a refusal names one that can be met."""

import random
import re

import numpy as np
import pytest

import symcum as sc
from symcum import limits

LOCUS = sc.wright_fisher(3, 0.1)


@pytest.mark.parametrize("tolerance", [0, 9e-13, 0.11, -1, "inf", float("nan"), "tight", [1e-3]])
@pytest.mark.parametrize("call", [sc.solve, sc.eigenvalues])
def test_a_tolerance_out_of_range_is_refused(call, tolerance):
    with pytest.raises(sc.InputError, match="tolerance"):
        call(LOCUS, 1, tolerance=tolerance)


def test_the_tightest_tolerance():
    assert sc.solve(LOCUS, [1, "inf"], tolerance=1e-12).error.max() <= 1e-12
    assert sc.solve(sc.islands(2, 1, 0.1, 1), 1, tolerance=1e-12).error.max() <= 1e-12
    rates = sc.eigenvalues(sc.wright_fisher(30, 0.1), 3, tolerance=1e-12)
    assert (rates.error <= 1e-12 * rates.values).all()


@pytest.mark.parametrize("seed", range(8))
def test_errors_are_honest_at_loose_tolerances(seed):
    draw = random.Random(seed)
    tolerance, beta = draw.choice([0.1, 1e-2, 1e-4]), draw.choice([0, 1e-9, 0.1])
    loci = [sc.wright_fisher(round(draw.uniform(-25, 25)), beta, dominance=h) for h in (0.5, 0)]
    starts, time = [draw.choice([1e-3, 0.3, 0.99]) for _ in loci], draw.choice([0.05, 1, "inf"])
    first, second = (
        sc.solve(locus, time, initial=x).cumulants[0, 0]
        for locus, x in zip(loci, starts, strict=True)
    )
    initial = dict(zip(["p_1", "p_2"], starts, strict=True))
    found = sc.solve(sc.subdivide(loci, 0), time, initial=initial, tolerance=tolerance)
    assert (abs(found.means - [first, second]) <= found.error + 1e-12).all()
    assert found.error.max() <= tolerance


@pytest.mark.parametrize("call", [sc.solve, sc.eigenvalues])
def test_a_refusal_names_a_tolerance_that_is_met(call, monkeypatch):
    monkeypatch.setattr(limits, "SYSTEM_BASIS", 200)
    system = sc.islands(2, [9, -4], 0.1, 1)
    with pytest.raises(sc.ConvergenceError, match="1e-08 is out of reach") as refusal:
        call(system, 1)
    looser = float(re.search(r"a tolerance of (\S+) would be met", str(refusal.value))[1])
    assert np.max(call(system, 1, tolerance=looser).error) <= looser
