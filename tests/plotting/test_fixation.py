import numpy as np
from matplotlib.figure import Figure

import symcum as sc

MODEL = sc.wright_fisher(beta=0)


def drawn(result, **parameters):
    return sc.plot(result, ax=Figure().add_subplot(), parameters=parameters)


def kimura(alpha, p):
    return np.expm1(-2 * alpha * p) / np.expm1(-2 * alpha)


def test_the_formula_is_drawn_from_0_to_1():
    ax = drawn(sc.fixation_probability(MODEL), alpha=[-2, 3])
    for alpha, line in zip([-2, 3], ax.lines, strict=True):
        p, u = line.get_data()
        assert (p[0], p[-1]) == (0, 1)
        np.testing.assert_allclose(u, kimura(alpha, p))


def test_numbers_are_drawn_along_the_longest_list():
    alphas, starts = np.array([-1.0, 1, 2]), np.linspace(0.1, 0.9, 5)
    ax = drawn(sc.fixation(MODEL, 0.1, parameters={"alpha": alphas}))
    assert (len(ax.lines), ax.get_title()) == (4, r"$\beta$ = 0; p = 0.1")
    np.testing.assert_allclose(ax.lines[0].get_data(), [alphas, kimura(alphas, 0.1)])
    ax = drawn(sc.fixation(MODEL, starts, parameters={"alpha": alphas}))
    assert (len(ax.lines), ax.get_xlabel()) == (12, "starting frequency p")
    np.testing.assert_allclose(ax.lines[2].get_data(), [starts, kimura(2, starts)])


def test_a_spectrum_has_a_curve_for_each_setting():
    ax = drawn(sc.frequency_spectrum(MODEL, 4, parameters={"alpha": [0, -5]}))
    assert [line.get_label() for line in ax.lines] == [r"$\alpha$ = 0", r"$\alpha$ = -5"]
    np.testing.assert_allclose(ax.lines[0].get_data(), [[1, 2, 3], [2, 1, 2 / 3]])
