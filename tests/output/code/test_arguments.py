"""What exported Python makes of single numbers, masks and labels."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp
import xarray as xr
from numpy.testing import assert_array_equal

import symcum as sc
from symcum.output.result import view
from tests.output.code.exported import run_python

x, y = sp.symbols("x y")


@pytest.fixture(scope="module")
def f():
    return run_python(view(10 * x + y))["f"]


@pytest.mark.parametrize("order", [2, 10])
def test_single_numbers_behave_as_arrays_do(order):
    rate = run_python(view(sc.eigenvalue_series(sc.wright_fisher(), 1, order)))["lambda_1"]
    for point in (1.5, 0.1), (2, 0), (np.float64(3), 1e9), (1, 1e-200), (1e17, 1e18), (np.nan, 1):
        assert type(rate(*point)) is np.float64
        np.testing.assert_allclose(rate(*point), rate(*np.array(point)[:, None])[0], rtol=1e-13)
    for point, fault in ((1.0, -0.5), "divide by zero"), ((1e200, 1.0), "overflow"):
        with pytest.warns(RuntimeWarning) as caught:
            assert not np.isfinite(rate(*point))
        assert fault in str(caught[0].message)


def test_single_numbers_need_no_arrays():
    module = run_python(view(sc.eigenvalue_series(sc.wright_fisher(), 1, 10)))
    del module["_on_arrays"], module["_wide_number"]
    assert module["lambda_1"](0, 1e-6) == 2e-6


@pytest.mark.parametrize("z", [1j, np.array([1 + 1j]), np.array([np.complex128(1j)], object)])
def test_complex_numbers_are_refused(f, z):
    with pytest.raises(ValueError, match="complex"):
        f(z, 1)


def test_masks_are_kept_and_what_they_hide_is_not_evaluated(f):
    masked = np.ma.array([1, 0], mask=[0, 1])
    assert run_python(view(y / x))["f"](masked, [[2], [3]]).tolist() == [[2, None], [3, None]]
    assert f([masked, masked[::-1]], 1).tolist() == [[11, None], [None, 11]]
    assert f(np.ma.masked, 1) is np.ma.masked
    matrix = run_python(view(sp.Matrix([[x, y]])))["f"]
    assert matrix(masked, 5).tolist() == [[[1, 5]], [[None, None]]]


def test_pandas_is_paired_by_label(f):
    first, second = pd.Series({"a": 1, "dims": 2}), pd.Series({"dims": 4, "a": 3})
    assert type(f(first, second)) is np.ndarray
    assert_array_equal(f(first, second), [13, 24])
    assert_array_equal(f(first, [4, 3]), [14, 23])
    frame = pd.DataFrame([[1, 2], [3, 4]], ["u", "v"], ["a", "dims"])
    assert_array_equal(f(frame, frame.iloc[::-1, ::-1]), [[11, 22], [33, 44]])
    assert_array_equal(f(frame, second), [[13, 24], [33, 44]])
    repeated = pd.Series([1, 2], ["a", "a"])
    assert_array_equal(f(repeated, repeated), [11, 22])
    for other in repeated, pd.Series({"a": 1}), pd.Series([1, 2]):
        with pytest.raises(ValueError, match="labels"):
            f(first, other)


def test_xarray_is_paired_by_dimension_and_label(f):
    a = xr.DataArray([1, 2], {"a": [5, 6]})
    b = xr.DataArray([3, 4, 5], dims="b")
    cube = xr.DataArray(np.arange(24).reshape(4, 2, 3), {"a": [6, 5]}, ("c", "a", "b"))
    for first, second in (a, b), (b, a), (a, a[::-1]), (a, cube), (cube, cube.T), (b * a, cube):
        assert_array_equal(f(first, second), (10 * first + second).values, strict=False)
    assert_array_equal(f(b, cube), 10 * b.values + cube.values)
    assert_array_equal(f(a * b, a[::-1].to_series()), (10 * a * b + a).values)
    with pytest.raises(ValueError, match="labels"):
        f(a, xr.DataArray([1, 2], {"a": [5, 7]}))
