"""Wright's density, exp(integral of 2 drift / variance) / variance, and its cumulants."""

from collections import defaultdict
from dataclasses import dataclass, replace

import sympy as sp

from symcum import progress
from symcum.algebra.polynomials import lowest_terms, tidy_product
from symcum.errors import InputError
from symcum.exact.cumulants.coefficients import cumulant_polynomial, k_row
from symcum.models.model import Model, coefficients, p

# SymPy multiplies out the gamma function of any whole number, however long that takes.
_LARGEST_GAMMA = 20_000


@dataclass(frozen=True)
class Weight:
    """A density before it is normalised: exp(exponent) times each base to its power."""

    powers: dict[sp.Expr, sp.Expr]
    exponent: sp.Expr
    scale: int = 1

    def expression(self, raised: int = 0) -> sp.Expr:
        """The weight times (p(1-p))^raised."""
        return sp.Mul(
            self.scale,
            sp.exp(self.exponent),
            *(
                base ** lowest_terms(power + raised if base in (p, 1 - p) else power)
                for base, power in self.powers.items()
            ),
        )


def at_frequency(polynomial: sp.Expr, frequency: sp.Expr | int) -> sp.Expr:
    """A polynomial in p at one frequency, in lowest terms."""
    return lowest_terms(polynomial.subs(p, frequency))


def never_positive(x: sp.Expr) -> bool:
    """Whether x is known to be 0 or less. Asked that, SymPy may test a long integer for primes."""
    return bool(x.p <= 0 if x.is_Rational else x.is_nonpositive)


def absorbs(model: Model, end: int) -> bool:
    """Whether a frequency that is at this end, 0 or 1, stays there."""
    return bool(at_frequency(model.drift, end) == 0 and at_frequency(model.variance, end) == 0)


def stationary(model: Model, count: int) -> tuple[tuple[sp.Expr, ...], sp.Expr]:
    """The first `count` cumulants of the stationary density, and that density."""
    if reason := _why_no_density(model):
        raise InputError(
            f"the model has no stationary density: {reason}; give a truncation for the fixed "
            "point of the truncated equations, or use solve"
        )
    weight = _weight(model)
    slope = weight.exponent.diff(p)
    if weight.powers.keys() != {p, 1 - p} or slope.has(p):
        weight = _of_fair_size(weight)
        norm = _weighted_integral(model, weight, sp.S.One)
        cumulants = tuple(
            _weighted_integral(model, weight, cumulant_polynomial(n)) / norm
            for n in progress.track(range(1, count + 1), "Cumulants")
        )
        return cumulants, weight.expression() / norm
    a, b = (lowest_terms(weight.powers[base] + 1) for base in (p, 1 - p))
    both = lowest_terms(a + b)
    if any(x.is_Rational and x > _LARGEST_GAMMA for x in (a, b, both)):
        norm = _weighted_integral(model, weight, sp.S.One)
    else:
        norm = sp.gamma(a) * sp.gamma(b) / sp.gamma(both) * _kummer(a, both, slope)
    return _kummer_cumulants(a, both, slope, count), weight.expression() / norm


def _why_no_density(model: Model) -> str | None:
    """What rules a density out, whatever values the parameters have."""
    if reason := fault_of_variance_at_ends(model):
        return reason
    for end, inwards in ((0, 1), (1, -1)):
        mutation = inwards * at_frequency(model.drift, end)
        if mutation == 0:
            return f"nothing mutates away from p = {end}, so every locus ends there"
        if never_positive(mutation):
            return f"the drift at p = {end} points out of [0, 1], as with a negative mutation rate"
    return fault_of_variance_inside(model)


def fault_of_variance_at_ends(model: Model) -> str | None:
    """How the variance fails to be 0 just at the ends, whatever values the parameters have."""
    if model.variance == 0:
        return "its variance is 0"
    if at_frequency(model.variance, 0) != 0 or at_frequency(model.variance, 1) != 0:
        return "its variance is not 0 at both p = 0 and p = 1, so p would leave [0, 1]"
    return None


def fault_of_variance_inside(model: Model) -> str | None:
    """How the variance fails to be positive between 0 and 1, or None if it does not fail."""
    for factor, _ in _factors(model.variance):
        known = factor.free_symbols == {p} and factor not in (p, 1 - p)
        if known and sp.Poly(factor, p).count_roots(0, 1):
            return "its variance is 0 somewhere between p = 0 and p = 1"
    if never_positive(at_frequency(model.variance, sp.S.Half)):
        return "its variance is negative"
    return None


def _factors(polynomial: sp.Expr) -> list[tuple[sp.Expr, int]]:
    """The irreducible factors that hold p, with multiplicities. Each is p, or is 1 at p = 0."""
    _, factors = sp.factor_list(sp.numer(sp.together(polynomial)))
    return [(_scaled(factor), int(order)) for factor, order in factors if factor.has(p)]


def _scaled(factor: sp.Expr) -> sp.Expr:
    """A factor with no root in (0, 1), scaled so that it is positive there."""
    at_zero = at_frequency(factor, 0)
    return p if at_zero == 0 else lowest_terms(factor / at_zero)


def _weight(model: Model) -> Weight:
    growth = exp_of_integral(2 * model.drift / model.variance, model)
    powers = {
        factor: lowest_terms(growth.powers.get(factor, sp.S.Zero) - order)
        for factor, order in _factors(model.variance)
    }
    kept = {base: power for base, power in powers.items() if power != 0 or base in (p, 1 - p)}
    return Weight(kept, growth.exponent)


def exp_of_integral(function: sp.Expr, model: Model) -> Weight:
    """The exponential of the integral of a rational function that has no pole inside (0, 1)."""
    powers: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    numerator, denominator = sp.fraction(sp.cancel(function))
    whole, part = sp.Poly(numerator, p, field=True).div(sp.Poly(denominator, p, field=True))
    terms = [tidy_product(c / n, p**n) for n, c in enumerate(coefficients(whole.as_expr()), 1)]
    fractions = {}
    for fraction in filter(None, sp.Add.make_args(sp.apart(part.as_expr() / denominator, p))):
        (fractions[fraction],) = _factors(sp.denom(sp.together(fraction)))
    if not all(_is_integrable(fraction, *below) for fraction, below in fractions.items()):
        # Kept whole, it has none of the poles in the parameters that its parts would cancel.
        inside = [fraction for fraction, (base, _) in fractions.items() if base not in (p, 1 - p)]
        terms = [_left_as_integral(sp.Add(whole.as_expr(), *inside), model)]
        fractions = {key: below for key, below in fractions.items() if key not in inside}
    for fraction, (base, order) in fractions.items():
        multiple = _multiple(fraction, base, order)
        if order == 1 and sp.degree(base, p) == 2:
            numerator = lowest_terms(fraction * base)
            multiple = lowest_terms(numerator.diff(p) / base.diff(p, 2))
            powers[base] += multiple
            terms.append(lowest_terms(numerator - multiple * base.diff(p)) * _over_quadratic(base))
        elif order == 1:
            powers[base] += multiple
        else:
            # From p = 0, since the constant is infinite where a parameter takes p out of the base.
            start = 0 if base in (p, 1 - p) else 1
            terms.append(lowest_terms(multiple * (base ** (1 - order) - start) / (1 - order)))
    powers = {base: lowest_terms(power) for base, power in powers.items()}
    return Weight({base: power for base, power in powers.items() if power != 0}, sp.Add(*terms))


def _multiple(fraction: sp.Expr, base: sp.Expr, order: int) -> sp.Expr:
    """How many times base' / base^order goes into a partial fraction."""
    return lowest_terms(fraction * base**order / base.diff(p))


def _is_integrable(fraction: sp.Expr, base: sp.Expr, order: int) -> bool:
    """Whether a partial fraction has one closed integral, whatever values the parameters have."""
    return (order == 1 and sp.degree(base, p) == 2) or not _multiple(fraction, base, order).has(p)


def _over_quadratic(base: sp.Expr) -> sp.Expr:
    """An integral of 1 / (1 + b p + c p^2): an arctangent or a logarithm, by the discriminant.

    Where its sign depends on the parameters, F(1/2, 1; 3/2; z) = atanh(sqrt z) / sqrt z is both.
    It is taken at half the angle, which crosses no branch cut while the quadratic is positive.
    """
    _, b, c = coefficients(base)
    discriminant = lowest_terms(b**2 - 4 * c)
    if discriminant.is_negative:
        root = sp.sqrt(-discriminant)
        return 2 * sp.atan((b + 2 * c * p) / root) / root
    if discriminant.is_positive:
        root = sp.sqrt(discriminant)
        return sp.log((2 + (b + root) * p) / (2 + (b - root) * p)) / root
    x = p / (2 + b * p + 2 * sp.sqrt(base))
    return 4 * x * sp.hyper([sp.S.Half, 1], [sp.Rational(3, 2)], discriminant * x**2)


def _left_as_integral(fraction: sp.Expr, model: Model) -> sp.Expr:
    """The integral of a partial fraction, left undone since its form depends on the parameters."""
    inner = unused_symbol("q", model)
    return sp.Integral(lowest_terms(fraction).subs(p, inner), (inner, 0, p))


def unused_symbol(name: str, model: Model) -> sp.Symbol:
    """A variable of integration, which no parameter is named as."""
    while name in map(str, model.parameters):
        name += "_0"
    return sp.Symbol(name)


def _of_fair_size(weight: Weight) -> Weight:
    """Undo the smallness of high powers of p(1-p): SymPy's `evalf` gets tiny integrals wrong."""
    degree = weight.powers[p] + weight.powers[1 - p]
    high = degree.is_Rational and 8 < degree <= _LARGEST_GAMMA
    return replace(weight, scale=2 ** int(degree)) if high else weight


def _weighted_integral(model: Model, weight: Weight, polynomial: sp.Expr) -> sp.Expr:
    """The integral of the weight times a polynomial, written so that the integrand is bounded.

    With rare mutation the weight is nearly 1/p, and quadrature silently misses most of it. But
    drift h + variance h'/2 has mean 0 for any h, and taking that away for the right straight
    line h leaves a multiple of p(1-p).
    """
    if all(never_positive(-weight.powers[base]) for base in (p, 1 - p)):
        return sp.Integral(weight.expression() * polynomial, (p, 0, 1))
    left, right = (at_frequency(polynomial, end) / at_frequency(model.drift, end) for end in (0, 1))
    mean_zero = model.drift * (left * (1 - p) + right * p) + model.variance * (right - left) / 2
    rest = lowest_terms((polynomial - mean_zero) / (p * (1 - p)))
    return sp.Integral(weight.expression(raised=1) * rest, (p, 0, 1))


def _kummer(a: sp.Expr, b: sp.Expr, slope: sp.Expr) -> sp.Expr:
    return sp.S.One if slope == 0 else sp.hyper([a], [b], slope)


def _kummer_cumulants(a: sp.Expr, b: sp.Expr, slope: sp.Expr, count: int) -> tuple[sp.Expr, ...]:
    """The cumulants of p^(a-1) (1-p)^(b-a-1) exp(slope p). With Kummer's F, its moments are

    mu_l = (a)_l / (b)_l * F(a + l, b + l, slope) / F(a, b, slope).

    Unlike the recursion for the moments, this never divides by the slope, which may be 0.
    """
    moments, rising, cumulants = [], sp.S.One, []
    for n in progress.track(range(1, count + 1), "Cumulants"):
        rising *= lowest_terms((a + n - 1) / (b + n - 1))
        moments.append(rising * _kummer(lowest_terms(a + n), lowest_terms(b + n), slope))
        terms = zip(k_row(n)[1:], moments, strict=True)
        cumulant = sp.Add(*(int(entry.p) * moment for entry, moment in terms))
        cumulants.append(cumulant / _kummer(a, b, slope) if slope != 0 else lowest_terms(cumulant))
    return tuple(cumulants)
