"""A C compiler, and exported functions in either language."""

import ctypes
import subprocess

import pytest

from symcum.output.code.languages import render_c
from tests.output.code.exported import require_compiler, run_python


@pytest.fixture
def cc(tmp_path):
    require_compiler("cc")
    strict = ["cc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
    return lambda *words: subprocess.run([*strict, *words, "-lm"], cwd=tmp_path, check=True)


@pytest.fixture
def run_c(cc, tmp_path):
    def build(formulas):
        (tmp_path / "exported.c").write_text(render_c(formulas), encoding="ascii")
        cc("-shared", "-fPIC", "exported.c", "-o", "exported.so")
        return ctypes.CDLL(str(tmp_path / "exported.so"))

    return build


@pytest.fixture(params=["python", "c"])
def functions(request):
    """Export some formulas, and give a caller of each by its name."""

    def in_python(formulas):
        module = run_python(formulas)
        return lambda name, *values: module[name](*values)

    def in_c(formulas):
        library = request.getfixturevalue("run_c")(formulas)

        def call(name, *values):
            library_function = library[name]
            library_function.restype = ctypes.c_double
            return library_function(*map(ctypes.c_double, values))

        return call

    return in_python if request.param == "python" else in_c
