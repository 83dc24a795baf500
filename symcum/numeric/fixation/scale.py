"""The scale function S, whose slope is psi = exp(-phi), and Q = S(1) - S.

Under strong selection they overflow and cancel. So each is a sum of positive terms: within a panel
in floats, relative to psi at its left edge, and from one panel to the next in logarithms.
"""

from typing import NamedTuple

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.numeric.fixation.diffusions import Diffusions, bernstein
from symcum.numeric.fixation.mesh import Mesh
from symcum.numeric.one_locus.panels import GaussRule

_GRAIN = 2.0**-20  # sums of its multiples are exact, up to 2^33


class WithinPanels(NamedTuple):
    """Arrays of shape (diffusions, panels), or with nodes too. Lengths are in a panel's width."""

    rise: Floats  # of phi
    total: Floats  # the integral of psi
    before: Floats  # that up to each node
    after: Floats  # and that from it
    speed: Floats  # 2 / (noise psi), times the node's weight

    @classmethod
    def of(cls, diffusions: Diffusions, mesh: Mesh, rule: GaussRule) -> "WithinPanels":
        p, q = mesh.nodes(rule.nodes)
        inverse = 2 / bernstein(diffusions.noise, p, q)
        slope = bernstein(diffusions.selection, p, q) * inverse * mesh.widths[:, None]
        psi = np.exp(-_times(slope, rule.before))
        return cls(
            _times(slope, rule.weights),
            _times(psi, rule.weights),
            _times(psi, rule.before),
            _times(psi, rule.after),
            inverse / psi * rule.weights,
        )


class Scale(NamedTuple):
    """The values of phi, log S and log Q at each edge, less a constant that makes S(1) = 1."""

    phi: Floats
    below: Floats
    above: Floats

    @classmethod
    def of(cls, rise: Floats, total: Floats, mesh: Mesh) -> "Scale":
        # A plain running sum would round at every panel, and perhaps always the same way.
        coarse = np.round(rise / _GRAIN) * _GRAIN
        phi = np.pad(coarse.cumsum(axis=1) + (rise - coarse).cumsum(axis=1), [(0, 0), (1, 0)])
        parts = np.log(total) + np.log(mesh.widths) - phi[:, :-1]
        below, above = log_sums_before(parts), log_sums_after(parts)
        whole = below[:, -1:]
        return cls(phi + whole, below - whole, above - whole)


def log_sums_before(logarithms: Floats) -> Floats:
    """At each edge, the logarithm of the sum over the panels before it."""
    return np.logaddexp.accumulate(np.insert(logarithms, 0, -np.inf, axis=1), axis=1)


def log_sums_after(logarithms: Floats) -> Floats:
    return log_sums_before(logarithms[:, ::-1])[:, ::-1]


def _times(values: Floats, matrix: Floats) -> Floats:
    """`values @ matrix`, as one product and not one for each diffusion."""
    return np.tensordot(values, matrix, 1)
