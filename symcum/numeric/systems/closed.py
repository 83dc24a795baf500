"""The means of a system that closes, from its finitely many equations, at any parameters."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.algebra.fields.numbers import Rationals
from symcum.algebra.linear.blocks import EndlessError, reachable
from symcum.algebra.linear.span import Span
from symcum.algebra.linear.vectors import Index, Vector
from symcum.models import closing
from symcum.models.generator import operator
from symcum.numeric.accuracy import UNDERFLOW, Goal, Shortfall
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.matrices.work import ExhaustedError, Work
from symcum.numeric.systems.diffusion import Polynomial, SystemDiffusion, vector_of
from symcum.numeric.systems.exponentials import LinearEpoch, in_balls, in_floats, limit_of
from symcum.numeric.systems.problem import Problem, no_single_equilibrium

_SPAN = 24  # combinations of monomials; the numbers in a longer echelon form grow too fast
_TERMS = 1_500  # monomials in those combinations, beyond which they are slow, and seldom close
_DOUBLINGS = 6  # of the bits. A ratio that is 0 by cancellation needs 1,000 of them to show it


class _Equations(NamedTuple):
    """The means x of `functions` obey dx/dt = matrix x. Each is 1 at its key, and 0 at others'."""

    functions: dict[Index, Polynomial]
    matrix: fmpq_mat


def closed_means(problem: Problem, goal: Goal, work: Work) -> tuple[Floats, Floats] | None:
    """Find the means, a row for each time, and bounds on their errors; or None if none close."""
    if (posed := _stages(problem)) is None:
        return None
    met = math.inf
    with suppress(ExhaustedError):
        for means, errors in _attempts(*posed, goal, work):
            zero = (means == 0) & (errors <= UNDERFLOW) & goal.ratios
            if (met := goal.met(means + zero, errors, abs(means))) <= goal.tolerance:
                return means, errors
    raise Shortfall(met, "fewer times, or statistics of a lower degree, would help")


def _attempts(
    start: fmpq_mat, stages: list[LinearEpoch], goal: Goal, work: Work
) -> Iterator[tuple[Floats, Floats]]:
    """Use floats, and where those have cancelled too much, balls with ever more bits."""
    yield in_floats(start, stages, goal.ratios, work)
    for doubling in range(_DOUBLINGS):
        yield in_balls(start, stages, goal.ratios, 160 << doubling, work)


def _stages(problem: Problem) -> tuple[fmpq_mat, list[LinearEpoch]] | None:
    """Find the exact means at the start, as a column, and the equations of each epoch."""
    each: list[_Equations] = []  # each must supply all that the next one follows
    for diffusion in reversed(problem.diffusions):
        needed = [*each[0].functions.values()] if each else problem.statistics
        if (equations := _equations(diffusion, needed)) is None:
            return None
        each.insert(0, equations)

    functions, start, stages = each[0].functions, problem.start, []
    if isinstance(start, SystemDiffusion):
        if (limit := limit_of(each.pop(0).matrix)).rank() > 1:
            raise no_single_equilibrium()
        exact = [row[:1] for row in limit.tolist()]
    else:
        exact = [[sum((w * f(*x) for x, w in start), fmpq(0))] for f in functions.values()]
    for epoch, equations in zip(problem.epochs, each, strict=True):
        handed = _coordinates([*equations.functions.values()], functions)
        rows = _coordinates(problem.statistics, functions := equations.functions)
        stages.append(LinearEpoch(handed, ScheduledEpoch(equations.matrix, *epoch[1:]), rows))
    return fmpq_mat(exact), stages


def _equations(diffusion: SystemDiffusion, needed: Sequence[Polynomial]) -> _Equations | None:
    """The equations of 1, which comes first, and of a closed space that holds some polynomials."""
    context = needed[0].context()
    try:
        found = _closed_space(diffusion, needed)
    except EndlessError:
        return None
    if len(found) > limits.CLOSED_SYSTEM:
        return None
    functions = {(0,) * context.nvars(): context.constant(1)}
    for pivot, row in found.items():
        functions[pivot] = context.from_dict({m: c for m, c in row.items() if any(m)})
    images = [*map(diffusion.image, functions.values())]
    return _Equations(functions, _coordinates(images, functions))


def _closed_space(
    diffusion: SystemDiffusion, needed: Sequence[Polynomial]
) -> dict[Index, Vector[fmpq]]:
    """The least one, which gains from any symmetry, or if that is large then one of monomials."""
    context, span, vectors = needed[0].context(), Span(Rationals()), [*map(vector_of, needed)]

    def image(vector: Vector[fmpq]) -> Vector[fmpq]:
        return vector_of(diffusion.image(context.from_dict(vector)))

    each = range(context.nvars())
    parts = {tuple(map(by.count, each)): vector_of(f) for by, f in diffusion.parts.items()}
    search = closing.search(span, operator(parts), vectors, image)
    if all(len(span.rows) <= _SPAN and met <= _TERMS + sum(map(len, vectors)) for met in search):
        return span.rows
    monomials = filter(any, reachable(lambda m: image({m: fmpq(1)}), set().union(*vectors)))
    return {m: {m: fmpq(1)} for m in islice(monomials, limits.CLOSED_SYSTEM + 1)}


def _coordinates(polynomials: Sequence[Polynomial], functions: dict[Index, Polynomial]) -> fmpq_mat:
    vectors = map(vector_of, polynomials)
    return fmpq_mat([[vector.get(index, 0) for index in functions] for vector in vectors])
