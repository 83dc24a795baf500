"""The four operations, on formulas together with their remainders and their conditions."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from symcum import limits, progress
from symcum.algebra.gathering import (
    denominators_in,
    derivative,
    functions_in,
    gathered,
    vanishes,
    with_values,
)
from symcum.algebra.names import listed
from symcum.algebra.polynomials import lowest_terms, symbols_of, tidy_product
from symcum.algebra.series.laurent import LOGARITHM, Approach, leading
from symcum.algebra.series.limit import UnboundedError, limit_at, series_at
from symcum.errors import InputError, brief
from symcum.evaluation.working.remainders import Remainder, remainder_of
from symcum.evaluation.working.signs import Signs
from symcum.evaluation.working.steps import Symbols
from symcum.output.text import text_of

_AGAIN = "derive the result again from the model with those values"


@dataclass(frozen=True)
class Working:
    """Some formulas in the middle of being worked on."""

    formulas: tuple[sp.Expr, ...]
    symbols: Symbols
    unknowns: tuple[sp.Symbol, ...]  # those that terms are gathered by, as an equation's are
    remainders: tuple[Remainder, ...]  # of each series that they came from, the latest last
    nonzero: tuple[sp.Expr, ...]  # they hold where none of these is 0
    positive: tuple[sp.Expr, ...] = ()  # and where all of these are above 0

    @property
    def outer(self) -> tuple[sp.Symbol, ...]:
        """The symbols by whose powers the terms are gathered."""
        return (*self.unknowns, *symbols_of(r.small for r in self.remainders))


def substituted(work: Working, rule: Mapping[sp.Symbol, sp.Expr]) -> Working:
    _require_modest(work.formulas, rule)
    values = ", ".join(f"{x} = {text_of(value)}" for x, value in rule.items())
    call = ", ".join(
        f"{x}={value if value.is_Integer else brief(str(value))}" for x, value in rule.items()
    )

    def put_in(f: sp.Expr) -> sp.Expr:
        return with_values(f, rule)

    def is_zero(f: sp.Expr) -> bool:
        return f.has(*rule) and ((g := put_in(f)).has(sp.zoo, sp.nan) or vanishes(gathered(g)))

    for f in filter(is_zero, work.nonzero):
        raise InputError(
            f"the derivation took {text_of(f)} not to be 0, so the formula may be wrong at "
            f"{values}. Use limit({call}) for the limit, or {_AGAIN}, which can differ"
        )
    formulas = [*map(put_in, work.formulas)]
    undefined = any(f.has(sp.zoo, sp.nan, sp.oo, -sp.oo) for f in formulas)
    if undefined or any(map(is_zero, denominators_in(work.formulas))):
        raise InputError(f"the formula has no value at {values}; limit({call}) may find one")
    remainders = (r.mapped(lambda f: gathered(put_in(f))) for r in work.remainders)
    work = replace(work, remainders=tuple(r for r in remainders if r.small != 0))
    work = _with_conditions(work, map(put_in, work.nonzero), map(put_in, work.positive), values)
    return _with_formulas(work, formulas)


def differentiated(work: Working, x: sp.Symbol) -> Working:
    work = replace(work, remainders=tuple(r.differentiated(x) for r in work.remainders))
    return _with_formulas(work, [derivative(f, x) for f in work.formulas])


def in_the_limit(work: Working, approaches: Sequence[Approach]) -> Working:
    """The limit, which must be the same by each approach. They differ only in their side."""
    first, signs = approaches[0], Signs(work.symbols, work.outer)
    # These come first: a series may grow without bound where its function does not.
    orders = [remainder.order_at(first) for remainder in work.remainders]
    formulas = [_limit(f, approaches, signs, work.outer) for f in work.formulas]
    remainders = []
    for remainder, order in zip(work.remainders, orders, strict=True):
        if not remainder.small.has(first.x) or leading(remainder.small, first)[0] == 0:
            remainders.append(remainder.mapped(lambda f: _lead(f, first)))
        elif order < 1:
            raise InputError(
                f"the formula is from a series that leaves out terms which stay as {first}; "
                "derive it to a higher order"
            )
    near = _near(work, first, signs, formulas)
    return _with_formulas(replace(near, remainders=tuple(remainders)), formulas)


def expanded(work: Working, approaches: Sequence[Approach], order: int) -> Working:
    """The series, which must be the same by each approach."""
    first, signs = approaches[0], Signs(work.symbols, work.outer)
    known = min((r.order_at(first) for r in work.remainders), default=math.inf)
    if order >= known:
        most = f"only to order {known - 1:g}" if known > 0 else "to no order"
        raise InputError(
            f"the formula is from a truncated series, and is known {most} as {first}; to reach "
            f"order {order}, derive a longer series, or one about that point"
        )
    formulas = [_series(f, approaches, order, signs, work) for f in work.formulas]
    near = _near(work, first, signs, formulas)
    own = remainder_of(formulas, _variable(first), order, work.symbols, near.nonzero)
    return replace(near, formulas=tuple(formulas), remainders=(*work.remainders, own))


def _limit(
    formula: sp.Expr, approaches: Sequence[Approach], signs: Signs, outer: Sequence[sp.Symbol]
) -> sp.Expr:
    first, found = approaches[0], list[sp.Expr | None]()
    for approach in _distinct(formula, approaches):
        try:
            found.append(limit_at(formula, approach, signs, outer))
        except UnboundedError as error:
            if error.power is not None:
                sided = error.power % 2 and not first.infinite
                raise InputError(
                    f"the limit as {first} is infinite"
                    f"{', with a sign that differs by side' if sided else ''}: the formula grows "
                    f"as {text_of(_variable(first) ** error.power)}. expand gives its terms"
                ) from None
            found.append(None)
    above, below = found[0], found[-1]
    if above is None and below is None:
        raise InputError(f"the limit as {first} is infinite")
    if above is None or below is None or (len(found) > 1 and not vanishes(gathered(above - below))):
        sides = ("infinite" if f is None else brief(f) for f in found)
        raise _differs_by_side(
            "limit", first, "It is {} from above and {} from below".format(*sides)
        )
    return above


def _series(
    formula: sp.Expr,
    approaches: Sequence[Approach],
    order: int,
    signs: Signs,
    work: Working,
) -> sp.Expr:
    found, outer = [], [y for y in work.outer if y != approaches[0].x]
    for approach in _distinct(formula, approaches):
        try:
            terms = series_at(formula, approach, order, signs, outer)
        except UnboundedError:
            raise InputError(
                f"the formula grows faster than any power as {approach}, so it has no series there"
            ) from None
        for remainder in work.remainders:  # a product of its terms can reach past its order
            terms = {n: remainder.trimmed(c, outer) for n, c in terms.items()}
        variable, logarithm = _variable(approach), {LOGARITHM: sp.log(approach.distance)}
        sign = approach.distance / variable
        sign = sign if sign.is_Number else lowest_terms(sign)
        powers = ((sign**n * c.xreplace(logarithm), variable**n) for n, c in terms.items())
        found.append(sp.Add(*(tidy_product(c, x) if x != 1 else c for c, x in powers)))
    if len(found) > 1 and not vanishes(gathered(found[0] - found[1])):
        raise _differs_by_side("series", approaches[0], "It has a corner or a logarithm there")
    return found[0]


def _variable(approach: Approach) -> sp.Expr:
    """What a series is written in: 1/x, x, x - 2, or 1 - p where p cannot pass 1."""
    if approach.infinite:
        return 1 / approach.x
    return approach.x if approach.point == 0 else approach.distance


def _distinct(formula: sp.Expr, approaches: Sequence[Approach]) -> Sequence[Approach]:
    """A rational function has the same series on both sides, so one of them is enough."""
    rational = not any(f.has(approaches[0].x) for f in functions_in(formula))
    return approaches[:1] if rational else approaches


def _differs_by_side(what: str, approach: Approach, how: str) -> InputError:
    x, start = approach.x, "" if approach.point == 0 else f"{text_of(approach.point)} + "
    return InputError(
        f"the {what} as {approach} differs by side. {how}. For one side, use "
        f"subs({x}='{start}1/y'), and let y tend to inf or to -inf"
    )


def _lead(f: sp.Expr, approach: Approach) -> sp.Expr:
    """The first coefficient in the series of an expression."""
    return leading(f, approach)[1] if f.has(approach.x) else f


def _near(work: Working, approach: Approach, signs: Signs, new: Sequence[sp.Expr]) -> Working:
    """The conditions close to a point, where each is decided by its first coefficient.

    A denominator gives one too: beta/(beta + m) tends to 0 with beta only if m is not 0.
    """
    moving = (f for f in denominators_in(work.formulas) if f.has(approach.x))
    rational = sorted((f for f in moving if not functions_in(f)), key=sp.default_sort_key)
    factors = (g for f in rational for g in _factors(_lead(f, approach)))
    visible = denominators_in(new)
    hidden = [f for f in factors if f not in visible and not _has_one_sign(f)]
    nonzero = [*(_lead(f, approach) for f in work.nonzero), *hidden]
    positive = [*(_lead(f, approach) for f in work.positive), *signs.positive]
    return _with_conditions(work, nonzero, positive, f"the point where {approach}")


def _with_conditions(
    work: Working, nonzero: Iterable[sp.Expr], positive: Iterable[sp.Expr], where: str
) -> Working:
    """The work with these conditions, less those that have come true. A false one is refused."""
    signed = dict.fromkeys(gathered(f).as_content_primitive()[1] for f in positive)
    if any(f.is_positive is False for f in signed):
        raise InputError(
            f"an earlier limit took {listed(map(text_of, work.positive))} to be above 0, which "
            f"fails at {where}; put those values in first, and take that limit afterwards"
        )
    factors = dict.fromkeys(g for f in nonzero for g in _factors(f) if g not in signed)
    return replace(
        work, nonzero=tuple(factors), positive=tuple(f for f in signed if not f.is_positive)
    )


def _with_formulas(work: Working, formulas: Sequence[sp.Expr]) -> Working:
    each = progress.track(formulas, "Cancelling") if len(formulas) > 1 else formulas
    return replace(work, formulas=tuple(gathered(f, work.outer) for f in each))


def _factors(f: sp.Expr) -> list[sp.Expr]:
    """The factors of an expression's numerator that hold symbols."""
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(gathered(f)))
    return [base for base, n in powers if base.free_symbols and not n.is_negative]


def _has_one_sign(polynomial: sp.Expr) -> bool:
    """Whether it is a constant plus terms of the same sign, so that no rates can make it 0."""
    terms = sp.Add.make_args(polynomial)
    return any(x.is_Number for x in terms) and len({x.as_coeff_Mul()[0] > 0 for x in terms}) == 1


def _require_modest(formulas: Sequence[sp.Expr], rule: Mapping[sp.Symbol, sp.Expr]) -> None:
    """Refuse values whose powers in the formulas would be too long to multiply out."""
    terms = 1
    for x, value in rule.items():
        if value.has(sp.Add):
            degree = _degree(value, value.free_symbols) * max(_degree(f, {x}) for f in formulas)
            powers = math.comb(len(sp.Add.make_args(value)) + degree - 1, degree)
            dense = math.comb(len(value.free_symbols) + degree, degree)
            terms *= (
                dense if len(value.atoms(sp.Add)) > 1 or not value.is_Add else min(powers, dense)
            )
    if terms > limits.SUBSTITUTED_TERMS:
        raise InputError(
            f"with these values of {listed(rule)} multiplied out, a part of the formula could have "
            f"more than {limits.SUBSTITUTED_TERMS:,} terms, the limit; give shorter values"
        )


def _degree(f: sp.Expr, symbols: set[sp.Symbol]) -> int:
    """Roughly the degree in some symbols, above and below the bar together."""
    degrees = [_degree(part, symbols) for part in f.args]
    if f.is_Pow and f.exp.is_Integer:
        return degrees[0] * abs(int(f.exp))
    return sum(degrees) if f.is_Mul else max(degrees, default=int(f in symbols))
