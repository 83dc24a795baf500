"""The series of a trait's stationary means in whole numbers, for decay rates that are numbers.

The stationary mean of L f is 0. Order by order, that gives the mean of each product of moments
from those of lower products, and from those at earlier orders, by one division by its decay rate.
So all the means of one order have a common denominator that is known beforehand, and the work is
sums of small multiples of integer polynomials.

The block solver of `algebra.linear` does the same over a field, and serves where the rates hold
symbols. Here it takes three or four times as long, since every mean has its own denominator.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache, reduce
from operator import mul
from typing import NamedTuple

import sympy as sp

from symcum import progress
from symcum.algebra.linear.vectors import Index
from symcum.algebra.polynomials import Native, Ring, by_powers, over_one_denominator
from symcum.exact.trait.moments import Moments


class Row(NamedTuple):
    """One order of L on a product: the places of the products that it gives, and their weights."""

    places: tuple[int, ...]
    weights: tuple[Native, ...]


class Order(NamedTuple):
    """The means of all products at one order, by their places."""

    numerators: list[Native]
    denominator: Native


def stationary_means(
    moments: Moments,
    symbols: Sequence[sp.Symbol],
    parameter: sp.Symbol,
    degrees: Sequence[int],
    wanted: Collection[Index],
) -> Iterator[tuple[dict[Index, Native], Native]]:
    """At each order k, the means of the `wanted` products that have a degree up to `degrees[k]`.

    They are numerators over one denominator, in the `symbols` other than the `parameter`.
    """
    recursion = _Recursion(moments, Ring(symbols), parameter, degrees[0])
    work = sum(len(layer) for k, d in enumerate(degrees) for layer in recursion.layers(k, d))
    with progress.bar(f"Series to order {len(degrees) - 1}", work) as advance:
        for k, degree in enumerate(degrees):
            numerators, denominator = recursion.next_order(k, degree, advance)
            places = {i: recursion.places[i] for i in wanted if sum(i) <= degree}
            yield {i: numerators[place] for i, place in places.items()}, denominator


class _Recursion:
    """The products up to a degree, in an order in which L_0 leads only to earlier ones."""

    def __init__(self, moments: Moments, ring: Ring, parameter: sp.Symbol, degree: int) -> None:
        self._moments, self._zero, self._one = (
            moments,
            ring.native(ring.zero),
            ring.native(ring.one),
        )
        coefficients = moments.coefficients(degree)
        series = _without_denominators([c for c, _ in coefficients], ring, parameter)
        self._weights = cache(lambda c, n: [(j, x * n) for j, x in series[c].items() if n])
        self._depth = max(j for terms in series.values() for j in terms)
        # If each order changes a degree by as much, up to an even number, half the means are 0.
        self._step = 1 if any((j - rise) % 2 for c, rise in coefficients for j in series[c]) else 2
        counts = ((d, count) for d in range(1, degree + 1) for count in range(1, d + 1))
        self._layers = {key: found for key in counts if (found := [*moments.products(*key)])}
        products = (index for layer in self._layers.values() for index in layer)
        self.places = {index: n for n, index in enumerate([moments.constant, *products])}
        self._rows = cache(self._find_rows)
        self._earlier: list[Order] = []  # from the latest back, as far as L has orders

    def layers(self, k: int, degree: int) -> list[list[Index]]:
        """The products whose means order k needs, in groups that have one decay rate."""
        own = self._layers.items()
        return [layer for (d, _), layer in own if d <= degree and (d - k) % self._step == 0]

    def next_order(self, k: int, degree: int, advance: Callable[[float], None]) -> Order:
        layers = self.layers(k, degree)
        rates = [self._rows(layer[0])[0] for layer in layers]
        ones = [(self._one, order.denominator) for order in self._earlier]
        scales, common = over_one_denominator(ones, self._one)
        # No chain of divisions meets a layer twice, so every one of them is exact.
        product = reduce(mul, rates, self._one)
        scales = [scale * product for scale in scales]
        means = [self._zero] * len(self.places)
        means[0] = self._zero if k else product
        for layer, rate in zip(layers, rates, strict=True):
            for index in layer:
                rows = self._rows(index)[1]
                total = self._dot(rows[0], means) if 0 in rows else self._zero
                for j, (scale, order) in enumerate(zip(scales, self._earlier, strict=True), 1):
                    if j in rows:
                        total += scale * self._dot(rows[j], order.numerators)
                means[self.places[index]] = total / rate
            advance(len(layer))
        found = _cancelled(means, common * product)
        self._earlier = [found, *self._earlier][: self._depth]
        return found

    def _dot(self, row: Row, means: list[Native]) -> Native:
        return sum(map(mul, row.weights, map(means.__getitem__, row.places)), self._zero)

    def _find_rows(self, index: Index) -> tuple[Native, dict[int, Row]]:
        """A product's decay rate, and the rest of L on it by order."""
        orders: dict[int, dict[int, Native]] = defaultdict(dict)
        for other, coefficient, factor in self._moments.on_monomial(index):
            if (place := self.places.get(other)) is not None:  # else it is past the last order
                for j, weight in self._weights(coefficient, factor):
                    row = orders[j]
                    row[place] = row[place] + weight if place in row else weight
        rate = -orders[0].pop(self.places[index])
        return rate, {j: Row(tuple(row), tuple(row.values())) for j, row in orders.items()}


def _without_denominators(
    coefficients: Sequence[sp.Expr], ring: Ring, parameter: sp.Symbol
) -> Mapping[sp.Expr, dict[int, Native]]:
    """Each coefficient by powers of the parameter, in a unit of time that makes all polynomials."""
    wider = Ring([*ring.symbols, parameter])
    numerators, _ = over_one_denominator([*map(wider.ratio, coefficients)], wider.one)
    orders = (by_powers(numerator, [len(ring.symbols)]) for numerator in numerators)
    return {
        coefficient: {j: ring.native(x.project_to_context(ring.context)) for (j,), x in own}
        for coefficient, own in zip(coefficients, orders, strict=True)
    }


def _cancelled(numerators: list[Native], denominator: Native) -> Order:
    """Fractions without the factor that they all share. The numerators are changed in place."""
    common = reduce(lambda a, b: a.gcd(b), filter(None, reversed(numerators)), denominator)
    for place, numerator in enumerate(numerators):
        if numerator:
            numerators[place] = numerator / common
    return Order(numerators, denominator / common)
