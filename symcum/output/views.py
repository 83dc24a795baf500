"""The two ways in which a result is shown: labelled expressions, or columns of numbers."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self, TypeAlias

import mpmath
import numpy as np
import sympy as sp
from numpy.typing import NDArray

from symcum import limits
from symcum.algebra.names import name_of

Cells: TypeAlias = Sequence[object] | NDArray[np.generic]
Sentence: TypeAlias = Sequence[str | sp.Basic] | Mapping[str, sp.Basic]


class Typeset(str):  # released pickles of Values name this class and this module
    """A note that is plain `text`, and in LaTeX is a sentence made of its `words`.

    The words are prose, with its own spaces, and expressions or equations, in any alternation.
    A mapping is short for a list of phrases, each of some prose and its formula.

    >>> x = sp.Symbol("x")
    >>> Typeset("where x**2 is small", ["Where ", x**2, " is small"])
    'where x**2 is small'
    >>> Typeset("drift -x, variance 1", {"Drift": -x, "variance": sp.S.One}).pieces()
    ['Drift ', -x, ', variance ', 1]
    """

    words: Sentence
    starts: tuple[sp.Symbol, ...] = ()  # the symbols that it says are starting values

    def __new__(cls, text: str, words: Sentence = ()) -> Self:  # a pickle sets the words afterwards
        note = super().__new__(cls, text)
        note.words = words
        return note

    def pieces(self) -> list[str | sp.Basic]:
        """The prose and the formulas, in order."""
        if not isinstance(self.words, Mapping):
            return list(self.words) or [str(self)]
        phrases = enumerate(self.words.items())
        return [x for i, (word, y) in phrases for x in (f", {word} " if i else f"{word} ", y)]


@dataclass(frozen=True)
class Formula:
    """`label = value`, where the value is an expression or a matrix."""

    name: str  # an identifier, such as lambda_1 or dk2_dt: exported code names a function for it
    value: sp.Basic
    label: sp.Basic | None = None  # the left-hand side, where that is not Symbol(name)
    # (x, n): set by powers of x, up to O(x^(n+1)). x is a symbol, or 1/symbol for falling powers.
    expansion: tuple[sp.Expr, int] | None = None
    labelled: bool = True  # a bare expression is printed with no left-hand side
    notes: tuple[str, ...] = ()  # plain text that goes just before it
    claim: str | None = None  # for an equation that no name stands for: its verdict, or else ""

    @property
    def left(self) -> sp.Basic:
        return sp.Symbol(self.name) if self.label is None else self.label

    def sides(self) -> list["Formula"]:
        """Both sides of an equation that no name stands for; or else just this formula."""
        if self.claim is None:
            return [self]
        return [Formula(f"{self.name}_left", self.left), Formula(f"{self.name}_right", self.value)]

    def entries(self) -> list["Formula"]:
        """A matrix's entries, named by row and column from 1; or else just this formula."""
        if not self.value.is_Matrix:
            return [self]
        return [
            Formula(f"{self.name}_{i}_{j}", entry, notes=self.notes if i == j == 1 else ())
            for i, row in enumerate(self.value.tolist(), 1)
            for j, entry in enumerate(row, 1)
        ]


@dataclass(frozen=True)
class Range:
    """The values that an argument of a formula can take, with both ends included."""

    low: float = -math.inf
    high: float = math.inf
    whole: bool = False  # whether it takes whole numbers only, as a mode does


REAL, NONNEGATIVE, FREQUENCY = Range(), Range(0), Range(0, 1)
_CUSTOMARY = {"p": FREQUENCY, "t": NONNEGATIVE}


@dataclass(frozen=True)
class Formulas:
    """Formulas under a heading of plain text."""

    items: tuple[Formula, ...]
    notes: tuple[str, ...] = ()
    arguments: tuple[sp.Symbol, ...] = ()  # what they are functions of, even if it drops out
    ranges: Mapping[sp.Symbol, Range] = field(default_factory=dict)  # of some of those

    def range_of(self, x: sp.Symbol) -> Range:
        """The values that x can take, which are all the reals if `ranges` leaves it out.

        Where no range at all is stated, as for a bare expression, p is a frequency and t a time.
        """
        if self.ranges:
            return self.ranges.get(x, REAL)
        return _CUSTOMARY.get(name_of(x), REAL)


@dataclass(frozen=True)
class Precise:
    """An mpmath number, with how many of its digits to show."""

    value: mpmath.mpf | mpmath.mpc
    digits: int

    def __post_init__(self) -> None:  # a damaged file could ask for any number of them
        limits.whole("digits", self.digits, 1, limits.EIGENVALUE_DIGITS)


@dataclass(frozen=True)
class Table:
    """Named columns of equal length under a heading of plain text.

    A cell is an int, a float, a complex, a SymPy Rational, a Precise, text or None.
    """

    columns: Mapping[str, Cells]
    notes: tuple[str, ...] = ()
    rough: Collection[str] = ()  # the columns that are estimates, such as errors
    formulas: Mapping[str, sp.Expr] = field(default_factory=dict)  # to typeset, in place of a text

    def figures(self, column: str) -> int:
        """How many significant figures of its floats a reader wants."""
        return 3 if column in self.rough else 12
