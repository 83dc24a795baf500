"""SymPy's sums over the roots of a polynomial, put together and taken apart without evaluation."""

from collections.abc import Iterable
from itertools import chain, count
from typing import NamedTuple

import sympy as sp

from symcum.algebra.names import name_of


class RootSumParts(NamedTuple):
    """The sum of `summand` over the values of `root` at which a polynomial is 0."""

    root: sp.Symbol
    coefficients: list[sp.Expr]  # of the polynomial, from the constant up
    summand: sp.Expr

    @property
    def polynomial(self) -> sp.Expr:
        return sp.Add(*(c * self.root**n for n, c in enumerate(self.coefficients)))


def root_sum(polynomial: sp.Expr, summand: sp.Expr, root: sp.Symbol) -> sp.RootSum:
    """A RootSum just as it is given. SymPy's own constructor would factorise and rescale it.

    >>> s, t = sp.symbols("s t")
    >>> root_sum(s**3 + s + 1, sp.exp(s * t), s)
    RootSum(s**3 + s + 1, Lambda(s, exp(s*t)))
    """
    return sp.RootSum._new(sp.PurePoly(polynomial, root, greedy=False), sp.Lambda(root, summand))


def parts_of_root_sum(total: sp.RootSum, others: Iterable[sp.Symbol] = ()) -> RootSumParts:
    """The parts, with a plain Symbol for the root that is named unlike any other, or `others`."""
    (bound,), summand = total.fun.variables, total.fun.expr
    name = unused_name((*total.free_symbols, *others), bound.name)
    root = bound if type(bound) is sp.Symbol and name == bound.name else sp.Symbol(name)
    summand = summand if root == bound else summand.xreplace({bound: root})
    return RootSumParts(root, total.poly.all_coeffs()[::-1], summand)


def unused_name(symbols: Iterable[sp.Symbol], wanted: str = "s") -> str:
    """A name for a root that none of some symbols has, which is the wanted one if it can be."""
    taken = set(map(name_of, symbols))
    names = chain([wanted], "srzw", (f"s{n}" for n in count(1)))
    return next(name for name in names if name_of(name) not in taken)
