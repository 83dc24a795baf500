import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import symcum as sc
from tests.demographies import split

NEUTRAL = sc.wright_fisher(0, 0)
RELEASED = Path(__file__).parents[2] / "storage" / "version1" / "406f748"


@pytest.fixture(scope="module")
def joint():
    models = {"root": NEUTRAL, "A": sc.wright_fisher(beta=0), "B": NEUTRAL}
    history, grid = sc.demography(split(), symbols={"T": 400}), {"alpha": [0, -1]}
    return sc.frequency_spectrum(models, {"B": 1, "A": 3}, demography=history, parameters=grid)


def test_folding(joint):
    assert_allclose(sc.frequency_spectrum(NEUTRAL, 4).folded, [2 + 2 / 3, 1, 0])
    x = joint.values[1]
    middle = (x[0, 2] + x[1, 1]) / 2
    expected = [[0, x[0, 1] + x[1, 2], middle, 0], [x[1, 0] + x[0, 3], middle, 0, 0]]
    assert_allclose(joint.folded[1], expected)


def test_the_table_has_a_column_for_each_deme(joint):
    lines = [line for line in sc.export(joint, "csv").splitlines() if line[0] != "#"]
    assert lines[0] == "alpha,T,copies_B,copies_A,sites,error"
    row = [-1, 400, 1, 2, joint.values[1, 1, 2], joint.error[1, 1, 2]]
    assert_allclose([*map(float, lines[-2].split(","))], row, rtol=1e-2)
    assert r"\begin{tabular}" in sc.latex(joint)


def test_it_saves_and_refuses_damage(joint, tmp_path):
    sc.save(joint, tmp_path / "joint.json")
    assert sc.load(tmp_path / "joint.json") == pickle.loads(pickle.dumps(joint)) == joint
    damages = {"_error": np.zeros(2)}, {"demography": None}, {"sample_size": {"Z": 1, "A": 3}}
    for damage in damages:
        with pytest.raises(sc.InputError):
            str(replace(joint, **damage))


def test_a_released_result_has_the_new_attributes():
    pickled = pickle.loads((RELEASED / "frequency_spectrum.pickle").read_bytes())
    for result in pickled, sc.load(RELEASED / "frequency_spectrum.json"):
        assert result.demography is None
        assert 0 < (result.error / result.values).max() <= 1e-8
        assert result.folded.sum() == pytest.approx(result.values.sum())
