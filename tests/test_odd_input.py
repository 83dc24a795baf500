"""Whatever is given to a reader, the answer is a result or a SymcumError."""

import copy
import json
import random
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

import symcum as sc
from tests.demographies import everything, split

x = sp.Symbol("x")
NEUTRAL, ISLANDS = sc.wright_fisher(0), sc.islands(2, 0)
NUMERIC, ABSORBING = sc.islands(2, 0, 1, 1), sc.wright_fisher(0, 0)
ODD = [
    *(None, True, 0, -1, 2, 0.5, 1e-320, 1e308, 10**400, -(10**5000), np.nan, np.inf, -np.inf, 1j),
    *(Fraction(1, 3), Decimal("NaN"), Decimal("sNaN"), np.float32(0.1), np.array(2), np.eye(2)),
    *(
        "",
        " ",
        "inf",
        "-inf",
        "nan",
        "1/0",
        "0/0",
        "1e999999",
        "2^2^99",
        "\0",
        "é",
        "lambda",
        "a b",
    ),
    *("p", "t", "m", "beta", "p1", "K1", "x1", "1/x1", "x1^(1/2)", "exp(x)", "any", b"x", "A"),
    *([], [[]], [None], ["m", "m"], (1, 2), ("A", 1), {1, 2}, {}, {None: None}, {"": ""}, range(2)),
    *(x, 1 / x, sp.sqrt(2), sp.pi, sp.I, sp.zoo, sp.nan, sp.oo, sp.Dummy(), sp.sin(x), x > 0),
    *(sp.Matrix([1]), sp.Float("1e-9999"), sp.true, object(), len, NEUTRAL, Path()),
]


@cache
def mean():
    return sc.expectation(NEUTRAL, "p^2", time="t")


def keyed(key, value):
    """A mapping with one key, or an empty one if that cannot be a key."""
    try:
        return {key: value}
    except TypeError:
        return {}


def history(**options):
    return sc.demography(split(), **options)


# Each reader, with a value that it takes.
READERS = {
    "loci": (lambda v: sc.multilocus(v, 0, 0, 0), 2),
    "fitness": (lambda v: sc.multilocus(2, 0, 0, 0, fitness=v), "e x1 x2"),
    "selfing": (lambda v: sc.multilocus(1, selfing=v), 0.5),
    "recombination": (lambda v: sc.multilocus(2, 0, 0, v), ["R"]),
    "models": (sc.subdivide, [NEUTRAL]),
    "a deme": (lambda v: sc.subdivide([NEUTRAL, v]), NEUTRAL),
    "a deme's name": (lambda v: sc.subdivide(keyed(v, NEUTRAL)), "A"),
    "migration": (lambda v: sc.subdivide([NEUTRAL] * 2, v), [[0, 1], [5, 0]]),
    "linked loci": (lambda v: sc.linked_loci(v).drift(2), 8),
    "mutation": (lambda v: sc.infinite_sites(mutation=v).drift(2), 1),
    "effects": (lambda v: sc.infinite_sites(effects=v).drift(2), "any"),
    "an effect": (lambda v: sc.infinite_sites(effects=keyed(v, 1)).drift(2), -1),
    "a share": (lambda v: sc.infinite_sites(effects={1: v, -1: "1/2"}).drift(2), 0.5),
    "a cumulant": (lambda v: sc.linked_loci().covariance(1, v), 2),
    "a trait's statistic": (lambda v: sc.expectation(sc.linked_loci(alpha=0), v), "K2"),
    "fast": (lambda v: sc.eliminate(ISLANDS, v), "m"),
    "slow": (lambda v: sc.eliminate(ISLANDS, "m", slow=v), {"z": "p1 + p2"}),
    "a slow name": (lambda v: sc.eliminate(ISLANDS, "m", slow=keyed(v, "p1 + p2")), "z"),
    "a slow variable": (lambda v: sc.eliminate(ISLANDS, "m", slow={"z": v}), "p1 + p2"),
    "time": (lambda v: sc.expectation(NEUTRAL, "p", time=v), "t"),
    "tolerance": (lambda v: sc.solve(NUMERIC, 1, tolerance=v), 1e-3),
    "a rate's tolerance": (lambda v: sc.eigenvalues(NUMERIC, 1, tolerance=v), 1e-3),
    "over": (lambda v: sc.solve(NUMERIC, 1, of="p1", over=v), "p2"),
    "subs": (lambda v: mean().subs(v), {"t": 1}),
    "a name in subs": (lambda v: mean().subs(keyed(v, 1)), "t"),
    "a value in subs": (lambda v: mean().subs(beta=v), "theta/2"),
    "limit": (lambda v: mean().limit(beta=v), 0),
    "a name in expand": (lambda v: mean().expand(v, 1), "t"),
    "an order in expand": (lambda v: mean().expand("t", v), 1),
    "a point in expand": (lambda v: mean().expand("t", 1, at=v), 1),
    "diff": (lambda v: mean().diff(v), "t"),
    "at": (lambda v: sc.evaluate(mean(), v), {"t": 1, "p": 0.5, "beta": 1}),
    "a value in at": (lambda v: sc.evaluate(mean(), {"t": v, "p": 0.5, "beta": 1}), [1, 2]),
    "name": (lambda v: sc.export(x, "c", name=v), "rate"),
    "source": (sc.demography, split()),
    "reference_size": (lambda v: history(reference_size=v), 50),
    "symbols": (lambda v: history(symbols=v), {"T": 400}),
    "a symbol": (lambda v: history(symbols=keyed(v, 400)), "T"),
    "a symbol's number": (lambda v: history(symbols={"T": v}), 400),
    "samples": (lambda v: history(samples=v), {"old": ("A", 1)}),
    "a sample": (lambda v: history(samples={"old": v}), ("A", 1)),
    "a sample's name": (lambda v: history(samples=keyed(v, ("A", 1))), "old"),
    "a sample's deme": (lambda v: history(samples={"old": (v, 1)}), "A"),
    "a sample's time": (lambda v: history(samples={"old": ("A", v)}), 1),
    "sample_size": (lambda v: sc.frequency_spectrum(ABSORBING, v, demography=split()), {"A": 2}),
}
NEW_KINDS = "trait_model", "demography", "reduction", "quasi_equilibrium", "derived"
IN_JSON = None, True, 0, -1, 3, 0.5, 1e308, 10**30, "", "x", "A", "1/0", [], [[]], [1], {}, {"a": 1}


def places(data):
    """Each list or mapping within some data, with each of its keys."""
    for key in range(len(data)) if isinstance(data, list) else data:
        yield data, key
        if isinstance(data[key], list | dict):
            yield from places(data[key])


def damaged(data, draw):
    """A copy with one value removed, or replaced by an odd one or by another of its own."""
    data = copy.deepcopy(data)
    (owner, key), (other, its_key) = draw.sample([*places(data)], 2)
    if (kind := draw.random()) < 0.2:
        del owner[key]
    else:
        owner[key] = copy.deepcopy(other[its_key] if kind < 0.6 else draw.choice(IN_JSON))
    return data


def answers(call, *arguments):
    """Whether the call gives a result. Any error but a SymcumError passes through."""
    try:
        call(*arguments)
    except sc.SymcumError:
        return False
    return True


@pytest.mark.parametrize("name", READERS)
def test_an_odd_value_gives_a_result_or_a_refusal(name):
    call, good = READERS[name]
    call(good)
    assert sum(answers(call, value) for value in random.Random(name).sample(ODD, 8)) < 8


@pytest.mark.parametrize(
    "call",
    [
        lambda: sc.subdivide({10**5000: NEUTRAL}),
        lambda: mean().limit(beta=-(10**5000)),
        lambda: sc.demography(split(), samples={"old": (np.eye(2), 1)}),
    ],
)
def test_a_refusal_can_quote_any_value(call):
    with pytest.raises(sc.InputError):
        call()


@pytest.mark.parametrize("kind", NEW_KINDS)
def test_damaged_json_is_shown_or_refused(kind, tmp_path):
    def show(data):
        (path := tmp_path / "saved.json").write_text(json.dumps(data))
        str(sc.load(path))

    saved = json.loads((Path(__file__).parent / f"storage/version1/{kind}.json").read_text())
    draw = random.Random(1)
    show(saved)
    assert sum(answers(show, damaged(saved, draw)) for _ in range(20)) < 20


def test_a_damaged_demes_file_is_shown_or_refused():
    draw, show = random.Random(1), lambda data: str(sc.demography(data))
    assert 0 < sum(answers(show, damaged(everything(), draw)) for _ in range(60)) < 60
