"""One mode in the paper's terms: what it adds to each cumulant, and how much of it a state holds.

The expectation of the eigenfunction f decays at the mode's rate. So its coefficients on K_1, K_2,
... are a row of V^-1, and the values of its dual g on them are a column of V, each up to a factor.
Every method gives a power series, as a list.
"""

from collections.abc import Callable
from functools import cache
from typing import Generic

from symcum import progress
from symcum.algebra.fields.field import E
from symcum.algebra.polynomials import to_rational
from symcum.exact.cumulants.coefficients import k_row, m_row
from symcum.exact.series.eigenbasis import Eigenbasis
from symcum.exact.series.perturbation import Mode


class Projection(Generic[E]):
    """The mode `index`, as the cumulants up to `highest` see it. The basis is modulo constants."""

    def __init__(self, basis: Eigenbasis[E], index: int, order: int, highest: int) -> None:
        self.basis, self.field, self.orders = basis, basis.field, range(order + 1)
        self.mode = Mode(basis, index, order, wanted=range(1, max(highest, index) + 1))
        for _ in progress.track(range(order), f"Eigenvectors of mode {index}"):
            self.mode.advance()
        self._moments: list[list[E]] = [[self.field.zero] for _ in self.orders]
        self._coefficient = cache(self._find_coefficient)

    def norm(self) -> list[E]:
        """The series of g f, the dual vector's value on the eigenfunction."""
        g, f, dot = self.mode.dual, self.mode.function, self.mode.dot
        return [self.field.sum(dot(g[j], f[k - j]) for j in range(k + 1)) for k in self.orders]

    def on_cumulant(self, n: int) -> list[E]:
        """The series of g K_n, which is the sum over l of [n, l] g p^l."""
        brackets = [self.field.element(int(entry.p)) for entry in k_row(n)]
        return [
            self.field.sum(brackets[l] * self._moment(k, l) for l in range(1, n + 1))
            for k in self.orders
        ]

    def cumulant_coefficient(self, n: int) -> list[E]:
        """The coefficient of K_n in f, since p^l is the sum over n of {l, n} K_n."""

        def bracket(l: int) -> E:
            return self.field.element(to_rational(m_row(l)[n] if l >= n else 0))

        return self.expectation(bracket)

    def expectation(self, moment: Callable[[int], E]) -> list[E]:
        """The series of the eigenfunction's mean, where `moment(l)` is the mean of p^l."""
        moment = cache(moment)
        return [
            self.field.sum(
                self._coefficient(k, l) * moment(l)
                for l in range(1, max(self.mode.function[k], default=0) + 1)
            )
            for k in self.orders
        ]

    def source(self) -> list[E]:
        """The series of L f at p = 0, which makes d E[f]/dt = -lambda E[f] + source."""
        return [
            self.field.sum(
                -self.basis.constant_term(j, l) * self._coefficient(k - j, l)
                for j in range(k + 1)
                for l in (1, 2)
            )
            for k in self.orders
        ]

    def _find_coefficient(self, k: int, l: int) -> E:
        """The coefficient of p^l in f_k."""
        terms = (x * self.basis.coefficient(i, l) for i, x in self.mode.function[k].items())
        return self.field.reduced(self.field.sum(terms))

    def _moment(self, k: int, l: int) -> E:
        """The value g_k p^l, by forward substitution from the entries g_k P_i."""
        known: list[E] = self._moments[k]
        for i in range(len(known), l + 1):
            lower = [-self.basis.coefficient(i, m) * known[m] for m in range(1, i)]
            entry = self.mode.dual[k].get(i, self.field.zero)
            known.append(self.field.reduced(self.field.sum([entry, *lower])))
        return known[l]
