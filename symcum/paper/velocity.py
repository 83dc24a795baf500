"""Figure 5: as beta falls, the mean moves at the velocity of the slow mode."""

from itertools import product

import numpy as np
from matplotlib.figure import Figure

import symcum as sc
from symcum.algebra.array_types import Floats
from symcum.paper.data import FigureData, rows_of, select
from symcum.paper.panels import open_markers, panels
from symcum.paper.settings import Settings

SIZES = {1: (100, 960), 10: (200, 96)}  # N and L, by alpha
MARKERS = {1: "o", 0.1: "x", 0.01: "^"}  # by beta
STARTS = 0, 1
TRUNCATION = 8
_STEP, _FEWEST_STEPS, _COVERED = 0.05, 4, 0.98  # see _times


def compute(settings: Settings) -> FigureData:
    """Measure each velocity as the slope of k1 between two times, and place it at their mean k1."""
    slow = sc.lambdify(sc.adiabatic(sc.wright_fisher(), truncation=TRUNCATION).velocity)
    rows = []
    for (alpha, (size, loci)), beta, start in product(SIZES.items(), MARKERS, STARTS):
        model = sc.wright_fisher(alpha, beta)
        run = settings.simulate(
            alpha,
            beta,
            _times(model, start, size),
            population_size=size,
            loci=loci,
            replicates=250 if (alpha, beta) == (1, 0.01) else 1000,  # by far the longest runs
            initial=start,
        )
        scaled_steps = beta * np.diff(run.times)
        velocities = np.diff(run.cumulants[..., 0]) / scaled_steps
        k1 = _midpoints(run.mean[:, 0])
        converged = sc.solve(model, run.times, initial=start).cumulants[:, 0]
        rows += rows_of(
            alpha=alpha,
            beta=beta,
            initial=start,
            t=_midpoints(run.times),
            k1=k1,
            velocity_over_beta=velocities.mean(axis=0),
            standard_error=velocities.std(axis=0, ddof=1) / np.sqrt(run.replicates),
            adiabatic=slow(alpha=alpha, beta=beta, k1=k1) / beta,
            k1_converged=_midpoints(converged),
            velocity_over_beta_converged=np.diff(converged) / scaled_steps,
            replicates=run.replicates,
        )
    return rows


def _times(model: sc.Model, start: int, size: int) -> Floats:
    """Whole generations between which k1 is expected to take equal steps, nearly to its end."""
    fine = np.linspace(0, 12 / sc.eigenvalues(model, 1).values[0], 2001)
    distance = abs(sc.solve(model, fine, initial=start).cumulants[:, 0] - start)
    steps = max(round(distance[-1] / _STEP), _FEWEST_STEPS)
    times = np.interp(np.linspace(0, _COVERED * distance[-1], steps + 1), distance, fine)
    return np.asarray(np.unique(np.round(times * size)) / size)


def _midpoints(values: Floats) -> Floats:
    return (values[:-1] + values[1:]) / 2


def draw(rows: FigureData) -> Figure:
    figure, axes = panels("Figure 5. The velocity of the mean, and adiabatic elimination", 1)
    for ax, (alpha, (size, loci)) in zip(axes, SIZES.items(), strict=True):
        panel = select(rows, alpha=alpha)
        order = panel["k1"].argsort()
        label = f"adiabatic, {TRUNCATION} cumulants"
        ax.plot(panel["k1"][order], panel["adiabatic"][order], "k", linewidth=1, label=label)
        for (i, (beta, marker)), start in product(enumerate(MARKERS.items()), STARTS):
            data = select(rows, alpha=alpha, beta=beta, initial=start)
            diffusion = data["k1_converged"], data["velocity_over_beta_converged"]
            ax.plot(*diffusion, ":", color=f"C{i}", linewidth=1)
            ax.errorbar(
                data["k1"],
                data["velocity_over_beta"],
                data["standard_error"],
                label=None if start else rf"$\beta={beta}$",
                **open_markers(marker, f"C{i}"),
            )
        ax.plot([], [], ":", color="grey", linewidth=1, label="diffusion")
        ax.axhline(0, color="lightgrey", linewidth=0.8, zorder=0)
        ax.set(title=rf"$\alpha={alpha}$, $N={size}$, $L={loci}$", xlabel="$k_1$")
        ax.set_ylabel(r"$\beta^{-1}\,\mathrm{d}k_1/\mathrm{d}t$")
        ax.legend(loc="upper right", fontsize="small")
    return figure
