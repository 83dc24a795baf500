"""From a Laplace transform that is a rational function of s, to its function of time.

That function is the sum of the residues of exp(s t) F(s). At a root s of a factor that the
denominator has k times, write F(s + h) = (a_0 + a_1 h + ...)/h^k. The residue is then exp(s t)
times the sum of a_(k-1-j) t^j/j!. The a_j are found modulo the factor, so they serve for all of
its roots at once, and no root is written until the end.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from math import factorial, prod
from operator import mul
from typing import NamedTuple, TypeAlias

import sympy as sp
from flint import fmpq, fmpz, fmpz_mpoly

from symcum import progress
from symcum.algebra.fields import exponents
from symcum.algebra.fields.factored import Factored, FactoredField
from symcum.algebra.linear.vectors import collect
from symcum.algebra.polynomials import factorised
from symcum.algebra.root_sums import root_sum
from symcum.algebra.series.power_series import series_product

Poles: TypeAlias = tuple[tuple[int, int], ...]  # known factors that hold s, each with its power


class RootMode(NamedTuple):
    """t^power exp(s t), summed over the roots s of a known factor.

    Amplitudes with different `poles` are kept apart, since their sum would be far longer.
    """

    factor: int
    power: int
    poles: Poles


Modes: TypeAlias = dict[RootMode, Factored]  # the amplitude of each


class Transforms(FactoredField):
    """The rational functions of `s` and of some other symbols.

    >>> a, s, t = sp.symbols("a s t")
    >>> field = Transforms(s, [a])
    >>> field.function(field.modes([(field.one, field.element(1 / (s + a) ** 2))]), t)
    t*exp(-a*t)
    """

    def __init__(self, s: sp.Symbol, symbols: Sequence[sp.Symbol]) -> None:
        # FLINT divides by powers of the first symbol. With no second, it would use another type.
        super().__init__([s, *(symbols or [sp.Dummy()])])
        self.s, self._s = s, self.element(s)
        self._near = cache(self._find_near)

    def modes(self, terms: Iterable[tuple[Factored, Factored]]) -> Modes:
        """The modes of a sum of products, each of a weight without s and a transform."""
        parts = (
            (mode, weight * amplitude)
            for weight, transform in progress.track([*terms], "Finding the amplitudes")
            for mode, amplitude in self._residues(transform)
        )
        return collect(self, parts)

    def function(self, modes: Modes, time: sp.Expr) -> sp.Expr:
        """The sum of some modes, with one term for each rate or RootSum."""
        by_factor = defaultdict(list)
        for (factor, power, _), amplitude in modes.items():
            by_factor[factor].append((time**power, amplitude))
        terms = []
        for factor, own in by_factor.items():
            if self._degree(factor) > 2:
                summand = sp.Add(*(power * self.expression(x) for power, x in own))
                terms.append(self._root_sum(factor, summand, time))
                continue
            parts = [(power, *map(self.expression, self._halves(x, factor))) for power, x in own]
            for rate, radical in self._rates(factor):
                in_front = sp.Add(*(power * (u + v / radical) for power, u, v in parts))
                terms.append(in_front * sp.exp(-time * rate))
        return sp.Add(*terms)

    def separated(self, modes: Modes, time: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """The sum of modes as products, each of a function of the time and a rational function.

        The first holds only symbols that the rates do.
        """
        for (factor, power, poles), amplitude in modes.items():
            if self._degree(factor) > 2:
                coefficients = self._in_powers(amplitude, self._degree(factor))
                below = sp.Mul(*(self._ring.expression(self._factor(i)) ** n for i, n in poles))
                each = range(len(coefficients))
                sums = [self._root_sum(factor, self.s**j / below, time) for j in each]
            else:
                coefficients, rates = self._halves(amplitude, factor), self._rates(factor)
                sums = [sp.Add(*(sp.exp(-time * r) / x**j for r, x in rates)) for j in (0, 1)]
            present = ((f, c) for f, c in zip(sums, coefficients, strict=True) if c)
            yield from ((time**power * f, self.expression(c)) for f, c in present)

    def roots(self, irreducible: sp.Expr) -> list[sp.Expr]:
        """The roots of a polynomial in s, or none if there are more than two."""
        factor = self._index(irreducible)
        return [-rate for rate, _ in self._rates(factor)] if self._degree(factor) <= 2 else []

    def trace(self, value: Factored, irreducible: sp.Expr) -> Factored:
        """The sum of a value over the roots of a polynomial P in s.

        It is the coefficient of 1/s in u/P, where u is the value times P', modulo P.
        """
        factor = self._index(irreducible)
        polynomial, degree = self._factor(factor), self._degree(factor)
        outside, numerator, poles = self._parts(value * self._whole(polynomial.derivative(0)))
        below = prod((self._factor(i) ** n for i, n in poles), start=self._ring.one)

        def column(f: fmpz_mpoly) -> list[Factored]:
            return self._in_powers(self._remainder(f, factor), degree)

        columns = [column(below * self._ring.generators[self.s] ** j) for j in range(degree)]
        solver = self.solver([dict(enumerate(row)) for row in zip(*columns, strict=True)])
        assert solver, "the value has a pole at the roots"
        lead = self._whole(_coefficient(polynomial, degree))
        return outside * solver.times(column(numerator))[-1] / lead

    def _residues(self, transform: Factored) -> Iterator[tuple[RootMode, Factored]]:
        outside, numerator, poles = self._parts(transform)
        for factor, count in poles:
            # 1/denominator = lead exp(integral of slope), where slope is its logarithm's derivative
            near = [(n, *self._near(other, factor, count)) for other, n in poles]
            lead = prod((inverse for n, inverse, _ in near for _ in range(n)), start=outside)
            slope = [
                self.sum(self.element(-n) * own[j] for n, _, own in near) for j in range(count - 1)
            ]
            rest = [self.one]
            for j in range(1, count):
                total = self.sum(map(mul, slope, reversed(rest))) / self.element(j)
                rest.append(self._modulo(total, factor))
            laurent = series_product(self, self._taylor(numerator, factor, count), rest)
            lead = self._modulo(lead, factor)
            for j, a in enumerate(reversed(laurent)):
                amplitude = self._modulo(lead * a, factor) / self.element(factorial(j))
                yield RootMode(factor, j, self._poles(amplitude)), amplitude

    def _find_near(self, other: int, factor: int, count: int) -> tuple[Factored, list[Factored]]:
        """1/g(0) and `count` - 1 terms of g'/g, where g(h) is one factor at h past another's root.

        If the two are the same, g is divided by h.
        """
        g = self._taylor(self._factor(other), factor, count + 1)[int(other == factor) :]
        if self._degree(factor) == 2:  # a square root is cleared by its conjugate
            c0, c1 = self._in_powers(g[0], 2)
            conjugate = c0 + c1 * (self.element(2) * self._centre(factor) - self._s)
            inverse = conjugate / self._modulo(g[0] * conjugate, factor)
        else:
            inverse = self.one / g[0]
        slope: list[Factored] = []
        for j in range(1, count):
            known = (-a * b for a, b in zip(g[1:], reversed(slope), strict=False))
            slope.append(self._modulo(self.sum([self.element(j) * g[j], *known]) * inverse, factor))
        return inverse, slope

    def _taylor(self, polynomial: fmpz_mpoly, factor: int, count: int) -> list[Factored]:
        """The first terms of a polynomial's series about a root of a factor."""
        terms = []
        for j in range(1, count + 1):
            terms.append(self._remainder(polynomial, factor))
            polynomial = polynomial.derivative(0) / fmpz(j)
        return terms

    def _modulo(self, value: Factored, factor: int) -> Factored:
        """A value with its numerator reduced modulo a factor, which is the same at the roots."""
        if not value or self._degree(factor) == 1:  # then no s is left
            return self.reduced(value)
        outside, numerator, poles = self._parts(value)
        below = sum(n * exponents.unit(i) for i, n in poles)
        return outside * self._remainder(numerator, factor) * Factored(self, fmpq(1), -below)

    def _remainder(self, polynomial: fmpz_mpoly, factor: int) -> Factored:
        divisor, degree = self._factor(factor), self._degree(factor)
        lead = _coefficient(divisor, degree)
        steps = max(int(polynomial.degrees()[0]) - degree + 1, 0)
        remainder = self._whole(polynomial * lead**steps % divisor)
        return prod([self.one / self._whole(lead)] * steps, start=remainder)

    def _parts(self, value: Factored) -> tuple[Factored, fmpz_mpoly, Poles]:
        """A value as a part without s, times a polynomial, over powers of factors that hold s."""
        own = {i: n for i, n in exponents.entries(value.powers).items() if self._degree(i)}
        powers = sum(n * exponents.unit(i) for i, n in own.items())
        numerator = self.multiplied_out(1, exponents.positive_part(powers), value.rest)
        outside = Factored(self, value.scale, value.powers - powers)
        return outside, self._ring.from_native(numerator), self._poles(value)

    def _poles(self, value: Factored) -> Poles:
        below = exponents.entries(exponents.positive_part(-value.powers))
        return tuple((i, n) for i, n in below.items() if self._degree(i))

    def _in_powers(self, value: Factored, count: int) -> list[Factored]:
        """The coefficients of the first powers of s in a value, with its poles in s left out."""
        outside, numerator, _ = self._parts(value)
        return [outside * self._whole(_coefficient(numerator, j)) for j in range(count)]

    def _centre(self, factor: int) -> Factored:
        """The mean of a factor's roots."""
        degree = self._degree(factor)
        *_, below, lead = self._in_powers(self._whole(self._factor(factor)), degree + 1)
        return -below / (lead * self.element(degree))

    def _spread(self, factor: int) -> tuple[Factored, Factored]:
        """The w and the square-free d for which a quadratic's roots are centre +- w sqrt(d)."""
        c, b, a = (_coefficient(self._factor(factor), j) for j in range(3))
        content, factors = factorised(b * b - 4 * a * c)
        square = int(sp.sqrt(abs(int(content))).as_coeff_Mul()[0])
        w = prod((f ** (n // 2) for f, n in factors), start=self._ring.one * square)
        return self._whole(w) / self._whole(2 * a), self._whole((b * b - 4 * a * c) / w**2)

    def _halves(self, amplitude: Factored, factor: int) -> list[Factored]:
        """The u and v for which an amplitude is u +- v/sqrt(d) at one root or two."""
        if self._degree(factor) == 1:
            return [amplitude, self.zero]
        (c0, c1), (w, d) = self._in_powers(amplitude, 2), self._spread(factor)
        return [c0 + c1 * self._centre(factor), c1 * w * d]

    def _rates(self, factor: int) -> list[tuple[sp.Expr, sp.Expr]]:
        """Minus each of one root or two, with that root's own +-sqrt(d), or else with 1."""
        rate = self.expression(-self._centre(factor))
        if self._degree(factor) == 1:
            return [(rate, sp.S.One)]
        w, d = map(self.expression, self._spread(factor))
        return [(rate - w * radical, radical) for radical in (sp.sqrt(d), -sp.sqrt(d))]

    def _root_sum(self, factor: int, amplitude: sp.Expr, time: sp.Expr) -> sp.Expr:
        polynomial = self._ring.expression(self._factor(factor))
        return root_sum(polynomial, amplitude * sp.exp(self.s * time), self.s)

    def _index(self, irreducible: sp.Expr) -> int:
        ((index, _),) = self._poles(self.one / self.element(irreducible))
        return index

    def _factor(self, index: int) -> fmpz_mpoly:
        return self._ring.from_native(self._factors[index])

    def _degree(self, index: int) -> int:
        """The degree of a known factor in s."""
        return int(self._factor(index).degrees()[0])

    def _whole(self, polynomial: fmpz_mpoly) -> Factored:
        return Factored(self, fmpq(1), 0, (polynomial,)) if polynomial else self.zero


def _coefficient(polynomial: fmpz_mpoly, power: int) -> fmpz_mpoly:
    """The coefficient of a power of the first symbol."""
    s = polynomial.context().gen(0)
    return polynomial // s**power % s
