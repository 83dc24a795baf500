"""Python, SciPy and lmfit read a kernel's arguments."""

import inspect
import pickle

import lmfit
import numpy as np
import pytest
import sympy as sp
from scipy.optimize import curve_fit

import symcum as sc

MODEL = sc.wright_fisher()
TIMES = np.linspace(0, 5, 20)
DATA = 0.5 - 0.4 * np.exp(-0.6 * TIMES)  # the neutral mean from 0.1, with beta = 0.3


@pytest.fixture(scope="module")
def mean():
    trajectory = sc.trajectory_series(MODEL, 1, 0, initial=sp.Symbol("lambda"))
    return sc.lambdify(trajectory, arguments=["t", "beta", "lambda"])


def test_curve_fit_counts_the_parameters(mean):
    assert curve_fit(mean, TIMES, DATA, bounds=(0, 1))[0] == pytest.approx([0.3, 0.1], abs=1e-6)


def test_lmfit_names_the_parameters(mean):
    fit = lmfit.Model(mean).fit(DATA, t=TIMES, beta=1, lambda_=0.3)
    assert fit.best_values == pytest.approx({"beta": 0.3, "lambda_": 0.1})


def test_names_that_python_does_not_allow_are_respelled_and_go_either_way():
    names = ["2N", "a b", "a-b", "a_b", "lambda", "lambda_", "self"]
    kernel = sc.lambdify(sum(10**n * sp.Symbol(x) for n, x in enumerate(names)), arguments=names)
    spelled = ["x2N", "a_b_", "a_b__", "a_b", "lambda__", "lambda_", "self"]
    for each in kernel, pickle.loads(pickle.dumps(kernel)):
        assert [*inspect.signature(each).parameters] == spelled
        for keywords in names, spelled:
            assert each(**dict(zip(keywords, range(7), strict=True))) == 6543210
    with pytest.raises(sc.InputError, match="lambda is given twice"):
        sc.lambdify(sp.Symbol("lambda"))(**{"lambda": 1, "lambda_": 2})


def test_a_parameter_that_has_dropped_out_shows_a_default_if_python_allows():
    first = sc.lambdify(sc.eigenvalue_series(MODEL, 1, 0))
    last = sc.lambdify(sc.eigenvalue_series(sc.wright_fisher(alpha="s"), 1, 0, parameter="s"))
    assert str(inspect.signature(first)) == "(alpha, beta)"
    assert str(inspect.signature(last)) == "(beta, s=0.0)"
    assert first(beta=2) == last(2) == last(beta=2) == 4


def test_the_class_keeps_its_own_signature():
    assert [*inspect.signature(sc.Kernel).parameters] == ["what", "arguments"]
