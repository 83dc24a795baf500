import pytest
import sympy as sp

import symcum as sc
from tests.demographies import deme, everything, layout, out_of_africa, split

ADMIXED = layout(deme("A", 9), deme("B", 9))
ADMIXED["demes"].append(deme("C", 9, ancestors=["A", "B"], proportions=[0.3, 0.7], start_time=5))


def test_its_attributes():
    settings = {"symbols": {"T": 21200, "N1": 2100}, "samples": {"old": ("CEU", 5000)}}
    history = sc.demography(out_of_africa(), **settings)
    assert history.demes == ("ancestral", "AMH", "OOA", "YRI", "CEU", "CHB", "old")
    assert (history.reference_size, history.parameters) == (7300, sp.symbols("N1 T"))
    history.graph["OOA"].epochs[0].end_size = 1
    assert history.graph["OOA"].epochs[0].end_size == 2100
    again = sc.demography(history, reference_size=10)
    assert (again.reference_size, again.symbols, again.samples) == (10, *settings.values())


def test_it_prints_its_epochs_and_events():
    text = str(sc.demography(everything(), samples={"old": ("A", 40)}))
    for part in "0.7 A + 0.3 S", "a pulse of 0.25 B + 0.1 A into C at 300", "old is A", "linear":
        assert part in text


@pytest.mark.parametrize(
    ("source", "settings", "reason"),
    [
        (split(), {"symbols": {"T": 401}}, "occurs nowhere"),
        (split(time=500), {"symbols": {"T": 500}}, "both a time and a size"),
        (split(), {"symbols": {"T": 400, "U": 400}}, "already named T"),
        (split(), {"symbols": {"2 T": 400}}, "not a name"),
        (split(), {"symbols": ["T"]}, "is a mapping"),
        (ADMIXED, {"symbols": {"f": 0.3, "g": 0.7}}, "leave one of them without a name"),
        (split(), {"samples": {"old": ("Z", 1)}}, "the demes are root, A, B"),
        (split(), {"samples": {"old": ("A", 401)}}, "exists only from 400 to 0"),
        (split(), {"samples": {"B": ("A", 1)}}, "a new name"),
        (split(), {"samples": {"old": "A"}}, "must be .deme, time."),
        (split(), {"reference_size": 0}, "above 0"),
    ],
)
def test_bad_settings_are_refused(source, settings, reason):
    with pytest.raises(sc.InputError, match=reason):
        sc.demography(source, **settings)
