"""Saving and loading."""

import copy
import json
import pickle
import tracemalloc
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symcum as sc
from symcum.storage import records
from tests.refusals import answered, answers_at_least
from tests.results import one_of_each

# Files written by released versions. They are never edited: every later version must load them.
RELEASED = sorted((Path(__file__).parent / "version1").glob("*.json"))
KINDS = [*records.KINDS, "expression", "equality", "matrix", "list"]


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_loads_back_equal_and_pickles(kind, tmp_path):
    result = one_of_each()[kind]
    sc.save(result, tmp_path / "result.json")
    document = json.loads((tmp_path / "result.json").read_text(), parse_constant=pytest.fail)
    assert (document["format"], document["version"], document["kind"]) == ("symcum", 1, kind)
    loaded = sc.load(tmp_path / "result.json")
    assert loaded == result
    assert sc.export(loaded, "text") == sc.export(result, "text")
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("name", sc.identities)
def test_each_proof_loads_back_equal(name, tmp_path):
    proof = sc.identities[name].prove()
    sc.save(proof, tmp_path / "proof.json")
    assert sc.load(tmp_path / "proof.json") == proof


def test_there_is_a_released_file_of_each_kind():
    assert {path.stem for path in RELEASED} >= set(KINDS)


def holds_all_of(new, old):
    """Equal, but for fields that a result has gained."""
    if isinstance(old, dict):
        return all(key in new and holds_all_of(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds_all_of, new, old))
    return new == old


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_released_files_load_whole(path):
    assert holds_all_of(json.loads(sc.export(sc.load(path), "json")), json.loads(path.read_text()))


def with_keys_reversed(pairs):
    return dict(reversed(pairs))


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_the_order_of_keys_means_nothing(path, tmp_path):
    document = json.loads(path.read_text(), object_pairs_hook=with_keys_reversed)
    (tmp_path / "a.json").write_text(json.dumps(document))
    for format in "json", "text":
        assert sc.export(sc.load(tmp_path / "a.json"), format) == sc.export(sc.load(path), format)


def test_damage_inside_a_field_is_named():
    document = json.loads(sc.export(one_of_each()["solution"], "json"))
    with pytest.raises(sc.InputError, match="parameters, a name is given twice"):
        records.from_document(document | {"parameters": document["parameters"] * 2})
    del document["model"][1][1]["drift"]
    with pytest.raises(sc.InputError, match="the model lacks the field 'drift'"):
        records.from_document(document)


def test_released_files_keep_their_meaning():
    load = {path.stem: sc.load(path) for path in RELEASED}
    assert load["series"].coefficients[2].subs(sc.beta, 1) * 21 == 2
    assert load["simulation"].seed == 2**100
    assert load["solution"].times.tolist() == [1, np.inf]
    assert load["model"].parameters[1].is_positive
    assert load["system"] == sc.two_loci()
    assert load["expectation"].expr.subs({"beta": 0, "R": 0}) * 11 == 5
    assert load["series-of-a-system"].coefficients[:2] == (2 * sc.beta, 0)
    assert load["system_solution"].means[0, 1, 0] == pytest.approx(0.5)
    assert load["system_check"].simulation.initial["p1"] * 3 == 1
    assert load["strong_selection_series"].coefficients[:2] == (1, -1)


def test_unequal_results_are_unequal():
    model = sc.wright_fisher(1, 1)
    assert sc.solve(model, [1]) != sc.solve(model, [2])
    assert sc.equations(model, 1) != sc.equations(model, 2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_json_as_a_shell_saves_it(encoding, tmp_path):
    series = one_of_each()["series"]
    (tmp_path / "a.json").write_bytes(
        sc.export(series, "json").replace("\n", "\r\n").encode(encoding)
    )
    assert sc.load(tmp_path / "a.json") == series


def test_json_cut_short_anywhere(tmp_path):
    text = sc.export(one_of_each()["series"], "json").rstrip()
    for length in range(1, len(text), 7):
        (tmp_path / "a.json").write_text(text[:length])
        with pytest.raises(sc.InputError, match="cut short"):
            sc.load(tmp_path / "a.json")


def holding(tree):
    return json.dumps({"format": "symcum", "version": 1, "kind": "expression", "value": tree})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("lambda_1 = 2*beta", "not JSON"),
        ('{"name": "another"}', "another program"),
        ("[1, 2]", "another program"),
        ('{"format": "symcum", "version": 2}', "newer format version 2"),
        ('{"format": "symcum", "version": 1, "kind": "os.system"}', "no result of the kind"),
        ('{"format": "symcum", "version": 1, "kind": "identity"}', "lacks the field 'text'"),
        pytest.param("[" * 100_000, "too deep", id="deep"),
        (holding("__import__('os').getcwd()"), "not an exact number"),
        (holding(["sympify", "1"]), "not an expression"),
        (holding("1/0"), "not an exact number"),
        (holding(["Pow", "9", "999999999"]), "exponent"),
        (holding(["Pow", ["Mul", "9", ["Symbol", "a"]], "999999"]), "exponent"),
    ],
)
def test_bad_files(content, cause, tmp_path):
    (tmp_path / "a.json").write_text(content)
    with pytest.raises(sc.InputError, match=cause):
        sc.load(tmp_path / "a.json")


def positions(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from positions(node[key])


DOCUMENTS = [json.loads(path.read_text()) for path in RELEASED]
JUNK = [
    None,
    True,
    -1,
    0,
    10**9,
    1e308,
    "",
    "0",
    "-7/2",
    "9" * 30,
    "Pow",
    "nan",
    [],
    {},
    [[]],
    ["Pi"],
]


@answers_at_least(40)
@settings(max_examples=500)
@given(st.data())
def test_a_damaged_file_loads_and_prints_or_is_refused(data):
    document = copy.deepcopy(data.draw(st.sampled_from(DOCUMENTS)))
    spots = list(positions(document))
    node, key = data.draw(st.sampled_from(spots))
    others = st.sampled_from(spots).map(lambda spot: copy.deepcopy(spot[0][spot[1]]))
    node[key] = data.draw(st.sampled_from(JUNK) | others)
    if data.draw(st.integers(0, 5)) == 0:
        del node[key]
    try:
        loaded = records.from_document(document)
    except sc.InputError:
        return
    assert all(sc.export(loaded, format) for format in ("text", "latex", "csv"))
    answered()


def test_save_follows_the_extension(tmp_path):
    series = one_of_each()["series"]
    for name, format in ("a.tex", "latex"), ("a.PY", "python"), ("a", "json"), ("a.dat", "json"):
        sc.save(series, tmp_path / name)
        assert (tmp_path / name).read_text() == sc.export(series, format)


def test_a_failed_save_leaves_the_file_as_it_was(tmp_path, monkeypatch):
    target = tmp_path / "a.json"
    target.write_text("earlier")
    with pytest.raises(sc.InputError, match="not a result"):
        sc.save(object(), target)

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(sc.InputError, match="No space"):
        sc.save(sc.alpha, target)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_paths_that_cannot_be_used(tmp_path):
    with pytest.raises(sc.InputError, match="folder does not exist"):
        sc.save(sc.alpha, tmp_path / "no" / "a.json")
    with pytest.raises(sc.InputError, match="is a folder"):
        sc.save(sc.alpha, tmp_path)
    with pytest.raises(sc.InputError, match="cannot read"):
        sc.load(tmp_path / "missing.json")
    with pytest.raises(sc.InputError, match="not a file name"):
        sc.load(3)


@pytest.mark.parametrize("beta", [1e-9, 0.1234567, 1e7, "1000001/3", 9999, "19999/4"])
def test_wrights_density_loads_for_any_mutation_rate(beta, tmp_path):
    result = sc.fixed_point(sc.wright_fisher(1, beta))
    sc.save(result, tmp_path / "density.json")
    assert sc.load(tmp_path / "density.json") == result


@pytest.mark.parametrize(
    "tree",
    [
        ["gamma", "999999999"],
        ["factorial", "999999999"],
        ["exp", ["Mul", "99999999999", ["log", "3"]]],
        ["Pow", "2", ["Add", "999999999999", "1"]],
        ["Pow", ["Mul", "3", ["Symbol", "p"]], "999999999/2"],
    ],
)
def test_a_number_that_would_take_for_ever_is_refused(tree, tmp_path):
    document = json.loads(sc.export(sc.wright_fisher(), "json")) | {"drift": tree}
    (tmp_path / "model.json").write_text(json.dumps(document))
    with pytest.raises(sc.InputError, match="too large"):
        sc.load(tmp_path / "model.json")


def test_a_small_file_takes_little_memory(tmp_path):
    sc.save(sc.alpha, tmp_path / "alpha.json")
    tracemalloc.start()
    try:
        sc.load(tmp_path / "alpha.json")
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_a_huge_count_in_a_file_sets_off_no_work(path, tmp_path):
    document = json.loads(path.read_text())
    assert sc.export(sc.load(path), "text")
    for name in (name for name, value in document.items() if type(value) is int):
        (tmp_path / "a.json").write_text(json.dumps(document | {name: 10**15}))
        with suppress(sc.InputError):
            assert sc.export(sc.load(tmp_path / "a.json"), "text")
