"""Seeded property tests with no deadlines, and a LaTeX compiler."""

import os
import shutil
import subprocess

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


@pytest.fixture
def pdflatex(tmp_path):
    """Compile a document, and assert that nothing runs off its pages."""
    if shutil.which("pdflatex") is None:
        if os.environ.get("CI"):
            pytest.fail("pdflatex is not installed, and the LaTeX tests never skip in CI")
        pytest.skip("pdflatex is not installed")

    def compile_document(source):
        (tmp_path / "page.tex").write_text(source, encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=300)
        log = run.stdout.decode(errors="replace")
        assert run.returncode == 0, log[-2000:]
        assert [line for line in log.splitlines() if "Overfull" in line] == []

    return compile_document
