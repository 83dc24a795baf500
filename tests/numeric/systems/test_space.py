"""Raising only the degrees that rise, against other methods and against raising them all."""

import numpy as np
import pytest

import symcum as sc
from symcum import limits
from symcum.numeric.systems.bases.space import Space

SWEEP = {"p": 0.125, "q": 0.25, "D": 0.09375}


def test_background_selection(monkeypatch):
    """The first value is from Chebyshev collocation. Strong selection removes beta^2/alpha^2."""
    monkeypatch.setattr(limits, "SYSTEM_BASIS", 2000)
    system = sc.two_loci("alpha", 1, 5, alpha_2=0)
    found = sc.solve(system, "inf", of="q(1-q)", parameters={"alpha": [-100, -1000, 1000]})
    weak, strong, mirrored = found.means.ravel()
    assert abs(weak - 0.199666776695) < found.error[0, 0, 0] + 1e-12 < 1e-8
    assert strong == pytest.approx(mirrored, abs=1e-9)
    assert 0.2 - strong == pytest.approx(0.04 / 1000, rel=0.03)  # the size falls by beta/|alpha|


def test_without_recombination_a_sweep_carries_its_haplotype():
    fixes = -np.expm1(-2 * 20 * 0.125)
    found = sc.solve(sc.two_loci(20, 0, 0, alpha_2=0), "inf", of="q", initial=SWEEP)
    assert abs(found.means.item() - (fixes + (1 - fixes) / 7)) < found.error.item() + 1e-15


@pytest.mark.parametrize(
    ("system", "of", "start"),
    [
        (sc.two_loci(1, 0, 2, alpha_2=0), ["q", "D^2"], SWEEP),
        (sc.two_loci(0, 0, 2, alpha_2=-1, beta_2=0.3), ["p^2", "p q"], SWEEP),
        (sc.two_loci(1, 0, 2, alpha_2=0, beta_2=0.3), ["q^2", "p q"], SWEEP),
        (sc.islands(2, [3, 0], [0.1, 0], [[0, 0], [2, 0]]), "p2^3", {"p2": 0.5}),
        (sc.alleles(3, [2, 0, 0], 0), ["p2", "p1 p2"], {"p1": 0.25, "p2": 0.5}),
        # The face of the first two alleles ties p2 to p1.
        (sc.alleles(3, [2, 0, 0], [[0, 1, 0], [1, 0, 0], [1, 1, 0]]), "p2^2", {"p1": 0.25}),
    ],
)
def test_it_agrees_with_the_whole_space(system, of, start, monkeypatch):
    split = sc.solve(system, [0.5, "inf"], of=of, initial=start)
    monkeypatch.setattr(Space, "split", lambda *_: None)
    whole = sc.solve(system, [0.5, "inf"], of=of, initial=start, tolerance=1e-6)
    assert (abs(split.means - whole.means) <= split.error + whole.error).all()


@pytest.mark.parametrize(
    ("system", "of"),
    [
        (sc.multilocus(3, ["alpha", 0, 0], "1/4", [1, 2]), "D23^2"),
        (sc.subdivide([sc.two_loci("alpha", "1/4", 1, alpha_2=0)] * 2, 1), "q_1 q_2"),
    ],
)
def test_loci_and_demes_against_the_exact_series(system, of):
    exact = float(sc.expectation_series(system, of, 3).expr.subs("alpha", 0.02))
    found = sc.solve(system, "inf", of=of, parameters={"alpha": 0.02}, tolerance=1e-11)
    neutral = float(sc.expectation(system.subs(alpha=0), of).expr)
    assert found.means.item() - neutral == pytest.approx(exact - neutral, rel=1e-3)
