"""Charts of a simulation, and of a check against it."""

from symcum.checking.comparison import Comparison
from symcum.plotting import labels
from symcum.plotting.chart import Chart, Curve, chart_of
from symcum.plotting.tables import CUMULANTS
from symcum.simulation.replicates import SimulationResult


@chart_of.register
def _simulation_chart(result: SimulationResult) -> Chart:
    """The mean over replicates, with bars of one standard error."""
    names, y_label = _labels(result)
    mean, error = result.mean, result.standard_error
    curves = [
        Curve(result.times, mean[:, n], name, n)
        if error is None
        else Curve(result.times, mean[:, n], name, n, "points", error[:, n])
        for n, name in enumerate(names)
    ]
    return Chart(curves, labels.axis("t"), y_label, _size(result))


@chart_of.register(Comparison)
def _check_chart(result: Comparison[SimulationResult]) -> Chart:
    """The theory over the simulation's points, and where a finite population is expected."""
    names, y_label = _labels(result.simulation)
    t, simulated, error = result.times, result.simulated, result.standard_error
    curves = []
    for n in result.judged:
        name, theory = names[n - 1], result.theory[:, n - 1]
        curves += [
            Curve(t, theory, f"{name}, theory", n),
            Curve(t, theory + result.bias[:, n - 1], f"{name}, with finite-N bias", n, "dotted"),
            Curve(t, simulated[:, n - 1], f"{name}, simulated", n, "points", error[:, n - 1]),
        ]
    verdict = f"the theory {'holds' if result.holds else 'is rejected'}"
    return Chart(curves, labels.axis("t"), y_label, f"{_size(result.simulation)}: {verdict}")


def _labels(run: SimulationResult) -> tuple[list[str], str]:
    """The label of each column, and that of the vertical axis."""
    if run._statistics:
        return [*map(labels.formula, run._statistics)], "value" if run.replicates == 1 else "mean"
    return [labels.cumulant_symbol(n + 1) for n in range(len(run._names))], CUMULANTS


def _size(run: SimulationResult) -> str:
    runs = "one replicate" if run.replicates == 1 else f"{run.replicates} replicates"
    loci = f"L = {run._loci}" if run._loci else ""
    return labels.joined(f"N = {run.population_size}", loci, runs)
