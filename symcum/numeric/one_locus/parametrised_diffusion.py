"""A model of one frequency as a function from its parameters' values to an exact diffusion."""

from flint import fmpq, fmpq_poly, fmpz_mpoly

from symcum.algebra import names
from symcum.algebra.polynomials import Ring
from symcum.errors import InputError
from symcum.models import arguments
from symcum.models.model import Model, p
from symcum.numeric.one_locus.diffusion import Diffusion, P
from symcum.numeric.parameter_grid import ParameterValues, naming


class ParametrisedDiffusion:
    """A model, ready to be given many values of its parameters."""

    def __init__(self, model: Model) -> None:
        ring = Ring([p, *model.parameters])
        self._names = [names.name_of(symbol) for symbol in model.parameters]
        self._ratios = [ring.ratio(model.drift), ring.ratio(model.variance)]

    def at(self, point: ParameterValues) -> Diffusion:
        values = [point[name] for name in self._names]
        parts = [[_in_p(part, values) for part in ratio] for ratio in self._ratios]
        with naming(point):
            if any(denominator.is_zero() for _, denominator in parts):
                raise InputError("the model divides by zero; give other values")
            drift, variance = (numerator / denominator[0] for numerator, denominator in parts)
            arguments.diffusion(drift.coeffs(), variance.coeffs())
        return Diffusion(drift, variance)


def _in_p(polynomial: fmpz_mpoly, values: list[fmpq]) -> fmpq_poly:
    total = fmpq_poly()
    for (power, *exponents), whole in polynomial.terms():
        coefficient = fmpq(whole)
        for value, exponent in zip(values, exponents, strict=True):
            coefficient = coefficient * value ** int(exponent)
        total += coefficient * P ** int(power)
    return total
