"""The value of a side of an identity, case after case."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial, reduce
from operator import add, mul, neg
from typing import TypeAlias

from flint import fmpq

from symcum.exact.identities.arithmetic import (
    TOO_LONG,
    CaseLimitError,
    MeteredArithmetic,
    Operand,
    Rehearsal,
    as_integer,
    bits,
    cost,
)
from symcum.exact.identities.statement import free_names, is_sum
from symcum.models.parsing.bounded import BITS
from symcum.models.parsing.syntax import Node

_CompiledNode: TypeAlias = Callable[[], Operand]

_KEPT_BITS = 2**32  # of remembered factors; past it, all are forgotten
_LONG_SUM = 200  # terms: one more adds next to nothing to the steps


@dataclass
class _FactorValues:
    """A factor of a sum's term at each value of the index, from the first up."""

    values: list[Operand] = field(default_factory=list)
    longest: int = 0  # in bits


class Evaluator:
    """A compiler of trees to functions, which give their values at the symbols' `values`.

    In sum(K(n,l) M(l,m), l, 1, n), the first factor does not depend on m, nor the second on n.
    So each is computed once as a column over l, and a case costs one scalar product.
    """

    def __init__(self, values: Mapping[str, Operand], rehearsal: bool = False) -> None:
        self.values, self._rehearsal = dict(values), rehearsal
        self.arithmetic = Rehearsal() if rehearsal else MeteredArithmetic()
        self._columns: dict[Hashable, _FactorValues] = {}
        self._kept = 0

    def compile(self, node: Node, scope: frozenset[str]) -> _CompiledNode:
        """A tree as a function of the indices in `scope`: the free ones, and those of sums."""
        settle, values = self.arithmetic.settle, self.values
        if node.kind == "name":
            return partial(values.__getitem__, node.value)
        if node.kind == "number":
            numerator, denominator = node.value.as_integer_ratio()
            number = numerator if denominator == 1 else fmpq(numerator, denominator)
            return (lambda: number) if bits(number) < 64 else partial(settle, number)
        if is_sum(node):
            return self._sum(node, scope)
        first, *others = (self.compile(child, scope) for child in node.children)
        operations: dict[str, Callable[..., Operand]] = {
            "sum": add,
            "product": mul,
            "negative": neg,
        }
        name = node.value if node.kind == "call" else node.kind
        operation = operations.get(name) or getattr(self.arithmetic, name)
        if not others:
            return lambda: settle(operation(first()))

        def folded() -> Operand:
            value = first()
            for other in others:
                value = settle(operation(value, other()))
            return value

        return folded

    def _sum(self, node: Node, scope: frozenset[str]) -> _CompiledNode:
        term, index, *bounds = node.children
        first, last = (self.compile(bound, scope) for bound in bounds)
        factors = term.children if term.kind == "product" else (term,)
        fetchers = [self._factor(factor, index.value, scope) for factor in factors]
        spend, settle = self.arithmetic.spend, self.arithmetic.settle

        def total() -> Operand:
            start = as_integer(first(), "a limit of a sum")
            count = max(as_integer(last(), "a limit of a sum") - start + 1, 0)
            spend(8 + 4 * len(fetchers) + count * cost(start.bit_length()))
            columns = [fetch(start, count) for fetch in fetchers]
            length = sum(column.longest for column in columns) + 1
            if length > 4 * BITS:
                raise CaseLimitError(TOO_LONG)
            # In runs short enough that no denominator can grow far before it is looked at.
            run = max(BITS // length, 1)
            value: Operand = 0
            for i in range(0, count, run):
                stop = min(i + run, count)
                spend((stop - i) * len(columns) * cost(max(length, bits(value))) // 2)
                slices: list[Iterable[Operand]] = [column.values[i:stop] for column in columns]
                value = settle(sum(reduce(partial(map, mul), slices), value))
            return value

        return total

    def _factor(
        self, node: Node, index: str, scope: frozenset[str]
    ) -> Callable[[int, int], _FactorValues]:
        compiled, values = self.compile(node, scope | {index}), self.values
        depends = sorted(free_names(node) & scope - {index})
        recurs = len(depends) < len(scope)
        spend = self.arithmetic.spend

        def fetch(start: int, count: int) -> _FactorValues:
            key = (compiled, start, *map(values.__getitem__, depends))
            column = self._columns.get(key) or _FactorValues()
            known = len(column.values)
            if known < count:
                spend(2 * (count - known))
                outer = values.get(index, 0)
                try:
                    if self._rehearsal and count - known > _LONG_SUM:
                        values[index] = start + count - 1
                        compiled()  # the last term is the likeliest to be past a limit
                    for values[index] in range(start + known, start + count):
                        column.values.append(value := compiled())
                        column.longest = max(column.longest, bits(value))
                finally:
                    values[index] = outer
                if recurs:
                    self._keep(key, column, (count - known) * (column.longest + 512) + 4096)
            return column

        return fetch

    def _keep(self, key: Hashable, column: _FactorValues, added: int) -> None:
        self._kept += added
        if self._kept > _KEPT_BITS:
            self._columns.clear()
            self._kept = 0
        self._columns[key] = column
