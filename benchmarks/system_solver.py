"""`solve` on two islands beside the moments package, and on background selection."""

from functools import partial

import numpy as np
from scipy.linalg import expm

import symcum as sc
from benchmarks import baselines
from benchmarks.timing import in_turns, report, report_errors

ALPHAS, BETA, MIGRATION = (4, -2), 0.1, 1
TIMES = 0.5, 1, 2, 5


def _ours():
    """One call for each time, as the other side needs."""
    system = sc.islands(2, ALPHAS, BETA, MIGRATION)
    return [sc.solve(system, t, of="p1").means.item() for t in TIMES]


def _theirs():
    return [baselines.moments_islands(ALPHAS, BETA, MIGRATION, t) for t in TIMES]


def _truth(points=25):
    """The backward equation, collocated on a Chebyshev grid. It shares nothing with `solve`."""
    x = -np.cos(np.linspace(0, np.pi, points))
    values = np.polynomial.chebyshev.chebvander(x, points - 1)
    slopes = values[:, :-1] @ np.polynomial.chebyshev.chebder(np.eye(points), scl=2)
    slope, one = slopes @ np.linalg.inv(values), np.eye(points)
    p = [np.repeat((1 + x) / 2, points), np.tile((1 + x) / 2, points)]
    generator = 0
    for alpha, own, other, d in zip(
        ALPHAS, p, p[::-1], (np.kron(slope, one), np.kron(one, slope)), strict=True
    ):
        drift = alpha * own * (1 - own) + BETA * (1 - 2 * own) + MIGRATION * (other - own)
        generator += drift[:, None] * d + (own * (1 - own) / 2)[:, None] * (d @ d)
    return np.array([expm(t * generator)[0] @ p[0] for t in TIMES])


def _background_selection(alpha):
    """E[q(1-q)] at equilibrium. Making the system is timed too."""
    return sc.solve(sc.two_loci(alpha, 1, 5, alpha_2=0), "inf", of="q(1-q)")


def run() -> None:
    ours, theirs = _ours(), _theirs()  # and both are now imported
    report("solve on two islands at 4 times, against moments", *in_turns(_ours, _theirs, 7), 1)

    truth = _truth()
    report_errors(ours - truth, theirs - truth, 1e4)

    assert abs(_background_selection(-100).means.item() - 0.199666776695) < 1e-8
    for alpha in -100, -1000:
        times = in_turns(
            partial(_background_selection, alpha), partial(baselines.flint_series, 50), 1
        )
        report(f"background selection at alpha = {alpha}, against flint_series(50)", *times, 2)


if __name__ == "__main__":
    run()
