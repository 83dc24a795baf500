"""The result of checking a System, with noise, bias and the remainder shown apart."""

from dataclasses import dataclass

import sympy as sp

from symcum.checking.comparison import Comparison
from symcum.simulation.systems.result import SystemSimulation


@dataclass(frozen=True, eq=False, repr=False)
class SystemCheck(Comparison[SystemSimulation]):
    """The verdict of a system's simulation on a theory. It is true if the theory holds.

    `check` gives it. Each array but `times` has the shape (times, statistics), and::

        z = (simulated - theory - bias) / standard_error

    Attributes
    ----------
    simulation : SystemSimulation
        What the theory was held against.
    parameters : dict of str to float
        The values at which the theory was evaluated, if it had parameters.
    level : float
        The bound on the probability of rejecting a true theory.
    holds : bool
        Whether every remainder that was judged can be noise.
    theory : ndarray
        The theory's means.
    bias : ndarray
        What a finite population is expected to add: the exact Markov chain, less the diffusion.
    judged : tuple of int
        Which of `statistics` the theory gave, numbered from 1. The other columns show the solution
        of the simulation's system, and do not count.
    diagnosis : str
        The likely cause of a failure, and otherwise empty.
    times : ndarray
        The simulation's times, in units of N generations.
    statistics : tuple of Expr
        The simulation's statistics.
    simulated : ndarray
        The mean of each statistic over replicates.
    standard_error : ndarray
        The standard error of `simulated`.
    z : ndarray
        The remainder in standard errors. Where the replicates have no spread it is 0, and the
        remainder is judged by the chain's variance.

    Examples
    --------
    >>> from symcum import check, islands, simulate
    >>> run = simulate(islands(2, 2, 0.1, 1), [0, 0.5, 1], population_size=50, replicates=500,
    ...                initial={"p1": 0.8}, seed=1)
    >>> result = check(run)
    >>> bool(result), result.statistics, result.z.shape
    (True, (p1, p2), (3, 2))
    """

    simulation: SystemSimulation

    @property
    def statistics(self) -> tuple[sp.Expr, ...]:
        """The simulation's statistics."""
        return self.simulation.statistics
