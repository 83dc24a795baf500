"""An operator on countably many indices, as a block triangular matrix."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Collection, Container, Iterable, Iterator
from graphlib import TopologicalSorter

import numpy as np

from symcum import limits
from symcum.algebra.linear.vectors import Index
from symcum.errors import InputError


class EndlessError(Exception):
    """Following an operator from one index to the next leads ever higher."""


def highest_degree(start: Iterable[Index]) -> int:
    """The degree past which a search is given up. A change of variables can double a degree."""
    return 2 * max(map(sum, start), default=0) + limits.DEGREE


class Blocks:
    """The strongly connected parts of a graph, as far as it has been explored.

    `members` lists them so that each leads only to itself and to earlier ones, and `number` says
    which of them an index is in.
    """

    def __init__(self, successors: Callable[[Index], Iterable[Index]]) -> None:
        self._successors = successors
        self.members: list[list[Index]] = []
        self.number: dict[Index, int] = {}

    def explore(self, start: Iterable[Index]) -> None:
        """Add every block that can be reached from some indices."""
        # Imported here, since it takes longer than most series of one locus, which never need it.
        from scipy.sparse import coo_array, csgraph

        if not (new := self._reached({index for index in start if index not in self.number})):
            return
        edges = [(new[a], new[b]) for a in new for b in (a, *self._successors(a)) if b in new]
        graph = coo_array((np.ones(len(edges)), tuple(zip(*edges, strict=True))))
        labels = csgraph.connected_components(graph, connection="strong")[1].tolist()
        members, lower = defaultdict(list), defaultdict(set)
        for index, label in zip(new, labels, strict=True):
            members[label].append(index)
        for a, b in edges:
            lower[labels[a]].update({labels[b]} - {labels[a]})
        for label in TopologicalSorter(lower).static_order():
            self.number |= dict.fromkeys(members[label], len(self.members))
            self.members.append(sorted(members[label]))

    def below(self, index: Index, done: Container[Index]) -> list[int]:
        """The blocks that an index leads to and that are not done, from the lowest to its own."""
        self.explore([index])
        found, pending = {index}, [index]
        while pending:
            new = {i for i in self._successors(pending.pop()) if i not in found and i not in done}
            found |= new
            pending += new
        return sorted({self.number[i] for i in found})

    def _reached(self, start: set[Index]) -> dict[Index, int]:
        """The new indices that some lead to, numbered."""
        new: dict[Index, int] = {}
        for index in reachable(self._successors, start, self.number):
            new[index] = len(new)
            require_few_monomials(len(new) + len(self.number))
        return new


def reachable(
    successors: Callable[[Index], Iterable[Index]],
    start: Collection[Index],
    known: Container[Index] = (),
) -> Iterator[Index]:
    """Some indices and all that they lead to, but for the `known`. EndlessError if they never end.

    The highest go first, so that an endless climb is seen at once.
    """
    highest, pending = highest_degree(start), sorted((-sum(index), index) for index in start)
    met = set(start)
    while pending:
        if (index := heapq.heappop(pending)[1]) in known:
            continue
        if sum(index) > highest:
            raise EndlessError
        yield index
        for successor in successors(index):
            if successor not in met:
                met.add(successor)
                heapq.heappush(pending, (-sum(successor), successor))


def require_few_monomials(count: int) -> None:
    if count > limits.MONOMIALS:
        raise InputError(
            f"this takes more than {limits.MONOMIALS:,} monomials, the limit; lower the order, "
            "the degree of the statistic or the number of variables"
        )


def require_small_block(size: int, largest: int, at_least: bool = False) -> None:
    if size > largest:
        raise InputError(
            f"this takes a block of {size:,} {'or more ' * at_least}moments that depend on each "
            f"other, and the limit is {largest:,}; lower the order, the degree of the statistic or "
            "the number of variables"
        )
