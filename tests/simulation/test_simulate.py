"""`simulate`: its arguments, its result and what it refuses."""

import math
import pickle
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import symcum as sc
from symcum import limits
from symcum.simulation import batches, running
from symcum.simulation.workers import memory
from tests.refusals import answered, answers_at_least

MODEL = sc.wright_fisher(2, 0.5)
METHODS = ["individual", "frequency"]


def simulate(model=MODEL, times=(0, 0.5), **options):
    defaults = {"population_size": 20, "loci": 70, "replicates": 3, "seed": 0}
    return sc.simulate(model, times, **defaults | options)


def test_the_result():
    result = simulate(cumulants=4)
    assert result.cumulants.shape == result.trait_cumulants.shape == (3, 2, 4)
    np.testing.assert_allclose(result.mean, result.cumulants.mean(axis=0))
    np.testing.assert_allclose(
        result.standard_error, result.cumulants.std(axis=0, ddof=1) / math.sqrt(3)
    )
    assert pickle.loads(pickle.dumps(result)) == result
    assert "seed 0" in repr(result)
    assert "trait_k4" in repr(result)


def test_one_replicate_of_independent_loci():
    result = simulate(replicates=1, method="frequency")
    assert result.standard_error is None
    assert result.trait_cumulants is None
    assert "standard_error" not in repr(result)


@pytest.mark.parametrize("method", METHODS)
def test_seeds(method):
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    assert simulate(method=method) == simulate(method=method, seed=np.int64(0))
    assert (simulate(method=method).mean != simulate(method=method, seed=1).mean).any()
    fresh = simulate(method=method, seed=None)
    assert fresh.seed != simulate(method=method, seed=None).seed
    assert simulate(method=method, seed=fresh.seed) == fresh
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002


def test_whole_floats_are_kept_as_ints():
    counts = {"population_size": 1e2, "loci": 1e1, "replicates": 2.0, "seed": 1e3}
    result = simulate(cumulants=3.0, workers=1.0, **counts)
    assert result == simulate(cumulants=3, **{name: int(n) for name, n in counts.items()})
    assert {type(getattr(result, name)) for name in counts} == {int}


@pytest.mark.parametrize(
    "shapes",
    [
        {"times": (2, 2)},
        {"times": (2, 1, 1)},
        {"times": ()},
        {"times": (3,)},
        {"times": (2, 2), "cumulants": (3, 2, 2, 2), "trait_cumulants": (3, 2, 2, 2)},
        {"cumulants": (3, 2)},
        {"cumulants": (4, 2, 2), "trait_cumulants": (4, 2, 2)},
        {"cumulants": (3, 2, 0), "trait_cumulants": (3, 2, 0)},
        {"trait_cumulants": (3, 2, 3)},
        {"trait_cumulants": (3, 2, 2, 1)},
    ],
)
def test_arrays_that_do_not_fit_are_damage(shapes):
    damaged = replace(simulate(), **{name: np.zeros(shape) for name, shape in shapes.items()})
    with pytest.raises(sc.InputError, match="damaged"):
        str(damaged)


def test_no_two_replicates_share_a_stream():
    result = simulate(loci=5000, replicates=6, method="frequency")
    assert len(np.unique(result.cumulants[:, 1], axis=0)) == 6


@pytest.mark.parametrize("method", METHODS)
def test_times_come_in_the_order_given_and_do_not_disturb_the_run(method):
    result = simulate(times=[1, 0, 0.5, 1], initial=0.25, method=method)
    assert result.times.tolist() == [1, 0, 0.5, 1]
    assert result.mean[1].tolist() == [0.25, 0.1875]
    alone = simulate(times=1, initial=0.25, method=method).cumulants
    assert (result.cumulants[:, [0, 3]] == alone).all()


def test_times_are_rounded_to_generations():
    assert simulate(times=[0.01, 0.33, 0.1 + 0.2]).times.tolist() == [0, 0.35, 0.3]
    assert simulate([(0.33, MODEL)], 0.33).times.tolist() == [0.35]


@pytest.mark.parametrize("method", METHODS)
def test_one_epoch_or_the_same_model_cut_in_three(method):
    whole = simulate(times=[0.1, 1], method=method).cumulants
    for durations in ([0.1, 0.2, 0.7], [0.333, 0.001, math.inf], [0, 1, 0]):
        cut = simulate([(duration, MODEL) for duration in durations], [0.1, 1], method=method)
        assert (cut.cumulants == whole).all()


def test_an_epoch_of_no_length_has_no_effect():
    other = sc.wright_fisher(-3, 1, relative_size=0.5)
    epochs = [(0, other), (0.25, MODEL), (0, other), (0.25, MODEL), (0, other)]
    assert (simulate(epochs, initial=0.25).cumulants == simulate(initial=0.25).cumulants).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("initial", "size", "k1"),
    [
        (0.33, 1, 7 / 20),
        ("1/3", 0.5, 3 / 10),
        ({0: 0.7, 1: 0.3}, 1, 0.3),
        ({0: Fraction(1, 3), 0.5: Fraction(1, 3), 1: Fraction(1, 3)}, 1, (23 / 2 + 23) / 70),
    ],
)
def test_the_start_is_in_whole_copies_and_whole_loci(method, initial, size, k1):
    model = sc.wright_fisher(1, 0, relative_size=size)
    assert simulate(model, 0, initial=initial, method=method).mean[0, 0] == pytest.approx(k1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("drift", "k1"), [("0", 0.5), ("-20p", 0), ("20(1-p)", 1)])
def test_drifts_of_low_degree(method, drift, k1):
    result = simulate(sc.Model(drift), 0.05, initial=0.5, method=method, loci=2000)
    assert result.mean[0, 0] == pytest.approx(k1, abs=0.01)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"model": sc.wright_fisher()}, "needed for alpha, beta"),
        ({"model": "p(1-p)"}, "not a model"),
        ({"model": sc.wright_fisher(1, -0.1)}, "negative mutation"),
        ({"model": sc.wright_fisher(21, 0)}, r"outside \[0, 1\]"),
        ({"model": sc.wright_fisher(-21, 0)}, r"outside \[0, 1\]"),
        ({"model": sc.wright_fisher("1e999", 0)}, r"outside \[0, 1\]"),
        ({"model": sc.wright_fisher(0, 21)}, r"outside \[0, 1\]"),
        ({"model": [(1, MODEL), (1, sc.wright_fisher(50, 0))]}, "epoch 2"),
        ({"model": [(0.25, MODEL)]}, "past the end"),
        ({"model": sc.Model("0", "p^2(1-p)^2")}, r"c p\(1-p\)"),
        ({"model": sc.Model("-p", "0")}, r"c p\(1-p\)"),
        ({"model": sc.Model("0", "-p(1-p)")}, "negative"),
        ({"model": sc.Model("0", "p")}, "must be 0"),
        ({"model": sc.wright_fisher(0, 0, relative_size=0.01)}, "0 genomes"),
        ({"model": sc.wright_fisher(0, 0, relative_size=1e9)}, "genomes"),
        ({"times": -1}, "negative"),
        ({"times": math.inf}, "generations"),
        ({"times": 1e308}, "generations"),
        ({"times": []}, "number of times"),
        ({"initial": 1.5}, "from 0 to 1"),
        ({"initial": [0, 1]}, "bare array"),
        ({"initial": MODEL}, "initial"),
        ({"population_size": 0}, "population_size"),
        ({"population_size": limits.POPULATION_SIZE + 1}, "population_size"),
        ({"loci": 2.5}, "loci"),
        ({"loci": limits.LOCI + 1}, "loci"),
        ({"replicates": True}, "replicates"),
        ({"replicates": limits.REPLICATES + 1}, "replicates"),
        ({"cumulants": limits.SIMULATED_CUMULANTS + 1}, "cumulants"),
        ({"seed": -1}, "seed"),
        ({"seed": 1.5}, "seed"),
        ({"seed": 2**limits.SEED_BITS}, "seed"),
        ({"recombination": 0.6}, "recombination"),
        ({"recombination": math.nan}, "recombination"),
        ({"workers": 0}, "workers"),
        ({"workers": limits.WORKERS + 1}, "workers"),
        ({"executor": "tcp://host:8786"}, "Executor"),
        ({"method": "exact"}, "individual, frequency"),
    ],
)
def test_refusals(method, options, cause):
    with pytest.raises(sc.InputError, match=cause):
        simulate(**{"method": method} | options)


def test_refusals_of_one_method():
    with pytest.raises(sc.InputError, match='method="frequency"'):
        simulate(sc.wright_fisher(1, 0, dominance=0))
    with pytest.raises(sc.InputError, match="too strong"):
        simulate(sc.wright_fisher(20, 0))
    with pytest.raises(sc.InputError, match='method="individual"'):
        simulate(method="frequency", recombination=0)
    with pytest.raises(sc.InputError, match=r"outside \[0, 1\]"):  # only in the interior
        simulate(sc.Model("500 p^2 (1-p)^2"), method="frequency")


def test_the_limits_themselves_are_allowed(monkeypatch):
    largest = {"seed": 2**limits.SEED_BITS - 1, "cumulants": limits.SIMULATED_CUMULANTS}
    assert np.isfinite(simulate(workers=limits.WORKERS, **largest).trait_cumulants).all()
    huge = simulate(times=1e-8, population_size=limits.POPULATION_SIZE, method="frequency")
    assert huge.times.tolist() == [1e-8]

    def stop(*arguments):
        raise StopIteration

    monkeypatch.setattr(running, "_require_memory", stop)
    with pytest.raises(StopIteration):
        simulate(times=limits.GENERATIONS / 20, loci=limits.LOCI, replicates=limits.REPLICATES)


@answers_at_least(3)
@given(
    alpha=st.fractions(-12, 12, max_denominator=4),
    beta=st.fractions(0, 12, max_denominator=4),
    size=st.integers(1, 12),
    loci=st.integers(1, 130),
    initial=st.floats(0, 1),
    method=st.sampled_from(METHODS),
)
def test_any_small_run_is_a_population_or_a_refusal(alpha, beta, size, loci, initial, method):
    options = {"population_size": size, "loci": loci, "initial": initial, "method": method}
    try:
        k1, k2 = simulate(sc.wright_fisher(alpha, beta), **options).cumulants.T
    except sc.InputError:
        assert abs(alpha) + 2 * beta >= size
    else:
        assert ((k2 >= 0) & (k2 <= k1 * (1 - k1) + 1e-15)).all()
        answered()


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"population_size": 10**9, "loci": 10**9}, "population_size or loci"),
        ({"replicates": 10**7, "times": np.zeros(10**6)}, "fewer replicates"),
    ],
)
def test_a_run_that_cannot_fit_in_memory_is_refused(options, advice):
    with pytest.raises(sc.InputError, match=f"GB of memory.*{advice}"):
        simulate(**options)


def test_memory_is_needed_for_each_worker(monkeypatch):
    monkeypatch.setattr(memory, "shared", lambda: 2e8)
    with pytest.raises(sc.InputError, match="fewer workers"):
        simulate(population_size=2000, loci=20_000, replicates=8, workers=8)


def peak_memory(monkeypatch, **options):
    monkeypatch.setattr(batches, "_keep_freed_memory", lambda: None)
    simulate()
    tracemalloc.start()
    try:
        simulate(**options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_is_flat_in_the_number_of_generations(monkeypatch):
    short, long = (peak_memory(monkeypatch, times=time, replicates=50) for time in (1, 50))
    assert long < 1.2 * short


@pytest.mark.parametrize(
    "options",
    [
        {"population_size": 20_000, "loci": 3, "recombination": 0.3},
        {"population_size": 2000, "loci": 2000, "recombination": 0.4999},
        {"population_size": 10, "loci": 30_000, "cumulants": 6},
        {"population_size": 10, "loci": 30_000, "method": "frequency"},
    ],
)
def test_the_estimate_of_memory_is_a_fair_bound(monkeypatch, options):
    asked = []
    monkeypatch.setattr(memory, "require", lambda needed, advice: asked.append(needed))
    size = options["population_size"]
    model = sc.wright_fisher(1, size * 0.4999, beta_back=size * 0.3)
    peak = peak_memory(
        monkeypatch, model=model, times=2 / size, replicates=1, initial=0.5, **options
    )
    assert peak < asked[-1] < 4 * peak


def test_a_worker_imports_neither_sympy_nor_the_theory():
    code = "import sys, symcum.simulation.workers.worker, symcum.simulation.batches\n"
    code += "import symcum.simulation.loci.plan, symcum.simulation.systems.plan\n"
    code += "print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numpy" in modules
    assert not {"sympy", "scipy", "symcum.exact", "symcum.numeric"} & set(modules)
