"""One way to write each polynomial, so that models are equal when their polynomials are."""

from collections import defaultdict
from collections.abc import Sequence

import sympy as sp
from flint import fmpz_mpoly

from symcum import limits
from symcum.algebra.names import listed
from symcum.algebra.polynomials import Ratio, Ring, variables_first
from symcum.errors import InputError
from symcum.models.parsing import bounded


def standard_form(polynomial: sp.Expr, variables: Sequence[sp.Symbol], what: str) -> sp.Expr:
    """What a user gave, `collected`. It is refused if it is no polynomial, or is too large."""
    if polynomial is sp.S.Zero:
        return polynomial
    count = len(variables)
    try:
        ring = bounded.BoundedRing(variables_first(variables, polynomial), count)
        ratio = ring.ratio(polynomial)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    except RecursionError:
        raise InputError(f"{what}: the expression is nested too deeply") from None
    return standard_form_in(ring, count, ratio, what)


def standard_form_in(ring: Ring, count: int, ratio: Ratio, what: str) -> sp.Expr:
    """The standard form of a ratio in a ring, whose first `count` symbols are the variables."""
    variables = ring.symbols[:count]
    try:
        numerator, denominator = map(bounded.checked, ratio)
        degrees = [*zip(numerator.degrees(), denominator.degrees(), strict=True)]
        bounded.require_few_parameters(sum(max(own) > 0 for own in degrees[count:]))
        for x in (x for x, (_, below) in zip(variables, degrees, strict=False) if below):
            raise InputError(
                f"{x} is in a denominator: not a polynomial in {listed(variables)} with rational "
                "coefficients"
            )
        if (degree := max((sum(m[:count]) for m in numerator.monoms()), default=0)) > limits.DEGREE:
            raise InputError(
                f"the degree in {listed(variables)} is {degree}, and the limit is {limits.DEGREE}"
            )
        return collected_in(ring, count, numerator, denominator)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def collected(polynomial: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """A polynomial as a sum of constants, each times a factored polynomial in the variables."""
    ring = Ring(variables_first(variables, polynomial))
    return collected_in(ring, len(variables), *ring.ratio(polynomial))


def collected_in(ring: Ring, count: int, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> sp.Expr:
    """A ratio `collected`, in a ring whose first `count` symbols are the variables."""
    by_monomial: dict[tuple[int, ...], fmpz_mpoly] = defaultdict(lambda: ring.zero)
    for exponents, coefficient in numerator.terms():
        own, others = exponents[:count], exponents[count:]
        by_monomial[(0,) * count + others] += ring.context.term(
            coefficient, own + (0,) * len(others)
        )
    by_shape: dict[tuple[object, ...], fmpz_mpoly] = defaultdict(lambda: ring.zero)
    for monomial, multiple in by_monomial.items():
        mutation = _mutation(ring, multiple) if count == 1 and not any(monomial) else ring.zero
        for part in filter(None, (mutation, multiple - mutation)):
            shape = part.primitive()[1]
            shape = -shape if shape.leading_coefficient() < 0 else shape
            by_shape[tuple(shape.terms())] += part * ring.context.term(1, monomial)
    return sp.Add(*(ring.quotient(part, denominator) for part in by_shape.values()))


def _mutation(ring: Ring, drift: fmpz_mpoly) -> fmpz_mpoly:
    """The part of one locus's drift that is mutation, which numbers have merged with selection."""
    p = ring.generators[ring.symbols[0]]
    up, down = drift[(0,) * ring.context.nvars()], -sum(drift.coeffs())
    return up * (1 - p) - down * p if up >= 0 and down >= 0 else ring.zero
