"""The site frequency spectrum at equilibrium, under infinite sites.

New mutants arrive at the rate beta, so the density of sites is beta m(x) Q(x) S'(0), with m, Q and
S as in `fixation`. A sample draws from each site binomially.
"""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from symcum import progress
from symcum.algebra.array_types import Floats
from symcum.numeric.fixation.diffusions import Diffusions
from symcum.numeric.fixation.mesh import Mesh
from symcum.numeric.fixation.refinement import converged, fail_at
from symcum.numeric.fixation.scale import Scale, WithinPanels
from symcum.numeric.one_locus.panels import GaussRule

_NEGLIGIBLE = -800.0  # the logarithm of a density that can add nothing to a float


def equilibrium_spectra(diffusions: Diffusions, size: int, grid: Mapping[str, Floats]) -> Floats:
    """The sites with 1 to n - 1 copies, in a row for each diffusion. `grid` names any failure."""
    # In the angle arcsin(sqrt p), every binomial peak has the standard deviation 1 / (2 sqrt n).
    edges = np.sin(np.linspace(0, np.pi / 4, math.ceil(math.sqrt(size) / 2), endpoint=False)) ** 2
    found = np.empty((len(diffusions), size - 1))
    for rows, values in converged(
        partial(_sites, size), diffusions, Mesh.through(edges, edges), grid
    ):
        if (large := np.isinf(values).any(axis=1)).any():
            message = "a number of sites is beyond the range of floats, which ends at 1.8e308"
            fail_at(grid, rows[large].min(), message)
        found[rows] = values
    return found


def _sites(size: int, diffusions: Diffusions, mesh: Mesh, rule: GaussRule) -> Floats:
    """The logarithm of the spectrum."""
    count, order = len(diffusions), len(rule.nodes)
    ends = [WithinPanels.of(diffusions, part, rule)[:2] for _, part in mesh.parts(count * order)]
    rise, total = np.concatenate(ends, axis=-1)
    phi, _, above = Scale.of(rise, total, mesh)
    # On a panel Q = Q(right) + r, and `share` is Q(right) / Q(left).
    widths = np.log(mesh.widths)
    height = above[:, :-1] + phi[:, :-1] - phi[:, :1] + widths - diffusions.log_scale[:, None]
    share = np.exp(np.diff(above))
    unit = np.exp(widths - phi[:, :-1] - above[:, :-1])

    copies = np.arange(1, size)
    powers = np.array([copies - 1.0, size - copies - 1.0])
    sums = np.full((count, size - 1), -np.inf)
    for panels, part in progress.track(mesh.parts(max(count, order) * max(size, order)), "Panels"):
        if height[:, panels].max() < _NEGLIGIBLE - size:
            continue
        within = WithinPanels.of(diffusions, part, rule)
        density = within.speed * (share[:, panels, None] + unit[:, panels, None] * within.after)
        # p^(k-1) q^(n-k-1) is taken relative to its greatest on each panel, lest it underflow.
        sampling = np.log(np.stack(part.nodes(rule.nodes), axis=-1)) @ powers
        peak = sampling.max(axis=1, keepdims=True)
        integrals = density.swapaxes(0, 1) @ np.exp(sampling - peak)
        logarithms = peak + height[:, panels].T[..., None]
        highest = logarithms.max(axis=0)
        added = np.log((integrals * np.exp(logarithms - highest)).sum(axis=0)) + highest
        sums = np.logaddexp(sums, added)
    return np.asarray(sums + [math.log(math.comb(size, k)) for k in copies])
