"""An elementary expression as statements in double precision, for Python or for C.

Polynomials go by Horner's rule. A part that could overflow on the way, as beta^200 does, is
computed in wide numbers: a mantissa, with the power of 2 held apart as an integer. The rates of a
formula in time, and what depends on them, are computed in complex numbers where they may be so.
"""

import math
import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

import sympy as sp

from symcum.algebra.horner_form import RECIPROCAL_OF, Run, exact_number, in_runs
from symcum.algebra.names import name_of
from symcum.algebra.root_sums import parts_of_root_sum
from symcum.output.code.complex_rates import imaginary_parts
from symcum.output.code.dialects import Dialect
from symcum.output.code.identifiers import WIDTH

DECADES = 20  # plain floats are used for whatever stays in range for arguments from 1e-20 to 1e20
_RANGE = 300
_LARGEST_POWER = 1000  # that a mantissa from 1/2 to 1 can be raised to
_LONG = 160  # characters: a longer part gets a statement of its own
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


class Snippet(NamedTuple):
    """Code for a value, and how tightly it binds."""

    code: str
    binding: int = _ATOM

    def within(self, binding: int) -> str:
        return self.code if self.binding >= binding else f"({self.code})"


class FunctionBody:
    """The `lines` of one function, which grow as it is asked for the code of expressions."""

    def __init__(
        self, dialect: Dialect, identifiers: Mapping[str, str], reach: int = DECADES
    ) -> None:
        self.dialect, self.identifiers = dialect, identifiers
        self.reach = reach  # the arguments are taken to be from 10^-reach to 10^reach
        self.lines: list[str] = []
        self.kinds: set[str] = set()  # of the numbers whose helpers it calls: "wide" and "cplx"
        self._roots: dict[sp.Expr, str] = {}  # the code for each, by a symbol that stands for it
        self.count = 0
        self.plain, self.wide = cache(self._plain), cache(self._wide)
        self.decades = cache(self._decades)

    def statement(self, left: str, code: str) -> None:
        line = f"    {left} {code}{self.dialect.end}"
        if len(line) <= WIDTH:
            self.lines.append(line)
            return
        opening, closing = self.dialect.continued
        lines = textwrap.wrap(code, WIDTH - 10, break_long_words=False, break_on_hyphens=False)
        self.lines += [f"    {left}{opening}", *(f"        {line}" for line in lines)]
        self.lines[-1] += closing + self.dialect.end

    def value(self, expression: sp.Expr) -> str:
        """The code for a whole formula, which may need the statements that this adds."""
        if parts := imaginary_parts(expression):
            return self._call("value", self._complex(expression, parts), kind="cplx")
        return self.plain(expression).code

    def fits(self, expression: sp.Expr) -> bool:
        """Whether every step towards its value stays within the range of floats."""
        return self.decades(expression) <= _RANGE

    def _new_name(self) -> str:
        self.count += 1
        return f"_{self.count}"

    def _variable(self, code: str, kind: str = "double") -> str:
        name = self._new_name()
        self.statement(f"{self.dialect.declaration.format(kind, name)} =", code)
        return name

    def _short(self, text: Snippet) -> Snippet:
        return text if len(text.code) <= _LONG else Snippet(self._variable(text.code))

    def _decades(self, expression: sp.Expr) -> float:
        """How many powers of 10, up or down, the steps towards a value can reach."""
        if expression.is_Number:
            number = exact_number(expression)
            return abs(math.log10(abs(number.p) or 1) - math.log10(number.q))
        if expression.is_Add:
            return max(map(self.decades, expression.args))
        if expression.is_Mul:
            return max(sum(map(self.decades, side)) for side in _sides(expression))
        if _is_whole_power(expression):
            return float(abs(expression.exp.p) * self.decades(expression.base))
        return self.reach if expression.is_Symbol else DECADES

    def _plain(self, expression: sp.Expr) -> Snippet:
        if expression.is_Symbol:
            return Snippet(self.identifiers[name_of(expression)])
        if expression.is_Add:
            runs, rest = in_runs(expression.args)
            if self.fits(expression):
                return self._sum([*map(self._horner, runs), *self._terms(rest)])
            if rest:
                return self._sum(self._terms(expression.args))
        if not self.fits(expression):
            return self._short(Snippet(self._call("value", self.wide(expression))))
        if expression.is_Number:
            return _number(exact_number(expression))
        if isinstance(expression, sp.RootSum):
            return self._short(Snippet(self._over_roots(expression)))
        if expression.is_NumberSymbol:
            return Snippet(repr(float(expression)))
        if expression.is_Mul or (_is_whole_power(expression) and expression.exp < 0):
            return self._short(self._quotient(expression))
        if _is_whole_power(expression):
            return self._whole_power(self.plain(expression.base), expression.exp.p)
        if expression.func in RECIPROCAL_OF:
            inverse = self._function(RECIPROCAL_OF[expression.func].__name__, *expression.args)
            return Snippet(f"1.0 / {inverse.code}", _PRODUCT)
        if expression.is_Pow and expression.exp == sp.S.Half:
            return self._function("sqrt", expression.base)
        return self._function(type(expression).__name__, *expression.args)

    def _terms(self, terms: Sequence[sp.Expr]) -> list[Snippet]:
        return [self.plain(term) for term in sorted(terms, key=self.decades)]

    def _function(self, name: str, *operands: sp.Expr) -> Snippet:
        name = self.dialect.function.format(self.dialect.renamed.get(name, name))
        return self._short(Snippet(f"{name}({', '.join(self.plain(x).code for x in operands)})"))

    def _whole_power(self, base: Snippet, exponent: int) -> Snippet:
        if exponent == 1:
            return base
        operand = base.within(_ATOM if "**" in self.dialect.whole_power else _SUM)
        return Snippet(self.dialect.whole_power.format(operand, exponent), _POWER)

    def _quotient(self, expression: sp.Expr) -> Snippet:
        numerator, denominator = ([self.plain(x) for x in side] for side in _sides(expression))
        if not denominator:
            return _product(numerator)
        return Snippet(
            f"{_product(numerator).within(_PRODUCT)} / {_product(denominator).within(_POWER)}",
            _PRODUCT,
        )

    def _sum(self, terms: Sequence[Snippet]) -> Snippet:
        if len(terms) == 1:
            return terms[0]
        first, *others = (term.within(_PRODUCT) for term in terms)
        signed = [f"- {code[1:]}" if code[0] == "-" else f"+ {code}" for code in others]
        if len(code := " ".join([first, *signed])) <= _LONG:
            return Snippet(code, _SUM)
        total = self._variable(first)
        for code in signed:
            self.statement(f"{total} =", f"{total} {code}")
        return Snippet(total)

    def _horner(self, run: Run) -> Snippet:
        *lower, value = map(_number, run.coefficients)
        for coefficient in reversed(lower):
            value = _product([value, self._whole_power(self.plain(run.x), run.stride)])
            if coefficient.code != "0.0":
                value = self._sum([value, coefficient])
        outside = [self._whole_power(self.plain(x), n) for x, n in run.outside.items()]
        return _product([value, *outside])

    def _call(self, helper: str, *operands: str, kind: str = "wide") -> str:
        self.kinds.add(kind)
        code = f"{self.dialect.helper.format(kind, helper)}({', '.join(operands)})"
        return code if len(code) <= _LONG or helper == "value" else self._variable(code, kind)

    def _over(self, helper: str, items: Sequence[str], kind: str = "wide") -> str:
        return self._call(helper, self._list(items, kind), kind=kind) if items[1:] else items[0]

    def _list(self, items: Sequence[str], kind: str = "wide") -> str:
        """The code that passes several numbers to a helper."""
        if self.dialect.array is None:
            return f"[{', '.join(items)}]"
        name = self._new_name()
        self.statement(self.dialect.array.format(kind, name), f"{{{', '.join(items)}}}")
        return f"{len(items)}, {name}"

    def _wide(self, expression: sp.Expr) -> str:
        if expression.is_Number:
            return self._call("number", *_split(exact_number(expression)))
        if _is_whole_power(expression):
            return self._call("power", self.wide(expression.base), str(expression.exp.p))
        if self.fits(expression) and not expression.is_Mul:
            return self._call("number", self.plain(expression).code, "0")
        if expression.is_Mul:
            return self._over("product", [self.wide(factor) for factor in expression.args])
        runs, rest = in_runs(expression.args)
        return self._over("sum", [*map(self._wide_run, runs), *map(self.wide, rest)])

    def _wide_run(self, run: Run) -> str:
        if run.x is None:
            inside = self.wide(run.coefficients[0])
        else:
            pairs = [self.dialect.pair.format(*_split(c)) for c in reversed(run.coefficients)]
            inside = self._call("polynomial", self.wide(run.x**run.stride), self._list(pairs))
        return self._over("product", [inside, *(self.wide(x**n) for x, n in run.outside.items())])

    def _over_roots(self, total: sp.RootSum) -> str:
        """A RootSum, with its summand written out for each root."""
        root, coefficients, summand = parts_of_root_sum(total)
        listed = self._list([self.plain(c).code for c in coefficients], "double")
        if self.dialect.array is None:
            listed = self._variable(listed)
        name, degree = self._new_name(), len(coefficients) - 1
        self.lines.append(f"    {self.dialect.roots.format(name, degree, listed)}")
        terms = []
        for number in range(degree):
            self._roots[root] = f"{name}[{number}]"
            terms.append(self._complex(summand, frozenset([root])))
        return self._call("value", self._over("sum", terms, "cplx"), kind="cplx")

    def _complex(self, expression: sp.Expr, parts: frozenset[sp.Expr]) -> str:
        """The code for an expression in which only `parts` need not be real."""
        call, inner = partial(self._call, kind="cplx"), partial(self._complex, parts=parts)
        if not expression.has(*parts):
            return call("number", self.plain(expression).code)
        if expression.is_Symbol:
            return self._roots[expression]
        if expression is sp.I:
            return call("sqrt", "-1.0")
        if expression in parts:
            root, n = call("sqrt", self.plain(expression.base).code), expression.exp.p
            return root if n == 1 else call("power", root, str(n))
        if expression.is_Pow:
            return call("power", inner(expression.base), str(expression.exp))
        if isinstance(expression, sp.exp):
            return call("exp", inner(expression.args[0]))
        if not (expression.is_Add or expression.is_Mul):
            y = sp.Dummy()
            by_exp = expression.func(y).rewrite(sp.exp).xreplace({y: expression.args[0]})
            return self._complex(by_exp, parts | {sp.I})
        # Whatever is real is multiplied and added as such, which is shorter.
        real_parts = defaultdict(list)
        for term in sp.Add.make_args(expression):
            others, own = sp.sift(sp.Mul.make_args(term), lambda x: x.has(*parts), binary=True)
            real_parts[tuple(others)].append(sp.Mul(*own))
        products = ([sp.Add(*terms), *others] for others, terms in real_parts.items())
        codes = [[inner(x) for x in factors if x != 1] or [inner(sp.S.One)] for factors in products]
        return self._over("sum", [self._over("product", x, "cplx") for x in codes], "cplx")


def _is_whole_power(expression: sp.Expr) -> bool:
    whole = expression.is_Pow and expression.exp.is_Integer
    return bool(whole and abs(expression.exp.p) <= _LARGEST_POWER)


def _sides(expression: sp.Expr) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The factors of a product's numerator, and of its denominator."""
    numerator, denominator = [], []
    for factor in sp.Mul.make_args(expression):
        if _is_whole_power(factor) and factor.exp < 0:
            denominator.append(sp.Pow(factor.base, -factor.exp))
        else:
            numerator.append(factor)
    return numerator, denominator


def _product(factors: Sequence[Snippet]) -> Snippet:
    factors = [factor for factor in factors if factor.code != "1.0"]
    if len(factors) < 2:
        return factors[0] if factors else Snippet("1.0")
    code = " * ".join(factor.within(_PRODUCT) for factor in factors)
    return Snippet(
        code.replace("-1.0 * ", "-", 1) if code.startswith("-1.0 * ") else code, _PRODUCT
    )


def _number(number: sp.Rational) -> Snippet:
    if 1 < number.q < 10**6 and abs(number.p) < 10**6:
        return Snippet(f"{number.p}.0 / {number.q}.0", _PRODUCT)
    return Snippet(repr(number.p / number.q), _PRODUCT if number < 0 else _ATOM)


def _split(number: sp.Rational) -> tuple[str, str]:
    """A number as a float, and a power of 2 which is 0 unless the float alone would not do."""
    shift = number.p.bit_length() - number.q.bit_length()
    shift = shift if abs(shift) > 1000 else 0
    return repr((number.p << max(-shift, 0)) / (number.q << max(shift, 0))), str(shift)
