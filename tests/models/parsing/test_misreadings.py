"""Values that would be read as something that was not meant: LaTeX, times and units."""

import numpy as np
import pint
import pytest
import xarray as xr

import symcum as sc
from symcum.models.systems.toml import system_from_toml

UNITS = pint.UnitRegistry()
MODEL = sc.wright_fisher(1, 0.1)


@pytest.mark.parametrize("name", ["nu", "theta", "rho", "tau", "alpha", "beta", "mu", "upsilon"])
@pytest.mark.parametrize("quote", ['"', "'", '"""'])
def test_a_greek_letter_in_latex_is_refused_in_toml(name, quote):
    with pytest.raises(sc.InputError, match=f"drift.x: .* write {name}"):
        system_from_toml(f"drift.x = {quote}u(1-x) - \\{name} x{quote}".encode())


@pytest.mark.parametrize(
    "text", ["-\nu p", "\theta p", "\rho_1 p", "\tau p", "2\times p", "\varepsilon p", "\beta p"]
)
def test_so_it_is_where_python_has_taken_the_escape(text):
    with pytest.raises(sc.InputError, match="is LaTeX"):
        sc.Model(text)


def test_real_line_breaks_and_escapes_stay():
    assert sc.Model("\nu(1-p)\n\t- v p\n") == sc.Model("u(1-p) - v p")
    for text in '"""-v x +\nu(1-x)"""', r'"-v x +\n\u0075(1-x)" # C:\new', '"""u(1-x) \\\n-v x"""':
        assert system_from_toml(f"drift.x = {text}".encode()) == sc.System({"x": "u(1-x) - v x"})


@pytest.mark.parametrize("table", ["[covariance]", "[covariance.x]", "[covariance]\n# x.x = 1"])
def test_an_empty_covariance_is_refused(table):
    with pytest.raises(sc.InputError, match="covariance is empty"):
        system_from_toml(f"[drift]\nx = 0\n{table}".encode())


@pytest.mark.parametrize("of", ["p(0) p(1)", "p (1)", "2p( 0.5 )", "p^2(1/2)", "D(1e-2)", "q²(3)"])
def test_a_statistic_holds_no_value_at_a_time(of):
    with pytest.raises(sc.InputError, match="at a time"):
        sc.moment_equations(sc.two_loci(), of, close=False)


def test_nor_does_a_model_hold_its_start():
    for call in lambda: sc.Model("m(p(0) - p)"), lambda: sc.System({"x": "y(0) - x", "y": 0}):
        with pytest.raises(sc.InputError, match="at a time"):
            call()
    assert sc.Model("s(0) + p (2) + p*(0)") == sc.Model("2p")
    assert (
        sc.expectation(sc.wright_fisher(0), "p(1-p) + p*(2) + p(p)").expr == sc.Model("3/2").drift
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda q: sc.wright_fisher(q(2)),
        lambda q: sc.two_loci(recombination=q(2)),
        lambda q: sc.islands(2, q([1, 2])),
        lambda q: sc.islands(2, [q(1), 2]),
        lambda q: sc.islands(2, xr.DataArray(q([1, 2]))),
        lambda q: sc.islands(migration=q(np.ones((2, 2)))),
        lambda q: sc.alleles(relative_size=q(2)),
        lambda q: sc.wright_fisher().subs(alpha=q(2)),
        lambda q: sc.solve(MODEL, q([1, 2])).cumulants.tolist(),
        lambda q: sc.solve(MODEL, [q(1), 2]).cumulants.tolist(),
        lambda q: sc.solve([(q(1), MODEL)], q(1), initial=q(0.5)).cumulants.tolist(),
        lambda q: sc.fixation(sc.wright_fisher(1, 0), q([0.5])).probability.tolist(),
        lambda q: sc.lambdify("a")(q([1, 2])).tolist(),
        lambda q: sc.lambdify("a")(q(2)),
    ],
)
def test_a_unit_is_refused_and_a_pure_number_is_taken(call):
    with pytest.raises(sc.InputError, match="has the unit 'year'"):
        call(lambda x: UNITS.Quantity(x, "year"))
    assert call(UNITS.Quantity) == call(np.array)
