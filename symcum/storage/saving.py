"""Results written to files, and read back from JSON."""

import json
import re

from symcum import limits
from symcum.errors import InputError
from symcum.output import files
from symcum.output.files import FileName
from symcum.output.formats import FORMATS, SPECTRUM_FORMATS, format_of
from symcum.storage import records
from symcum.storage.exporting import rendered
from symcum.storage.records import Loaded
from symcum.storage.trees import Json, require_modest_powers


def save(result: object, path: FileName, *, name: str | None = None) -> None:
    """Write a result to a file, whole or not at all.

    Parameters
    ----------
    result : Result, SymPy expression, equation or matrix, or a list of these
        What to save. A list holds formulas only, and no tables of numbers.
    path : str or path-like
        The file, which is replaced if it exists. The format follows its extension: ``.txt``,
        ``.tex``, ``.csv``, ``.py``, ``.c``, ``.h``, ``.m`` or ``.wl``, and for a frequency spectrum
        dadi's ``.fs``. With any other it is JSON, the one format that `load` reads back.
    name : str, optional
        In code, the name of the function, or the prefix of the names if there are several.

    Raises
    ------
    InputError
        If the file cannot be written, or its format cannot hold the result. An existing file then
        stays as it was.

    Examples
    --------
    >>> import symcum as sc, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(sc.cumulant_polynomial(2), f"{folder}/variance.txt")
    ...     print(pathlib.Path(folder, "variance.txt").read_text(), end="")
    p - p**2
    """
    files.require_writable(path)
    target = files.as_path(path)
    formats = SPECTRUM_FORMATS if type(result).__name__ == "FrequencySpectrum" else FORMATS
    files.replace(target, rendered(result, format_of(target, formats) or "json", target, name))


def load(path: FileName) -> Loaded:
    """The result in a JSON file that `save` or `export` wrote. No code in the file is ever run.

    Parameters
    ----------
    path : str or path-like
        The file, in UTF-8, UTF-16 or UTF-32, from this version of symcum or an earlier one.

    Returns
    -------
    Result, SymPy expression, equation or matrix, or a tuple of these
        It equals what was saved. A list comes back as a tuple.

    Raises
    ------
    InputError
        If the file cannot be read, or is too large, cut short, damaged, of another program or of a
        newer format. The message says which.

    Examples
    --------
    >>> import symcum as sc, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(sc.wright_fisher(), f"{folder}/model.json")
    ...     load(f"{folder}/model.json") == sc.wright_fisher()
    True
    """
    source = files.as_path(path)
    try:
        return from_json(files.content_of(source, limits.FILE_BYTES))
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(f"cannot load {source}: {error}") from None


def from_json(content: bytearray) -> Loaded:
    """The result that the bytes of a JSON file hold."""
    document = _parsed(content)
    require_modest_powers(document)
    return records.from_document(document)


def _parsed(content: bytearray) -> Json:
    try:
        document: Json = json.loads(content)  # it tells UTF-8, 16 and 32 apart, and drops marks
        return document
    except json.JSONDecodeError as error:
        if not error.doc.strip():
            raise InputError("the file is empty") from None
        if not error.doc.lstrip().startswith(("{", "[")):
            wrapped = re.search(r'(?m)^\s?\{\s*"', error.doc)  # as by a comment, or a code fence
            advice = "; take away the lines around the braces" * bool(wrapped)
            raise InputError(f"it is not JSON, the only format that loads back{advice}") from None
        rest = error.doc[error.pos :]
        if error.msg.startswith("Unterminated") or not set(rest) & set(",]}"):
            raise InputError("the JSON is cut short; save or copy it again") from None
        raise InputError(f"the JSON is damaged at line {error.lineno}: {error.msg}") from None
    except UnicodeDecodeError as error:
        if "truncated" in error.reason or "end of data" in error.reason:
            raise InputError("the JSON is cut short; save or copy it again") from None
        raise InputError("it is not JSON text in UTF-8 or UTF-16") from None
    except (ValueError, RecursionError):
        raise InputError(
            "it is not symcum's JSON: it nests too deep, or has too long a number"
        ) from None
