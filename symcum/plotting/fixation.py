"""The chart of the numbers from `fixation`."""

from symcum.numeric.fixation.fixation import Fixation
from symcum.plotting import labels
from symcum.plotting.captions import caption
from symcum.plotting.chart import Chart, Curve, chart_of
from symcum.plotting.sweep import Sweep, abscissa, with_axes

_START = "starting frequency p"
_PROBABILITY, _TIME = "fixation probability", "mean time, in N generations"
_CURVES = {
    "probability": (_PROBABILITY, "line", _PROBABILITY),
    "fixation_time": ("time to fixation", "series", _TIME),
    "loss_time": ("time to loss", "series", _TIME),
    "absorption_time": ("time to absorption", "dotted", _TIME),
}


@chart_of.register
def _fixation_chart(result: Fixation) -> Chart:
    """The axis is the starting frequency or a parameter, whichever has the most values."""
    grid = {"p": result.initial, **with_axes(result.parameters, result.initial.ndim)}
    along = abscissa(grid) or "p"
    sweep = Sweep(grid, along)
    curves = [
        Curve(x, y, labels.joined(label, run), (name, run), style, quantity=quantity)
        for name, (label, style, quantity) in _CURVES.items()
        for x, y, run in sweep.runs(getattr(result, name))
    ]
    x_label = _START if along == "p" else labels.axis(along)
    y_label = "probability, or mean time in N generations"
    title = labels.title(caption(result.model), sweep.title)
    return Chart(curves, x_label, y_label, title, logarithmic=True, unlike_units=True)
