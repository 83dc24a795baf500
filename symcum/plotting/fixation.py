"""Charts of the numbers from `fixation` and `frequency_spectrum`."""

from collections.abc import Mapping

import numpy as np

from symcum.numeric.fixation.fixation import Fixation
from symcum.numeric.fixation.frequency_spectrum import FrequencySpectrum
from symcum.plotting import labels
from symcum.plotting.chart import Chart, Curve, Numbers, chart_of
from symcum.plotting.sweep import Sweep, abscissa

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
    grid = {"p": result.initial, **_with_axes(result.parameters, result.initial.ndim)}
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


@chart_of.register
def _frequency_spectrum_chart(result: FrequencySpectrum) -> Chart:
    """The axis is the number of copies, and each point of the grid has a curve."""
    x_label = f"derived copies in a sample of {result.sample_size}"
    copies = np.arange(1, result.sample_size)
    sweep = Sweep({**_with_axes(result.parameters, 1), x_label: copies}, x_label)
    curves = [
        Curve(x, y, run or "expected", run, "points") for x, y, run in sweep.runs(result.values)
    ]
    return Chart(curves, x_label, r"sites, per unit of $\beta$", sweep.title, logarithmic=True)


def _with_axes(grid: Mapping[str, Numbers], count: int) -> dict[str, Numbers]:
    return {name: values.reshape(values.shape + (1,) * count) for name, values in grid.items()}
