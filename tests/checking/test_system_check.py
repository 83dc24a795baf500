"""Checking a system: true theories hold, wrong ones are rejected, and bias is kept from noise."""

import math
import pickle
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import symcum as sc
from symcum.checking import system_chain
from symcum.checking.claims import Claims
from symcum.checking.verdict import BY_CHANCE, Trial
from symcum.exact.series.pade_approximant import approximant
from tests.demographies import split
from tests.simulation.systems import cases

PAIR = sc.islands(2, 2, 0.1, 1)
NEUTRAL = sc.islands(2, 0, 0.5, 1)
START = {"p1": 0.8}


@cache
def simulate(model=PAIR, times=(0, 0.5, 1), of=None, replicates=2000):
    options = {"population_size": 20, "initial": START, "seed": 1}
    return sc.simulate(model, times, of=of, replicates=replicates, **options)


def test_a_solved_ratio_is_a_claim_on_its_numerator():
    run = simulate(NEUTRAL, of="p1^2")

    def ratio(model, over):
        return sc.solve(model, run.times, of="p1^2", over=over, initial=START)

    assert sc.check(run, ratio(NEUTRAL, "p1")).holds
    assert not sc.check(run, ratio(sc.islands(2, 0, 0.5, 5), "p1")).holds
    with pytest.raises(sc.InputError, match="at t = 0 the mean of p2 is 0"):
        sc.check(run, replace(ratio(NEUTRAL, "p1"), over=NEUTRAL.variables[1]))


def test_means_under_a_demography_are_no_theory_for_a_simulation():
    run = simulate(NEUTRAL, of="p1^2")
    theory = sc.solve(NEUTRAL, run.times, of="p1^2", initial=START)
    with pytest.raises(sc.InputError, match="has no demography"):
        sc.check(run, replace(theory, demography=sc.demography(split())))
    with pytest.raises(sc.InputError, match="not this Reduction"):
        sc.check(run, sc.eliminate(sc.islands(), "m"))


def test_the_bias_is_the_chain_less_the_diffusion_and_is_no_reason_to_reject():
    start = {"p": 0.5, "q": 0.5, "D": 0.25}
    run = sc.simulate(
        sc.two_loci(0, 0, 2), [0.5, 0], population_size=8, of="D", initial=start,
        replicates=50_000, seed=1,
    )  # fmt: skip
    result = sc.check(run)
    diffusion, chain = math.exp(-1.5) / 4, (7 / 8 * 6 / 8) ** 4 / 4  # Hill and Robertson
    np.testing.assert_allclose(result.theory[:, 0], [diffusion, 0.25], atol=1e-9)
    np.testing.assert_allclose(result.bias[:, 0], [chain - diffusion, 0], atol=1e-9)
    assert abs(result.bias[0, 0]) > 15 * result.standard_error[0, 0]
    assert result.z[0, 0] == pytest.approx(
        (run.mean[0, 0] - chain) / run.standard_error[0, 0], 1e-4
    )
    assert (result.holds, bool(result), result.diagnosis, result.judged) == (True, True, "", (1,))


def test_through_epochs_the_theory_and_the_bias_add_up_to_the_plain_chain():
    arguments, (mean, _) = cases.two_loci()
    result = sc.check(sc.simulate(**arguments, replicates=2000, seed=2))
    assert result
    np.testing.assert_allclose(result.theory + result.bias, mean, atol=1e-6)


def test_a_wrong_migration_rate_is_rejected_in_every_form():
    run, wrong = simulate(), sc.islands(2, 2, 0.1, 2)
    solution = sc.solve(wrong, run.times, initial=START)
    theories = [
        wrong,
        [(1, wrong)],
        solution,
        SimpleNamespace(times=run.times, means=solution.means),
    ]
    results = [sc.check(run, theory) for theory in theories]
    results.append(sc.check(run, sc.islands(2, 2, 0.1), parameters={"m": 2}))
    true = sc.check(run, sc.islands(2, 2, 0.1), parameters={"m": 1})
    assert (true.holds, true.parameters) == (True, {"m": 1})
    for result in results:
        assert result.diagnosis.startswith("the simulation agrees with the exact Markov chain")
        assert not result
        np.testing.assert_allclose(result.theory, solution.means, atol=1e-8)
        np.testing.assert_array_equal(result.bias, true.bias)


def test_a_wrong_recombination_rate_is_rejected():
    start = {"p": 0.5, "q": 0.5, "D": 0.25}
    run = sc.simulate(
        sc.two_loci(0, 0.1, 1), 0.5, population_size=50, initial=start, replicates=2000, seed=1
    )
    verdicts = [sc.check(run, sc.two_loci(0, 0.1), parameters={"R": R}).holds for R in (1, 1.5)]
    assert verdicts == [True, False]


def test_a_true_theory_is_rejected_less_often_than_the_level():
    many = simulate(times=(0.5, 1), of=("p1", "p2^4"), replicates=20_000)
    runs = [replace(many, replicates=50, values=x) for x in np.split(many.values, 400)]
    chain, solved = system_chain.prediction_for(runs[0]), sc.check(runs[0]).theory
    trials = (Trial(run, Claims(), chain, solved, 0 * solved, 0.9) for run in runs)
    loose = np.mean([not trial.result(sc.SystemCheck, "", BY_CHANCE) for trial in trials])
    trials = (Trial(run, Claims(), chain, solved, 0 * solved, 0.05) for run in runs)
    assert np.mean([not trial.result(sc.SystemCheck, "", BY_CHANCE) for trial in trials]) < 0.05
    assert 0.02 < loose < 0.9


def test_a_solution_is_matched_by_its_statistics_and_the_others_do_not_count():
    run = simulate(of=("p1", "p2(1-p2)"))
    result = sc.check(run, sc.solve(PAIR, run.times, of=["p2", "p2 - p2^2"], initial=START))
    assert (result.holds, result.judged) == (True, (2,))
    np.testing.assert_allclose(result.theory, sc.check(run).theory, atol=1e-8)
    assert "the theory gives only p2*(1 - p2)" in str(result)


def test_rows_without_spread_are_judged():
    run = simulate(times=(0,))
    assert sc.check(run)
    assert not sc.check(run, sc.solve(PAIR, 0, initial={"p1": 0.800001}))
    lost = sc.simulate(sc.islands(2, 0, 0, 1), 1, population_size=20, replicates=20)
    assert sc.check(lost)
    assert not sc.check(lost, sc.islands(2, 0, 0.5, 1))


def test_constant_statistics_reject_nothing():
    run = sc.simulate(sc.islands(2, 1, 0.1, 1), 1, of=[0, 1], population_size=9, replicates=2)
    assert sc.check(run).holds


def test_a_start_that_was_rounded_is_bias():
    run = sc.simulate(
        NEUTRAL, [0, 0.1], population_size=10, initial={"p1": 0.33}, replicates=5000, seed=1
    )
    result = sc.check(run)
    assert result
    assert result.bias[0, 0] == pytest.approx(-0.03)


def test_a_simulation_that_departs_from_its_chain_is_told_from_a_wrong_theory():
    run = replace(simulate(), values=simulate(NEUTRAL).values)
    assert sc.check(run).diagnosis == BY_CHANCE


def test_long_run_means_and_their_series():
    run = simulate(sc.islands(2, 1, 0.5, 1), (8, 10), ("p2", "p1"))
    series = [sc.expectation_series(sc.islands(beta=0.5, migration=1), "p1", n) for n in (0, 4)]
    theories = [*series, approximant(series[1], 2, 2)]
    results = [sc.check(run, theory, parameters={"alpha": 1}) for theory in theories]
    assert [(r.holds, r.judged) for r in results] == [(False, (2,)), (True, (2,)), (True, (2,))]
    assert results[0].theory[:, 1] == pytest.approx([0.5, 0.5])


def test_a_ratio_is_judged_by_its_numerator():
    run = simulate(NEUTRAL, (8,), "(p1 - p2)^2")
    fst = sc.expectation(sc.islands(alpha=0), "(p1 - p2)^2", over="p1(1-p2) + p2(1-p1)")
    verdicts = [sc.check(run, fst, parameters={"beta": 0.5, "m": m}).holds for m in (1, 2)]
    assert verdicts == [True, False]


def test_a_fixation_probability_is_taken_at_the_simulations_start():
    system = sc.islands(2, 0, 0, 1)
    result = sc.check(simulate(system, (30,), "p1"), sc.expectation(system, "p1"))
    assert (result.holds, result.theory[0, 0]) == (True, pytest.approx(0.4))


@pytest.mark.parametrize(
    ("theory", "parameters", "cause"),
    [
        (lambda: sc.wright_fisher(1, 1), None, "for a system or a trait, theory must be"),
        (lambda: sc.solve(sc.wright_fisher(1, 1), [0, 0.5, 1]), None, "theory must be"),
        (lambda: simulate(), None, "theory must be"),
        (lambda: sc.two_loci(1, 1, 1), None, "the same variables"),
        (lambda: [(0.5, PAIR)], None, "past the end of the last epoch"),
        (lambda: sc.islands(2, 2, 0.1), None, "a number is needed for m"),
        (lambda: sc.islands(2, 2, 0.1), {"m": [1, 2]}, "one value of m"),
        (lambda: None, {"m": 2}, "no use for"),
        (lambda: sc.solve(PAIR, [0, 0.5, 2]), None, "solve at simulation.times"),
        (lambda: sc.solve(PAIR, [0, 0.5, 1], of="p1 p2"), None, "the same statistics"),
        (lambda: SimpleNamespace(times=[0, 0.5, 1], means=np.eye(3)), None, "3 columns"),
        (lambda: SimpleNamespace(times=[0, 0.5, 1], means=[0, np.nan, 0]), None, "not finite"),
        (lambda: sc.expectation(NEUTRAL, "p1"), None, "record only later times"),
    ],
)
def test_a_theory_that_does_not_fit_is_refused(theory, parameters, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.check(simulate(), theory(), parameters=parameters)


def test_one_replicate_is_refused():
    with pytest.raises(sc.InputError, match="one replicate"):
        sc.check(simulate(replicates=1))


def test_the_result_prints_pickles_saves_and_exports(tmp_path, pdflatex):
    result = sc.check(simulate(of=("p1", "p1^2 p2"), replicates=30))
    assert "the theory holds at level 0.001; the largest of 4 remainders" in str(result)
    assert "<table" in result._repr_html_()
    sc.save(result, tmp_path / "check.json")
    assert sc.load(tmp_path / "check.json") == pickle.loads(pickle.dumps(result)) == result
    header, *rows = sc.export(result, "csv").splitlines()
    assert header == "t,statistic,theory,simulated,standard_error,bias,z,judged"
    assert [row.split(",")[1] for row in rows] == ["p1", "p1**2*p2"] * 3
    pdflatex(sc.latex(result, standalone=True))
    with pytest.raises(sc.InputError, match="damaged: it judges the statistics"):
        str(replace(result, judged=(3,)))
