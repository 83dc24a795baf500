"""What the results that are in powers of 1/fast have in common."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Flags
from symcum.algebra.names import listed, name_of
from symcum.algebra.polynomials import symbols_of
from symcum.errors import InputError
from symcum.evaluation.convergence import AsymptoticSum, Doubt, Terms, TruncatedSeries, terms_in
from symcum.evaluation.formula_result import FormulaResult
from symcum.evaluation.grid import Grid
from symcum.exact.elimination.reduced_model import state_space
from symcum.exact.elimination.separation import Separation
from symcum.models.systems.description import heading_of, ranges_of
from symcum.models.systems.possibility import require_possible_at
from symcum.models.systems.system import System
from symcum.output.text import sentence, with_commas
from symcum.output.views import NONNEGATIVE, Formula, Formulas

_SHORT = 4  # terms
FURTHER = 4  # orders that are derived to judge a series: two in a row can be 0, as under linkage


class FastExpansion(FormulaResult):
    """Formulas in the slow variables, in powers of 1/fast. Each result declares these as fields."""

    model: System
    fast: sp.Symbol
    order: int
    slow: dict[sp.Symbol, sp.Expr]

    def _series(self) -> Iterable[tuple[Formula, Sequence[sp.Expr]]]:
        """Each formula that is shown, with its coefficients."""
        raise NotImplementedError

    @cached_property
    def _separation(self) -> Separation:
        return Separation(self.model, self.fast, self.slow)

    @cached_property
    def _states(self) -> System:
        return state_space(self._separation)

    @property
    def _positive(self) -> tuple[sp.Symbol, ...]:
        """The symbols in the fast part of the drift."""
        return self._separation.process.flow.parameters

    def _sum(self, coefficients: Sequence[sp.Expr]) -> sp.Expr:
        """The sum in 1/fast. A short coefficient is split, so that no fraction holds another."""
        parts = (c.args if c.is_Add and len(c.args) <= _SHORT else [c] for c in coefficients)
        return sp.Add(*(x / self.fast**k for k, own in enumerate(parts) for x in own))

    def _formula(self, name: str, label: sp.Basic | None, value: sp.Expr) -> Formula:
        return Formula(name, value, label, (1 / self.fast, self.order))

    def _shown(self, *notes: str) -> Formulas:
        """The view. It refuses fields that do not fit together, as in a damaged file."""
        series = [*self._series()]
        known = {*self.slow, *self.model.parameters} - {self.fast}
        if self.fast not in self.model.parameters or any(
            len(own) != self.order + 1 or not known.issuperset(symbols_of(own)) for _, own in series
        ):
            raise InputError("it is damaged: its coefficients do not fit its model and its order")
        positive = f", with {listed(self._positive)} taken to be positive" * bool(self._positive)
        heading = (
            *heading_of(self.model),
            sentence("for large ", self.fast, positive),
            *_named(self.slow),
        )
        ranges = {
            **ranges_of(self._states),
            **dict.fromkeys([self.fast, *self._positive], NONNEGATIVE),
        }
        arguments = symbols_of([*self.slow, *self.model.parameters])
        return Formulas(tuple(f for f, _ in series), (*heading, *notes), arguments, ranges)

    def _conditions(self) -> tuple[sp.Rel, ...]:
        return tuple(sp.Gt(x, 0, evaluate=False) for x in self._positive)

    def _require_possible(self, grid: Grid) -> None:
        slow = {*map(name_of, self.slow)}  # they may have the names of old variables
        parameters = {*map(name_of, self.model.parameters)}
        require_possible_at(self.model, {k: x for k, x in grid.items() if k in parameters})
        require_possible_at(self._states, {k: x for k, x in grid.items() if k in slow | parameters})

    def _truncated_series(self) -> tuple[TruncatedSeries, ...]:
        small, remedy = 1 / self.fast, "solve takes the whole system at any rate"
        return tuple(
            _SparseSum(formula.name, small, remedy, terms_in(small, coefficients))
            for formula, coefficients in self._series()
        )


@dataclass(frozen=True)
class _SparseSum(TruncatedSeries):
    """An asymptotic series that is judged by the terms that are not 0, since many are."""

    terms: Terms

    def doubts(self, grid: Grid, longer: Callable[[], "_SparseSum"]) -> Iterator[Doubt]:
        def asymptotic(series: _SparseSum, least: int) -> AsymptoticSum:
            terms = [term for term in series.terms if term != 0]
            terms += [sp.S.Zero] * (least - len(terms))
            return AsymptoticSum(self.formula, self.small, self.remedy, terms, _nowhere)

        if own := len(asymptotic(self, 0).terms):  # one that has not begun claims no accuracy
            yield from asymptotic(self, 0).doubts(grid, lambda: asymptotic(longer(), own + 2))


def _nowhere(grid: Grid) -> Flags:
    return np.zeros((), bool)


def _named(slow: Mapping[sp.Symbol, sp.Expr]) -> Iterator[str]:
    """The lines of a heading that say what the slow variables are."""
    if kept := [z for z, f in slow.items() if z == f]:
        yield sentence("slow variables ", *with_commas(kept))
    yield from (sentence("slow variable ", z, " = ", f) for z, f in slow.items() if z != f)
