"""What commit 406f748 wrote: each kind as JSON and as a pickle, kernels, and the public names."""

import json
import pickle
from pathlib import Path

import pytest

import symcum as sc
from tests.storage.test_json import holds_all_of
from tests.storage.test_pickles import mean_under_wrights_density

FOLDER = Path(__file__).parent / "version1" / "406f748"


def unpickled(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.json")), ids=lambda path: path.stem)
def test_a_result_loads_whole_from_json_and_from_its_pickle(path):
    result = sc.load(path)
    assert holds_all_of(json.loads(sc.export(result, "json")), json.loads(path.read_text()))
    assert unpickled(path.stem) == result
    assert sc.export(unpickled(path.stem), "text") == sc.export(result, "text")


@pytest.mark.parametrize(
    ("name", "values", "index", "expected"),
    [
        ("series", (1, 1), (), 2 + 2 / 21),
        ("dropped", (7, 0.1), (), 0.2),
        ("trajectory", (0, 1, 1e3), (), 0.5),
        ("matrix", (1, 3), (0, 1), -3),
        ("kummer", (1, 0.5), 0, mean_under_wrights_density(lambda p: 2 * p)),
        ("integral", (1, 0.5), (), mean_under_wrights_density(lambda p: 2 * p**2)),
        ("limit", (3e-12,), (), 1e-12),
        ("other", (0, 0.5), (), 6.141592653589793),
        ("system", (0, 1), (), 6 / 26),
        ("fixation", (0, 0.3, 0.2), (), 0.2),
    ],
)
def test_a_kernel_gives_its_values(name, values, index, expected):
    assert unpickled(f"kernel-{name}")(*values)[index] == pytest.approx(expected, rel=1e-11, abs=0)


def test_each_public_function_and_class_is_found_where_it_was():
    for name, found in unpickled("public-names").items():
        assert found is getattr(sc, name)
