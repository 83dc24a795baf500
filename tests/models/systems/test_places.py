"""Lists and matrices from pandas, polars and xarray, as arguments of the presets."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import symcum as sc

M = np.array([[0, 1], [5, 0]])
ONE_WAY = sc.System({"p1": "p2 - p1", "p2": "5(p1 - p2)"})
BACKWARDS = pd.Series({"p2": 4, "p1": -2})
NORTH, SOUTH = pd.Series({"north": 1, "south": 2}), pd.Series({"south": 4, "north": 3})


def table(values, rows, columns):
    return pd.DataFrame(values, index=[*rows], columns=[*columns])


@pytest.mark.parametrize(
    "values",
    [
        BACKWARDS,
        BACKWARDS.to_xarray(),
        pd.Series([4, -2], sc.islands().variables[::-1]),
        pd.Series({"south": -2, "north": 4}),
        pd.Series({"P2": 4, "p_1": -2}),
        pd.Series({("north", "p2"): 4, ("south", "p1"): -2}),
        xr.DataArray([4, -2], {"name": ("deme", ["p2", "p1"])}, "deme"),
        next(BACKWARDS.to_frame().T.itertuples(index=False)),
        pd.Series([-2, 4]),
        pd.Index([-2, 4]),
        pl.Series([-2, 4]),
        xr.DataArray([-2, 4]),
        [xr.DataArray(-2), np.array(4)],
    ],
    ids=lambda value: type(value).__name__,
)
def test_the_names_of_variables_place_the_values(values):
    assert sc.islands(2, values, 0, 0) == sc.System({"p1": "-2p1(1-p1)", "p2": "4p2(1-p2)"})


def test_every_list_is_placed():
    sizes = pd.Series({"p2": np.inf, "p1": 3})
    drift = {"p1": "7p1(1-p1) + 2(1-2p1)", "p2": "4(1-2p2)"}
    expected = sc.System(drift, relative_size={"p1": 3, "p2": "inf"})
    assert sc.islands(2, [7, 0], abs(BACKWARDS), 0, relative_size=sizes) == expected
    assert sc.alleles(3, pd.Series({"wild": 1, "p2": 2, "p1": 3})) == sc.alleles(3, [3, 2, 1])


@pytest.mark.parametrize(
    "matrix",
    [
        pl.DataFrame(M),
        pl.DataFrame({"a": [0, 5], "b": [1.0, 0.0]}),
        pl.DataFrame({"into": ["p2", "p1"], "p1": [5, 0], "p2": [0, 1]}),
        pd.DataFrame(M),
        pd.DataFrame(M)[[1, 0]],
        pd.DataFrame(M, columns=["a", "b"]),
        table([[5, 0], [0, 1]], ["p2", "p1"], ["p1", "p2"]),
        table([[1, 0], [0, 5]], "ab", "ba"),
        table([[1, 0], [0, 5]], "ab", "ba").reset_index(),
        xr.DataArray(M, dims=["i", "j"]),
        xr.DataArray(M.T, {"i": ["p2", "p1"], "j": ["p2", "p1"]}),
        [pd.Series({"p2": 1, "p1": 0}), pd.Series({"p1": 5, "p2": 0})],
    ],
    ids=lambda value: type(value).__module__.partition(".")[0],
)
def test_a_table_is_a_matrix(matrix):
    assert sc.islands(2, 0, 0, matrix) == ONE_WAY
    assert sc.alleles(2, 0, matrix) == sc.System({"p1": "5(1-p1) - p1"})


@pytest.mark.parametrize("seed", range(6))
def test_other_labels_pair_the_arguments_in_the_order_of_the_first(seed):
    random = np.random.default_rng(seed)
    names = [[*"abc"], [0, 1, 2], [(0, 1), (1, 0), (1, 1)]][seed % 3]
    alpha, beta = (pd.Series(random.integers(9, size=3), pd.Index(names)) for _ in range(2))
    rates = pd.DataFrame(random.integers(9, size=(3, 3)), alpha.index, alpha.index)
    a, b, i, j = (random.permutation(3) for _ in range(4))
    expected = sc.islands(3, alpha.values[a], beta.values[a], rates.values[a][:, a])
    assert sc.islands(3, alpha.iloc[a], beta.iloc[b], rates.iloc[i, j]) == expected


def test_a_narrow_float_keeps_its_own_digits():
    tenth = np.float32([0.1, 0])
    for values in pd.Series(tenth), pl.Series(tenth), xr.DataArray(tenth):
        assert sc.islands(2, values) == sc.islands(2, ["1/10", 0])
    for frame in pd.DataFrame, pl.DataFrame:
        matrix = frame({"p1": [0.0, 0.3], "p2": tenth})
        assert sc.islands(migration=matrix) == sc.islands(migration=[[0, "1/10"], ["3/10", 0]])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"alpha": BACKWARDS, "beta": NORTH}, "no partner"),
        ({"alpha": NORTH, "beta": abs(BACKWARDS)}, "no partner"),
        ({"alpha": pd.Series({"p2": 1, "p3": 2})}, "each of p1, p2 once"),
        ({"alpha": pd.Series([1, 2], ["p1", "p1"])}, "each of p1, p2 once"),
        ({"alpha": NORTH, "beta": SOUTH, "relative_size": [1, 2]}, "relative_size has no labels"),
        ({"alpha": BACKWARDS, "beta": pd.Series([1, 2])}, "beta has no labels"),
        ({"migration": table(M, "ab", "ac")}, "no partner"),
        ({"migration": pl.DataFrame({"p2": [1, 0], "p1": [0, 5]})}, "no labels along an axis"),
        ({"migration": xr.DataArray(M, {"j": ["p2", "p1"]}, ["i", "j"])}, "no labels along"),
        ({"migration": NORTH}, "2 rows of 2"),
        ({"alpha": pd.DataFrame([[4, -2]])}, "not a table"),
        ({"alpha": pl.DataFrame({"alpha": [4, -2]})}, "not a table"),
        ({"alpha": pl.Series([4, None])}, "alpha: nan is not"),
        ({"alpha": pd.Series([4, None], dtype="Int64")}, "alpha: "),
        ({"alpha": np.ma.array([4, 2], mask=[0, 1])}, "alpha: masked"),
        ({"alpha": pd.Series(pd.to_timedelta([1, 2], "ns"))}, "a duration"),
        ({"alpha": pd.Series(range(10**6))}, "more than"),
    ],
)
def test_what_cannot_be_placed_is_refused(arguments, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.islands(2, **arguments)


def test_axes_that_are_named_the_other_way_bring_a_warning():
    with pytest.warns(UserWarning, match="into i from j"):
        assert sc.islands(2, 0, 0, xr.DataArray(M, dims=["from", "to"])) == ONE_WAY
    with pytest.warns(UserWarning, match="from i to j"):
        sc.alleles(2, 0, pd.DataFrame(M).rename_axis(index="To"))
