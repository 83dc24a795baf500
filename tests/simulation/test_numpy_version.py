"""A simulation says which NumPy drew its values, since a seed may give others under another."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import symcum as sc

RELEASED = Path(__file__).parents[1] / "storage" / "version1"


@pytest.mark.parametrize(
    ("model", "own"), [(sc.wright_fisher(1, 1), {"loci": 3}), (sc.islands(2, 1, 1, 1), {})]
)
def test_the_version_is_saved_and_does_not_count_in_comparisons(model, own, tmp_path):
    run = sc.simulate(model, 1, population_size=5, **own)
    sc.save(run, tmp_path / "run.json")
    for copy in sc.load(tmp_path / "run.json"), pickle.loads(pickle.dumps(run)):
        assert copy.numpy_version == np.__version__
    assert len({run, replace(run, numpy_version=None)}) == 1


@pytest.mark.parametrize("kind", ["simulation", "system_simulation"])
def test_a_released_file_does_not_claim_a_version(kind):
    assert sc.load(RELEASED / f"{kind}.json").numpy_version is None
    assert pickle.loads((RELEASED / f"{kind}.pickle").read_bytes()).numpy_version is None


def test_it_is_the_version_that_the_workers_have():
    class Elsewhere(ThreadPoolExecutor):
        def submit(self, job):
            return super().submit(lambda: job()._replace(numpy_version="2.0.0"))

    with Elsewhere(1) as executor:
        run = sc.simulate(sc.islands(2, 1, 1, 1), 1, population_size=5, executor=executor)
    assert run.numpy_version == "2.0.0"
