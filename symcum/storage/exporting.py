"""Results as text in each format."""

from collections.abc import Callable
from pathlib import Path

from symcum.errors import InputError
from symcum.models import arguments
from symcum.output.code import languages
from symcum.output.code.identifiers import chosen_name
from symcum.output.csv import render_csv
from symcum.output.formats import SPECTRUM_FORMATS
from symcum.output.result import view
from symcum.output.tex.document import render_latex
from symcum.output.text import render_text
from symcum.output.views import Formulas, Table
from symcum.storage import records

_ANY_VIEW: dict[str, Callable[[Formulas | Table], str]] = {
    "text": render_text,
    "latex": render_latex,
    "csv": render_csv,
}
_CODE: dict[str, Callable[[Formulas, str | None], str]] = {
    "python": languages.render_python,
    "c": languages.render_c,
    "mathematica": languages.render_mathematica,
}


def latex(result: object, *, standalone: bool = False) -> str:
    r"""A result or an expression as LaTeX that needs only amsmath, broken to fit the page.

    Parameters
    ----------
    result : Result, SymPy expression, equation or matrix, or a list of these
        What to typeset. A list holds formulas only, and no tables of numbers.
    standalone : bool, default False
        Whether to give a whole document, which prints the result's notes. The default is a
        fragment to paste or ``\input``, with the notes as comments.

    Returns
    -------
    str
        Formulas in ``align*``, or numbers in ``tabular``, no wider than an ``article``'s text.

    Raises
    ------
    InputError
        If `result` is none of those things.

    Examples
    --------
    >>> import symcum as sc
    >>> print(latex(sc.eigenvalue_series(sc.wright_fisher(beta=0), 2, 2)).splitlines()[3])
    \lambda_{2} &= 1 + \frac{\alpha^{2}}{10} + O(\alpha^{3})
    """
    return render_latex(view(result), bool(standalone))


def export(result: object, format: str, *, name: str | None = None) -> str:
    """A result as text, LaTeX, JSON, CSV or code.

    Parameters
    ----------
    result : Result, SymPy expression, equation or matrix, or a list of these
        What to export. A list holds formulas only, and no tables of numbers.
    format : {"text", "latex", "json", "csv", "python", "c", "mathematica", "fs"}
        JSON is the one format that `load` reads back. Python, C and Mathematica are stand-alone
        code, with a function for each formula. dadi and moments read a frequency spectrum as fs.
    name : str, optional
        In code, the name of the function, or the prefix of the names if there are several.

    Returns
    -------
    str
        The whole text, as `save` would write it.

    Raises
    ------
    InputError
        If the format is unknown or cannot hold the result. Code holds no table of numbers, and
        only real, elementary functions. Or if `name` is not one that the code can have.

    Warns
    -----
    UserWarning
        If the Python or C is found to keep fewer than 10 digits in double precision, or to give
        nan where the formula is finite. The warning says where.

    Examples
    --------
    >>> import symcum as sc
    >>> export(sc.cumulant_polynomial(3), "text")
    'p - 3*p**2 + 2*p**3\\n'
    """
    return rendered(result, arguments.choice("format", format, SPECTRUM_FORMATS), name=name)


def rendered(result: object, format: str, path: Path | None = None, name: str | None = None) -> str:
    """As `export`, for a file. C that goes in a header can be included more than once."""
    if name is not None:
        chosen_name(name, format)
    if format == "json":
        return records.dumps(result)
    if format == "fs":
        from symcum.storage.spectra import render_fs  # it loads the reader of Demes files

        return render_fs(result)
    shown = view(result)
    if format in _ANY_VIEW:
        return _ANY_VIEW[format](shown)
    if isinstance(shown, Table):
        raise InputError(
            f"this result is a table of numbers, and {format} is for formulas; use csv or json"
        )
    if format == "c" and path is not None and path.suffix.lower() == ".h":
        return languages.render_c(shown, name, header=True)
    return _CODE[format](shown, name)
