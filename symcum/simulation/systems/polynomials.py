"""Polynomials as plain numbers, evaluated for many replicates at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from symcum.algebra.array_types import Floats

Coefficients: TypeAlias = Mapping[tuple[int, ...], float]  # by the exponents of their terms


@dataclass(frozen=True, eq=False)
class FloatPolynomials:
    """Several polynomials in the same monomials.

    The monomials are 1, then the variables, then for each of `products` that of two earlier ones.
    """

    products: tuple[tuple[int, int], ...]
    coefficients: Floats  # a row for each polynomial, and a column for each monomial

    @classmethod
    def of(cls, polynomials: Sequence[Coefficients], variables: int) -> Self:
        units = [tuple(int(i == j) for j in range(variables)) for i in range(-1, variables)]
        index = {exponents: i for i, exponents in enumerate(units)}
        products: list[tuple[int, int]] = []

        def index_of(exponents: tuple[int, ...]) -> int:
            if exponents not in index:
                i = exponents.index(max(exponents))
                lower = (*exponents[:i], exponents[i] - 1, *exponents[i + 1 :])
                products.append((index_of(lower), i + 1))
                index[exponents] = len(index)
            return index[exponents]

        rows = [{index_of(exponents): c for exponents, c in f.items()} for f in polynomials]
        coefficients = np.zeros((len(rows), len(index)))
        for filled, row in zip(coefficients, rows, strict=True):
            filled[[*row]] = [*row.values()]
        return cls(tuple(products), coefficients)

    def __call__(self, points: Floats) -> Floats:
        """A row of values for each polynomial, where `points` has a row for each variable."""
        return Evaluation(self, points)()

    def sizes(self, points: Floats) -> Floats:
        """The sum of each polynomial's absolute terms. Its rounding is in proportion to that."""
        return FloatPolynomials(self.products, abs(self.coefficients))(abs(points))


@dataclass(frozen=True, eq=False)
class Statistics:
    """Polynomials as products of factors. Multiplied out, p^10 (1-p)^10 would lose nine digits."""

    factors: FloatPolynomials
    products: tuple[tuple[float, tuple[int, ...]], ...]  # a constant, and its factors with repeats
    degrees: tuple[int, ...]  # at most, in the frequencies

    def __call__(self, points: Floats) -> Floats:
        """A row of values for each statistic, where `points` has a row for each variable."""
        factors = self.factors(points)
        values = np.empty((len(self.products), points.shape[1]))
        for row, (constant, indices) in zip(values, self.products, strict=True):
            row[:] = constant
            for i in indices:
                row *= factors[i]
        return values


class Evaluation:
    """The values of polynomials at `points`, which may be changed in place between calls."""

    def __init__(self, polynomials: FloatPolynomials, points: Floats) -> None:
        self._coefficients = polynomials.coefficients
        self._monomials = rows = np.ones((self._coefficients.shape[1], points.shape[1]))
        self.points = rows[1 : len(points) + 1]
        self.points[:] = points
        products = enumerate(polynomials.products, len(points) + 1)
        self._products = [(rows[i], rows[j], rows[k]) for k, (i, j) in products]

    def __call__(self) -> Floats:
        for first, second, product in self._products:
            np.multiply(first, second, product)
        # Not by BLAS, whose rounding depends on the processor and on the number of threads.
        values: Floats = np.einsum("pm,mr->pr", self._coefficients, self._monomials)
        return values
