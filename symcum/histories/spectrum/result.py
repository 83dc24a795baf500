"""The result of `frequency_spectrum`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from symcum import limits
from symcum.algebra.array_types import Floats
from symcum.errors import InputError
from symcum.histories.spectrum.sample import read_sample, shape_of
from symcum.models.arrays import broadcast_shape
from symcum.models.demography.demography import Demography, settings_of
from symcum.models.model import Model
from symcum.models.systems.description import heading_of
from symcum.models.systems.system import System
from symcum.numeric.tables import check_shape, long_columns
from symcum.output.result import Result
from symcum.output.views import Table

EQUILIBRIUM_ERROR = 8e-9  # of each entry, relative to itself, as the integrals are refined


@dataclass(frozen=True, eq=False, repr=False)
class FrequencySpectrum(Result):
    """The expected number of sites with each count of derived copies in a sample.

    Attributes
    ----------
    model : Model, System, or dict of str to either
        The diffusion at each site, in every deme or by deme.
    sample_size : int, or dict of str to int
        The number n of genomes in the sample, or the number from each deme.
    parameters : dict of str to numpy.ndarray
        The values of the symbols of the model and of any demography.
    values : numpy.ndarray
        The expected numbers of sites, per unit of beta. The axes of the parameters come first. For
        a whole number n there is one more, for 1 to n - 1 copies. Otherwise each deme has one, for
        0 to n copies, and the two corners where no site segregates hold 0.
    error : numpy.ndarray
        An estimate of each value's absolute error, meant to be too large, in the same shape.
    folded : numpy.ndarray
        The spectrum of the minor allele, in the same shape.
    demography : Demography or None
        The history, or None at equilibrium.

    Examples
    --------
    >>> import symcum as sc
    >>> sites = sc.frequency_spectrum(sc.wright_fisher(0, 0), 5)
    >>> sites.values.round(6)
    array([2.      , 1.      , 0.666667, 0.5     ])
    >>> sites.folded.round(6)
    array([2.5     , 1.666667, 0.      , 0.      ])
    """

    model: Model | System | dict[str, Model | System]
    sample_size: int | dict[str, int]
    parameters: dict[str, Floats]
    values: Floats
    _error: Floats | None = None  # None where each value has the relative error of the integrals
    demography: Demography | None = None

    @property
    def error(self) -> Floats:
        """An estimate of each value's absolute error, meant to be too large."""
        return EQUILIBRIUM_ERROR * self.values if self._error is None else self._error

    @property
    def folded(self) -> Floats:
        """The spectrum of the allele that is rarer in the whole sample, folded as dadi folds.

        An entry with more than half of the copies is added to its mirror image, and becomes 0. Two
        mirror images that have exactly half share their sum equally.
        """
        shape = shape_of(self.sample_size)
        excess = sum(2 * i - (n - 1) for i, n in zip(np.indices(shape, sparse=True), shape))  # noqa: B905
        mirrored = np.flip(self.values, tuple(range(-len(shape), 0)))
        return np.asarray((self.values + mirrored) * (1 - np.sign(excess)) / 2)

    def __view__(self) -> Table:
        if self.demography is None:
            size = limits.whole("sample_size", self.sample_size, 2, limits.SPECTRUM_SAMPLE)
            if not isinstance(self.model, Model):
                raise InputError("a spectrum with no demography is that of one Model")
            described = str(size)
        else:
            _, sample = read_sample(self.sample_size, self.demography)
            described = ", ".join(f"{n} from {deme}" for deme, n in sample.items())
        own, grid = shape_of(self.sample_size), broadcast_shape(self.parameters)
        numbers = {"sites": self.values} | ({} if self._error is None else {"error": self._error})
        for name, array in zip(("values", "error"), numbers.values(), strict=False):
            check_shape(name, array, (*grid, *own))
        if isinstance(self.sample_size, int):
            copies = {"copies": np.arange(1, self.sample_size)}
        else:
            indices = np.indices(own).reshape(len(own), -1)
            copies = dict(zip((f"copies_{x}" for x in self.sample_size), indices, strict=True))
        first = next(iter(copies))
        columns = {name: np.tile(x, math.prod(grid)) for name, x in copies.items() if name != first}
        flat = {name: array.ravel() for name, array in numbers.items()}
        return Table(
            long_columns(self.parameters, first, copies[first], {**columns, **flat}),
            (*self._setting(), f"Expected sites in a sample of {described}, per unit of beta"),
            rough=("error",),
        )

    def _setting(self) -> Iterator[str]:
        if isinstance(self.model, dict):
            yield from (
                f"in {x}: {line}" for x, each in self.model.items() for line in heading_of(each)
            )
        else:
            yield from heading_of(self.model)
        if self.demography is not None:
            yield from settings_of(self.demography)


def only_spectrum(result: FrequencySpectrum, holder: str) -> tuple[Floats, Floats]:
    """The values and the error at a grid's one point, for a `holder` that has room for no more."""
    if (count := math.prod(broadcast_shape(result.parameters))) != 1:
        raise InputError(
            f"{holder} holds one spectrum, and this result has {count:,}; give each parameter "
            "one value"
        )
    shape = shape_of(result.sample_size)
    return result.values.reshape(shape), result.error.reshape(shape)
