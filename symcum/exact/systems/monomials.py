"""The monomials in which a system is followed, chosen so that there are few of them.

Two things save work, and neither changes a result. A frequency is measured from 1/2 where that
leaves the generator fewer terms, since even and odd powers then keep apart. And where swapping two
variables changes neither the generator nor the statistics, monomials that differ by that swap have
the same mean, and count as one.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from functools import cache
from itertools import product

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy.utilities.iterables import multiset_permutations

from symcum.algebra.fields.field import E, Field
from symcum.algebra.linear.eigenspace import Operator
from symcum.algebra.linear.vectors import Index, Vector, collect, index_count
from symcum.algebra.polynomials import polynomial_of, terms_of
from symcum.algebra.series.power_series import taylor
from symcum.models.generator import Generator, diffusion_generator
from symcum.models.systems.system import System, generator_of


class Monomials:
    """A basis for following some statistics. `generator` is the system's, in these monomials."""

    def __init__(self, system: System, statistics: Sequence[sp.Expr]) -> None:
        self._variables = system.variables
        self.constant: Index = (0,) * len(system.variables)
        self._centre, self.generator = _centred(system)
        self._symmetries = _exchangeable(self.generator)
        self._keep([*map(self._terms, statistics)])

    def _keep(self, statistics: Sequence[Mapping[Index, sp.Expr]]) -> None:
        """Use those of the generator's symmetries that some statistics have too."""

        def can_swap(i: int, j: int) -> bool:
            return all(f.get(_swapped(m, i, j)) == c for f in statistics for m, c in f.items())

        self._classes = [part for whole in self._symmetries for part in _classes(whole, can_swap)]
        self._indices: dict[Index, Index] = {}

    def symmetric(self) -> "Monomials":
        """The monomials under all of the generator's symmetries, whatever the statistics have."""
        fewer = copy(self)
        fewer._keep([])
        return fewer

    def _terms(self, polynomial: sp.Expr) -> dict[Index, sp.Expr]:
        shift = {x: x + centre for x, centre in self._centre.items()}
        return terms_of(polynomial.xreplace(shift), self._variables)

    def indices(self, polynomial: sp.Expr) -> set[Index]:
        return set(map(self.index, self._terms(polynomial)))

    def index(self, exponents: Index) -> Index:
        """The index that stands for a monomial, and for all that differ from it by swaps."""
        if not self._classes:
            return exponents
        if (index := self._indices.get(exponents)) is None:
            ordered = [sorted([exponents[i] for i in members]) for members in self._classes]
            index = self._indices[exponents] = self._arranged(exponents, ordered)
        return index

    def indices_of(self, exponents: NDArray[np.int64]) -> NDArray[np.int64]:
        """The index of each row of an array of exponents, which is changed in place."""
        for members in self._classes:
            exponents[:, members] = np.sort(exponents[:, members], axis=1)
        return exponents

    def count(self, degree: int) -> int:
        """How many indices there are up to a degree."""
        # A class of n variables has as many as n variables of the weights 1, 2, ..., n would.
        weights = [n for members in self._classes for n in range(2, len(members) + 1)]
        return index_count(weights + [1] * (len(self._variables) - len(weights)), degree)

    def _arranged(self, exponents: Index, within_classes: Sequence[Sequence[int]]) -> Index:
        arranged = list(exponents)
        for members, own in zip(self._classes, within_classes, strict=True):
            for i, exponent in zip(members, own, strict=True):
                arranged[i] = exponent
        return tuple(arranged)

    def vectors(
        self, field: Field[E], polynomial: sp.Expr, parameter: sp.Symbol, order: int
    ) -> list[Vector[E]]:
        """A polynomial in this basis, at each order of a parameter."""
        terms = self._terms(polynomial).items()
        series = [(self.index(m), taylor(field, c, parameter, order)) for m, c in terms]
        return [collect(field, ((m, c[k]) for m, c in series)) for k in range(order + 1)]

    def polynomial(self, index: Index) -> sp.Expr:
        """What an index stands for: the mean of the monomials that are alike."""
        orders = (multiset_permutations([index[i] for i in c]) for c in self._classes)
        alike = [self._arranged(index, each) for each in product(*orders)]
        centred = [x - self._centre.get(x, 0) for x in self._variables]
        return polynomial_of(dict.fromkeys(alike, sp.Rational(1, len(alike))), centred)

    def decay_operator(
        self, field: Field[E], generators: Mapping[int, Generator[E]], constants: bool = True
    ) -> Operator[E]:
        """The operator -L, from its orders. Without `constants`, constant terms are dropped."""

        number = cache(field.element)

        @cache
        def column(j: int, index: Index) -> Vector[E]:
            image = generators[j].on_monomial(index) if j in generators else ()
            vector = collect(field, [(self.index(m), c * number(-n)) for m, c, n in image])
            if not constants:
                vector.pop(self.constant, None)
            return vector

        return column


def _centred(system: System) -> tuple[dict[sp.Symbol, sp.Expr], Generator[sp.Expr]]:
    """The centres of those variables that are measured from one, and the generator then."""
    variances = zip(system.variables, system.covariance.diagonal(), strict=True)
    centre = {x: sp.S.Half for x, b in variances if b.free_symbols & {*system.variables} <= {x}}
    plain = generator_of(system)
    if not centre:
        return {}, plain
    shift = {x: x + half for x, half in centre.items()}
    shifted = diffusion_generator(
        system.variables,
        [a.xreplace(shift) for a in system.drift],
        system.covariance.xreplace(shift).tolist(),
    )
    return (centre, shifted) if len(shifted.terms) < len(plain.terms) else ({}, plain)


def _exchangeable(generator: Generator[sp.Expr]) -> list[list[int]]:
    """The classes of two or more variables in which a swap leaves the generator as it is."""
    terms = {(term.powers, term.derivatives): term.coefficient for term in generator.terms}

    def can_swap(i: int, j: int) -> bool:
        moved = ((m, n) for m, n in terms if m[i] != m[j] or n[i] != n[j])
        return all(
            terms.get((_swapped(m, i, j), _swapped(n, i, j))) == terms[m, n] for m, n in moved
        )

    return _classes(range(len(generator.terms[0].powers) if terms else 0), can_swap)


def _classes(variables: Iterable[int], can_swap: Callable[[int, int], bool]) -> list[list[int]]:
    classes: list[list[int]] = []
    for i in variables:
        if own := next((members for members in classes if can_swap(members[0], i)), None):
            own.append(i)
        else:
            classes.append([i])
    return [members for members in classes if len(members) > 1]


def _swapped(index: Index, i: int, j: int) -> Index:
    swapped = list(index)
    swapped[i], swapped[j] = index[j], index[i]
    return tuple(swapped)
