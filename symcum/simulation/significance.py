"""How unlikely it is that noise alone leaves a given remainder in a simulation's mean."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr, xlog1py

from symcum.simulation.chain import Expectation
from symcum.simulation.plan import Floats
from symcum.simulation.result import Simulation

_ROUNDING = 1e-14


def standard_scores(remainder: Floats, simulation: Simulation) -> Floats:
    """The remainder in standard errors; 0 where the replicates have no spread."""
    error = simulation.standard_error
    assert error is not None
    return np.divide(remainder, error, out=np.zeros_like(error), where=has_spread(simulation))


def has_spread(simulation: Simulation) -> NDArray[np.bool_]:
    """Where the replicates differ by more than rounding."""
    error = simulation.standard_error
    assert error is not None
    return np.asarray(error > _ROUNDING * np.maximum(abs(simulation.mean), 1))


def p_values(remainder: Floats, simulation: Simulation, chain: Expectation) -> Floats:
    """Two-sided, for each time and cumulant: the larger of two p-values.

    Student's t allows for few replicates, and for any dependence among the loci of a population.
    But it is too eager when replicates are skewed, as when few of them have yet seen a mutation
    spread. Bennett's inequality holds for independent loci whatever their distribution.
    """
    beyond_error = np.sign(remainder) * np.maximum(abs(remainder) - chain.error, 0)
    scores = standard_scores(beyond_error, simulation)
    student = 2 * stdtr(simulation.replicates - 1, -abs(scores))
    bennett = 2 * _bennett(beyond_error, simulation.replicates * simulation.loci, chain)
    return np.asarray(np.clip(bennett, student, 1))


def _bennett(remainder: Floats, loci: int, chain: Expectation) -> Floats:
    """A bound on the chance that the mean of n independent loci strays so far in this direction.

    For mean variance v, and no locus more than b from its mean, a distance x has chance at most
    exp(-n v h(b x / v) / b^2), where h(u) = (1 + u) log(1 + u) - u.
    """
    reach = np.where(remainder > 0, chain.above, chain.below)
    with np.errstate(under="ignore"):
        u = np.minimum(reach * abs(remainder) / chain.variance, 1e100)
        return np.asarray(
            np.exp(-float(loci) * chain.variance / reach**2 * (xlog1py(1 + u, u) - u))
        )
