"""Plain text. Formulas are in Python's notation, with SymPy's names for functions."""

import re
from collections.abc import Iterable

import sympy as sp
from sympy.printing.str import StrPrinter

from symcum.algebra.root_sums import parts_of_root_sum
from symcum.output import term_order
from symcum.output.cells import cell, is_text
from symcum.output.term_order import Power, Product
from symcum.output.views import Cells, Formula, Formulas, Table, Typeset

_WIDTH = 100  # a longer sum gets a line for each term
_NOT_A_NAME = re.compile(r"^[0-9.]|^$|[-+*/^=,()\s]")
_SPELLED_OUT = {"I": "sqrt(-1)", "E": "exp(1)", "pi": "acos(-1)"}  # if a parameter has the name


class _Printer(StrPrinter):  # type: ignore[misc]
    """SymPy's printer, with ascending powers and integers of any length."""

    def __init__(self, whole: sp.Basic) -> None:
        super().__init__()
        self.whole, self.in_index = whole, False

    def terms(self, expression: sp.Basic, variable: sp.Expr | None = None) -> list[str]:
        """The terms of a sum, each with its sign: "-a", "+ b", "- c"."""
        first, *rest = term_order.terms(expression, variable, index=self.in_index)
        variable = term_order.symbol_of(variable)
        return [
            "-" * first.negative + self.unsigned(first, variable),
            *(f"{'-' if t.negative else '+'} {self.unsigned(t, variable)}" for t in rest),
        ]

    def unsigned(self, term: Product, variable: sp.Symbol | None) -> str:
        numerator = sorted(term.numerator, key=lambda x: x[0] != variable and not x[0].is_Number)
        above = "*".join(map(self.power, numerator)) or "1"
        below = "*".join(map(self.power, term.denominator))
        if len(term.denominator) > 1:
            return f"{above}/({below})"
        return f"{above}/{below}" if below else above

    def power(self, power: Power) -> str:
        base, exponent = power
        if exponent == 1:
            return self.operand(base)
        return f"{self.operand(base)}**{self.operand(exponent)}"

    def operand(self, x: sp.Basic) -> str:
        text: str = self._print(x)
        return f"({text})" if term_order.is_compound(x) else text

    def _print_Add(self, expression: sp.Basic, order: object = None) -> str:
        return " ".join(self.terms(expression))

    _print_Mul = _print_Pow = _print_Add

    def _print_Rational(self, number: sp.Rational) -> str:
        return term_order.rational_text(number)

    _print_Integer = _print_Rational

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        name: str = symbol.name
        return f"Symbol({name!r})" if _NOT_A_NAME.search(name) else name

    def _print_ImaginaryUnit(self, constant: sp.Basic) -> str:
        name = str(constant)
        taken = any(symbol.name == name for symbol in self.whole.atoms(sp.Symbol))
        return _SPELLED_OUT[name] if taken else name

    _print_Exp1 = _print_Pi = _print_ImaginaryUnit

    def _print_Function(self, call: sp.Basic) -> str:
        outer, self.in_index = self.in_index, not isinstance(call, sp.exp | sp.log)
        text: str = super()._print_Function(call)
        self.in_index = outer
        return text

    def _print_RootSum(self, total: sp.RootSum) -> str:
        parts = parts_of_root_sum(total, self.whole.free_symbols)
        root, summand = self._print(parts.root), self._print(parts.summand)
        polynomial = " ".join(self.terms(parts.polynomial, parts.root))
        return f"RootSum({polynomial}, Lambda({root}, {summand}), {root})"

    def _print_Derivative(self, derivative: sp.Derivative) -> str:
        alone = derivative is self.whole  # as a factor, dk/dt would read as a quotient
        if alone and derivative.expr.is_Symbol and len(derivative.variables) == 1:
            return f"d{derivative.expr}/d{derivative.variables[0]}"
        return str(super()._print_Derivative(derivative))


def text_of(expression: sp.Basic) -> str:
    """An expression on one line.

    >>> x = sp.Symbol("x")
    >>> text_of(-x**2 / (3 * (4 * x + 3)**2) + 1)
    '1 - x**2/(3*(3 + 4*x)**2)'
    """
    return str(_Printer(expression).doprint(expression))


def with_commas(items: Iterable[sp.Basic]) -> list[str | sp.Basic]:
    """The words of a list of formulas, for a `sentence`."""
    return [word for item in items for word in (", ", item)][1:]


def sentence(*words: str | sp.Basic, starts: Iterable[sp.Symbol] = ()) -> Typeset:
    """A note of prose and formulas, which is typeset where it can be.

    If it says that some symbols are starting values, they are given as `starts`. Then LaTeX says so
    too where it would hide the note in a comment.

    >>> sentence("where ", sp.Eq(sp.Symbol("x"), 2))
    'where x = 2'
    """

    def plain(word: str | sp.Basic) -> str:
        if isinstance(word, sp.Rel):
            return f" {word.rel_op.replace('==', '=')} ".join(map(text_of, word.args))
        return word if isinstance(word, str) else text_of(word)

    first, *others = words
    capital = first[:1].upper() + first[1:] if isinstance(first, str) else first
    note = Typeset("".join(map(plain, words)), [capital, *others])
    note.starts = tuple(starts)
    return note


def render_text(shown: Formulas | Table) -> str:
    lines = _comments(shown.notes)
    if isinstance(shown, Table):
        lines += _aligned(shown)
    else:
        for formula in shown.items:
            gap = [""] if formula.notes and lines else []
            lines += [*gap, *_comments(formula.notes), _formula(formula)]
    return "".join(f"{line}\n" for line in lines)


def _comments(notes: Iterable[str]) -> list[str]:
    return [f"# {' '.join(note.split())}" for note in notes]


def _formula(formula: Formula) -> str:
    left = f"{text_of(formula.left)} = " if formula.labelled else ""
    if formula.value.is_Matrix:
        rows = (", ".join(map(text_of, row)) for row in formula.value.tolist())
        return left + "[" + f",\n{' ' * len(left)} ".join(f"[{row}]" for row in rows) + "]"
    variable, order = formula.expansion or (None, 0)
    terms = _Printer(formula.value).terms(formula.value, variable)
    if variable is not None:
        terms.append(f"+ O({text_of(variable ** (order + 1))})")
    line = left + " ".join(terms)
    return line if len(line) <= _WIDTH or not left else left + "\n    ".join(terms)


def _aligned(table: Table) -> Iterable[str]:
    def column(name: str, values: Cells) -> list[str]:
        cells = [" ".join(name.split()), *(cell(value, table.figures(name)) for value in values)]
        width = max(map(len, cells))
        return [c.ljust(width) if is_text(values) else c.rjust(width) for c in cells]

    columns = [column(name, values) for name, values in table.columns.items()]
    return ("  ".join(row).rstrip() for row in zip(*columns, strict=True))
