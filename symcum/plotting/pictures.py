"""`plot`, which draws a result on Matplotlib's Axes, and the writing of plots to files."""

import io
from collections.abc import Callable, Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from symcum.checking.result import Check
from symcum.checking.system_result import SystemCheck
from symcum.errors import InputError, brief
from symcum.evaluation.values import Values
from symcum.exact.fixation.probability import FixationProbability
from symcum.exact.fixation.series import FixationSeries
from symcum.exact.series.eigenvectors import Eigenvector
from symcum.exact.series.pade_approximant import PadeApproximant
from symcum.exact.series.series import Series
from symcum.exact.series.strong_selection import StrongSelectionSeries
from symcum.exact.series.trajectory import Trajectory
from symcum.exact.systems.expectation import Expectation, ExpectationSeries
from symcum.models.parameters import ByName
from symcum.numeric.eigenvalues.eigenvalues import Spectrum
from symcum.numeric.fixation.fixation import Fixation
from symcum.numeric.fixation.frequency_spectrum import FrequencySpectrum
from symcum.numeric.solver.solution import Solution
from symcum.numeric.systems.solution import SystemSolution
from symcum.output import files
from symcum.output.files import FileName
from symcum.output.result import Result
from symcum.plotting import fixation, formulas, simulations, systems, tables
from symcum.plotting.chart import Chart, draw_chart
from symcum.simulation.result import Simulation
from symcum.simulation.systems.result import SystemSimulation

# Those that Matplotlib writes with no other program installed.
PICTURE_FORMATS = ("png", "pdf", "svg", "eps", "ps", "jpg", "jpeg", "tif", "tiff", "webp")

_FORMULAS: dict[type, Callable[..., Chart]] = {
    Series: formulas.series_chart,
    ExpectationSeries: formulas.series_chart,
    FixationSeries: formulas.series_chart,
    Expectation: formulas.expectation_chart,
    StrongSelectionSeries: formulas.strong_selection_chart,
    PadeApproximant: formulas.approximant_chart,
    Eigenvector: formulas.eigenvector_chart,
    Trajectory: formulas.trajectory_chart,
    FixationProbability: fixation.probability_chart,
}
_TABLES: dict[type, Callable[..., Chart]] = {
    Solution: tables.solution_chart,
    Spectrum: tables.spectrum_chart,
    Fixation: fixation.fixation_chart,
    FrequencySpectrum: fixation.frequency_spectrum_chart,
    Values: tables.values_chart,
    Simulation: simulations.simulation_chart,
    Check: simulations.check_chart,
    SystemSolution: systems.solution_chart,
    SystemSimulation: simulations.simulation_chart,
    SystemCheck: simulations.check_chart,
}


def plot(result: Result, *, ax: Axes | None = None, parameters: ByName | None = None) -> Axes:
    """Draw a series, a long-run mean, or the numbers from a solver, a simulation or a check.

    A series is drawn beside the converged numbers that it approximates, where a solver has them.
    Times are in units of N generations, and decay rates per N generations.

    Parameters
    ----------
    result : Result
        A formula: a series of any kind, a `PadeApproximant`, an `Eigenvector`, a `Trajectory` or
        an `Expectation`. Or a result that holds its numbers, such as a `Solution`, `Spectrum`,
        `Values`, `Simulation` or `Check`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new pyplot figure.
    parameters : mapping of str or Symbol to array_like, optional
        For formulas only: a number for each parameter, or several for several curves. It may also
        give the points of the horizontal axis, which is the expansion's parameter or `t`.

    Returns
    -------
    matplotlib.axes.Axes
        `ax`, or the Axes of the new figure.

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

        ax = pyplot.figure(layout="constrained").add_subplot()
    draw_chart(chart, ax)
    return ax


def picture(result: object, path: FileName, parameters: ByName | None = None) -> None:
    """Write the plot of a result to a file, whole or not at all."""
    require_picture_path(path)
    figure = Figure(layout="constrained")
    draw_chart(_chart(result, parameters), figure.add_subplot())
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


def _chart(result: object, parameters: ByName | None) -> Chart:
    kind = type(result)
    if kind in _FORMULAS:
        return _FORMULAS[kind](result, parameters)
    if kind not in _TABLES:
        what = f"this {kind.__name__}" if isinstance(result, Result) else brief(result)
        raise InputError(
            f"{what} cannot be plotted; plot takes a series, or a result of expectation, "
            "solve, eigenvalues, fixation, frequency_spectrum, simulate or check. "
            "For any other formula, lambdify gives the numbers to draw"
        )
    if parameters is not None and (not isinstance(parameters, Mapping) or parameters):
        raise InputError(
            f"parameters are for formulas, and this {kind.__name__} already holds its numbers; "
            f"leave out {brief(parameters)}, or give them to the call that computes it"
        )
    return _TABLES[kind](result)
