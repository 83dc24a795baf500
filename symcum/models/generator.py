"""The generator of a diffusion, the operator L for which d E[f]/dt = E[L f].

With drift a and covariance b,

    L = sum over i of a_i d/dx_i  +  1/2 sum over i and j of b_ij d^2/dx_i dx_j.

Both are polynomials, so L is a sum of terms c x^m (d/dx)^n, with a multi-index for m and for n.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from math import perm, prod
from operator import add, sub
from typing import Generic, NamedTuple, TypeVar

import sympy as sp

from symcum.algebra.fields.field import E, Field
from symcum.algebra.linear.vectors import Index, Vector, collect
from symcum.algebra.polynomials import terms_of
from symcum.algebra.series.power_series import taylor

C = TypeVar("C")  # a coefficient: a SymPy expression, a number, or an element of a field
D = TypeVar("D")


class Term(NamedTuple, Generic[C]):
    """coefficient * x^powers * (d/dx)^derivatives. With no derivative it is a potential."""

    coefficient: C
    powers: Index
    derivatives: Index

    @property
    def rise(self) -> int:
        """The amount by which the term raises a polynomial's degree."""
        return sum(self.powers) - sum(self.derivatives)


@dataclass(frozen=True)
class Generator(Generic[C]):
    """A differential operator with polynomial coefficients, in any number of variables."""

    terms: tuple[Term[C], ...]

    @property
    def rise(self) -> int:
        """The most by which the operator raises a degree: 1 for the paper's model."""
        return max((term.rise for term in self.terms), default=0)

    def map(self, convert: Callable[[C], D]) -> "Generator[D]":
        """The same operator with each coefficient converted."""
        return Generator(tuple(Term(convert(c), *indices) for c, *indices in self.terms))

    def on_monomial(self, exponents: Index) -> Iterator[tuple[Index, C, int]]:
        """The terms of L x^exponents, each as (its exponents, a coefficient, a whole factor)."""
        for derivatives, terms in self._by_derivative.items():
            if factor := prod(map(perm, exponents, derivatives)):
                lowered = tuple(map(sub, exponents, derivatives))
                yield from ((tuple(map(add, lowered, m)), c, factor) for c, m, _ in terms)

    @cached_property
    def _by_derivative(self) -> dict[Index, list[Term[C]]]:
        grouped = defaultdict(list)
        for term in self.terms:
            grouped[term.derivatives].append(term)
        return grouped

    def image(self: "Generator[E]", field: Field[E], polynomial: Vector[E]) -> Vector[E]:
        """L of a polynomial over a field."""
        terms = (
            (monomial, coefficient * field.element(factor) * value)
            for exponents, value in polynomial.items()
            for monomial, coefficient, factor in self.on_monomial(exponents)
        )
        return collect(field, terms)

    def expanded(
        self: "Generator[sp.Expr]", field: Field[E], parameter: sp.Symbol, order: int
    ) -> "dict[int, Generator[E]]":
        """The L_j of L = L_0 + e L_1 + e^2 L_2 + ..., by j up to `order`: L_0 and those not 0."""
        by_order: dict[int, list[Term[E]]] = defaultdict(list, {0: []})
        for coefficient, *indices in self.terms:
            for j, c in enumerate(taylor(field, coefficient, parameter, order)):
                if c:
                    by_order[j].append(Term(c, *indices))
        return {j: Generator(tuple(by_order[j])) for j in sorted(by_order)}


def diffusion_generator(
    variables: Sequence[sp.Symbol],
    drift: Sequence[sp.Expr],
    covariance: Sequence[Sequence[sp.Expr]],
) -> Generator[sp.Expr]:
    """The generator of a diffusion whose drift and covariance are polynomials in `variables`."""
    each, parts = range(len(variables)), generator_parts(drift, covariance, lambda b: b / 2)
    return operator({tuple(map(by.count, each)): terms_of(f, variables) for by, f in parts.items()})


def generator_parts(
    drift: Sequence[C], covariance: Sequence[Sequence[C]], halved: Callable[[C], C]
) -> dict[Index, C]:
    """The coefficient of d/dx_i by (i,), and that of d^2/dx_i dx_j by (i, j), for i <= j."""
    parts: dict[Index, C] = {(i,): a for i, a in enumerate(drift)}
    for i, j in combinations_with_replacement(range(len(drift)), 2):
        parts[i, j] = halved(covariance[i][j]) if i == j else covariance[i][j]
    return parts


def operator(polynomials: Mapping[Index, Mapping[Index, C]]) -> Generator[C]:
    """The operator in which each derivative is multiplied by a polynomial, given by its terms."""
    return Generator(
        tuple(
            Term(coefficient, powers, derivatives)
            for derivatives, polynomial in polynomials.items()
            for powers, coefficient in sorted(polynomial.items())
        )
    )
