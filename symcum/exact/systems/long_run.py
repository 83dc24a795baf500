"""The mean of a statistic after a long time.

Write f = W c + L g, where the generator takes the functions W to combinations of themselves. The
mean of L g dies away. If W is the constant alone, then c is the answer. If W is conserved, as it is
without mutation, then the answer is W c at the start. Otherwise W itself decays, only more slowly,
and the same step is taken again for its effective matrix.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations_with_replacement
from operator import add
from typing import Any, Generic, NamedTuple

import sympy as sp
from flint import fmpz_mpoly

from symcum.algebra.fields.field import E, Field, MatrixField
from symcum.algebra.fields.numbers import exact_field
from symcum.algebra.linear.blocks import EndlessError
from symcum.algebra.linear.eigenspace import Eigenspace
from symcum.algebra.linear.minimal_polynomial import Sparse
from symcum.algebra.linear.resolvent import JordanBlockError
from symcum.algebra.linear.simple_mode import SimpleMode
from symcum.algebra.linear.vectors import Index, Vector
from symcum.algebra.polynomials import degree_in, terms_of
from symcum.algebra.series.power_series import taylor
from symcum.exact.nonzero import Divisors, blocks_of
from symcum.exact.systems.closure import closure
from symcum.exact.systems.decay import decays, no_long_run
from symcum.exact.systems.expansion import PolynomialExpansion, SystemExpansion, order_by_order
from symcum.exact.systems.survey import parameters_of
from symcum.models.systems.system import System

_FURTHER = 2  # steps past the order, in which other null functions would show themselves


class UndecidedError(Exception):
    """A null function is not seen to decay, and is not proved to be conserved."""


class Means(NamedTuple, Generic[E]):
    """A series for each statistic, over a field that may hold the starting values too."""

    field: Field[E]
    series: list[list[E]]
    divisors: Divisors


def exact_means(system: System, statistics: Sequence[sp.Expr]) -> Means[Any]:
    """The mean of each statistic, as a series of one term. EndlessError if they never close."""
    try:
        try:
            return mean_series(SystemExpansion(system, sp.Dummy(), statistics), 0)
        except EndlessError:  # the monomials may never end, though their combinations do
            symbols = [*system.variables, *parameters_of(system, statistics)]
            return _from_closure(system, statistics, exact_field(symbols))
    except JordanBlockError:
        raise no_long_run() from None


def mean_series(expansion: SystemExpansion, order: int) -> Means[Any]:
    """The mean of each of an expansion's statistics, to an order in its parameter."""
    system, survey, monomials = expansion.system, expansion.survey, expansion.monomials
    perturbed = expansion.parameter in system.parameters
    survey.reach([monomials.constant, *expansion.start()], order)
    _examine(
        expansion.unbounded,
        survey.exact_blocks(expansion.divisors.ring, sp.S.Zero),
        expansion.divisors,
    )
    null = survey.sharing(sp.S.Zero)
    if len(null) == 1:
        return _stationary(expansion, exact_field(expansion.symbols), order)
    if perturbed:
        # Were some locus never absorbed, the products of null functions would lead to new ones.
        pairs = combinations_with_replacement(null, 2)
        survey.reach((), _FURTHER)
        survey.reach([monomials.index(tuple(map(add, *pair))) for pair in pairs], 0)
        null = survey.sharing(sp.S.Zero)
    field = exact_field([*system.variables, *expansion.symbols])
    # A rate that the parameter brings shows by the order at which the parameter last enters.
    degree = degree_in(expansion.parameter, [*system.drift, *system.covariance])
    return limiting_means(expansion, field, order, null, degree + _FURTHER if perturbed else None)


def expanded_means(expansion: SystemExpansion, exact: Means[Any], order: int) -> Means[Any]:
    """Means that are known for every value of the expansion's parameter, as series in it."""
    parameter, means = expansion.parameter, [exact.field.expression(x) for (x,) in exact.series]
    field = exact_field([*expansion.system.variables, *expansion.symbols])
    divisors = Divisors(expansion.system, exact.divisors.ring.symbols, parameter)
    for divisor in (*exact.divisors.nonzero(), *map(sp.denom, means)):
        # Near 0, a polynomial in the parameter is its lowest term.
        power, lowest = min(terms_of(divisor, [parameter]).items())
        divisors.add(lowest * parameter ** power[0])
    return Means(field, [taylor(field, mean, parameter, order) for mean in means], divisors)


def _examine(
    unbounded: bool, blocks: Iterable[tuple[Sparse, fmpz_mpoly]], divisors: Divisors, power: int = 0
) -> None:
    """Refuse blocks of rates that do not decay, and note where the others could fail to.

    The rates are multiplied by a `power` of the series' parameter, whose sign may be either.
    """
    blocks = [*blocks]
    signs = (1, -1) if power % 2 else (1,)
    if not any(all(decays(b, sign * under, unbounded) for b, under in blocks) for sign in signs):
        raise no_long_run()
    for block, _ in blocks:
        divisors.add_block(block)


def _stationary(expansion: SystemExpansion, field: MatrixField[E], order: int) -> Means[E]:
    """The means where there is one long run, which has all of the system's symmetries."""
    alike = expansion.symmetric()
    constant = alike.monomials.constant
    mode = SimpleMode(Eigenspace(field, alike.operator(field, order), field.zero, [constant]))
    series = (mode.coordinates(alike.vectors(field, f, order)) for f in alike.statistics)
    means = [[c.get(constant, field.zero) for c in order_by_order(f, 0, order)] for f in series]
    return Means(field, means, expansion.divisors)


def limiting_means(
    expansion: PolynomialExpansion,
    field: MatrixField[E],
    order: int,
    null: Sequence[Index],
    depth: int | None,
) -> Means[E]:
    """The means where the generator has `null` functions other than the constant.

    Their decay is sought up to the order `depth`, which is None if there is no perturbation.
    """
    spaces = [Eigenspace(field, expansion.operator(field, order + (depth or 0)), field.zero, null)]

    def values(coordinates: Sequence[Vector[E]]) -> list[E]:
        for space in reversed(spaces):
            coordinates = space.vectors(coordinates)
        return [_polynomial(field, c, expansion.polynomial) for c in coordinates]

    def settled() -> bool:
        if depth is None or len(indices := spaces[-1].indices) == 1:
            return True
        functions = [field.expression(*values([{index: field.one}])) for index in indices]
        return expansion.conserves(functions)

    series = [expansion.vectors(field, statistic, order) for statistic in expansion.statistics]
    while True:
        series = [[*order_by_order(spaces[-1].coordinates(f), 0, order)] for f in series]
        if settled():
            break
        if len(spaces) > (depth or 0):
            raise UndecidedError
        spaces.append(Eigenspace(field, spaces[-1].effective, field.zero, spaces[-1].indices))
    means, divisors = [*map(values, series)], expansion.divisors
    for power, space in enumerate(spaces[1:], 1):
        divisors.add(expansion.parameter)  # without it, these modes would not decay
        _examine(expansion.unbounded, blocks_of(space.resolvent, divisors.ring), divisors, power)
    return Means(field, means, divisors)


def _from_closure(system: System, statistics: Sequence[sp.Expr], field: MatrixField[E]) -> Means[E]:
    functions, columns = closure(system, statistics).columns(field)
    space = Eigenspace(field, lambda _, index: columns[index], field.zero, [*columns])
    means = []
    for own in [*columns][1 : len(statistics) + 1]:
        (limit,) = space.vectors([*space.coordinates([{own: field.one}])])
        means.append([_polynomial(field, limit, functions.__getitem__)])
    divisors = Divisors(system, parameters_of(system, statistics))
    _examine(system.relative_size is None, blocks_of(space.resolvent, divisors.ring), divisors)
    return Means(field, means, divisors)


def _polynomial(field: MatrixField[E], vector: Vector[E], basis: Callable[[Index], sp.Expr]) -> E:
    return field.reduced(field.sum(x * field.element(basis(i)) for i, x in vector.items()))
