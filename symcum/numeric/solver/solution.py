"""The result of solving one locus: the cumulants and sample probabilities in time."""

from dataclasses import dataclass
from fractions import Fraction

from symcum.algebra.array_types import Floats
from symcum.errors import InputError
from symcum.models.arrays import broadcast_shape
from symcum.models.model import Model, describe
from symcum.numeric.tables import (
    ERROR_NOTE,
    TIME_NOTE,
    check_shape,
    long_columns,
    mixture_note,
    truncation_notes,
    width_of,
)
from symcum.output.legends import cumulant_legend
from symcum.output.result import Result
from symcum.output.views import Table


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Result):
    """What `solve` found, with the model and the arguments that it was given.

    Attributes
    ----------
    model : Model or tuple of (float, Model)
        The model, or the duration and the model of each epoch.
    times : ndarray
        The times in the order given, in units of N generations.
    initial : Model or tuple of (Fraction, Fraction)
        The model whose equilibrium is the start, or pairs of a frequency and the share of loci
        that start at it.
    sample_size : int or None
        The number of genomes in a sample, if one was asked for.
    truncation : int or None
        The order above which the cumulants or moments were set to 0. None for the converged answer.
    basis : str
        What a truncation cuts off: ``"cumulants"`` or ``"moments"``.
    parameters : dict of str to ndarray
        The values of each parameter. They broadcast to the *parameter shape*.
    cumulants : ndarray
        k_1, k_2, ..., with the shape ``(*parameter shape, times, cumulants)``.
    error : ndarray
        The estimated absolute error of each cumulant, with the same shape. With a truncation it is
        the distance from the converged answer.
    sample_probabilities : ndarray or None
        The probabilities of 0 to `sample_size` copies of the allele in a sample, with the shape
        ``(*parameter shape, times, sample_size + 1)``.
    tolerance : float or None
        The accuracy that was asked for, if one was.

    Examples
    --------
    >>> from symcum import solve, wright_fisher
    >>> solve(wright_fisher(), [1, 2, 3], parameters={"alpha": [1, 5], "beta": 0.1}).error.shape
    (2, 3, 2)
    """

    model: Model | tuple[tuple[float, Model], ...]
    times: Floats
    initial: Model | tuple[tuple[Fraction, Fraction], ...]
    sample_size: int | None
    truncation: int | None
    basis: str
    parameters: dict[str, Floats]
    cumulants: Floats
    error: Floats
    sample_probabilities: Floats | None
    tolerance: float | None = None

    def __view__(self) -> Table:
        check_shape("times", self.times, (self.times.size,))
        if (self.sample_size is None) != (self.sample_probabilities is None):
            raise InputError("it has only one of sample_size and sample_probabilities")
        shape = (*broadcast_shape(self.parameters), len(self.times))
        count = width_of("cumulants", self.cumulants)
        blocks = [("cumulants", "k", 1, count), ("error", "error_k", 1, count)]
        if self.sample_size is not None:
            blocks.append(("sample_probabilities", "copies_", 0, self.sample_size + 1))
        values: dict[str, Floats] = {}
        for field, prefix, first, width in blocks:
            array = getattr(self, field)
            check_shape(field, array, (*shape, width))
            values |= {f"{prefix}{first + n}": array[..., n].ravel() for n in range(width)}
        errors = [name for name in values if name.startswith("error")]
        return Table(long_columns(self.parameters, "t", self.times, values), self._notes(), errors)

    def _notes(self) -> tuple[str, ...]:
        if isinstance(self.model, Model):
            notes = [describe(self.model)]
        else:
            notes = [f"for a time {span:g}: {describe(model)}" for span, model in self.model]
        if isinstance(self.initial, Model):
            notes.append(f"from the equilibrium of {describe(self.initial)}")
        else:
            notes.append(mixture_note(self.initial))
        notes.append(cumulant_legend(self.cumulants.shape[-1]))
        if self.sample_size is not None:
            notes.append(
                f"copies_j is the probability of j copies in a sample of {self.sample_size}"
            )
        truncated = truncation_notes(self.truncation, self.basis)
        return (*notes, *truncated, TIME_NOTE + ERROR_NOTE * (not truncated))
