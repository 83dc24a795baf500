"""Long-run means, against known results, reference values and a dense method."""

import json
from pathlib import Path

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symcum as sc
from symcum.strategies import systems
from tests.exact.systems.dense import TINY, Dense, order_of_error

REFERENCE = json.loads((Path(__file__).parents[2] / "reference-systems.json").read_text())
alpha, beta, R, m, p, q, D, x, y, K = sp.symbols("alpha beta R m p q D x y K")
HAPLOTYPES = {"a": "p q + D", "b": "p - p q - D", "c": "q - p q - D"}
BANK = sc.System({"x": "s x(1-x) + c(y-x) + u(1-2x)", "y": "c K (x-y)"}, relative_size={"y": "inf"})


def same(first, second):
    return sp.cancel(first - second) == 0


@pytest.mark.parametrize("case", REFERENCE["expectation_series"], ids=lambda case: case["of"])
def test_reference_series(case):
    system = getattr(sc, case["system"])(**case["arguments"])
    series = sc.expectation_series(system, case["of"], len(case["coefficients"]) - 1, parameter="e")
    start = {sp.Symbol(name): sp.S(value) for name, value in case.get("at", {}).items()}
    assert [c.subs(start) for c in series.coefficients] == [*map(sp.S, case["coefficients"])]


def test_ohta_and_kimuras_sigma_d_squared():
    found = sc.expectation(sc.two_loci(alpha=0), "D^2", over="p(1-p)q(1-q)").expr
    below = 11 + 13 * R + 2 * R**2 + 64 * beta + 24 * R * beta + 64 * beta**2
    assert same(found, (5 + R + 8 * beta) / below)


def test_f_st_on_two_islands():
    within = sc.expectation(sc.islands(alpha=0), "2 p1(1-p1)", over="p1(1-p2) + p2(1-p1)").expr
    assert same(1 - within, 1 / (1 + 4 * m + 4 * beta))


def test_selection_makes_negative_disequilibrium():
    first, second, third = sc.expectation_series(sc.two_loci(), "D", 2).coefficients
    assert first == second == 0
    assert same(sp.cancel(third / beta**2).subs(beta, 0), -4 / ((1 + R) * (9 + 13 * R + 2 * R**2)))


def test_one_locus_gives_the_series_of_wrights_mean():
    a = sp.Rational(1, 5)
    kummer = [
        sum(
            sp.rf(a + k, n) / sp.rf(2 * a + k, n) * (2 * alpha) ** n / sp.factorial(n)
            for n in range(7)
        )
        for k in (0, 1)
    ]
    expected = (kummer[1] / kummer[0] / 2).series(alpha, 0, 6).removeO()
    assert sc.expectation_series(sc.wright_fisher(beta=0.1), "p", 5).expr == expected
    assert sc.expectation_series(sc.alleles(2, beta=0.1), "p1", 5).expr == expected


def test_without_mutation_the_mean_is_kimuras_fixation_probability():
    kimura = ((1 - sp.exp(-2 * alpha * p)) / (1 - sp.exp(-2 * alpha))).series(alpha, 0, 5).removeO()
    assert same(sc.expectation_series(sc.wright_fisher(beta=0), "p", 4).expr, kimura)


def test_a_neutral_haplotype_fixes_as_karlin_and_mcgregor_found():
    assert same(sc.expectation(sc.two_loci(0, 0), "p q + D").expr, p * q + D / (1 + R))


def test_a_seed_bank_fixes_by_its_reproductive_value():
    assert same(sc.expectation(BANK.subs(s=0, u=0), "x").expr, (K * x + y) / (1 + K))


@settings(max_examples=12)
@given(systems(), st.data())
def test_random_systems_against_the_dense_method(system, data):
    statistic = sp.prod(
        data.draw(st.lists(st.sampled_from(system.variables), min_size=1, max_size=2))
    )
    series = sc.expectation_series(system, statistic, 2)
    truth = Dense(system, 6).mean(statistic, [0] * len(system.variables))
    assert order_of_error(series.expr.subs(alpha, TINY), truth) > 2.6


@pytest.mark.parametrize(
    ("system", "statistic", "start"),
    [
        (BANK.subs(s="alpha", c=2, u="1/3", K=5), "x y", "0 0"),
        (BANK.subs(s="alpha", c=2, u=0, K=5), "x", "1/3 1/7"),
        (sc.islands(3, ["alpha", "2alpha", 0], "1/4", 1, relative_size=[1, 2, 3]), "p1", "0 0 0"),
        (sc.islands(3, "alpha", 0, 2), "p1", "1/2 1/3 0"),
        (sc.alleles(3, ["alpha", "alpha/2", 0], 0), "p1", "1/2 1/3"),
        (sc.two_loci("alpha", 0, 1, alpha_2="-3alpha", epistasis="alpha"), "p", "1/2 1/3 1/10"),
        (sc.two_loci("alpha", 0, 1), "p + q", "1/2 1/3 1/10"),
        # The parameter brings mutation, or migration, so that its limit is not its value at 0.
        (sc.wright_fisher("alpha", "alpha/10"), "p", "1/3"),
        (sc.wright_fisher("alpha", "alpha^2"), "p", "1/3"),
        (sc.two_loci("alpha", 0, 1, beta_2="alpha"), "p q", "1/2 1/3 1/10"),
        (sc.islands(2, "alpha", 0, "alpha"), "p1", "1/2 1/3"),
        (sc.islands(2, 0, "1/3", "alpha/(1 + alpha)"), "alpha p1 + p1 p2", "0 0"),
    ],
)
def test_hard_cases_against_the_dense_method(system, statistic, start):
    series = sc.expectation_series(system, statistic, 2)
    variables = getattr(system, "variables", [p])
    if isinstance(system, sc.Model):
        system = sc.System({"p": system.drift})
    truth = Dense(system, 7).mean(series.of.subs(alpha, TINY), start.split())
    point = dict(zip(variables, map(sp.S, start.split()), strict=True)) | {alpha: TINY}
    assert order_of_error(series.expr.subs(point), truth) > 2.6


def test_one_locus_forgets_its_start_and_the_other_does_not():
    system, start = sc.two_loci("alpha", 0, 1, beta_2="1/2"), sp.S("1/2, 1/3, 1/10")
    series = sc.expectation_series(system, "p q", 2).expr.subs(zip((p, q, D), start, strict=True))
    assert order_of_error(series.subs(alpha, TINY), Dense(system, 9).mean(p * q, start)) > 2.6


def test_slow_mutation_is_not_mistaken_for_none():
    """To order 3 the frequency seems to be conserved, but in the end it forgets its start."""
    assert sc.expectation_series(sc.wright_fisher(0, "alpha^9"), "p", 3).expr == sp.S.Half
    assert sc.expectation_series(sc.wright_fisher("alpha", "alpha^9"), "p", 0).expr == sp.S.Half


def test_selection_without_sampling_is_not_mistaken_for_none():
    with pytest.raises(sc.InputError, match=r"commute|never"):
        sc.expectation_series(sc.System({"x": "alpha^3 x(1-x)"}, relative_size="inf"), "x", 1)


def test_a_ratio_whose_parts_both_vanish():
    series = sc.expectation_series(sc.two_loci(0), "D^2", 1, over="p(1-p)q(1-q)", parameter="beta")
    sigma = (5 + R + 8 * beta) / (11 + 13 * R + 2 * R**2 + 64 * beta + 24 * R * beta + 64 * beta**2)
    assert all(
        map(same, series.coefficients, [sigma.subs(beta, 0), sigma.diff(beta).subs(beta, 0)])
    )


def test_any_coordinates_give_the_same_means():
    linked = sc.two_loci(alpha=0)
    expected = sc.expectation(linked, "(p q + D)^2").expr
    assert sc.expectation(linked.change_variables(HAPLOTYPES), "a^2").expr == expected
    a, b, c = sp.symbols("a b c")
    found = sc.expectation(linked.subs(beta=0).change_variables(HAPLOTYPES), "a").expr
    assert same(found, a - R * (a - (a + b) * (a + c)) / (1 + R))


def test_a_series_has_pade_forms_and_a_radius():
    series = sc.expectation_series(sc.wright_fisher(beta=0.5), "p", 30)
    # The density is exp(2 alpha p), whose mean is (1 + coth(alpha) - 1/alpha)/2.
    assert series.radius() == pytest.approx(sp.pi.evalf(), rel=1e-6)
    assert float(series.pade().subs(alpha, 8)) == pytest.approx((1 + sp.coth(8.0) - 1 / 8) / 2)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sc.expectation(sc.two_loci(), "D"), "never closes.*expectation_series"),
        (lambda: sc.expectation(sc.islands(30), "p7"), "never closes"),
        (lambda: sc.expectation(sc.islands(alpha=0), "p3"), "p3 is neither a variable"),
        (lambda: sc.expectation(sc.islands(alpha=0), "1/p1"), "denominator"),
        (lambda: sc.expectation(sc.two_loci(0, 0), "D^2", over="p(1-p)"), "is 0, so nothing"),
        (lambda: sc.expectation("islands", "x"), "not a model"),
        (lambda: sc.expectation_series(sc.islands(alpha=1), "p1", 2), "no parameter 'alpha'"),
        (lambda: sc.expectation_series(sc.islands(), "p1", 2, parameter="m"), "never closes at m"),
        (lambda: sc.expectation_series(sc.islands(2, "1/alpha"), "p1", 2), "infinite at alpha"),
        (lambda: sc.expectation_series(sc.islands(), "p1", 1, over="p1 - 1/2"), "infinite at"),
        (
            lambda: sc.expectation_series(
                sc.islands(beta=0, migration=1), "p1", 1, over="p1(1-p1)"
            ),
            "is 0 up to",
        ),
        (lambda: sc.expectation_series(sc.islands(), "p1", 501), "from 0 to 500"),
        (lambda: sc.expectation_series(sc.islands(), "p1", 400), "the limit"),
        (
            lambda: sc.expectation_series(sc.islands(9, [f"{n}alpha" for n in range(9)]), "p1", 4),
            "limit is 300",
        ),
        (
            lambda: sc.expectation_series(sc.two_loci().change_variables(HAPLOTYPES), "a", 2),
            "never ends.*change_variables",
        ),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(sc.InputError, match=cause):
        call()


def test_two_alleles_have_the_series_of_wrights_density_to_a_high_order():
    """With beta = 1/2 the density is exp(2 alpha p). The later orders come from the dual vector."""
    mean = 1 / (1 - sp.exp(-2 * sc.alpha)) - 1 / (2 * sc.alpha)
    series = sc.expectation_series(sc.alleles(2, beta="1/2"), "p1 / (1 - alpha)", 9)
    assert series.expr == (mean / (1 - sc.alpha)).series(sc.alpha, 0, 10).removeO()


def test_a_long_run_that_depends_on_the_start_need_not_have_the_systems_symmetry():
    apart = sc.islands(beta=0, migration=0)
    assert sc.expectation_series(apart, "p1", 2).expr.free_symbols == {sc.alpha, apart.variables[0]}


def unbounded(**drift):
    return sc.System(drift, covariance={("x", "x"): 0})


@pytest.mark.parametrize(
    "drift",
    [
        {"x": "x"},
        {"x": 1},
        {"x": "y", "y": "-x"},
        {"x": "y - x + x/10^6", "y": "x - y"},
        {"x": "y - x + x/10^90", "y": "x - y"},
        {"x": "(y + z)/10^9 - x", "y": "z/10^9", "z": "-y/10^9"},  # a slow cycle
        {"x": "10^300 (2y - x)", "y": "x - y"},
        {"x": "(1 - c)x/2 + (1 + c)y/2", "y": "(1 + c)x/2 + (1 - c)y/2"},  # x + y grows at any c
    ],
)
def test_moments_that_grow_or_cycle_however_slowly_have_no_long_run(drift):
    with pytest.raises(sc.InputError, match="no long run"):
        sc.expectation(unbounded(**drift), "x")


def test_moments_that_decay_however_slowly_have_one():
    assert sc.expectation(unbounded(x="y - x/10^90 + 1", y="-x"), "y").expr == -1


def test_growth_that_the_parameter_brings_has_no_series():
    with pytest.raises(sc.InputError, match="no long run"):
        sc.expectation_series(unbounded(x="alpha^2 (x - 1)"), "x", 1)
    assert sc.expectation_series(unbounded(x="alpha^2 (1 - x)"), "x", 1).expr == 1


def test_a_mainland_is_a_parameter_of_its_island():
    """By Wright's density, the island's mean moves by 2 alpha times its variance."""
    pair = sc.islands(2, [0, "alpha"], 0, [[0, 0], [2, 0]], relative_size=["inf", 1])
    p1 = pair.variables[0]
    assert sc.expectation_series(pair, "p2", 1).coefficients == (p1, 2 * p1 * (1 - p1) / 5)
    assert sc.expectation_series(pair, "p1", 1).expr == p1


def test_no_rate_is_unlucky_for_the_prime():
    assert sc.expectation(sc.islands(2, 0, 1, "1/(2^63 - 25)"), "p1").expr == sp.S.Half
    assert sc.expectation(sc.islands(2, 0, 0, "m(2^63 - 25)"), "p1").nonzero == (m,)
    assert len(sc.moment_equations(sc.islands(2, 0, 1, "2^63 - 25"), "p1").statistics) == 2


@pytest.mark.parametrize("of", ["1 + alpha^10 p", sp.legendre(12, 2 * p - 1) + 1])
def test_a_series_that_has_not_begun_has_not_ended(of):
    with pytest.raises(sc.ConvergenceError):
        sc.expectation_series(sc.wright_fisher(beta="1/2"), of, 9).radius()
    longer = sc.expectation_series(sc.wright_fisher(beta="1/2"), of, 40)
    assert longer.radius() == pytest.approx(sp.pi.evalf(), rel=1e-3)
