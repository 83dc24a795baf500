"""Each limit, from both sides. Where the work would be long, it is stopped as it starts."""

import json
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import symcum as sc
from symcum import limits, progress, strategies
from symcum.cli import notations
from symcum.evaluation.grid import mesh
from symcum.models import arguments
from symcum.models.parameters import grid_of
from symcum.models.systems.statistics import statistic
from tests.demographies import deme, layout, split

PAPER, NUMERIC = sc.wright_fisher(), sc.wright_fisher(1, 1)
ISLANDS = sc.islands()


class Started(BaseException):
    """The arguments passed, and the work began."""


def simulate(times=1, **given):
    return sc.simulate(NUMERIC, times, **{"population_size": 10, "loci": 1, **given})


def many_terms(count):
    """A polynomial with so many terms, written as one product and a few more."""
    a, b = (" + ".join(f"{name}^{n}" for n in range(size)) for name, size in (("a", 50), ("b", 40)))
    return f"({a})({b})" + " + c" * (count - 2000)


QUICK = {
    "TEXT_LENGTH": lambda n: sc.Model(("p+" * n)[: n - 3].rstrip("+").ljust(n)),
    "NESTING": lambda n: sc.Model("p(1+" * 10 + "(" * (n - 10) + "p" + ")" * n),
    "TYPED_DIGITS": lambda n: sc.Model("7" * n),
    "MULTILOCUS": lambda n: sc.multilocus(n, 0, 0, 0),
    "DEGREE": lambda n: sc.Model(f"(1-p)^{n}"),
    "PARAMETER_DEGREE": lambda n: sc.Model(f"a^{n - 1} (1 + a) p"),
    "PARAMETERS": lambda n: sc.Model(" + ".join(f"u_{i}" for i in range(n))),
    "TERMS": lambda n: sc.Model(many_terms(n)),
    "DIGITS": lambda n: sc.Model(10**n - 1),
    "DENOMINATOR": lambda n: strategies.rationals(max_denominator=n),
    "COEFFICIENT_INDEX": lambda n: sc.k_coefficient(2, n),
    "TIMES": lambda n: arguments.times(np.zeros(n)),
    "EPOCHS": lambda n: arguments.epochs([(1, NUMERIC)] * n, np.zeros(1)),
    "MIXTURE": lambda n: arguments.mixture({i / n: 1 / n for i in range(n)}),
    "GRID_POINTS": lambda n: grid_of([sc.alpha], {"alpha": np.zeros(n)}),
    "GRID_AXES": lambda n: mesh(notations.at_values(f"a{i}=1" for i in range(n))),
    "SEED_BITS": lambda n: simulate(seed=2**n - 1),
    "SIMULATED_CUMULANTS": lambda n: simulate(cumulants=n),
    "WORKERS": lambda n: simulate(workers=n),
    "TRAIT_DEGREE": lambda n: statistic(f"K{n}", sc.linked_loci()),
    "EFFECTS": lambda n: sc.infinite_sites(effects=dict.fromkeys(range(n), Fraction(1, n))),
    "DEMES": lambda n: sc.demography(layout(*(deme(f"d{i}", 10) for i in range(n)))),
}
LONG = [
    ("ORDER", lambda n: sc.eigenvalue_series(PAPER, 1, n)),
    ("ELIMINATION_ORDER", lambda n: sc.eliminate(ISLANDS, "m", n)),
    ("UNCOLLECTED_ORDER", lambda n: sc.expectation_series(PAPER, "p^2", n, over="p", time=1)),
    ("TRAIT_CLOSED", lambda n: sc.moment_equations(sc.infinite_sites(0, 1), f"K1^{n}")),
    ("MODE", lambda n: sc.eigenvalue_series(PAPER, n, 2)),
    ("MODE", lambda n: sc.eigenvalues(NUMERIC, n)),
    ("EQUATIONS", lambda n: sc.equations(PAPER, n)),
    ("EQUATIONS", lambda n: sc.eigenvector_series(PAPER, 1, 1, n)),
    ("EQUATIONS", lambda n: sc.solve(NUMERIC, 1, truncation=n)),
    ("CUMULANTS", lambda n: sc.trajectory_series(PAPER, n, 1)),
    ("IDENTITY_CASES", lambda n: sc.Identity("n = n").check(n)),
    ("THEOREM_INDEX", lambda n: sc.identities["k_recursion"].check(n)),
    ("SOLVED_CUMULANTS", lambda n: sc.solve(NUMERIC, 1, cumulants=n)),
    ("EQUATIONS", lambda n: sc.solve(NUMERIC, 1, of=["p"] * n)),
    ("SAMPLE_SIZE", lambda n: sc.solve(NUMERIC, 1, sample_size=n)),
    ("EIGENVALUE_DIGITS", lambda n: sc.eigenvalues(NUMERIC, 1, digits=n)),
    ("POPULATION_SIZE", lambda n: simulate(population_size=n, method="frequency")),
    ("LOCI", lambda n: simulate(loci=n, method="frequency")),
    ("REPLICATES", lambda n: simulate(replicates=n)),
    ("GENERATIONS", lambda n: simulate(n / 2, population_size=2, method="frequency")),
]


@pytest.mark.parametrize("name", QUICK)
def test_at_the_limit_and_past_it(name):
    limit = getattr(limits, name)
    QUICK[name](limit)
    with pytest.raises(sc.InputError, match=f"{limit:,}"):
        QUICK[name](limit + 1)


@pytest.mark.parametrize(("name", "call"), LONG)
def test_long_work_starts_at_the_limit_and_not_past_it(name, call, monkeypatch):
    def stop(*arguments):
        raise Started

    monkeypatch.setattr(progress, "bar", stop)
    monkeypatch.setattr("symcum.simulation.workers.memory.available", lambda: 2**60)
    limit = getattr(limits, name)
    with pytest.raises(Started):
        call(limit)
    with pytest.raises(sc.InputError, match=f"{limit:,}"):
        call(limit + 1)


@pytest.mark.parametrize(
    "value",
    [1e4, "1e4", " 10000.0", "10_000", np.float32(1e4), Fraction(10**4), Decimal("1E4"), sp.N(1e4)],
)
def test_a_count_may_be_any_whole_number(value):
    size = simulate(0, population_size=value).population_size
    assert (size, type(size)) == (10_000, int)


@pytest.mark.parametrize(
    "value",
    [
        *(2.5, "2.5", True, np.True_, np.nan, np.inf, "nan", "1e400", "1e999999999", 2 + 0j, None),
        *("2.00000000000000000001", sp.Float("2.00000000000000000001"), Decimal("NaN"), b"2", [2]),
    ],
)
def test_a_count_that_is_not_whole_is_refused(value):
    with pytest.raises(sc.InputError, match="order must be"):
        sc.eigenvalue_series(PAPER, 1, value)


@pytest.mark.parametrize("two", [2.0, "2e0"])
@pytest.mark.parametrize(
    "call",
    [
        lambda n: sc.eigenvalue_series(PAPER, n, n).pade(numerator=n),
        lambda n: sc.eigenvector_series(PAPER, n, n, n),
        lambda n: sc.trajectory_series(sc.wright_fisher(beta=1), n, n),
        lambda n: sc.equations(PAPER, n),
        lambda n: sc.fixed_point(PAPER, cumulants=n, truncation=n),
        lambda n: sc.adiabatic(PAPER, cumulants=n, truncation=n),
        lambda n: sc.m_coefficient(n, n),
        lambda n: sc.Identity("n = n").check(n),
        lambda n: sc.identities["k_recursion"].check(n),
        lambda n: sc.solve(NUMERIC, 1, cumulants=n, sample_size=n),
        lambda n: sc.solve(NUMERIC, 1, truncation=n),
        lambda n: sc.eigenvalues(NUMERIC, n, digits=n),
        lambda n: simulate(population_size=n, loci=n, replicates=n, cumulants=n, seed=1),
    ],
)
def test_every_count_is_used_as_an_int(call, two):
    assert sc.export(call(two), "text") == sc.export(call(2), "text")


def test_a_seed_never_passes_through_a_float():
    assert (limits.seed(1e4), limits.seed("1e23")) == (10**4, 10**23)
    with pytest.raises(sc.InputError, match="lost digits"):
        limits.seed(float(2**53 + 1))


def test_the_size_of_a_file(tmp_path, monkeypatch):
    sc.save(PAPER, tmp_path / "model.json")
    monkeypatch.setattr(limits, "FILE_BYTES", (tmp_path / "model.json").stat().st_size)
    assert sc.load(tmp_path / "model.json") == PAPER
    monkeypatch.setattr(limits, "FILE_BYTES", limits.FILE_BYTES - 1)
    with pytest.raises(sc.InputError, match="bytes, the limit"):
        sc.load(tmp_path / "model.json")


def joint_spectrum():
    return sc.frequency_spectrum(sc.wright_fisher(0, 0), {"A": 2, "B": 3}, demography=split())


def moving_roots(order):
    mean = sc.expectation(sc.two_loci(0, 0), "D^2", time="t")
    return mean.subs(p="1/2", q="1/2", D=0).subs(R="2 r").expand("r", order)


@pytest.mark.parametrize(
    ("name", "size", "call"),
    [
        ("DEMES_VALUES", 9, lambda: sc.demography(layout(deme("A", 10)))),
        (
            "DEMES_EVENTS",
            2,
            lambda: sc.demography(split(migrations=[{"demes": ["A", "B"], "rate": 0.1}])),
        ),
        ("SPECTRUM_ENTRIES", 12, joint_spectrum),
        (
            "SUBSTITUTED_TERMS",
            3,
            lambda: sc.eigenvalue_series(PAPER.subs(beta=1), 1, 2).subs(alpha="a + b"),
        ),
        ("ROOT_SUM_TERMS", 2, lambda: moving_roots(1)),
    ],
)
def test_a_small_call_at_a_lowered_limit(name, size, call, monkeypatch):
    monkeypatch.setattr(limits, name, size)
    call()
    monkeypatch.setattr(limits, name, size - 1)
    with pytest.raises(sc.InputError, match=f" {size - 1}\\b"):
        call()


def test_the_size_of_a_demes_file(tmp_path):
    path, text = tmp_path / "history.json", json.dumps(split())
    path.write_text(text.ljust(limits.DEMES_BYTES + 1))
    with pytest.raises(sc.InputError, match="500,000 bytes"):
        sc.demography(path)
    path.write_text(text.ljust(limits.DEMES_BYTES))
    assert sc.demography(path).demes == ("root", "A", "B")


def test_the_count_of_means(monkeypatch):
    monkeypatch.setattr(limits, "NUMBERS", 6)
    assert sc.solve(sc.islands(2, 0, 1, 1), [1, 2, 3]).means.size == 6
    with pytest.raises(sc.InputError, match="count of numbers"):
        sc.solve(sc.islands(2, 0, 1, 1), range(7), of="p1")


def test_the_count_of_numbers(monkeypatch):
    monkeypatch.setattr(limits, "NUMBERS", 6)
    assert sc.eigenvalues(NUMERIC, 6).values.size == 6
    with pytest.raises(sc.InputError, match="count of numbers"):
        sc.eigenvalues(NUMERIC, 7)
