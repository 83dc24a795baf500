"""Seeded property tests with no deadlines, workers, no skipping in CI, and a LaTeX compiler."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_cmdline_main(config):
    """The whole suite runs on several cores, unless -n says otherwise. A part of it runs on one."""
    whole = config.args_source == pytest.Config.ArgsSource.TESTPATHS
    is_worker = hasattr(config, "workerinput")
    if whole and not is_worker and getattr(config.option, "numprocesses", 0) is None:
        config.option.numprocesses, config.option.dist = "auto", "worksteal"
        config.option.maxprocesses = 4  # more gain little, and each has its own copy of SymPy
        # Each core has a worker already, so threads in BLAS would only wait for each other.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    return (yield)


def forbid_skipping(report):
    """CI installs every tool and library. Only a `skipif` may skip, and not on Linux."""
    if report.skipped and os.environ.get("CI") and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"No test may skip in CI. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if sys.platform != "linux" and report.when == "setup" and item.get_closest_marker("skipif"):
        return report
    return forbid_skipping(report)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return forbid_skipping((yield))


@pytest.fixture(autouse=True)
def numpy_warns_as_usual():
    """Importing the moments package turns NumPy's warnings off, and other tests rely on them."""
    with np.errstate(all="warn", under="ignore"):
        yield


@pytest.fixture
def pdflatex(tmp_path):
    """Compile a document, and assert that nothing runs off its pages."""
    if shutil.which("pdflatex") is None:
        pytest.skip("pdflatex is not installed")

    def compile_document(source):
        (tmp_path / "page.tex").write_text(source, encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=300)
        log = run.stdout.decode(errors="replace")
        assert run.returncode == 0, log[-2000:]
        assert [line for line in log.splitlines() if "Overfull" in line] == []

    return compile_document
