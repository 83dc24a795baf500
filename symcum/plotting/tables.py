"""Charts of results that already hold their numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from symcum.errors import InputError
from symcum.evaluation.values import Values
from symcum.numeric.eigenvalues.eigenvalues import Spectrum
from symcum.numeric.solver.solution import Solution
from symcum.plotting import labels
from symcum.plotting.captions import caption
from symcum.plotting.chart import Chart, Curve, Numbers, chart_of
from symcum.plotting.sweep import Sweep, abscissa, varies, with_axes, with_limit


@chart_of.register
def _solution_chart(result: Solution) -> Chart:
    """The axis is time. At one time it is a parameter, or else the copies in a sample or n."""
    parameters = with_axes(result.parameters, 1)
    grid = {**parameters, "t": result.times}
    along = "t" if varies(result.times[np.isfinite(result.times)]) else abscissa(parameters)
    if along is None:
        return _at_one_setting(result, grid)
    sweep, curves = Sweep(grid, along), list[Curve]()
    for n, k in enumerate(np.moveaxis(result.cumulants, -1, 0), 1):
        noise = 0.0 if result.truncation else float(result.error[..., n - 1].max())
        own = _curves(sweep, {labels.cumulant_symbol(n): k})
        curves += (replace(c, quantity=labels.cumulant(n), noise=noise) for c in own)
    title = _title(sweep, result, result.initial)
    return Chart(with_limit(curves), labels.axis(along), labels.CUMULANTS, title)


def _at_one_setting(result: Solution, grid: Mapping[str, Numbers]) -> Chart:
    """A sample's probabilities against its copies, or else the cumulants against their order."""
    array, first, x_label, name, y_label = result.cumulants, 1, "order n", "$k_n$", labels.CUMULANTS
    if result.sample_probabilities is not None:
        array, first, name, y_label = result.sample_probabilities, 0, "sample", "probability"
        x_label = f"copies in a sample of {result.sample_size}"
    sweep = Sweep({**with_axes(grid, 1), x_label: np.arange(array.shape[-1]) + first}, x_label)
    curves = [replace(c, style="points") for c in _curves(sweep, {name: array})]
    return Chart(curves, x_label, y_label, _title(sweep, result, result.initial))


@chart_of.register
def _spectrum_chart(result: Spectrum) -> Chart:
    """The axis is a parameter, or else the mode. Complex rates are drawn part by part."""
    y_label = "decay rate, per N generations"
    along = abscissa(result.parameters)
    if along is None:
        modes = np.arange(1, result.values.shape[-1] + 1)
        sweep = Sweep({**with_axes(result.parameters, 1), "mode number": modes}, "mode number")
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
    curves, crosses = list[Curve](), list[Curve]()
    for (key, array), trusted in zip(result.values.items(), result.trusted.values(), strict=True):
        name = labels.name(key)
        for c, (_, sound, _) in zip(
            _curves(sweep, {name: array}), sweep.runs(1 * trusted), strict=True
        ):
            curves.append(replace(c, quantity=name))
            if (bad := sound == 0).any():
                crosses.append(Curve(c.x[bad], c.y[bad], "not trusted", None, "marked", None, name))
    title = labels.title(caption(result.model), sweep.title)
    return Chart(curves + crosses, labels.axis(along), "value", title)


def _title(sweep: Sweep, result: Solution | Spectrum, start: object = None) -> str:
    truncated = f"{result.basis} truncated at {result.truncation}" if result.truncation else ""
    return labels.title(caption(result.model, start), labels.joined(sweep.title, truncated))


def _curves(sweep: Sweep, named: Mapping[str, Numbers]) -> Iterator[Curve]:
    for name, array in named.items():
        for x, y, run in sweep.runs(array):
            yield Curve(x, y, labels.joined(name, run), (name, run))
