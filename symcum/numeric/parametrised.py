"""A model as a function from its parameters' values to exact diffusions.

Here a model is turned from SymPy into FLINT's polynomials, once. No method below needs it again.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain

import sympy as sp

from symcum.algebra import names
from symcum.algebra.polynomials import Ring, to_fmpq_mpoly, variables_first
from symcum.errors import InputError
from symcum.models.model import Model, p
from symcum.models.systems.possibility import require_diffusion
from symcum.models.systems.system import AnyModel, as_system, in_frequencies
from symcum.numeric.one_locus.diffusion import Diffusion
from symcum.numeric.parameter_grid import ParameterValues
from symcum.numeric.systems.diffusion import Coordinates, Polynomial, SystemDiffusion, unknowns
from symcum.numeric.systems.one_variable import univariate


class Parametrised:
    """Polynomials in some variables, ready to be given many values of their parameters."""

    def __init__(self, polynomials: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> None:
        ring = Ring(variables_first(variables, *polynomials))
        self._unknowns = unknowns(len(variables))
        self._names = [names.name_of(symbol) for symbol in ring.symbols[len(variables) :]]
        self._ratios = [[*map(to_fmpq_mpoly, ring.ratio(f))] for f in polynomials]

    def at(self, point: ParameterValues) -> list[Polynomial]:
        constant = self._unknowns[0].context().constant
        values = [*self._unknowns, *(constant(point[name]) for name in self._names)]
        ratios = [[side.compose(*values) for side in ratio] for ratio in self._ratios]
        if any(denominator.is_zero() for _, denominator in ratios):
            raise InputError("the model or a statistic divides by zero; give other values")
        return [numerator / denominator for numerator, denominator in ratios]


class ParametrisedSystem:
    """A System, or a Model as a system, ready to be given many values of its parameters."""

    def __init__(self, model: AnyModel) -> None:
        self._model = model
        self.system = system = as_system(model)
        plain, old = in_frequencies(system)
        self._variables = Parametrised([old[x] for x in system.variables], [*chain(*plain.pools)])
        self._frequencies = Parametrised([*chain(*system.pools)], system.variables)
        self._parts = Parametrised([*system.drift, *system.covariance], system.variables)

    def coordinates_at(self, point: ParameterValues) -> Coordinates:
        pools = tuple(map(len, self.system.pools))
        return Coordinates(pools, (*self._frequencies.at(point),), (*self._variables.at(point),))

    def at(self, point: ParameterValues) -> SystemDiffusion:
        """The diffusion in its own variables. An impossible one is refused."""
        parts, n = self._parts.at(point), len(self.system.variables)
        require_diffusion(self._model, point)
        return SystemDiffusion(parts[:n], [parts[n * i : n * (i + 1)] for i in range(1, n + 1)])


parametrised_system = lru_cache(32)(ParametrisedSystem)


def diffusion_at(model: Model, point: ParameterValues) -> Diffusion:
    """The diffusion of one locus. An impossible one is refused."""
    drift, variance = map(univariate, _parts_of(model).at(point))
    require_diffusion(model, point)
    return Diffusion(drift, variance)


@lru_cache(32)
def _parts_of(model: Model) -> Parametrised:
    return Parametrised([model.drift, model.variance], [p])
