"""`identities`, and the machinery that decides each step of their proofs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType

import sympy as sp

from symcum import limits
from symcum.errors import InputError, brief
from symcum.exact import generating, statement
from symcum.exact.conjecture import Identity, Sides, Verdict, exact
from symcum.exact.theorems import ARGUMENTS, RECURSIONS, Argument, Equation, Induction, g
from symcum.output import Formula, Formulas, Result

_TIED_ROWS = 5


@dataclass(frozen=True, eq=False, repr=False)
class Step(Result):
    """One step of a proof: a claim, the two sides of its equation if it has one, and a verdict."""

    claim: str
    sides: tuple[sp.Expr, sp.Expr] | None
    holds: bool

    def __bool__(self) -> bool:
        return self.holds

    def _view(self) -> Formulas:
        note = f"{self.claim}: {'true' if self.holds else 'NOT SHOWN'}"
        if self.sides is None:
            return Formulas((), (note,))
        return Formulas((Formula("step", self.sides[1], self.sides[0], claim=note),), (note,))


@dataclass(frozen=True, eq=False, repr=False)
class Proof(Result):
    """What `prove` found: its `.steps`, lemmas first. It is true or false with `.holds`."""

    identity: Identity
    steps: tuple[Step, ...]

    @property
    def holds(self) -> bool:
        return bool(self.steps) and all(self.steps)

    def __bool__(self) -> bool:
        return self.holds

    def _view(self) -> Formulas:
        items: list[Formula] = []
        notes: tuple[str, ...] = ()
        for step in map(Step._view, self.steps):
            notes += step.notes
            for item in step.items:
                items.append(replace(item, name=f"step_{len(items) + 1}", notes=notes))
                notes = ()
        outcome = "So the identity is " + (
            "proved for all indices from 1" if self.holds else "NOT proved"
        )
        claim = self.identity._view()
        items.append(replace(claim.items[0], notes=(*notes, outcome), claim=outcome))
        return Formulas(tuple(items), claim.notes)


@dataclass(frozen=True, eq=False, repr=False)
class Theorem(Identity):
    """One of the paper's identities, which can be proved as well as checked.

    >>> identities["km_inverse"].check(limit=10).cases
    100
    >>> identities["km_inverse"].prove().holds
    True
    """

    name: str

    def __post_init__(self) -> None:
        if self.name not in ARGUMENTS or self.text != ARGUMENTS[self.name].text:
            raise InputError(f"{brief(self.text)} is not the paper's identity {brief(self.name)}")

    def check(self, limit: int = 30) -> Verdict:
        """As `Identity.check`. Where alpha, beta and p appear, they stay symbolic."""
        limit = limits.whole("limit", limit, 1, limits.THEOREM_INDEX)
        return Sides(self.text, ARGUMENTS[self.name].symbols, metered=False).verdict(self, limit)

    def prove(self) -> Proof:
        """Establish it for all indices, by equations that SymPy decides: `.holds` and `.steps`."""
        return Proof(self, tuple(steps(ARGUMENTS[self.name])))

    def _view(self) -> Formulas:
        return Formulas((self._formula(),), (f"{self.name}: {ARGUMENTS[self.name].title}",))


identities: Mapping[str, Theorem] = MappingProxyType(
    {name: Theorem(argument.text, name) for name, argument in ARGUMENTS.items()}
)


def steps(argument: Argument | Induction) -> Iterator[Step]:
    """Every step of an argument, after those of the identities that it rests on."""
    for part in (*(ARGUMENTS[name] for name in _foundations(argument)), argument):
        if isinstance(part, Induction):
            yield from _induction(part)
        else:
            yield from map(_decided, (*part.lemmas, part.equation))
            yield _tied(part)


def _foundations(argument: Argument | Induction) -> list[str]:
    needed = (name for used in argument.uses for name in (*_foundations(ARGUMENTS[used]), used))
    return list(dict.fromkeys(needed))


def written_out(function: sp.Expr) -> sp.Expr:
    """With g put in, and every derivative taken."""
    return function.subs(g, generating.g).doit()


def _decided(equation: Equation) -> Step:
    claim, left, right = equation
    return Step(claim, (left, right), _is_zero(written_out(left - right)))


def _is_zero(difference: sp.Expr) -> bool:
    # A power series is settled by its values at real y, and there (e^y)^u is e^(u y).
    real = difference.subs(generating.y, sp.Dummy(real=True))
    return bool(sp.expand(sp.numer(sp.together(real))) == 0 or sp.simplify(real) == 0)


def _tied(argument: Argument) -> Step:
    """That the equation is about this statement: its first rows are the statement's two sides."""
    sides = Sides(argument.text, argument.symbols)
    functions = [written_out(side) for side in argument.equation[1:]]

    def agrees(row: int, side: int) -> bool:
        # No statement reaches past column row + 1; one more shows a term that strays.
        columns = range(1, row + 3) if argument.columns else [1]
        cases = ({argument.rows: row, argument.columns or "": j} for j in columns)
        values = (exact(sides.at(case)[side]) for case in cases)
        total = sum(value * argument.weight(j) for j, value in zip(columns, values, strict=True))
        return bool(sp.expand(argument.row(functions[side], row) - total) == 0)

    holds = all(agrees(row, side) for row in range(1, _TIED_ROWS + 1) for side in (0, 1))
    claim = f"For {argument.rows} up to {_TIED_ROWS}, its sides expand to its statement's"
    return Step(claim, None, holds)


def _induction(argument: Induction) -> Iterator[Step]:
    """Both sides start alike, and go from row i to the next by the same recursion."""
    i, j = sp.Symbol(argument.rows), sp.Symbol(argument.columns)
    one = sp.S.One

    def triangle(side: sp.Expr) -> Callable[[sp.Expr, sp.Expr], sp.Expr]:
        return lambda a, b: sp.S.Zero if b == 0 else side.subs({i: a, j: b}, simultaneous=True)

    def decided(claim: str, left: sp.Expr, right: sp.Expr) -> Step:
        positive = {index: sp.Dummy(integer=True, positive=True) for index in (i, j)}
        difference = (left - right).subs(positive)
        for head in RECURSIONS:
            difference = difference.replace(head, lambda a, b, head=head: _lowered(head, a, b))
        return Step(claim, (left, right), _is_zero(sp.combsimp(difference)))

    left, right = (triangle(statement.expression(s, True)) for s in statement.read(argument.text))
    columns = (("in the first column", one), ("in the other columns", j + 1))
    for where, column in columns:
        yield decided(f"The first rows agree {where}", left(one, column), right(one, column))
    for name, side in (("left", left), ("right", right)):
        for where, column in columns:
            claim = f"The {name} side obeys the recursion {where}"
            yield decided(claim, side(i + 1, column), argument.recursion(side, i, column))


def _lowered(head: sp.FunctionClass, row: sp.Expr, column: sp.Expr) -> sp.Expr:
    """An entry of a triangle, taken down by its recursion to row 1 or to the bare index."""
    if column == 0:
        return sp.S.Zero
    if row == 1:
        return sp.KroneckerDelta(column, 1)
    if (row - 1).is_positive and column.is_positive:
        return RECURSIONS[head](lambda a, b: _lowered(head, a, b), row - 1, column)
    return head(row, column)
