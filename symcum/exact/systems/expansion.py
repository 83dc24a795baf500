"""A model and some statistics, set up for perturbation theory in one parameter."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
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
from symcum.exact.systems.absorption import conserved
from symcum.exact.systems.closure import closes
from symcum.exact.systems.monomials import Monomials
from symcum.exact.systems.survey import Survey, parameters_of, residues_of
from symcum.models.systems.system import System

T = TypeVar("T")

_GROWTH = 3.0  # each order takes a few times as long as the one before


class PolynomialExpansion(ABC):
    """Minus a generator in powers of `parameter`, on a basis of polynomials.

    It is all that the series of long-run means and of decay rates need to know of a model.
    """

    parameter: sp.Symbol
    statistics: Sequence[sp.Expr]
    symbols: Sequence[sp.Symbol]  # the other constants
    constant: Index  # that of the polynomial 1
    unbounded: bool  # whether the moments may grow though the model is possible

    @property
    @abstractmethod
    def divisors(self) -> Divisors:
        """What the derivation has taken not to be 0."""

    @abstractmethod
    def operator(self, field: Field[E], order: int, constants: bool = True) -> Operator[E]:
        """The columns of each order. Without `constants`, they are taken up to a constant."""

    @abstractmethod
    def vectors(self, field: Field[E], statistic: sp.Expr, order: int) -> list[Vector[E]]:
        """A statistic in the basis, at each order."""

    @abstractmethod
    def polynomial(self, index: Index) -> sp.Expr:
        """What an index stands for, in the model's variables."""

    @abstractmethod
    def sharing(self, rate: sp.Expr, order: int) -> list[Index]:
        """The indices of the modes that have this rate, and could change it by this order.

        A mode that is k steps away, and l steps back, can change it at order (k + l)/2. So the
        search goes twice as far as the series does.
        """

    @abstractmethod
    def conserves(self, null_functions: Sequence[sp.Expr]) -> bool:
        """Whether each of these is proved to have a perturbation that is conserved."""

    @abstractmethod
    def endless(self) -> InputError:
        """Why there is no series, where the indices lead ever higher."""


class SystemExpansion(PolynomialExpansion):
    """A system's expansion, on the monomials that `statistics` lead to."""

    def __init__(self, system: System, parameter: sp.Symbol, statistics: Sequence[sp.Expr]) -> None:
        self.system, self.parameter, self.statistics = system, parameter, statistics
        self.symbols = [x for x in parameters_of(system, statistics) if x != parameter]
        self.monomials = Monomials(system, statistics)
        self.constant, self.unbounded = self.monomials.constant, system.relative_size is None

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

    def polynomial(self, index: Index) -> sp.Expr:
        return self.monomials.polynomial(index)

    def sharing(self, rate: sp.Expr, order: int) -> list[Index]:
        survey, divisors = self.survey, self.divisors
        survey.reach(self.start(), order, further=max(order - 1, 0))
        if order:
            with suppress(InputError):  # only a Jordan block leads back from here: it sets no limit
                survey.reach((), 0, further=1)
        if order and self.symbols:  # at other values of these, more modes may share the rate
            for block, _ in survey.exact_blocks(divisors.ring, rate):
                divisors.add_block(block)
        return [index for index in survey.sharing(rate) if any(index)]

    def conserves(self, null_functions: Sequence[sp.Expr]) -> bool:
        return conserved(self.system, null_functions)

    def endless(self) -> InputError:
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
