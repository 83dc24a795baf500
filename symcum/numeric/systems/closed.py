"""The means of a system that closes, from its finitely many equations, at any parameters.

The equations are exact, and their exponentials are found in ball arithmetic, so rates may differ
by any factor. Floats apply those to the start, and do all for many equations that are not stiff.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from flint import arb_mat, fmpq, fmpq_mat
from scipy.linalg import expm

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.algebra.fields.numbers import Rationals
from symcum.algebra.linear.blocks import EndlessError, reachable
from symcum.algebra.linear.span import Span
from symcum.algebra.linear.vectors import Index, Vector
from symcum.algebra.precision import working_precision
from symcum.models import closing
from symcum.models.generator import operator
from symcum.numeric.matrices.powers import by_digits
from symcum.numeric.matrices.work import Work
from symcum.numeric.one_locus.diffusion import EPSILON
from symcum.numeric.systems.diffusion import Polynomial, SystemDiffusion, vector_of
from symcum.numeric.systems.problem import Problem, no_single_equilibrium

_SPAN = 24  # combinations of monomials; the numbers in a longer echelon form grow too fast
_TERMS = 13  # of Taylor's series, for a step of norm 1/4
_MANY, _STIFF = 40, 18  # equations, for which balls are slow; and squarings, which each lose a bit
_BALL = 200  # a product of balls of 64 bits, in a matrix, costs as much as so many of floats


class _Equations(NamedTuple):
    """The means x of `functions` obey dx/dt = matrix x. Each is 1 at its key, and 0 at others'."""

    functions: dict[Index, Polynomial]
    matrix: fmpq_mat


def closed_means(problem: Problem, work: Work) -> tuple[Floats, Floats] | None:
    """The means, a row for each time, and bounds on their errors. None if they do not close."""
    diffusions = [epoch.diffusion for epoch in problem.epochs]
    if isinstance(problem.start, SystemDiffusion):
        diffusions.insert(0, problem.start)
    stages: list[_Equations] = []  # each must supply all that the next one follows
    for diffusion in reversed(diffusions):
        needed = [*stages[0].functions.values()] if stages else problem.statistics
        if (equations := _equations(diffusion, needed)) is None:
            return None
        stages.insert(0, equations)

    functions = stages[0].functions
    if isinstance(problem.start, SystemDiffusion):
        limit = _limit(stages.pop(0).matrix)
        if limit.rank() > 1:
            raise no_single_equilibrium()
        exact = [row[0] for row in limit.tolist()]
    else:
        start = problem.start
        exact = [sum((w * f(*x) for x, w in start), fmpq(0)) for f in functions.values()]

    # The same sums are taken over absolute values, to bound what rounding can do to them.
    state: Floats = np.array([*map(float, exact)])
    size, roundings, slack, means, errors = abs(state), 1, 0.0, [], []
    for epoch, stage in zip(problem.epochs, stages, strict=True):
        handed = _floats(_coordinates([*stage.functions.values()], functions))
        state, size, functions = handed.dot(state), abs(handed).dot(size), stage.functions
        flow = _Exponential(stage.matrix, epoch.span, work)
        rows = _floats(_coordinates(problem.statistics, functions))
        roundings += 8 + min(len(flow.powers), 53) + len(handed.T)
        means.append(flow.observe(rows, state, epoch.times))
        slack += flow.slack * size.max()
        terms = flow.observe(rows, size, epoch.times, absolute=True)
        errors.append(EPSILON * roundings * terms + slack * abs(rows).sum(axis=1))
        if epoch.duration is not None:
            whole, end = np.eye(len(state)), np.array([epoch.duration])
            (state,) = flow.observe(whole, state, end)
            (size,) = flow.observe(whole, size, end, absolute=True)
    return np.vstack(means), np.vstack(errors)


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
    if all(len(span.rows) <= _SPAN for _ in closing.search(span, operator(parts), vectors, image)):
        return span.rows
    monomials = filter(any, reachable(lambda m: image({m: fmpq(1)}), set().union(*vectors)))
    return {m: {m: fmpq(1)} for m in islice(monomials, limits.CLOSED_SYSTEM + 1)}


def _coordinates(polynomials: Sequence[Polynomial], functions: dict[Index, Polynomial]) -> fmpq_mat:
    vectors = map(vector_of, polynomials)
    return fmpq_mat([[vector.get(index, 0) for index in functions] for vector in vectors])


def _limit(matrix: fmpq_mat) -> fmpq_mat:
    """exp(t matrix) at t = inf, which is the projection on the null space."""
    sides = []
    for each in (matrix, matrix.transpose()):
        vectors, count = each.numer_denom()[0].nullspace()
        sides.append(fmpq_mat(vectors.transpose().tolist()[:count]))
    right, left = sides[0].transpose(), sides[1]
    return right * (left * right).solve(left)


def _floats(matrix: fmpq_mat | arb_mat) -> Floats:
    return np.array([*map(float, matrix.entries())]).reshape(matrix.nrows(), matrix.ncols())


class _Exponential:
    """exp(t matrix), up to a latest finite time and at inf. `slack` is its error, if any."""

    def __init__(self, matrix: fmpq_mat, latest: float, work: Work) -> None:
        self._exact, self._work, rates = matrix, work, _floats(matrix)
        exponent = -math.ceil(math.log2(max(4 * abs(rates).sum(axis=1).max(), 1e-300)))
        self._step = 2.0**exponent
        self._rates, self.powers = self._step * rates, list[Floats]()
        count = math.frexp(latest)[1] - exponent if latest else 0
        bits, self.slack = 96 + count, 0.0
        if len(rates) > _MANY and 0 < count <= _STIFF:
            work.multiply((count + 10) * len(rates) ** 3)
            self.powers = [expm(self._rates)]
            while len(self.powers) < count:
                self.powers.append(self.powers[-1] @ self.powers[-1])
            self.slack = 2 ** (count + 1) * EPSILON * max(abs(x).max() for x in self.powers)
        while len(self.powers) < count:
            self.powers, bits = self._powers(fmpq(2) ** exponent, count, bits), 2 * bits

    def _powers(self, step: fmpq, count: int, bits: int) -> list[Floats]:
        """Through 1, 2, 4, ... steps, for as long as so many bits keep them right."""
        cost, powers = _BALL * len(self._rates) ** 3 * (bits / 64) ** 1.5, list[Floats]()
        self._work.multiply((count + 2 * math.sqrt(bits)) * cost)
        with working_precision(bits):
            power = arb_mat(self._exact * step).exp()
            while len(powers) < count and max(x.rad() for x in power.entries()) < 1e-24:
                powers.append(_floats(power))
                power = power * power
        return powers

    def observe(self, rows: Floats, state: Floats, times: Floats, absolute: bool = False) -> Floats:
        """`rows @ state` at some rising times, or else the sum of the sizes of its terms."""

        def taken(matrix: Floats) -> Floats:
            return abs(matrix) if absolute else matrix

        series = [taken(rows)]
        for n in range(1, _TERMS):
            series.append(series[-1] @ taken(self._rates) / n)
        found, finite = [np.empty((0, len(rows)))], times[times < math.inf]
        for states, left in by_digits([*map(taken, self.powers)], self._step, state, finite):
            found.append(np.zeros((len(left), len(rows))))
            for term in reversed(series):
                found[-1] = found[-1] * left[:, None] + states @ term.T
        if len(finite) < len(times):
            found.append(taken(rows) @ taken(_floats(self._limit)) @ state)
        return np.vstack(found)

    @cached_property
    def _limit(self) -> fmpq_mat:
        return _limit(self._exact)
