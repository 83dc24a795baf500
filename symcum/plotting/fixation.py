"""The chart of the numbers from `fixation`."""

from symcum.numeric.fixation.fixation import Fixation
from symcum.plotting import labels
from symcum.plotting.chart import Chart, Curve, chart_of
from symcum.plotting.sweep import Sweep, abscissa, with_axes

_START = "starting frequency p"
_CURVES = {
    "probability": ("fixation probability", "line"),
    "fixation_time": ("time to fixation", "series"),
    "loss_time": ("time to loss", "series"),
    "absorption_time": ("time to absorption", "dotted"),
}


@chart_of.register
def _fixation_chart(result: Fixation) -> Chart:
    """The axis is the starting frequency or a parameter, whichever has the most values."""
    grid = {"p": result.initial, **with_axes(result.parameters, result.initial.ndim)}
    along = abscissa(grid) or "p"
    sweep = Sweep(grid, along)
    curves = [
        Curve(x, y, labels.joined(label, run), (name, run), style)
        for name, (label, style) in _CURVES.items()
        for x, y, run in sweep.runs(getattr(result, name))
    ]
    x_label = _START if along == "p" else labels.axis(along)
    y_label = "probability, or mean time in N generations"
    return Chart(curves, x_label, y_label, sweep.title, logarithmic=True)
