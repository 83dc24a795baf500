"""The package as an object: what help and completion find in it."""

import subprocess
import sys

import symcum as sc


def test_help_and_completion_need_no_hypothesis():
    script = """
import inspect, pydoc, rlcompleter, sys
sys.modules["hypothesis"] = None
import symcum
assert "simulate(" in pydoc.render_doc(symcum, renderer=pydoc.plaintext)
assert [name for name, _ in inspect.getmembers(symcum)] == sorted(symcum.__all__)
assert "symcum.solve(" in rlcompleter.Completer({"symcum": symcum}).attr_matches("symcum.s")
try:
    symcum.strategies
except ModuleNotFoundError as error:
    print(error)
"""
    assert "pip install hypothesis" in subprocess.check_output(
        [sys.executable, "-c", script], text=True
    )


def test_strategies_is_listed_once_it_is_imported():
    assert sc.strategies.models
    assert "strategies" in dir(sc)
