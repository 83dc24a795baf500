"""The warning for an epoch that whole generations or whole genomes change by a tenth."""

import re
from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

import symcum as sc

USUAL = sc.wright_fisher(0, 0)
NARROW = sc.wright_fisher(0, 0, relative_size=0.01)


def simulate(model, time=0.1, size=200):
    return sc.simulate(model, time, population_size=size, loci=1, method="frequency")


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ([(0.002, NARROW), (inf, USUAL)], "epoch 1 gets no generation in place of 0.4; .* 5000 or"),
        ([(0.05, USUAL), (0.007, NARROW), (inf, USUAL)], "epoch 2 gets 1 generation in place"),
        ([(0.099, USUAL), (0.001, NARROW)], "epoch 2 gets no generation"),
        ([(0.002, NARROW), (0.002, USUAL), (inf, NARROW)], "changes 1 more"),
        ([(1e-20, NARROW), (inf, USUAL)], "1e.21, which is too many, so use solve"),
        (sc.wright_fisher(0, 0, relative_size=0.008), "gets 2 genomes in place of 1.6; .* 625 or"),
    ],
)
def test_an_epoch_that_rounding_changes(model, message):
    with pytest.warns(sc.AccuracyWarning, match=message) as caught:
        simulate(model)
    assert [warning.filename for warning in caught] == [__file__]


def test_so_for_a_system():
    usual, narrow = (sc.islands(2, 0, 0, 1, relative_size=["inf", n]) for n in (1, 0.007))
    with pytest.warns(sc.AccuracyWarning, match="epoch 1 gets no generation"):
        sc.simulate([(0.002, narrow), (inf, usual)], 0.1, population_size=200)
    with pytest.warns(sc.AccuracyWarning, match="epoch 2 gets 1 genome in place of 1.4"):
        sc.simulate([(0.05, usual), (inf, narrow)], 0.1, population_size=200)


@pytest.mark.parametrize(
    ("epochs", "time"),
    [
        ([(0.005, NARROW), (inf, USUAL)], 0.005),
        ([(0.052, NARROW), (inf, USUAL)], 0.1),  # 10 generations for 10.4
        ([(0.002, NARROW), (0.003, NARROW), (inf, USUAL)], 0.1),
        ([(0, NARROW), (inf, USUAL)], 0.1),
        ([(0.1, USUAL), (0.002, NARROW), (inf, USUAL)], 0.1),
        ([(0.007, USUAL)], 0.007),
    ],
)
def test_no_warning_for_what_is_whole_or_long_or_never_reached(epochs, time):
    assert simulate(epochs, time).times == [round(200 * time) / 200]


@given(st.floats(0.05, 1), st.floats(0.01, 0.024), st.integers(0, 99))
def test_the_population_size_that_is_advised_is_enough_and_so_is_any_larger(before, length, more):
    epochs = [(before, USUAL), (length, sc.wright_fisher(1, 0)), (inf, USUAL)]
    with pytest.warns(sc.AccuracyWarning) as caught:
        simulate(epochs, 1.1, 20)
    size = int(re.search(r"to (\d+) or more", str(caught[0].message))[1]) + more
    generations = round((before + length) * size) - round(before * size)
    assert abs(generations / (length * size) - 1) < 0.1
