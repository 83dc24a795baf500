"""Power series cut at some order: as lists over any field, and as SymPy expressions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp
from flint import arb

from symcum import limits
from symcum.algebra.fields.field import E, Field, Sums
from symcum.algebra.names import listed
from symcum.algebra.polynomials import coefficients_in, to_fmpq
from symcum.algebra.precision import working_precision
from symcum.algebra.series.pade import best_approximant, checked_degrees, logarithms_in
from symcum.algebra.series.radius import nearest_stable_pole
from symcum.errors import ConvergenceError, InputError

_LOGARITHM_BITS = 1_000  # far more than the equations for the poles lose


@dataclass(frozen=True)
class PowerSeries:
    """The sum of `coefficients[n] * variable**n`, with rational functions for coefficients.

    They may also hold logarithms. If they hold exponentials, the series is `transcendental`.
    """

    coefficients: Sequence[sp.Expr]
    variable: sp.Symbol
    transcendental: bool = False

    def sum(self) -> sp.Expr:
        return sp.Add(*(c * self.variable**n for n, c in enumerate(self.coefficients)))

    def pade(self, numerator: int | None, denominator: int | None) -> tuple[int, int, sp.Expr]:
        """The degrees and the approximant. A degree that is None is the highest that exists."""
        if not self.transcendental:
            return best_approximant(self.coefficients, self.variable, numerator, denominator)
        # Each coefficient counts as a symbol, since products of exponentials would multiply.
        order = len(self.coefficients) - 1
        degrees = checked_degrees(order, numerator, denominator)
        order = order if None in degrees else sum(filter(None, degrees))
        limits.whole("the order of a Padé approximant in time", order, 0, limits.UNCOLLECTED_ORDER)
        symbols = {c: sp.Dummy() for c in self.coefficients if not c.is_Rational}
        plain = [symbols.get(c, c) for c in self.coefficients]
        l, m, found = best_approximant(plain, self.variable, *degrees)
        return l, m, found.xreplace({symbol: c for c, symbol in symbols.items()})

    def radius(self, numbers: Mapping[sp.Symbol, sp.Rational], delay: int) -> float:
        """The radius at some values of the other symbols. Zeros up to `delay` end no series."""
        if self.transcendental:  # the poles of an entire function's approximants seem to settle
            raise ConvergenceError(
                "at a finite time a series seldom has a nearest singularity, so no radius is "
                "estimated; evaluate says at which values it has converged"
            )
        values = [coefficient.xreplace(numbers) for coefficient in self.coefficients]
        rounded = {log: _rounded_logarithm(*log.args) for log in logarithms_in(values)}
        values = [value.xreplace(rounded) for value in values]
        if not all(value.is_Rational for value in values):
            raise InputError(f"the coefficients divide by zero at this {listed(numbers)}")
        return nearest_stable_pole(values, delay)


def _rounded_logarithm(x: sp.Rational) -> sp.Rational:
    """The logarithm of x, with bits to spare for terms that cancel it, which are as long as x."""
    exact = to_fmpq(x)
    with working_precision(_LOGARITHM_BITS + 4 * exact.height_bits()):
        mantissa, exponent = arb(exact).log().mid().man_exp()
    return int(mantissa) * sp.Integer(2) ** int(exponent)


def series_product(field: Sums[E], first: Sequence[E], second: Sequence[E]) -> list[E]:
    """The product of two series of one length."""
    return [field.sum(first[j] * second[n - j] for j in range(n + 1)) for n in range(len(first))]


def series_quotient(field: Sums[E], numerator: Sequence[E], denominator: Sequence[E]) -> list[E]:
    """The quotient of two series, to the length of the first. The second does not start with 0."""
    quotient: list[E] = []
    negated = [-b for b in denominator[1:]]
    for term in numerator:
        known = (b * q for b, q in zip(negated, reversed(quotient), strict=False))
        quotient.append(field.reduced(field.sum([term, *known]) / denominator[0]))
    return quotient


def taylor(field: Field[E], function: sp.Expr, variable: sp.Symbol, order: int) -> list[E]:
    """The series of a rational function about 0."""
    if not function.has(variable):
        return [field.element(function), *[field.zero] * order]
    numerator, denominator = (
        [field.element(c) for c in coefficients_in(part, variable)]
        for part in function.as_numer_denom()
    )
    if not denominator[0]:
        raise InputError(f"this is infinite at {variable} = 0, so it has no series in {variable}")
    return series_quotient(
        field, (numerator + [field.zero] * (order + 1))[: order + 1], denominator
    )
