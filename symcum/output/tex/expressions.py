"""An expression, set as a mathematician would set it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import chain, count

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from symcum.algebra.root_sums import parts_of_root_sum
from symcum.output import term_order
from symcum.output.term_order import Power, Product
from symcum.output.tex import letters
from symcum.output.tex.boxes import (
    SCRIPT,
    Box,
    as_factor,
    attach,
    bracketed,
    continued,
    row,
    unmarked,
)
from symcum.output.views import Formula, Typeset

_DIGITS = 45  # on one line of a long integer
_OPERATOR = 12.5  # the width of a sign between terms
_NAMED = {"exp", "log", "sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "coth"}
_BRACKETS = {"K": "[]", "M": (r"\{", r"\}"), "binomial": "()"}
_RENAMED = {"gamma": "Gamma", "stirling1": "c", "stirling2": "S"}
# An exponent after one of these would seem to belong to its last part.
_OPEN_ENDED = sp.Sum, sp.RootSum, sp.Integral, sp.Derivative, sp.factorial, sp.exp, sp.Float


class _AnyLength(LatexPrinter):  # type: ignore[misc]
    """SymPy's printer, for what symcum never makes itself, with integers of any length."""

    def _print_Rational(self, number: sp.Rational) -> str:
        numerator, denominator = term_order.digits(abs(number.p)), term_order.digits(number.q)
        size = numerator if number.q == 1 else rf"\frac{{{numerator}}}{{{denominator}}}"
        return f"-{size}" if number.p < 0 else size


class Setter:
    """Sets some expressions and their parts, with no unbreakable piece wider than `room`."""

    def __init__(self, expressions: Sequence[sp.Basic], room: float) -> None:
        found = set().union(*(x.atoms(sp.Symbol, sp.RootSum) for x in expressions))
        totals, symbols = sp.sift(found, lambda x: isinstance(x, sp.RootSum), binary=True)
        self._totals = sorted(totals, key=sp.default_sort_key)
        self.room = room - 45  # for the signs and brackets around a piece
        self._power = lru_cache(1000)(self._set_power)
        self._letters = {s: letters.symbol(s.name) for s in symbols}
        # k1 and k_1 would look alike, so where both occur they are set as they were typed.
        uses = Counter(letters.symbol(name).tex for name in {s.name for s in self._letters})
        for symbol, box in self._letters.items():
            if uses[box.tex] > 1:
                self._letters[symbol] = letters.symbol(symbol.name, subscripts=False)
        self._taken = set(uses)
        self._expressions = expressions
        self._names: dict[sp.PurePoly, str] = {}  # of the polynomials of sums over roots
        self._roots: dict[sp.Basic, sp.Symbol] = {}  # by whose powers each of those is ordered

    @cached_property
    def _free(self) -> set[sp.Symbol]:
        return set().union(*(x.free_symbols for x in self._expressions))

    def notation(self, name: str) -> Box:
        """A function's or a constant's letter, which is upright if a symbol has that letter too."""
        box = letters.symbol(name)
        if box.tex in self._taken:
            return Box(rf"\mathrm{{{letters.escaped(name)}}}", letters.text_width(name))
        return box

    def terms(self, x: sp.Basic, variable: sp.Expr | None = None, index: bool = False) -> list[Box]:
        """The terms of a sum with their signs, by ascending powers of `variable`."""
        boxes: list[Box] = []
        variable = self._roots.get(x, variable)
        symbol = term_order.symbol_of(variable)
        for term in term_order.terms(x, variable, index):
            sign = Box("- " if term.negative else "+ ", _OPERATOR)
            if not boxes:
                sign = Box("-", 8) if term.negative else Box("", 0)
            boxes.append(unmarked(attach(sign, self._unsigned(term, symbol))))
        return boxes

    def expression(self, x: sp.Basic, variable: sp.Symbol | None = None) -> Box:
        return row(self.terms(x, variable))

    def inline(self, x: sp.Basic) -> Box:
        """An expression or a relation, to stand in a sentence."""
        if isinstance(x, sp.Rel):
            sign = {"==": "=", "!=": r"\neq", ">=": r"\geq", "<=": r"\leq"}.get(x.rel_op, x.rel_op)
            return row([self.expression(x.lhs), Box(sign, 13.5), self.expression(x.rhs)])
        return self.expression(x)

    def _index(self, x: sp.Basic) -> Box:
        return row(self.terms(x, index=True))

    def _unsigned(self, term: Product, variable: sp.Symbol | None) -> Box:
        """A term without its sign: a fraction, then the series' power and any tall factors."""
        beside = [f for f in term.numerator if f[0] == variable or _stands_beside(f[0])]
        above = [f for f in term.numerator if f not in beside]
        after = self._factors(beside, variable)
        if not term.denominator:
            return row([*self._factors(above, variable), *after] or [Box("1", 5)])
        numerator, denominator = self._side(above, variable), self._side(term.denominator, variable)
        if max(numerator.width, denominator.width) <= self.room:
            if not above and len(beside) == 1 and beside[0][0] == variable:
                return _fraction(after[0], denominator)
            return row([_fraction(numerator, denominator), *after])
        # Too wide for one bar. The short factors lead, and the long ones follow in brackets.
        short = [f for f in above if self._power(*f, variable).width < self.room / 4]
        leading = [*short, *(f for f in beside if f[0] == variable)]
        trailing = [f for f in above if f not in short]
        lead, long = self._factors(leading, variable), self._factors(trailing, variable)
        rest = [box for box, f in zip(after, beside, strict=True) if f[0] != variable]
        if max(denominator.width, row(lead).width) <= self.room:
            return row([_fraction(row(lead or [Box("1", 5)]), denominator), *long, *rest])
        below = unmarked(attach(Box(r"\Big/ \Bigl[", 14), denominator, Box(r"\Bigr]", 5)))
        numbers_first = sorted([*leading, *trailing], key=lambda f: not f[0].is_Number)
        return row([*([*self._factors(numbers_first, variable), *rest] or [Box("1", 5)]), below])

    def _side(self, powers: Sequence[Power], variable: sp.Symbol | None) -> Box:
        """A numerator or a denominator. A lone sum needs no brackets there."""
        if len(powers) == 1 and powers[0][1] == 1:
            return self.expression(powers[0][0], variable)
        return row(self._factors(powers, variable) or [Box("1", 5)])

    def _factors(self, powers: Sequence[Power], variable: sp.Symbol | None) -> list[Box]:
        boxes: list[Box] = []
        for number, (base, exponent) in enumerate(_with_complements(powers), 1):
            box = self._power(base, exponent, variable)
            # A sum sign reaches over every factor after it.
            reaches = (
                number < len(powers) and isinstance(base, sp.Sum | sp.RootSum) and exponent == 1
            )
            box = as_factor(bracketed(box) if reaches else box)
            if boxes and box.tex[0].isdigit():
                box = unmarked(attach(Box(r"\cdot ", 8), box))
            elif boxes and ("it{" in box.tex[:14] + boxes[-1].tex[:14] or box.tex[:3] == "{}_"):
                box = attach(Box(r"\,", 2), box)  # keeps long names, and 1F1, apart
            boxes.append(box)
        return boxes

    def _set_power(self, base: sp.Basic, exponent: sp.Basic, variable: sp.Symbol | None) -> Box:
        if exponent == sp.S.Half and (base.is_Add or base.is_Integer):
            under = self.expression(base, variable)
            if under.width <= self.room / 2:  # a root's sign cannot be broken across lines
                return Box(rf"\sqrt{{{under.tex}}}", under.width + 9, under.tall)
        if term_order.is_compound(base):
            box = bracketed(self.expression(base, variable))
        else:
            box = self._atom(base, variable)
            raised_already = base.is_Symbol and "^" in box.tex
            if exponent != 1 and (raised_already or isinstance(base, _OPEN_ENDED)):
                box = bracketed(box)
        if exponent == 1:
            return box
        raised = self._index(exponent)
        if exponent.is_Rational and exponent.q != 1:
            numerator, denominator = self._integer(exponent.p), self._integer(exponent.q)
            raised = row([numerator, attach(Box("/", 5), denominator)])
        if raised.width > self.room / 2:
            return row([box, attach(Box(r"\mathbin{\hat{\ }}", 10), bracketed(raised))])
        return attach(None, box, Box(f"^{{{raised.tex}}}", SCRIPT * raised.width + 0.5))

    def _integer(self, number: int) -> Box:
        text = term_order.digits(number)
        pieces = (text[i : i + _DIGITS] for i in range(0, len(text), _DIGITS))
        return continued(Box(piece, 5 * len(piece)) for piece in pieces)

    def _atom(self, x: sp.Basic, variable: sp.Symbol | None) -> Box:
        if x.is_Integer:
            return self._integer(x.p)
        if x.is_Symbol:
            return self._letters.get(x) or letters.symbol(x.name)
        if x.is_Float:
            return Box(
                letters.decimal(text := sp.sstr(x, full_prec=False)), letters.decimal_width(text)
            )
        if x is sp.pi:
            return self.notation("pi")
        if x in (sp.I, sp.E):
            return Box(r"\mathrm{i}" if x == sp.I else r"\mathrm{e}", 5)
        if isinstance(x, sp.exp):
            power = self.expression(x.args[0], variable)
            if power.tall or power.width > self.room / 3:
                return attach(Box(r"\exp", 19), bracketed(power, "[]"))
            return Box(rf"\mathrm{{e}}^{{{power.tex}}}", 5 + SCRIPT * power.width)
        if isinstance(x, sp.Sum | sp.Integral):
            return self._large_operator(x)
        if isinstance(x, sp.RootSum):
            return self._over_roots(x)
        if isinstance(x, sp.Derivative):
            return self._derivative(x)
        if isinstance(x, sp.Function) and (box := self._call(x)):
            return box
        tex = _AnyLength().doprint(x)
        return Box(f"{{{tex}}}", 5 * len(re.sub(r"\\[a-z]+|[{}^_ ]", "", tex)) + 10, tall=True)

    def _arguments(self, arguments: Iterable[sp.Basic], separator: str = ",") -> Box:
        *firsts, last = [*map(self._index, arguments)] or [Box("", 0)]
        return row([*(attach(None, box, Box(separator, 5)) for box in firsts), last])

    def _call(self, call: sp.Function) -> Box | None:
        name = type(call).__name__
        if isinstance(call, sp.hyper):
            head = Box(rf"{{}}_{{{len(call.ap)}}}F_{{{len(call.bq)}}}", 17)
            lists = (attach(None, self._arguments(a), Box(";", 5)) for a in (call.ap, call.bq))
            return attach(head, bracketed(row([*lists, self.expression(call.argument)])))
        if isinstance(call, sp.factorial):
            inner = self._index(call.args[0])
            bare = call.args[0].is_Symbol or inner.tex.isdigit()
            return attach(None, inner if bare else bracketed(inner), Box("!", 3))
        if not all(isinstance(argument, sp.Expr) for argument in call.args):
            return None
        if name == "E" and len(call.args) == 1:
            return attach(Box(r"\mathrm{E}", 7), bracketed(self.expression(call.args[0]), "[]"))
        inside = self._arguments(call.args)
        if len(call.args) == 2 and inside.width < self.room / 2:
            if isinstance(call, sp.KroneckerDelta):
                delta = self.notation("delta")
                return Box(f"{{{delta.tex}_{{{inside.tex}}}}}", delta.width + SCRIPT * inside.width)
            if name in _BRACKETS:
                (left, right), (a, b) = _BRACKETS[name], map(self._index, call.args)
                tex = rf"\genfrac{{{left}}}{{{right}}}{{0pt}}{{}}{{{a.tex}}}{{{b.tex}}}"
                return Box(tex, 17 + max(a.width, b.width), tall=True)
        if name in _NAMED:
            head = Box(f"\\{name}", 6 * len(name) + 2)
        elif name in _RENAMED or isinstance(call, AppliedUndef):
            head = self.notation(_RENAMED.get(name, name))
        else:
            head = Box(rf"\operatorname{{{letters.escaped(name)}}}", letters.text_width(name) + 2)
        return attach(head, bracketed(inside))

    def _large_operator(self, x: sp.Sum | sp.Integral) -> Box:
        box = self.expression(x.args[0])
        box = bracketed(box) if x.args[0].is_Add or box.tex[0] == "-" else box
        for over, *ends in x.args[1:]:
            name = self._atom(over, None)
            low, high = (*[Box("", 0)] * 2, *map(self._index, ends))[-2:]
            if isinstance(x, sp.Sum):
                width = max(18, SCRIPT * max(high.width, name.width + 10 + low.width)) + 4
                sign = Box(rf"\sum_{{{name.tex}={low.tex}}}^{{{high.tex}}} ", width, tall=True)
                box = attach(sign, box)
            else:
                width = 14 + SCRIPT * max(low.width, high.width)
                sign = Box(rf"\int_{{{low.tex}}}^{{{high.tex}}} ", width, tall=True)
                box = attach(sign, box, Box(rf"\,\mathrm{{d}}{name.tex}", 8 + name.width))
        return box

    def _over_roots(self, total: sp.RootSum) -> Box:
        """A sum under which its polynomial stands, or else the name that `definitions` gave it."""
        parts = parts_of_root_sum(total, self._free)
        root = self._atom(parts.root, None)
        if (name := self._names.get(total.poly)) is None:
            polynomial = self.expression(parts.polynomial, parts.root)
        else:
            polynomial = attach(letters.symbol(name), bracketed(root))
        width = SCRIPT * (root.width + polynomial.width + 22) + 4
        sign = Box(rf"\sum_{{{root.tex}\,:\,{polynomial.tex} = 0}} ", width, tall=True)
        body = self.expression(parts.summand)
        return attach(sign, bracketed(body) if parts.summand.is_Add or body.tex[0] == "-" else body)

    def definitions(self) -> list[Formula]:
        """Name the polynomial of each sum over roots, and give the formulas that define them."""
        names = chain("PQUVW", (f"P_{n}" for n in count(1)))
        free = (name for name in names if letters.symbol(name).tex not in self._taken)
        formulas = []
        for total in self._totals:
            if total.poly not in self._names:
                name = self._names[total.poly] = next(free)
                parts = parts_of_root_sum(total, self._free)
                self._roots[parts.polynomial] = parts.root
                formulas.append(Formula(name, parts.polynomial, sp.Function(name)(parts.root)))
        return formulas

    def _derivative(self, x: sp.Derivative) -> Box:
        d = Box(r"\mathrm{d}", 6) if x.expr.is_Symbol else Box(r"\partial ", 6)
        below = row(attach(d, self._power(over, n, None)) for over, n in x.variable_count)
        order = sp.Add(*(n for _, n in x.variable_count))
        above = d if order == 1 else attach(None, d, Box(f"^{{{self._index(order).tex}}}", 6))
        body = self.expression(x.expr)
        if x.expr.is_Symbol or isinstance(x.expr, AppliedUndef):
            return _fraction(attach(above, body), below)
        return attach(_fraction(above, below), bracketed(body, "[]"))


def set_pieces(note: Typeset, room: float) -> list[str | Box]:
    """The prose of a note as it is, and its formulas set."""
    pieces = [x if isinstance(x, str) else sp.sympify(x, strict=True) for x in note.pieces()]
    setter = Setter([x for x in pieces if not isinstance(x, str)], room)
    return [x if isinstance(x, str) else setter.inline(x) for x in pieces]


def _with_complements(powers: Sequence[Power]) -> Sequence[Power]:
    """The factors with each p next to its 1 - p and its 1 - 2p, after the short coefficients."""
    runs: dict[sp.Basic, list[Power]] = {x: [(x, n)] for x, n in powers if x.is_Symbol}
    for multiple in -1, -2:
        for base, n in powers if runs else ():
            if base.is_Add and len(base.args) == 2 and base.args[0] is sp.S.One:
                number, x = base.args[1].as_coeff_Mul()
                if number == multiple and len(runs.get(x, ())) == -multiple:
                    runs[x].append((base, n))
    if not (moved := [power for run in runs.values() if run[1:] for power in run]):
        return powers

    def leads(power: Power) -> bool:
        base = power[0]
        short = base.is_Add and len(base.args) <= 3 and not base.has(*(x for x, _ in moved))
        return bool(base.is_Number or base.is_Symbol or short)

    before, after = sp.sift((power for power in powers if power not in moved), leads, binary=True)
    return [*before, *moved, *after]


def _stands_beside(base: sp.Basic) -> bool:
    """Whether a factor goes after its term's fraction, and not into its numerator."""
    if isinstance(base, sp.exp | sp.Sum | sp.RootSum | sp.Integral | sp.Derivative):
        return True
    return bool(base.is_Add) and any(
        factor.is_Pow and factor.exp.is_negative
        for term in base.args
        for factor in sp.Mul.make_args(term)
    )


def _fraction(numerator: Box, denominator: Box) -> Box:
    return Box(
        rf"\frac{{{numerator.tex}}}{{{denominator.tex}}}",
        max(numerator.width, denominator.width) + 3,
        tall=True,
    )
