"""Charts of results that already hold their numbers."""

from collections.abc import Iterator, Mapping

import numpy as np

from symcum.errors import InputError
from symcum.evaluation.values import Values
from symcum.numeric.eigenvalues.eigenvalues import Spectrum
from symcum.numeric.solver.solution import Solution
from symcum.plotting import labels
from symcum.plotting.chart import Chart, Curve, Numbers, chart_of
from symcum.plotting.sweep import Sweep, abscissa, varies

CUMULANTS = "cumulant per locus"


@chart_of.register
def _solution_chart(result: Solution) -> Chart:
    """The axis is time. At one time it is a parameter, or else the copies in a sample or n."""
    grid = {**_with_last_axis(result.parameters), "t": result.times}
    finite = np.isfinite(result.times)
    along = "t" if varies(result.times[finite]) else abscissa(_with_last_axis(result.parameters))
    named = {
        labels.cumulant_symbol(n): k for n, k in enumerate(np.moveaxis(result.cumulants, -1, 0), 1)
    }
    if along is None:
        if result.sample_probabilities is None:
            return _by_index(grid, result.cumulants, 1, "order n", "$k_n$", CUMULANTS)
        copies = f"copies in a sample of {result.sample_size}"
        return _by_index(grid, result.sample_probabilities, 0, copies, "sample", "probability")
    sweep = Sweep(grid, along)
    curves = []
    for curve in _curves(sweep, named):
        shown = np.isfinite(curve.x)
        curves.append(Curve(curve.x[shown], curve.y[shown], curve.label, curve.group))
        if not shown.all():
            label = labels.joined(curve.label, r"t = $\infty$")
            curves.append(Curve(curve.x[~shown], curve.y[~shown][:1], label, curve.group, "level"))
    return Chart(curves, labels.axis(along), CUMULANTS, _title(sweep, result))


@chart_of.register
def _spectrum_chart(result: Spectrum) -> Chart:
    """The axis is a parameter, or else the mode. Complex rates are drawn part by part."""
    y_label = "decay rate, per N generations"
    along = abscissa(result.parameters)
    if along is None:
        modes = np.arange(1, result.values.shape[-1] + 1)
        sweep = Sweep({**_with_last_axis(result.parameters), "mode number": modes}, "mode number")
        named = {r"$\lambda_n$": result.values}
    else:
        sweep = Sweep(result.parameters, along)
        named = {
            labels.rate_symbol(n): v for n, v in enumerate(np.moveaxis(result.values, -1, 0), 1)
        }
    curves = []
    for c in _curves(sweep, named):
        curves.append(Curve(c.x, c.y.real, c.label, c.group, "line" if along else "points"))
        if c.y.imag.any():
            curves.append(Curve(c.x, c.y.imag, f"Im {c.label}", c.group, "dotted"))
    x_label = labels.axis(along or "mode n")
    return Chart(curves, x_label, y_label, _title(sweep, result), logarithmic=True)


@chart_of.register
def _values_chart(result: Values) -> Chart:
    """The axis is time, or else the parameter that has the most points."""
    if not result.points:
        raise InputError("these values depend on no parameter, so there is nothing to plot")
    grid = dict(zip(result.points, np.ix_(*result.points.values()), strict=True))
    along = abscissa(grid, "t") or next(iter(grid))
    sweep = Sweep(grid, along)
    named = {labels.name(name): array for name, array in result.values.items()}
    y_label = next(iter(named)) if len(named) == 1 else "value"
    return Chart(list(_curves(sweep, named)), labels.axis(along), y_label, sweep.title)


def _title(sweep: Sweep, result: Solution | Spectrum) -> str:
    truncated = f"{result.basis} truncated at {result.truncation}" if result.truncation else ""
    return labels.joined(sweep.title, truncated)


def _curves(sweep: Sweep, named: Mapping[str, Numbers]) -> Iterator[Curve]:
    for name, array in named.items():
        for x, y, run in sweep.runs(array):
            yield Curve(x, y, labels.joined(name, run), (name, run))


def _by_index(
    grid: Mapping[str, Numbers],
    array: Numbers,
    first: int,
    x_label: str,
    name: str,
    y_label: str,
) -> Chart:
    """Points against the index on the array's last axis, counted from `first`."""
    index = np.arange(array.shape[-1]) + first
    sweep = Sweep({**_with_last_axis(grid), x_label: index}, x_label)
    curves = [Curve(c.x, c.y, c.label, c.group, "points") for c in _curves(sweep, {name: array})]
    return Chart(curves, x_label, y_label, sweep.title)


def _with_last_axis(grid: Mapping[str, Numbers]) -> dict[str, Numbers]:
    return {name: values[..., None] for name, values in grid.items()}
