"""A count of the monomials that a derivation will meet, so that too many are refused at once.

It follows the generator as the survey does, but on whole arrays of exponents, and asks only which
coefficients are not 0. That is about a hundred times as fast.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from flint import nmod
from numpy.typing import NDArray

from symcum.algebra.linear.blocks import highest_degree, require_few_monomials, require_small_block
from symcum.algebra.linear.vectors import Index
from symcum.exact.systems.monomials import Monomials
from symcum.models.generator import Generator

Integers = NDArray[np.int64]

_FEW = 2_000  # monomials, which the survey itself goes through in about half a second
_ENTRIES = 500_000  # monomials times terms that are taken at a time, to bound the memory
_ANY = 0x9E3779B97F4A7C15  # an odd number, whose powers make a 64-bit name for a monomial


def require_within_limits(
    monomials: Monomials,
    unperturbed: Generator[nmod],
    change: Generator[nmod],
    start: Iterable[Index],
    largest: Sequence[int],
) -> None:
    """Refuse a series that meets too many monomials, or at some step a block past its `largest`."""
    new = np.array([*start], dtype=np.int64).reshape(-1, len(monomials.constant))
    top = int(new.sum(axis=1).max(initial=0)) + (len(largest) - 1) * max(change.rise, 0)
    if not unperturbed.terms or monomials.count(top) <= _FEW:
        return
    free, known = _Images(monomials, unperturbed), set[int]()
    step = _Images(monomials, change) if change.terms else free
    for size in largest:
        if (reached := _closed(free, new, known, size)) is None or not len(reached):
            return
        new = np.concatenate([step(part)[1] for part in step.parts(reached)])


def _closed(images: "_Images", pending: Integers, known: set[int], largest: int) -> Integers | None:
    """The new monomials that some lead to, which `known` gains. None if they climb for ever."""
    highest, taken = highest_degree(pending.tolist()), [pending[:0]]
    edges: list[Integers] = []
    first, enough = len(known), largest
    while len(pending := _unknown(pending, known)):
        degrees = pending.sum(axis=1)
        if (degree := degrees.max()) > highest:
            return None
        taken.append(images.parts(pending[degrees == degree])[0])
        known.update(_names(taken[-1]).tolist())
        require_few_monomials(len(known))
        sources, reached = images(taken[-1])
        edges.append(np.stack([_names(taken[-1])[sources], _names(reached)]))
        pending = np.concatenate([pending, reached])
        if len(known) - first > enough:
            require_small_block(_largest_block(np.hstack(edges)), largest, at_least=True)
            enough = 3 * (len(known) - first) // 2
    return np.concatenate(taken)


def _largest_block(edges: Integers) -> int:
    from scipy.sparse import coo_array, csgraph  # slow to import, and one locus never needs it

    names, numbers = np.unique(edges, return_inverse=True)
    if not len(names):
        return 0
    pairs = tuple(numbers.reshape(2, -1))
    graph = coo_array((np.ones(edges.shape[1]), pairs), shape=(len(names), len(names)))
    return int(np.bincount(csgraph.connected_components(graph, connection="strong")[1]).max())


def _names(exponents: Integers) -> Integers:
    weights = np.cumprod(np.full(exponents.shape[1], _ANY, dtype=np.uint64)).view(np.int64)
    return exponents @ weights


def _unknown(exponents: Integers, known: set[int]) -> Integers:
    names, first = np.unique(_names(exponents), return_index=True)
    return exponents[first[[name not in known for name in names.tolist()]]]


class _Images:
    """The monomials in the images of many monomials under a generator."""

    def __init__(self, monomials: Monomials, generator: Generator[nmod]) -> None:
        self._monomials = monomials
        derivatives = np.array([term.derivatives for term in generator.terms])
        shifts = np.array([term.powers for term in generator.terms]) - derivatives
        self._shifts, alike = np.unique(shifts, axis=0, return_inverse=True)
        order = np.argsort(alike.ravel())
        self._starts = np.searchsorted(alike.ravel()[order], range(len(self._shifts)))
        self._residues = np.array([int(generator.terms[n].coefficient) for n in order], np.int64)
        self._prime = generator.terms[0].coefficient.modulus()
        # A term's whole factor is the product of exponents, less 1 where a derivative repeats.
        by = [np.repeat(range(shifts.shape[1]), row) for row in derivatives[order]]
        self._first, self._last = (np.array([each[end] for each in by]) for end in (0, -1))
        self._second = np.array([len(each) > 1 for each in by])

    def parts(self, exponents: Integers) -> list[Integers]:
        """Some monomials, in lots that are small enough to take at once."""
        size = max(_ENTRIES // len(self._residues), 1)
        return [exponents[n : n + size] for n in range(0, len(exponents), size)]

    def __call__(self, exponents: Integers) -> tuple[Integers, Integers]:
        """For each monomial of an image, the number of its source and its own exponents."""
        second = exponents[:, self._last] - (self._first == self._last)
        factors = exponents[:, self._first] * np.where(self._second, second, 1)
        # A sum is a multiple of the prime if it is the multiple that floats come nearest to.
        sums = np.add.reduceat(factors * self._residues, self._starts, axis=1)
        rough = np.add.reduceat(factors * (self._residues / self._prime), self._starts, axis=1)
        sources, shifts = np.nonzero(sums - np.rint(rough).astype(np.int64) * self._prime)
        return sources, self._monomials.indices_of(exponents[sources] + self._shifts[shifts])
