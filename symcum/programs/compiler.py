"""Expressions as a straight-line program, in which whatever they share is computed once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import sympy as sp
from flint import fmpq, fmpq_poly
from sympy.core.function import AppliedUndef

from symcum.algebra.horner_form import ELEMENTARY, RECIPROCAL_OF, Run, exact_number, in_runs
from symcum.algebra.names import alphabetical, name_of
from symcum.algebra.polynomials import to_fmpq
from symcum.algebra.root_sums import parts_of_root_sum
from symcum.errors import InputError, brief
from symcum.programs.program import (
    SPECIAL_FUNCTIONS,
    Assembly,
    BySympy,
    Call,
    Constant,
    Horner,
    Hypergeometric,
    Input,
    Instruction,
    Program,
    Quadrature,
    Root,
)
from symcum.programs.quadrature import softplus, tanh_sinh_form

Powers: TypeAlias = dict[int, int]  # exponents, by the index of the instruction that gives the base
PowerProduct: TypeAlias = tuple[fmpq, Powers]  # a number times a product of powers

_FUNCTIONS = ELEMENTARY | SPECIAL_FUNCTIONS
_REWRITTEN: dict[type, Callable[..., sp.Expr]] = {
    sp.beta: lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b),
    sp.factorial: lambda n: sp.gamma(n + 1),
    sp.UnevaluatedExpr: lambda x: x,
}
_ATANH_RATIO = {sp.S.Half, sp.S.One}, 2, (sp.Rational(3, 2),)  # 2F1 for atanh(sqrt z) / sqrt z
_LOOK_BACK = 48  # products searched for one that divides the next
_MONIC_BITS = 300  # a polynomial is made monic unless that leaves coefficients longer than this


def compiled(expressions: Sequence[sp.Expr], arguments: Sequence[str]) -> Program:
    """The program that gives `expressions` from the values of `arguments`."""
    builder = _Builder(arguments)
    program = builder.program([*map(builder.result, expressions)])
    if (unit := Instruction("imaginary_unit")) in program.instructions and (
        program.instructions.index(unit) not in program.within_exponents()
    ):
        raise InputError("a kernel gives finite real numbers, and this holds I")
    return program


class _Builder(Assembly):
    def __init__(self, arguments: Sequence[str]) -> None:
        super().__init__()
        self.arguments = {name: index for index, name in enumerate(arguments)}
        self.seen: dict[sp.Expr, PowerProduct] = {}
        self.products: list[tuple[int, Powers, int]] = []  # degree, powers, index

    def result(self, expression: sp.Expr) -> int:
        return self.assemble(self.factored(expression))

    def factored(self, expression: sp.Expr) -> PowerProduct:
        if expression not in self.seen:
            self.seen[expression] = self._factored(expression)
        return self.seen[expression]

    def _factored(self, expression: sp.Expr) -> PowerProduct:
        if expression.is_Number:
            number = exact_number(expression)
            return to_fmpq(number), {}
        if expression.is_Add:
            return self.sum(expression.args)
        if expression.is_Mul:
            return _product(map(self.factored, expression.args))
        if expression.is_Pow and expression.exp.is_Integer:
            (scale, powers), n = self.factored(expression.base), expression.exp.p
            if scale == 0 or abs(n) * (scale.height_bits() - 1) > 10**6:
                return fmpq(1), {self.result(expression.base): n}
            return scale**n, {index: n * k for index, k in powers.items()}
        if expression.func in RECIPROCAL_OF:
            name = RECIPROCAL_OF[expression.func].__name__
            return fmpq(1), {self.emit(Call(name), self.result(expression.args[0])): -1}
        if expression.is_Pow and expression.exp.is_Rational and expression.exp.q == 2:
            root = self.emit(Call("sqrt"), self.result(expression.base))
            return fmpq(1), {root: expression.exp.p}
        if expression.func in _REWRITTEN:
            return self.factored(_REWRITTEN[expression.func](*expression.args))
        return fmpq(1), {self.single(expression): 1}

    def single(self, expression: sp.Expr) -> int:
        """The instruction for what is neither a sum nor a product."""
        name = type(expression).__name__
        if expression.is_Symbol:
            return self.emit(Input(self.arguments[name_of(expression)]))
        if expression.is_Pow:
            return self.emit("power", *map(self.result, expression.args))
        if isinstance(expression, AppliedUndef | sp.Derivative | sp.Order):
            raise InputError(
                f"{brief(expression)} has no numerical value; put a formula or a Symbol for it"
            )
        if expression is sp.I:
            return self.emit("imaginary_unit")
        if isinstance(expression, sp.RootSum) and (total := self.over_roots(expression)):
            return total
        if expression is sp.zoo:
            raise InputError(f"a kernel gives finite real numbers, and this holds {expression}")
        if name in _FUNCTIONS or isinstance(expression, softplus):
            return self.emit(Call(name), self.result(expression.args[0]))
        if isinstance(expression, sp.hyper):
            if ({*expression.ap}, len(expression.ap), tuple(expression.bq)) == _ATANH_RATIO:
                return self.emit(Call("atanh_ratio"), self.result(expression.argument))
            operands = map(self.result, (*expression.ap, *expression.bq, expression.argument))
            return self.emit(Hypergeometric(len(expression.ap)), *operands)
        symbols = tuple(sorted(expression.free_symbols, key=alphabetical))
        if isinstance(expression, sp.Integral) and (parts := tanh_sinh_form(expression)):
            node, *outputs = parts
            integrand = compiled(outputs, [*map(name_of, symbols), node.name])
            return self.emit(Quadrature(integrand), *map(self.result, symbols))
        return self.emit(BySympy(expression, symbols), *map(self.result, symbols))

    def over_roots(self, total: sp.RootSum) -> int | None:
        """The summand written out for each root; or None if it holds more than exp and algebra."""
        root, coefficients, summand = parts_of_root_sum(total)
        calls = summand.atoms(sp.Function, sp.Integral, sp.Sum, sp.RootSum)
        if any(call.has(root) and not isinstance(call, sp.exp) for call in calls):
            return None
        operands, terms = [*map(self.result, coefficients)], []
        for number in range(len(coefficients) - 1):
            own = sp.Dummy()
            self.seen[own] = fmpq(1), {self.emit(Root(number), *operands): 1}
            terms.append(self.result(summand.xreplace({root: own})))
        return self.emit("sum", *terms) if len(terms) > 1 else terms[0]

    def sum(self, terms: Iterable[sp.Expr]) -> PowerProduct:
        runs, rest = in_runs(terms)
        parts = [*map(self.polynomial, runs), *map(self.factored, rest)]
        if len(parts) == 1:
            return parts[0]
        # Low orders first, since the denominator of each is a factor of the next.
        parts.sort(key=lambda part: sum(map(abs, part[1].values())))
        least = {index: min(powers.get(index, 0) for _, powers in parts) for index in parts[0][1]}
        common = {index: n for index, n in least.items() if n > 0}
        without = fmpq(1), {index: -n for index, n in common.items()}
        parts = [_product([part, without]) for part in parts]
        inside = self.series(parts) or self.emit("sum", *map(self.assemble, parts))
        return _product([(fmpq(1), common), (fmpq(1), {inside: 1})])

    def series(self, parts: Sequence[PowerProduct]) -> int | None:
        """The instruction for c0 + c1 x + c2 x^2 + ..., if the parts are so.

        No c may share an argument with x. So on a grid, only Horner's rule runs at every point.
        """
        for x in parts[-1][1]:
            exponents = sorted(powers.get(x, 0) for _, powers in parts)
            stride = exponents[1]
            if len(parts) < 3 or stride < 1 or exponents != [k * stride for k in range(len(parts))]:
                continue
            if any(k != x and self.needs[k] & self.needs[x] for _, powers in parts for k in powers):
                continue
            rising = sorted(parts, key=lambda part: part[1].get(x, 0))
            coefficients = [self.assemble((scale, {**powers, x: 0})) for scale, powers in rising]
            return self.emit("series", self.product({x: stride}), *coefficients)
        return None

    def polynomial(self, run: Run) -> PowerProduct:
        """A polynomial, scaled so that its coefficients stay within the range of floats."""
        outside = fmpq(1), {self.result(symbol): n for symbol, n in run.outside.items()}
        exact = fmpq_poly([to_fmpq(number) for number in run.coefficients])
        if run.x is None:
            return _product([outside, (exact[0], {})])
        whole = tuple(map(int, exact.numer().coeffs()))
        largest = max(whole, key=abs)
        unit = largest if abs(largest) >> _MONIC_BITS > abs(whole[-1]) else whole[-1]
        x = self.product({self.result(run.x): run.stride})
        index = self.emit(Horner(whole, unit), x)
        return _product([outside, (fmpq(unit, exact.denom()), {index: 1})])

    def assemble(self, factored: PowerProduct) -> int:
        """A product, grouped by arguments so that c(beta) in c(beta) alpha^n is one instruction."""
        scale, powers = factored
        groups: dict[frozenset[int], Powers] = defaultdict(dict)
        for index, n in powers.items():
            if n:
                groups[self.needs[index]][index] = n
        number = scale != 1 or not groups
        factors = [self.emit(Constant(int(scale.p), int(scale.q)))] if number else []
        for group in sorted(groups.values(), key=len, reverse=True):
            if numerator := {index: n for index, n in group.items() if n > 0}:
                factors.append(self.product(numerator))
            denominator = {index: -n for index, n in group.items() if n < 0}
            if denominator:
                factors = factors or [self.emit(Constant(1, 1))]
                factors = [self.emit("quotient", *factors, self.product(denominator))]
            elif len(factors) > 1:
                factors = [self.emit("product", *factors)]
        return factors[0]

    def product(self, powers: Powers) -> int:
        """A product of positive powers, from a recent product that divides it or by squaring."""
        degree = sum(powers.values())
        if degree == 1:
            return next(iter(powers))
        recent = sorted(self.products[-_LOOK_BACK:], key=lambda known: -known[0])
        for size, part, index in recent:
            if size <= degree <= 2 * size and all(powers.get(k, 0) >= n for k, n in part.items()):
                if size == degree:
                    return index
                break
        else:
            part = {k: n // 2 for k, n in powers.items() if n > 1}
            if part and 2 * sum(part.values()) < degree:
                part = {k: 2 * n for k, n in part.items()}
            part = part or dict.fromkeys(sorted(powers)[: degree // 2], 1)
            index = self.product(part)
        rest = {k: n - part.get(k, 0) for k, n in powers.items() if n > part.get(k, 0)}
        index = self.emit("product", index, index if rest == part else self.product(rest))
        self.products.append((degree, powers, index))
        return index


def _product(factors: Iterable[PowerProduct]) -> PowerProduct:
    scale = fmpq(1)
    powers: Powers = defaultdict(int)
    for number, more in factors:
        scale *= number
        for index, n in more.items():
            powers[index] += n
    return scale, dict(powers)
