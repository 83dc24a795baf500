"""The package as an object: what help and completion find in it, and its names and imports."""

import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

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


def sources():
    root = Path(sc.__file__).parent
    return {path.relative_to(root): path.read_text("utf-8") for path in root.rglob("*.py")}


def test_no_two_classes_have_one_name():
    names = Counter(re.findall(r"^class (\w+)", "".join(sources().values()), re.MULTILINE))
    assert names["System"] == 1
    assert [name for name, count in names.items() if count > 1] == []


def test_no_lower_layer_reaches_the_others_through_the_root():
    """lint-imports cannot see which module a name such as `sc.solve` is from."""
    found = (path for path, text in sources().items() if re.search("(?m)^import symcum", text))
    assert {path.parts[0] for path in found} == {"cli", "paper", "storage"}
