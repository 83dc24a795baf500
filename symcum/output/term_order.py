"""The order in which a mathematician writes terms and factors, for text and LaTeX alike.

Nothing here evaluates: an expression is only taken apart, so what is printed is what was given.
"""

import math
import re
from functools import lru_cache, partial
from typing import NamedTuple

import sympy as sp
from flint import fmpz

from symcum.algebra.names import alphabetical

Power = tuple[sp.Basic, sp.Basic]  # base and exponent

_SHORT_SUM = 8  # terms: a longer one is not searched for its symbols, which would take long


class Product(NamedTuple):
    """A term as a sign, and the factors above and below a fraction's bar."""

    negative: bool
    numerator: list[Power]
    denominator: list[Power]


class Collected(sp.Add):  # type: ignore[misc]
    """A sum that is set with its plain terms first, then its brackets, and then its fractions."""


def digits(number: int) -> str:
    """An integer in decimal, however long: Python's own `str` stops at 4,300 digits."""
    return str(fmpz(number))


def rational_text(number: sp.Rational) -> str:
    """A rational number as text, such as -3/4, however long it is."""
    return digits(number.p) if number.q == 1 else f"{digits(number.p)}/{digits(number.q)}"


def is_compound(x: sp.Basic) -> bool:
    """Whether x needs brackets to be a factor, a base or an exponent."""
    if x.is_Number:
        return bool(x.p < 0 or x.q != 1) if x.is_Rational else bool(x.is_extended_negative)
    return bool(x.is_Add or x.is_Mul or x.is_Pow)


def product(term: sp.Basic) -> Product:
    """A term's factors in order: numbers, symbols, sums from the simplest up, and functions."""
    negative, numerator, denominator = False, [], []
    pending = [term]
    while pending:
        factor = pending.pop()
        if factor.is_Mul:
            pending += reversed(factor.args)
        elif factor.is_Rational:
            negative ^= factor.p < 0
            numerator += [(sp.Integer(abs(factor.p)), sp.S.One)] if abs(factor.p) != 1 else []
            denominator += [(sp.Integer(factor.q), sp.S.One)] if factor.q != 1 else []
        elif factor.is_Number and factor.is_extended_negative:
            negative ^= True
            numerator.append((-factor, sp.S.One))
        elif factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0:
            denominator.append((factor.base, -factor.exp))
        else:
            numerator.append(factor.args if factor.is_Pow else (factor, sp.S.One))
    # A numbered symbol goes last, as in (1 + 4 beta) k2, but not in p1 (1 - p1).
    sums = [base for base, _ in numerator if base.is_Add and len(base.args) < _SHORT_SUM]
    mixed = any(_symbol_key(x)[1] for base in sums for x in base.free_symbols if x.is_Symbol)
    key = partial(_factor_key, numbered_last=not mixed)
    return Product(negative, sorted(numerator, key=key), sorted(denominator, key=key))


def symbol_of(variable: sp.Expr | None) -> sp.Symbol | None:
    """The x of a series in x or in 1/x."""
    return variable.base if isinstance(variable, sp.Pow) else variable


def terms(
    expression: sp.Basic, variable: sp.Expr | None = None, index: bool = False
) -> list[Product]:
    """The terms of a sum in ascending powers, of `variable` (x or 1/x) before all others.

    In a linear sum the number goes last (2k - 3, u + v + 1, n + 1 as an `index`), but for 1 + 2x.
    """
    parts = [product(term) for term in (expression.args if expression.is_Add else [expression])]
    if len(parts) == 1:
        return parts
    falling, variable = isinstance(variable, sp.Pow), symbol_of(variable)
    parts.sort(key=lambda part: _term_key(part, variable))
    if isinstance(expression, Collected):
        parts.sort(key=lambda part: [any(b.is_Add for b, _ in side) for side in part[:0:-1]])
    if falling:
        parts.sort(key=lambda part: -_power_of(variable, part))
    elif variable is not None:  # negative powers go first, and modes that vary with it last
        highest = math.inf if _is_plain_in_time(parts, variable) else 0
        parts.sort(key=lambda part: min(_power_of(variable, part), highest))
    first = parts[0]
    if not _unknowns(first) and not parts[1].negative:
        linear = all(len(found := _unknowns(x)) == 1 and found[0][1] == 1 for x in parts[1:])
        linear = linear and all(_unknowns(x)[0][0] != variable for x in parts[1:])
        if linear and (index or first.negative or len(parts) > 2):
            return [*parts[1:], first]
    return parts


def _is_plain_in_time(parts: list[Product], x: sp.Symbol) -> bool:
    """Whether some terms are a plain power series in x, with exponentials in its coefficients."""
    bases = [base for part in parts for base, _ in part.numerator]
    in_time = x in bases and any(isinstance(base, sp.exp | sp.RootSum) for base in bases)
    return in_time and not any(base.has(x) for base in bases if base != x)


def _power_of(x: sp.Symbol, part: Product) -> int:
    return int(dict(part.numerator).get(x, 0) - dict(part.denominator).get(x, 0))


def _unknowns(part: Product) -> list[Power]:
    return [
        (b, n) for b, n in part.numerator + part.denominator if not (b.is_Number and n.is_Number)
    ]


def _term_key(
    part: Product, variable: sp.Symbol | None
) -> tuple[float, float, int, int, int, list[tuple[tuple[str, str], int]]]:
    rank, rate, main, number, degree, powers = 0, 0.0, 0, 0, 0, []
    for base, exponent in part.numerator:
        if base.is_Symbol and exponent.is_Integer:
            name, own_number = _symbol_key(base)
            main += exponent.p if base == variable else 0
            number, degree = max(number, own_number), degree + exponent.p
            powers.append((name, -exponent.p))
        elif base == variable and exponent.is_Integer:  # a series in 1 - p
            main += exponent.p
        elif isinstance(base, sp.exp):
            rank, rate = 2, _size(base.args[0], variable)
        elif isinstance(base, sp.log) and variable and not base.has(variable):
            continue  # in a series it is part of a coefficient
        elif not (base.is_Add or base.is_Number):
            rank = max(rank, 1)
    return rank, rate, main, number, degree if rank == 0 else 0, powers if rank == 0 else []


def _size(expression: sp.Basic, variable: sp.Symbol | None) -> float:
    """A rate's rough size with `variable` at 0 and other symbols at 1, to put slow modes first."""
    if expression.is_Rational:
        return float(min(abs(expression.p) * 1000 // expression.q, 10**18)) / 1000
    sizes = [_size(part, variable) for part in expression.args]
    if expression.is_Add:
        return sum(sizes)
    if expression.is_Mul:
        return 0.0 if 0 in sizes else max(sizes) * min(sizes)
    return 0.0 if variable in (expression, *expression.args[:1]) else 1.0


def _factor_key(power: Power, numbered_last: bool) -> tuple[int | tuple[str, str], ...]:
    base, exponent = power
    if base.is_Number:
        return (0 if exponent.is_Number else 1,)
    if base is sp.I:
        return (1,)
    if base.is_Symbol:
        name, number = _symbol_key(base)
        return (4 if (number and numbered_last) or base.name == "t" else 2), number, name
    if base.is_Add:
        # 1 + 2x, 3 + 4x, 5 + 4x: by length, and then by the constant term.
        constant = base.args[0] if base.args[0].is_Rational else sp.S.Zero
        size = sum(
            abs(term.args[0].p) for term in base.args if term.is_Mul and term.args[0].is_Integer
        )
        return 3, len(base.args), abs(constant.p), size
    return (6 if isinstance(base, sp.Sum | sp.RootSum | sp.Integral | sp.Derivative) else 5,)


@lru_cache(1024)
def _symbol_key(symbol: sp.Symbol) -> tuple[tuple[str, str], int]:
    """A symbol's name and number, by which unknowns such as k1, k2, ..., k10 are sorted."""
    numbered = re.fullmatch(r"[A-Za-z]+([0-9]{1,9})", symbol.name)
    return alphabetical(symbol), int(numbered[1]) if numbered else 0
