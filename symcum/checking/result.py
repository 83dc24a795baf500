"""The result of checking a Model, with noise, bias and the remainder shown apart."""

from dataclasses import dataclass

import numpy as np

from symcum.algebra.array_types import Counts
from symcum.checking.comparison import Comparison
from symcum.simulation.result import Simulation


@dataclass(frozen=True, eq=False, repr=False)
class Check(Comparison[Simulation]):
    """The verdict of a simulation on a theory, as `check` gives it. It is true if the theory holds.

    Each array but `times` has the shape (times, cumulants), and::

        z = (simulated - theory - bias) / standard_error

    Attributes
    ----------
    simulation : Simulation
        What the theory was held against.
    parameters : dict of str to float
        The values at which a trajectory series was evaluated; empty for other theories.
    level : float
        The bound on the probability of rejecting a true theory.
    holds : bool
        Whether every remainder that was judged can be noise.
    theory : ndarray
        The theory's cumulants.
    bias : ndarray
        What a finite population is expected to add: the exact one-locus chain, less the diffusion.
    judged : tuple of int
        The cumulants that the theory gave, numbered from 1. The other columns show the solution of
        the simulation's model, and do not count.
    diagnosis : str
        The likely cause of a failure, and otherwise empty.
    times : ndarray
        The simulation's times, in units of N generations.
    simulated : ndarray
        The mean of the simulation's cumulants over replicates.
    standard_error : ndarray
        The standard error of `simulated`.
    z : ndarray
        The remainder in standard errors. Where the replicates have no spread it is 0, and the
        remainder is judged by the chain's variance.

    Examples
    --------
    >>> from symcum import check, simulate, wright_fisher
    >>> run = simulate(wright_fisher(2, 0.1), [0, 0.5, 1], population_size=50, loci=400,
    ...                replicates=20, method="frequency", seed=1)
    >>> result = check(run)
    >>> bool(result), result.judged, result.z.shape
    (True, (1, 2), (3, 2))
    """

    simulation: Simulation

    def _labels(self) -> Counts:
        return np.arange(1, self.simulation.cumulants.shape[2] + 1)
