"""The polynomials whose means are followed. Only the degrees that rise are cut off.

Selection at one locus raises the degree in that locus's frequency without end, but never the degree
in a linked neutral locus or in D. So the variables are split. The *rising* ones are a system by
themselves, and get a basis of products up to some degree. Each product is multiplied by each of
finitely many *cofactors*, which are polynomials in the other variables. If all rise, that is 1.
"""

import math
import random
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np
from flint import fmpq
from scipy import sparse

from symcum import limits
from symcum.algebra.array_types import Counts, Flags, Floats
from symcum.algebra.fields.numbers import Rationals
from symcum.algebra.linear.blocks import EndlessError, reachable
from symcum.algebra.linear.span import Span
from symcum.algebra.linear.vectors import Index
from symcum.models.systems.faces import Face, is_whole, with_last_types
from symcum.numeric.systems.bases import shares
from symcum.numeric.systems.bases.interval import Terms
from symcum.numeric.systems.bases.products import ProductBasis, degree_of, product_basis, size_of
from symcum.numeric.systems.bases.rare_faces import (
    adapted,
    add_face,
    rare_faces,
    state_on,
)
from symcum.numeric.systems.diffusion import (
    Coordinates,
    Polynomial,
    Pools,
    State,
    SystemDiffusion,
    unknowns,
    vector_of,
)
from symcum.numeric.systems.problem import Problem
from symcum.numeric.systems.reduction import embedded, influences, lumped


class Coupling(NamedTuple):
    """A part of a generator: an operator on the products, times a matrix on the cofactors."""

    terms: Terms
    rise: int  # the most by which it raises a degree
    matrix: sparse.coo_array


def rising_variables(diffusions: Sequence[SystemDiffusion]) -> list[int]:
    """Find the variables whose degree the generators raise without end, and their influences."""
    x = unknowns(len(diffusions[0].drift))
    groups = {i: influences(diffusions, [i], {}) for i in range(len(x))}
    rising: set[int] = set()
    for i in sorted(groups, key=lambda i: len(groups[i])):
        if i not in rising and closed_monomials(diffusions, [x[i]], rising) is None:
            rising.update(groups[i])
    return sorted(rising)


def closed_monomials(
    diffusions: Sequence[SystemDiffusion], needed: Sequence[Polynomial], rising: Collection[int]
) -> list[Index] | None:
    """Find the monomials in the other variables that some polynomials lead to, if they are few."""
    context = needed[0].context()
    others = [i not in rising for i in range(context.nvars())]

    def monomials(polynomials: Iterable[Polynomial]) -> set[Index]:
        found = {m for f in polynomials for m in f.monoms()}
        return {tuple(int(n) * own for n, own in zip(m, others, strict=True)) for m in found}

    def successors(index: Index) -> set[Index]:
        g = context.from_dict({index: 1})
        return monomials(f for each in diffusions for f in _images(each, g, rising).values())

    try:
        start = monomials([*needed, context.constant(1)])
        found = [*islice(reachable(successors, start), limits.CLOSED_SYSTEM + 1)]
    except EndlessError:
        return None
    return None if len(found) > limits.CLOSED_SYSTEM else sorted(found, key=lambda m: (sum(m), m))


def _images(
    diffusion: SystemDiffusion, g: Polynomial, rising: Iterable[int]
) -> dict[Index, Polynomial]:
    """Find what multiplies a product b, and each of its slopes, in L (b g) - g L b."""
    return {(): diffusion.image(g)} | {(i,): diffusion.covariance_with(i, g) for i in rising}


class Space:
    """A problem restated in the rising frequencies and then the other variables, and its cofactors.

    The last cofactor is 1. `pools` are those of the rising frequencies.
    """

    def __init__(self, problem: Problem, pools: Pools, monomials: Sequence[Index]) -> None:
        self.problem, self.pools, self._count = problem, pools, sum(pools)
        self.monomials = monomials[::-1]  # each cofactor is one of these, less some later ones
        self._context = problem.statistics[0].context()
        self._numbers = {m[self._count :]: j for j, m in enumerate(self.monomials)}
        self.cofactors = [self._context.from_dict({m: 1}) for m in self.monomials]
        self._expansions = [{j: fmpq(1)} for j in range(len(monomials))]  # of each monomial
        self._drifts: dict[SystemDiffusion, list[Polynomial]] = {}
        if len(monomials) > 1:
            self._adapt()

    @classmethod
    def whole(cls, problem: Problem) -> "Space":
        """The space in which all variables are taken to rise."""
        pools = problem.coordinates.pools
        return cls(problem.in_frequencies(), pools, [(0,) * sum(pools)])

    @classmethod
    def split(cls, problem: Problem, rising: Sequence[int]) -> "Space | None":
        """The space in which only some variables rise, if there is one."""
        pools, frequencies, variables = problem.coordinates
        x, k = unknowns(len(variables)), len(rising)
        if not 0 < k < len(x) or math.prod(n + 1 for n in pools) > limits.SYSTEM_BASIS:
            return None
        if not (own := lumped(problem.coordinates, rising, {})):
            return None
        others = [i for i in range(len(x)) if i not in rising]
        new = [
            *(f.compose(*(x[i] for i in rising)) for f in own.frequencies),
            *(x[i] for i in others),
        ]
        back = [*(f.compose(*x[:k]) for f in own.variables), *x[k:]]
        old = [f for _, f in sorted(zip([*rising, *others], back, strict=True))]
        coordinates = Coordinates(
            pools,
            (*(f.compose(*old) for f in frequencies),),
            (*(f.compose(*variables) for f in new),),
        )
        problem = problem.changed(new, old, coordinates)
        monomials = closed_monomials([*{*problem.diffusions}], problem.statistics, range(k))
        return None if monomials is None else cls(problem, own.pools, monomials)

    def size(self, degree: int) -> int:
        return size_of(self.pools, degree) * len(self.cofactors)

    def degree_of(self, f: Polynomial) -> int:
        """The least degree at which the space holds a polynomial."""
        return degree_of(self.pools, f)

    def state_at(self, frequencies: State) -> State:
        return tuple(x(*frequencies) for x in self.problem.coordinates.variables)

    def drift_of_frequencies(self, diffusion: SystemDiffusion) -> list[Polynomial]:
        """The drift of all the frequencies, as polynomials in themselves."""
        if diffusion not in self._drifts:
            _, frequencies, variables = self.problem.coordinates
            self._drifts[diffusion] = [diffusion.image(f).compose(*variables) for f in frequencies]
        return self._drifts[diffusion]

    def marginal(self, diffusion: SystemDiffusion) -> SystemDiffusion:
        """The diffusion of the rising frequencies alone."""
        x, own = self._context.gens(), range(self._count)
        return (
            diffusion
            if len(x) == len(own)
            else diffusion.changed(x[: len(own)], embedded(len(x), own, {}))
        )

    def terms(self, f: Polynomial) -> dict[int, Terms]:
        """Write a polynomial as a sum over cofactors, each times a multiplier of the products."""
        return {j: shares.operator(self.pools, {(): g}) for j, g in self._by_cofactor(f).items()}

    def generator(self, diffusion: SystemDiffusion) -> list[Coupling]:
        """Write the generator as a sum of couplings. The first acts on the products alone."""
        count, own = len(self.cofactors), self.marginal(diffusion).parts
        parts, entries = {"": own}, defaultdict(list, {"": [(1.0, j, j) for j in range(count)]})
        for i, g in enumerate(self.cofactors[:-1]):
            for by, image in _images(diffusion, g, range(self._count)).items():
                for j, f in self._by_cofactor(image).items():
                    # Most are multiples of a few operators, whose matrices are then made once.
                    lead = max(f.coeffs(), key=abs)
                    parts[key := f"{by} {f / lead}"] = {by: f / lead}
                    entries[key].append((float(lead), i, j))
        couplings = []
        for key, each in parts.items():
            values, *places = zip(*entries[key], strict=True)
            matrix = sparse.coo_array((values, tuple(places)), (count, count))
            terms, rise = shares.operator(self.pools, each), shares.rise(self.pools, each)
            couplings.append(Coupling(terms, rise, matrix))
        return couplings

    def cofactors_at(self, frequencies: State) -> list[fmpq]:
        state = self.state_at(frequencies)
        return [g(*state) for g in self.cofactors]

    def _by_cofactor(self, f: Polynomial) -> dict[int, Polynomial]:
        context, k = unknowns(self._count)[0].context(), self._count
        grouped: dict[Index, dict[Index, fmpq]] = defaultdict(dict)
        for powers, c in vector_of(f).items():
            grouped[powers[k:]][powers[:k]] = c
        found: dict[int, Polynomial] = defaultdict(lambda: context.constant(0))
        for monomial, terms in grouped.items():
            for j, c in self._expansions[self._numbers[monomial]].items():
                found[j] += c * context.from_dict(terms)
        return {j: g for j, g in found.items() if not g.is_zero()}

    def _adapt(self) -> None:
        """Make each cofactor vanish on the faces that are more likely than its own."""
        pools, found = self.problem.coordinates.pools, dict[Face, float]()
        for diffusion in self.problem.diffusions:
            drift = self.drift_of_frequencies(diffusion)
            found |= rare_faces(pools, drift, self.marginal(diffusion).noise)
        faces = sorted(found, key=lambda face: (sum(map(len, face)), -found[face]))
        monomials = self.cofactors
        taken = adapted(len(monomials), self.cofactors_at, faces, pools)
        self.cofactors = [
            f - sum(c * monomials[i] for i, c in own.items())
            for f, own in zip(monomials, taken, strict=True)
        ]
        for j in reversed(range(len(monomials))):
            for i, c in taken[j].items():
                for k, share in self._expansions[i].items():
                    self._expansions[j][k] = self._expansions[j].get(k, fmpq(0)) + c * share


class Basis:
    """A space cut at a degree: each product, by falling degree, times each cofactor.

    `corners` marks the products of degree 0, times 1. They sum to 1.
    """

    def __init__(self, space: Space, degree: int) -> None:
        self.space, self._products = space, product_basis(space.pools, degree)
        self._count = count = len(space.cofactors)
        self.size = self._products.size * count
        self.degrees: Counts = self._products.degrees.repeat(count)
        self.corners: Flags = (self.degrees == 0) & (np.arange(self.size) % count == count - 1)

    def largest_in_family(self, sizes: Floats) -> Floats:
        """Give each polynomial the largest size among those whose means are of its own order."""
        largest = np.zeros(self._families.max() + 1)
        np.maximum.at(largest, self._families, sizes)
        return largest[self._families]

    @cached_property
    def _families(self) -> Counts:
        """A number for each pair of a product's face and a cofactor."""
        return np.add.outer(self._products.faces * self._count, np.arange(self._count)).ravel()

    def means(self, states: Sequence[State]) -> Floats:
        """The mean of each polynomial over some states, which are equally likely."""
        products = _values(self._products, tuple(x[: sum(self.space.pools)] for x in states))
        cofactors = [[float(g(*x)) for g in self.space.cofactors] for x in states]
        return np.asarray((products.T @ cofactors).ravel() / len(states))

    def rows(self, polynomials: Sequence[dict[int, Terms]]) -> Floats:
        """The coefficients of each, without those that are cut off."""
        rows = np.zeros((len(polynomials), self._products.size, self._count))
        for row, parts in zip(rows, polynomials, strict=True):
            row[:, [*parts]] = self._products.rows([*parts.values()]).T
        return rows.reshape(len(rows), self.size)

    def matrix(self, generator: Sequence[Coupling]) -> sparse.csr_array:
        """A, for which the means m of the polynomials obey dm/dt = A m."""
        own = [self._products.matrix(terms, rise) for terms, rise, _ in generator]
        if self._count == 1:
            return own[0]
        blocks = [
            sparse.kron(a, each.matrix, "coo") for a, each in zip(own, generator, strict=True)
        ]
        values, *places = map(
            np.concatenate, zip(*((b.data, b.row, b.col) for b in blocks), strict=True)
        )
        return sparse.csr_array((values, tuple(places)), (self.size, self.size))

    def on_face(self, face: Face) -> tuple[Flags, sparse.csr_array]:
        """Mark the polynomials whose means, on a face, fix all the others; and say how they do."""
        space, pools = self.space, self.space.problem.coordinates.pools
        state = space.state_at(state_on(face, pools, random.Random(0)))
        present = (
            frozenset(j for j, x in enumerate(own) if x)
            for own in with_last_types(space.pools, state)
        )
        products = self._products.on_face(tuple(present))
        spread = np.eye(self._count)
        if self._count > 1 and not is_whole(face, pools):
            add_face(span := Span(Rationals()), space.cofactors_at, face, pools)
            spread *= 0
            for (i,), row in span.rows.items():
                spread[[j - 1 for (j,) in row], i - 1] = [*map(float, row.values())]
        own = np.outer(products, spread.any(axis=0)).ravel()
        return own, sparse.kron(sparse.eye_array(len(products)), sparse.coo_array(spread), "csr")[
            :, own
        ]


@lru_cache(32)
def _values(products: ProductBasis, states: tuple[State, ...]) -> Floats:
    return np.array([*map(products.values, states)])
