"""The chart of a demography: the size of each deme through time, and where each came from."""

import math

import numpy as np

from symcum.models.demography.demography import Demography, document, quantities
from symcum.models.demography.history import DemeEpoch, size_at
from symcum.models.demography.reading import Document
from symcum.plotting import labels
from symcum.plotting.chart import Chart, Curve, chart_of

_POINTS = 40  # in an epoch
_BEFORE = 1.2  # the roots are drawn back to this multiple of the oldest event's time


@chart_of.register
def _demography_chart(result: Demography) -> Chart:
    graph = document(result)
    oldest = _BEFORE * quantities(result).times[0] or 1
    demes = {deme["name"]: _epochs(deme, oldest) for deme in graph["demes"]}

    def size(name: str, time: float) -> float:
        return float(size_at(next(x for x in demes[name] if x.end <= time), np.array(time)))

    curves = []
    for name, epochs in demes.items():
        times = [np.linspace(x.start or 0, x.end, _POINTS) for x in epochs]
        sizes = [size_at(x, t) for x, t in zip(epochs, times, strict=True)]
        curves.append(
            Curve(np.hstack(times)[::-1], np.hstack(sizes)[::-1], labels.name(name), name)
        )
    for deme in graph["demes"]:
        for ancestor in deme["ancestors"]:
            name, time = deme["name"], deme["start_time"]
            ends = np.array([size(ancestor, time), size(name, time)])
            curves.append(Curve(np.full(2, time), ends, "", name, "dotted"))
    for name, (deme, time) in result.samples.items():
        x, y = np.array([time]), np.array([size(deme, time)])
        curves.append(Curve(x, y, labels.name(name), name, "points"))
    return Chart(curves, labels.before_present(result), "size, in diploids", logarithmic=True)


def _epochs(deme: Document, oldest: float) -> list[DemeEpoch[float]]:
    """A deme's epochs in the file's own units."""
    first = deme["start_time"] if deme["start_time"] < math.inf else oldest
    starts = [first, *(epoch["end_time"] for epoch in deme["epochs"])]
    return [
        DemeEpoch(start, x["end_time"], x["start_size"], x["end_size"], x["size_function"], 0, 0)
        for start, x in zip(starts, deme["epochs"], strict=False)
    ]
