"""The exact Markov chain of a system, under the rules that the simulator follows.

A generation moves the frequencies to x + a(x)/N, and then draws each pool. On a polynomial f both
are substitutions. The move puts x + a(x)/N for x. For the draw of M genomes, Stein's identity

    E[X_i f(X)] = Z_i E[f(X)],    Z_i = x_i + sum over j of x_i (delta_ij - x_j) / M d/dx_j,

says that E[f(X)] = f(Z) 1. So the means of a basis of polynomials follow a linear recursion, which
is exact at any N. Only the basis is cut off, and its degree rises until two degrees agree.

The one-locus `chain` cannot take this one's place. It sums over the outcomes of a binomial at each
node of a grid, and for several frequencies both the outcomes and the nodes are far too many.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TypeAlias, cast

import numpy as np
from scipy.sparse import csr_array

from symcum import limits, progress
from symcum.algebra.array_types import Floats
from symcum.checking.polynomial_basis import DubinerBasis, basis_size
from symcum.checking.prediction import ChainPrediction, Transition
from symcum.checking.units import units_of
from symcum.errors import ConvergenceError
from symcum.models.arguments import SystemEpochs
from symcum.simulation.planning import nearest_generations
from symcum.simulation.replicates import epochs_of
from symcum.simulation.systems import simplex
from symcum.simulation.systems.plan import SystemPlan, SystemStep
from symcum.simulation.systems.planning import make_plan
from symcum.simulation.systems.polynomials import FloatPolynomials
from symcum.simulation.systems.result import SystemSimulation

_Multiplier: TypeAlias = Callable[[Floats], Floats]  # of a row of coefficients in the basis

_TOLERANCE = 1e-9  # as a share of a statistic's range
_ROUNDING = 1e-14  # the same, for each generation
_LEAST = 1e-100  # range, so that the square of its rounding is still a float
_CHEAP = 600  # polynomials. Past them, it is enough that the error is small beside the noise:
_NOISE = 0.02  # this share of it, which moves no z by more than that,
_LAST_NOISE = 0.2  # or this, where there is no larger basis to try
_VARIANCE = 0.02  # the share of a variance that may be in doubt, which moves a z by half as much
_HIGHEST = 1000  # degree, which a single frequency reaches before it fills the basis
_GROWTH = 1.2  # of the degree, so that the later of two bases is much the better


def prediction_for(simulation: SystemSimulation) -> ChainPrediction:
    """The mean and variance of each statistic, at each of the simulation's times."""
    units = units_of(simulation)
    generations = nearest_generations(simulation.times, simulation.population_size)
    plan = make_plan(
        cast(SystemEpochs, epochs_of(simulation.model)),
        generations,
        population_size=simulation.population_size,
        initial=simulation.initial,
        statistics=units.standard_forms,
    )
    found = prediction(plan, units.to_standard(simulation.values))
    return ChainPrediction(
        units.from_standard(found.mean),
        found.variance * units.unit**2,
        *(x * units.unit for x in (found.above, found.below, found.error)),
    ).at(plan.records.searchsorted(generations))


@np.errstate(all="ignore")  # too small a basis may be unstable
def prediction(plan: SystemPlan, simulated: Floats) -> ChainPrediction:
    """The mean and variance of each statistic at each record.

    The `simulated` values only say how much accuracy is needed, and widen the statistics' ranges.
    """
    surveyed = simplex.survey(plan)
    values = plan.statistics(plan.variables(surveyed))
    least = np.minimum(values.min(axis=1), simulated.min(axis=(0, 1)))
    greatest = np.maximum(values.max(axis=1), simulated.max(axis=(0, 1)))
    span = np.maximum(greatest - least, 1e-6 * abs(greatest)) + _LEAST  # a constant has rounding
    rounding, replicates = _ROUNDING * (plan.generations + 100), len(simulated)
    corners = np.unique(surveyed[:, (surveyed % 1 == 0).all(axis=0)], axis=1)
    # Under a linear drift no degree reaches a higher one, so one basis is exact.
    closes = not any(step.change.products for _, step in plan.stages)

    previous, found, degrees = None, None, _degrees(plan, closes)
    squares = 2 * np.array(plan.statistics.degrees)
    for degree in degrees:
        basis = DubinerBasis(plan.pools, degree)
        mean, variance = _run(plan, basis, corners)
        # Where the basis does not hold a square, Bhatia and Davis's bound serves.
        bound = np.clip((greatest - mean) * (mean - least), 0, span**2 / 4)
        variance = np.where(squares <= degree, variance, bound)
        changes = np.full((2, *mean.shape), 0 if closes else np.inf)
        if previous is not None:
            changes = abs(np.array([mean, variance]) - previous)
        error, doubt = changes + rounding * np.array([[span], [span**2]])
        allowed = (_TOLERANCE + 2 * rounding) * span
        if basis.size > _CHEAP:
            noise = np.sqrt(np.fmin(abs(variance), bound) / replicates) + span / replicates
            allowed = allowed + (_NOISE if degree < degrees[-1] else _LAST_NOISE) * noise
        if (error <= allowed).all():
            # A variance that has not settled is raised, which can only make a check lenient.
            raised = np.fmin(abs(variance) + doubt, bound) + error * span
            above, below = (np.maximum(x, 0) + error for x in (greatest - mean, mean - least))
            found = ChainPrediction(mean, raised, above, below, error)
            settled = (squares <= degree) & (
                doubt <= _VARIANCE * (abs(variance) + span**2 / replicates)
            )
            if (settled | (squares > degrees[-1])).all():
                break
        previous = np.array([mean, variance])
    if found is None:
        raise ConvergenceError(
            f"the finite-N bias did not converge with {limits.CHAIN_BASIS:,} polynomials, so noise "
            "cannot be told from it; weaken selection, or check earlier times, fewer variables or "
            "statistics of lower degree"
        )
    return found


def _degrees(plan: SystemPlan, closes: bool) -> list[int]:
    """The degrees to try. They are at least 2 apart, since a symmetry may leave odd ones idle."""
    fitting = (
        n for n in range(_HIGHEST + 1) if basis_size(len(plan.start), n) <= limits.CHAIN_BASIS
    )
    highest, lowest = max(fitting), max(1, *plan.statistics.degrees)
    if closes:
        return [min(2 * lowest, highest)] if lowest <= highest else []
    degrees: list[int] = []
    while highest >= lowest:
        degrees.insert(0, highest)
        highest = min(round(highest / _GROWTH), highest - 2)
    return degrees if len(degrees) > 1 else []  # one alone has nothing to agree with


def _run(plan: SystemPlan, basis: DubinerBasis, corners: Floats) -> tuple[Floats, Floats]:
    """The mean and the variance of each statistic, at each record."""
    read, state = _statistics_and_squares(plan, basis), basis.at(plan.start[:, None])[0]
    rows, current = [], None
    for step, generations, recorded in progress.track(plan.legs(), "Running the chain"):
        if generations:
            if step is not current:
                current = step
                transition = Transition(_move(step, basis, corners) @ _draw(plan, step, basis))
            state = transition.advance(state, generations)
        if recorded:
            rows.append(read @ state)
    mean, square = np.hsplit(np.array(rows), 2)
    return mean, square - mean**2


def _statistics_and_squares(plan: SystemPlan, basis: DubinerBasis) -> Floats:
    """A row of coefficients in the basis for each statistic, and then for each one's square."""
    variables = _on_rows(plan.variables, [x.dot for x in basis.frequencies])
    factors = _on_rows(plan.statistics.factors, variables)
    rows = []
    for power in (1, 2):
        for constant, indices in plan.statistics.products:
            row = constant**power * np.eye(1, basis.size)[0]
            for i in indices * power:
                row = factors[i](row)
            rows.append(row)
    return np.array(rows)


def _on_rows(polynomials: FloatPolynomials, variables: Sequence[_Multiplier]) -> list[_Multiplier]:
    """What multiplies a row by each polynomial. No matrix is formed, and no unused monomial."""

    def times(coefficients: Floats, row: Floats) -> Floats:
        @cache
        def monomial(k: int) -> Floats:
            if k <= len(variables):
                return variables[k - 1](row) if k else row
            lower, variable = polynomials.products[k - len(variables) - 1]
            return variables[variable - 1](monomial(lower))

        return sum((coefficients[k] * monomial(k) for k in coefficients.nonzero()[0]), 0 * row)

    return [partial(times, coefficients) for coefficients in polynomials.coefficients]


def _move(step: SystemStep, basis: DubinerBasis, corners: Floats) -> Floats:
    """The matrix that puts x + a(x)/N for x.

    Cutting off the basis spoils it a little. It is made exact again at the corners that move least,
    so that an allele which is fixed stays fixed.
    """
    changes = _times(step.change, basis.frequencies, basis)
    move = basis.substitution([x + a for x, a in zip(basis.frequencies, changes, strict=True)])
    slowest = abs(step.change(corners)).sum(axis=0).argsort(kind="stable")
    corners = corners[:, slowest[: basis.size // 4]]  # many pools have more than the basis can fit
    values = basis.at(corners)
    move += np.linalg.pinv(values, 1e-9) @ (
        basis.at(corners + step.change(corners)) - values @ move
    )
    return move


def _draw(plan: SystemPlan, step: SystemStep, basis: DubinerBasis) -> Floats:
    stein = [*basis.frequencies]
    for pool, genomes in zip(plan.pools, step.sizes, strict=True):
        if genomes is not None:
            for i in range(pool.start, pool.stop):
                stein[i] = stein[i] + basis.covariance_with(i) / genomes
    return basis.substitution(stein)


def _times(
    polynomials: FloatPolynomials, variables: Sequence[csr_array], basis: DubinerBasis
) -> list[csr_array]:
    """The matrix that multiplies by each polynomial, given those that multiply by its variables."""
    monomials = [basis.identity, *variables]
    for i, j in polynomials.products:
        monomials.append(monomials[i] @ monomials[j])
    return [
        sum((row[k] * monomials[k] for k in row.nonzero()[0]), 0 * basis.identity)
        for row in polynomials.coefficients
    ]
