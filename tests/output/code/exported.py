"""Exported Python, run; and the compilers of the rest."""

import os
import shutil

import pytest

from symcum.output.code.languages import render_python


def require_compiler(command):
    if shutil.which(command) is None:
        if os.environ.get("CI"):
            pytest.fail(f"there is no {command}, and no test skips in CI")
        pytest.skip(f"there is no {command}")


def run_python(formulas):
    module = {}
    exec(compile(render_python(formulas).encode("ascii"), "exported.py", "exec"), module)
    return module
