"""The moments of several demes through one stage, by the cheaper of two methods.

Genetic drift is the stiff part of the equations, and it is diagonal. So a step can be implicit in
that alone, and need no matrix. Where strong migration or selection would keep such steps short, the
whole matrix is factorised instead.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.histories.extrapolation import integrate
from symcum.histories.spectrum.equations import StageEquations
from symcum.histories.spectrum.factorised import Factorised, factorisation_cost, stepping_cost
from symcum.histories.spectrum.lineages import Ancestry
from symcum.histories.spectrum.resolution import Resolution
from symcum.numeric.matrices.work import ExhaustedError, Work

_LEAST_WEIGHT = 1e-6  # of any moment's error, lest it grow unseen
_RESTART = 40  # vectors that GMRES keeps


def equilibrium(equations: StageEquations, resolution: Resolution) -> tuple[Floats, float]:
    """The moments of roots that migration joins, and their relative error from rounding.

    An iteration cannot tell that error, so there it shows only through the jitter.
    """
    if _can_factorise(equations):
        return Factorised(equations).equilibrium()
    return _iterated_equilibrium(equations, resolution.step_error), 0


def evolved(
    equations: StageEquations, moments: Floats, ancestry: Ancestry, resolution: Resolution
) -> Floats:
    """The moments at the end of a stage."""
    stage, space, tolerance = equations.stage, equations.space, resolution.step_error
    explicit = _explicit_cost(equations)
    implicit = (
        stepping_cost(stage, space, resolution.steps) if _can_factorise(equations) else math.inf
    )
    if min(explicit, implicit) > limits.SYSTEM_WORK:  # it is better said at once
        raise ExhaustedError
    if implicit < explicit:
        return Factorised(equations).stepped(moments, resolution.steps, tolerance)
    return _extrapolated(equations, moments, ancestry, tolerance)


def _can_factorise(equations: StageEquations) -> bool:
    """A longer factorisation would take much memory, and Ctrl-C could not stop it."""
    return factorisation_cost(equations.space) < 2 * Work.MODEST


def _explicit_cost(equations: StageEquations) -> float:
    """An explicit push v is stable for a step of about 1/(v degree), or 1/(v^2 size) if longer."""
    stage = equations.stage
    pushes = stage.selection - stage.migration.diagonal()
    degrees = np.array([equations.space.degrees[deme] for deme in stage.epochs])
    largest = stage.sizes_at(np.array([0, stage.duration])).max(axis=0)
    steps = 400 + 3 * stage.duration * (pushes * np.minimum(degrees, 1 + pushes * largest)).sum()
    return float(steps * equations.cost)


def _extrapolated(
    equations: StageEquations, moments: Floats, ancestry: Ancestry, tolerance: float
) -> Floats:
    stage, space = equations.stage, equations.space

    def euler(time: float, step: float, state: Floats) -> Floats:
        sizes = stage.sizes_at(np.asarray(max(stage.duration - time - step, 0)))
        decay = equations.decay_at(sizes)
        change = equations.rates(sizes, state, decay)
        decay += 1 / step
        change /= decay
        return change

    @lru_cache(1)
    def weights_at(time: float) -> Floats:
        """How much each moment matters to the sample, given the lineages at that time."""
        weights = np.ones(space.size)
        for deme, expected in zip(stage.demes, ancestry.expected.T, strict=True):
            lineages = np.interp(stage.duration - time, ancestry.times, expected) + 1
            k = np.arange(space.degrees[deme] + 1)
            weights *= (np.maximum(k, 1) * np.exp(-k * k / (2 * lineages)))[space.degrees_in(deme)]
        return np.maximum(weights, _LEAST_WEIGHT)

    def size_of(time: float, error: Floats, state: Floats) -> float:
        weights, segregating = weights_at(time), equations.without_fixed(state)
        return float(abs(error * weights).max() / abs(segregating * weights).max() / tolerance)

    return equations.without_fixed(integrate(euler, moments, stage.duration, size_of))


def _iterated_equilibrium(equations: StageEquations, tolerance: float) -> Floats:
    """The moments at which nothing changes but the number of fixed sites, by GMRES."""
    stage, space = equations.stage, equations.space
    sizes = stage.sizes_at(np.zeros(()))
    scale = equations.decay_at(sizes) - stage.migration.diagonal() @ space.products
    scale[scale == 0] = 1
    source = equations.rates(sizes, np.zeros(space.size))

    def scaled_rates(moments: Floats) -> Floats:
        equations.work.read(_RESTART * space.size)
        fixing = equations.fixed * moments[equations.fixed.argmax()]
        return np.asarray((equations.rates(sizes, moments) - source - fixing) / scale)

    operator = LinearOperator((space.size, space.size), scaled_rates, dtype=float)
    moments, failed = gmres(operator, -source / scale, rtol=tolerance, restart=_RESTART)
    return np.asarray(moments * math.nan if failed else moments)
