"""A trait and some statistics, set up for perturbation theory in one parameter."""

from collections.abc import Sequence
from functools import cache, cached_property
from math import comb

import sympy as sp

from symcum.algebra.fields.field import E, Field
from symcum.algebra.linear.blocks import EndlessError
from symcum.algebra.linear.eigenspace import Operator
from symcum.algebra.linear.vectors import Index, Vector, collect
from symcum.algebra.polynomials import lowest_terms, symbols_of, terms_of
from symcum.algebra.series.power_series import taylor
from symcum.errors import InputError
from symcum.exact.nonzero import Divisors
from symcum.exact.systems.expansion import PolynomialExpansion
from symcum.exact.trait.moments import Moments
from symcum.models.parameters import require_finite_at_zero
from symcum.models.systems.description import alphabet_of, outline_of
from symcum.models.traits.model import ANY, TraitModel


class TraitExpansion(PolynomialExpansion):
    """A trait's expansion to an `order`, on products of raw moments.

    `shift_free` is for statistics without K1 under infinite sites, as in `Moments`. `degrees[k]`
    is the highest degree of a product whose mean is needed at order k.
    """

    constant, unbounded = Moments.constant, False

    def __init__(
        self,
        model: TraitModel,
        parameter: sp.Symbol,
        statistics: Sequence[sp.Expr],
        order: int,
        *,
        shift_free: bool = False,
    ) -> None:
        self.model, self.parameter, self.statistics = model, parameter, statistics
        self.moments = Moments(model, shift_free=shift_free)
        effects = sp.flatten(model.effects) if isinstance(model.effects, tuple) else []
        require_finite_at_zero(parameter, [*effects, model.loci or sp.S.Zero])
        self.turnover = self.at_zero(self.moments.turnover)
        self.coalescence = self.at_zero(self.moments.coalescence)
        if self.turnover == 0:  # then only genetic drift makes anything decay
            require_finite_at_zero(parameter, [model.relative_size])
        self.terms = {f: self.moments.terms(f) for f in statistics}
        self._order = order
        self.degrees = [self._degree(order - k) for k in range(order + 1)]
        count = self.degrees[0] if model.effects == ANY else 0
        of_effects = [sp.Symbol(f"z{k}") for k in range(1, count + 1)]
        constants = symbols_of([*alphabet_of(model, statistics).constants, *of_effects])
        self.symbols = [x for x in constants if x != parameter]

    def at_zero(self, value: sp.Expr) -> sp.Expr:
        return lowest_terms(value).xreplace({self.parameter: sp.S.Zero})

    def lowest_order(self, value: sp.Expr) -> int | None:
        """The first power of the parameter in the series of a constant, if that is not 0."""
        numerator = sp.numer(lowest_terms(value))
        return min((n for (n,) in terms_of(numerator, [self.parameter])), default=None)

    @cached_property
    def _orders_per_degree(self) -> int | None:
        """The orders that a rise of one degree takes, which is where selection starts."""
        return self.lowest_order(self.model.alpha)

    @cached_property
    def _entering(self) -> set[tuple[int, int]]:
        """The degree of each varying term of the statistics, and the order at which it enters."""
        terms = {(sum(i), c) for f in self.terms.values() for i, c in f.items() if i}
        return {(degree, self.lowest_order(c) or 0) for degree, c in terms}

    def _degree(self, orders: int) -> int:
        """The highest degree that the statistics lead to within so many orders."""
        pace = self._orders_per_degree
        if pace == 0 and self._entering:
            raise self._never_closes()
        reached = ((degree, orders - late) for degree, late in self._entering if late <= orders)
        return max((degree + (left // pace if pace else 0) for degree, left in reached), default=0)

    def require_within(self, limit: int) -> None:
        """Refuse an order that takes more than a `limit` of products of moments."""
        if self.moments.count(self.degrees[0]) > limit:
            highest = next(d for d in range(self.degrees[0]) if self.moments.count(d + 1) > limit)
            order = sum(degree <= highest for degree in self.degrees) - 1
            raise InputError(
                f"order {self._order} takes more than {limit:,} products of the trait's moments, "
                f"the limit; this series can go to order {order}"
            )

    @cached_property
    def divisors(self) -> Divisors:
        parameter = self.parameter if self.parameter in self.model.parameters else None
        symbols = symbols_of([*self.model.parameters, *self.symbols])
        return Divisors(outline_of(self.model), symbols, parameter)

    def operator(self, field: Field[E], order: int, constants: bool = True) -> Operator[E]:
        series = cache(lambda coefficient: taylor(field, coefficient, self.parameter, order))
        weight = cache(lambda c, factor, j: series(c)[j] * field.element(-factor))
        image = cache(lambda index: [*self.moments.on_monomial(index)])

        @cache
        def column(j: int, index: Index) -> Vector[E]:
            if j > order:
                return {}
            terms = ((other, weight(c, factor, j)) for other, c, factor in image(index))
            return collect(field, ((i, x) for i, x in terms if x and (constants or i)))

        return column

    def vectors(self, field: Field[E], statistic: sp.Expr, order: int) -> list[Vector[E]]:
        terms = self.terms[statistic].items()
        series = [(index, taylor(field, c, self.parameter, order)) for index, c in terms]
        return [{index: c[k] for index, c in series if c[k]} for k in range(order + 1)]

    def polynomial(self, index: Index) -> sp.Expr:
        return self.moments.polynomial(index)

    def sharing(self, rate: sp.Expr, order: int) -> list[Index]:
        found: list[Index] = []
        for degree in range(1, self._degree(2 * order) + 1):
            for count in range(-(-degree // (self.moments.highest_power or degree)), degree + 1):
                gap = self.turnover * degree + self.coalescence * comb(count, 2) - rate
                if (gap := lowest_terms(gap) if gap.free_symbols else gap) == 0:
                    found += self.moments.products(degree, count)
                elif order and gap.free_symbols:  # at other values, more modes share the rate
                    self.divisors.add(gap)
        return found

    def conserves(self, null_functions: Sequence[sp.Expr]) -> bool:
        return self.model.loci is not None and self.moments.turnover == 0

    def endless(self) -> InputError:
        """Without selection no degree rises, so only a shared rate can lead ever higher."""
        return InputError(
            "this rate is shared by endlessly many modes, which selection mixes, so it has no "
            f"series in {self.parameter}; give a number of loci, or keep mutation symbolic"
        )

    def _never_closes(self) -> InputError:
        if self.parameter not in self.model.parameters:
            return never_closes()
        return InputError(
            f"the trait's equations never close at {self.parameter} = 0, so it has no series in "
            f"{self.parameter}. Expand in a parameter that multiplies all of the selection, or use "
            "simulate for numbers"
        )


def never_closes() -> InputError:
    """The refusal of an exact answer. As for a system, its context is an `EndlessError`."""
    error = InputError(
        "under selection the trait's equations never close, since each cumulant leads to the next. "
        "Use expectation_series or eigenvalue_series for a series, simulate for numbers, or "
        "moment_equations with close=False for the first equations"
    )
    error.__context__, error.__suppress_context__ = EndlessError(), True
    return error
