"""The decay rate of the mode that a statistic names, as a series.

Where the parameter is 0 the statistic gives the rate, and other modes may share it. The effective
matrix on their common space then gives the next order of the rate, which fewer of them share, and
so on until one mode is left. At each stage the statistic must still be an eigenfunction, up to
terms of lower degree.
"""

from collections.abc import Callable, Iterator

import sympy as sp

from symcum.algebra.fields.field import E, MatrixField
from symcum.algebra.fields.numbers import exact_field
from symcum.algebra.linear.blocks import EndlessError
from symcum.algebra.linear.eigenspace import Eigenspace, Operator
from symcum.algebra.linear.resolvent import JordanBlockError
from symcum.algebra.linear.simple_mode import SimpleMode
from symcum.algebra.linear.span import graded
from symcum.algebra.linear.vectors import Index, Vector, collect, scaled
from symcum.errors import InputError
from symcum.exact.nonzero import blocks_of
from symcum.exact.systems.expansion import PolynomialExpansion, SystemExpansion, order_by_order
from symcum.models.systems.constants import as_parameters
from symcum.models.systems.system import System
from symcum.output.text import text_of


def rate_coefficients(
    system: System, statistic: sp.Expr, order: int, parameter: sp.Symbol
) -> tuple[tuple[sp.Expr, ...], tuple[sp.Expr, ...]]:
    """The coefficients of the rate, and what their derivation took not to be 0."""
    changing = as_parameters(system)
    system = changing if statistic.has(*changing.variables) else system
    return rate_series(SystemExpansion(system, parameter, [statistic]), order)


def rate_series(
    expansion: PolynomialExpansion, order: int
) -> tuple[tuple[sp.Expr, ...], tuple[sp.Expr, ...]]:
    """The coefficients and conditions of the rate that an expansion's one statistic names."""
    (statistic,), parameter = expansion.statistics, expansion.parameter
    field = exact_field(expansion.symbols)
    try:
        rates = [*order_by_order(_rates(expansion, field, order), 0, order)]
    except EndlessError:
        raise expansion.endless() from None
    except JordanBlockError:
        raise InputError(
            f"the rate of {text_of(statistic)} is shared with a mode that feeds it, or that it "
            f"feeds, one way only (a Jordan block). Such rates can part as a root of {parameter}, "
            "with no power series. Keep other parameters symbolic, or change them, so that the "
            "rates differ"
        ) from None
    return tuple(map(field.expression, rates)), expansion.divisors.nonzero()


def _rates(expansion: PolynomialExpansion, field: MatrixField[E], order: int) -> Iterator[E]:
    (statistic,) = expansion.statistics
    operator = expansion.operator(field, order, constants=False)
    (vector,) = expansion.vectors(field, statistic, 0)
    vector.pop(expansion.constant, None)
    if not vector:
        raise InputError(
            f"at {expansion.parameter} = 0, {text_of(statistic)} holds no variable, so it names "
            "no mode"
        )
    highest = max(vector, key=graded)
    leading = {index: x for index, x in vector.items() if sum(index) == sum(highest)}
    spaces: list[Eigenspace[E]] = []

    def polynomial(coordinates: Vector[E]) -> Vector[E]:
        for space in reversed(spaces):
            (coordinates,) = space.vectors([coordinates])
        return coordinates

    indices: list[Index] = []
    skipped = 0  # orders of `operator` that have parted no modes
    for k in range(order + 1):
        if len(indices) == 1:
            yield from SimpleMode(spaces[-1]).eigenvalue(order + 1 - k)
            return
        image = (term for i, x in vector.items() for term in scaled(x, operator(skipped, i)))
        rate = polynomial(collect(field, image)).get(highest, field.zero) / leading[highest]
        rate = field.reduced(rate)
        if not k:
            indices = expansion.sharing(field.expression(rate), order)
        space = Eigenspace(field, _from_order(skipped, operator), rate, indices)
        if k:
            for block, _ in blocks_of(space.resolvent, expansion.divisors.ring):
                expansion.divisors.add_block(block)
        if k and {*space.indices} == {*indices}:
            skipped += 1
        else:
            (vector,) = space.coordinates([vector])
            spaces.append(space)
            operator, indices, skipped = space.effective, space.indices, 0
            rest = collect(field, [*polynomial(vector).items(), *scaled(-field.one, leading)])
            if any(sum(index) >= sum(highest) for index in rest):
                raise _no_mode(statistic, expansion.parameter, k)
        yield rate


def _from_order(first: int, operator: Operator[E]) -> Callable[[int, Index], Vector[E]]:
    return lambda j, index: operator(first + j, index)


def _no_mode(statistic: sp.Expr, parameter: sp.Symbol, order: int) -> InputError:
    if not order:
        return InputError(
            f"{text_of(statistic)} names no mode: at {parameter} = 0 it is not an eigenfunction, "
            "even up to terms of lower degree. Name a combination that decays at one rate, as "
            "p1 + p2 does for two islands; moment_equations shows which statistics mix. A rate "
            "that is not a rational function of the parameters has no such series"
        )
    return InputError(
        f"{text_of(statistic)} names no single mode: it shares its rate with others, and at order "
        f"{order} in {parameter} they mix. Name a combination that stays apart, as p + q and p - q "
        f"do for equal loci, or stop at order {order - 1}"
    )
