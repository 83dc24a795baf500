"""Systems, their presets and changes of variables."""

import json
import math
import pickle

import numpy as np
import pytest
import sympy as sp

import symcum as sc
from symcum.models.systems import states
from symcum.storage import records

alpha, beta, R, m, p, q, D, p1, p2, p3, x, y = sp.symbols("alpha beta R m p q D p1 p2 p3 x y")


def same(found, expected):
    return sp.Matrix(found).expand() == sp.Matrix(expected).expand()


def test_two_loci_is_ohta_and_kimuras_diffusion():
    s, u = sp.symbols("s u")
    system = sc.two_loci(alpha_2=s, beta_2=u, relative_size=2)
    assert system.variables == (p, q, D)
    drift = [
        alpha * p * (1 - p) + s * D + beta * (1 - 2 * p),
        s * q * (1 - q) + alpha * D + u * (1 - 2 * q),
        D * (alpha * (1 - 2 * p) + s * (1 - 2 * q) - sp.S.Half - R - 2 * beta - 2 * u),
    ]
    assert same(system.drift, drift)
    of_d = p * (1 - p) * q * (1 - q) + D * (1 - 2 * p) * (1 - 2 * q) - D**2
    row = [D * (1 - 2 * p), D * (1 - 2 * q)]
    assert same(
        2 * system.covariance, [[p * (1 - p), D, row[0]], [D, q * (1 - q), row[1]], [*row, of_d]]
    )


def test_epistasis_favours_one_haplotype():
    assert same([sc.two_loci(0, 0, epistasis=1).drift[0]], [(p * q + D) * (1 - p)])


def test_migration_is_into_a_row_from_a_column():
    assert same(sc.islands(2, 0, 0, [[9, 2], [3, -9]]).drift, [2 * (p2 - p1), 3 * (p1 - p2)])
    assert same(sc.islands(3, 0, 0).drift[:1], [m * ((p2 + p3) / 2 - p1)])
    assert sc.islands(2, np.array([4, -2]), 0, sp.ones(2)) == sc.islands(2, (4, -2), 0, 1)


def test_mutation_is_from_a_row_to_a_column():
    rates = [[0, 1, 2], [3, 0, 5], [7, 11, 0]]
    last = 1 - p1 - p2
    assert same(
        sc.alleles(3, 0, rates).drift, [3 * p2 + 7 * last - 3 * p1, p1 + 11 * last - 8 * p2]
    )


def test_two_alleles_are_the_papers_model():
    system, model = sc.alleles(2, relative_size=3), sc.wright_fisher(relative_size=3)
    assert (system.drift[0].subs(p1, p), system.covariance[0].subs(p1, p)) == (
        model.drift,
        model.variance,
    )


def test_pools_and_sizes():
    system = sc.System(
        dict.fromkeys("xyzw", 0), pools=[("z", "x")], relative_size={"x": 2, "w": math.inf}
    )
    z = sp.Symbol("z")
    expected = [
        [x * (1 - x) / 2, 0, -x * z / 2, 0],
        [0, y * (1 - y), 0, 0],
        [-x * z / 2, 0, z * (1 - z) / 2, 0],
    ]
    assert same(system.covariance, [*expected, [0] * 4])
    assert system.relative_size == (2, 1, sp.oo)


def test_one_order_of_a_pair_implies_the_other():
    drift = {"x": 0, "y": 0}
    system = sc.System(drift, covariance={("x", "y"): "x y"})
    assert system.covariance.tolist() == [[0, x * y], [x * y, 0]]
    assert system == sc.System(drift, covariance={"y": {"x": "x y"}, ("x", "y"): "y x"})
    assert system.relative_size is None


def test_systems_are_equal_however_they_are_written():
    first = sc.System({"x": "s x(1-x) + m(y-x)", "y": "m(x-y)"})
    second = sc.System({x: "m y - m x + s x - s x^2", y: m * x - m * y}, relative_size={"y": 1.0})
    assert first == second == pickle.loads(pickle.dumps(first))
    assert hash(first) == hash(second)
    assert first != first.subs(m=1)
    with pytest.raises(AttributeError):
        first.drift = ()


def test_subs_reaches_every_part():
    assert sc.two_loci(relative_size="n").subs(n=2, R="1/2", alpha="beta") == sc.two_loci(
        "beta", recombination=0.5, relative_size=2
    )


def test_a_users_own_symbols_are_kept():
    u, z = sp.symbols("u z", positive=True)
    system = sc.System({"z": u * (1 - z), "y": "u (z - y)"})
    assert (system.variables, system.parameters) == ((z, y), (u,))
    assert sc.expectation(system, "u y").expr == u


@pytest.mark.parametrize(
    ("change", "back"),
    [
        (
            {"a": "p q + D", "b": "p - p q - D", "c": "q - p q - D"},
            {"p": "a+b", "q": "a+c", "D": "a - (a+b)(a+c)"},
        ),
        ({"p": "2q - 1", "q": "2p - 1", "D": "4D"}, {"p": "(q+1)/2", "q": "(p+1)/2", "D": "D/4"}),
        (
            {"a": "p + R q^2", "b": "q", "c": "D + p^2"},
            {"p": "a - R b^2", "q": "b", "D": "c - (a - R b^2)^2"},
        ),
    ],
)
def test_a_change_of_variables_can_be_undone(change, back):
    assert sc.two_loci().change_variables(change).change_variables(back) == sc.two_loci()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sc.System("x(1-x)"), "maps each variable"),
        (lambda: sc.System({}), "from 1 to 30"),
        (lambda: sc.System({"x y": 0}), "not the name of a variable"),
        (lambda: sc.System({"t": 0}), "t is time"),
        (lambda: sc.System({"x": "t x"}), "drift.x: t is time"),
        (lambda: sc.System({"β": 0, "beta": 0}), "given twice"),
        (lambda: sc.System({"x": "sx(1-x)"}), "drift.x: sx is ambiguous"),
        (lambda: sc.System({"x": "x - xy", "y": 0}), "xy is ambiguous"),
        (lambda: sc.System({"x": "exp(x)"}), "not a polynomial in x"),
        (lambda: sc.System({"x": 1 / x}), "x is in a denominator"),
        (lambda: sc.System({"x": "x^11 y^10", "y": 0}), "the limit is 20"),
        (lambda: sc.System({"x": 0}, pools=["x"]), "list of lists"),
        (lambda: sc.System({"x": 0}, pools=[["x", "y"]]), "pools: 'y' is not a variable"),
        (lambda: sc.System({"x": 0}, pools=[["x"], ["x"]]), "listed twice"),
        (lambda: sc.System({"x": 0}, relative_size={"x": 0}), "relative_size.x must be above 0"),
        (lambda: sc.System({"x": 0}, relative_size="x"), "is a constant"),
        (lambda: sc.System({"x": 0, "y": 0}, pools=["xy"]), "list of lists"),
        (
            lambda: sc.System({"x": 0, "y": 0}, pools=[("x", "y")], relative_size={"x": 1, "y": 2}),
            "one size",
        ),
        (lambda: sc.System({"x": 0}, relative_size=2, covariance={}), "one or the other"),
        (lambda: sc.System({"x": 0}, covariance={"x": 1}), "not a pair"),
        (
            lambda: sc.System({"x": 0, "y": 0}, covariance={("x", "y"): 1, ("y", "x"): 2}),
            "not symmetric",
        ),
        (lambda: sc.islands(31), "from 1 to 30"),
        (lambda: sc.islands(3, [1, 2]), "alpha has 2 entries"),
        (lambda: sc.islands(2, migration=[1, 2]), "matrix of 2 rows"),
        (lambda: sc.islands(2, "p1"), "is a constant"),
        (lambda: sc.two_loci(recombination=-1), "cannot be negative"),
        (lambda: sc.two_loci(relative_size="n").subs(n=-1), "above 0"),
        (lambda: sc.two_loci().subs(R="q"), "is a constant"),
        (lambda: sc.two_loci().subs(p=1), "no parameter 'p'"),
        (lambda: sc.islands().change_variables({"u": "p1"}), "maps 2 new names"),
        (lambda: sc.islands().change_variables({"u": "p1", "v": "2 p1"}), "no polynomial inverse"),
        (
            lambda: sc.islands().change_variables({"u": "p1 + p1^2", "v": "p2"}),
            "no polynomial inverse",
        ),
        (lambda: sc.islands().change_variables({"m": "p1", "v": "p2"}), "m is a parameter"),
        (lambda: sc.islands().change_variables({"u": "p1", "v": "z"}), "z is neither"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(sc.InputError, match=cause):
        call()


@pytest.mark.parametrize(
    ("call", "instead"),
    [
        (lambda system: sc.equations(system, 2), "moment_equations"),
        (lambda system: sc.diffusion_equation(system), "moment_equations"),
        (lambda system: sc.fixed_point(system), "expectation"),
        (lambda system: sc.adiabatic(system), "eigenvalue_series"),
        (lambda system: sc.eigenvector_series(system, 1, 1, 1), "eigenvalue_series"),
        (lambda system: sc.trajectory_series(system, 1, 1), "solve"),
    ],
)
def test_a_call_for_one_locus_names_the_call_to_use(call, instead):
    with pytest.raises(sc.InputError, match=f"one locus.*{instead}"):
        call(sc.islands())


def test_a_saved_system_must_fit_together():
    document = json.loads(sc.export(sc.two_loci(), "json"))
    for damage in {"relative_size": ["2"]}, {"pools": [document["pools"][0][:2]]}, {"drift": ["0"]}:
        with pytest.raises(sc.InputError):
            records.from_document(document | damage)


def test_an_impossible_start_is_refused_by_name():
    system = sc.two_loci(1, 1, 1)
    edge = states.start({"p": 0.1, "q": 0.1, "D": -0.1 * 0.1}, system)
    assert states.frequencies_at(edge, system)[0][0] == 0
    with pytest.raises(sc.InputError, match=r"D = -0\.02.*D \+ p\*q negative"):
        states.frequencies_at(states.start({"p": 0.1, "q": 0.1, "D": -0.02}, system), system)
    for initial, cause in ({"r": 1}, "not a variable"), (0.5, "maps variables"), ([0], "maps"):
        with pytest.raises(sc.InputError, match=cause):
            states.start(initial, system)
