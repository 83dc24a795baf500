"""A check is as sharp on a + b f as on f, and does not say "holds" where it cannot see."""

from dataclasses import replace

import numpy as np
import pytest

import symcum as sc

TRUE, WRONG = sc.islands(2, 1, 1, 0), sc.islands(2, 1, 0.1, 0)


def simulate(of, model=TRUE, times=(0, 1), **options):
    options = {"population_size": 50, "replicates": 1000, "seed": 1} | options
    return sc.simulate(model, times, of=of, **options)


@pytest.fixture(scope="module")
def plain():
    return sc.check(simulate("p1^2"), WRONG)


@pytest.mark.parametrize(
    ("origin", "unit"), [(1e9, 1), (0, 1e-12), (-1, -1e-9), (1e-60, 1e-69), (0, 1e30)]
)
def test_the_verdict_does_not_depend_on_the_origin_or_the_unit(origin, unit, plain):
    run = simulate(f"{origin} + ({unit}) p1^2")
    wrong = sc.check(run, WRONG)
    assert (wrong.holds, sc.check(run, TRUE).holds) == (False, True)
    np.testing.assert_allclose(wrong.z * np.sign(unit), plain.z, rtol=1e-4)
    np.testing.assert_allclose(wrong.bias / unit, plain.bias, atol=1e-6)


@pytest.mark.parametrize("of", ["1e9 + p1^2", "1e-12 p1^2"])
def test_nor_does_the_verdict_on_a_long_run_mean(of):
    mean, model = sc.expectation(sc.islands(2, 0, migration=1), of), sc.islands(2, 0, 1, 1)
    late = simulate(of, model, 6)
    assert [sc.check(late, mean, parameters={"beta": b}).holds for b in (1, 0.1)] == [1, 0]
    with pytest.raises(sc.InputError, match="record only later times"):
        sc.check(simulate(of, model, 0.2), mean, parameters={"beta": 1})


@pytest.mark.parametrize("of", ["1e20 + p1^2", "1e9 p2 + p1^2"])
def test_a_statistic_whose_noise_is_lost_in_rounding_is_refused(of):
    def system(beta):
        return sc.System({"p1": f"{beta}(1 - 2p1)", "p2": 0}, relative_size={"p1": 1, "p2": "inf"})

    run = simulate(of, system(1), 1, initial={"p2": 0.5})
    with pytest.raises(sc.ConvergenceError, match="cannot say whether the theory holds"):
        sc.check(run, system(0.1))


def test_a_solution_with_a_large_error_may_be_rejected_but_cannot_hold():
    def blurred(solution):
        return replace(solution, error=solution.error + 0.05)

    run = simulate("p1^2", times=1)
    assert not sc.check(run, blurred(sc.solve(WRONG, 1, of="p1^2")))
    with pytest.raises(sc.ConvergenceError, match=r"p1\*\*2 at t = 1, the numerical error of 0.05"):
        sc.check(run, blurred(sc.solve(TRUE, 1, of="p1^2")))
    loci = sc.simulate(
        sc.wright_fisher(1, 1), 1, population_size=20, loci=200, replicates=9, seed=1
    )
    with pytest.raises(sc.ConvergenceError, match="for k1 at t = 1"):
        sc.check(loci, blurred(sc.solve(sc.wright_fisher(1, 0.9), 1)))


def test_a_tiny_statistic_has_its_standard_error_but_is_not_checked():
    run = simulate(["p1", "1e-200 p1"], times=1)
    assert run.standard_error[0, 1] * 1e200 == pytest.approx(run.standard_error[0, 0])
    with pytest.raises(sc.InputError, match="scale it up"):
        sc.check(run)


def test_a_variance_that_is_lost_in_the_chains_error_lets_no_wrong_theory_hold():
    run = simulate("p1", times=6e-8, population_size=10**8, replicates=3000)
    assert sc.check(run, TRUE)
    with pytest.raises(sc.ConvergenceError, match="the variance is too small"):
        sc.check(run, sc.islands(2, 1, 2, 0))
