"""Integrals between two zeros of a polynomial, in a variable that stretches out both ends."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly
from numpy.polynomial import legendre
from scipy.special import expit

from symcum.algebra.array_types import Flags, Floats
from symcum.errors import ConvergenceError
from symcum.numeric.one_locus.diffusion import P, Zero, floats, logarithm, zeros
from symcum.numeric.one_locus.measure import Measure

_ORDER = 20
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, _ORDER - 1)).T
_MOST_PANELS = 200_000


class GaussRule(NamedTuple):
    """Gauss's rule on [0, 1].

    Values at the nodes, times `before` or `after`, give the integral before or after each node.
    """

    nodes: Floats
    weights: Floats
    before: Floats
    after: Floats


@cache
def gauss_rule(order: int) -> GaussRule:
    nodes, weights = legendre.leggauss(order)
    to_series = np.linalg.inv(legendre.legvander(nodes, order - 1)).T
    before = legendre.legint(to_series, lbnd=-1, axis=1) @ legendre.legvander(nodes, order).T / 2
    return GaussRule((1 + nodes) / 2, weights / 2, before, before[::-1, ::-1].copy())


class LogitInterval:
    """Frequencies from `left` to `right`, in y = log((p - left) / (right - p))."""

    def __init__(self, left: Zero, right: Zero) -> None:
        self.ends, self.left, self.right = (left, right), left[0], right[0]
        self.width = float(self.right - self.left)

    @classmethod
    def between_zeros(cls, polynomial: fmpq_poly) -> list["LogitInterval"]:
        ends = zeros(polynomial * P * (1 - P))
        return [cls(ends[i], ends[i + 1]) for i in range(len(ends) - 1)]

    def frequencies(self, y: Floats) -> tuple[Floats, Floats]:
        """p and q."""
        return (
            float(self.left) + self.width * expit(y),
            float(1 - self.right) + self.width * expit(-y),
        )

    def measure(self, y: Floats, weights: Floats) -> Measure:
        """Weights at values of y, each anchored to the nearer end."""
        anchors = np.array([self.left, self.right])[(y > 0).astype(int)]
        depths = np.logaddexp(0, abs(y)) - np.log(self.width)
        return Measure(*self.frequencies(y), weights, anchors, np.where(y > 0, -1.0, 1.0), depths)

    def coordinate(self, measure: Measure) -> Floats:
        """y, which is infinite at the ends, and nan beyond them."""
        (above, left), (below, right) = map(measure.seen_from, (self.left, self.right))
        return np.where((above >= 0) & (below <= 0), right - left, np.nan)

    def form(self, polynomial: fmpq_poly) -> "BernsteinForm":
        """A polynomial in p as a function of y."""
        orders = []
        for _, factor in self.ends:
            order, rest = 0, polynomial
            while not rest.is_zero() and (rest % factor).is_zero():
                order, rest = order + 1, rest // factor
            orders.append(order)
        degree = max(polynomial.degree(), 0)
        numerator, denominator = fmpq_poly([self.left, self.right]), fmpq_poly([1, 1])
        total = fmpq_poly()
        for power, coefficient in enumerate(polynomial.coeffs()):
            total += coefficient * numerator**power * denominator ** (degree - power)
        return BernsteinForm([total[k] for k in range(orders[0], degree + 1 - orders[1])], *orders)


class BernsteinForm:
    """s^m (1-s)^n times the sum of c_k s^k (1-s)^(d-k), where s = 1 / (1 + exp(-y)).

    This is Bernstein's form, which keeps its relative accuracy at both ends.
    """

    def __init__(self, coefficients: list[fmpq], left_order: int, right_order: int) -> None:
        self.exact, self.orders = coefficients, (left_order, right_order)
        self.coefficients = floats(coefficients)

    def reduced(self, y: Floats) -> Floats:
        """The value without the zeros at the ends."""
        small, degree = np.exp(-abs(y)), len(self.coefficients) - 1
        rising = np.polyval(self.coefficients[::-1], small)
        falling = np.polyval(self.coefficients, small)
        return np.asarray(np.where(y < 0, rising, falling) / (1 + small) ** degree)

    def extent(self) -> float:
        """A |y| beyond which only the leading term at that end is left."""
        largest = max(map(abs, self.exact))
        return 45 + max(logarithm(largest / abs(self.exact[k])) for k in (0, -1))


def end_powers(y: Floats, left: float, right: float) -> Floats:
    """log(s^left (1-s)^right)."""
    return np.asarray(-left * np.logaddexp(0, -y) - right * np.logaddexp(0, y))


class Panels:
    """A function of y at Gauss's nodes, on panels that are halved until it is resolved."""

    def __init__(self, function: Callable[[Floats], Floats], edges: Floats) -> None:
        self.function, self.edges = function, edges
        self.split(np.zeros(len(edges) - 1, dtype=bool))
        for _ in range(45):
            # Past this point the tail is rounding, which halving does not lessen.
            tail = abs(self.series[:, -3:]).max(axis=1)
            rough = (tail > 1e-11 * abs(self.series).max(axis=1)) & (tail * self.halves > 1e-17)
            if not rough.any():
                return
            self.split(rough)
        raise ConvergenceError("an integral over the frequency did not converge")

    def split(self, chosen: Flags) -> None:
        middles = (self.edges[:-1] + self.edges[1:]) / 2
        self.edges = np.union1d(self.edges, middles[chosen])
        if len(self.edges) > _MOST_PANELS:
            raise ConvergenceError("an integral over the frequency did not converge")
        self.halves = np.diff(self.edges) / 2
        self.nodes = self.edges[:-1, None] + self.halves[:, None] * (1 + _NODES)
        self.weights = self.halves[:, None] * _WEIGHTS
        self.values = self.function(self.nodes)
        self.series = self.values @ _TO_SERIES

    def integral_at_edges(self, origin: float) -> Floats:
        """The integral from the edge at `origin`, summed outwards lest far parts swamp it."""
        parts, first = (self.values * self.weights).sum(axis=1), self.edges.searchsorted(origin)
        return np.concatenate([-parts[:first][::-1].cumsum()[::-1], [0], parts[first:].cumsum()])

    def integral_within(self) -> Floats:
        """For each panel, the Legendre series of the integral from its left edge."""
        return np.asarray(legendre.legint(self.series, lbnd=-1, axis=1) * self.halves[:, None])

    def integral_at_nodes(self, origin: float) -> Floats:
        within = self.integral_within() @ legendre.legvander(_NODES, _ORDER).T
        return np.asarray(self.integral_at_edges(origin)[:-1, None] + within)


def edges_to(extent: float, resolution: int) -> Floats:
    """Edges from -extent to extent or beyond, through 0."""
    step = 1.5 / 1.3 ** min(resolution, 6)
    count = math.ceil(extent / step)
    return step * np.arange(-count, count + 1.0)


def exponential_rule(rate: float, fine: float, resolution: int) -> tuple[Floats, Floats]:
    """Nodes and weights for the density rate exp(-rate y), on panels that widen beyond `fine`."""
    last = 45 / rate  # exp(-45) of the mass is left out
    edges = edges_to(min(fine, last), resolution)
    edges = edges[edges >= 0] * min(1 / rate, 1)
    ratio = 1 + 1 / (1 + resolution / 3)
    count = math.ceil(math.log(max(last / edges[-1], 1), ratio))
    edges = np.r_[edges, edges[-1] * ratio ** np.arange(1, count + 1)]
    halves = np.diff(edges)[:, None] / 2
    nodes = edges[:-1, None] + halves * (1 + _NODES)
    return nodes.ravel(), (rate * halves * _WEIGHTS * np.exp(-rate * nodes)).ravel()
