"""`plot`, which draws a result on Matplotlib's Axes, and the writing of plots to files."""

import io
from collections.abc import Mapping

import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from symcum.errors import InputError, brief
from symcum.evaluation.formula_result import FormulaResult
from symcum.models.parameters import ByName
from symcum.output import files
from symcum.output.files import FileName
from symcum.output.result import Result
from symcum.plotting import demography, fixation, simulations, spectra, systems, tables  # noqa: F401
from symcum.plotting.chart import Chart, chart_of
from symcum.plotting.formulas import expression_chart, formula_chart
from symcum.plotting.heat_maps import HeatMaps, draw_heat_maps
from symcum.plotting.panels import draw_in_panels, draw_on

# Those that Matplotlib writes with no other program installed.
PICTURE_FORMATS = ("png", "pdf", "svg", "eps", "ps", "jpg", "jpeg", "tif", "tiff", "webp")


def plot(
    result: Result | sp.Expr, *, ax: Axes | None = None, parameters: ByName | None = None
) -> Axes:
    """Draw a series, a long-run mean, or the numbers from a solver, a simulation or a check.

    A series is drawn beside the converged numbers that it approximates, where a solver has them.
    Times are in units of N generations, and decay rates per N generations.

    Parameters
    ----------
    result : Result or sympy.Expr
        A formula: a series of any kind, an eigenvector, a trajectory, a mean, or an expression
        such as ``series.pade()``. Or a result that holds its numbers, as those of `solve`,
        `eigenvalues`, `simulate` and `check` do. Or a Demography, for the sizes of its demes.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new pyplot figure, with a panel for each set of statistics
        of like size. On your own Axes the small ones are magnified, by a factor that the legend
        gives. On the Axes of an earlier plot, each statistic joins its own scale there.
    parameters : mapping of str or Symbol to array_like, optional
        For formulas only: a number for each parameter, or several for several curves. It may also
        give the points of the horizontal axis, which is the expansion's parameter or `t`. An
        expression is drawn against the symbol that has no value, or else the longest list.

    Returns
    -------
    matplotlib.axes.Axes
        `ax`, or the first Axes of the new figure; the others are in ``ax.figure.axes``. A joint
        spectrum has a heat map for each pair of demes, and they share the place of `ax`.

    Raises
    ------
    InputError
        If the result is of another kind, a parameter has no value, there are too many curves, or
        `parameters` are given for a result that holds its numbers.

    Examples
    --------
    >>> import symcum as sc
    >>> from matplotlib.figure import Figure
    >>> series = sc.eigenvalue_series(sc.wright_fisher(), mode=1, order=6)
    >>> ax = plot(series, ax=Figure().subplots(), parameters={"alpha": range(6), "beta": 0.1})
    >>> [line.get_label() for line in ax.lines]
    ['converged', 'series to order 6']
    """
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, or None for new ones, not {brief(ax)}")
    chart = _chart(result, parameters)
    if ax is None:
        from matplotlib import pyplot

        return _draw_figure(chart, pyplot.figure(layout="constrained"))
    if isinstance(chart, HeatMaps):
        draw_heat_maps(chart, ax)
    else:
        draw_on(chart, ax)
    return ax


def picture(result: object, path: FileName, parameters: ByName | None = None) -> None:
    """Write the plot of a result to a file, whole or not at all."""
    require_picture_path(path)
    chart = _chart(result, parameters)
    figure = Figure(layout="constrained")
    _draw_figure(chart, figure)
    content = io.BytesIO()
    figure.savefig(content, format=_extension(path), dpi=150)
    files.replace(path, content.getvalue())


def require_picture_path(path: FileName) -> None:
    """Refuse now a path that `picture` would fail on, so that no computing is lost."""
    if _extension(path) not in PICTURE_FORMATS:
        raise InputError(
            f"cannot tell what kind of picture {files.as_path(path)} is; end its name with one of "
            + ", ".join(f".{extension}" for extension in PICTURE_FORMATS)
        )
    files.require_writable(path)


def _extension(path: FileName) -> str:
    return files.as_path(path).suffix.lower().removeprefix(".")


def _draw_figure(chart: Chart | HeatMaps, figure: Figure) -> Axes:
    """Draw on an empty figure, which takes the size that suits, and return its first Axes."""
    if isinstance(chart, Chart):
        return draw_in_panels(chart, figure)
    if chart.inches:
        figure.set_size_inches(chart.inches)
    draw_heat_maps(chart, ax := figure.add_subplot())
    return ax


def _chart(result: object, parameters: ByName | None) -> Chart | HeatMaps:
    if isinstance(result, FormulaResult) and (drawing := result._drawing()):
        return formula_chart(result, drawing, parameters)
    if isinstance(result, sp.Expr) and not (result.is_Symbol or result.is_Matrix):
        return expression_chart(result, parameters)
    chart = chart_of(result)
    if parameters is not None and (not isinstance(parameters, Mapping) or parameters):
        raise InputError(
            f"parameters are for formulas, and this {type(result).__name__} already holds its "
            f"numbers; leave out {brief(parameters)}, or give them to the call that computes it"
        )
    return chart
