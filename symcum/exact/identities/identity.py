"""A claim about the coefficients, and its check over a range of cases in exact arithmetic."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from math import inf
from typing import TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from symcum import limits, progress
from symcum.algebra import names
from symcum.algebra.polynomials import to_rational
from symcum.errors import InputError
from symcum.exact.identities import statement
from symcum.exact.identities.arithmetic import CaseLimitError, Operand, UndefinedError
from symcum.exact.identities.evaluation import Evaluator
from symcum.models.parsing.syntax import Node, fault
from symcum.output.result import Result, view
from symcum.output.views import Formula, Formulas

Case: TypeAlias = tuple[int, ...]  # the free indices' values, in alphabetical order of their names

_QUICK_ROWS = 200  # of K and M: they are built in a moment, and the last rows take seconds


@dataclass(frozen=True, eq=False, repr=False)
class Identity(Result):
    """A claim about the coefficients, for all values from 1 up of its free indices.

    It may use ``K(n,l)`` and ``M(l,n)``, the paper's square and curly brackets, and
    ``sum(term, index, first, last)``, ``binomial``, ``factorial``, ``delta``, ``stirling1``
    (unsigned) and ``stirling2``. Every other symbol is an index. The text is never run as Python.

    Parameters
    ----------
    text : str
        The claim, as ``left = right``.

    Attributes
    ----------
    text : str
        The claim, as it was given.

    Raises
    ------
    InputError
        If the text cannot be read, or a number in it is undefined or too large.

    Examples
    --------
    >>> Identity("K(n,2) = 1 - 2^(n-1)").check().holds
    True
    >>> Identity("K(n,l) = M(n,l)").check().counterexample
    {'l': 2, 'n': 3}
    """

    text: str

    def __post_init__(self) -> None:
        evaluator = Evaluator({})
        evaluator.arithmetic.last_step = limits.IDENTITY_CASE_STEPS
        for side in statement.read(self.text):
            # Powers of numbers, such as 9^9^9^9, could not even be printed. The rest can wait.
            for part in statement.constant_parts(side):
                try:
                    evaluator.compile(part, frozenset())()
                except (CaseLimitError, UndefinedError) as error:
                    raise fault(self.text, part.position, str(error)) from None

    def check(self, limit: int = 30) -> "Verdict":
        """Compare the two sides exactly, with every free index from 1 to `limit`.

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
            If a side has no value in some case, or the check would take too much work.

        Examples
        --------
        >>> Identity("K(n,1) = 1").check(limit=50).cases
        50
        """
        limit = limits.whole("limit", limit, 1, limits.IDENTITY_CASES)
        sides = Sides(self.text)
        cases = limit ** min(len(sides.indices), 64)
        if cases > limits.IDENTITY_CASES:
            most = int(sp.integer_nthroot(limits.IDENTITY_CASES, len(sides.indices))[0])
            raise InputError(
                f"{len(sides.indices)} free indices up to {limit:,} make more than "
                f"{limits.IDENTITY_CASES:,} cases, the limit; lower limit to {most:,} at most"
            )
        return sides.verdict(self, limit, _rehearsed_refusal(self.text, limit, cases))

    def __view__(self) -> Formulas:
        left, right = map(statement.side_expression, statement.read(self.text))
        return Formulas((Formula("identity", right, left, claim=""),))


@dataclass(frozen=True, eq=False, repr=False)
class Verdict(Result):
    """What `Identity.check` found. It is true or false with `holds`.

    Attributes
    ----------
    identity : Identity
        The claim that was checked.
    limit : int
        The largest value of each free index.
    cases : int
        How many cases were compared.
    counterexample : dict of str to int, or None
        The least case that fails, by its largest index and then alphabetically.
    sides : (sympy.Expr, sympy.Expr) or None
        The values of the two sides at the counterexample.
    holds : bool
        Whether there is no counterexample.
    """

    identity: Identity
    limit: int
    cases: int
    counterexample: dict[str, int] | None
    sides: tuple[sp.Expr, sp.Expr] | None

    @property
    def holds(self) -> bool:
        return self.counterexample is None

    def __bool__(self) -> bool:
        return self.holds

    def __view__(self) -> Formulas:
        if self.counterexample is None:
            cases = "1 case" if self.cases == 1 else f"{self.cases:,} cases"
            note, values = f"Holds in {cases}, with each free index from 1 to {self.limit:,}", []
        else:
            note = f"False{_at(self.counterexample)}"
            values = [Formula(*x) for x in zip(("left", "right"), self.sides or (), strict=True)]
        shown = view(self.identity)
        return Formulas((replace(shown.items[0], claim=note), *values), (*shown.notes, note))


class Sides:
    """The two sides of an identity as functions of a case. `symbols` stay symbolic."""

    def __init__(
        self,
        text: str,
        symbols: tuple[str, ...] = (),
        metered: bool = True,
        rehearsal: bool = False,
    ) -> None:
        trees: tuple[Node, Node] = statement.read(text)
        free = frozenset().union(*map(statement.free_names, trees)) - set(symbols)
        self.indices = sorted(free, key=names.alphabetical)
        generators = fmpq_mpoly_ctx.get(symbols, "lex").gens() if symbols else ()
        self._evaluator = Evaluator(dict(zip(symbols, generators, strict=True)), rehearsal)
        self._left, self._right = (self._evaluator.compile(tree, free) for tree in trees)
        self._case_steps = limits.IDENTITY_CASE_STEPS if metered else inf
        self._steps = limits.IDENTITY_STEPS if metered else inf
        self.arithmetic = self._evaluator.arithmetic

    def at(self, case: Mapping[str, int]) -> tuple[Operand, Operand]:
        self._evaluator.values.update(case)
        self.arithmetic.last_step = self.arithmetic.steps + self._case_steps
        return self._left(), self._right()

    def verdict(self, identity: Identity, limit: int, refusal: InputError | None = None) -> Verdict:
        """Go through the cases. With a refusal in hand, look only for a quick counterexample."""
        arithmetic, count = self.arithmetic, 0
        total = limit ** len(self.indices)
        start = arithmetic.steps
        if refusal:
            self._case_steps = self._steps = limits.IDENTITY_CASE_STEPS // 10
            arithmetic.last_row = _QUICK_ROWS
        with progress.bar("Checking", total) as advance:
            for count, values in enumerate(_cases(len(self.indices), limit), 1):
                case = dict(zip(self.indices, values, strict=True))
                try:
                    left, right = self.at(case)
                except UndefinedError as error:
                    raise InputError(
                        f"the identity is undefined{_at(case)}: {error}; restate it so that it "
                        "has a value with each index from 1 up"
                    ) from None
                except CaseLimitError as error:
                    raise refusal or _too_large(case, error) from None
                if left != right:
                    return Verdict(
                        identity,
                        limit,
                        count,
                        case,
                        (operand_expression(left), operand_expression(right)),
                    )
                arithmetic.steps += 8
                if arithmetic.steps - start > self._steps:
                    raise refusal or _too_much_work(limit)
                advance(1)
        return Verdict(identity, limit, count, None, None)


def operand_expression(value: Operand) -> sp.Expr:
    """A side's value in SymPy."""
    if isinstance(value, int | fmpq):
        return to_rational(value)
    symbols = sp.symbols(value.context().names())
    return sp.Poly(
        {tuple(map(int, n)): operand_expression(c) for n, c in value.terms()}, symbols
    ).as_expr()


def _cases(indices: int, limit: int) -> Iterator[Case]:
    """Every case, by its largest index and then in dictionary order."""
    if not indices:
        yield ()
        return
    for largest in range(1, limit + 1):
        for leading in product(range(1, largest + 1), repeat=indices - 1) if indices > 1 else [()]:
            for last in range(1 if largest in leading else largest, largest + 1):
                yield (*leading, last)


def _rehearsed_refusal(text: str, limit: int, cases: int) -> InputError | None:
    """Rehearse the extreme cases, so that a check that is too large is refused before it starts."""
    sides = Sides(text, rehearsal=True)
    first = dict.fromkeys(sides.indices, 1)
    last = [dict.fromkeys(first, largest) for largest in sorted({min(limit, _QUICK_ROWS), limit})]
    corners = [first, *({**first, name: limit} for name in first)]
    for case in (*last, *(corner for corner in corners if corner not in last)):
        try:
            sides.at(case)
            if case not in last:
                continue
            before = sides.arithmetic.steps
            sides.at(case)  # again, as it is in the long run: with its columns known
        except UndefinedError:
            continue
        except CaseLimitError as error:
            return _too_large(case, error)
        if (sides.arithmetic.steps - before + 8) * cases > limits.IDENTITY_STEPS:
            return _too_much_work(limit)
    return None


def _at(case: Mapping[str, int]) -> str:
    return " at " + ", ".join(f"{name} = {value}" for name, value in case.items()) if case else ""


def _too_large(case: Mapping[str, int], error: CaseLimitError) -> InputError:
    return InputError(
        f"the identity is too large to check{_at(case)}: {error}; lower limit, or use smaller "
        "numbers and shorter sums"
    )


def _too_much_work(limit: int) -> InputError:
    return InputError(
        f"checking up to {limit:,} would take more than {limits.IDENTITY_STEPS:,} steps, "
        "the most allowed; lower limit"
    )
