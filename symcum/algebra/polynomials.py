"""The bridge between SymPy's expressions and FLINT's integer polynomials."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Protocol, Self, SupportsInt, TypeAlias, TypeVar, overload

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

from symcum.algebra.names import alphabetical
from symcum.algebra.unevaluated import PolynomialWriter, product_of_powers
from symcum.errors import InputError, brief

Ratio: TypeAlias = tuple[fmpz_mpoly, fmpz_mpoly]
Written: TypeAlias = tuple[int, sp.Expr]  # a factor, as a sign times what is written

_WORTH_FACTORING = 40  # terms: a longer numerator is no easier to read for being factored


class Fractional(Protocol):
    """An int, a Fraction or an fmpq."""

    @property
    def numerator(self) -> SupportsInt: ...
    @property
    def denominator(self) -> SupportsInt: ...


class Native(Protocol):
    """An fmpz_poly or an fmpz_mpoly, whichever `Ring.native` finds faster. Division is exact."""

    def __len__(self) -> int: ...
    def __neg__(self) -> Self: ...
    def __add__(self, other: Self, /) -> Self: ...
    def __radd__(self, other: int, /) -> Self: ...
    def __sub__(self, other: Self | int, /) -> Self: ...
    def __mul__(self, other: Self | fmpz | int, /) -> Self: ...
    def __truediv__(self, other: Self | fmpz, /) -> Self: ...
    def __pow__(self, exponent: int, /) -> Self: ...
    def __call__(self, value: int, /) -> fmpz: ...  # a value for each symbol
    def is_zero(self) -> bool: ...
    def coeffs(self) -> list[fmpz]: ...
    def gcd(self, other: Self, /) -> Self: ...
    def factor(self) -> tuple[fmpz, Sequence[tuple[Self, int]]]: ...


P = TypeVar("P", bound=Native)


def symbols_of(expressions: Iterable[sp.Basic]) -> tuple[sp.Symbol, ...]:
    """The free symbols of some expressions, in alphabetical order."""
    return tuple(sorted(set().union(*(e.free_symbols for e in expressions)), key=alphabetical))


def variables_first(variables: Sequence[sp.Symbol], *expressions: sp.Expr) -> list[sp.Symbol]:
    """The variables, and then the other symbols of some expressions."""
    return [*variables, *(s for s in symbols_of(expressions) if s not in variables)]


def to_rational(number: Fractional) -> sp.Rational:
    """A fraction of any kind as SymPy's Rational."""
    return sp.Rational(int(number.numerator), int(number.denominator))


def to_fmpq(number: sp.Rational) -> fmpq:
    """SymPy's Rational as FLINT's."""
    return fmpq(number.p, number.q)


def to_fmpq_mpoly(f: fmpz_mpoly) -> fmpq_mpoly:
    """A polynomial over the integers as one over the rationals, in the same generators."""
    return fmpq_mpoly(f, fmpq_mpoly_ctx.get(f.context().names(), "lex"))


def occurring(f: fmpz_mpoly | fmpq_mpoly) -> list[int]:
    """The numbers of the generators that a polynomial holds, in order."""
    return [i for i, degree in enumerate(f.degrees()) if degree > 0]


def by_powers(
    f: fmpz_mpoly, generators: Sequence[int]
) -> Iterator[tuple[tuple[int, ...], fmpz_mpoly]]:
    """The coefficients of a polynomial that are not 0, by the powers of some of its generators."""
    degrees = f.degrees()
    first = next((i for i, number in enumerate(generators) if degrees[number] > 0), None)
    if first is None:
        yield from [((0,) * len(generators), f)] if f else ()
        return
    generator, later = f.context().gen(generators[first]), generators[first + 1 :]
    for n in range(degrees[generators[first]] + 1):
        f, part = divmod(f, generator)
        yield from (((*[0] * first, n, *powers), c) for powers, c in by_powers(part, later))


def over_one_denominator(ratios: Sequence[tuple[P, P]], one: P) -> tuple[list[P], P]:
    """The numerators over the least common denominator, and that denominator."""
    common = reduce(lambda a, b: a * (b / a.gcd(b)), (b for _, b in ratios), one)
    return [a * (common / b) for a, b in ratios], common


def lowest_terms(expression: sp.Expr) -> sp.Expr:
    """A rational function as symcum gives it: in lowest terms, its denominator factored."""
    ring = Ring(symbols_of([expression]))
    return ring.quotient(*ring.ratio(expression))


def terms_of(
    polynomial: sp.Expr,
    variables: Sequence[sp.Symbol],
    kind: "Callable[[Sequence[sp.Symbol]], Ring] | None" = None,
) -> dict[tuple[int, ...], sp.Expr]:
    """The coefficients of a polynomial that are not 0, by the exponents of its variables."""
    count = len(variables)
    ring = (kind or Ring)(variables_first(variables, polynomial))
    numerator, denominator = ring.ratio(polynomial)
    grouped: dict[tuple[int, ...], dict[tuple[int, ...], fmpz]] = defaultdict(dict)
    for exponents, coefficient in numerator.terms():
        grouped[tuple(map(int, exponents[:count]))][(0,) * count + exponents[count:]] = coefficient
    return {m: ring.quotient(ring.context.from_dict(c), denominator) for m, c in grouped.items()}


def polynomial_of(
    terms: Mapping[tuple[int, ...], sp.Expr], variables: Sequence[sp.Expr]
) -> sp.Expr:
    """The polynomial that has these coefficients, by the exponents of its variables."""
    return sp.Add(*(sp.Mul(c, *map(pow, variables, m)) for m, c in terms.items()))


def coefficients_in(polynomial: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """The coefficients of a polynomial in one variable, from the constant to the leading one."""
    terms = terms_of(polynomial, [variable])
    return [terms.get((n,), sp.S.Zero) for n in range(max(terms, default=(-1,))[0] + 1)]


def degree_in(symbol: sp.Symbol, functions: Iterable[sp.Expr]) -> int:
    """The highest power of a symbol in some rational functions, above the bar or below."""
    functions = list(functions)
    ring = Ring(variables_first([symbol], *functions))
    return max(0, *(int(side.degrees()[0]) for f in functions for side in ring.ratio(f)))


def tidy_product(factor: sp.Expr, symbol: sp.Expr) -> sp.Expr:
    """A factor times a symbol, with a sum's sign and content in front: -2 k4 (4 beta + 3)."""
    if not factor.is_Add:
        return factor * symbol
    content, rest = factor.primitive()
    if all(term.as_coeff_Mul()[0] < 0 for term in rest.args):
        content, rest = -content, -rest
    return sp.Mul(content, rest, symbol)


@overload
def factorised(polynomial: fmpz_mpoly) -> tuple[fmpz, Sequence[tuple[fmpz_mpoly, int]]]: ...
@overload
def factorised(polynomial: Native) -> tuple[fmpz, Sequence[tuple[Native, int]]]: ...
def factorised(polynomial: Native) -> tuple[fmpz, Sequence[tuple[Native, int]]]:
    """The content, and the irreducible factors with their exponents."""
    if not isinstance(polynomial, fmpz_mpoly):
        return polynomial.factor()
    # In python-flint 0.9, fmpz_mpoly.factor overflows as it sorts factors with large coefficients.
    context = polynomial.context()
    content, factors = to_fmpq_mpoly(polynomial).factor()
    return content.p, [(context.from_dict({m: c.p for m, c in f.terms()}), n) for f, n in factors]


class Ring:
    """Polynomials in some symbols, with integer coefficients.

    >>> x = sp.Symbol("x")
    >>> ring = Ring([x])
    >>> ring.quotient(*ring.ratio((1 - x**2) / (2 + 4 * x + 2 * x**2)))
    (1 - x)/(2*(x + 1))
    """

    def __init__(self, symbols: Sequence[sp.Expr]) -> None:
        self.symbols = tuple(symbols)
        self.context = fmpz_mpoly_ctx.get(("x", max(len(self.symbols), 1)), "lex")
        self.zero, self.one = self.context.constant(0), self.context.constant(1)
        self.generators = dict(zip(self.symbols, self.context.gens(), strict=False))
        self.dense = len(self.symbols) < 2
        self._writer = PolynomialWriter(self.symbols)

    def ratio(self, expression: sp.Expr) -> Ratio:
        """The numerator and denominator of a rational function, with no common factor."""
        if expression in self.generators:
            return self.generators[expression], self.one
        if expression.is_Rational:
            return self.context.constant(expression.p), self.context.constant(expression.q)
        if expression.is_Add:
            return self.reduced(*reduce(self._add, map(self.ratio, expression.args)))
        if expression.is_Mul:
            sides = zip(*map(self.ratio, expression.args), strict=True)
            return self.reduced(*(reduce(self.multiply, side) for side in sides))
        if expression.is_Pow and expression.exp.is_Integer:
            numerator, denominator = self.ratio(expression.base)
            if expression.exp < 0:
                numerator, denominator = self.reduced(denominator, numerator)
            exponent = abs(int(expression.exp))
            return self.power(numerator, exponent), self.power(denominator, exponent)
        raise InputError(
            f"{brief(expression)} is not a polynomial or a ratio of polynomials with rational "
            "coefficients; use numbers, symbols, + - * / and whole powers"
        )

    def multiply(self, first: fmpz_mpoly, second: fmpz_mpoly) -> fmpz_mpoly:
        return first * second

    def power(self, base: fmpz_mpoly, exponent: int) -> fmpz_mpoly:
        return base**exponent

    def reduced(self, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> Ratio:
        """A ratio with its common factor cancelled."""
        if denominator.is_zero():
            raise InputError("division by zero: a denominator is 0 once it is multiplied out")
        if denominator.is_one():
            return numerator, denominator
        common = numerator.gcd(denominator)
        if denominator.leading_coefficient() < 0:
            common = -common
        return numerator / common, denominator / common

    def _add(self, first: Ratio, second: Ratio) -> Ratio:
        (a, b), (c, d) = first, second
        if b == d:
            return a + c, b
        left, right = self.reduced(d, b)
        return self.multiply(a, left) + self.multiply(c, right), self.multiply(b, left)

    def native(self, polynomial: fmpz_mpoly) -> Native:
        """A polynomial in the type for heavy arithmetic: in one symbol, fmpz_poly is far faster."""
        if not self.dense:
            return polynomial
        return fmpz_poly([polynomial[(n,)] for n in range(polynomial.total_degree() + 1)])

    def from_native(self, polynomial: Native) -> fmpz_mpoly:
        if isinstance(polynomial, fmpz_mpoly):
            return polynomial
        return self.context.from_dict({(n,): c for n, c in enumerate(polynomial.coeffs())})

    def expression(self, polynomial: fmpz_mpoly, denominator: int = 1) -> sp.Expr:
        """A polynomial over a positive integer, multiplied out."""
        return self._writer.polynomial(polynomial, denominator)

    def quotient(self, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> sp.Expr:
        """`numerator / denominator` in lowest terms, with the denominator factored."""
        numerator, denominator = self.reduced(numerator, denominator)
        content, factors = factorised(denominator)
        return self.product(
            numerator, fmpq(1, content), [(self.written(f), -n) for f, n in factors]
        )

    def written(self, factor: fmpz_mpoly) -> Written:
        sign = -1 if reads_negative(factor) else 1
        return sign, self.expression(sign * factor)

    def product(
        self, numerator: fmpz_mpoly, scale: fmpq, factors: Iterable[tuple[Written, int]]
    ) -> sp.Expr:
        """`numerator * scale` times powers of irreducible factors that do not cancel with it."""
        if numerator.is_zero():
            return sp.S.Zero
        if len(numerator) <= _WORTH_FACTORING and numerator.total_degree() <= _WORTH_FACTORING:
            content, own = factorised(numerator)
        else:
            common = numerator.term_content()
            content, own = factorised(common)
            own = [*own, (numerator / common, 1)]
        scale = scale * content
        exponents: Counter[sp.Expr] = Counter()
        for (sign, base), exponent in [*((self.written(f), n) for f, n in own), *factors]:
            scale = -scale if sign < 0 and exponent % 2 else scale
            exponents[base] += int(exponent)
        number = sp.Rational.from_coprime_ints(int(scale.p), int(scale.q))
        if len(exponents) < 2:
            return sp.Mul(number, *(base**n for base, n in exponents.items()))
        # Evaluating this product would change nothing, but would ask about each term of each sum.
        return product_of_powers(number, exponents)


def reads_negative(factor: fmpz_mpoly | fmpq_mpoly) -> bool:
    """Whether a factor is better written negated, as 1 - 2p and 4 beta + k - 1 are not."""
    signs = [1 if coefficient > 0 else -1 for coefficient in factor.coeffs()]
    balance = sum(signs)
    if balance and len(occurring(factor)) > 1:
        return balance < 0
    degrees = [sum(powers) for powers in factor.monoms()]
    return signs[degrees.index(min(degrees))] < 0
