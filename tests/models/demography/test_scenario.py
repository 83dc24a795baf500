import pytest
import sympy as sp

import symcum as sc
from symcum.models.demography.scenario import Scenario
from tests.demographies import deme, everything, layout, out_of_africa, split

NEUTRAL = sc.wright_fisher(0, 0.1)


def inbred(**rates):
    return layout(deme("A", {"start_size": 1000, **rates}))


def test_a_history_keeps_only_ancestors_and_only_their_events():
    periods = Scenario(NEUTRAL, everything()).history(["B"])
    assert [[*period.demes] for period in periods] == [["R"], ["R"], *[["A", "B"]] * 2, ["B"]]
    assert [period.end * 4000 for period in periods] == [1800, 1200, 900, 300, 0]
    assert periods[3].migration == {("A", "B"): 2}
    assert [mixing.deme for mixing in periods[4].mixings] == ["B"]


def test_units_and_symbols():
    history = sc.demography(out_of_africa(), symbols={"T": 21200, "m": 25e-5, "n": 2100})
    period = Scenario(NEUTRAL, history).history(["CEU"])[2]
    T, m, n = sp.symbols("T m n")
    assert (period.end, period.demes["OOA"].end_size) == (T / (25 * 14600), n / 7300)
    assert period.migration["YRI", "OOA"] == 14600 * m


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"T": [1000, 1300]}, "T = 1300 is impossible: events keep their order, so 1200 >= T"),
        ({"n": 0}, "a size must be above 0"),
        ({"f": 0.95}, "cannot sum to more than 1"),
        ({"x": 1}, "no parameter 'x'"),
    ],
)
def test_impossible_values_are_refused(values, reason):
    history = sc.demography(everything(), symbols={"T": 900, "n": 400, "f": 0.25})
    with pytest.raises(sc.InputError, match=reason):
        Scenario(NEUTRAL, history).grid(values)


@pytest.mark.parametrize(
    ("model", "source", "reason"),
    [
        (sc.wright_fisher(1, 1), inbred(selfing_rate=0.5), "parameter named selfing"),
        (sc.two_loci(0, 1, 1), inbred(selfing_rate=0.5), "parameter named selfing"),
        (sc.multilocus(2, 0, 1, 1, selfing="selfing"), inbred(cloning_rate=0.5), "named cloning"),
        ({"A": NEUTRAL}, split(), "root is ancestral to the sample"),
        ({"Z": NEUTRAL}, split(), "the demes are root, A, B"),
        ({"root": NEUTRAL, "A": sc.two_loci()}, split(), "the same variables"),
        ([(1, NEUTRAL)], split(), "give one model"),
        (sc.wright_fisher("T"), sc.demography(split(), symbols={"T": 400}), "two things"),
    ],
)
def test_a_model_that_does_not_fit_is_refused(model, source, reason):
    with pytest.raises(sc.InputError, match=reason):
        Scenario(model, source).history(["A"])


def test_one_locus_needs_no_cloning_and_if_neutral_no_selfing():
    def size(model, **rates):
        return Scenario(model, inbred(**rates)).history(["A"])[0].demes["A"].end_size

    assert size(sc.wright_fisher(1, 1), cloning_rate=0.5) == 1
    assert size(sc.alleles(3), cloning_rate=0.5) == 1
    assert size(NEUTRAL, selfing_rate=0.5) == sp.Rational(3, 4)
