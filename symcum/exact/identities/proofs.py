"""`identities`, and the machinery that decides each step of their proofs."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType

import sympy as sp

from symcum import limits
from symcum.errors import InputError, brief
from symcum.exact.cumulants import generating_function
from symcum.exact.identities import statement, summation
from symcum.exact.identities.identity import Identity, Sides, Verdict
from symcum.exact.identities.theorems import (
    DERIVATIONS,
    RECURSIONS,
    ByInduction,
    BySummation,
    Derivation,
    Obligation,
)
from symcum.output.result import Result, view
from symcum.output.views import Formula, Formulas

_CHECKED = 30  # the default limit of `check`
# In proofs saved by the first release
_FIRST_ROWS = re.compile(r"For \w+ up to (\d+), its sides expand")


@dataclass(frozen=True, eq=False, repr=False)
class ProofStep(Result):
    """One step of a `Proof`. It is true or false with `holds`.

    Attributes
    ----------
    claim : str
        What the step says, in words.
    sides : (sympy.Expr, sympy.Expr) or None
        The two sides of its equation, if it has one.
    holds : bool
        Whether it was shown. A step that was not shown may still be true.
    """

    claim: str
    sides: tuple[sp.Expr, sp.Expr] | None
    holds: bool

    def __bool__(self) -> bool:
        return self.holds

    def __view__(self) -> Formulas:
        note = f"{self.claim}: {'true' if self.holds else 'NOT SHOWN'}"
        if self.sides is None:
            return Formulas((), (note,))
        return Formulas((Formula("step", self.sides[1], self.sides[0], claim=note),), (note,))


@dataclass(frozen=True, eq=False, repr=False)
class Proof(Result):
    """What `Theorem.prove` found. It is true or false with `holds`.

    Attributes
    ----------
    identity : Identity
        The claim that the steps are about.
    steps : tuple of ProofStep
        The steps, lemmas first.
    holds : bool
        Whether there are steps, and every one was shown.
    """

    identity: Identity
    steps: tuple[ProofStep, ...]

    @property
    def holds(self) -> bool:
        return bool(self.steps) and all(self.steps)

    def __bool__(self) -> bool:
        return self.holds

    def __view__(self) -> Formulas:
        items: list[Formula] = []
        notes: tuple[str, ...] = ()
        for step in map(view, self.steps):
            notes += step.notes
            for item in step.items:
                items.append(replace(item, name=f"step_{len(items) + 1}", notes=notes))
                notes = ()
        outcome = self._conclusion()
        claim = view(self.identity)
        items.append(replace(claim.items[0], notes=(*notes, outcome), claim=outcome))
        return Formulas(tuple(items), claim.notes)

    def _conclusion(self) -> str:
        if not self.holds:
            return "So the identity is NOT proved"
        if not (isinstance(self.identity, Theorem) and self.identity._derivation()):
            return (
                "These steps held when they were saved. This symcum has no such statement, so "
                "that they are about this one is the reader's step"
            )
        for step in self.steps:
            if rows := _FIRST_ROWS.match(step.claim):
                return (
                    f"So the identity is proved up to row {rows[1]}. That each equation is about "
                    "its statement in the later rows is the reader's step"
                )
        return (
            "So the identity is proved for all indices from 1. The reader's step is the last: "
            "to compare coefficients, or to apply induction"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Theorem(Identity):
    """One of the paper's identities, which can be proved as well as checked.

    They are the values of `symcum.identities`, a mapping by name.

    Attributes
    ----------
    text : str
        The claim, written as for `Identity`.
    name : str
        Its key in `symcum.identities`.

    Examples
    --------
    >>> identities["km_inverse"].check(limit=10).cases
    100
    >>> identities["km_inverse"].prove().holds
    True
    """

    name: str

    def __post_init__(self) -> None:
        if not self._derivation():
            super().__post_init__()

    def _derivation(self) -> Derivation | None:
        """The theorem's derivation, or None if its saved words or name are not the paper's."""
        derivation = DERIVATIONS.get(self.name)
        return derivation if derivation and derivation.text == self.text else None

    def check(self, limit: int = _CHECKED) -> Verdict:
        """Compare the two sides exactly, with every free index from 1 to `limit`.

        Where alpha, beta and p appear, they stay symbolic. A saved theorem that is worded
        otherwise is checked just as an `Identity` is.

        Parameters
        ----------
        limit : int, default 30
            The largest value of each free index.

        Returns
        -------
        Verdict
            It is true if the sides agree in every case, and otherwise has a `counterexample`.

        Raises
        ------
        InputError
            If `limit` is out of range.

        Examples
        --------
        >>> identities["evolution"].check(limit=5).holds
        True
        """
        if not (derivation := self._derivation()):
            return super().check(limit)
        limit = limits.whole("limit", limit, 1, limits.THEOREM_INDEX)
        return Sides(self.text, derivation.symbols, metered=False).verdict(self, limit)

    def prove(self) -> Proof:
        """Establish the identity for all indices, by equations that SymPy decides.

        Returns
        -------
        Proof
            Its `steps`, lemmas first. It is true if all of them were shown.

        Raises
        ------
        InputError
            If this is a saved theorem whose words or name are not those of one of the paper's.

        Examples
        --------
        >>> identities["k_recursion"].prove().holds
        True
        """
        if not (derivation := self._derivation()):
            raise InputError(
                f"{brief(self.text)} is not the paper's identity {brief(self.name)} as this symcum "
                "states it, so it has no proof; use .check(), or prove one of symcum.identities"
            )
        return Proof(self, tuple(steps(derivation)))

    def __view__(self) -> Formulas:
        derivation = self._derivation()
        title = derivation.title if derivation else "as saved; this symcum has no such statement"
        return Formulas(super().__view__().items, (f"{self.name}: {title}",))


identities: Mapping[str, Theorem] = MappingProxyType(
    {name: Theorem(derivation.text, name) for name, derivation in DERIVATIONS.items()}
)


def steps(derivation: Derivation) -> Iterator[ProofStep]:
    """Every step of a derivation, after those of the identities that it rests on."""
    for part in (*(DERIVATIONS[name] for name in _foundations(derivation)), derivation):
        if isinstance(part, ByInduction):
            yield from _induction(part)
            yield ProofStep(f"It holds with each index up to {_CHECKED}", None, _checks(part))
        else:
            yield from map(_decided, (*part.lemmas, part.equation))
            yield _tied(part)


def _foundations(derivation: Derivation) -> list[str]:
    needed = (name for used in derivation.uses for name in (*_foundations(DERIVATIONS[used]), used))
    return list(dict.fromkeys(needed))


def written_out(function: sp.Expr) -> sp.Expr:
    """A function with the generating function put for g, and every derivative taken."""
    return function.subs(summation.g, generating_function.g).doit()


def _decided(equation: Obligation) -> ProofStep:
    claim, left, right = equation
    return ProofStep(claim, (left, right), _is_zero(written_out(left - right)))


def _is_zero(difference: sp.Expr) -> bool:
    # A power series is settled by its values at real y, and there (e^y)^u is e^(u y).
    real = difference.subs(generating_function.y, sp.Dummy(real=True))
    return bool(sp.expand(sp.numer(sp.together(real))) == 0 or sp.simplify(real) == 0)


def _checks(derivation: Derivation) -> bool:
    """The derivation is about the brackets as defined, and this is about them as computed."""
    sides = Sides(derivation.text, derivation.symbols, metered=False)
    try:
        return sides.verdict(Identity(derivation.text), _CHECKED).holds
    except InputError:
        return False


def _tied(derivation: BySummation) -> ProofStep:
    """The step which shows that an equation's two sides are the sums of the statement's sides."""
    rows = {sp.Symbol(derivation.rows): summation.positive_index(derivation.rows)}
    try:
        holds = all(
            _is_zero(written_out(total - written_out(function).xreplace(rows)))
            for total, function in zip(sums(derivation), derivation.equation[1:], strict=True)
        )
    except summation.NoRuleError:
        holds = False
    indices = " and ".join(filter(None, (derivation.rows, derivation.columns)))
    claim = f"For all {indices}, the rules of summation take its statement's sides to these"
    return ProofStep(claim, None, holds and _checks(derivation))


def sums(derivation: BySummation) -> Iterator[sp.Expr]:
    """The generating function of each side, derived from the statement's own text."""
    known = dict(derivation.known)
    for side in _formal(derivation):
        for used in map(DERIVATIONS.__getitem__, derivation.uses):
            if isinstance(used, BySummation) and not used.columns:
                side = _rewritten(side, used)
        if derivation.columns:
            j = summation.positive_index(derivation.columns)
            side = summation.Sum(side * derivation.weight(j), j, 1, sp.oo)
        total = summation.closed(side)
        if derivation.lag is not None:
            total = summation.over_rows(
                total, summation.positive_index(derivation.rows), derivation.lag
            )
        yield sp.Add(*(known.get(term, term) for term in sp.Add.make_args(total)))


def _formal(derivation: BySummation) -> list[sp.Expr]:
    names = {name: sp.Symbol(name) for name in derivation.symbols}
    names |= {
        name: summation.positive_index(name)
        for name in (derivation.rows, derivation.columns)
        if name
    }
    return [summation.formal(side, names) for side in statement.read(derivation.text)]


def _rewritten(side: sp.Expr, lemma: BySummation) -> sp.Expr:
    """One side of a statement, with a lemma's left side put for its right within each sum."""
    left, right = _formal(lemma)
    for j in {total.args[1] for total in side.atoms(summation.Sum)} - (left - right).free_symbols:
        at = {summation.positive_index(lemma.rows): j}
        side = side.xreplace({right.xreplace(at): left.xreplace(at)})
    return side


def _induction(derivation: ByInduction) -> Iterator[ProofStep]:
    """The steps which show that both sides start alike, and obey one recursion in the row."""
    i, j = sp.Symbol(derivation.rows), sp.Symbol(derivation.columns)
    one = sp.S.One

    def triangle(side: sp.Expr) -> Callable[[sp.Expr, sp.Expr], sp.Expr]:
        return lambda a, b: sp.S.Zero if b == 0 else side.subs({i: a, j: b}, simultaneous=True)

    def decided(claim: str, left: sp.Expr, right: sp.Expr) -> ProofStep:
        positive = {index: sp.Dummy(integer=True, positive=True) for index in (i, j)}
        difference = (left - right).subs(positive)
        for head in RECURSIONS:
            difference = difference.replace(head, lambda a, b, head=head: _lowered(head, a, b))
        return ProofStep(claim, (left, right), _is_zero(sp.combsimp(difference)))

    left, right = (
        triangle(statement.side_expression(s, True)) for s in statement.read(derivation.text)
    )
    columns = (("in the first column", one), ("in the other columns", j + 1))
    for where, column in columns:
        yield decided(f"The first rows agree {where}", left(one, column), right(one, column))
    for name, side in (("left", left), ("right", right)):
        for where, column in columns:
            claim = f"The {name} side obeys the recursion {where}"
            yield decided(claim, side(i + 1, column), derivation.recursion(side, i, column))


def _lowered(head: sp.FunctionClass, row: sp.Expr, column: sp.Expr) -> sp.Expr:
    """An entry of a triangle, taken down by its recursion to row 1 or to the bare index."""
    if column == 0:
        return sp.S.Zero
    if row == 1:
        return sp.KroneckerDelta(column, 1)
    if (row - 1).is_positive and column.is_positive:
        return RECURSIONS[head](lambda a, b: _lowered(head, a, b), row - 1, column)
    return head(row, column)
