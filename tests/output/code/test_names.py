"""The names that a user gives to exported functions."""

import pytest

import symcum as sc
from symcum import cli

SERIES = sc.eigenvalue_series(sc.wright_fisher(), 1, 2)


def test_one_function_takes_the_name(tmp_path, cc):
    module = {}
    exec(sc.export(SERIES, "python", name="slow_rate"), module)
    assert module["slow_rate"](3, 0.5) == pytest.approx(1.9)
    assert "lambda_1" not in module
    assert "\nslowRate[alpha_, " in sc.export(SERIES, "mathematica", name="slow_rate")
    for name in "FST", "islands":
        sc.save(SERIES, tmp_path / f"{name}.h", name=name)
    includes = '#include "FST.h"\n#include "islands.h"\n'
    (tmp_path / "main.c").write_text(
        includes + "int main(void) { return FST(1, 2) < islands(1, 2); }"
    )
    cc("main.c", "-o", "main")


def test_several_functions_take_it_as_a_prefix(capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main(["equations", "-n", "2", "--format", "c", "--name", "mine"])
    code = capsys.readouterr().out
    assert "double mine_dk1_dt(" in code
    assert "double mine_dk2_dt(" in code


@pytest.mark.parametrize(
    ("name", "file", "fault"),
    [
        ("rate", "f.tex", "is for the functions"),
        ("rate", "f.json", "is for the functions"),
        ("", "f.py", "a letter and then"),
        ("f(); x", "f.c", "a letter and then"),
        ("f\n", "f.m", "a letter and then"),
        (3, "f.py", "a letter and then"),
        ("lambda", "f.py", "has a meaning"),
        ("abs", "f.py", "has a meaning"),
        ("gamma", "f.c", "has a meaning"),
        ("M_PI", "f.h", "has a meaning"),
    ],
)
def test_a_name_that_would_not_work_is_refused(name, file, fault, tmp_path):
    with pytest.raises(sc.InputError, match=fault):
        sc.save(SERIES, tmp_path / file, name=name)
    assert not (tmp_path / file).exists()
