"""The chart of a frequency spectrum: points for one deme, and a heat map for each pair."""

from itertools import combinations

import numpy as np

from symcum.histories.spectrum.result import FrequencySpectrum, only_spectrum
from symcum.plotting import labels
from symcum.plotting.captions import caption
from symcum.plotting.chart import Chart, Curve, chart_of
from symcum.plotting.heat_maps import HeatMap, HeatMaps
from symcum.plotting.sweep import Sweep, with_axes

_SITES = r"sites, per unit of $\beta$"


@chart_of.register
def _frequency_spectrum_chart(result: FrequencySpectrum) -> Chart | HeatMaps:
    if isinstance(result.sample_size, int):
        return _points(result, result.sample_size, slice(None), "")
    if len(result.sample_size) > 1:
        return _pairs(result, [*result.sample_size])
    ((deme, size),) = result.sample_size.items()
    return _points(result, size, slice(1, -1), f" from {labels.name(deme)}")


def _points(result: FrequencySpectrum, size: int, segregating: slice, origin: str) -> Chart:
    """The axis is the number of copies, and each point of the grid has a curve."""
    x_label = f"derived copies in a sample of {size}{origin}"
    sweep = Sweep({**with_axes(result.parameters, 1), x_label: np.arange(1, size)}, x_label)
    # A value within its error of 0 is noise, which would spoil a logarithmic scale.
    known = np.where(result.values >= result.error, result.values, -1.0)[..., segregating]
    curves = [
        Curve(x[y >= 0], y[y >= 0], run or "expected", run, "points")
        for x, y, run in sweep.runs(known)
    ]
    title = labels.title(caption(result.model, mutation=False), sweep.title)
    return Chart(curves, x_label, _SITES, title, logarithmic=True)


def _pairs(result: FrequencySpectrum, demes: list[str]) -> HeatMaps:
    """A pair's spectrum is the sum over the other demes, less the sites that it does not show."""
    both, panels = only_spectrum(result, "a heat map"), []
    for pair in combinations(range(len(demes)), 2):
        values, error = (x.sum(axis=tuple({*range(len(demes))} - {*pair})) for x in both)
        values = np.where(values >= error, values, 0)
        values.flat[[0, -1]] = 0
        panels.append(
            HeatMap(values, *(f"derived copies in {labels.name(demes[i])}" for i in pair))
        )
    title = labels.settings({name: x.item() for name, x in result.parameters.items()})
    return HeatMaps(panels, _SITES, labels.title(caption(result.model, mutation=False), title))
