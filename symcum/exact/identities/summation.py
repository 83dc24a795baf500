"""A side of a statement, summed in closed form over all its indices.

A row is summed whole, and the terms outside the sum's limits are taken away one by one:

    sum over l of K(n,l) p^l          = K_n(p);     a factor l acts as p d/dp
    sum over n of M(l,n) K_n(p)       = p^l;        with K_(n+1), p(1-p) times its derivative
    sum over m of binomial(n,m) x^m   = (1 + x)^n
    sum over m of delta(n,m) f(m)     = f(n)
    sum over n of c^n y^n/n!          = exp(c y);   a factor n acts as y d/dy
    sum over n of K_n(p) y^n/n!       = g;          a shift of n acts as d/dy

In Blissard's notation, G C^n D^d stands for the dth derivative of K_n(p), so that a sum of
cumulants is summed as one of powers. H marks a polynomial whose p^l stands for sum {l, m} u^m.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import product

import sympy as sp

from symcum.exact.cumulants import generating_function
from symcum.exact.cumulants.generating_function import y
from symcum.exact.identities.statement import is_sum
from symcum.models.model import p
from symcum.models.parsing.syntax import Node

G, C, D, H = sp.symbols("G C D H", cls=sp.Dummy)
u = sp.Symbol("u")
g = sp.Function("g")(p, y)  # left symbolic, so that a proof prints as it would be written
Sum = sp.Function("sum")  # of a term, its index, and the first and last values
_K, _M, _BINOMIAL, _DELTA = _ENTRIES = tuple(map(sp.Function, ("K", "M", "binomial", "delta")))
_DERIVATIVES = 4  # the paper needs two, and each further one takes SymPy several times as long


class NoRuleError(Exception):
    """The rules do not reach some part of the statement."""


def _require(condition: object) -> None:
    """Give up a rule unless its condition is true. SymPy answers None where it cannot tell."""
    if not condition:
        raise NoRuleError


def positive_index(name: str) -> sp.Symbol:
    return sp.Symbol(name, integer=True, positive=True)


def umbral_cumulant(n: sp.Expr) -> sp.Expr:
    return G * C**n


def formal(node: Node, names: Mapping[str, sp.Symbol]) -> sp.Expr:
    """A side in SymPy, with its calls left as names. It must have a value for all indices."""
    if node.kind == "number":
        return sp.Rational(node.value)
    if node.kind == "name":
        _require(node.value in names)
        return names[node.value]
    if is_sum(node):
        term, name, *bounds = node.children
        _require(name.value not in names)
        first, last = (formal(bound, names) for bound in bounds)
        _require(first.is_Integer and first > 0 and last.is_integer)
        j = positive_index(name.value)
        return Sum(formal(term, {**names, name.value: j}), j, first, last)
    parts = [formal(child, names) for child in node.children]
    if node.kind == "call":
        head = sp.Function(node.value)
        _require(head in _ENTRIES and all(part.is_integer for part in parts))
        _require(head not in (_K, _M) or parts[0].is_positive)
        return head(*parts)
    if node.kind in ("power", "inverse"):
        base, exponent = (*parts, sp.S.NegativeOne)[:2]
        _require(exponent.is_integer and (exponent.is_nonnegative or base.is_nonzero))
        return base**exponent
    if node.kind == "negative":
        return -parts[0]
    return sp.Add(*parts) if node.kind == "sum" else sp.Mul(*parts)


def closed(expression: sp.Expr, pending: tuple[sp.Tuple, ...] = ()) -> sp.Expr:
    """An expression with its own sums done, and the `pending` (index, first, last) around it."""
    return sp.Add(*(_closed_term(term, pending) for term in _multiplied_out(expression)))


def _multiplied_out(expression: sp.Expr) -> Iterator[sp.Expr]:
    """The terms of an expression, with products multiplied out and powers and calls left whole."""
    if expression.is_Add:
        for part in expression.args:
            yield from _multiplied_out(part)
    elif expression.is_Mul:
        yield from (sp.Mul(*factors) for factors in product(*map(_multiplied_out, expression.args)))
    elif expression != 0:
        yield expression


def _closed_term(term: sp.Expr, pending: tuple[sp.Tuple, ...]) -> sp.Expr:
    factors = sp.Mul.make_args(term)
    for factor in factors:
        if factor.func == Sum:
            inner, j, first, last = factor.args
            own = sp.Dummy(integer=True, positive=True)
            limits = sp.Tuple(own, first, last)
            return closed(term / factor * inner.xreplace({j: own}), (*pending, limits))
    # The sums are finite, so any may go first if no other's limits depend on it.
    for limits in pending:
        j, others = limits[0], tuple(other for other in pending if other != limits)
        entries = [factor for factor in factors if factor.func in _ENTRIES and factor.has(j)]
        if len(entries) == 1 and not any(other.has(j) for other in others):
            return closed(_over_columns(term / entries[0], entries[0], *limits), others)
    _require(not pending)
    return term


def _over_columns(
    rest: sp.Expr, entry: sp.Expr, j: sp.Symbol, first: sp.Expr, last: sp.Expr
) -> sp.Expr:
    """The sum of `rest` times an entry whose column is j + shift: its whole row, less the ends."""
    row, column = entry.args
    if entry.func == _DELTA and row.has(j):
        row, column = column, row
    shift = column - j
    _require(shift.is_Integer and not row.has(j) and (last - first + 1).is_extended_nonnegative)
    if entry.func == _DELTA:
        at = row - shift
        _require((at - first).is_nonnegative and (last - at).is_extended_nonnegative)
        return rest.xreplace({j: at})
    beyond = 0 if last == sp.oo else row - shift - last
    _require(sp.S(beyond).is_Integer and row.is_nonnegative)
    before = range(0 if entry.func == _BINOMIAL else 1, first + shift)
    if entry.func == _BINOMIAL:
        ends = [(k, k) for k in before] + [(row - k, k) for k in range(beyond)]
        values = [(column, sp.expand_func(sp.binomial(row, k))) for column, k in ends]
    else:
        _require(beyond <= 0 and len(before) <= (1 if entry.func == _K else 0))
        values = [(column, 1) for column in before]  # [n, 1] = 1
    missing = sum(value * rest.xreplace({j: column - shift}) for column, value in values)
    return _whole_row(entry.func, row, shift, *_polynomial_and_base(rest, j)) - missing


def _whole_row(
    head: sp.FunctionClass, row: sp.Expr, shift: int, factor: sp.Poly, base: sp.Expr
) -> sp.Expr:
    """The sum over all j of head(row, j + shift) factor(j) base^j."""
    if head == _K:
        _require(base == p and not factor.as_expr().has(G))
        return _weighted(factor, umbral_cumulant(row) / p**shift, lambda f: p * (f.diff(p) + D * f))
    _require(factor.degree() <= 0)
    constant = factor.as_expr()
    if head == _BINOMIAL:
        return constant * (1 + base) ** row / base**shift
    if base == u:
        _require(shift == 0 and not constant.has(G, H, p))
        return constant * H * p**row
    _require(base == C and constant.has(G))
    total = sp.S.Zero
    for coefficient, ahead, derivatives in _cumulants(constant / C**shift):
        power = p**row
        for _ in range(ahead):
            power = p * (1 - p) * power.diff(p)  # k_recursion
        total += coefficient * power.diff((p, derivatives))
    return total


def over_rows(expression: sp.Expr, n: sp.Symbol, lag: int) -> sp.Expr:
    """The sum over n from 1, with the weight y^(n - lag) / (n - lag)!. The lag is 0 or 1."""
    total, i = sp.S.Zero, sp.Dummy(integer=True, nonnegative=True)
    for term in _multiplied_out(expression.xreplace({n: i + lag})):
        factor, base = _polynomial_and_base(term, i)
        slope = base.diff(C)
        _require(slope in (0, 1))
        series = _weighted(factor, sp.S.One, partial(_times_row, base))
        series *= sp.exp(sp.expand(base - slope * C) * y)  # and e^(C y) makes K_n into g
        total += _in_g(series, at_zero=slope == 0)
        if not lag:
            total -= _in_g(factor.as_expr().xreplace({i: 0}), at_zero=True)
    return total


def _times_row(base: sp.Expr, f: sp.Expr) -> sp.Expr:
    """The result of y d/dy on f e^(base y), without the exponential."""
    return y * (f.diff(y) + base * f)


def _in_g(expression: sp.Expr, at_zero: bool) -> sp.Expr:
    """An expression with each product G C^n D^d written as a derivative of g."""
    if not expression.has(G):
        return expression
    function = generating_function.g if at_zero else g
    return sp.Add(
        *(
            coefficient * function.diff((y, n), (p, d)).subs({y: 0} if at_zero else {})
            for coefficient, n, d in _cumulants(expression)
        )
    )


def _cumulants(expression: sp.Expr) -> Iterator[tuple[sp.Expr, int, int]]:
    """The coefficient, n and d of each G C^n D^d."""
    _require(expression.is_polynomial(G, C, D))
    for (once, n, d), coefficient in sp.Poly(expression, G, C, D).terms():
        _require(once == 1 and n + d <= _DERIVATIVES)
        yield coefficient, n, d


def _polynomial_and_base(term: sp.Expr, j: sp.Symbol) -> tuple[sp.Poly, sp.Expr]:
    """A product as a polynomial in j, times a base to the power j."""
    factor = base = sp.S.One
    for part in sp.Mul.make_args(term):
        if part.is_Pow and part.exp.has(j):
            start = part.exp.xreplace({j: 0})
            slope = sp.expand((part.exp - start) / j)
            _require(slope.is_Integer and not part.base.has(j))
            factor, base = factor * part.base**start, base * part.base**slope
        else:
            _require(not part.has(j) or (not part.has(*_ENTRIES, Sum) and part.is_polynomial(j)))
            factor *= part
    return sp.Poly(factor, j, domain=sp.EX), sp.expand(base)


def _weighted(factor: sp.Poly, series: sp.Expr, times_j: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """A series with its term j multiplied by factor(j), given the operator that multiplies by j."""
    total = sp.S.Zero
    for coefficient in reversed(factor.all_coeffs()):
        total, series = total + coefficient * series, times_j(series)
    return total
