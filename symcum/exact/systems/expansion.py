"""A system and some statistics, set up for perturbation theory in one parameter."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from functools import cached_property
from typing import TypeVar

import sympy as sp

from symcum import progress
from symcum.algebra.fields.field import E, Field
from symcum.algebra.linear.eigenspace import Operator
from symcum.algebra.linear.vectors import Index, Vector
from symcum.errors import InputError
from symcum.exact.nonzero import Divisors
from symcum.exact.systems.closure import closes
from symcum.exact.systems.monomials import Monomials
from symcum.exact.systems.survey import Survey, parameters_of, residues_of
from symcum.models.systems.system import System

T = TypeVar("T")

_GROWTH = 3.0  # each order takes a few times as long as the one before


class SystemExpansion:
    """Minus the generator in powers of `parameter`, on the monomials that `statistics` lead to."""

    def __init__(self, system: System, parameter: sp.Symbol, statistics: Sequence[sp.Expr]) -> None:
        self.system, self.parameter, self.statistics = system, parameter, statistics
        self.symbols = [x for x in parameters_of(system, statistics) if x != parameter]
        self.monomials = Monomials(system, statistics)

    def symmetric(self) -> "SystemExpansion":
        """The expansion for means under a distribution that has all of the system's symmetries."""
        fewer = copy(self)
        fewer.monomials = self.monomials.symmetric()
        return fewer

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.monomials, residues_of(self.system, self.statistics), self.parameter)

    @cached_property
    def divisors(self) -> Divisors:
        """What the derivation has taken not to be 0."""
        parameter = self.parameter if self.parameter in self.system.parameters else None
        return Divisors(self.system, parameters_of(self.system, self.statistics), parameter)

    def start(self) -> set[Index]:
        """The monomials of the statistics."""
        return {index for f in self.statistics for index in self.monomials.indices(f)}

    def operator(self, field: Field[E], order: int, constants: bool = True) -> Operator[E]:
        generators = self.monomials.generator.expanded(field, self.parameter, order)
        return self.monomials.decay_operator(field, generators, constants)

    def vectors(self, field: Field[E], statistic: sp.Expr, order: int) -> list[Vector[E]]:
        return self.monomials.vectors(field, statistic, self.parameter, order)

    def endless(self) -> InputError:
        """Why there is no series, where the monomials lead ever higher."""
        name = self.parameter
        unperturbed = self.system.subs({name: 0}) if name in self.system.parameters else self.system
        if closes(unperturbed, [f.xreplace({name: sp.S.Zero}) for f in self.statistics]):
            return InputError(
                f"at {name} = 0, following the system from one monomial to the next never ends. "
                "Other variables may mend that, as p, q and D do for haplotype frequencies; see "
                "change_variables. solve gives numbers in any variables"
            )
        return InputError(
            f"the system never closes at {name} = 0, so it has no series in {name}. Expand in a "
            "parameter that multiplies all of the selection, or use solve for numbers"
        )


def order_by_order(steps: Iterable[T], first: int, last: int) -> Iterator[T]:
    """The terms of a series, under a progress bar. One term alone leaves the bar to its parts."""
    if first == last:
        return iter(steps)
    work = [_GROWTH ** min(n, 20) for n in range(first, last + 1)]
    return progress.track(steps, f"Series to order {last}", work)
