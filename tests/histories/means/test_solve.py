"""Means that close, against coalescent theory, msprime, moments and the solver for epochs."""

import demes
import moments.LD
import msprime
import numpy as np
import pytest
from scipy.integrate import quad

import symcum as sc
from symcum.histories.means import evolution
from tests.demographies import deme, everything, layout, out_of_africa, split

RARE = sc.wright_fisher(0, 1e-12)
F2, BETWEEN = "(p_A - p_B)^2", "p_A(1-p_B) + p_B(1-p_A)"
LD, DIVERSE = ["D_YRI^2", "D_YRI D_CEU", "D_CEU^2"], "p_YRI(1-p_YRI) q_YRI(1-q_YRI)"


def f2(time, sizes=(0.5, 2)):
    """It is per unit of beta, and the root has the size 1."""
    return 2 * time + sum((1 - n) * -np.expm1(-time / n) for n in sizes)


def test_f2_and_fst_after_a_split_at_several_times():
    times = np.array([0, 399.999, 100, 400, 0])
    found = sc.solve(sc.wright_fisher(0, 1e-30), times, of=F2, over=BETWEEN, demography=split())
    since = np.array([400, 0.001, 300, 0, 400]) / 2000
    true = f2(since) / (2 + 2 * since)
    assert (abs(found.means[:, 0] - true) <= found.error[:, 0] + 1e-15 * true).all()
    assert (found.error[:, 0] <= 1e-13 * true + 1e-250).all()


def test_symbols_take_the_files_values_unless_given_others():
    history = sc.demography(split(), symbols={"T": 400, "n": 500, "root": 1000})
    found = sc.solve(RARE, 0, of=F2, demography=history, parameters={"T": [0, 50, 4e5]})
    assert found.means.ravel() * 1e12 == pytest.approx(f2(np.array([0, 0.025, 200])), 1e-9)
    assert found.parameters["n"] == 500


@pytest.mark.parametrize(
    ("kind", "first", "stiff"),
    [("linear", 5, 0), ("exponential", 5, 0), ("linear", 9e4, 0), ("exponential", 500, 1)],
)
def test_diversity_is_the_time_to_coalescence(kind, first, stiff, monkeypatch):
    monkeypatch.setattr(evolution, "_IMPLICIT_STEPS", 0 if stiff else 1e9)
    epoch = {"start_size": first, "end_size": 3000, "size_function": kind}
    history = layout(deme("A", (1000, 200), epoch))
    size = demes.Graph.fromdict(history)["A"].size_at

    def apart(t):
        return np.exp(-quad(lambda x: 0.5 / size(x), 0, t, epsabs=1e-13, epsrel=1e-13)[0])

    true = quad(apart, 0, 200, epsrel=1e-12)[0] / 2000 + apart(200)
    found = sc.solve(sc.wright_fisher(0, 1e-30), 0, of="p_A(1-p_A)", demography=history)
    assert abs(found.means.item() * 1e30 - true) < found.error.item() * 1e30 + 1e-12 * true < 1e-9


@pytest.mark.filterwarnings("ignore:Multiple pulses")
def test_every_kind_of_event_against_msprimes_branch_lengths():
    """Half the branch length between two genomes, over N, is p_i (1 - p_j) per unit of beta."""
    source = everything()
    source["demes"][2]["epochs"][0]["size_function"] = "exponential"  # msprime has no linear ones
    history = sc.demography(source, samples={"old": ("C", 300)})
    when = {"A": ("A", 0), "B": ("B", 0), "C": ("C", 0), "S": ("S", 250), "old": ("C", 150)}
    sets = [msprime.SampleSet(2, name, time, ploidy=1) for name, time in when.values()]
    model = msprime.Demography.from_demes(history.graph)
    runs = msprime.sim_ancestry(sets, demography=model, num_replicates=2000, random_seed=1)
    pairs = [(i, j) for i in range(5) for j in range(i, 5)]
    lengths = [ts.diversity([[2 * i, 2 * j + 1] for i, j in pairs], mode="branch") for ts in runs]
    of = [f"p_{[*when][i]}(1 - p_{[*when][j]})" for i, j in pairs]
    means = sc.solve(RARE, 0, of=of, demography=history).means[0] * 1e12 * 4000
    assert abs((np.mean(lengths, 0) - means) / np.std(lengths, 0) * 2000**0.5).max() < 3.5


def test_pulses_act_in_the_order_written_after_samples_are_taken():
    models = {
        x: sc.Model(f"({p} - p)/10^30", variance=0) for x, p in zip("ABC", "100", strict=True)
    }
    pulses = [
        {"sources": [source], "dest": dest, "time": 5, "proportions": [0.5]}
        for source, dest in ("AB", "BC")
    ]
    for order, last in (pulses, 0.25), (pulses[::-1], 0):
        source = layout(*(deme(x, 10) for x in "ABC"), pulses=order)
        history = sc.demography(source, samples={"old": ("B", 5), "now": ("B", 0)})
        means = sc.solve(models, 0, demography=history).means[0]
        assert means == pytest.approx([1, 0.5, last, 0, 0.5], abs=1e-14)


def test_a_pulse_that_is_moved_to_today_has_happened():
    pulse = {"sources": ["A"], "dest": "B", "time": 7, "proportions": [0.5]}
    history = sc.demography(split(pulses=[pulse]), symbols={"T": 7})
    found = sc.solve(RARE, 0, of=F2, demography=history, parameters={"T": 0})
    assert found.means.item() * 1e12 == pytest.approx(f2(0.2) / 4, 1e-9)


def test_f3_shows_admixture_and_f4_is_0_on_a_tree():
    tree = split(first=1000, second=1000)
    tree["demes"] += [deme(x + "2", 1000, ancestors=[x], start_time=100) for x in "AB"]
    mixed = deme("C", 1000, ancestors=["A", "B"], proportions=[0.3, 0.7], start_time=20)
    tree["demes"].append(mixed)
    of = ["(p_A - p_A2)(p_B - p_B2)", "(p_C - p_A)(p_C - p_B)"]
    f4, f3 = sc.solve(RARE, 0, of=of, over="p_A(1-p_A)", demography=tree).means[0]
    shared = 0.21 * 2 * 0.19  # f (1 - f) times F2 when they mixed
    assert (f4, f3) == (0, pytest.approx(0.01 + shared * -np.expm1(-0.01) - shared, 1e-9))


def test_disequilibrium_against_reference_values_and_moments():
    model, graph = sc.two_loci(0, 1e-9, "R"), demes.Graph.fromdict(out_of_africa())
    found = sc.solve(model, 0, of=LD, over=DIVERSE, demography=graph, parameters={"R": [1, 10]})
    assert found.means[0, 0] == pytest.approx([0.157647, 0.0924966, 0.175689], 2e-5)
    assert (found.error < 1e-12 * found.means).all()
    theirs = moments.Demes.LD(graph, ["YRI", "CEU"], rho=[20], theta=1e-3)
    by_name = dict(zip(theirs.names()[0], theirs[0], strict=True))
    ratios = [by_name[f"DD_{pair}"] / by_name["pi2_0_0_0_0"] for pair in ("0_0", "0_1", "1_1")]
    assert found.means[1, 0] == pytest.approx(ratios, 1e-2)


def test_selfing_cloning_and_a_models_own_size():
    """At the equilibrium they give Ohta and Kimura's sigma_d^2 at a smaller rho."""
    source = layout(deme("A", {"start_size": 50, "selfing_rate": 0.4, "cloning_rate": 0.5}))
    model = sc.multilocus(2, 0, 1e-12, "6(1-cloning)", selfing="selfing", relative_size=3)
    found = sc.solve(model, 0, of="D12_A^2", over="p1_A(1-p1_A) p2_A(1-p2_A)", demography=source)
    rho = 2 * 3 * (1 - 0.25) * 3 / (1 + 0.25)
    assert found.means.item() == pytest.approx((10 + rho) / (22 + 13 * rho + rho**2), 1e-9)


def test_roots_that_nothing_joins_keep_their_own_accuracy():
    source = layout(deme("A", 100), deme("São_Tomé", 300))
    of = ["p_São_Tomé(1 - p_São_Tomé)", "10^-12 (p_A - p_São_Tomé)^2"]
    found = sc.solve(RARE, 0, of=of, over="p_A(1-p_A)", demography=source)
    assert found.means[0] == pytest.approx([3, 0.5], 1e-10)


@pytest.mark.parametrize(
    ("model", "settings", "reason"),
    [
        (RARE, {"times": 401}, "A does not yet exist at the time 401"),
        (RARE, {"of": "p_Z"}, "p_root, p_A, p_B"),
        (RARE, {"initial": 0.5}, "leave out initial"),
        (RARE, {"times": 400, "over": F2}, "mean of over is 0"),
        (sc.wright_fisher(0, 0), {}, "no single equilibrium"),
        (sc.wright_fisher(1, 0), {}, "no single equilibrium"),
        (sc.wright_fisher(0, -1), {}, "0 or more|below 0"),
        ({"A": RARE}, {"demography": None}, "add demography"),
    ],
)
def test_refusals(model, settings, reason):
    with pytest.raises(sc.InputError, match=reason):
        sc.solve(model, **{"times": 0, "of": "p_A", "demography": split(), **settings})
