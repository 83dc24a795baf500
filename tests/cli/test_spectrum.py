import json
from pathlib import Path

import pytest

import symcum as sc
from tests.demographies import split


@pytest.fixture
def command(tmp_path_factory):
    file = tmp_path_factory.mktemp("demes") / "split.yaml"
    file.write_text(json.dumps(split()))
    return f"frequency-spectrum --demography {file.as_posix()}"


def test_it_is_neutral_unless_told_and_writes_fs_and_a_plot(run, command):
    run(f"{command} --sample-size B=3,A=2 -o joint.fs --plot joint.png")
    same = sc.frequency_spectrum(sc.wright_fisher(0, 0), {"B": 3, "A": 2}, demography=split())
    assert Path("joint.fs").read_text() == sc.export(same, "fs")
    assert Path("joint.png").stat().st_size


def test_symbols_ancient_samples_and_a_tolerance(saved, command):
    options = "--alpha -1 --symbol T=400 --at T=300,500 --ancient old=A:100 --tolerance 1e-4"
    history = sc.demography(split(), symbols={"T": 400}, samples={"old": ("A", 100)})
    settings = {"demography": history, "tolerance": 1e-4, "parameters": {"T": [300, 500]}}
    same = sc.frequency_spectrum(sc.wright_fisher(-1, 0), {"old": 3}, **settings)
    assert saved(f"{command} {options} --sample-size old=3") == same


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--sample-size 5", "the demes alive today are: A, B"),
        ("--sample-size A=2,A=3", "takes each deme once"),
        ("--sample-size A=2,3", "takes each deme once"),
        ("--sample-size A=2,Z=3", "the demes are root, A, B"),
        ("--sample-size A=2 --at alpha=1,2 --format fs", "holds one spectrum"),
    ],
)
def test_refusals(refusal, command, options, reason):
    assert reason in refusal(f"{command} {options}")


def test_demes_need_a_demography(refusal):
    assert "goes with --demography" in refusal("frequency-spectrum --alpha 0 --sample-size A=2")
