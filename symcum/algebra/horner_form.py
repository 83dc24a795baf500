"""How kernels and exported code read an expression: its arguments, numbers and polynomials."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import sympy as sp

from symcum.algebra.decimals import decimal_text
from symcum.algebra.names import alphabetical, name_of
from symcum.errors import InputError, brief

# Functions that NumPy, C and Arb all have, by SymPy's names.
ELEMENTARY = frozenset(
    {"exp", "log", "Abs", "sin", "cos", "tan", "sinh", "cosh", "tanh"}
    | {"asin", "acos", "atan", "asinh", "acosh", "atanh"}
)
RECIPROCAL_OF = {
    sp.cot: sp.tan,
    sp.sec: sp.cos,
    sp.csc: sp.sin,
    sp.coth: sp.tanh,
    sp.sech: sp.cosh,
    sp.csch: sp.sinh,
}
_SPARSE = 8  # with more coefficients than this for each that is not 0, Horner's rule is no gain


class Run(NamedTuple):
    """Terms that suit Horner's rule: `outside` times the sum of coefficients[k] x^(k stride)."""

    outside: dict[sp.Symbol, int]
    coefficients: list[sp.Rational]
    x: sp.Symbol | None = None  # None if there is only one coefficient
    stride: int = 1


def argument_names(symbols: Iterable[sp.Basic]) -> tuple[str, ...]:
    """The names of some Symbols, each once, in alphabetical order."""
    own: dict[str, sp.Symbol] = {}
    symbols = set(symbols)
    for symbol in symbols:
        if not isinstance(symbol, sp.Symbol):
            raise InputError(f"{brief(symbol)} cannot be an argument; write it as a Symbol")
        name = name_of(symbol)
        if symbol != sp.Symbol(name) and own.setdefault(name, symbol) != symbol:
            raise InputError(f"two different Symbols are named {name}; use one, or rename one")
    return tuple(sorted(set(map(name_of, symbols)), key=alphabetical))


def exact_number(number: sp.Expr) -> sp.Rational:
    """A Rational, or the decimal that a Float prints as."""
    if number.is_Rational:
        return number
    if not number.is_Float:
        raise InputError(f"the formula holds {number}, which is not a finite number")
    return sp.Rational(decimal_text(number))


def in_runs(terms: Iterable[sp.Expr]) -> tuple[list[Run], list[sp.Expr]]:
    """The monomials among some terms, as runs in the Symbol of highest degree; and the rest."""
    monomials, rest = [], []
    degrees: Counter[sp.Symbol] = Counter()
    for term in terms:
        if found := monomial(term):
            monomials.append(found)
            degrees |= Counter(found[1])
        else:
            rest.append(term)
    x = max(sorted(degrees, key=alphabetical), key=degrees.__getitem__, default=None)
    columns: dict[frozenset[tuple[sp.Symbol, int]], dict[int, sp.Rational]] = defaultdict(dict)
    for number, powers in monomials:
        n = powers.pop(x, 0)
        column = columns[frozenset(powers.items())]
        column[n] = column[n] + number if n in column else number
    runs = []
    for powers_of_others, column in columns.items():
        others = dict(sorted(powers_of_others, key=lambda power: alphabetical(power[0])))
        low, high = min(column), max(column)
        stride = math.gcd(*(n - low for n in column))
        if low < high <= low + _SPARSE * stride * len(column) and column[low] and column[high]:
            coefficients = [column.get(n, sp.S.Zero) for n in range(low, high + 1, stride)]
            runs.append(Run({**others, x: low} if low else others, coefficients, x, stride))
        else:
            runs += [Run({**others, x: n} if n else others, [column[n]]) for n in sorted(column)]
    return runs, rest


def monomial(term: sp.Expr) -> tuple[sp.Rational, dict[sp.Symbol, int]] | None:
    """The coefficient and the powers of a term of a polynomial; None for any other expression."""
    coefficient, powers = sp.S.One, {}
    for factor in sp.Mul.make_args(term):
        base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
        if factor.is_Number:
            coefficient = (
                exact_number(factor) if coefficient == 1 else coefficient * exact_number(factor)
            )
        elif base.is_Symbol and exponent.is_Integer and exponent.p > 0 and base not in powers:
            powers[base] = exponent.p
        else:
            return None
    return coefficient, powers
