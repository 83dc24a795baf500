"""A generator, expanded in one parameter, in the eigenbasis of its unperturbed part.

With a generator L in one variable x, and a parameter e,

    -L = A_0 + e A_1 + e^2 A_2 + ...

acts on polynomials in x. A_0 raises no degree, so if its rates differ it has a monic
eigenpolynomial P_n of each degree n: Jacobi's, Laguerre's or Hermite's, for example.

For a model, L 1 = 0, and polynomials are taken modulo constants. On the basis K_1, K_2, ... the
matrix of -L is then the transpose of the paper's M, and on Jacobi's P_n selection is tridiagonal.
"""

from collections import defaultdict
from functools import cache
from math import ceil, inf
from operator import neg
from typing import Generic, Literal, TypeAlias

import sympy as sp

from symcum.algebra.fields.field import E, Field
from symcum.algebra.linear.vectors import collect
from symcum.models.generator import Generator

ByDegree: TypeAlias = dict[int, E]  # on the P_n or the x^n: those that are not 0, by n


class Eigenbasis(Generic[E]):
    """The matrices A_j on the P_n, each entry computed when it is first asked for.

    The P_n start from degree `lowest`: 0, or 1 to work modulo constants. `fall` is a proven bound
    on how far below n the A_j take P_n; without one, columns are computed all the way down.
    Index n stands for degree `origin + n`. A symbolic origin gives every mode at once.
    """

    def __init__(
        self,
        generator: Generator[sp.Expr],
        parameter: sp.Symbol,
        order: int,
        field: Field[E],
        *,
        lowest: Literal[0, 1],
        fall: float = inf,
        origin: sp.Expr | int = 0,
    ) -> None:
        self.field, self._origin = field, field.element(origin)
        self._parts = generator.map(neg).expanded(field, parameter, order)  # the A_j
        if self._parts[0].rise > 0:
            raise ValueError("the unperturbed generator raises degrees")
        if lowest and any(term.rise for term in generator.terms if not any(term.derivatives)):
            raise ValueError("L 1 is not a constant, so the lowest degree must be 0")
        self.lowest = lowest if origin == 0 else -inf
        self.orders = [j for j in self._parts if j]
        # A_j takes P_n no higher than P_(n + rise[j]), and no lower than P_(n - fall).
        self.rise, self.fall = {j: self._parts[j].rise for j in self.orders}, fall
        self.climb = max([0, *(ceil(rise / j) for j, rise in self.rise.items())])  # in one order
        self._drops = sorted({-term.rise for term in self._parts[0].terms} - {0})  # of degree
        self._polynomials: dict[int, ByDegree[E]] = {}
        self._on_monomial = cache(self._find_on_monomial)
        self.column = cache(self._find_column)
        self.gap = cache(self._find_gap)

    def rate(self, n: int) -> E:
        """The diagonal of A_0: n(n-1)/2 + 2 n beta for the paper's model."""
        return self._on_monomial(0, n).get(n, self.field.zero)

    def _find_gap(self, m: int, n: int) -> E:
        return self.field.reduced(self.rate(m) - self.rate(n))

    def _find_on_monomial(self, j: int, n: int) -> ByDegree[E]:
        """The polynomial A_j x^n, by powers of x. Its constant term is kept."""
        field, degree = self.field, self._origin + self.field.element(n)
        terms = []
        for c, (power,), (derivative,) in self._parts[j].terms if j in self._parts else ():
            for i in range(derivative):
                c = c * (degree - field.element(i))
            terms.append((n + power - derivative, c))
        return {m: field.reduced(value) for m, value in collect(field, terms).items()}

    def constant_term(self, j: int, n: int) -> E:
        """The value of A_j x^n at x = 0, which working modulo constants leaves out."""
        return self._on_monomial(j, n).get(0, self.field.zero)

    def coefficient(self, n: int, m: int) -> E:
        """The coefficient of x^m in P_n, by back-substitution from the leading one."""
        known = self._polynomials.setdefault(n, {n: self.field.one})
        for power in range(n - len(known), m - 1, -1):
            above = self.field.sum(
                known[l] * self._on_monomial(0, l).get(power, self.field.zero)
                for l in (power + drop for drop in self._drops)
                if l <= n
            )
            known[power] = self.field.reduced(above / self.gap(n, power))
        return known[m] if m <= n else self.field.zero

    def _find_column(self, j: int, n: int, floor: int) -> ByDegree[E]:
        """The image A_j P_n on the P_m with m >= floor, by taking off leading terms in turn."""
        field, highest = self.field, n + self.rise[j]
        floor = int(max(floor, self.lowest, n - self.fall))
        image = defaultdict(list)
        for l in range(int(max(floor - self.rise[j], self.lowest)), n + 1):
            for m, value in self._on_monomial(j, l).items():
                image[m].append(self.coefficient(n, l) * value)
        column: ByDegree[E] = {}
        for m in range(highest, floor - 1, -1):
            taken = (-entry * self.coefficient(l, m) for l, entry in column.items())
            if entry := field.sum([*image[m], *taken]):
                column[m] = field.reduced(entry)
        return column
