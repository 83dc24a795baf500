"""From exact polynomials to the floats that a plan holds, refusing those that floats would ruin."""

from collections.abc import Sequence
from operator import mul

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from symcum.algebra.array_types import Floats
from symcum.algebra.names import name_of
from symcum.errors import InputError
from symcum.simulation.systems.polynomials import FloatPolynomials, Statistics

_LARGEST = 10**100  # of a coefficient, so that a variance is still a float
_CANCELLATION = 1e10  # of terms over their sum. That leaves six digits, which is far below noise


def polynomials(expressions: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> FloatPolynomials:
    return _in_floats([_exact(f, variables) for f in expressions], len(variables))


def degrees(expressions: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> list[int]:
    return [int(_exact(f, variables).total_degree()) for f in expressions]


def statistics(
    expressions: Sequence[sp.Expr], variables: Sequence[sp.Symbol], weights: Sequence[int]
) -> Statistics:
    """Factor each statistic, in floats. `weights` has each variable's degree in the frequencies."""
    factors: list[fmpq_mpoly] = []
    products, highest = [], []
    for f in (_exact(expression, variables) for expression in expressions):
        constant, found = f.factor()
        indices = []
        for factor, power in found:
            scale = max(abs(c) for c in factor.coeffs())
            constant *= scale**power
            if (scaled := factor / scale) not in factors:
                factors.append(scaled)
            indices += [factors.index(scaled)] * power
        products.append((_float(constant), tuple(indices)))
        highest.append(max((int(sum(map(mul, k, weights))) for k in f.monoms()), default=0))
    return Statistics(_in_floats(factors, len(variables)), tuple(products), tuple(highest))


def require_digits(polynomials: FloatPolynomials, points: Floats, what: str) -> None:
    largest = abs(polynomials(points)).max(axis=1)
    if (polynomials.sizes(points).max(axis=1) > _CANCELLATION * largest).any():
        raise InputError(
            f"the terms of {what} cancel to more than ten digits, too many to simulate in "
            "floating point; lower its degree"
        )


def _exact(expression: sp.Expr, variables: Sequence[sp.Symbol]) -> fmpq_mpoly:
    """The polynomial in FLINT. Variables are matched by name, whatever is assumed of them."""
    own = {name_of(x): x for x in variables}
    polynomial = expression.xreplace({x: own[name_of(x)] for x in expression.free_symbols})
    terms = sp.ring(variables, sp.QQ)[0](polynomial).items()
    context = fmpq_mpoly_ctx.get(("x", len(variables)), "lex")
    return context.from_dict({k: fmpq(int(c.numerator), int(c.denominator)) for k, c in terms})


def _in_floats(exact: Sequence[fmpq_mpoly], variables: int) -> FloatPolynomials:
    terms = [{tuple(map(int, k)): _float(c) for k, c in f.terms()} for f in exact]
    return FloatPolynomials.of(terms, variables)


def _float(coefficient: fmpq) -> float:
    if abs(coefficient) > _LARGEST:
        raise InputError(
            f"a coefficient of the drift or of a statistic is above {_LARGEST:.0e}, too large to "
            "simulate; scale it down"
        )
    return int(coefficient.p) / int(coefficient.q)
