import pytest
from numpy.testing import assert_allclose

import symcum as sc
from tests.demographies import split

NEUTRAL = sc.wright_fisher(0, 0)


def read(result, path):
    import moments

    sc.save(result, path)
    return moments.Spectrum.from_file(str(path))


def test_moments_reads_a_joint_spectrum_with_its_demes_in_order(tmp_path):
    result = sc.frequency_spectrum(NEUTRAL, {"B": 4, "A": 2}, demography=split())
    theirs = read(result, tmp_path / "joint.fs")
    assert theirs.pop_ids == ["B", "A"]
    assert (theirs.data == result.values).all()
    assert theirs.mask.ravel().nonzero()[0].tolist() == [0, 14]
    assert_allclose(theirs.fold().data, result.folded)
    assert "# theta is 2" in sc.export(result, "fs")


def test_a_whole_number_gains_its_corners(tmp_path):
    theirs = read(sc.frequency_spectrum(NEUTRAL, 3), tmp_path / "one.FS")
    assert_allclose(theirs.data, [0, 2, 1, 0])


def test_the_format_holds_one_spectrum_and_nothing_else(tmp_path):
    grid = sc.frequency_spectrum(sc.wright_fisher(beta=0), 3, parameters={"alpha": [1, 2]})
    with pytest.raises(sc.InputError, match="holds one spectrum, and this result has 2"):
        sc.save(grid, tmp_path / "grid.fs")
    with pytest.raises(sc.InputError, match="a frequency spectrum alone"):
        sc.export(NEUTRAL, "fs")
    sc.save(NEUTRAL, tmp_path / "model.fs")
    assert sc.load(tmp_path / "model.fs") == NEUTRAL
