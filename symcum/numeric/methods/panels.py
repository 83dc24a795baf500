"""Integrals between two zeros of a polynomial, in a variable that stretches out both ends."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb, fmpq_poly
from numpy.polynomial import legendre
from scipy.special import expit

from symcum.errors import ConvergenceError
from symcum.numeric.methods.diffusion import Floats, P, floats, zeros

_ORDER = 20
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, _ORDER - 1)).T
_MOST_PANELS = 200_000


class Interval:
    """Frequencies from `left` to `right`, in y = log((p - left) / (right - p))."""

    def __init__(self, left: tuple[Any, Any], right: tuple[Any, Any]) -> None:
        (self.left, self._left_factor), (self.right, self._right_factor) = left, right
        self.width = float(self.right - self.left)

    @classmethod
    def between_zeros(cls, polynomial: Any) -> list["Interval"]:
        ends = zeros(polynomial * P * (1 - P))
        return [cls(ends[i], ends[i + 1]) for i in range(len(ends) - 1)]

    def frequencies(self, y: Floats) -> tuple[Floats, Floats]:
        """p and q."""
        return (
            float(self.left) + self.width * expit(y),
            float(1 - self.right) + self.width * expit(-y),
        )

    def coordinate(self, p: Floats, q: Floats) -> Floats:
        """y, which is infinite at and beyond the ends."""
        above, below = p - float(self.left), q if self.right == 1 else float(self.right) - p
        return np.asarray(np.log(np.maximum(above, 0)) - np.log(np.maximum(below, 0)))

    def form(self, polynomial: Any) -> "Form":
        """A polynomial in p as a function of y."""
        orders = []
        for factor in (self._left_factor, self._right_factor):
            order, rest = 0, polynomial
            while not rest.is_zero() and (rest % factor).is_zero():
                order, rest = order + 1, rest // factor
            orders.append(order)
        degree = max(polynomial.degree(), 0)
        top, bottom = fmpq_poly([self.left, self.right]), fmpq_poly([1, 1])
        total = fmpq_poly()
        for power, coefficient in enumerate(polynomial.coeffs()):
            total += coefficient * top**power * bottom ** (degree - power)
        return Form([total[k] for k in range(orders[0], degree + 1 - orders[1])], *orders)


class Form:
    """s^m (1-s)^n times the sum of c_k s^k (1-s)^(d-k), where s = 1 / (1 + exp(-y)).

    This is Bernstein's form, which keeps its relative accuracy at both ends.
    """

    def __init__(self, coefficients: list[Any], left_order: int, right_order: int) -> None:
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
        return 45 + max(float(arb(largest / abs(self.exact[k])).log()) for k in (0, -1))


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

    def split(self, chosen: Any) -> None:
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


def edges_to(extent: float, level: int, *also: Floats) -> Floats:
    """Edges from -extent to extent or beyond, through 0 and any finite points in `also`."""
    given = np.concatenate([[0.0], *also])
    given = given[np.isfinite(given)]
    step = 1.5 / 1.3 ** min(level, 6)
    count = math.ceil(max(extent, abs(given).max() + 1) / step)
    return np.union1d(step * np.arange(-count, count + 1), given)
