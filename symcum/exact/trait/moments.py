"""A trait's generator on products of raw moments, in which it is triangular without selection.

An index lists the powers of a product from the highest down: (3, 1, 1) is the mean of Z^3, times
the square of the mean of Z. Its degree is their sum. Mutation lowers one power, and coalescence
joins two, so a product of k moments decays at the rate k(k-1)/2 + (beta + beta_back) degree.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from math import comb
from typing import TypeAlias

import sympy as sp
from flint import fmpq_poly

from symcum.algebra.linear.vectors import Index, index_count
from symcum.algebra.polynomials import symbols_of, terms_of, to_fmpq, to_rational
from symcum.models.traits import generating_function as gf
from symcum.models.traits.cumulants import order_of
from symcum.models.traits.model import TraitModel, in_cumulants, value_of

Change: TypeAlias = list[tuple[Index, sp.Expr]]  # a polynomial in the moments, term by term

_BATCH = 12  # the equations of so many more moments are derived at a time


class Moments:
    """A basis for following a trait, chosen so that it has few members.

    Z is measured from an `origin`. By default that is L/2 if the mutation rates are equal, since
    even and odd degrees then keep apart, and otherwise 0. With a number for L, no power is above L,
    since Z takes only L + 1 values.

    Under infinite sites the raw moments wander, and have no long run. But a statistic without K1
    does not change when Z is shifted. For such `shift_free` statistics, the mean effect is left
    out and a term is added that is 0 on all of them, which makes every product decay.
    """

    constant: Index = ()

    def __init__(
        self, model: TraitModel, *, shift_free: bool = False, origin: sp.Expr | None = None
    ) -> None:
        self._model, self._shift_free = model, shift_free
        loci, equal_rates = model.loci, model.beta == model.beta_back
        centre = loci / 2 if loci is not None and equal_rates else sp.S.Zero
        self._origin = centre if origin is None else origin
        self.highest_power = int(loci) if loci is not None and loci.is_Integer else None
        self._value = cache(lambda constant: value_of(model, constant, self._origin))
        self._change, self.power = cache(self._find_change), cache(self._find_power)
        self.coalescence = self._value(gf.COALESCENCE)
        self.turnover = -self._value(gf.B(1))  # beta + beta_back, or 0 under infinite sites

    def on_monomial(self, index: Index) -> Iterator[tuple[Index, sp.Expr, int]]:
        """The terms of L on a product, each as (an index, a coefficient, a whole factor)."""
        degree, counts = sum(index), Counter(index)
        yield index, self.turnover, -degree
        yield index, self.coalescence, -comb(len(index), 2)
        for n, count in counts.items():
            rest = without(index, n)
            for powers, coefficient in self._change(n, 0):
                yield joined(rest, powers), coefficient, count
            for m, others in counts.items():
                if pairs := count * others if m < n else comb(count, 2) * (m == n):
                    for powers, coefficient in self._change(n, m):
                        yield joined(without(rest, m), powers), coefficient, pairs
        # A shift of Z changes a polynomial by a multiple of the lone moment of degree - 1, among
        # other terms. That multiple is 0 for a shift-free one, and is what is added here.
        if self._shift_free and (len(index) == 1 or index[1:] == (1,)):
            yield (degree,), self.coalescence, -(degree if len(index) == 1 else counts[1])

    def coefficients(self, degree: int) -> set[tuple[sp.Expr, int]]:
        """Every coefficient of L up to a degree, with the change of degree that it brings."""
        powers = range(1, min(degree, self.highest_power or degree) + 1)
        pairs = ((n, m) for n in powers for m in range(min(n, degree - n) + 1))
        found = {(c, sum(index) - n - m) for n, m in pairs for index, c in self._change(n, m)}
        return found | {(self.turnover, 0), (self.coalescence, 0)}

    def _find_change(self, n: int, m: int) -> Change:
        """The covariance of two moments, or the drift of one if m is 0, without the decay."""
        size = -(-n // _BATCH) * _BATCH
        if m:
            terms = gf.derivatives(gf.moment_covariance, size, size)[n, m]
        else:
            terms = gf.derivatives(gf.moment_drift, size)[n, 0]
        change: dict[Index, sp.Expr] = {}
        for number, constant, powers in terms:
            if powers == ((n, m) if m else (n,)) or (self._shift_free and constant == gf.A(1)):
                continue
            for index, share in self._reduced(powers):
                change[index] = change.get(index, 0) + number * share * self._value(constant)
        return [(index, c) for index, c in change.items() if c != 0]

    def _reduced(self, powers: Index) -> Change:
        """A product of any moments, in this basis."""
        if not powers:
            return [((), sp.S.One)]
        rest = self._reduced(powers[1:])
        return [(joined(a, b), x * y) for a, x in self.power(powers[0]) for b, y in rest]

    def _find_power(self, n: int) -> Change:
        """The nth moment, in those whose powers are no higher than the number of loci."""
        if self.highest_power is None or n <= self.highest_power:
            return [((n,), sp.S.One)]
        origin, vanishing = to_fmpq(self._origin), fmpq_poly([1])
        for value in range(self.highest_power + 1):
            vanishing *= fmpq_poly([origin - value, 1])
        remainder = enumerate((fmpq_poly([0, 1]) ** n % vanishing).coeffs())
        return [((k,) if k else (), to_rational(c)) for k, c in remainder if c]

    def terms(self, statistic: sp.Expr) -> dict[Index, sp.Expr]:
        """A polynomial in the cumulants, in this basis."""
        orders = {x: n for x in symbols_of([statistic]) if (n := order_of(x))}
        highest = max(orders.values(), default=1)
        raw = [sp.Dummy() for _ in range(highest)]

        def cumulant(n: int) -> sp.Expr:
            terms = gf.derivatives(gf.cumulants, highest)[n, 0]
            parts = (
                sp.Mul(number, share, *(raw[k - 1] for k in index))
                for number, _, powers in terms
                for index, share in self._reduced(powers)
            )
            return sp.Add(*parts, self._origin * int(n == 1))

        found = terms_of(statistic.xreplace({x: cumulant(n) for x, n in orders.items()}), raw)
        return {
            tuple(k for k in range(highest, 0, -1) for _ in range(counts[k - 1])): c
            for counts, c in found.items()
        }

    def polynomial(self, index: Index) -> sp.Expr:
        """What an index stands for, in the cumulants."""
        derivatives = gf.derivatives(gf.moments, max(index, default=1))
        product = sp.Mul(*(in_cumulants(derivatives[n, 0], self._value) for n in index))
        mean = sp.Symbol("K1")
        return product.xreplace({mean: mean - self._origin})

    def products(self, degree: int, count: int, highest: int | None = None) -> Iterator[Index]:
        """The indices of a degree that have so many moments, none of a power above `highest`."""
        if not count:
            yield from [()] * (degree == 0)
            return
        most = min(degree - count + 1, highest or self.highest_power or degree)
        for first in range(-(-degree // count), most + 1):
            yield from ((first, *rest) for rest in self.products(degree - first, count - 1, first))

    def count(self, degree: int) -> int:
        """The number of indices up to a degree."""
        return index_count(range(1, min(degree, self.highest_power or degree) + 1), degree)


def without(index: Index, power: int) -> Index:
    """A product with one of its moments taken out."""
    place = index.index(power)
    return index[:place] + index[place + 1 :]


def joined(first: Index, second: Index) -> Index:
    """The product of two products."""
    return tuple(sorted(first + second, reverse=True))
