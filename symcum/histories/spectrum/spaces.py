"""Sets of products of one polynomial from each deme, and the vectors of their moments.

A product is named by its degree in each deme. The first is the constant 1. Its moment is infinite,
but no other depends on it, so it is kept at 0.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import sparse

from symcum.algebra.array_types import Counts, Floats

Operator: TypeAlias = Callable[[Floats], Floats]

_SPARSE_COST = 4  # an entry of a simplex takes about as long as so many of a box


class ProductSpace(ABC):
    """Some products, whose degree in each deme is at most that in `degrees`."""

    def __init__(self, degrees: Mapping[str, int], size: int) -> None:
        self.degrees, self.demes, self.size = degrees, [*degrees], size

    @property
    @abstractmethod
    def products(self) -> Counts:
        """The degrees of the products, with a row for each deme."""

    @property
    @abstractmethod
    def cost(self) -> float:
        """About how many multiplications an operator takes, or what takes as long."""

    @abstractmethod
    def along(self, deme: str, matrix: Floats) -> Operator:
        """The operator that acts on one deme's polynomials as a matrix does."""

    @abstractmethod
    def _places(self, products: Counts) -> Counts:
        """The place of each product in a vector, or `size` for one that is not there."""

    def degrees_in(self, deme: str) -> Counts:
        return np.asarray(self.products[self.demes.index(deme)])

    def sparse_along(self, deme: str, matrix: Floats) -> sparse.csr_array:
        """The matrix of the operator that acts on one deme's polynomials as a matrix does."""
        own = self.degrees_in(deme)
        entries = sparse.csr_array(matrix)[own].tocoo()
        images = self.products[:, entries.row]
        images[self.demes.index(deme)] = entries.col
        places = entries.row, self._places(images)
        return sparse.csr_array((entries.data, places), (self.size, self.size + 1))[:, :-1]

    def lookup(self, moments: Floats, products: Mapping[str, Counts]) -> Floats:
        """The moments of some products, in which any other deme has the degree 0.

        A product that is not in the space has 0, as it has wherever a matrix is cut short.
        """
        zeros = np.zeros_like(next(iter(products.values())))
        places = self._places(np.array([products.get(deme, zeros) for deme in self.demes]))
        return np.asarray(np.append(moments, 0)[places])

    def taken_from(self, other: "ProductSpace", moments: Floats) -> Floats:
        """The moments of this space, from those of one that has all its demes."""
        return other.lookup(moments, dict(zip(self.demes, self.products, strict=True)))


class BoxSpace(ProductSpace):
    """All the products up to a degree in each deme. They form an array, which BLAS multiplies."""

    def __init__(self, degrees: Mapping[str, int]) -> None:
        self.shape = tuple(degree + 1 for degree in degrees.values())
        super().__init__(degrees, math.prod(self.shape))

    @cached_property
    def products(self) -> Counts:
        return np.indices(self.shape).reshape(len(self.shape), -1)

    @property
    def cost(self) -> float:
        return self.size * (max(self.shape) + 20)

    def along(self, deme: str, matrix: Floats) -> Operator:
        axis = self.demes.index(deme)
        shape, transposed = (math.prod(self.shape[:axis]), len(matrix), -1), matrix.T.copy()

        def apply(moments: Floats) -> Floats:
            blocks = moments.reshape(shape)
            image = matrix @ blocks if blocks.shape[2] > 1 else blocks[..., 0] @ transposed
            return image.ravel()

        return apply

    def taken_from(self, other: ProductSpace, moments: Floats) -> Floats:
        if not isinstance(other, BoxSpace) or other.demes != self.demes:
            return super().taken_from(other, moments)
        taken, shared = np.zeros(self.shape), tuple(map(slice, map(min, self.shape, other.shape)))
        taken[shared] = moments.reshape(other.shape)[shared]
        return taken.ravel()

    def _places(self, products: Counts) -> Counts:
        inside = (self.shape > products.T).all(axis=1)
        return np.where(inside, np.ravel_multi_index((*products,), self.shape, "clip"), self.size)


class SimplexSpace(ProductSpace):
    """All the products up to a total degree. For many demes they are far fewer than a box's."""

    def __init__(self, demes: list[str], total: int) -> None:
        super().__init__(dict.fromkeys(demes, total), math.comb(total + len(demes), total))
        self._total = total

    @cached_property
    def products(self) -> Counts:
        products = np.zeros((0, 1), dtype=np.int64)
        for _ in self.demes:
            old, new = np.nonzero(products.sum(axis=0)[:, None] <= np.arange(self._total, -1, -1))
            products = np.vstack([products[:, old], new])
        return products[:, self._places(products).argsort()]

    @property
    def cost(self) -> float:
        return self.size * _SPARSE_COST * (self._total + 20)

    def along(self, deme: str, matrix: Floats) -> Operator:
        whole = self.sparse_along(deme, matrix)
        return lambda moments: np.asarray(whole @ moments)

    def _places(self, products: Counts) -> Counts:
        """The running sums of the degrees are the digits of the combinatorial number system."""
        places, sums = np.zeros((2, products.shape[1]), dtype=np.int64)
        for i, degrees in enumerate(products):
            sums += degrees
            fewer = np.array([math.comb(s + i, i + 1) for s in range(self._total + 1)])
            places += fewer.take(sums, mode="clip")
        return np.where(sums <= self._total, places, self.size)


def space_of(degrees: Mapping[str, int], total: float) -> ProductSpace:
    """The cheaper space that has the products up to these degrees and, if finite, this total."""
    box = BoxSpace(degrees)
    if total == math.inf:
        return box
    simplex = SimplexSpace([*degrees], int(total))
    return simplex if _SPARSE_COST * simplex.size < box.size else box
