"""The rates at which the means of a model approach their equilibrium."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeAlias, TypeVar

import mpmath
import numpy as np
from flint import acb, arb
from mpmath.libmp import dps_to_prec, from_man_exp
from numpy.typing import ArrayLike

from symcum import limits
from symcum.algebra.array_types import Complexes, Floats, Objects
from symcum.algebra.precision import working_precision
from symcum.errors import ConvergenceError, InputError
from symcum.models import arguments
from symcum.models.arrays import broadcast_shape
from symcum.models.model import Model
from symcum.models.parameters import ByName, Value, grid_of
from symcum.models.systems.constants import as_parameters
from symcum.models.systems.description import heading_of
from symcum.models.systems.system import AnyModel, System
from symcum.numeric.accuracy import ONE_LOCUS, SYSTEMS, read_tolerance
from symcum.numeric.one_locus.diffusion import EPSILON, Diffusion
from symcum.numeric.one_locus.rates.convergence import converged_rates
from symcum.numeric.one_locus.truncated.spectrum import (
    nearest_complex,
    truncated_rates,
    truncated_vectors,
)
from symcum.numeric.parameter_grid import over_grid
from symcum.numeric.parametrised import diffusion_at, parametrised_system
from symcum.numeric.systems.diffusion import Coordinates, SystemDiffusion
from symcum.numeric.systems.one_variable import of_one_variable
from symcum.numeric.systems.rates import system_rates
from symcum.numeric.tables import check_shape, long_columns, truncation_notes, width_of
from symcum.output.result import Result
from symcum.output.views import Precise, Table

NestedNumbers: TypeAlias = tuple["mpmath.mpf | mpmath.mpc | NestedNumbers", ...]
_Found: TypeAlias = tuple[Sequence[arb | acb], ArrayLike, ArrayLike]  # balls, floats and errors
_Number = TypeVar("_Number", float, complex)

_FLOAT_RANGE = 307  # decimal digits below 1

_LEGEND = "each eigenvalue is the decay rate of a mode, per N generations"


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(Result):
    """What `eigenvalues` found, with the model and the arguments that it was given.

    Attributes
    ----------
    model : Model or System
        The model whose rates these are.
    digits : int or None
        How many significant digits `precise` holds.
    truncation : int or None
        The size of the truncated matrix M. None for the converged rates.
    basis : str
        What a truncation cuts off: ``"cumulants"`` or ``"moments"``.
    parameters : dict of str to ndarray
        The values of each parameter. They broadcast to the *parameter shape*.
    values : ndarray
        The decay rates per N generations, slowest first, with the shape
        ``(*parameter shape, modes)``. They are complex if there is a truncation, or if one of a
        System's is.
    error : ndarray
        The estimated absolute error of each of `values`. With a truncation it is the distance from
        the converged rate, or infinite if the rates do not converge.
    precise : tuple or None
        With `digits`, the values as mpmath numbers, in tuples nested as `values` is.
    right : ndarray or None
        With a truncation at n, the matrix V whose columns are the right eigenvectors of M, with
        the shape ``(*parameter shape, n, n)``. ``V[i, i]`` is 1, unless it must be 0.
    left : ndarray or None
        With a truncation, the inverse of V, whose rows are the left eigenvectors.
    tolerance : float or None
        The accuracy that was asked for, if one was.

    Examples
    --------
    >>> from symcum import wright_fisher
    >>> print(mpmath.nstr(eigenvalues(wright_fisher(0, "1/3"), 2, digits=25).precise[1], 25))
    2.333333333333333333333333
    """

    model: AnyModel
    digits: int | None
    truncation: int | None
    basis: str
    parameters: dict[str, Floats]
    values: Floats | Complexes
    error: Floats
    _precise: tuple[mpmath.mpf | mpmath.mpc, ...] | None  # in the order of values.flat
    tolerance: float | None = None

    @property
    def precise(self) -> NestedNumbers | None:
        """With `digits`, the values as mpmath numbers, in tuples nested as `values` is."""
        if self._precise is None:
            return None
        return _tuples(np.array(self._precise, dtype=object).reshape(self.values.shape))

    @property
    def right(self) -> Complexes | None:
        """With a truncation, the whole of V, where ``M V = V diag(rates)`` and ``V[i, i] = 1``."""
        return None if self.truncation is None else self._vectors[..., 0, :, :]

    @property
    def left(self) -> Complexes | None:
        """With a truncation, the inverse of V, whose rows are the left eigenvectors."""
        return None if self.truncation is None else self._vectors[..., 1, :, :]

    @cached_property
    @np.errstate(all="ignore")
    def _vectors(self) -> Complexes:
        size = self.truncation or 0
        vectors = partial(truncated_vectors, size=size, basis=self.basis)
        pose = partial(diffusion_at, arguments.model(self.model))
        found = over_grid(self.parameters, 2 * size**2, "Eigenvectors", pose, vectors)
        return np.array([*found], dtype=complex).reshape(*self.values.shape[:-1], 2, size, size)

    def __view__(self) -> Table:
        count = width_of("values", self.values)
        shape = (*broadcast_shape(self.parameters), count)
        check_shape("values", self.values, shape)
        check_shape("error", self.error, shape)
        held = None if self._precise is None else len(self._precise)
        if held != (None if self.digits is None else self.values.size):
            raise InputError("the precise values do not match digits and the shape of values")
        precise = [Precise(value, self.digits or 0) for value in self._precise or ()]
        shown = precise if self.digits else self.values.ravel()
        columns = {"eigenvalue": shown, "error": self.error.ravel()}
        if self.digits and not self.truncation:
            del columns["error"]  # it is that of the floats, and every digit shown is right
        return Table(
            long_columns(self.parameters, "mode", np.arange(1, count + 1), columns),
            (*heading_of(self.model), *truncation_notes(self.truncation, self.basis), _LEGEND),
            rough=["error"],
        )


@np.errstate(all="ignore")
def eigenvalues(
    model: Model | System,
    count: int,
    *,
    digits: int | None = None,
    truncation: int | None = None,
    basis: str = "cumulants",
    parameters: ByName | None = None,
    tolerance: Value | None = None,
) -> Spectrum:
    """The slowest decay rates lambda_1, lambda_2, ..., per N generations.

    For a Model they are the eigenvalues of the infinite matrix M in the preprint's equation (12)::

        dk/dt = -M k + d,

    and are right to 1e-10 of their size. Without mutation lambda_1 is 0.

    For a System they are the eigenvalues of minus its generator, by rising real part, with the
    constant's 0 left out. Each occurs as often as it has modes, and is right to 1e-8 of its size.

    Parameters
    ----------
    model : Model or System
        The diffusion. A variable that never changes, as on a mainland, is a parameter.
    count : int
        How many rates to give.
    digits : int, optional
        Also give the rates to so many significant digits, in `Spectrum.precise`. This and the next
        two are for a Model.
    truncation : int, optional
        Give the eigenvalues of the paper's M cut off at this size instead. They are complex, sorted
        by real and then imaginary part, and the error is the distance from the converged rate.
    basis : {"cumulants", "moments"}, default "cumulants"
        What a truncation cuts off.
    parameters : mapping, optional
        A number or an array for each symbol in the model, by name. The arrays broadcast.
    tolerance : float, optional
        The relative accuracy to reach in place of those above, from 1e-12 to 0.1.

    Returns
    -------
    Spectrum
        The rates and their errors.

    Raises
    ------
    InputError
        If an argument is invalid or past its limit, a parameter has no value, or the model would
        take a frequency out of [0, 1].
    ConvergenceError
        If the rates do not converge, as where the spectrum is continuous; or if a rate is too small
        for a float and `digits` is not given.

    Examples
    --------
    >>> from symcum import wright_fisher
    >>> eigenvalues(wright_fisher(3, 0.01), 3).values.round(8)
    array([0.05983404, 1.91136792, 3.68907042])
    >>> from symcum import islands
    >>> eigenvalues(islands(2, 0, 0, 1), 3).values.round(6)
    array([0.      , 0.438447, 1.354249])
    """
    if not isinstance(model, System):
        model = arguments.model(model)
    elif digits is not None or truncation is not None or str(basis) != "cumulants":
        raise InputError(
            "digits, truncation and basis are for one locus, and not for a System; leave them "
            "out, and give the accuracy as tolerance"
        )
    count = limits.whole("count", count, 1, limits.MODE)
    if digits is not None:
        digits = limits.whole("digits", digits, 1, limits.EIGENVALUE_DIGITS)
    truncation = arguments.truncation(truncation, basis, count, "eigenvalues")
    accuracy = read_tolerance(tolerance)

    def of_one_locus(diffusion: Diffusion) -> _Found:
        if not truncation:
            return _rates_and_floats(diffusion, count, digits, accuracy or ONE_LOCUS)
        roots = truncated_rates(diffusion, truncation, basis, digits or 17)[:count]
        nearest = _finite([nearest_complex(root) for root in roots])
        return roots, nearest, _distances(diffusion, np.array(nearest))

    def of_system(posed: tuple[Coordinates, SystemDiffusion]) -> _Found:
        coordinates, diffusion = posed
        if coordinates.pools == (1,):
            return of_one_locus(of_one_variable(diffusion.changed(*coordinates[1:])))
        return (), *system_rates(coordinates, diffusion, count, accuracy or SYSTEMS)

    if isinstance(model, System):
        own = parametrised_system(as_parameters(model))
        grid = grid_of(own.system.parameters, parameters)
        found = over_grid(
            grid, count, "Eigenvalues", lambda x: (own.coordinates_at(x), own.at(x)), of_system
        )
    else:
        grid = grid_of(model.parameters, parameters)
        found = over_grid(grid, count, "Eigenvalues", partial(diffusion_at, model), of_one_locus)
    shape = (*broadcast_shape(grid), count)
    values, errors, precise = np.empty(shape, dtype=complex), np.empty(shape), []
    for index, (balls, *floats) in zip(np.ndindex(shape[:-1]), found, strict=True):
        values[index], errors[index] = floats
        if digits:
            precise += [_to_mpmath(ball, digits) for ball in balls]
    shown = values if truncation or values.imag.any() else values.real.copy()
    kept = tuple(precise) if digits else None
    return Spectrum(model, digits, truncation, basis, grid, shown, errors, kept, accuracy)


def _finite(values: list[_Number]) -> list[_Number]:
    if not np.isfinite(values).all():
        raise ConvergenceError("a rate is beyond the range of floats; rescale time")
    return values


def _rates_and_floats(
    diffusion: Diffusion, count: int, digits: int | None, tolerance: float
) -> _Found:
    """Find the rates as balls and as floats, and the errors of the floats."""
    if digits:
        balls, relative = converged_rates(diffusion, count, max(digits, 17), math.inf)
    else:
        balls, relative = converged_rates(diffusion, count, None, _FLOAT_RANGE, tolerance)
    values = np.maximum.accumulate(_finite(list(map(float, balls))))  # in order, pairs too
    for n, (ball, error) in enumerate(zip(balls, relative, strict=True), 1):
        tiny = not ball.is_zero() and float(ball) < 10.0**-_FLOAT_RANGE
        if not digits and (error == math.inf or tiny):
            raise ConvergenceError(
                f"lambda_{n} is below 1e-{_FLOAT_RANGE}, too small for a float; "
                "give digits=10, and read it from .precise"
            )
    return balls, values, values * (np.array(relative) + EPSILON)


def _distances(diffusion: Diffusion, values: Floats | Complexes) -> Floats | float:
    """The distances from the converged rates. In a continuous spectrum they are infinite."""
    try:
        balls, _ = converged_rates(diffusion, len(values), None, 30)
    except ConvergenceError:
        return math.inf
    return np.asarray(abs(values - [float(ball) for ball in balls]))


def _to_mpmath(ball: arb | acb, digits: int) -> mpmath.mpf | mpmath.mpc:
    """Build a number from its bits, since mpmath's constructors round to its own precision."""

    def part(real: arb) -> object:
        mantissa, exponent = (0, 0) if 0 in real else real.mid().man_exp()
        return from_man_exp(int(mantissa), int(exponent), dps_to_prec(digits), "n")

    with working_precision(dps_to_prec(digits) + 64):
        if isinstance(ball, acb):
            return mpmath.mp.make_mpc((part(ball.real), part(ball.imag)))
        return mpmath.mp.make_mpf(part(ball))


def _tuples(array: Objects) -> NestedNumbers:
    return tuple(array if array.ndim == 1 else map(_tuples, array))
