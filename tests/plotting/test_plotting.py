import os
import subprocess
import sys
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
import sympy as sp
from matplotlib.figure import Figure

import symcum as sc
from symcum import limits
from symcum.evaluation.evaluate import evaluate
from symcum.exact.series.pade_approximant import approximant
from symcum.plotting.pictures import PICTURE_FORMATS, picture, require_picture_path

MODEL = sc.wright_fisher()
SERIES = sc.eigenvalue_series(MODEL, 1, 2)
ALPHAS = np.linspace(0, 3, 4)


def second_order(alpha, beta):
    """Equation (B12) of the preprint."""
    return 2 * beta + 2 * beta * alpha**2 / (3 + 10 * beta + 8 * beta**2)


def drawn(result, **parameters):
    ax = Figure().add_subplot()
    assert sc.plot(result, ax=ax, parameters=parameters) is ax
    assert ax.get_xlabel()
    assert ax.get_ylabel()
    assert legend(ax)
    return ax


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def line(ax, label):
    (found,) = (each for each in ax.lines if each.get_label() == label)
    return found.get_data()


@pytest.fixture(scope="module")
def run():
    model = sc.wright_fisher(1, 0.1)
    return sc.simulate(model, [1, 0, 2], population_size=20, loci=16, replicates=8, seed=1)


def test_series_beside_the_converged_eigenvalue():
    ax = drawn(SERIES, alpha=ALPHAS, beta=0.01)
    np.testing.assert_allclose(line(ax, "series to order 2"), [ALPHAS, second_order(ALPHAS, 0.01)])
    np.testing.assert_allclose(line(ax, "converged")[1][[0, -1]], [0.02, 0.05983404], rtol=1e-6)
    assert "alpha" in ax.get_xlabel()
    assert "0.01" in ax.get_title()


@pytest.mark.parametrize("order", [20, 22])
def test_the_eigenvalue_stays_in_view_where_the_series_blows_up(order):
    series = sc.eigenvalue_series(sc.wright_fisher(beta=0.01), 1, order)
    ax = drawn(series, alpha=np.linspace(0, 10, 11))
    assert abs(line(ax, f"series to order {order}")[1][-1]) > 1e6
    low, high = ax.get_ylim()
    assert -0.2 < low < 0.02
    assert 0.2 < high < 0.4


def test_the_default_axis_passes_the_radius_of_convergence():
    ax = drawn(sc.eigenvalue_series(sc.wright_fisher(beta=0.01), 1, 20))
    x, _ = line(ax, "converged")
    assert x[0] == 0
    assert 3.22 < x[-1] < 7


@pytest.mark.parametrize("mesh", [lambda *lists: lists, np.ix_, np.meshgrid])
def test_several_values_give_several_curves(mesh):
    alpha, beta = mesh(ALPHAS, [0.1, 1])
    ax = drawn(SERIES, alpha=alpha, beta=beta)
    assert len(ax.lines) == 4
    for value in 0.1, 1:
        _, y = line(ax, rf"series to order 2, $\beta$ = {value}")
        np.testing.assert_allclose(y, second_order(ALPHAS, value))


def test_curves_pair_their_parameters_by_label():
    series = sc.eigenvalue_series(sc.wright_fisher(beta_back="nu"), 1, 0)
    beta, nu = pd.Series({"x": 1, "y": 2}), pd.Series({"y": 20, "x": 10})
    ax = drawn(series, alpha=[0, 0.1, 0.2], beta=beta, nu=nu)
    assert sorted({round(each.get_ydata()[0], 6) for each in ax.lines}) == [11, 22]
    with pytest.raises(sc.InputError, match="masked"):
        drawn(SERIES, alpha=np.ma.array([0, 1, -999], mask=[0, 0, 1]), beta=1)


def test_one_value_of_the_expansion_parameter():
    betas = np.geomspace(1e-4, 1, 5)
    ax = drawn(SERIES, alpha=2, beta=betas)
    np.testing.assert_allclose(line(ax, "series to order 2"), [betas, second_order(2, betas)])
    assert ax.get_xscale() == "log"
    assert line(drawn(SERIES, alpha=2, beta=1), "converged")[0][[0, -1]].tolist() == [0, 2]


def test_a_fine_axis_is_solved_at_fewer_points():
    ax = drawn(SERIES, alpha=np.linspace(0, 1, 20_000), beta=1)
    x, _ = line(ax, "converged")
    assert (x[0], x[-1]) == (0, 1)
    assert len(x) < 1_000 < len(line(ax, "series to order 2")[0])


def test_a_symbolic_mode():
    series = sc.eigenvalue_series(MODEL, "k", 2)
    ax = drawn(series, alpha=0, beta=0.1, k=[1, 2, 2.5, 3])
    np.testing.assert_allclose(line(ax, "converged")[1], [0.2, 1.4, np.nan, 3.6])
    assert line(drawn(series, alpha=[0, 1], beta=0.1, k=3), "converged")[1][0] == pytest.approx(3.6)


def test_no_converged_value_where_the_model_is_no_diffusion():
    series = sc.eigenvalue_series(sc.wright_fisher(alpha=0), 1, 1, parameter="beta")
    np.testing.assert_allclose(line(drawn(series, beta=[-1, 1]), "converged")[1], [np.nan, 2])
    assert "no converged value here" in legend(drawn(series, beta=[-2, -1]))


def test_a_pole_leaves_a_gap():
    _, y = line(drawn(SERIES, alpha=1, beta=[-0.5, 1]), "series to order 2")
    np.testing.assert_allclose(y, [np.nan, second_order(1, 1)])
    with pytest.raises(sc.SymcumError):
        drawn(SERIES, alpha=[1, 2], beta=-0.5)


def test_approximant():
    kimura = sc.eigenvalue_series(sc.wright_fisher(beta=0), 2, 4)
    ax = drawn(approximant(kimura, None, None), alpha=ALPHAS)
    assert legend(ax) == ["converged", "series to order 4", "Padé [2/2]"]
    expected = (700 + 71 * ALPHAS**2) / (700 + ALPHAS**2)
    np.testing.assert_allclose(line(ax, "Padé [2/2]")[1], expected)


def test_eigenvector_and_one_component():
    vector = sc.eigenvector_series(MODEL, 1, 1, 2)
    ax = drawn(vector, alpha=ALPHAS, beta=1)
    np.testing.assert_allclose(line(ax, "$V_{1,1}$")[1], 1)
    np.testing.assert_allclose(line(ax, "$V_{2,1}$")[1], -2 * ALPHAS / 21)
    assert legend(drawn(vector.components[1], beta=1)) == ["series to order 1"]


@pytest.mark.parametrize(
    ("initial", "given", "start"),
    [(0, {}, 0), ("x", {"x": 0.25}, 0.25), ({0: 0.7, 1: 0.3}, {}, 0.3)],
)
def test_trajectory_beside_the_solution(initial, given, start):
    ax = drawn(sc.trajectory_series(MODEL, 1, 1, initial=initial), alpha=0, beta=0.1, **given)
    for label in "converged", "series to order 1":
        t, y = line(ax, label)
        assert t[-1] == pytest.approx(20)
        np.testing.assert_allclose(y, 0.5 + (start - 0.5) * np.exp(-0.2 * t), atol=1e-10)


def test_trajectory_against_its_start():
    trajectory = sc.trajectory_series(sc.wright_fisher(beta=0), 2, 1, initial="x")
    x, y = line(drawn(trajectory, alpha=0, t=1, x=[0.1, 0.5, 0.7]), "converged")
    np.testing.assert_allclose(y, x * (1 - x) / np.e)


def test_solution_sorts_its_times_and_shows_infinity_as_a_level():
    solution = sc.solve(sc.wright_fisher(0), [2, np.inf, 0, 1], parameters={"beta": [0.1, 1]})
    ax = drawn(solution)
    t, y = line(ax, r"$k_{1}$, $\beta$ = 1")
    assert t.tolist() == [0, 1, 2]
    np.testing.assert_allclose(y, (1 - np.exp(-2 * t)) / 2, atol=1e-10)
    np.testing.assert_allclose(line(ax, r"$k_{2}$, $\beta$ = 0.1, t = $\infty$")[1], 1 / 14)


def test_solution_at_one_time():
    betas = np.array([0.1, 0.5, 1])
    ax = drawn(sc.solve(sc.wright_fisher(0), np.inf, parameters={"beta": betas}))
    np.testing.assert_allclose(line(ax, "$k_{2}$"), [betas, betas / (1 + 4 * betas)])
    uniform = sc.wright_fisher(0, 0.5)
    ax = drawn(sc.solve(uniform, np.inf))
    np.testing.assert_allclose(ax.lines[0].get_data(), [[1, 2], [1 / 2, 1 / 6]])
    ax = drawn(sc.solve(uniform, np.inf, sample_size=3))
    np.testing.assert_allclose(ax.lines[0].get_data(), [[0, 1, 2, 3], [1 / 4] * 4])


def test_spectrum():
    ax = drawn(sc.eigenvalues(sc.wright_fisher(0, 0.1), 3))
    np.testing.assert_allclose(ax.lines[0].get_data(), [[1, 2, 3], [0.2, 1.4, 3.6]])
    ax = drawn(sc.eigenvalues(MODEL, 2, parameters={"alpha": 0, "beta": [1e-9, 1]}))
    np.testing.assert_allclose(line(ax, r"$\lambda_{1}$")[1], [2e-9, 2])
    assert ax.get_yscale() == "log"


def test_parameters_that_vary_together_make_one_curve():
    spectrum = sc.eigenvalues(MODEL, 1, parameters={"alpha": [0, 1, 2], "beta": [1, 2, 3]})
    (curve,) = drawn(spectrum).lines
    np.testing.assert_allclose(curve.get_data(), [[0, 1, 2], spectrum.values[:, 0]])


def test_complex_rates_show_both_parts():
    spectrum = sc.eigenvalues(sc.wright_fisher(5, 0.1), 4, truncation=8)
    real, imaginary = (curve.get_ydata() for curve in drawn(spectrum).lines)
    np.testing.assert_allclose(real + 1j * imaginary, spectrum.values)


def test_values_with_many_curves_keep_a_short_legend():
    alphas, betas = np.linspace(0, 3, 40), np.arange(1.0, 31)
    ax = drawn(evaluate(SERIES, {"beta": betas, "alpha": alphas}))
    assert len(ax.lines) == 30
    assert len(legend(ax)) <= 12
    _, y = line(ax, r"$\lambda_\mathrm{1}$, $\beta$ = 30")
    np.testing.assert_allclose(y, second_order(alphas, 30))


def test_simulation_and_check_have_error_bars(run):
    verdict, order = sc.check(run), [1, 0, 2]
    for result in run, verdict:
        points, _, (bars,) = drawn(result).containers[1]
        np.testing.assert_allclose(points.get_ydata().astype(float), run.mean[order, 1])
        lengths = [top - bottom for (_, bottom), (_, top) in bars.get_segments()]
        np.testing.assert_allclose(lengths, 2 * run.standard_error[order, 1])
    ax = drawn(verdict)
    np.testing.assert_allclose(line(ax, "$k_{1}$, theory")[1], verdict.theory[order, 0])
    assert "holds" in ax.get_title()


def test_a_failed_check_marks_the_points_that_failed(tmp_path):
    model = sc.wright_fisher(0, 1)
    run = sc.simulate(model, [0.5, 1, 2], population_size=40, loci=200, replicates=8, seed=1)
    assert "failed" not in legend(drawn(sc.check(run)))
    theory = sc.solve(model, run.times)
    wrong = replace(theory, cumulants=theory.cumulants + np.outer([0, 0.1, 0.2], [1, 0]))
    sc.save(verdict := sc.check(run, wrong), tmp_path / "check.json")
    ax = drawn(sc.load(tmp_path / "check.json"))
    np.testing.assert_array_equal(line(ax, "failed"), [[1, 2], run.mean[1:, 0]])
    assert line(drawn(replace(verdict, _failed=None)), "failed")[0].tolist() == [2]


def test_a_series_marks_its_radius_where_that_is_known():
    """A new mutant's 2 alpha / (1 - exp(-2 alpha)) has its nearest poles at alpha = +-pi i."""
    series = sc.fixation_series(sc.wright_fisher(beta=0), 14, initial=0)
    (mark,) = drawn(series, alpha=[-4, 0, 4]).collections
    np.testing.assert_allclose([x for (x, _), _ in mark.get_segments()], [-np.pi, np.pi], 1e-3)
    assert not drawn(series, alpha=[0, 3]).collections
    assert not drawn(series.subs(alpha="2 s"), s=[0, 4]).collections
    assert not drawn(SERIES, alpha=[0, 9], beta=0.1).collections


def test_values_that_are_not_trusted_are_marked():
    with pytest.warns(sc.AccuracyWarning):
        values = evaluate(SERIES, {"alpha": [0, 0.1, 9], "beta": 0.1})
    assert line(drawn(values), "not trusted")[0].tolist() == [9]


def test_one_replicate_has_no_error_bars():
    ax = drawn(sc.simulate(sc.wright_fisher(1, 1), [0, 1], population_size=10, loci=4, seed=0))
    assert (len(ax.lines), len(ax.containers)) == (2, 0)


def test_what_was_on_the_axes_stays_in_view():
    ax = Figure().add_subplot(title="mine")
    ax.plot([0, 1], [-50, 50], label="data")
    sc.plot(SERIES, ax=ax, parameters={"alpha": ALPHAS, "beta": 0.1})
    assert ax.get_ylim()[0] <= -50
    assert (ax.get_title(), legend(ax)[0]) == ("mine", "data")
    assert len({curve.get_color() for curve in ax.lines}) == 3


@pytest.mark.parametrize("name", ["a_b_c", "_u", r"$\bad{$", "$", "a\\", r"\$", "速度", "a\nb"])
def test_any_name_stays_text(name):
    u = sp.Symbol(name)
    series = sc.eigenvalue_series(sc.wright_fisher(beta=u), 1, 2)
    for parameters in {"alpha": [0, 1], name: [1, 2]}, {"alpha": 1, name: [1, 2]}:
        ax = drawn(series, **parameters)
        assert len(legend(ax)) == len(ax.lines)
        ax.figure.draw_without_rendering()


@pytest.mark.parametrize(
    ("result", "parameters", "message"),
    [
        (MODEL, None, "this Model cannot be plotted"),
        (sc.alpha, None, "alpha cannot be plotted"),
        (SERIES, None, "a number is needed for beta"),
        (SERIES, {"Beta": 1}, "its parameters are: alpha, beta"),
        (SERIES, [1], "by name"),
        (SERIES, {"beta": []}, "nothing to plot"),
        (SERIES, {"beta": np.nan}, "must be finite"),
        (SERIES, {"beta": range(limits.CURVES + 1)}, "number of curves"),
        (sc.solve(sc.wright_fisher(1, 1), 1), {"beta": 1}, "already holds its numbers"),
        (sc.solve(MODEL, [1, 2], parameters={"alpha": [], "beta": 1}), None, "nothing to plot"),
        (sc.eigenvalues(MODEL, 1, parameters={"alpha": [], "beta": 1}), None, "nothing to plot"),
    ],
)
def test_refusals(result, parameters, message):
    with pytest.raises(sc.InputError, match=message):
        sc.plot(result, parameters=parameters)


def test_ax_must_be_one_axes():
    with pytest.raises(sc.InputError, match="one Matplotlib Axes"):
        sc.plot(SERIES, ax=Figure().subplots(2))


def test_pyplot_is_imported_only_for_new_axes():
    script = """
import sys, matplotlib, symcum as sc
from matplotlib.figure import Figure
solution = sc.solve(sc.wright_fisher(1, 1), [0, 1])
sc.plot(solution, ax=Figure().add_subplot())
assert "matplotlib.pyplot" not in sys.modules
ax = sc.plot(solution)
assert sys.modules["matplotlib.pyplot"].gca() is ax and matplotlib.get_backend() == "svg"
"""
    subprocess.run(
        [sys.executable, "-c", script], env=os.environ | {"MPLBACKEND": "svg"}, check=True
    )


def test_pictures_in_every_format(tmp_path, run):
    settings = dict(dict.items(mpl.rcParams))
    for extension in (*PICTURE_FORMATS, "PNG"):
        picture(run, tmp_path / f"run.{extension}")
    assert (tmp_path / "run.PNG").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "run.pdf").read_bytes().startswith(b"%PDF")
    assert dict(dict.items(mpl.rcParams)) == settings


def test_picture_paths_are_refused_early(tmp_path):
    for name, message in ("a.txt", r"\.png"), ("a", r"\.png"), ("no/a.png", "folder"):
        with pytest.raises(sc.InputError, match=message):
            require_picture_path(tmp_path / name)
    with pytest.raises(sc.InputError, match="beta"):
        picture(SERIES, tmp_path / "a.png")
    assert not list(tmp_path.iterdir())


def test_a_pade_approximant_is_drawn_from_its_expression():
    pade = sc.eigenvalue_series(sc.wright_fisher(beta=0), 2, 4).pade()
    x, y = drawn(pade).lines[0].get_data()
    np.testing.assert_allclose(y, (71 * x**2 + 700) / (x**2 + 700))
    pade = sc.eigenvalue_series(sc.wright_fisher(), 1, 2).pade(numerator=2)
    x, y = drawn(pade, alpha=1).lines[0].get_data()
    np.testing.assert_allclose(y, 2 * x + 2 * x / ((2 * x + 1) * (4 * x + 3)))
