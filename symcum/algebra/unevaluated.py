"""Sums and products that equal what SymPy would build, made without its search for like terms.

They serve where nothing is known to combine, and are then many times as fast. All that they must
get right is the order in which SymPy keeps the arguments.
"""

from bisect import insort
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property, cmp_to_key
from itertools import starmap
from math import gcd
from operator import itemgetter
from typing import Any

import sympy as sp
from flint import fmpz, fmpz_mpoly

_SYMPY_ORDER = cmp_to_key(sp.Basic.compare)
_first = itemgetter(0)
# SymPy puts 1/2 first, then -1, the integers, the other fractions, and a product with no number.
_SPECIAL = {(1, 2): 0, (-1, 1): 1, (1, 1): 4}


def total(terms: Iterable[sp.Expr]) -> sp.Expr:
    """The sum of terms that do not combine. It is fastest if they come sorted by coefficient."""
    ordered = sorted(terms, key=_SYMPY_ORDER)
    ordered.sort(key=lambda term: not term.is_Number)
    return sp.Add._from_args(ordered, is_commutative=True)


def product_of_powers(number: sp.Rational, exponents: Mapping[sp.Expr, int]) -> sp.Expr:
    """A number times the powers of two or more bases that do not combine."""
    factors = sorted(starmap(_power, exponents.items()), key=_SYMPY_ORDER)
    return sp.Mul._from_args(tuple(factors) if number is sp.S.One else (number, *factors), True)


class PolynomialWriter:
    """A writer of FLINT's polynomials in some symbols as SymPy's sums.

    SymPy sorts products by their length, then by their coefficient, and then by their factors. Its
    own comparison is slow, so each product is sorted by a plain key that says the same.
    """

    def __init__(self, symbols: Sequence[sp.Expr]) -> None:
        self._symbols, self._number = symbols, cache(_number)
        self._factor, self._monomial = cache(self._find_factor), cache(self._find_monomial)

    def polynomial(self, polynomial: fmpz_mpoly, denominator: int = 1) -> sp.Expr:
        """The polynomial over a positive integer, multiplied out."""
        products, others = [], []
        for c, powers in zip(map(int, polynomial.coeffs()), polynomial.monoms(), strict=True):
            keys, factors = self._monomial(powers)
            key, number = self._number(c, denominator)
            if len(parts := number + factors) < 2:
                others.append(parts[0] if parts else sp.S.One)
            else:
                products.append(((len(parts), key, keys), sp.Mul._from_args(parts, True)))
        ordered = [term for _, term in sorted(products, key=_first)]
        for term in others:
            insort(ordered, term, key=_SYMPY_ORDER)
        return sp.Add._from_args(ordered, is_commutative=True)

    def _find_monomial(self, powers: tuple[fmpz, ...]) -> tuple[tuple[Any, ...], ...]:
        """The sort keys of its factors, and the factors."""
        factors = [self._factor(i, int(n)) for i, n in enumerate(powers) if n]
        return tuple(zip(*sorted(factors, key=_first), strict=True)) or ((), ())

    @cached_property
    def _in_order(self) -> list[sp.Expr]:
        return sorted(self._symbols, key=_SYMPY_ORDER)

    def _find_factor(self, index: int, exponent: int) -> tuple[Any, sp.Expr]:
        symbol = self._symbols[index]
        factor = _power(symbol, exponent) if symbol.is_Symbol else symbol**exponent
        if all(type(each) is sp.Symbol for each in self._symbols):
            return (exponent > 1, self._in_order.index(symbol), exponent), factor
        return _SYMPY_ORDER(factor), factor


def _number(numerator: int, denominator: int) -> tuple[tuple[int, ...], tuple[sp.Rational, ...]]:
    """The sort key of a coefficient, and the factor that it is written as, unless it is 1."""
    common = gcd(numerator, denominator)
    p, q = numerator // common, denominator // common
    kind = _SPECIAL.get((p, q), 2 if q == 1 else 3)
    return (kind, p, q), () if p == q else (sp.Rational.from_coprime_ints(p, q),)


def _power(base: sp.Expr, exponent: int) -> sp.Expr:
    """A power that is known not to simplify."""
    return base if exponent == 1 else sp.Pow(base, exponent, evaluate=False)
