import json

import pytest

import symcum as sc
from tests.demographies import split

SOURCE = split(defaults={"epoch": {"selfing_rate": 0.5}})
OPTIONS = "--alpha 0 --symbol T=400 --ancient old=A:100 --reference-size 250"
HISTORY = sc.demography(SOURCE, symbols={"T": 400}, samples={"old": ("A", 100)}, reference_size=250)


@pytest.fixture
def options(tmp_path_factory):
    file = tmp_path_factory.mktemp("demes") / "split.yaml"
    file.write_text(json.dumps(SOURCE))
    return f"--demography {file.as_posix()} {OPTIONS}"


def test_solve(saved, options):
    model, grid = sc.multilocus(2, 0, 1, 2, selfing="selfing"), {"T": [200, 300]}
    same = sc.solve(model, [0, 50], of="D12_old^2", demography=HISTORY, parameters=grid)
    system = "--system multilocus --beta 1 --recombination 2 --selfing selfing"
    assert saved(f"solve {options} {system} --times 0,50 --of D12_old^2 --at T=200,300") == same


def test_expectation(saved, options):
    same = sc.expectation(sc.wright_fisher(0), "p_old p_B", demography=HISTORY)
    assert saved(f"expectation {options} --of p_old*p_B") == same
