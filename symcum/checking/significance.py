"""How unlikely it is that noise alone leaves a given remainder in a simulation's mean."""

import numpy as np
from scipy.special import stdtr, xlog1py

from symcum.algebra.array_types import Flags, Floats
from symcum.checking.prediction import ChainPrediction
from symcum.checking.units import units_of
from symcum.errors import InputError
from symcum.models.arrays import real
from symcum.simulation.replicates import SimulationResult

_ROUNDING = 1e-14  # what summing over loci may leave between replicates that are the same
_FINEST = 1e-3  # of a range: all that is asked where nothing is random, and finer than a plot shows


def checked_level(level: object) -> float:
    value = real(level, "level")
    if not 0 < value < 1:
        raise InputError(
            f"level is a probability above 0 and below 1, such as 0.001, not {value:g}"
        )
    return value


@np.errstate(all="ignore")
def standard_scores(remainder: Floats, simulation: SimulationResult) -> Floats:
    """The remainder in standard errors; 0 where the replicates have no spread."""
    error = simulation.standard_error
    assert error is not None
    return np.divide(remainder, error, out=np.zeros_like(error), where=has_spread(simulation))


@np.errstate(all="ignore")
def has_spread(simulation: SimulationResult) -> Flags:
    """Where the replicates differ by more than rounding."""
    error = simulation.standard_error
    assert error is not None
    units = units_of(simulation)
    size = np.maximum(abs(simulation.mean - units.origin), units.unit)
    return np.asarray(error > _ROUNDING * size)


@np.errstate(all="ignore")
def noise(simulation: SimulationResult, chain: ChainPrediction) -> Floats:
    """The least remainder that the simulation could show. A numerical error must be below it.

    It is the standard error, from the replicates or from the chain, whichever is larger. Where the
    replicates all agree, it is at least what one stray locus would add to their mean.
    """
    error, n = simulation.standard_error, _all_loci(simulation)
    assert error is not None
    unspread = ~has_spread(simulation) | (error <= _ROUNDING * chain.span)
    least = np.where(unspread, chain.span * max(1 / n, _FINEST), error)
    return np.asarray(np.maximum(least, np.sqrt(chain.least_variance / n)))


def student(remainder: Floats, simulation: SimulationResult) -> Floats:
    """The one-sided p-value of Student's t on the replicates. It misleads if they are skewed."""
    scores = standard_scores(remainder, simulation)
    return np.asarray(stdtr(simulation.replicates - 1, -abs(scores)))


def _all_loci(simulation: SimulationResult) -> int:
    """The number of loci in all replicates together. A replicate of a system counts as one."""
    return simulation.replicates * (simulation._loci or 1)


@np.errstate(all="ignore")
def p_values(remainder: Floats, simulation: SimulationResult, chain: ChainPrediction) -> Floats:
    """A two-sided p-value for the remainder at each time, in each column.

    The chain's variance bounds the probability for independent loci, however skewed they are, and
    whether or not the replicates differ. Loci that share a genome may move together, so there the
    remainder must also be too large for Student's t on the replicates, or for the same bound with
    each replicate counted as a single locus. A system's replicates count as independent loci.
    """
    beyond_error = np.sign(remainder) * np.maximum(abs(remainder) - chain.error, 0)
    probabilities = _tail(beyond_error, _all_loci(simulation), chain)
    if simulation._linked:
        by_t = student(beyond_error, simulation)
        as_one = _tail(beyond_error, simulation.replicates, chain)
        probabilities = np.maximum(probabilities, np.minimum(by_t, as_one))
    at_start = simulation.times[:, None] == 0  # where nothing is random
    return np.where(at_start, beyond_error == 0, np.minimum(2 * probabilities, 1))


def _tail(remainder: Floats, loci: int, chain: ChainPrediction) -> Floats:
    """A bound on the probability that the mean of n independent loci strays so far this way.

    For mean variance v, and no locus more than b from its mean, a distance x has probability at
    most exp(-n v h(b x / v) / b^2), where h(u) = (1 + u) log(1 + u) - u. That is Bennett's
    inequality. Cantelli's, v / (v + n x^2), is the sharper where hardly a locus is expected to
    stray at all.
    """
    n, variance = float(loci), chain.variance
    reach = np.where(remainder > 0, chain.above, chain.below)
    u = np.minimum(reach * abs(remainder) / variance, 1e100)  # so that h(u) is finite
    bennett = np.exp(-n * variance / reach**2 * (xlog1py(1 + u, u) - u))
    return np.asarray(np.minimum(bennett, variance / (variance + n * remainder**2)))
