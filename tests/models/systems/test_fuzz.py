"""Whatever is given for a system, or saved of one, the outcome is a result or a SymcumError."""

import json
from contextlib import suppress
from itertools import repeat

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import symcum as sc
from symcum.cli.presets import PRESETS
from symcum.models.systems.toml import system_from_toml
from symcum.storage.records import from_document
from tests.refusals import answered, answers_at_least

x, y, m = sp.symbols("x y m")
PAIR = sc.System({"x": "m(y-x) + 1 - 2x", "y": "m(x-y)"})
TEXTS = ["x", "y", "x.y", "x+y", "x^2", "1-x", "m", "t", "E", "λ", "inf", "", "1/x", "x^999999999"]
ODD = [None, True, 0, -1, 2, 0.5, np.nan, b"12", str, x, x > 1, sp.sqrt(x), x**10**9, sp.eye(2)]
ODD += [np.array(1), np.eye(2), sparse.eye(2), range(10**30), repeat("x")]
keys = st.sampled_from([*TEXTS, x, 1, ("x", "y"), ("x", "x"), ("x",)])
anything = st.recursive(
    st.sampled_from([*TEXTS, *ODD]),
    lambda parts: st.lists(parts, max_size=3) | st.dictionaries(keys, parts, max_size=2),
    max_leaves=4,
)
CALLS = [
    sc.System,
    lambda value: sc.System({"x": value, "y": 0}),
    lambda value: sc.System({"x": 0, "y": 0}, pools=value),
    lambda value: sc.System({"x": 0, "y": 0}, relative_size=value),
    lambda value: sc.System({"x": 0, "y": 0}, covariance=value),
    lambda value: sc.islands(2, value),
    lambda value: sc.islands(migration=value),
    lambda value: sc.islands(relative_size=value),
    lambda value: sc.alleles(2, value, value),
    lambda value: sc.two_loci(epistasis=value),
    lambda value: PAIR.subs(m=value),
    lambda value: PAIR.change_variables({"v": value, "w": "y"}),
    PAIR.change_variables,
    lambda value: sc.moment_equations(PAIR, value),
    lambda value: sc.moment_equations(PAIR, "x", close=value),
    lambda value: sc.expectation(PAIR, "x", over=value),
    lambda value: sc.expectation_series(PAIR, "x", 1, parameter=value),
    lambda value: sc.eigenvalue_series(PAIR, value, 1, parameter="m"),
]


@answers_at_least(5)
@settings(max_examples=400)
@given(st.sampled_from(CALLS), anything)
def test_any_argument_gives_a_result_that_prints_or_is_refused(call, value):
    with suppress(sc.SymcumError):
        assert str(call(value))
        answered()


TOML = [
    *("[drift]", "[covariance]", "[relative_size]", "[[drift]]", 'x = "1-x"', 'y = "s(x-y)"'),
    *("x = inf", "y = nan", "x = 1e999999", "x = 1979-05-27", "x = true", "x = [1]", "x = {}"),
    *('x.x = "x(1-x)"', "x.y.x = 1", 'pools = [["x", "y"]]', "pools = [1]", "relative_size = 0"),
]


@answers_at_least(2)
@settings(max_examples=200)
@given(st.lists(st.sampled_from(TOML), max_size=4), st.integers(0, 4))
def test_any_toml_is_a_system_or_is_refused(lines, index):
    lines.insert(index, '[drift]\nx = "1-x"')
    with suppress(sc.InputError):
        assert system_from_toml("\n".join(lines).encode()).variables
        answered()


@answers_at_least(3)
@settings(max_examples=150)
@given(st.data(), st.sampled_from(["islands", "alleles"]))
def test_any_list_or_matrix_on_the_command_line_is_read_or_refused(data, preset):
    text = st.lists(st.sampled_from([*"0123,,;; -/([a", "inf"]), max_size=8).map("".join)
    options = {data.draw(st.sampled_from(PRESETS[preset].options)).name: data.draw(text)}
    with suppress(sc.InputError):
        assert PRESETS[preset].make(options).variables
        answered()


@pytest.mark.parametrize("form", [list, np.array, sp.Matrix, sparse.csr_array])
def test_a_matrix_of_any_type_is_read_by_rows(form):
    p1, p2 = sp.symbols("p1 p2")
    drift = sc.islands(2, 0, 0, form([[0, 1], [2, 0]])).drift
    assert [*map(sp.expand, drift)] == [p2 - p1, 2 * p1 - 2 * p2]


def test_bytes_are_not_a_list_of_numbers():
    with pytest.raises(sc.InputError, match="not a real number"):
        sc.moment_equations(PAIR, b"x")


def test_a_change_with_symbolic_coefficients_is_inverted():
    changed = PAIR.change_variables({"v": "y/m + 1", "w": "m x + y + y^2"})
    back = {"v": y / m + 1, "w": m * x + y + y**2}
    assert [sp.cancel(f.subs(back)) for (f,) in changed.pools] == [x, y]


def test_a_change_whose_inverse_is_too_long_is_refused():
    rows = {f"z{i}": "+".join(f"c_{i}_{j} p{j}" for j in range(1, 9)) for i in range(8)}
    rates = [[f"c_{i}_{j}" for j in range(1, 9)] for i in range(8)]
    system = sc.islands(8, alpha=[row[i] for i, row in enumerate(rates)], migration=rates)
    with pytest.raises(sc.InputError, match=r"inverse of this change .* too large"):
        system.change_variables(rows)


def test_names_with_subscripts_are_kept_apart_in_labels():
    assert "b(x_1, x_1) = x_1*(1 - x_1)" in str(sc.System({"x_1": 0}))


@pytest.mark.parametrize(
    "damage",
    [
        {"order": 3},
        {"coefficients": ["1/2", ["Pow", ["Symbol", "m"], "999999999"]]},
        {"of": ["Symbol", "z"]},
        {"coefficients": ["1/2", ["Symbol", "z"]]},
    ],
)
def test_a_saved_mean_whose_parts_do_not_fit_is_refused(damage):
    saved = json.loads(sc.export(sc.expectation_series(PAIR, "x", 1, parameter="m"), "json"))
    with pytest.raises(sc.InputError, match="damaged"):
        from_document(saved | damage)


def test_a_huge_power_is_refused_in_a_result_but_not_in_a_bare_expression(tmp_path):
    file, power = tmp_path / "saved.json", (1 + m) ** 999_999
    sc.save(power, file)
    assert sc.load(file) == power
    tree = json.loads(file.read_text())["value"]
    saved = json.loads(sc.export(sc.expectation(PAIR, "x"), "json"))
    file.write_text(json.dumps(saved | {"expr": tree}))
    with pytest.raises(sc.InputError, match="power '999999'"):
        sc.load(file)
