"""The names of the output formats, and their files' extensions."""

from pathlib import Path

_EXTENSIONS = {
    "text": (".txt",),
    "latex": (".tex",),
    "json": (".json",),
    "csv": (".csv",),
    "python": (".py",),
    "c": (".c", ".h"),
    "mathematica": (".m", ".wl"),
    "fs": (".fs",),
}
SPECTRUM_FORMATS = tuple(_EXTENSIONS)
FORMATS = tuple(name for name in _EXTENSIONS if name != "fs")  # for every other result
CODE = ("python", "c", "mathematica")  # for formulas alone


def format_of(path: Path, formats: tuple[str, ...] = FORMATS) -> str | None:
    """The one of some formats that a file's extension stands for, if any."""
    return next((name for name in formats if path.suffix.lower() in _EXTENSIONS[name]), None)
