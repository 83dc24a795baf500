"""A program at one point, in Arb's ball arithmetic, at whatever precision the point takes."""

import sys
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, reduce
from operator import methodcaller, mul, truediv
from typing import TypeAlias

import sympy as sp
from flint import acb, arb, ctx, fmpz_poly

from symcum.algebra.polynomials import to_fmpq
from symcum.algebra.precision import working_precision
from symcum.errors import ConvergenceError, InputError, brief
from symcum.programs.integrals import Integrand
from symcum.programs.peaks import Heights
from symcum.programs.points import (
    GOOD_BITS,
    PRECISIONS,
    SINGULAR_BITS,
    ExactPoint,
    NotReal,
    Singular,
)
from symcum.programs.program import (
    EXPONENTIALS,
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
from symcum.programs.roots import roots

Ball: TypeAlias = arb | acb

BELOW_FLOATS = arb((1, -1080))
_REMEMBERED = 1024  # values of the instructions that need only some of the arguments


def settled(ball: arb) -> bool:
    """Whether a ball is narrow enough to be rounded to a float, or too large for any."""
    return bool(
        ball.rel_accuracy_bits() >= GOOD_BITS
        or ball.abs_upper() < BELOW_FLOATS
        or ball.abs_lower() > sys.float_info.max
    )


def real(ball: Ball) -> arb:
    """A ball that should be real, widened by any doubt of that. It raises NotReal if it is not."""
    if isinstance(ball, arb):
        return ball
    if not ball.imag.contains(0):
        raise NotReal(certain=True)
    return ball.real + arb(0, ball.imag.abs_upper())


class InBalls:
    """Evaluates the `wanted` instructions of a program, remembering what neighbouring points share.

    Instructions that are `held` have the value given, at every point. Rates may be complex on the
    way to a real result: they are roots of polynomials, and square roots within exponents.
    """

    def __init__(
        self,
        program: Program,
        wanted: Sequence[int] | None = None,
        held: Mapping[int, arb] | None = None,
    ) -> None:
        self.program, self.held = program, held or {}
        self.wanted = program.outputs if wanted is None else wanted
        groups = defaultdict(list)
        for index in program.leading_to(self.wanted, self.held):
            groups[program.needs[index]].append((index, self._operation(index)))
        self.groups = [(sorted(needs), groups[needs]) for needs in sorted(groups, key=len)]
        self.used = frozenset().union(*groups)
        self.instructions = program.instructions
        self.memory: dict[object, dict[int, Ball]] = {}
        self.integrals: dict[tuple[int, ExactPoint], arb] = {}
        self.point: ExactPoint = ()
        self.roots: dict[tuple[int, ...], list[acb]] = {}  # at that point, by their coefficients

    def accurate(self, point: ExactPoint, *, patient: bool = False) -> list[arb]:
        """The values, at a precision that settles them.

        A value that is not finite is tried only to SINGULAR_BITS, unless it is `patient`.
        """
        for bits in PRECISIONS:
            try:
                with working_precision(bits):
                    values = self.run(point)
                    if all(map(settled, values)):
                        return values
            except Singular as fault:
                if fault.certain or bits >= (PRECISIONS[-1] if patient else SINGULAR_BITS):
                    raise
        raise ConvergenceError(f"its terms still cancel at a precision of {bits:,} bits")

    def run(self, point: ExactPoint) -> list[arb]:
        """The values at FLINT's present precision."""
        return [x if type(x) is arb else real(x) for x in self.in_complex(point)]

    def in_complex(self, point: ExactPoint) -> list[Ball]:
        """The values at FLINT's present precision, whether they are real or not."""
        self.point = point
        self.roots.clear()
        values: dict[int, Ball] = dict(self.held)
        for needs, instructions in self.groups:
            shared = len(needs) < len(self.used)
            key = shared and (ctx.prec, *((i, point[i].p, point[i].q) for i in needs))
            if key in self.memory:
                values.update(self.memory[key])
                continue
            for index, operation in instructions:
                operands = [values[operand] for operand in self.instructions[index].operands]
                values[index] = value = operation(*operands)
                if not value.is_finite():
                    raise Singular(certain=any(operand.is_zero() for operand in operands))
            if shared:
                if len(self.memory) >= _REMEMBERED:
                    self.memory.clear()
                self.memory[key] = {index: values[index] for index, _ in instructions}
        return [values[index] for index in self.wanted]

    def near(self, point: ExactPoint) -> "InBalls":
        """An evaluator for probes beside `point`, which keeps the integrals as they are there."""
        held = {}
        for index, (operation, _) in enumerate(self.instructions):
            if isinstance(operation, Quadrature):
                key = index, tuple(point[i] for i in sorted(self.program.needs[index]))
                if key not in self.integrals:
                    (self.integrals[key],) = InBalls(self.program, [index]).accurate(point)
                if not self.integrals[key].contains(0):  # or else a probe's own value matters
                    held[index] = self.integrals[key]
        return InBalls(self.program, self.wanted, held)

    @cached_property
    def _within_exponents(self) -> set[int]:
        return self.program.within_exponents()

    def _operation(self, index: int) -> Callable[..., Ball]:
        instruction = self.program.instructions[index]
        match instruction.operation:
            case Input(position):
                return lambda: arb(self.point[position])
            case Constant(numerator, denominator):
                return lambda: arb(numerator) / denominator
            case Horner(numerators, denominator):
                polynomial, unit = fmpz_poly(list(numerators)), arb(denominator)
                return lambda x: polynomial(x) / unit
            case "imaginary_unit":
                return lambda: acb(0, 1)
            case Root(number):
                return lambda *coefficients: self._roots(instruction, coefficients)[number]
            case Call("sqrt") if index in self._within_exponents:
                return lambda x: acb(0, (-x).sqrt()) if type(x) is arb and x < 0 else x.sqrt()
            case Call(name) if instruction.operation in EXPONENTIALS:
                return methodcaller(name)
            case Call(name):
                return _of_reals(_FUNCTIONS.get(name) or getattr(arb, name))
            case Hypergeometric(upper):
                return _of_reals(lambda *x: _hyper(x[:upper], x[upper:-1], x[-1]))
            case Quadrature(program):
                heights = Heights(program, len(instruction.operands))
                integrand = Integrand(InBalls(heights.program).run, heights)
                return lambda *_: integrand.integral(self._exact(instruction))
            case BySympy(expression, symbols):
                return lambda *_: _by_sympy(expression, symbols, self._exact(instruction))
            case "quotient":
                return truediv if len(instruction.operands) == 2 else lambda x, y, z: x * y / z
            case name:
                return _ARITHMETIC[name]

    def _roots(self, instruction: Instruction, coefficients: Sequence[Ball]) -> list[acb]:
        if instruction.operands not in self.roots:
            self.roots[instruction.operands] = roots(coefficients)
        return self.roots[instruction.operands]

    def _exact(self, instruction: Instruction) -> ExactPoint:
        """The exact values of an instruction's operands, each of which is an argument."""
        return [self.point[i] for x in instruction.operands for i in self.program.needs[x]]


def _of_reals(function: Callable[..., arb]) -> Callable[..., arb]:
    return lambda *operands: function(*map(real, operands))


def _of_positive(function: Callable[..., arb]) -> Callable[..., arb]:
    def checked(x: arb, *others: arb) -> arb:
        value = function(x, *others)
        if not value.is_finite() and x < 0 and not any(y.contains_integer() for y in others):
            raise NotReal(certain=True)
        return value

    return checked


def _softplus(x: arb) -> arb:
    return x + (-x).exp().log1p() if x > 0 else x.exp().log1p()


def _atanh_ratio(z: arb) -> arb:
    if z > 1:
        raise NotReal(certain=True)
    if z.contains(0):
        return z.hypgeom_2f1(0.5, 1, 1.5)
    root = abs(z).sqrt()
    return (root.atanh() if z > 0 else root.atan()) / root


_ARITHMETIC: dict[object, Callable[..., Ball]] = {
    "sum": lambda first, *others: sum(others, first),
    "series": lambda x, *coefficients: reduce(lambda total, c: total * x + c, coefficients[::-1]),
    "product": mul,
    "power": _of_reals(_of_positive(pow)),
}
_FUNCTIONS: dict[str, Callable[..., arb]] = {
    "Abs": abs,
    "atanh_ratio": _atanh_ratio,
    "log": _of_positive(arb.log),
    "sqrt": _of_positive(arb.sqrt),
    "loggamma": arb.lgamma,
    "softplus": _softplus,
}


def _hyper(upper: Sequence[arb], lower: Sequence[arb], z: arb) -> arb:
    if len(upper) == len(lower) == 1:
        return z.hypgeom_1f1(upper[0], lower[0])
    return z.hypgeom(list(upper), list(lower))


def _by_sympy(expression: sp.Expr, symbols: Sequence[sp.Symbol], point: ExactPoint) -> arb:
    exact = {s: sp.Rational(int(x.p), int(x.q)) for s, x in zip(symbols, point, strict=True)}
    try:
        value = sp.S(expression.subs(exact)).evalf(ctx.dps + 10, strict=True, maxn=4 * ctx.dps)
    except (ArithmeticError, ValueError):
        raise Singular() from None
    except TypeError:  # a comparison of numbers that are not real
        raise NotReal(certain=True) from None
    if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise Singular(certain=True)
    if value.has(sp.I):
        raise NotReal(certain=True)
    if not value.is_Number:
        raise InputError(f"SymPy cannot give a number for {brief(expression)}")
    number = sp.Rational(value)
    return arb(to_fmpq(number)) * arb(1, (1, -ctx.prec))
