"""Differential operators with polynomial coefficients, each held as one polynomial.

An operator takes exp(xi . x) to a polynomial in x and xi times exp(xi . x), and that polynomial
determines it: the coefficient of xi^a is the coefficient of (d/dx)^a. Two operators compose as

    A B = sum over multi-indices a of (d^a A/d xi^a) (d^a B/d x^a) / a!,

so a few long products in FLINT do the work of trying one monomial after another.
"""

from collections.abc import Iterable, Sequence
from itertools import count
from typing import TypeAlias

import sympy as sp
from flint import fmpz_mpoly

from symcum.algebra.linear.vectors import Index
from symcum.algebra.polynomials import Ratio, Ring, by_powers, over_one_denominator

Operator: TypeAlias = Ratio  # its denominator holds only parameters


class Operators:
    """The operators on the first `variables` of some symbols. The others are parameters.

    >>> x = sp.Symbol("x")
    >>> operators = Operators([x], 1)
    >>> euler = operators.term(Ring([x]).ratio(x), (1,))
    >>> square = operators.coefficients(operators.composed(euler, euler))
    >>> {a: operators.ring.quotient(*c) for a, c in square.items()}
    {(1,): x, (2,): x**2}
    """

    def __init__(self, symbols: Sequence[sp.Symbol], variables: int) -> None:
        self.ring = Ring([*symbols, *(sp.Symbol(f"d/d{x}") for x in symbols[:variables])])
        self._xi = range(len(symbols), len(symbols) + variables)
        self.zero: Operator = self.ring.zero, self.ring.one
        self.one: Operator = self.ring.one, self.ring.one

    def term(self, coefficient: Ratio, derivatives: Index = ()) -> Operator:
        """A coefficient, from a ring of the same symbols, times (d/dx)^derivatives."""
        context = self.ring.context
        numerator, denominator = (part.project_to_context(context) for part in coefficient)
        for xi, n in zip(self._xi, derivatives, strict=False):
            numerator = numerator * context.gen(xi) ** n if n else numerator
        return numerator, denominator

    def sum(self, terms: Iterable[Operator]) -> Operator:
        """The sum of some operators, in lowest terms."""
        if len(present := [x for x in terms if x[0]]) < 2:
            return self.ring.reduced(*present[0]) if present else self.zero
        numerators, denominator = over_one_denominator(present, self.ring.one)
        return self.ring.reduced(sum(sorted(numerators, key=len), self.ring.zero), denominator)

    def composed(self, outer: Operator, inner: Operator) -> Operator:
        """The operator that applies `inner` and then `outer`. It is not in lowest terms."""
        return self._leibniz(outer[0], inner[0], 0), outer[1] * inner[1]

    def _leibniz(self, outer: fmpz_mpoly, inner: fmpz_mpoly, i: int) -> fmpz_mpoly:
        """The sum over the multi-indices that are 0 before their entry i."""
        if i == len(self._xi):
            return outer * inner
        total = self.ring.zero
        for a in count(1):
            if not outer or not inner:
                break
            total += self._leibniz(outer, inner, i + 1)
            inner = inner.derivative(i)
            outer = outer.derivative(self._xi[i]) / a if inner else outer
        return total

    def coefficients(self, operator: Operator) -> dict[Index, Ratio]:
        """The coefficients that are not 0, by their counts of derivatives."""
        return {a: (part, operator[1]) for a, part in by_powers(operator[0], self._xi)}
