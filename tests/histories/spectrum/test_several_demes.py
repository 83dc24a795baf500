"""Joint spectra, against reference values, monomials, msprime, moments and closed forms."""

import json
import math
from pathlib import Path

import demes
import msprime
import numpy as np
import pytest
from numpy.testing import assert_allclose

import symcum as sc
from symcum import limits
from symcum.histories.spectrum import several_demes
from tests.demographies import deme, everything, layout, out_of_africa, split
from tests.histories.spectrum.monomials import monomial_spectrum
from tests.histories.spectrum.test_one_deme import NEUTRAL, assert_honest

pytestmark = pytest.mark.filterwarnings("ignore:Multiple pulses")  # of demes, in the oracles

# From an independent program. The demography of null is Gutenkunst's.
REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text())


def islands(count, rate):
    names = [f"D{i}" for i in range(count)]
    return layout(*(deme(x, 500) for x in names), migrations=[{"demes": names, "rate": rate}])


@pytest.fixture(params=["factorised", "explicit"])
def _each_method(request, monkeypatch):
    """Their costs choose between the methods, so each is forced in turn."""
    cost = 0 if request.param == "factorised" else math.inf
    for name in "factorisation_cost", "stepping_cost":
        monkeypatch.setattr(several_demes, name, lambda *arguments: cost)


@pytest.mark.usefixtures("_each_method")
@pytest.mark.parametrize("case", REFERENCE)
def test_the_reference_values(case):
    model = sc.wright_fisher(case["alpha"], 0, dominance=case["dominance"])
    history = case["demography"] or out_of_africa()
    for tolerance in 0.1, 1e-8:
        found = sc.frequency_spectrum(
            model, case["sample_size"], demography=history, tolerance=tolerance
        )
        assert_honest(found, case["values"], tolerance, slack=1e-11)


@pytest.mark.usefixtures("_each_method")
def test_every_kind_of_event_agrees_with_monomials():
    sample = {"C": 2, "S": 1, "B": 1}  # out of the file's order, and S has ended
    found = sc.frequency_spectrum(NEUTRAL, sample, demography=everything())
    assert_honest(found, monomial_spectrum(everything(), sample), slack=1e-10)


def test_msprimes_branch_lengths():
    file = everything()
    file["demes"][2]["epochs"][0]["size_function"] = "exponential"  # msprime has no linear one
    graph, replicates = demes.Graph.fromdict(file), 2000
    sample = {"A": 3, "old": 2, "C": 2}
    history = sc.demography(graph, samples={"old": ("B", 400)})
    sets = [("A", 3, 0), ("B", 2, 200), ("C", 2, 0)]  # msprime's times are in generations
    trees = msprime.sim_ancestry(
        [msprime.SampleSet(n, name, time, ploidy=1) for name, n, time in sets],
        demography=msprime.Demography.from_demes(graph),
        num_replicates=replicates,
        random_seed=1,
    )
    groups = [[0, 1, 2], [3, 4], [5, 6]]
    lengths = [x.allele_frequency_spectrum(groups, mode="branch", polarised=True) for x in trees]
    mean, spread = np.mean(lengths, axis=0) / 2000, np.std(lengths, axis=0) / 2000
    found = sc.frequency_spectrum(NEUTRAL, sample, demography=history).values
    assert (abs(found - mean) <= 4.5 * spread / math.sqrt(replicates) + 1e-3).all()


def test_moments_agrees_within_its_own_error():
    import moments

    history = split(migrations=[{"source": "A", "dest": "B", "rate": 5e-4}])
    graph, model = demes.Graph.fromdict(history), sc.wright_fisher(-2, 0, dominance=0.2)
    theirs = moments.Demes.SFS(graph, ["B", "A"], [16, 12], theta=2, gamma=-2, h=0.2).data
    ours = sc.frequency_spectrum(model, {"B": 16, "A": 12}, demography=history).values
    assert_allclose(ours.flat[1:-1], theirs.flat[1:-1], rtol=0.01, atol=2e-3)


@pytest.mark.parametrize(("count", "rate"), [(2, 1e-9), (2, 0.4), (7, 1e-3)])
def test_islands_have_strobecks_diversities(count, rate):
    """Two genomes from one island differ as in one population of the total size."""
    sample = {"D0": 2, "D1": 1} | {f"D{i}": 1 for i in range(2, min(count, 4))}
    found = sc.frequency_spectrum(NEUTRAL, sample, demography=islands(count, rate))
    pair = found.values.reshape(3, 2, -1).sum(axis=2)
    between = pair[2, 0] + pair[0, 1] + pair[1].sum() / 2
    truth = 2 * count, 2 * count + 1 / (1000 * rate)
    assert_allclose([pair[1].sum(), between], truth, rtol=0, atol=found.error.sum())


def test_a_large_joint_sample_sums_to_a_small_one():
    large, small = (
        sc.frequency_spectrum(NEUTRAL, sample, demography=out_of_africa())
        for sample in ({"YRI": 12, "CEU": 12, "CHB": 12}, {"CEU": 12})
    )
    assert_allclose(large.values.sum(axis=(0, 2))[1:-1], small.values[1:-1], rtol=1e-7)


@pytest.mark.usefixtures("_each_method")
def test_each_deme_may_have_its_own_model():
    own = sc.Model("p(1-p)(3p - 4)", "p(1-p)(1 + p)")
    models = {"root": NEUTRAL, "A": own, "B": sc.wright_fisher(3, 0, relative_size=0.25)}
    joint = sc.frequency_spectrum(models, {"A": 4, "B": 3}, demography=split()).values
    for axis, name, n in (1, "A", 4), (0, "B", 3):
        alone = sc.frequency_spectrum(models, {name: n}, demography=split()).values
        assert_allclose(joint.sum(axis=axis)[1:-1], alone[1:-1], rtol=1e-7)
    del models["B"]
    with pytest.raises(sc.InputError, match="the deme B is ancestral to the sample"):
        sc.frequency_spectrum(models, {"A": 4, "B": 3}, demography=split())


def test_a_sample_taken_at_once_from_one_deme_is_hypergeometric():
    history = sc.demography(layout(deme("A", 1000)), samples={"twin": ("A", 0)})
    model = sc.wright_fisher(-40, 0, dominance=0.1)
    found = sc.frequency_spectrum(model, {"A": 30, "twin": 20}, demography=history)
    whole = np.pad(sc.frequency_spectrum(model, 50).values, 1)
    shares = [
        [math.comb(30, i) * math.comb(20, j) / math.comb(50, i + j) for j in range(21)]
        for i in range(31)
    ]
    assert_honest(found, whole[np.add.outer(range(31), range(21))] * shares, slack=1e-12)


def test_roots_that_nothing_joins_are_refused_only_if_both_are_sampled():
    apart = layout(deme("A", 1000), deme("B", 500))
    found = sc.frequency_spectrum(NEUTRAL, {"B": 3}, demography=apart)
    assert_allclose(found.values, [0, 1, 0.5, 0])
    with pytest.raises(sc.InputError, match="fixed differences are infinite"):
        sc.frequency_spectrum(NEUTRAL, {"A": 1, "B": 1}, demography=apart)


@pytest.mark.parametrize(
    ("size", "reason"),
    [
        (20, "the demes alive today are: YRI, CEU, CHB"),
        (dict.fromkeys(["YRI", "CEU", "CHB"], 1000), "not fit in memory.* 10,000,000"),
    ],
)
def test_refusals(size, reason):
    with pytest.raises(sc.InputError, match=reason):
        sc.frequency_spectrum(NEUTRAL, size, demography=out_of_africa())


def test_too_many_moments_are_refused():
    with pytest.raises(sc.InputError, match=r"not fit in memory.* 4,000,000 with 3 demes"):
        sc.frequency_spectrum(sc.wright_fisher(-300, 0), {"CEU": 60}, demography=out_of_africa())


def test_too_much_work_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "SYSTEM_WORK", 10**8)
    with pytest.raises(sc.ConvergenceError, match="too much work"):
        sc.frequency_spectrum(NEUTRAL, {"YRI": 9, "CEU": 9}, demography=out_of_africa())
