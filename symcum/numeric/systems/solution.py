"""The result of solving a system."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from symcum.algebra.array_types import Floats
from symcum.algebra.names import name_of
from symcum.errors import InputError
from symcum.models.arguments import Epochs, Mixture, SystemEpochs
from symcum.models.arrays import broadcast_shape
from symcum.models.demography.demography import Demography
from symcum.models.demography.scenario import heading_within
from symcum.models.systems.description import heading_of
from symcum.models.systems.system import AnyModel, System
from symcum.numeric.tables import ERROR_NOTE, TIME_NOTE, check_shape, long_columns, mixture_note
from symcum.output.result import Result
from symcum.output.text import text_of
from symcum.output.views import Table


@dataclass(frozen=True, eq=False, repr=False)
class SystemSolution(Result):
    """The means of some statistics through time, with the arguments that `solve` was given.

    `solve` gives it for a System, and for a Model with `of`. With x the variables at time i::

        means[..., i, j] = E[statistics[j](x)],   or with `over`,   E[statistics[j](x)] / E[over(x)]

    Attributes
    ----------
    model : System, Model, or tuple of (float, System or Model)
        The model, or the duration and the model of each epoch.
    times : ndarray
        The times in the order given, in units of N generations.
    statistics : tuple of Expr
        The polynomials in the variables whose means were found.
    initial : dict of str to Fraction, System, Model, or tuple of (Fraction, Fraction)
        The starting value of each variable, or the model whose equilibrium is the start. For a
        Model, the values are pairs of a frequency and the share of loci that start at it.
    parameters : dict of str to ndarray
        The values of each parameter. They broadcast to the *parameter shape*.
    means : ndarray
        The means or their ratios, with the shape ``(*parameter shape, times, statistics)``.
    error : ndarray
        The estimated absolute error of each of `means`, with the same shape.
    over : Expr or None
        The statistic whose mean divides each of the others, if there is one.
    tolerance : float or None
        The accuracy that was asked for, if one was.
    demography : Demography or None
        The history of the demes, if there is one. Then `model` may be a dict by deme, `times` are
        before the present in the file's units, and `initial` is empty.

    Examples
    --------
    >>> from symcum import islands, solve
    >>> solution = solve(islands(2, beta=0.1, migration=1), [1, 2, 3], parameters={"alpha": [1, 5]})
    >>> solution.statistics, solution.means.shape
    ((p1, p2), (2, 3, 2))
    """

    model: AnyModel | SystemEpochs | Epochs | dict[str, AnyModel]
    times: Floats
    statistics: tuple[sp.Expr, ...]
    initial: AnyModel | Mixture | dict[str, Fraction]
    parameters: dict[str, Floats]
    means: Floats
    error: Floats
    over: sp.Expr | None = None
    tolerance: float | None = None
    demography: Demography | None = None

    def __view__(self) -> Table:
        check_shape("times", self.times, (self.times.size,))
        shape = (*broadcast_shape(self.parameters), len(self.times), len(self.statistics))
        check_shape("means", self.means, shape)
        check_shape("error", self.error, shape)
        means: dict[str, Floats] = {}
        errors: dict[str, Floats] = {}
        formulas: dict[str, sp.Expr] = {}
        for j, statistic in enumerate(self.statistics):
            name = text_of(statistic)
            while {name, f"error_{name}"} & {"t", *means, *errors}:
                name = f"({name})"
            means[name] = self.means[..., j].ravel()
            errors[f"error_{name}"] = self.error[..., j].ravel()
            formulas |= {name: statistic, f"error_{name}": sp.Function("error")(statistic)}
        columns = long_columns(self.parameters, "t", self.times, means | errors)
        return Table(
            columns, (*self._heading(), *self._ratio(), self._legend()), [*errors], formulas
        )

    def _heading(self) -> Sequence[str]:
        if isinstance(model := self.model, tuple):
            lines = (x for t, each in model for x in (f"for a time {t:g}:", *heading_of(each)))
            return [*lines, *self._start(model[0][1])]
        if self.demography is not None:
            return heading_within(model, self.demography)
        return [*heading_of(model), *self._start(model)]

    def _legend(self) -> str:
        time = TIME_NOTE if self.demography is None else "t is before the present"
        return f"{time}; a statistic's column is its mean{ERROR_NOTE}"

    def _ratio(self) -> list[str]:
        return (
            [] if self.over is None else [f"each mean is divided by that of {text_of(self.over)}"]
        )

    def _start(self, first: object) -> list[str]:
        if isinstance(self.initial, AnyModel):
            return ["from the equilibrium of:", *heading_of(self.initial)]
        if isinstance(self.initial, tuple):
            return [mixture_note(self.initial)]
        if not isinstance(first, System) or [*self.initial] != [*map(name_of, first.variables)]:
            raise InputError("the solution is damaged: its start does not fit its variables")
        return ["from " + ", ".join(f"{x} = {float(at):g}" for x, at in self.initial.items())]
