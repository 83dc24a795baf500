"""Any value that a user may give, as an exact SymPy expression or a Fraction."""

import math
import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import SupportsFloat

import sympy as sp

from symcum import limits
from symcum.algebra.decimals import decimal_text
from symcum.algebra.names import GREEK, listed, name_of
from symcum.algebra.polynomials import symbols_of, to_rational
from symcum.errors import InputError, brief
from symcum.models.parsing import bounded
from symcum.models.parsing.syntax import NAME, NOT_POLYNOMIAL, Node, fault, parse
from symcum.models.units_and_masks import scalar

_PIECE = re.compile(rf"(?:{'|'.join(GREEK.values())}|eps|[A-Za-z])[0-9]*")
# In a model, x (2) may well be a product that a program wrote out. Nobody writes x(0) for one.
_AT_THE_START = r"\(\s*0\s*\)"


def expression(
    value: object, what: str = "a value", variables: Collection[str] = ("p",)
) -> sp.Expr:
    """A number, text or SymPy expression, exactly: a float is the decimal that it prints as.

    >>> expression(0.1), expression("2αp²")
    (1/10, 2*alpha*p**2)
    """
    value = scalar(value, what)
    try:
        if isinstance(value, str):
            refuse_value_at_a_time(value, variables, _AT_THE_START)
            return _evaluate(parse(value), value, variables)
        return _exact(value)
    except InputError as error:
        message = str(error).replace(" in p ", f" in {listed(variables)} " if variables else " ")
        raise InputError(f"{what}: {message}") from None
    except RecursionError:
        raise InputError(f"{what}: the expression is nested too deeply") from None


def number(value: object, what: str = "a value") -> Fraction:
    """A value that must be a rational number, exactly."""
    exact = expression(value, what)
    if not exact.is_Rational:
        names = listed(symbols_of([exact]))
        hint = f"it holds the symbols: {names}" if exact.free_symbols else "give it as a decimal"
        raise InputError(f"{what} must be a rational number, not {brief(value)}; {hint}")
    return Fraction(exact.p, exact.q)


def refuse_value_at_a_time(text: str, variables: Collection[str], bracket: str) -> None:
    """Refuse a variable, or a power of one, before a `bracket`: p(0) would be p times 0."""
    pattern = rf"({NAME})(?:(?:(?:\^|\*\*)[0-9]+|[⁰¹²³⁴⁵⁶⁷⁸⁹]+)?({bracket}))?"
    for found in re.finditer(pattern, text[: limits.TEXT_LENGTH]):
        if found[2] and name_of(found[1]) in variables:
            raise fault(
                text,
                found.start(),
                f"{found[0]} reads as the value of {found[1]} at a time, which a formula cannot "
                "hold: all its variables are taken at one time. For a product, put * before the "
                "bracket",
            )


def is_infinite(value: object) -> bool:
    """Whether a value is plus infinity, as a number of any type or as text."""
    if isinstance(value, str | Decimal):
        return str(value).strip().lower() in ("inf", "infinity", "oo", "∞")
    return isinstance(value, Real | sp.Number) and bool(value == math.inf)


def substituted(formula: sp.Expr, rule: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """A rational function with values put in, refused before a number grows past the limit."""
    if not formula.args:
        return rule.get(formula, formula)
    parts = [substituted(part, rule) for part in formula.args]
    if formula.is_Pow:
        return _sized(parts[0], abs(int(parts[1]))) ** parts[1]
    return _combined(formula.func, parts)


def _exact(value: object) -> sp.Expr:
    if isinstance(value, sp.Poly):
        value = value.as_expr()
    if isinstance(value, sp.Expr) and not value.is_Matrix:
        if value.has(sp.nan, sp.oo, -sp.oo, sp.zoo):
            raise InputError(f"{brief(value)} is not finite")
        for symbol in value.free_symbols:
            if type(symbol) is not sp.Symbol or not symbol.is_commutative:
                raise InputError(f"{brief(symbol)} must be an ordinary, commutative Symbol")
        for part in value.atoms(sp.Rational):
            _sized(part)
        return value.xreplace({x: _of_float(x) for x in value.atoms(sp.Float)})
    if isinstance(value, Rational) and not isinstance(value, bool):
        return _sized(to_rational(value))
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return _of_float(value)
    raise InputError(f"{brief(value)} is not a real number, text or a SymPy expression")


def _of_float(value: SupportsFloat) -> sp.Expr:
    text = decimal_text(value)
    return _evaluate(parse(text), text, ())


def _sized(value: sp.Expr, times: int = 1) -> sp.Expr:
    """Refuse a value whose numbers, raised to the power `times`, would be too long."""
    for term in sp.Add.make_args(value):
        scale = term.as_coeff_Mul()[0]
        if (
            scale.is_Rational
            and (max(abs(scale.p), scale.q).bit_length() - 1) * times > bounded.BITS
        ):
            raise bounded.too_many_digits()
    return value


def _evaluate(node: Node, text: str, variables: Collection[str]) -> sp.Expr:
    if node.kind == "number":
        return to_rational(node.value)
    if node.kind == "name":
        if pieces := _as_product(node.value, variables):
            raise fault(
                text,
                node.position,
                f"{node.value} is ambiguous: write {'*'.join(pieces)} for a product with "
                f"{next(filter(variables.__contains__, pieces), 'p')}, or another name, such as "
                f"{node.value}_0, for a parameter",
            )
        return sp.Symbol(node.value)
    parts = [_evaluate(child, text, variables) for child in node.children]
    try:
        if node.kind == "negative":
            return -parts[0]
        if node.kind == "inverse":
            return _power(parts[0], sp.S.NegativeOne, variables)
        if node.kind == "power":
            return _power(parts[0], parts[1], variables)
        return _combined(sp.Add if node.kind == "sum" else sp.Mul, parts)
    except InputError as error:
        raise fault(text, node.position, str(error)) from None


def _combined(combine: type[sp.Add | sp.Mul], parts: list[sp.Expr]) -> sp.Expr:
    """A sum or product, taken in pairs so that no number grows far past the limit unseen."""
    while len(parts) > 1:
        parts = [_sized(combine(*parts[i : i + 2])) for i in range(0, len(parts), 2)]
    return parts[0]


def _power(base: sp.Expr, exponent: sp.Expr, variables: Collection[str]) -> sp.Expr:
    if not exponent.is_Integer:
        raise InputError(f"a power must be a whole number: {NOT_POLYNOMIAL}")
    if exponent < 0 and base == 0:
        raise InputError("division by zero")
    if exponent < 0 and (varying := {*variables} & {s.name for s in base.free_symbols}):
        raise InputError(f"{min(varying)} cannot be in a denominator: {NOT_POLYNOMIAL}")
    if not base.is_Rational and abs(exponent) > limits.PARAMETER_DEGREE:
        raise bounded.too_high_a_degree()
    return _sized(_sized(base, abs(int(exponent))) ** exponent)


def _as_product(name: str, variables: Collection[str]) -> list[str]:
    """The factors that a reader might see in a short name that holds a variable, such as `sx`."""
    if name in variables:
        return []
    if "p" in variables and (factors := _as_product_with_p(name)):
        return factors
    pieces: list[str] = [] if "_" in name else _PIECE.findall(name)
    others = [piece for piece in pieces if piece not in variables]
    return pieces if len(others) < len(pieces) and (len(pieces) <= 3 or len(others) <= 1) else []


def _as_product_with_p(name: str) -> list[str]:
    """The factors that a reader might see in a name such as `sp`, `spq` or `alphap`, if any."""
    if indexed := re.fullmatch(r"(.+_[0-9]+)(pq?)", name):
        return [indexed[1], *indexed[2]]
    if "_" in name:
        leading = re.fullmatch(r"p([A-Za-z]_[0-9]+)", name)
        return ["p", leading[1]] if leading and _PIECE.findall(name)[0] == "p" else []
    pieces: list[str] = _PIECE.findall(name)
    letters = [piece.rstrip("0123456789") for piece in pieces]
    short = len(pieces) <= 3 and "p" in letters
    ends_in_p = letters[-1] == "p" or letters[-2:] == ["p", "q"]
    return pieces if len(pieces) > 1 and (short or ends_in_p) else []
