"""Charts of a simulation, and of a check against it."""

from symcum.checking.comparison import Comparison, failed_points
from symcum.plotting import labels
from symcum.plotting.captions import caption
from symcum.plotting.chart import Chart, Curve, chart_of
from symcum.simulation.replicates import SimulationResult


@chart_of.register
def _simulation_chart(result: SimulationResult) -> Chart:
    """The mean over replicates, with bars of one standard error."""
    columns, y_label = _labels(result)
    mean, errors, curves = result.mean, result.standard_error, []
    for n, (name, quantity) in enumerate(columns):
        style, error = ("replicate", None) if errors is None else ("simulated", errors[:, n])
        label = f"{name}, simulated"
        curves.append(Curve(result.times, mean[:, n], label, n, style, error, quantity))
    # One replicate is no mean, but it is drawn on the scale of the mean.
    names = {x: name for name, x in columns} if errors is None and result._statistics else {}
    return Chart(curves, labels.axis("t"), y_label, _title(result), names=names)


@chart_of.register(Comparison)
def _check_chart(result: Comparison[SimulationResult]) -> Chart:
    """The theory over the simulation's points, with a cross on each point that rejects it."""
    columns, y_label = _labels(result.simulation)
    t, failed, curves, crosses = result.times, failed_points(result), [], []
    for n in (number - 1 for number in result.judged):
        (name, quantity), theory, simulated = (
            columns[n],
            result.theory[:, n],
            result.simulated[:, n],
        )
        for y, label, style, error in (
            (theory, "theory", "theory", None),
            (theory + result.bias[:, n], "with finite-N bias", "dotted", None),
            (simulated, "simulated", "simulated", result.standard_error[:, n]),
        ):
            curves.append(Curve(t, y, f"{name}, {label}", n, style, error, quantity))
        if (bad := failed[:, n]).any():
            crosses.append(Curve(t[bad], simulated[bad], "failed", None, "marked", None, quantity))
    given = labels.settings(result.parameters)
    verdict = f"the theory {f'at {given} ' * bool(given)}{'holds' if result else 'is rejected'}"
    title = f"{_title(result.simulation)}: {verdict}"
    return Chart(curves + crosses, labels.axis("t"), y_label, title)


def _labels(run: SimulationResult) -> tuple[list[tuple[str, str]], str]:
    """The name of each column in a legend and on an axis, and that of all of them."""
    if not run._statistics:
        orders = range(1, len(run._names) + 1)
        return [(labels.cumulant_symbol(n), labels.cumulant(n)) for n in orders], labels.CUMULANTS
    name, all_of_them = (labels.formula, "value") if run.replicates == 1 else (labels.mean, "mean")
    return [(name(f), labels.mean(f)) for f in run._statistics], all_of_them


def _title(run: SimulationResult) -> str:
    runs = "one replicate" if run.replicates == 1 else f"{run.replicates} replicates"
    size = labels.joined(f"N = {run.population_size}", f"L = {run._loci}" * bool(run._loci), runs)
    return labels.title(caption(run.model, getattr(run, "initial", None)), size)
