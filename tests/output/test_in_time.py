"""Formulas in time print, typeset, save, and export as code that is right or warns."""

import ctypes
import json
import subprocess

import numpy as np
import pytest
import sympy as sp
from sympy.parsing.mathematica import parse_mathematica

import symcum as sc
from symcum.algebra.root_sums import root_sum
from symcum.output.result import view
from tests.in_time import a, b, by_exponential, in_time, s, t
from tests.output.code.exported import require_compiler, run_python

POINTS = [(-3, 0.5, 2), (0.5, 1, 0.7), (1e3, 40, 0.5), (0, -8, 3)]


@pytest.mark.parametrize(
    ("name", "where"),
    [
        ("rational", r"where a - 1 or a \+ b - 1 is near 0"),
        ("square root", "nan or inf at a = 0"),
        ("cubic", "a root of its polynomial nearly meets another rate"),
    ],
)
def test_code_is_right_away_from_the_places_that_it_warns_of(name, where, tmp_path):
    require_compiler("cc")
    require_compiler("c++")
    with pytest.warns(UserWarning, match=where):
        in_python = run_python(view(in_time(name)))["f"]
    with pytest.warns(UserWarning, match=where):
        sc.save(in_time(name), tmp_path / "f.c")
    strict = ["-pedantic", "-Wall", "-Wextra", "-Werror", "f.c"]
    subprocess.run(["c++", "-std=c++11", "-fsyntax-only", *strict], cwd=tmp_path, check=True)
    build = ["cc", "-std=c99", "-shared", "-fPIC", *strict, "-o", "f.so", "-lm"]
    subprocess.run(build, cwd=tmp_path, check=True)
    in_c = ctypes.CDLL(str(tmp_path / "f.so")).f
    in_c.restype, in_c.argtypes = ctypes.c_double, [ctypes.c_double] * 3
    points = POINTS[: 3 if name == "square root" else None]
    expected = pytest.approx([by_exponential(name, *point) for point in points], rel=1e-11, abs=0)
    assert [in_c(*point) for point in points] == expected
    assert [in_python(*point) for point in points] == expected
    assert list(in_python(*np.transpose(points))) == expected


@pytest.mark.filterwarnings("ignore:in double precision", "ignore:invalid value")
def test_only_a_root_whose_sign_does_not_matter_may_be_imaginary():
    wave = run_python(view(sp.sinh(sp.sqrt(a) * t) / sp.sqrt(a)))["f"]
    assert wave(-4, 1) == pytest.approx(np.sin(2) / 2)
    assert run_python(view(in_time("square root").subs({a: -4, b: 0})))["f"](1) == wave(-4, 1)
    assert np.isnan(run_python(view(sp.exp(sp.sqrt(a) * t)))["f"](-4, 1))
    with pytest.raises(sc.InputError, match="holds I"):
        sc.export(sp.exp(sp.I * t), "c")


def test_mathematica_has_its_own_sum_over_roots():
    total = root_sum(s**3 + a * s + 1, s * sp.exp(s * t), s)
    code = " ".join(sc.export(total, "mathematica").split(" := (")[1].split())[:-1]
    head, polynomial, summand = code.split("Function")
    root = sp.Symbol("sRoot")
    assert head == "RootSum["
    assert parse_mathematica(polynomial[8:-3]) == root**3 + a * root + 1
    assert parse_mathematica(summand[8:-2]) == root * sp.exp(root * t)


@pytest.mark.parametrize("name", ["square root", "cubic"])
def test_text_and_json_read_back(name, tmp_path):
    assert sp.sympify(sc.export(in_time(name), "text")).subs({a: 1, b: 2, t: 1}).doit().n(
        chop=True
    ) == pytest.approx(by_exponential(name, 1, 2, 1))
    sc.save(in_time(name), tmp_path / "f.json")
    assert sc.load(tmp_path / "f.json") == in_time(name)


@pytest.mark.parametrize("leading", ["0", ["Pow", ["Add", "1", ["Symbol", "a"]], "99999"]])
def test_a_damaged_sum_over_roots_is_refused(leading, tmp_path):
    document = json.loads(sc.export(in_time("cubic"), "json"))
    document["value"][-1][-1] = leading
    (tmp_path / "f.json").write_text(json.dumps(document))
    with pytest.raises(sc.InputError, match="RootSum"):
        sc.load(tmp_path / "f.json")


def test_a_root_is_never_named_as_a_parameter_is():
    root = sp.Dummy("s")
    total = s * root_sum(root**3 + sp.Symbol("P") * root + 1, sp.exp(root * t), root)
    assert sc.export(total, "text") == "s*RootSum(1 + r*P + r**3, Lambda(r, exp(r*t)), r)\n"
    assert r"s \sum_{r\,:\,Q(r) = 0} \mathrm{e}^{r t}" in sc.latex(total)
    assert "Q(r) &= 1 + P r + r^{3}" in sc.latex(total)


def test_a_long_sum_over_roots_fits_the_page(pdflatex):
    long = sp.expand((1 + a + b + s) ** 5)
    total = root_sum(long + s**6, t * sp.exp(s * t) * long / long.diff(s), s)
    pdflatex(sc.latex([total + in_time("cubic") * a, in_time("square root")], standalone=True))
