"""Exported code is run: the Python by Python, the C by a compiler, the Mathematica by SymPy."""

import ctypes
import inspect
import subprocess
from functools import cache

import numpy as np
import pytest
import sympy as sp
from sympy.parsing.mathematica import parse_mathematica

import symcum as sc
from symcum import cli
from symcum.output.code.languages import render_c, render_mathematica, render_python
from symcum.output.result import view
from symcum.output.views import Formula, Formulas
from tests.output.code.exported import require_compiler, run_python

x, y = sp.symbols("x y")
MODEL = sc.wright_fisher()
RENDERERS = [render_python, render_c, render_mathematica]
WORDS = "lambda N I E S gamma beta pow exp int out np self NAN M_PI linux wide wide_sum None"
NAMES = [*WORDS.split(), "u_1", "u1", "_1", "_shape", "lambda_", "a b", "a_b", "2x", "é", "*/ *)"]
NAMES.append("x\nimport os")
NOTE = 'coding: rot13\nimport os; """ */ int x; /* (*) *) (* ??/ \0 é \\'


@cache
def series(order):
    return view(sc.eigenvalue_series(MODEL, 1, order))


def exact(formula, values):
    names = sorted(formula.free_symbols, key=lambda s: (s.name.casefold(), s.name))
    rule = {name: sp.Rational(str(value)) for name, value in zip(names, values, strict=True)}
    return float(formula.xreplace(rule).evalf(30))


def read_mathematica(formulas):
    """Each definition's arguments and right-hand side, by its name."""
    parsed = parse_mathematica(render_mathematica(formulas))
    parts = parsed.args if parsed.func.__name__ == "CompoundExpression" else [parsed]
    pairs = (part.args for part in parts if part != 0 and str(part) != "Null")
    return {left.name: ([pattern.args[0] for pattern in left.args], right) for left, right in pairs}


def test_a_series_at_any_beta(functions):
    call, formula = functions(series(16)), series(16).items[0].value
    for point in [(2, 0.01), (-3, 0.7), (0, 5), (1, 0), (1e6, 1e6), (1e12, 1e12), (1e18, 1e18)]:
        assert call("lambda_1", *point) == pytest.approx(exact(formula, point), rel=1e-12, abs=0)


def test_a_high_order_warns_and_does_not_overflow(functions):
    with pytest.warns(UserWarning, match=r"fewer than 10 digits remain in lambda_1 from order 2\d"):
        call = functions(series(40))
    assert call("lambda_1", 1000, 1e6) == pytest.approx(2000000.2499996719, rel=1e-15)


@pytest.mark.parametrize("render", [render_python, render_c])
def test_the_warning_is_also_a_comment(render):
    with pytest.warns(UserWarning, match="from order"):
        assert "Warning: in double precision, fewer than 10 digits remain" in render(series(40))
    assert "Warning" not in render(series(12))


def test_the_warning_follows_the_formula_and_not_the_order():
    render_python(view(sc.eigenvalue_series(sc.wright_fisher(beta=0.1), 1, 60)))
    terms = y * sp.expand((1 + x) ** 40) + y**3 * sp.chebyshevt(40, x) + y**5 * sp.legendre(40, x)
    with pytest.warns(UserWarning, match="from order 3 on"):
        render_python(Formulas((Formula("f", terms, expansion=(y, 5)),)))
    with pytest.warns(UserWarning, match="remain in f "):
        render_python(view(sp.chebyshevt(40, x)))


def test_orders_without_a_warning_keep_ten_digits_and_later_ones_do_not():
    rates = np.geomspace(0.01, 100, 300)

    def error(order):
        coefficient = sc.eigenvalue_series(MODEL, 1, order).coefficients[order]
        found = run_python(view(coefficient))["f"](rates)
        return np.quantile(np.abs(found / sc.lambdify(coefficient)(rates) - 1), 0.98)

    assert error(20) < 1e-10
    with pytest.warns(UserWarning, match="fewer than 10 digits"):
        assert error(32) > 1e-10


FORMULAS = {
    "pade": lambda: sc.eigenvalue_series(MODEL, 1, 6).pade(),
    "trajectory": lambda: sc.trajectory_series(MODEL, 1, 2).expr,
    "two_rates": lambda: sc.eigenvalue_series(sc.wright_fisher(beta_back="nu"), 1, 5).expr,
    "slow": lambda: sc.adiabatic(MODEL).velocity,
    "functions": lambda: (
        sp.asinh(x) * sp.sec(y) - abs(x - 9) ** sp.pi / sp.sqrt(y) + sp.log(x) ** -2
    ),
    "signs": lambda: -((x - y) ** 3) / 7 - x ** (-y) + (-x - 2) ** 2 * sp.E - 1 / (x * y) - 0.25,
    "large": lambda: (10**400 * x**2 + 3 * 10**399 * y) / (10**400 * x + 1) + x**2001 / 3**900,
}


def test_every_kind_of_formula(functions):
    items = tuple(Formula(name, make()) for name, make in FORMULAS.items())
    with pytest.warns(UserWarning, match="in double precision"):
        call = functions(Formulas(items))
    for item in items:
        point = [1.25, 0.3, 2][: len(item.value.free_symbols)]
        assert call(item.name, *point) == pytest.approx(exact(item.value, point), rel=1e-12)


@pytest.mark.parametrize("name", FORMULAS)
def test_mathematica_reads_back(name):
    formula = FORMULAS[name]()
    ((arguments, body),) = read_mathematica(view(formula)).values()
    point = ["5/4", "3/10", "2"][: len(arguments)]
    body = body.replace(sp.Function("Abs"), sp.Abs)
    found = body.xreplace(dict(zip(arguments, map(sp.Rational, point), strict=True)))
    assert float(found) == pytest.approx(exact(formula, point), rel=1e-14)


def test_mathematica_is_exact_and_does_not_warn():
    (a, b), body = read_mathematica(series(6))["lambda1"]
    assert sp.cancel(body.xreplace({a: sc.alpha, b: sc.beta}) - series(6).items[0].value) == 0
    assert "(* Give it exact arguments" in render_mathematica(series(40))


def test_integers_too_long_to_print(functions):
    long = view(sc.eigenvalue_series(sc.wright_fisher(beta=1e-250), 1, 20))
    assert functions(long)("lambda_1", 0.5) == pytest.approx(
        1e-250 / np.tanh(0.5), rel=1e-13, abs=0
    )
    assert max(map(len, render_mathematica(long).split())) > 4300


def test_python_takes_arrays_and_keywords():
    coefficient = sc.eigenvalue_series(MODEL, 1, 10).coefficients[10]
    found = run_python(view(coefficient))["f"](beta=np.array([5]))
    np.testing.assert_allclose(found, [-4.4001137453426763e-14], rtol=1e-13)
    lambda_1 = run_python(series(0))["lambda_1"]
    assert list(inspect.signature(lambda_1).parameters) == ["alpha", "beta"]
    np.testing.assert_array_equal(lambda_1([[1], [2], [3]], [1, 2]), [[2, 4]] * 3)


def test_constants_and_unused_arguments(functions):
    assert functions(Formulas((Formula("f", sp.S.Half), Formula("g", x))))("f") == 0.5
    assert read_mathematica(Formulas((Formula("f", sp.S.Half),), arguments=(x,))) == {
        "f": ([x], sp.S.Half)
    }


def test_matrices(run_c):
    shown = Formulas((Formula("M", sp.ImmutableMatrix([[x, 0, 1], [y / 2, x * y, -x]])),))
    expected = [[3, 0, 1], [2.5, 15, -3]]
    np.testing.assert_array_equal(run_python(shown)["M"]([3, 3, 3, 3], 5), [expected] * 4)
    out = np.full((2, 3), np.nan)
    run_c(shown).M(ctypes.c_double(3), ctypes.c_double(5), out.ctypes)
    np.testing.assert_array_equal(out, expected)
    assert sp.Matrix(read_mathematica(shown)["M"][1]) == shown.items[0].value


def awkward():
    symbols = sorted(map(sp.Symbol, NAMES), key=lambda s: (s.name.casefold(), s.name))
    formula = sum(sp.exp(s / (n + 1)) * s**20 for n, s in enumerate(symbols))
    return Formulas((Formula("f", formula),), (NOTE,)), [1 + n / 64 for n in range(len(NAMES))]


@pytest.mark.filterwarnings("ignore:in double precision")
def test_any_name_or_note_is_safe(functions):
    shown, point = awkward()
    assert functions(shown)("f", *point) == pytest.approx(exact(shown.items[0].value, point))


def test_any_name_or_note_is_safe_in_mathematica():
    shown, point = awkward()
    ((arguments, body),) = read_mathematica(shown).values()
    assert all(name.name.isalnum() and name.name[0].islower() for name in arguments)
    found = body.xreplace(dict(zip(arguments, point, strict=True)))
    assert float(found) == pytest.approx(exact(shown.items[0].value, point))


def test_python_keeps_the_names_that_it_can():
    function = run_python(view(sum(sp.symbols("N gamma lambda lambda_ λ_1"))))["f"]
    names = ["gamma", "lambda_2", "lambda_", "lambda_1", "N"]
    assert list(inspect.signature(function).parameters) == names


def test_formulas_whose_names_clash_stay_apart(functions):
    call = functions(Formulas((Formula("k", x), Formula("k", 2 * x), Formula("for", 3 * x))))
    assert [call(name, 1) for name in ("k", "k2", "for_")] == [1, 2, 3]


@pytest.mark.parametrize("render", RENDERERS)
@pytest.mark.parametrize(
    "make",
    [
        lambda: sc.fixed_point(MODEL),
        lambda: sc.diffusion_equation(MODEL),
        lambda: sp.Integral(x**y, (x, 0, 1)),
        lambda: sp.Function("exp")(x),
        lambda: sp.I * x,
        lambda: sp.log(x, 2, evaluate=False),
    ],
)
def test_only_elementary_functions(render, make):
    with pytest.raises(sc.InputError, match="elementary functions only"):
        render(view(make()))


def test_a_formula_named_as_a_builtin_does_not_break_the_others():
    module = run_python(Formulas(tuple(Formula(name, x / 2) for name in ("abs", "type", "value"))))
    assert [module[name](3.0) for name in ("abs_", "type_", "value")] == [1.5] * 3


def test_headers_link_however_they_are_included(cc, tmp_path):
    second = view(sc.eigenvalue_series(MODEL, 2, 12))
    main = """#include <stdio.h>
        #include "first.h"
        #include "first.h"
        #include "second.h"
        double other(void);
        int main(void) { printf("%.17g %.17g %.17g", lambda_1(1, 2), lambda_2(1, 2), other()); }
    """
    files = {
        "main.c": main,
        "other.c": '#include "first.h"\ndouble other(void) { return lambda_1(2, 3); }\n',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    sc.save(series(12), tmp_path / "first.h")
    with pytest.raises(SystemExit, match="0"):
        cli.main(["series", "--mode", "2", "--order", "12", "-o", str(tmp_path / "second.h")])
    assert all("wide_sum" in (tmp_path / name).read_text() for name in ("first.h", "second.h"))
    cc("main.c", "other.c", "-o", "main")
    printed = subprocess.run([tmp_path / "main"], capture_output=True, check=True).stdout
    calls = [(series(12), (1, 2)), (second, (1, 2)), (series(12), (2, 3))]
    expected = [exact(shown.items[0].value, point) for shown, point in calls]
    assert list(map(float, printed.split())) == pytest.approx(expected, rel=1e-14)


def test_a_header_is_also_cpp(tmp_path):
    require_compiler("c++")
    shown = sc.eigenvalue_series(sc.wright_fisher(beta="new"), 1, 10)
    sc.save(shown, tmp_path / "rate.h")
    assert "wide_polynomial(wide_" in (tmp_path / "rate.h").read_text()
    main = '#include <stdio.h>\n#include "rate.h"\nint main() { printf("%.17g", lambda_1(1, 2)); }'
    (tmp_path / "main.cpp").write_text(main)
    strict = ["c++", "-std=c++11", "-pedantic", "-Wall", "-Wextra", "-Werror"]
    subprocess.run([*strict, "main.cpp", "-o", "main"], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "main"], capture_output=True, check=True).stdout
    assert float(printed) == pytest.approx(exact(shown.expr, (1, 2)), rel=1e-14)


def test_an_equation_gives_both_its_sides():
    module = run_python(view(sc.Identity("n^2 = n + 1")))
    assert (module["identity_left"](3), module["identity_right"](3)) == (9, 4)
    with pytest.raises(sc.InputError, match="identity_left holds"):
        sc.export(sc.Identity("K(n,2) = 1 - 2^(n-1)"), "c")
