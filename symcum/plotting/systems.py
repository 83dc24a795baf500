"""The chart of a system's solution."""

from dataclasses import replace

import numpy as np

from symcum.numeric.systems.solution import SystemSolution
from symcum.plotting import labels
from symcum.plotting.captions import caption
from symcum.plotting.chart import Chart, Curve, chart_of
from symcum.plotting.sweep import Sweep, abscissa, varies, with_axes, with_limit


@chart_of.register
def _solution_chart(result: SystemSolution) -> Chart:
    """The axis is time. At one time it is a parameter, or else the statistic."""
    parameters = with_axes(result.parameters, 1)
    in_time = varies(result.times[np.isfinite(result.times)])
    along = "t" if in_time else abscissa(parameters) or "t"
    sweep, curves = Sweep({**parameters, "t": result.times}, along), list[Curve]()
    names = [labels.mean(f, result.over) for f in result.statistics]
    for j, name in enumerate(names):
        noise = float(result.error[..., j].max())
        curves += (
            Curve(x, y, labels.joined(name, run), (j, run), quantity=name, noise=noise)
            for x, y, run in sweep.runs(result.means[..., j])
        )
    y_label = "mean" if result.over is None else f"mean / {labels.mean(result.over)}"
    model = caption(result.model, result.initial)
    if along == "t" and not varies(result.times):
        title = labels.title(
            model, labels.joined(sweep.title, labels.settings({"t": result.times[0]}))
        )
        points = [_at_place(c, names.index(c.quantity) + 1) for c in curves]
        ticks = [*map(labels.formula, result.statistics)]
        return Chart(points, "statistic", y_label, title, ticks=ticks)
    history = result.demography if along == "t" else None
    axis = labels.axis(along) if history is None else labels.before_present(history)
    return Chart(with_limit(curves), axis, y_label, labels.title(model, sweep.title))


def _at_place(curve: Curve, place: int) -> Curve:
    """The curve's one value, as a point beside those of the other statistics."""
    return replace(curve, x=np.array([place]), y=curve.y[:1], style="points")
