"""The equations of motion of the means of some statistics."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, singledispatch
from itertools import chain
from typing import Any, Self

import sympy as sp

from symcum.algebra.linear.blocks import EndlessError
from symcum.algebra.polynomials import symbols_of, tidy_product
from symcum.errors import InputError, brief
from symcum.evaluation.derived import ExpressionResult
from symcum.exact.systems.closure import Closure, closure
from symcum.exact.trait.equations import first_cumulants, trait_closure
from symcum.models.model import t
from symcum.models.parameters import Value
from symcum.models.standard_form import collected
from symcum.models.systems import ito
from symcum.models.systems.description import (
    Alphabet,
    EveryModel,
    alphabet_of,
    heading_of,
    outline_of,
    ranges_of,
)
from symcum.models.systems.possibility import require_possible
from symcum.models.systems.statistics import statistics
from symcum.models.systems.system import System, as_system
from symcum.models.traits.model import TraitModel
from symcum.output.text import sentence, text_of
from symcum.output.views import Formula, Formulas


@dataclass(frozen=True, eq=False, repr=False)
class MomentEquations(ExpressionResult):
    """The equations dx/dt = -M x + d that `moment_equations` gives, for the means x.

    Attributes
    ----------
    model : System, Model or TraitModel
        The model that it was derived from.
    statistics : tuple of Expr
        Those that were asked for, and then as few more as close the system.
    rhs : tuple of Expr
        For each statistic, the polynomial whose mean is its rate of change.
    matrix, source : ImmutableMatrix or None
        M, and the column d. They are None with ``close=False``.
    means : tuple of Symbol
        The names x1, x2, ... under which the means are printed and exported.
    expr : tuple of Expr
        -M x + d in those names, which is what `lambdify` takes. With ``close=False`` it is `rhs`.
    """

    model: EveryModel
    statistics: tuple[sp.Expr, ...]
    rhs: tuple[sp.Expr, ...]
    matrix: sp.ImmutableMatrix | None
    source: sp.ImmutableMatrix | None

    @classmethod
    def __load__(cls, *args: Any, **fields: Any) -> Self:
        loaded = cls(**fields)
        parts = [part for part in (loaded.matrix, loaded.source) if part is not None]
        require_known(loaded.model, [*loaded.statistics, *loaded.rhs, *parts])
        return loaded

    @cached_property
    def _alphabet(self) -> Alphabet:
        return alphabet_of(self.model, [*self.statistics, *self.rhs])

    @cached_property
    def means(self) -> tuple[sp.Symbol, ...]:
        symbols = chain(*self._alphabet)
        taken = {symbol.name.rstrip("0123456789") for symbol in symbols}
        stem = next(s for s in (*"xyzw", "x" * (1 + max(map(len, taken)))) if s not in taken)
        return tuple(sp.Symbol(f"{stem}{n}") for n in range(1, len(self.statistics) + 1))

    @cached_property
    def expr(self) -> tuple[sp.Expr, ...]:
        if self.matrix is None or self.source is None:
            return self.rhs
        return _linear(self.matrix, self.source, self.means)

    def __view__(self) -> Formulas:
        count = len(self.statistics)
        shapes = tuple(None if part is None else part.shape for part in (self.matrix, self.source))
        if len(self.rhs) != count or shapes not in (((count, count), (count, 1)), (None, None)):
            raise InputError(f"it is damaged: {count} statistics need as many equations")
        if self.matrix is None:
            heading = ["Equations of motion: the mean of each f changes at the mean of L(f)"]
            labels = [sp.Function("L")(f) for f in self.statistics]
        else:
            heading = ["Equations of motion of the means"]
            pairs = zip(self.means, map(mean_of, self.statistics), strict=True)
            heading += (sentence(sp.Eq(*pair, evaluate=False)) for pair in pairs)
            labels = [sp.Derivative(x, t) for x in self.means]
        items = map(Formula, (f"d{x}_dt" for x in self.means), self.expr, labels)
        unknowns = self._alphabet.variables if self.matrix is None else self.means
        notes = (*heading_of(self.model), *heading)
        ranges = ranges_of(self.model) if self.matrix is None else {}
        return Formulas(tuple(items), notes, (*self._alphabet.constants, *unknowns), ranges)

    def _unknowns(self) -> tuple[sp.Symbol, ...]:
        return () if self.matrix is None else self.means


def moment_equations(
    model: EveryModel, of: Value | Sequence[Value], *, close: bool = True
) -> MomentEquations:
    """The equations of motion of the means of some statistics, and of as few more as close them.

    The mean of a polynomial f obeys d E[f]/dt = E[L f], for the generator L, with t in units of N
    generations. Where L keeps a finite space of polynomials, their means x obey dx/dt = -M x + d.
    For a trait's statistics of a degree above 4, all the products of cumulants that arise are kept.

    Parameters
    ----------
    model : System, Model or TraitModel
        A Model's one variable is p, and a trait's variables are its cumulants K1, K2, and so on.
    of : str or Expr, or a list of them
        Polynomials in the variables.
    close : bool, default True
        If False, give only L f for each statistic. That is possible for any system.

    Returns
    -------
    MomentEquations
        The `statistics`, the `rhs` of each, and M and d in `matrix` and `source`.

    Raises
    ------
    InputError
        If the system never closes, as under selection.

    Examples
    --------
    Hill and Robertson's equations for two neutral loci:

    >>> import symcum as sc
    >>> closed = moment_equations(sc.two_loci(alpha=0, beta=0), "D^2")
    >>> closed.statistics
    (D**2, D*(1 - 2*p)*(1 - 2*q), p*q*(1 - p)*(1 - q))
    >>> closed.matrix.tolist()
    [[2*R + 3, -1, -1], [-4, R + 5, 0], [0, -1, 2]]
    """
    outline_of(model)  # refuses what is no model
    require_possible(model)
    asked = statistics(of, model)
    if getattr(close, "shape", ()) or close not in (True, False):
        raise InputError(f"close is True or False, not {brief(close)}")
    if not close:
        system = _system_for(model, asked)
        rhs = tuple(collected(ito.drift_of(f, system), system.variables) for f in asked)
        return MomentEquations(model, asked, rhs, None, None)
    closed, matrix, source = _closure(model, asked)
    return MomentEquations(model, closed, _linear(matrix, source, closed), matrix, source)


@singledispatch
def _system_for(model: EveryModel, statistics: Sequence[sp.Expr]) -> System:
    """A system that has the model's equations for these statistics."""
    return as_system(model)


@singledispatch
def _closure(model: EveryModel, statistics: Sequence[sp.Expr]) -> Closure:
    try:
        return closure(as_system(model), statistics)
    except EndlessError:
        raise never_closes(statistics) from None


_system_for.register(TraitModel, first_cumulants)
_closure.register(TraitModel, trait_closure)


def mean_of(statistic: sp.Expr) -> sp.Expr:
    return sp.Function("E")(statistic)


def require_known(model: EveryModel, formulas: Sequence[sp.Basic | None]) -> None:
    """Refuse a saved result that holds a symbol which its model does not."""
    symbols = symbols_of([f for f in formulas if f is not None])
    known = {*chain(*alphabet_of(model, symbols))}
    for symbol in symbols:
        if symbol not in known:
            raise InputError(f"it is damaged: {brief(symbol)} is no symbol of its model")


def never_closes(asked: Sequence[sp.Expr]) -> InputError:
    return InputError(
        f"the equation of {text_of(asked[0])} never closes: each moment leads to higher ones, as "
        "it does under selection. Use expectation_series or eigenvalue_series for a series, solve "
        "for numbers, or moment_equations with close=False for the first equations"
    )


def _linear(
    matrix: sp.ImmutableMatrix, source: sp.ImmutableMatrix, x: Sequence[sp.Expr]
) -> tuple[sp.Expr, ...]:
    """The right sides -M x + d of the equations."""
    rows = zip(matrix.tolist(), source, strict=True)
    return tuple(sp.Add(d, *map(tidy_product, (-entry for entry in row), x)) for row, d in rows)
