"""The mean of a statistic at a finite time, as a function of the starting values.

Its Laplace transform is (s - L)^-1 f. With L = L_0 + e L_1 + ..., the transform's series has the
terms x_n = (s - L_0)^-1 (f_n + L_1 x_(n-1) + ...), which the block solver gives. No s - L_0 is
singular, so nothing is assumed of the rates: they may repeat, be 0, be complex or be negative.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, singledispatch
from typing import NamedTuple, TypeAlias

import sympy as sp

from symcum import limits
from symcum.algebra.fields.factored import Factored
from symcum.algebra.fields.field import Field, PlainSums
from symcum.algebra.fields.numbers import exact_field
from symcum.algebra.laplace import Modes, Transforms
from symcum.algebra.linear.blocks import EndlessError
from symcum.algebra.linear.eigenspace import Operator
from symcum.algebra.linear.resolvent import Resolvent
from symcum.algebra.linear.vectors import Index, Vector, collect, scaled
from symcum.algebra.polynomials import symbols_of
from symcum.algebra.root_sums import unused_name
from symcum.algebra.series.power_series import taylor
from symcum.exact.nonzero import Divisors
from symcum.exact.systems.closure import closes, closure
from symcum.exact.systems.expansion import PolynomialExpansion, SystemExpansion, order_by_order
from symcum.exact.systems.long_run import Means
from symcum.exact.systems.moment_equations import never_closes
from symcum.exact.systems.survey import parameters_of
from symcum.exact.trait.expansion import TraitExpansion
from symcum.models.systems.constants import as_parameters
from symcum.models.systems.description import EveryModel, outline_of
from symcum.models.systems.system import System, as_system
from symcum.models.traits.cumulants import cumulants
from symcum.models.traits.model import TraitModel

# A sum of products. Each key is free of the variables, and may hold exponentials. Its value is a
# polynomial in the variables, with rational functions for coefficients.
Weighted: TypeAlias = Mapping[sp.Expr, sp.Expr]


class _Transformed(NamedTuple):
    """The modes of each statistic's mean, at each order of a parameter."""

    field: Transforms
    series: list[list[Modes]]


class Expressions(PlainSums[sp.Expr], Field[sp.Expr]):
    """SymPy's own arithmetic, for formulas that are not rational. It simplifies nothing."""

    one = sp.S.One

    def __init__(self) -> None:
        super().__init__(sp.S.Zero)

    def element(self, value: sp.Expr | int) -> sp.Expr:
        return sp.S(value)

    def expression(self, value: sp.Expr) -> sp.Expr:
        return value


def means_at(
    model: EveryModel,
    statistics: Sequence[sp.Expr],
    time: sp.Expr,
    parameter: sp.Symbol | None = None,
    order: int = 0,
) -> Means[sp.Expr]:
    """The mean of each statistic at a time: its series in a parameter, or else its one term."""
    small = parameter or sp.Dummy()
    if time == 0:  # the amplitudes would have to be added up, and the moments need not close
        plain = exact_field(symbols_of(statistics))
        means = [[*map(plain.expression, taylor(plain, f, small, order))] for f in statistics]
    else:
        field, series = _transformed(model, statistics, small, order, time)
        means = [[field.function(modes, time) for modes in own] for own in series]
    # A mean at a finite time is continuous in the parameters, so its poles are all removable.
    return Means(Expressions(), means, Divisors(outline_of(model), model.parameters, parameter))


def carried_back(
    model: EveryModel,
    sums: Sequence[Weighted],
    duration: sp.Expr,
    parameter: sp.Symbol | None = None,
    order: int = 0,
) -> list[Weighted]:
    """The mean of each of some sums at the end of an epoch, in the variables at its start.

    With a `parameter`, it is cut after that power of it, which stands in the polynomials. Those
    may hold symbols that the model lacks.

    >>> from symcum import wright_fisher
    >>> p, T = sp.symbols("p T")
    >>> carried_back(wright_fisher(0, 0), [{sp.S.One: p**2}], T)
    [{exp(-T): -p*(1 - p), 1: p}]
    """
    if duration == 0 or not any(sums):
        return [*sums]
    statistics = [*dict.fromkeys(f for each in sums for f in each.values())]
    field, series = _transformed(model, statistics, parameter or sp.Dummy(), order, duration)
    pairs = {
        f: [(n, *pair) for n, modes in enumerate(own) for pair in field.separated(modes, duration)]
        for f, own in zip(statistics, series, strict=True)
    }
    carried: list[Weighted] = []
    for each in sums:
        terms = defaultdict(list)
        for weight, f in each.items():
            for n, function, polynomial in pairs[f]:
                terms[weight * function].append(polynomial * (parameter**n if parameter else 1))
        carried.append({weight: sp.Add(*own) for weight, own in terms.items()})
    return carried


@singledispatch
def _transformed(
    model: EveryModel,
    statistics: Sequence[sp.Expr],
    parameter: sp.Symbol,
    order: int,
    time: sp.Expr,
) -> _Transformed:
    system = as_parameters(as_system(model))
    expansion = SystemExpansion(system, parameter, statistics)
    try:
        expansion.survey.reach(expansion.start(), order)
    except EndlessError:  # the monomials may never end, though their combinations do
        if closes(system, statistics):
            return _from_closure(system, statistics, parameter, order, time)
        exact = parameter not in system.parameters
        raise never_closes(statistics) if exact else expansion.endless() from None
    return _expanded(expansion, system.variables, order, time)


@_transformed.register
def _trait_transformed(
    model: TraitModel,
    statistics: Sequence[sp.Expr],
    parameter: sp.Symbol,
    order: int,
    time: sp.Expr,
) -> _Transformed:
    expansion = TraitExpansion(model, parameter, statistics, order)
    expansion.require_within(limits.MONOMIALS)
    return _expanded(expansion, cumulants(max(expansion.degrees[0], 1)), order, time)


def _expanded(
    expansion: PolynomialExpansion, variables: Sequence[sp.Symbol], order: int, time: sp.Expr
) -> _Transformed:
    field = _field([*variables, *expansion.symbols], expansion.parameter, time)
    operator = expansion.operator(field, order)
    resolvent = _resolvent(field, operator)
    start = cache(lambda index: field.element(expansion.polynomial(index)))

    def series(statistic: sp.Expr) -> Iterator[Modes]:
        known: list[Vector[Factored]] = []
        for f in expansion.vectors(field, statistic, order):
            terms = [*f.items()]
            for j, x in enumerate(reversed(known), 1):
                terms += (t for i, value in x.items() for t in scaled(-value, operator(j, i)))
            known.append(resolvent.split(terms)[1])
            yield field.modes((start(index), x) for index, x in known[-1].items())

    return _Transformed(
        field, [[*order_by_order(series(f), 0, order)] for f in expansion.statistics]
    )


def _from_closure(
    system: System, statistics: Sequence[sp.Expr], parameter: sp.Symbol, order: int, time: sp.Expr
) -> _Transformed:
    """The transforms for every value of the parameter, which are expanded afterwards."""
    field = _field([*system.variables, *parameters_of(system, statistics)], parameter, time)
    functions, columns = closure(system, statistics).columns(field)
    resolvent = _resolvent(field, lambda _, index: columns[index])
    series = []
    for own in [*columns][1 : len(statistics) + 1]:
        solution = resolvent.split([(own, field.one)])[1]
        transform = field.sum(x * field.element(functions[i]) for i, x in solution.items())
        terms = taylor(field, field.expression(transform), parameter, order)
        series.append([field.modes([(field.one, term)]) for term in terms])
    return _Transformed(field, series)


def _field(symbols: Sequence[sp.Symbol], *others: sp.Expr) -> Transforms:
    """The transforms over some symbols, with an s that is named unlike all that is in sight."""
    return Transforms(sp.Symbol(unused_name(symbols_of([*symbols, *others]))), symbols)


def _resolvent(field: Transforms, operator: Operator[Factored]) -> Resolvent[Factored]:
    """The solver of s - L_0, where the operator is -L."""
    s = field.element(field.s)

    @cache
    def column(index: Index) -> Vector[Factored]:
        return collect(field, [*operator(0, index).items(), (index, s)])

    return Resolvent(field, column)
