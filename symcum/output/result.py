"""What every result has in common: it prints, shows in Jupyter, compares and pickles."""

from collections import Counter
from dataclasses import Field, fields, replace
from typing import Any, ClassVar, Protocol, Self, TypeVar, overload

import mpmath
import numpy as np
import sympy as sp

from symcum import pickles
from symcum.algebra.names import name_of
from symcum.algebra.root_sums import parts_of_root_sum
from symcum.errors import InputError, brief
from symcum.output import notebook
from symcum.output.text import render_text
from symcum.output.views import REAL, Formula, Formulas, Range, Table, Typeset

View = TypeVar("View", bound=Formulas | Table, covariant=True)


class Viewable(Protocol[View]):
    """An object that says how it is to be shown. Every format is made from its view."""

    def __view__(self) -> View:
        """The view. It raises InputError if the fields do not fit, as in a damaged file."""


class Result:
    """The base of results. Each is a `@dataclass(frozen=True, eq=False, repr=False)`.

    Its fields are the model, the arguments and what was computed, and they are what is saved.
    """

    __dataclass_fields__: ClassVar[dict[str, Field[object]]]

    def __view__(self) -> Formulas | Table:
        raise NotImplementedError

    @classmethod
    def __load__(cls, *args: Any, **fields: Any) -> Self:
        """The result with the fields of a saved one."""
        return cls(**fields)

    def __reduce__(self) -> tuple[object, ...]:
        return pickles.reduced(self, {name: _portable(x) for name, x in fields_of(self).items()})

    def __str__(self) -> str:
        return render_text(view(self)).rstrip("\n")

    def __repr__(self) -> str:
        shown = view(self)
        return render_text(notebook.head(shown) if isinstance(shown, Table) else shown).rstrip("\n")

    def _repr_latex_(self) -> str | None:
        shown = view(self)
        return notebook.mathjax(shown) if isinstance(shown, Formulas) else None

    def _repr_html_(self) -> str | None:
        shown = view(self)
        return notebook.html(shown) if isinstance(shown, Table) else None

    def __copy__(self) -> Self:
        copy = object.__new__(type(self))
        vars(copy).update(vars(self))
        return copy

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and _same(_compared(self), _compared(other))

    def __hash__(self) -> int:
        values = _compared(self).values()
        return hash((type(self), *(x for x in values if isinstance(x, int | str | Result))))


def fields_of(result: Result) -> dict[str, object]:
    """The value of each field, by its name."""
    return {field.name: getattr(result, field.name) for field in fields(result)}


def _compared(result: Result) -> dict[str, object]:
    """The fields that tell one result from another: all but those with `compare=False`."""
    return {field.name: getattr(result, field.name) for field in fields(result) if field.compare}


@overload
def view(what: Viewable[View]) -> View: ...
@overload
def view(what: object) -> Formulas | Table: ...
def view(what: object) -> Formulas | Table:
    """How to show a result, a SymPy expression, equation or matrix, or a list of these."""
    if isinstance(what, Formulas | Table):
        return what
    if isinstance(what, Result):
        shown = what.__view__()
        return _relabelled(shown) if isinstance(shown, Formulas) else shown
    if isinstance(what, sp.Equality):
        return Formulas((Formula("f", what.rhs, what.lhs, claim=""),))
    if isinstance(what, sp.MatrixBase):
        return Formulas((Formula("f", sp.ImmutableMatrix(what), labelled=False),))
    if isinstance(what, sp.Expr):
        if what.is_commutative is False:
            raise InputError(f"{brief(what)} is not commutative, and symcum reorders factors")
        return Formulas((Formula("f", what, labelled=False),))
    if isinstance(what, list | tuple) and what:
        return _joined([view(part) for part in what])
    raise InputError(f"{brief(what)} is not a result of symcum or a SymPy expression")


def _relabelled(shown: Formulas) -> Formulas:
    """The formulas, with another left-hand side for any that is named as an argument is."""
    taken = set(map(name_of, shown.arguments))

    def own(item: Formula) -> Formula:
        label = item.left
        while item.claim is None and label.is_Symbol and name_of(label) in taken:
            label = sp.Symbol(f"{label.name}_result")
        return item if label == item.left else replace(item, label=label)

    return replace(shown, items=tuple(map(own, shown.items)))


def _joined(parts: list[Formulas | Table]) -> Formulas:
    """One view of several. Formulas that share a name are numbered."""
    lists = [part for part in parts if isinstance(part, Formulas)]
    if len(lists) < len(parts):
        raise InputError("tables cannot be joined in a list; give one result at a time")
    shared = tuple(note for note in lists[0].notes if all(note in part.notes for part in lists))
    items: list[Formula] = []
    for part in lists:
        own = tuple(note for note in part.notes if note not in shared)
        items += [replace(item, notes=own + item.notes) for item in part.items[:1]]
        items += part.items[1:]
    uses = Counter(item.name for item in items)
    for index, item in enumerate(items):
        if uses[item.name] > 1:
            label = item.left if item.labelled else None
            items[index] = replace(
                item, name=f"{item.name}_{index + 1}", label=label, labelled=True
            )
    return Formulas(
        tuple(items),
        shared,
        tuple(dict.fromkeys(symbol for part in lists for symbol in part.arguments)),
        _joined_ranges(lists),
    )


def _joined_ranges(parts: list[Formulas]) -> dict[sp.Symbol, Range]:
    """The range of each symbol, from the first part that restricts it."""
    ranges: dict[sp.Symbol, Range] = {}
    for part in parts:
        occurring = (x for item in part.items for x in item.value.free_symbols if x.is_Symbol)
        for x in (*part.arguments, *occurring):
            if ranges.get(x, REAL) == REAL:
                ranges[x] = part.range_of(x)
    return ranges


class _AllDigits:
    """Pickles as an mpmath number that has lost nothing."""

    def __init__(self, value: mpmath.mpf | mpmath.mpc) -> None:
        self._parts = value._mpc_ if isinstance(value, mpmath.mpc) else (value._mpf_,)

    def __reduce__(self) -> tuple[object, ...]:
        parts = ((int((-1) ** sign * man), int(exp)) for sign, man, exp, _ in self._parts)
        return pickles.mpmath_number, tuple(parts)


class _WithRootSums:
    """Pickles as an expression whose RootSums are as they were. SymPy would rewrite them."""

    def __init__(self, expression: sp.Expr) -> None:
        self._expression = expression

    def __reduce__(self) -> tuple[object, ...]:
        names = {total: sp.Dummy() for total in self._expression.atoms(sp.RootSum)}
        parts = ((total, parts_of_root_sum(total)) for total in names)
        sums = {names[total]: (own.polynomial, own.summand, own.root) for total, own in parts}
        return pickles.with_root_sums, (self._expression.xreplace(names), sums)


def _portable(field: object) -> object:
    """The field as it is pickled. Notes become plain text, as in JSON, so as to name no class."""
    if isinstance(field, tuple) and any(isinstance(note, Typeset) for note in field):
        return tuple(map(str, field))
    if isinstance(field, tuple) and field and isinstance(field[0], mpmath.mpf | mpmath.mpc):
        return tuple(map(_AllDigits, field))
    if isinstance(field, tuple) and field and all(isinstance(x, sp.Expr) for x in field):
        return tuple(map(_portable, field))
    return _WithRootSums(field) if isinstance(field, sp.Expr) and field.has(sp.RootSum) else field


def _same(first: object, second: object) -> bool:
    if isinstance(first, np.ndarray) and isinstance(second, np.ndarray):
        return np.array_equal(first, second, equal_nan=first.dtype.kind in "fc")
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return False
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(_same, first, second))
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_same(first[k], second[k]) for k in first)
    return bool(first == second)
