"""Results that one can work with: `subs`, `limit`, `expand` and `diff`, and what they give."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Flags
from symcum.algebra.names import name_of
from symcum.algebra.polynomials import symbols_of
from symcum.algebra.series.laurent import Approach
from symcum.errors import InputError, brief
from symcum.evaluation.convergence import TruncatedSeries
from symcum.evaluation.drawing import Drawing
from symcum.evaluation.formula_result import FormulaResult, require_within, settable
from symcum.evaluation.grid import Grid
from symcum.evaluation.working import operations, steps
from symcum.evaluation.working.inherited_doubts import InheritedSum
from symcum.evaluation.working.operations import Working
from symcum.evaluation.working.pictures import drawing_after
from symcum.evaluation.working.remainders import remainder_of
from symcum.evaluation.working.steps import Step
from symcum.models.parameters import ByName, Name, Value
from symcum.models.systems.system import AnyModel
from symcum.output.result import view
from symcum.output.text import sentence, with_commas
from symcum.output.views import REAL, Formula, Formulas

_NUDGE = 1e-9  # from a point, to find which of its sides are possible
_LISTED = 30  # operations in a limit's conditions, past which a heading sums them up in words


class ExpressionResult(FormulaResult):
    """The base of results that have an `expr`, which can be worked on."""

    def subs(self, values: ByName | None = None, /, **keywords: Value) -> "Derived":
        """Put values or expressions in for symbols, all at once.

        Parameters
        ----------
        values : mapping, optional
            Values by name or by Symbol. Each is a number, text or a SymPy expression.
        **keywords
            More values, by name.

        Returns
        -------
        Derived
            The formula in lowest terms.

        Raises
        ------
        InputError
            If a name is not the formula's, or a number is impossible. Also if the values make a
            denominator 0, or an expression in `nonzero`; `limit` serves there.

        Examples
        --------
        >>> import symcum as sc
        >>> sc.expectation(sc.wright_fisher(alpha=0), "2p(1-p)").subs(beta="theta/2").expr
        theta/(2*theta + 1)
        """
        return self._after(steps.substitution(self._symbols(), values, keywords))

    def limit(self, /, **keywords: Value) -> "Derived":
        """Take limits, one after another in the order written.

        A symbol tends to its point from each side that is possible. Where the limit depends on the
        sign of an exponent, parameters are taken to be positive, and the heading says what that
        assumed.

        Parameters
        ----------
        **keywords
            For each symbol, its point: a number, an expression, "inf" or "-inf".

        Returns
        -------
        Derived
            The limit, in lowest terms.

        Raises
        ------
        InputError
            If a name is not the formula's, the limit is infinite or differs by side, or the formula
            is from a series that does not hold near the point.

        Examples
        --------
        >>> import symcum as sc
        >>> ratio = sc.expectation(sc.two_loci(alpha=0), "D^2", over="p(1-p)q(1-q)")
        >>> ratio.limit(beta=0).expr
        (R + 5)/((R + 1)*(2*R + 11))
        """
        if not keywords:
            raise InputError("limit needs a symbol and its point, as in limit(beta=0)")
        (name, point), *others = keywords.items()
        first = self._after(steps.limit(self._symbols(), name, point))
        return first.limit(**dict(others)) if others else first

    def expand(self, symbol: Name, order: int, *, at: Value = 0) -> "Derived":
        """Expand in a series, which may start with negative powers.

        Parameters
        ----------
        symbol : str or Symbol
            What to expand in.
        order : int
            The highest power of ``symbol - at`` that is kept, or at infinity of ``1/symbol``.
        at : number, str or sympy.Expr, default 0
            The point, which may be "inf" or "-inf". There the series leaves out what is
            exponentially small.

        Returns
        -------
        Derived
            Its `expr` is the sum, with no O-term.

        Raises
        ------
        InputError
            If the name is not the formula's, there is no such series, or the formula is from a
            truncated series that does not reach this order.

        Examples
        --------
        >>> import symcum as sc
        >>> sc.expectation(sc.wright_fisher(alpha=0), "2p(1-p)").expand("beta", 2).expr
        -8*beta**2 + 2*beta
        """
        return self._after(steps.expansion(self._symbols(), symbol, order, at))

    def diff(self, symbol: Name) -> "Derived":
        """Differentiate. A series in that symbol loses one order.

        Parameters
        ----------
        symbol : str or Symbol
            What to differentiate with respect to.

        Returns
        -------
        Derived
            The derivative, in lowest terms.

        Raises
        ------
        InputError
            If the name is not the formula's, or the formula is a series in it of order 0.

        Examples
        --------
        >>> import symcum as sc
        >>> sc.expectation(sc.wright_fisher(alpha=0), "2p(1-p)").diff("beta").expr
        2/(4*beta + 1)**2
        """
        return self._after(steps.derivative(self._symbols(), symbol))

    def _accurate_to(self) -> tuple[sp.Expr, int] | None:
        """If the formula is from a truncated series: what that is in powers of, and its order."""
        return view(self).items[0].expansion

    def _derived_again(self, taken: Sequence[Step]) -> sp.Expr | None:
        """A simpler formula to take the last of some steps on, if the model can give one."""
        return None

    def _unknowns(self) -> tuple[sp.Symbol, ...]:
        """The symbols by which terms are gathered, if the formulas are equations for some."""
        return ()

    def _symbols(self) -> steps.Symbols:
        ranges = view(self).ranges
        return {x: ranges.get(x, REAL) for x in settable(self)}

    def _history(self) -> tuple["ExpressionResult", tuple[Step, ...]]:
        """The result that the work began with, and what has been done to it."""
        return self, ()

    def _working(self) -> Working:
        items, symbols = view(self).items, self._symbols()
        formulas = tuple(item.value for item in items)
        nonzero = tuple(condition.lhs for condition in self._conditions())
        remainders = []
        if series := self._accurate_to():
            own = remainder_of(formulas, *series, symbols, nonzero)
            remainders.append(replace(own, shown=items[0].expansion is not None))
        return Working(formulas, symbols, self._unknowns(), tuple(remainders), nonzero)

    def _after(self, step: Step) -> "Derived":
        (origin, earlier), work = self._history(), self._working()
        verb, pairs, order = step
        if verb == "subs":
            _require_possible_before(origin, (*earlier, step), {})
            if origin._without_long_run(steps.grid_before((*earlier, step), {}, at_limits=False)):
                raise InputError(
                    f"{steps.told(step)} the system has no long run, since its moments grow; ask "
                    "for the mean at a time"
                )
        if (simpler := origin._derived_again((*earlier, step))) is not None:
            work = replace(work, formulas=(simpler,))
        if verb == "subs":
            work = operations.substituted(work, dict(pairs))
        elif verb == "diff":
            work = operations.differentiated(work, pairs[0][0])
        elif verb == "limit":
            work = operations.in_the_limit(work, self._approaches(*pairs[0]))
        else:
            work = operations.expanded(work, self._approaches(*pairs[0]), order)
        work = replace(work, symbols=steps.symbols_after(work.symbols, [step]))
        shown = (x for remainder in reversed(work.remainders) if (x := remainder.expansion()))
        expr = work.formulas if isinstance(origin.expr, tuple) else work.formulas[0]
        derived = Derived(
            origin, expr, (*earlier, step), next(shown, None), work.nonzero, work.positive
        )
        vars(derived)["_replayed"] = work
        return derived

    def _approaches(self, x: sp.Symbol, point: sp.Expr) -> list[Approach]:
        """The ways to a point, from each side on which the symbol has possible values."""
        if not point.is_number or self._symbols()[x].whole:
            nearby = {1: point} if point.is_Rational else {}
        elif point.is_finite:
            nearby = {side: point + side * _NUDGE * (1 + abs(point)) for side in (1, -1)}
        else:
            nearby = {int(sp.sign(point)): sp.sign(point) / _NUDGE}
        sides = [1, -1] if point.is_finite is not False else [int(sp.sign(point))]
        for side, value in nearby.items():
            try:
                require_within(self, {name_of(x): np.array(float(value))})
            except InputError as error:
                sides.remove(side)
                if not sides or len(nearby) == 1:
                    raise InputError(f"{x} cannot tend to {brief(point)}: {error}") from None
        return [Approach(x, point, side) for side in sides]

    if TYPE_CHECKING:  # each subclass has it as a field, or as a cached property

        @property
        def expr(self) -> Any: ...


@dataclass(frozen=True, eq=False, repr=False)
class Derived(ExpressionResult):
    """A formula that `subs`, `limit`, `expand` or `diff` made of a result.

    It has those four methods too. Its heading is that of its origin, and then says what was done.

    Attributes
    ----------
    origin : Result
        The result that the first of those steps was applied to.
    expr : sympy.Expr
        The formula, with no O-term. It is a tuple of formulas if the origin's `expr` is one.
    model : Model or System
        The model of the origin, with the symbols that it had there.

    Examples
    --------
    >>> import symcum as sc
    >>> print(sc.eigenvalue_series(sc.wright_fisher(), 1, 2).expand("beta", 1))
    # drift beta*(1 - 2*p) + alpha*p*(1 - p), variance p*(1 - p)
    # from a series that is truncated at order 2 in alpha
    # expanded to order 1 about beta = 0
    lambda_1 = 2*beta*(3 + alpha**2)/3 + O(beta**2)
    """

    origin: ExpressionResult
    expr: sp.Expr | tuple[sp.Expr, ...]
    _steps: tuple[Step, ...]
    _expansion: tuple[sp.Expr, int] | None  # the O-term, as a `Formula` has it
    _nonzero: tuple[sp.Expr, ...]  # the formula holds where none of these is 0
    _positive: tuple[sp.Expr, ...]  # and where all of these are above 0

    @property
    def model(self) -> AnyModel | None:
        return getattr(self.origin, "model", None)

    def __view__(self) -> Formulas:
        shown = view(self.origin)
        values = self.expr if isinstance(self.expr, tuple) else (self.expr,)
        ranges = steps.symbols_after(self.origin._symbols(), self._steps)
        arguments = steps.symbols_after(dict.fromkeys(shown.arguments, REAL), self._steps)
        if len(values) != len(shown.items) or not {*symbols_of(values)} <= {*arguments}:
            raise InputError("it is damaged: the formula does not fit its origin")
        items = (
            replace(self._renamed(item), value=self._regrouped(value), expansion=self._expansion)
            for item, value in zip(shown.items, values, strict=True)
        )
        notes = (*shown.notes, *self._notes(shown.items[0].expansion))
        return Formulas(tuple(items), notes, symbols_of(arguments), ranges)

    def _renamed(self, item: Formula) -> Formula:
        """The formula under the name and the label of its derivative, if any was taken."""
        for x in (pairs[0][0] for verb, pairs, _ in self._steps if verb == "diff"):
            label = sp.Derivative(item.left, x, evaluate=False)
            item = replace(item, name=f"d{item.name}_d{name_of(x)}", label=label)
        return item

    def _regrouped(self, value: sp.Expr) -> sp.Expr:
        """A series in R - 1 with its term 2(R - 1) whole, which SymPy has multiplied out."""
        if not self._expansion or not (variable := self._expansion[0]).is_Add:
            return value
        slopes = variable.as_coefficients_dict()
        x = min(slopes.keys() - {1}, key=sp.default_sort_key)
        if not (k := value.as_coefficients_dict().get(x, 0) / slopes[x]):
            return value
        rest = [term for term in sp.Add.make_args(value - k * variable) if term != 0]
        return sp.Add(*rest, sp.Mul(k, variable, evaluate=False), evaluate=False)

    def _notes(self, series: tuple[sp.Expr, int] | None) -> Iterator[str]:
        if series:
            yield sentence(f"from a series that is truncated at order {series[1]} in ", series[0])
        yield from map(steps.told, self._steps)
        if self._expansion and any(self._expansion[0] in x.args for x in self._logarithms()):
            yield sentence("the O-term may hold logarithms too")
        conditions = [x for x in self._conditions() if x not in self.origin._conditions()]
        if sum(map(sp.count_ops, self._positive)) > _LISTED:
            conditions = [x for x in conditions if isinstance(x, sp.Ne)]
            yield sentence("where each exponential that was dropped decays")
        if conditions:
            yield sentence("where ", *with_commas(conditions))

    def _logarithms(self) -> set[sp.log]:
        return set(sp.Tuple(self.expr).atoms(sp.log))

    def _require_possible(self, grid: Grid) -> None:
        _require_possible_before(self.origin, self._steps, grid)

    def _without_long_run(self, grid: Grid) -> Flags:
        return self.origin._without_long_run(steps.grid_before(self._steps, grid, at_limits=True))

    def _conditions(self) -> tuple[sp.Rel, ...]:
        nonzero = (sp.Ne(f, 0, evaluate=False) for f in self._nonzero)
        return (*nonzero, *(sp.Gt(f, 0, evaluate=False) for f in self._positive))

    def _truncated_series(self) -> tuple[TruncatedSeries, ...]:
        orders = [order for verb, _, order in self._steps if verb == "expand"]
        if series := self.origin._accurate_to():
            orders.append(series[1])
        if not orders:
            return ()
        small = self._expansion[0] if self._expansion else sp.S.One
        remedy = "A higher order may reach further, and so may a formula that is not expanded"
        return tuple(
            InheritedSum(
                item.name,
                small,
                remedy,
                item.value,
                min(orders),
                self.origin,
                self._steps,
                partial(self._unexpanded, index=index),
            )
            for index, item in enumerate(view(self).items)
        )

    def _drawing(self) -> Drawing | None:
        if (drawing := self.origin._drawing()) is None:
            return None
        expanded = any(verb == "expand" for verb, _, _ in self._steps)
        whole = self._unexpanded(self.origin) if expanded else None
        return drawing_after(drawing, view(self.origin), self._steps, view(self), whole)

    def _unexpanded(self, origin: FormulaResult, index: int = 0) -> sp.Expr:
        """The formula that the steps make of an origin, if none of them expands."""
        return view(replay(origin, (x for x in self._steps if x[0] != "expand"))).items[index].value

    def _history(self) -> tuple[ExpressionResult, tuple[Step, ...]]:
        return self.origin, self._steps

    def _working(self) -> Working:
        return self._replayed

    @cached_property
    def _replayed(self) -> Working:
        """A result that was loaded takes its steps again, to learn what its series left out."""
        return replay(self.origin, self._steps)._working()


def replay(origin: Any, taken: Iterable[Step]) -> ExpressionResult:
    """The result of taking some steps in turn."""
    result: ExpressionResult = origin
    for step in taken:
        result = result._after(step)
    return result


def _require_possible_before(origin: FormulaResult, taken: tuple[Step, ...], grid: Grid) -> None:
    """Refuse values that the origin refuses.

    A limit may be at a point that is itself impossible, as a size of 0 is. Then it is not judged.
    """
    last = max((n + 1 for n, (verb, _, _) in enumerate(taken) if verb == "limit"), default=0)
    try:
        require_within(origin, steps.grid_before(taken[:last], {}, at_limits=True))
        at_limits = True
    except InputError:
        at_limits = False
    require_within(origin, steps.grid_before(taken, grid, at_limits=at_limits))
