"""Decay rates of systems, above all where they are shared."""

import json
from pathlib import Path

import pytest
import sympy as sp
from hypothesis import given, settings

import symcum as sc
from symcum.strategies import systems
from tests.exact.systems.dense import TINY, Dense, order_of_error
from tests.refusals import answered, answers_at_least

REFERENCE = json.loads((Path(__file__).parents[2] / "reference-systems.json").read_text())
alpha, beta, R, e = sp.symbols("alpha beta R e")


def error_order(system, series, degree):
    """How closely the series gives the nearest eigenvalue of the dense matrix."""
    value = series.expr.subs(series.parameter, TINY)
    return max(order_of_error(value, rate) for rate in Dense(system, degree).rates())


def linear(drift):
    """With no sampling the rates of degree 1 are the eigenvalues of a small matrix."""
    return sc.System(drift, relative_size="inf")


@pytest.mark.parametrize("case", REFERENCE["eigenvalue_series"], ids=lambda case: case["system"])
def test_reference_series(case):
    system = getattr(sc, case["system"])(**case["arguments"])
    series = sc.eigenvalue_series(system, case["mode"], 6, parameter="e")
    assert series.coefficients == tuple(map(sp.S, case["coefficients"]))


@pytest.mark.parametrize("mode", [1, 2, 3])
def test_two_alleles_are_the_papers_model(mode):
    one_locus = sc.eigenvalue_series(sc.wright_fisher(), mode, 8).coefficients
    assert sc.eigenvalue_series(sc.alleles(2), f"p1^{mode}", 8).coefficients == one_locus


def test_linkage_first_changes_the_slowest_rate_at_order_4():
    linked = sc.eigenvalue_series(sc.two_loci(), "p + q", 4).coefficients
    free = sc.eigenvalue_series(sc.wright_fisher(), 1, 4).coefficients
    assert linked[:4] == free[:4]
    leading = sp.cancel((linked[4] - free[4]) / beta**2).subs(beta, 0)
    assert sp.cancel(leading + 4 * (3 + R) / ((1 + R) * (9 + 13 * R + 2 * R**2))) == 0


def test_a_neutral_locus_keeps_its_rate_beside_a_selected_one():
    series = sc.eigenvalue_series(sc.two_loci(0, alpha_2="alpha"), "p", 6)
    assert series.coefficients == (2 * beta, *[0] * 6)


def test_a_conserved_mode_has_the_rate_0():
    assert sc.eigenvalue_series(sc.two_loci(beta=0, recombination=1), "p", 6).expr == 0


@pytest.mark.parametrize(
    ("system", "mode", "order"),
    [
        # These part at order 2 and first mix at order 4, which changes their rates at order 6.
        (sc.two_loci(beta="1/10", recombination=1, alpha_2="2alpha"), "q", 6),
        (sc.two_loci(beta="1/10", recombination=1), "p - q", 4),
        (sc.two_loci(beta="1/7", recombination="1/2", beta_2="1/3"), "D", 3),
        (sc.two_loci(beta="1/7", recombination="1/2", beta_2="1/3"), "p q", 2),
        (sc.islands(3, beta="1/10", migration=1), "p1 + p2 + p3", 3),
        (sc.islands(2, ["alpha", "-alpha"], "1/10", 1), "p1 - p2", 4),
        (sc.alleles(3, beta="1/5"), "p1", 3),
    ],
)
def test_against_the_dense_method(system, mode, order):
    series = sc.eigenvalue_series(system, mode, order)
    assert error_order(system, series, order + 2) > order + 0.6


def test_epistasis_raises_a_degree_by_two_at_each_order():
    system = sc.two_loci(beta="1/10", recombination=1, epistasis="alpha")
    assert error_order(system, sc.eigenvalue_series(system, "p + q", 3), 7) > 3.6


def test_the_statistic_decides_which_of_two_rates_is_meant():
    unequal = sc.two_loci(alpha_2="2alpha")
    alone = sc.eigenvalue_series(sc.wright_fisher(), 1, 2).expr
    assert sc.eigenvalue_series(unequal, "p", 2).expr == alone
    assert sc.eigenvalue_series(unequal, "q", 2).expr == alone.subs(alpha, 2 * alpha)


@answers_at_least(3)
@settings(max_examples=15)
@given(systems().filter(lambda system: len(system.variables) < 3))
def test_random_systems_against_the_dense_method(system):
    variables = sp.Matrix(system.variables)
    slopes = sp.Matrix(system.drift).subs(alpha, 0).jacobian(variables)
    modes = [
        v.dot(variables) for rate, _, vs in slopes.T.eigenvects() if rate.is_Rational for v in vs
    ]
    for mode in modes:
        try:
            series = sc.eigenvalue_series(system, mode, 3)
        except sc.InputError:
            # Only a rate that is shared may be refused.
            rate = sc.eigenvalue_series(system, mode, 0).expr
            assert sum(order_of_error(rate, x) > 0.2 for x in Dense(system, 6).rates()) > 1
        else:
            assert error_order(system, series, 7) > 3.6
            answered()


@pytest.mark.parametrize("mixing", [2, 3, 5])
def test_modes_that_first_mix_at_a_high_order(mixing):
    system = linear({"x": f"-(1 + e)x + e^{mixing} y", "y": f"-(1 + 3e)y + 2 e^{mixing} x"})
    exact = 1 + 2 * e - e * sp.sqrt(1 + 2 * e ** (2 * mixing - 2))
    series = sc.eigenvalue_series(system, "x", 10, parameter="e")
    assert series.expr == exact.series(e, 0, 11).removeO()


def test_three_modes_that_part_at_different_orders():
    system = linear(
        {
            "x": "-x + e^4 y + e^2 z",
            "y": "-(1 + e^2)y + e^4 x + e^3 z",
            "z": "-(1 + e)z + e^2 (x + y)",
        }
    )
    for mode in "xyz":
        series = sc.eigenvalue_series(system, mode, 7, parameter="e")
        assert error_order(system, series, 1) > 7.6


def test_modes_that_mix_before_they_part_need_the_right_combination():
    system = linear({"x": "-x + e^5 y", "y": "-y + e^5 x"})
    assert sc.eigenvalue_series(system, "x", 4, parameter="e").expr == 1
    assert sc.eigenvalue_series(system, "x - y", 6, parameter="e").expr == 1 + e**5
    with pytest.raises(sc.InputError, match=r"no single mode.*order 5"):
        sc.eigenvalue_series(system, "x", 5, parameter="e")


def test_a_shared_mode_beyond_the_order_is_not_overlooked():
    """x leads to w in five steps and back in one, which parts their rates at order 3."""
    drift = {"x": "-x + e a", "a": "-2a + e b", "b": "-2b + e c", "c": "-2c + e d"}
    system = linear(drift | {"d": "-2d + e w", "w": "-w + e x"})
    with pytest.raises(sc.InputError, match="Jordan"):
        sc.eigenvalue_series(system, "x", 3, parameter="e")


def test_the_parameter_may_be_mutation():
    series = sc.eigenvalue_series(sc.two_loci(alpha=0), "p q + D/(1 + R)", 3, parameter="beta")
    assert series.expr == 4 * beta


@pytest.mark.parametrize(
    ("system", "mode", "cause"),
    [
        (sc.two_loci(), "p", r"no single mode.*order 4.*p \+ q"),
        (sc.two_loci(alpha_2="2alpha"), "p + q", "no single mode.*order 2"),
        (sc.islands(), "p1", "not an eigenfunction"),
        (sc.two_loci(), "D^2", "not an eigenfunction"),
        (sc.two_loci(), "p(1-p)q(1-q)", "not an eigenfunction"),
        (sc.two_loci(), "R", "names no mode"),
        (sc.two_loci(), 1, "named by a statistic"),
        (sc.two_loci(), "k", "neither a variable"),
        (sc.two_loci(alpha_2=1), "p", "never closes at alpha = 0"),
        (linear({"x": "-x + alpha y", "y": "-y + x"}), "x", "Jordan"),
        (linear({"x": "-x + alpha y", "y": "-y + 2 alpha x"}), "x + y", "no single mode"),
    ],
)
def test_refusals(system, mode, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.eigenvalue_series(system, mode, 4)
