"""The grammar of typed mathematics: text to a tree.

sum      = product { ("+" | "-") product }
product  = signed { ("*" | "/") signed | power }       things side by side multiply
signed   = { "+" | "-" } power
power    = atom [ "^" signed | superscript ]
atom     = number | name | function "(" sum { "," sum } ")" | "(" sum ")"
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from symcum import limits
from symcum.algebra.names import GREEK, name_of
from symcum.errors import InputError, brief

NOT_POLYNOMIAL = "this is not a polynomial in p with rational coefficients"

_GREEK = f"[{''.join(GREEK)}]"
_GREEK_SUBSCRIPT = f"_{_GREEK}[0-9]*"
NAME = rf"(?:{_GREEK}|[A-Za-z][A-Za-z0-9]*|(?=_))(?:{_GREEK_SUBSCRIPT}|_[A-Za-z0-9]*)*"
_TOKEN = re.compile(
    rf"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−–]?[0-9]+)?)
       | (?P<name>{NAME})
       | (?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
       | (?P<operator>\*\*|==|[-+*/^(),=−–·⋅×∗÷])
       | (?P<space>[\s\ufeff\u200b]+)
       | (?P<other>.)""",
    re.VERBOSE,
)
# Python reads the start of these LaTeX commands as an escape, such as a tab, and leaves the rest.
_ESCAPED = re.compile(
    r"(?:\alpha|\x08eta|\frac|\nu|\r(?:ho|ight)|\t(?:heta|au|imes|ilde|frac)"
    r"|\v(?:arepsilon|artheta|arphi|arpi|arrho|arsigma))(?![A-Za-z])"
)
_ESCAPES = str.maketrans("\a\b\f\n\r\t\v", "abfnrtv")
_PLAIN = str.maketrans("−–⁻·⋅×∗÷⁰¹²³⁴⁵⁶⁷⁸⁹", "---****/0123456789")
_SYNONYMS = {"**": "^", "==": "="}
_NOT_FINITE = {"nan", "inf", "infinity", "oo", "zoo"}
_FUNCTION = re.compile(
    r"(?:a|arc)?(?:sin|cos|tan|cot)h?|exp|expm1|log|log1p|log2|log10|ln|sqrt|cbrt|abs|sign|erf"
    r"|min|max|pow|floor|ceil|factorial|binomial|rational|heaviside",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Node:
    """A piece of parsed text. Subtraction is a sum with a "negative", division an "inverse"."""

    kind: Literal["number", "name", "call", "sum", "product", "negative", "inverse", "power"]
    position: int
    children: tuple["Node", ...] = ()
    value: Any = None  # a number's Fraction, or the name of a name or a call

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()


class _Token(NamedTuple):
    kind: str  # number, name, superscript, end, or the operator itself
    text: str
    start: int
    end: int


def parse(text: str, functions: Collection[str] = ()) -> Node:
    """The tree of one expression. A name in `functions` is called; any other multiplies."""
    parser = _Parser(text, functions)
    tree = parser.sum()
    parser.finish()
    return tree


def parse_equation(text: str, functions: Collection[str] = ()) -> tuple[Node, Node]:
    """The trees of the two sides of `left = right`."""
    parser = _Parser(text, functions)
    left = parser.sum()
    if not parser.take("="):
        parser.finish()
        raise fault(text, len(text), "an identity needs two sides, with = between them")
    right = parser.sum()
    parser.finish()
    return left, right


def fault(text: str, position: int, problem: str) -> InputError:
    """An error that points at a position in the text."""
    start = max(0, position - 40)
    excerpt = "".join(c if c.isprintable() else " " for c in text[start : position + 30])
    pointer = " " * (position - start) + "^"
    return InputError(f"{problem} (at character {position + 1})\n    {excerpt}\n    {pointer}")


def _refuse_latex(text: str) -> None:
    """Refuse a LaTeX command, even if its backslash has been taken for that of an escape."""
    # In a text with other line breaks, one before u is just another.
    has_lines = re.search(r"\n(?!u(?![A-Za-z]))", text)
    escaped = (found for found in _ESCAPED.finditer(text) if not (has_lines and "\n" in found[0]))
    if found := re.search(r"\\[A-Za-z]+", text) or next(escaped, None):
        word = found[0].lstrip("\\").translate(_ESCAPES)
        advice = f"write {word}" if word in GREEK.values() else "use names, + - * / ^ and brackets"
        if "\n" in found[0]:
            advice += ", or indent the line if it is meant to begin with u"
        raise fault(text, found.start(), f"\\{word} is LaTeX, which is not read here; {advice}")


def _tokens(text: str) -> Iterator[_Token]:
    _refuse_latex(text)
    for match in _TOKEN.finditer(text):
        kind, word = str(match.lastgroup), match[0].translate(_PLAIN)
        if kind == "other":
            hint = "; use round brackets" if word in "[]{}" else ""
            raise fault(text, match.start(), f"the character {word!r} has no meaning here{hint}")
        if kind == "operator":
            kind = _SYNONYMS.get(word, word)
        if kind != "space":
            yield _Token(kind, word, *match.span())
    yield _Token("end", "", len(text), len(text))


class _Parser:
    def __init__(self, text: str, functions: Collection[str]) -> None:
        if len(text) > limits.TEXT_LENGTH:
            raise InputError(
                f"the text has {len(text):,} characters, and the limit is {limits.TEXT_LENGTH:,}"
            )
        self.text, self.functions = text, functions
        self.tokens = list(_tokens(text))
        self.index = self.depth = 0
        if self.next.kind == "end":
            raise self.fault("the text is empty; write a number or a formula")

    @property
    def next(self) -> _Token:
        return self.tokens[self.index]

    def take(self, *kinds: str) -> _Token | None:
        token = self.next
        if token.kind not in kinds:
            return None
        self.index += 1
        return token

    def fault(self, problem: str, token: _Token | None = None) -> InputError:
        return fault(self.text, (token or self.next).start, problem)

    def finish(self) -> None:
        if self.next.kind == ")":
            raise self.fault("this bracket was never opened")
        if self.next.kind != "end":
            raise self.unexpected()

    def unexpected(self) -> InputError:
        token = self.next
        if token.kind == "end":
            return self.fault("the text ends where a number or a symbol should follow")
        if token.kind == "," and self.index:
            before, after = self.tokens[self.index - 1], self.tokens[self.index + 1]
            if before.kind == after.kind == "number":
                return self.fault(
                    f"a number has no comma in it: for a decimal, write {before.text}.{after.text}"
                )
        return self.fault(f"{brief(token.text)} was not expected here")

    def sum(self) -> Node:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            term = self.product()
            terms.append(Node("negative", sign.start, (term,)) if sign.kind == "-" else term)
        return terms[0] if len(terms) == 1 else Node("sum", terms[0].position, tuple(terms))

    def product(self) -> Node:
        first = self.next
        factors = [self.signed()]
        while True:
            if self.take("*"):
                factors.append(self.signed())
            elif slash := self.take("/"):
                factors.append(Node("inverse", slash.start, (self.signed(),)))
                if self.side_by_side():
                    raise self.two_readings(first, slash)
            elif self.side_by_side():
                factors.append(self.power())
            else:
                break
        return factors[0] if len(factors) == 1 else Node("product", first.start, tuple(factors))

    def side_by_side(self) -> bool:
        """Whether the next token starts a factor that has no `*` before it."""
        before, after = self.tokens[self.index - 1], self.next
        if after.kind == "number":
            a, b = before.text, after.text
            if before.kind == "number":
                raise self.fault(f"two numbers side by side are ambiguous: write {a}*{b} or {a}{b}")
            if before.kind == "name" and before.end == after.start:
                raise self.fault(f"{a}{b} is ambiguous: write {a}*{b}, or {a}_{b} for one symbol")
        if after.kind == "name" and before.end == after.start:
            a, b = before.text, after.text
            if b.startswith("_") and before.kind == "number":
                raise self.fault("a number has no _ in it: write its digits together")
            if b.startswith("_"):
                raise self.fault(f"a subscript follows its name at once, as in u{b}^2")
            if re.search(f"{_GREEK_SUBSCRIPT}$", a):
                raise self.fault(
                    f"{a}{b} is ambiguous: write {a}*{b}, or {name_of(a + b)} for one symbol"
                )
        return after.kind in ("number", "name", "(")

    def two_readings(self, first: _Token, slash: _Token) -> InputError:
        culprit = self.next
        self.power()
        numerator = self.text[first.start : slash.start].strip()[-30:]
        denominator = self.text[slash.end : culprit.start].strip()[:30]
        rest = self.text[culprit.start : self.next.start].strip()[:30]
        return self.fault(
            f"a product after a / is ambiguous: write {numerator}/({denominator}*{rest}) "
            f"or ({numerator}/{denominator})*{rest}",
            culprit,
        )

    def signed(self) -> Node:
        start, negative = self.next.start, False
        while sign := self.take("+", "-"):
            negative ^= sign.kind == "-"
        power = self.power()
        return Node("negative", start, (power,)) if negative else power

    def power(self) -> Node:
        base = self.atom()
        if raised := self.take("superscript"):
            return Node("power", raised.start, (base, self.number(raised)))
        if caret := self.take("^"):
            self.descend(caret)
            exponent = self.signed()
            self.depth -= 1
            return Node("power", caret.start, (base, exponent))
        return base

    def atom(self) -> Node:
        if token := self.take("number"):
            return self.number(token)
        if token := self.take("name"):
            return self.name(token)
        if bracket := self.take("("):
            return self.bracketed(bracket, several=False)[0]
        raise self.unexpected()

    def bracketed(self, bracket: _Token, several: bool) -> tuple[Node, ...]:
        self.descend(bracket)
        items = [self.sum()]
        while several and self.take(","):
            items.append(self.sum())
        if self.next.kind in ("end", "="):
            raise self.fault("this bracket is never closed", bracket)
        if not self.take(")"):
            raise self.unexpected()
        self.depth -= 1
        return tuple(items)

    def descend(self, token: _Token) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise self.fault(f"brackets and powers nest deeper than {limits.NESTING}", token)

    def number(self, token: _Token) -> Node:
        mantissa, _, exponent = token.text.lower().partition("e")
        most = limits.TYPED_DIGITS
        if (
            sum(map(str.isdigit, mantissa)) > most
            or len(exponent) > 20
            or abs(int(exponent or 0)) > most
        ):
            raise self.fault(f"the number has more than {most:,} digits, the limit", token)
        return Node("number", token.start, value=Fraction(token.text))

    def name(self, token: _Token) -> Node:
        name = name_of(token.text)
        if name in self.functions:
            if not (bracket := self.take("(")):
                raise self.fault(f"{name} is a function: write {name}(...)", token)
            return Node("call", token.start, self.bracketed(bracket, several=True), name)
        if name.lower() in _NOT_FINITE:
            raise self.fault(f"{name} is not a finite number", token)
        if _FUNCTION.fullmatch(name) and self.next.kind in ("number", "name", "("):
            problem = NOT_POLYNOMIAL
            if self.functions:
                problem = f"the functions are {', '.join(sorted(self.functions))}"
            raise self.fault(f"the function {name} cannot be used: {problem}", token)
        return Node("name", token.start, value=name)
