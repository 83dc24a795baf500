"""Expressions as JSON data: a number is a string, and all else is [head, argument, ...].

Reading a tree builds it as it stands, from a fixed set of heads, and evaluates nothing.
"""

import math
import re
from typing import TypeAlias

import sympy as sp
from flint import fmpz
from sympy.core.function import AppliedUndef

from symcum.algebra.horner_form import monomial
from symcum.algebra.root_sums import RootSumParts, parts_of_root_sum, root_sum
from symcum.errors import InputError, brief
from symcum.output.term_order import rational_text

Json: TypeAlias = "bool | int | float | str | list[Json] | dict[str, Json] | None"

_CONSTANTS = {"I": sp.I, "E": sp.E, "Pi": sp.pi, "Infinity": sp.oo, "NegativeInfinity": -sp.oo}
_CONSTANT_NAMES = {value: name for name, value in _CONSTANTS.items()}
_UNARY = "exp log sin cos tan atan sinh cosh tanh coth gamma factorial erf erfi Abs"
_ARITY = dict.fromkeys(_UNARY.split(), 1) | {"Pow": 2, "binomial": 2, "KroneckerDelta": 2}
_BINDERS = ("Sum", "Integral", "Derivative")  # [head, body, [variable, ...], ...]
_RATIONAL = re.compile(r"(-?[0-9]+)(?:/([0-9]+))?")
_LONGEST_POWER, _LARGEST_FACTORIAL = 1_000_000, 50_000  # bits: each takes SymPy a moment
# These kinds hold only rational functions. Others, such as Wright's density, may hold any power.
_RATIONAL_KINDS = (
    *("series", "fixation_series", "strong_selection_series"),
    *("moment_equations", "expectation", "expectation_series"),
)
_EXPONENT_DIGITS = 5  # in those: the highest order times a model's highest degree has as many


def to_tree(x: sp.Basic) -> Json:
    head = type(x).__name__
    if x.is_Rational:
        return rational_text(x)
    if type(x) is sp.Symbol:
        given = {k: v for k, v in x._assumptions_orig.items() if k != "commutative"}
        return ["Symbol", x.name, given] if given else ["Symbol", x.name]
    if isinstance(x, AppliedUndef):
        return ["Function", head, *map(to_tree, x.args)]
    if x.is_Add or x.is_Mul or head in _ARITY:
        if head in _ARITY and _would_grow(head, *x.args):
            raise InputError(f"{brief(x)} has too large an exponent or argument to load again")
        return [head, *map(to_tree, x.args)]
    if head in _BINDERS:
        limits: list[Json] = [[*map(to_tree, limit)] for limit in x.args[1:]]
        return [head, to_tree(x.args[0]), *limits]
    if isinstance(x, sp.RootSum):
        root, coefficients, summand = parts_of_root_sum(x)
        _require_polynomials(coefficients, root)
        return [head, to_tree(summand), to_tree(root), [*map(to_tree, coefficients)]]
    if isinstance(x, sp.hyper):
        return [head, [*map(to_tree, x.ap)], [*map(to_tree, x.bq)], to_tree(x.argument)]
    if x in _CONSTANT_NAMES:
        return [_CONSTANT_NAMES[x]]
    raise InputError(f"JSON holds exact formulas of the kinds that symcum makes, and no {head}")


def read_rational(text: object) -> sp.Rational:
    parts = _RATIONAL.fullmatch(text) if isinstance(text, str) else None
    if not parts or not (parts[2] or "1").strip("0"):
        raise InputError(f"{brief(text)} is not an exact number such as '-3/4'")
    # FLINT reads integers of any length, and takes their gcd far faster.
    numerator, denominator = fmpz(parts[1]), fmpz(parts[2] or 1)
    common = numerator.gcd(denominator)
    return sp.Rational.from_coprime_ints(int(numerator // common), int(denominator // common))


def from_tree(tree: Json) -> sp.Expr:
    match tree:
        case str():
            return read_rational(tree)
        case ["Symbol", str(name)]:
            return sp.Symbol(name)
        case ["Symbol", str(name), dict(given)] if all(type(v) is bool for v in given.values()):
            if "commutative" not in given:
                return sp.Symbol(name, **given)
        case ["Add" | "Mul" as head, *parts] if len(parts) > 1:
            return getattr(sp, head)._from_args([*map(from_tree, parts)], is_commutative=True)
        case [str(head), *parts] if _ARITY.get(head) == len(parts):
            arguments = [*map(from_tree, parts)]
            if _would_grow(head, *arguments):
                raise InputError(f"{brief(tree)} has too large an exponent or argument")
            return getattr(sp, head)(*arguments, evaluate=False)
        case ["Function", str(name), *parts] if name.isidentifier():
            return sp.Function(name)(*map(from_tree, parts))
        case [str(head), body, *limits] if head in _BINDERS and limits:
            return _binder(head, from_tree(body), limits)
        case ["RootSum", summand, ["Symbol", *_] as symbol, [_, _, *_] as listed]:
            root, coefficients = from_tree(symbol), [*map(from_tree, listed)]
            _require_polynomials(coefficients, root)
            whole = RootSumParts(root, coefficients, from_tree(summand))
            return root_sum(whole.polynomial, whole.summand, root)
        case ["hyper", list(above), list(below), argument]:
            lists = [*map(from_tree, above)], [*map(from_tree, below)]
            return sp.hyper(*lists, from_tree(argument), evaluate=False)
        case [str(name)] if name in _CONSTANTS:
            return _CONSTANTS[name]
    raise InputError(f"{brief(tree)} is not an expression that symcum writes")


def _require_polynomials(coefficients: list[sp.Expr], root: sp.Symbol) -> None:
    """Refuse coefficients of a RootSum's polynomial that SymPy would have to multiply out."""
    terms = [monomial(term) for c in coefficients for term in sp.Add.make_args(c)]
    plain = all(x and root not in x[1] and sum(x[1].values()) < 10**_EXPONENT_DIGITS for x in terms)
    if not plain or sp.Add(*sp.Add.make_args(coefficients[-1])) == 0:
        raise InputError("in JSON, the coefficients of a RootSum are sums of plain monomials")


def require_modest_powers(document: Json) -> None:
    """Refuse a series or mean that holds (1 + x)^999999, which its next use would multiply out."""
    is_rational = isinstance(document, dict) and document.get("kind") in _RATIONAL_KINDS
    stack: list[Json] = [document] if is_rational else []
    while stack:
        part = stack.pop()
        if isinstance(part, dict):
            stack += part.values()
        elif isinstance(part, list):
            match part:
                case ["Pow", _, str(n)] if "/" not in n and len(n.lstrip("-")) > _EXPONENT_DIGITS:
                    raise InputError(f"it is damaged: no such result holds the power {brief(n)}")
            stack += part


def _would_grow(head: str, first: sp.Expr, second: sp.Expr | None = None) -> bool:
    """Whether SymPy would work out a huge number at its first use, as for 9^999999999."""
    if head == "Pow":
        return _bits_of_power(first, second) > _LONGEST_POWER
    if head == "exp":  # exp(n log x) is x^n
        parts = (term.as_coeff_Mul() for term in sp.Add.make_args(first))
        return any(isinstance(x, sp.log) and _would_grow("Pow", x.args[0], n) for n, x in parts)
    if head in ("gamma", "factorial", "binomial"):
        numbers = [x for x in (first, second) if x is not None and x.is_Rational and x.q <= 2]
        return any(abs(x.p) > _LARGEST_FACTORIAL for x in numbers)
    return False


def _bits_of_power(base: sp.Expr, exponent: sp.Expr) -> float:
    """The length of the numbers that SymPy would multiply out. It leaves (1 - p)^n as it is."""
    if exponent.free_symbols:
        return 0
    if not exponent.is_Rational:
        if exponent.has(sp.Sum, sp.Integral):
            return math.inf
        exponent = exponent.doit()  # its parts have been looked at, but may add up to anything
    if not exponent.is_Rational or abs(exponent.p) <= exponent.q:
        return 0
    if abs(exponent) > _LONGEST_POWER and not base.has(sp.Sum, sp.Integral):
        base = base.doit()
    return _bits(base) * float(min(abs(exponent), _LONGEST_POWER + 1))


def _bits(x: sp.Expr) -> float:
    """The length of the number that stands as a factor in x."""
    if x.is_Rational:
        return math.log2(max(abs(x.p), x.q))
    if x.is_Pow:
        return max(_bits(x.base), _bits_of_power(*x.args))
    return sum(map(_bits, x.args)) if x.is_Mul else 0


def _binder(head: str, body: sp.Expr, limits: list[Json]) -> sp.Expr:
    tuples = [sp.Tuple(*map(from_tree, limit)) for limit in limits if isinstance(limit, list)]
    length = 2 if head == "Derivative" else 3
    if len(tuples) < len(limits) or any(len(t) != length or not t[0].is_Symbol for t in tuples):
        raise InputError(f"{brief(limits)} are not the limits of a {head}")
    if head == "Derivative":
        if not all(count.is_Integer and 0 < count < 100 for _, count in tuples):
            raise InputError(f"{brief(limits)} are not the orders of a Derivative")
        return sp.Derivative(body, *tuples)
    return getattr(sp, head)(body, *tuples)
