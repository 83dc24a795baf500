"""The generating function of a trait's cumulants, and the equations that follow from it.

G(g) is the logarithm of the population's mean of exp(g Z), so K_n is its nth derivative at 0. Its
drift and covariance are stated below, once. Comparing powers of g and h gives those of every
cumulant, and Itô's rule for M = exp(G) gives those of every raw moment.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache, reduce
from math import factorial
from operator import add
from typing import NamedTuple

import sympy as sp
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from symcum.algebra.linear.vectors import Index
from symcum.algebra.polynomials import to_fmpq

g, h = sp.symbols("g h")
G, M = sp.symbols("G M", cls=sp.Function)
# A genome's mutations change exp(g Z) at the mean rate (A(g) + B(g) Z) exp(g Z).
A, B = sp.symbols("A B", cls=sp.Function)
SELECTION, COALESCENCE = sp.symbols("alpha c")  # the second is 1 over the relative size


def drift() -> sp.Expr:
    """The mean change of G(g), from selection, mutation and genetic drift."""
    slope = G(g).diff(g)
    selection, mutation = SELECTION * (slope - slope.subs(g, 0)), A(g) + B(g) * slope
    return selection + mutation - covariance().subs(h, g) / 2


def covariance() -> sp.Expr:
    """The covariance of the changes of G(g) and G(h)."""
    return COALESCENCE * (sp.exp(G(g + h) - G(g) - G(h)) - 1)


def moment_drift() -> sp.Expr:
    """The mean change of M(g), by Itô's rule."""
    return _in_moments(moments() * (drift() + covariance().subs(h, g) / 2))


def moment_covariance() -> sp.Expr:
    """The covariance of the changes of M(g) and M(h)."""
    return _in_moments(moments() * moments().subs(g, h) * covariance())


def moments() -> sp.Expr:
    """M(g), in terms of the cumulants."""
    return sp.exp(G(g))


def cumulants() -> sp.Expr:
    """G(g), in terms of the raw moments."""
    return sp.log(M(g))


def _in_moments(f: sp.Expr) -> sp.Expr:
    return sp.expand(f.replace(G, sp.Lambda(g, cumulants())).doit().subs(M(0), 1))


class DerivativeTerm(NamedTuple):
    """A whole number, times a constant of the model, times a product of cumulants or of moments."""

    number: int
    constant: sp.Expr  # 1, SELECTION, COALESCENCE, or A(k) or B(k) for their kth derivatives at 0
    orders: Index  # of the cumulants or the moments, from the highest down


@lru_cache(64)
def derivatives(
    f: Callable[[], sp.Expr], m: int, n: int = 0
) -> dict[tuple[int, int], list[DerivativeTerm]]:
    """The derivatives of one of the functions above at 0, up to the mth in g and the nth in h.

    >>> [term.orders for term in derivatives(moments, 2)[2, 0]]
    [(1, 1), (2,)]
    """
    series = _BivariateSeries(m, n)
    found = defaultdict(list)
    for (i, j, *powers), coefficient in series.of(f()).terms():
        own, others = powers[: series.count], powers[series.count :]
        orders = (k for k in range(series.count, 0, -1) for _ in range(own[k - 1]))
        constant = series.constants[others.index(1)] if 1 in others else sp.S.One
        number = int((coefficient * factorial(i) * factorial(j)).p)
        found[int(i), int(j)].append(DerivativeTerm(number, constant, tuple(orders)))
    return dict(found)


class _BivariateSeries:
    """Power series in FLINT that are cut after g^m and h^n."""

    def __init__(self, m: int, n: int) -> None:
        self.count = m + n + 1  # of cumulants or moments, since a slope takes one more
        of_mutation = [f(k) for f in (A, B) for k in range(1, m + 1)]
        self.constants = [SELECTION, COALESCENCE, *of_mutation]
        self._context = fmpq_mpoly_ctx.get(("x", 2 + self.count + len(self.constants)), "lex")
        x, y, *others = self._context.gens()
        self._symbols = {g: x, h: y, **dict(zip(self.constants, others[self.count :], strict=True))}
        self._dropped = x ** (m + 1), y ** (n + 1)
        zero, one = self._context.constant(0), self._context.constant(1)
        self._derivatives = {
            G: [zero, *others[: self.count]],
            M: [one, *others[: self.count]],
            **{f: [zero, *(self._symbols[f(k)] for k in range(1, m + 1))] for f in (A, B)},
        }

    def of(self, f: sp.Expr) -> fmpq_mpoly:
        if f in self._symbols:
            return self._symbols[f]
        if f.is_Rational:
            return self._context.constant(to_fmpq(f))
        if f.is_Add or f.is_Mul:
            return reduce(add if f.is_Add else self._times, map(self.of, f.args))
        if isinstance(f, sp.Subs):  # a slope at 0
            return self.of(f.expr).subs({0: 0})
        if isinstance(f, sp.Derivative):
            return self._composed(self._derivatives[f.expr.func][1:].__getitem__, self.of(g))
        if isinstance(f, sp.exp):
            return self._composed(lambda _: 1, self.of(f.exp))
        if isinstance(f, sp.log):
            slope = self.of(f.args[0]) - 1
            return self._composed(lambda k: k and (-1) ** (k - 1) * factorial(k - 1), slope)
        return self._composed(self._derivatives[f.func].__getitem__, self.of(f.args[0]))

    def _times(self, first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
        return first * second % self._dropped[0] % self._dropped[1]

    def _composed(self, derivative: Callable[[int], fmpq_mpoly | int], x: fmpq_mpoly) -> fmpq_mpoly:
        """The function with these derivatives at 0, of a series that has no constant term."""
        total, term, k = self._context.constant(0), self._context.constant(1), 0
        while term:
            total += term * derivative(k)
            k += 1
            term = self._times(term, x) / k
        return total
