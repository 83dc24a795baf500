"""The chart of a system's solution."""

from collections.abc import Hashable, Iterator

import numpy as np

from symcum.numeric.systems.solution import SystemSolution
from symcum.plotting import labels
from symcum.plotting.chart import Chart, Curve, Numbers, chart_of
from symcum.plotting.sweep import Sweep, abscissa, varies


@chart_of.register
def _solution_chart(result: SystemSolution) -> Chart:
    """The axis is time. At one finite time it is a parameter, if any varies."""
    parameters = {name: values[..., None] for name, values in result.parameters.items()}
    grid = {**parameters, "t": result.times}
    in_time = varies(result.times[np.isfinite(result.times)])
    along = "t" if in_time else abscissa(parameters) or "t"
    if along == "t" and np.isinf(result.times).all():
        return _side_by_side(result, Sweep(grid, along).title)
    sweep, curves = Sweep(grid, along), list[Curve]()
    for j, name in enumerate(map(labels.formula, result.statistics)):
        for x, y, run in sweep.runs(result.means[..., j]):
            curves += _with_limit(x, y, labels.joined(name, run), (j, run))
    history = result.demography if along == "t" else None
    axis = labels.axis(along) if history is None else labels.before_present(history)
    return Chart(curves, axis, _quantity(result), sweep.title)


def _quantity(result: SystemSolution) -> str:
    return "mean" if result.over is None else f"mean over that of {labels.formula(result.over)}"


def _side_by_side(result: SystemSolution, title: str) -> Chart:
    """Draw a point for each statistic, at its long-run mean."""
    means = result.means.reshape(-1, len(result.statistics))[:1].T
    curves = [
        Curve(np.array([j + 1]), means[j], labels.formula(f), j, "points")
        for j, f in enumerate(result.statistics)
    ]
    return Chart(curves, "statistic", _quantity(result), labels.joined(title, r"t = $\infty$"))


def _with_limit(x: Numbers, y: Numbers, label: str, group: Hashable) -> Iterator[Curve]:
    """The curve at finite times, and a horizontal line for the value at t = inf."""
    shown = np.isfinite(x)
    yield Curve(x[shown], y[shown], label, group)
    if not shown.all():
        yield Curve(x[~shown], y[~shown][:1], labels.joined(label, r"t = $\infty$"), group, "level")
