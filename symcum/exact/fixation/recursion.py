"""The fixation probability u and the time T to fixation, one order at a time.

With g = 2a/b and w = 2 p(1-p)/b, they solve::

    u'' + g u' = 0,   (uT)'' + g (uT)' = -w u / (p(1-p))

If the coefficients of g and w are polynomials in p, and g starts at order 1, then so are those of
u, A and C in uT = A + C (1-p) log(1-p).
"""

import math
from collections.abc import Sequence
from typing import TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly

from symcum import progress
from symcum.algebra.polynomials import Ring, factorised, to_fmpq
from symcum.errors import InputError
from symcum.models.model import Model, p

Terms: TypeAlias = list[fmpq_mpoly]  # of a series, from the power 0 up

_P, _PARAMETER = 0, 1  # their indices in the ring
_INSTEAD = "use fixation for numbers"


class FixationRecursion:
    """Series in parameter / unit, where the unit clears the denominators of every order."""

    def __init__(
        self, model: Model, parameter: sp.Symbol, order: int, start: sp.Expr, timed: bool
    ) -> None:
        symbols = [parameter, *(s for s in model.parameters if s != parameter)]
        self._parameter, self._order, self._start = parameter, order, start
        self._ring = ring = Ring([p, *symbols])
        self._output = Ring([start if start.is_Symbol else p, *symbols])
        self._context = fmpq_mpoly_ctx.get(ring.context.names(), "lex")
        self._p, self._zero = self._context.gen(_P), self._context.constant(0)

        g = ring.ratio(2 * model.drift / model.variance)
        w = ring.ratio(2 * p * (1 - p) / model.variance) if timed else (ring.one, ring.one)
        first, self._divisor = (self._leading(denominator) for _, denominator in (g, w))
        if not g[0].subs({_PARAMETER: 0}).is_zero():
            raise InputError(
                f"the drift does not vanish at {parameter} = 0, so the series has no neutral first "
                f"term; expand in a parameter that multiplies all of the drift, or {_INSTEAD}"
            )
        self._unit = first * self._divisor / first.gcd(self._divisor)
        self._g = [term / self._rational(first) for term in self._taylor(*g)]
        self._w = self._taylor(*w)  # times the divisor
        self._u = self._solved([self._zero] * (order + 1), self._p)

    def probability(self) -> tuple[sp.Expr, ...]:
        """The coefficients of u, or from p = 0 those of u / p."""
        terms = [u / self._p for u in self._u] if self._start == 0 else self._u
        return tuple(self._written(u, n) for n, u in enumerate(self._at_start(terms)))

    def time(self) -> tuple[sp.Expr, ...]:
        """The coefficients of T."""
        start, q, w = self._start, 1 - self._p, self._w
        gain = [u / self._p for u in self._u]
        loss = [(int(not n) - u) / q for n, u in enumerate(self._u)]
        # C (1-p) solves the equation of u, and its size is that which leaves A no pole at p = 1.
        c = _product(_quotient([-x for x in _at(w, fmpq(1))], _at(loss, fmpq(1))), loss)
        parts = zip(c, _product(w, gain), _product(self._g, c), strict=True)
        source = [2 * x.derivative(_P) + gx - (x + wu) / q for x, wu, gx in parts]
        a = [x / self._p for x in self._solved(source, self._zero)]
        plain, logarithmic = (_quotient(self._at_start(x), self._at_start(gain)) for x in (a, c))
        pairs = enumerate(zip(plain, logarithmic, strict=True))
        if start in (0, 1):  # (1-p) log(1-p) / p tends to -1 and to 0
            return tuple(self._written(x - y * int(1 - start), n) for n, (x, y) in pairs)
        (rest,), (sign, logarithm) = self._at_start([q]), sp.log(1 - start).as_coeff_Mul()
        return tuple(
            self._written(x, n) + self._written(int(sign) * y * rest, n, logarithm) / start
            for n, (x, y) in pairs
        )

    def _solved(self, source: Terms, first: fmpq_mpoly) -> Terms:
        """The f with f'' + g f' = source that has the values of `first` at p = 0 and p = 1."""
        terms: Terms = []
        slopes: Terms = []
        for n, term in enumerate(progress.track(source, "Orders")):
            twice = (term - _convolved(self._g[1:], slopes)).integral(_P).integral(_P)
            terms.append(twice - self._p * twice.subs({_P: 1}) + (0 if n else first))
            slopes.append(terms[-1].derivative(_P))
        return terms

    def _leading(self, denominator: fmpz_mpoly) -> fmpz_mpoly:
        """The term of order 0 in a denominator, which every order is divided by."""
        leading = denominator.subs({_PARAMETER: 0})
        if leading.is_zero() or leading.degrees()[_P]:
            raise InputError(
                f"at {self._parameter} = 0 the variance is not a constant times p(1-p), which the "
                f"series needs; {_INSTEAD}"
            )
        return leading

    def _taylor(self, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> Terms:
        """The series of a ratio, times the leading term of its denominator."""
        above, below = self._powers(numerator), self._powers(denominator)
        return _quotient(above, [term / below[0] for term in below])

    def _powers(self, polynomial: fmpz_mpoly) -> Terms:
        rest, unit, terms = self._rational(polynomial), self._rational(self._unit), []
        for _ in range(self._order + 1):
            terms.append(rest.subs({_PARAMETER: 0}))
            rest = unit * (rest - terms[-1]) / self._context.gen(_PARAMETER)
        return terms

    def _rational(self, polynomial: fmpz_mpoly) -> fmpq_mpoly:
        return self._context.from_dict(polynomial.to_dict())

    def _at_start(self, terms: Terms) -> Terms:
        start = self._start
        return terms if start.is_Symbol else _at(terms, to_fmpq(start))

    def _written(self, term: fmpq_mpoly, n: int, *others: sp.Expr) -> sp.Expr:
        """The coefficient of the n-th power, times any `others`, with its factors 1 - p apart."""
        ring, exact = self._output, term.to_dict()
        common = math.lcm(*(int(c.q) for c in exact.values()))
        whole = ring.context.from_dict({m: (c * common).p for m, c in exact.items()})
        whole, below = ring.reduced(whole, common * self._unit**n * self._divisor)
        content, factors = factorised(below)
        powers = [(ring.written(factor), -order) for factor, order in factors]
        q = 1 - ring.context.gen(_P)
        while whole and whole.subs({_P: 1}).is_zero():
            whole, powers = whole / q, [*powers, (ring.written(q), 1)]
        return ring.product(whole, fmpq(1, content), powers + [((1, x), 1) for x in others])


def _at(terms: Terms, frequency: fmpq) -> Terms:
    return [term.subs({_P: frequency}) for term in terms]


def _convolved(first: Sequence[fmpq_mpoly], second: Sequence[fmpq_mpoly]) -> fmpq_mpoly | int:
    """The coefficient in their product that the last of `second` reaches first."""
    return sum(x * y for x, y in zip(first, reversed(second), strict=False))


def _product(first: Terms, second: Terms) -> Terms:
    return [first[0] * y + _convolved(first[1:], second[:n]) for n, y in enumerate(second)]


def _quotient(numerator: Terms, denominator: Terms) -> Terms:
    """The quotient of two series, of which the denominator starts with 1."""
    terms: Terms = []
    for term in progress.track(numerator, "Orders"):
        terms.append(term - _convolved(denominator[1:], terms))
    return terms
