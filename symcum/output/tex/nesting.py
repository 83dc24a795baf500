"""The shortest way found to write a polynomial as sums of products of smaller ones.

A polynomial is split into parts, each part is factorised, and so on within the factors. The parts
are the coefficients of a symbol's powers; or those of the parameters; or those of the variables,
written in p(1 - p) and 1 - 2p, since any polynomial in p is a sum of powers of the first, each
times a constant or the second.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from symcum.algebra.polynomials import occurring, reads_negative

Exponents: TypeAlias = tuple[int, ...]
_Split: TypeAlias = list[tuple[fmpq_mpoly, fmpq_mpoly]]  # parts, each a basis times a coefficient

_DEPTHS = (16, 3), (60, 2), (2_000, 1)  # up to so many terms, splits are tried so many levels deep
_FIRST_CHOICE = 0.85  # readers look for each parameter's effect, even at some cost in length
_HIDING = 4  # the length that p^2 counts for, since it may hide a factor p(1 - p)
_OVERHEAD = 10  # of a factorisation, in terms
_CLEARLY_SHORTER = 0.8  # in parameters alone the expanded form is the familiar one, so it is kept


class NestedSum(NamedTuple):
    """A polynomial as a sum of `terms`, or multiplied out if there are none."""

    polynomial: fmpq_mpoly
    length: float  # about how many numbers, symbols and signs a reader has to take in
    terms: tuple["Factorisation", ...] = ()


class Factorisation(NamedTuple):
    number: fmpq
    factors: tuple[tuple[NestedSum, int], ...]
    length: float


class Nester:
    """Searches among polynomials in `count` symbols, some of which are variables or frequencies."""

    def __init__(
        self, count: int, variables: Collection[int], frequencies: Collection[int]
    ) -> None:
        self.context = fmpq_mpoly_ctx.get(("x", count), "lex")
        self.variables, self.frequencies = frozenset(variables), frozenset(frequencies)
        self.generators = self.context.gens()
        self._whole = [1 - n * self.generators[k] for k in frequencies for n in (1, 2)]
        self.work = 0  # about how many terms it has factorised
        self._found: dict[tuple[str, int], Factorisation] = {}

    def best(self, polynomial: fmpq_mpoly) -> Factorisation:
        """A polynomial's factors, each in its shortest form."""
        depth = next((depth for most, depth in _DEPTHS if len(polynomial) <= most), 0)
        return self._factored(polynomial, depth)

    def _factored(self, polynomial: fmpq_mpoly, depth: int) -> Factorisation:
        key = polynomial.str(), depth
        if key not in self._found:
            number, factors = polynomial.factor()
            found = []
            for factor, n in factors:
                sign = self._sign(factor)
                number *= sign**n
                found.append((self._nested(sign * factor, depth), int(n)))
            found.sort(key=lambda power: sorted(self._occurring(power[0].polynomial)))
            length = 1.0 + (abs(number.p) != 1) + (number.q != 1) + _HIDING * self._bare(found)
            length += sum(x.length + (len(x.polynomial) > 1) for x, _ in found)
            self._found[key] = Factorisation(number, tuple(found), length)
            self.work += len(polynomial) + _OVERHEAD
        return self._found[key]

    def _bare(self, factors: Sequence[tuple[NestedSum, int]]) -> int:
        """How many frequencies p are raised to a power, and have no 1 - p beside them."""
        present = [x.polynomial for x, _ in factors]
        raised = (x.polynomial for x, n in factors if n > 1 and len(x.polynomial) == 1)
        return sum(1 - x in self._whole and 1 - x not in present for x in raised)

    def _sign(self, factor: fmpq_mpoly) -> int:
        """-1 if its negative is the one to write: 2 - p - q, but 2k - 3 and 4 beta + k - 1."""
        constant = factor[(0,) * len(self.generators)]
        if constant and self.frequencies & self._occurring(factor):
            return 1 if constant > 0 else -1
        return -1 if reads_negative(factor) else 1

    def _nested(self, polynomial: fmpq_mpoly, depth: int) -> NestedSum:
        if polynomial in self._whole:
            return NestedSum(polynomial, 0.5)
        shortest = NestedSum(polynomial, self._expanded_length(polynomial))
        if len(polynomial) < 3 or not depth:
            return shortest
        in_frequencies = self.frequencies & self._occurring(polynomial)
        to_beat = shortest.length * (1 if in_frequencies else _CLEARLY_SHORTER)
        for number, split in enumerate(self._splits(polynomial)):
            if len(parts := _merged(split)) > 1:
                terms = tuple(self._factored(part, depth - 1) for part in parts)
                length = sum(term.length for term in terms)
                if (score := length * (1 if number else _FIRST_CHOICE)) < to_beat:
                    shortest, to_beat = NestedSum(polynomial, length, terms), score
        return shortest

    def _expanded_length(self, polynomial: fmpq_mpoly) -> float:
        if len(polynomial) == 1:
            return 1
        length = 0
        for powers, c in polynomial.terms():
            length += 1 + (abs(c) != 1) + len(powers) - powers.count(0)
            length += _HIDING * sum(powers[k] > 1 for k in self.frequencies)
        return length

    def _occurring(self, polynomial: fmpq_mpoly) -> frozenset[int]:
        return frozenset(occurring(polynomial))

    def _splits(self, polynomial: fmpq_mpoly) -> Iterator[_Split]:
        """The ways to split a polynomial. The first, which may be empty, is by its parameters."""
        held = self._occurring(polynomial)
        variables, parameters = held & self.variables, held - self.variables
        yield self._collected(polynomial.terms(), parameters) if variables and parameters else []
        if len(polynomial) > _DEPTHS[-2][0]:
            return
        if held & self.frequencies:
            yield self._centred(polynomial)
        if len(held) > 1:
            yield from (self._collected(polynomial.terms(), {k}) for k in sorted(held))

    def _collected(self, terms: Iterable[tuple[Exponents, fmpq]], by: Collection[int]) -> _Split:
        """The monomials in the symbols `by`, each with its coefficient."""
        parts: dict[Exponents, dict[Exponents, fmpq]] = defaultdict(dict)
        for powers, c in terms:
            outside = tuple([n if k in by else 0 for k, n in enumerate(powers)])
            parts[outside][tuple([0 if k in by else n for k, n in enumerate(powers)])] = c
        make = self.context.from_dict
        return [(make({outside: 1}), make(inside)) for outside, inside in parts.items()]

    def _centred(self, polynomial: fmpq_mpoly) -> _Split:
        """The split by the variables, with the powers of p(1 - p) and 1 - 2p for those of p."""
        terms: dict[Exponents, fmpq] = defaultdict(fmpq)
        for powers, c in polynomial.terms():
            choices = (
                _centred_power(int(n)).items() if k in self.frequencies else [(n, fmpq(1))]
                for k, n in enumerate(powers)
            )
            for choice in product(*choices):
                degrees, weights = zip(*choice, strict=True)
                terms[degrees] += math.prod(weights, start=c)

        def basis(monomial: fmpq_mpoly) -> fmpq_mpoly:
            factors = (
                (x * (1 - x)) ** (n // 2) * (1 - 2 * x) ** (n % 2)
                if k in self.frequencies
                else x**n
                for k, (x, n) in enumerate(zip(self.generators, monomial.degrees(), strict=True))
            )
            return math.prod(factors, start=self.context.constant(1))

        parts = self._collected(((m, c) for m, c in terms.items() if c), self.variables)
        return [(basis(monomial), coefficient) for monomial, coefficient in parts]


@cache
def _centred_power(n: int) -> dict[int, fmpq]:
    """p^n in the polynomials (p(1 - p))^j (1 - 2p)^k for k < 2, by their degrees 2j + k."""
    if not n:
        return {0: fmpq(1)}
    # With u = 1 - 2p, p is (1 - u)/2, and u^2 is 1 - 4 p(1 - p).
    found: dict[int, fmpq] = defaultdict(fmpq)
    for degree, c in _centred_power(n - 1).items():
        found[degree] += c / 2
        found[degree + 1] += 2 * c if degree % 2 else -c / 2
        if degree % 2:
            found[degree - 1] -= c / 2
    return found


def _merged(split: _Split) -> Sequence[fmpq_mpoly]:
    """The parts, with those added together whose coefficients differ only by a number."""
    alike: dict[object, list[fmpq_mpoly]] = defaultdict(list)
    for number, (basis, coefficient) in enumerate(split):
        monic = coefficient / coefficient.leading_coefficient()
        alike[number if monic.is_constant() else monic.str()].append(basis * coefficient)
    return [sum(others, first) for first, *others in alike.values()]
