"""The values of its parameters at which a system has no long run, since its moments grow.

The moments of frequencies cannot grow. Those of a system with its own covariance can, in a whole
region: for the drift 1 - b x and the variance v x^2, the formula of E[x^2] means nothing if v > 2b.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpz_mpoly

from symcum.algebra.array_types import Flags
from symcum.algebra.decimals import decimal
from symcum.algebra.fields.numbers import exact_field
from symcum.algebra.linear.blocks import EndlessError
from symcum.algebra.linear.minimal_polynomial import Sparse
from symcum.algebra.linear.stability import settles
from symcum.algebra.names import name_of
from symcum.algebra.polynomials import Ring, occurring, over_one_denominator
from symcum.evaluation.grid import Grid
from symcum.exact.systems.closure import closure
from symcum.exact.systems.expansion import SystemExpansion
from symcum.exact.systems.survey import parameters_of
from symcum.models.arrays import finite
from symcum.models.systems.constants import as_parameters
from symcum.models.systems.system import System

_Block = tuple[Sparse, fmpz_mpoly]  # of decay rates, over a denominator


def growing(
    system: System,
    statistics: Sequence[sp.Expr],
    series: tuple[sp.Symbol, int] | None,
    grid: Grid,
) -> Flags:
    """Where some moment that the statistics lead to never settles, decided exactly.

    For a `series`, which is a parameter and an order, that parameter is 0. Moments whose rates hold
    a symbol that the grid lacks are not judged.
    """
    system = as_parameters(system)
    ring, found = Ring(parameters_of(system, statistics)), np.zeros((), bool)
    for block in _blocks(system, statistics, series or (sp.Dummy(), 0), ring):
        found = found | _unsettled(block, ring, grid)
    return found


def _blocks(
    system: System, statistics: Sequence[sp.Expr], series: tuple[sp.Symbol, int], ring: Ring
) -> list[_Block]:
    expansion = SystemExpansion(system, series[0], statistics)
    try:
        expansion.survey.reach([expansion.constant, *expansion.start()], series[1])
    except EndlessError:  # the monomials never end, though their combinations do
        field = exact_field([*system.variables, *ring.symbols])
        columns = closure(system, statistics).columns(field)[1]
        rows = {index: row for row, index in enumerate(columns)}
        ratios = [ring.ratio(field.expression(x)) for c in columns.values() for x in c.values()]
        numerators, denominator = over_one_denominator(ratios, ring.one)
        each = iter(numerators)
        return [([{rows[i]: next(each) for i in c} for c in columns.values()], denominator)]
    return [*expansion.survey.exact_blocks(ring, sp.S.Zero)]


def _unsettled(block: _Block, ring: Ring, grid: Grid) -> Flags:
    columns, denominator = block
    entries = {(i, j): x for j, column in enumerate(columns) for i, x in column.items()}
    used = sorted({*chain(*map(occurring, [denominator, *entries.values()]))})
    names = [name_of(ring.symbols[k]) for k in used]
    if not names or not grid.keys() >= {*names}:  # a block of numbers was judged when it was solved
        return np.zeros((), bool)
    below, above = fmpq_mpoly(denominator), {at: fmpq_mpoly(x) for at, x in entries.items()}

    def grows(*values: float) -> bool:
        given = dict(zip(used, map(decimal, values), strict=True))
        point = [given.get(k, fmpq(0)) for k in range(len(ring.symbols))]
        rates = fmpq_mat(len(columns), len(columns))
        for at, entry in above.items():
            rates[at] = entry(*point)
        return not settles((rates * below(*point)).numer_denom()[0])  # only its sign matters

    return np.asarray(np.vectorize(grows, [bool])(*(finite(grid[name]) for name in names)))
