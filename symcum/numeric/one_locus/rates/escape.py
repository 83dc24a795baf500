"""The sum of 1 / lambda over all modes, which gives a rate that is far below all the others.

A pencil needs as many digits as such a rate has zeros. The sum is the trace of Green's function,
an integral in which nothing cancels. With Wright's density m = exp(psi) / b and s = exp(-psi),

    sum of 1 / lambda = 2 (integral of m(x) s(y) m(z) over x < y < z) / (integral of m).

Without mutation m and s change places, and the rate 0 is left out.
"""

import math
from collections.abc import Callable

import numpy as np
from flint import arb, arb_mat, arb_poly, fmpq
from scipy.special import expit

from symcum import progress
from symcum.algebra.array_types import Floats, Objects
from symcum.algebra.precision import working_precision
from symcum.numeric.one_locus.diffusion import Diffusion
from symcum.numeric.one_locus.panels import LogitInterval, Panels, edges_to

_CLIMB = 24.0  # of psi across a panel, which the spare nodes and bits allow for
_MOST_NODES = 500_000  # some ten seconds


def lifetime(diffusion: Diffusion, digits: int) -> arb | None:
    """The sum, to so many digits; None if that is out of reach."""
    order = 2 * digits + 16
    edges = _edges(diffusion, digits, _MOST_NODES // order)
    if edges is None or order > 300:  # a panel costs the square of its order
        return None
    with working_precision(4 * order + 64):
        orders = progress.track([order, order + order // 4], "The slowest rate")
        rough, fine = (_trace(diffusion, edges, n) for n in orders)
        return fine if abs(rough / fine - 1) < arb(10) ** -digits else None


def _edges(diffusion: Diffusion, digits: int, most: int) -> Floats | None:
    (interval,) = LogitInterval.between_zeros(diffusion.variance)
    drift, noise = interval.form(diffusion.drift), interval.form(diffusion.noise)

    def slope(y: Floats) -> Floats:  # d psi / dy
        ends = expit(y) ** drift.orders[0] * expit(-y) ** drift.orders[1]
        return np.asarray(2 * ends * drift.reduced(y) / noise.reduced(y))

    steepest = abs(slope(edges_to(noise.extent(), 0))).max()
    extent = noise.extent() + math.log1p(steepest) + max(digits - 17, 0) * math.log(10)
    panels = Panels(slope, edges_to(extent, 0))
    pieces = np.ceil(2 * panels.halves * abs(panels.values).max(axis=1) / _CLIMB).clip(min=1)
    if not pieces.sum() <= most:
        return None
    return np.interp(np.arange(pieces.sum() + 1), np.r_[0, pieces.cumsum()], panels.edges)


def _each(function: Callable[[arb], arb], balls: Objects) -> Objects:
    return np.asarray(np.frompyfunc(function, 1, 1)(balls))


def _trace(diffusion: Diffusion, edges: Floats, order: int) -> arb:
    rule = _Rule(edges, order)
    p = 1 / (1 + _each(arb.exp, -rule.nodes))
    drift, noise = (_each(arb_poly(f), p) for f in (diffusion.drift, diffusion.noise))
    height = _each(arb.exp, rule.from_left(2 * drift / noise))
    outer, inner = height / noise, p * (1 - p) / height  # m and s, times dp/dy
    rates = [2 * diffusion.gain / diffusion.noise(0), 2 * diffusion.loss / diffusion.noise(1)]
    if not any(rates):
        outer, inner, rates = inner, outer, [fmpq(1), fmpq(1)]
    # Beyond the outermost nodes the density falls exponentially. If not, all loci end up there.
    total, sums = rule.total(outer), []
    for end, rate, within in zip((0, -1), rates, (rule.from_left, rule.from_right), strict=True):
        if rate:
            gap = abs(rule.nodes[end, end] - arb(edges[end]))
            tail = outer[end, end] * (-gap * rate).exp() / rate
            sums.append(within(outer) + tail)
            total += tail
    shared = sums[0] * sums[1] / total if all(rates) else sums[0]
    return (2 * rule.total(inner * shared)).mid()


class _Rule:
    """Gauss's rule on panels, for values with a row for each panel."""

    def __init__(self, edges: Floats, order: int) -> None:
        roots = [arb.legendre_p_root(order, k, weight=True) for k in reversed(range(order))]
        x, self._weights = np.array(roots).T
        ends = np.array([arb(edge) for edge in edges])[:, None]
        self._halves = (ends[1:] - ends[:-1]) / 2
        self.nodes: Objects = ends[:-1] + self._halves * (1 + x)
        # Legendre's polynomials are orthogonal under the rule, which gives a series from values.
        p = np.array([[node.legendre_p(n) for node in x] for n in range(order + 1)])
        integrals = np.vstack([1 + x, p[2:] - p[:-2]]) / 2
        series = arb_mat((p[:-1] * self._weights).T.tolist())
        self._within = (series * arb_mat(integrals.tolist())).mid()

    def total(self, values: Objects) -> arb:
        return arb((values @ self._weights) @ self._halves[:, 0])

    def from_left(self, values: Objects) -> Objects:
        return self._running(values * self._halves)

    def from_right(self, values: Objects) -> Objects:
        return self._running((values * self._halves)[::-1, ::-1])[::-1, ::-1]

    def _running(self, values: Objects) -> Objects:
        before = np.r_[0, (values @ self._weights)[:-1].cumsum()]
        # Rows differ hugely in size, and Arb's matrix product is quick only if they do not.
        within = [(arb_mat([row]) * self._within).entries() for row in values.tolist()]
        return np.asarray(before[:, None] + np.array(within, dtype=object))
