"""The notebooks run, and are committed with the outputs that they give.

So they seed what is random, and round numbers to the digits that every machine agrees on.

To renew those: jupyter execute --inplace notebooks/*.ipynb
"""

import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"
NAMES = sorted(path.stem for path in FOLDER.glob("*.ipynb"))
DECIMAL = re.compile(r"\d+\.\d+(?:e[-+]\d+)?")


def read(name):
    return nbformat.read(FOLDER / f"{name}.ipynb", as_version=4)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def shown(cell):
    """What a cell printed, its value in each notation, and how many pictures it drew."""
    printed = "".join(output.text for output in cell.outputs if output.get("name") == "stdout")
    data = [output.data for output in cell.outputs if "data" in output]
    values = [each for each in data if "image/png" not in each]
    return printed, values, len(data) - len(values)


def parts(cell):
    """All that a cell shows: the words, and apart from them the decimal numbers."""
    printed, values, pictures = shown(cell)
    text = " ".join([printed, *(value[kind] for value in values for kind in sorted(value))])
    return (DECIMAL.sub("#", text).split(), pictures), [*map(float, DECIMAL.findall(text))]


def test_the_notebooks_are_found_and_numbered():
    assert [name[0] for name in NAMES] == list("12345678")


@pytest.mark.parametrize("name", NAMES)
def test_committed_with_clean_outputs(name):
    cells = code_cells(read(name))
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for output in (output for cell in cells for output in cell.outputs):
        assert output.output_type != "error"
        assert output.get("name") != "stderr"
    for cell in cells:
        assert not re.search(r"/(home|Users|tmp|work|usr)/|site-packages", str(shown(cell)))


@pytest.mark.parametrize("name", NAMES)
def test_runs(name, tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    # With no folders to look in, "python3" is the running interpreter, whatever else is installed.
    kernels = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=kernels)
    notebook = read(name)
    client = NotebookClient(notebook, km=manager, resources={"metadata": {"path": str(tmp_path)}})
    client.execute(cleanup_kc=True)

    for fresh, committed in zip(code_cells(notebook), code_cells(read(name)), strict=True):
        (words, numbers), before = parts(fresh), parts(committed)
        assert words == before[0], fresh.source
        # Tables show twelve digits, and the last may differ with the machine's BLAS.
        assert numbers == pytest.approx(before[1], rel=1e-10, abs=0), fresh.source
