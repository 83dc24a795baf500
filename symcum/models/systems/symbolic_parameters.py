"""A proof that no values of the symbolic parameters meet some conditions.

At any one state, a condition is a linear inequality in the monomials of the parameters. So take
those as unknowns, find values that meet the inequalities so far, and add the inequality of a state
at which these values fail. If the inequalities come to contradict each other, no values will do.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from flint import fmpq, fmpq_mpoly

from symcum.algebra.signs.bernstein import Point, substituted, value_at
from symcum.algebra.signs.inequalities import Inequality, Unknown, solution
from symcum.models.systems.conditions import Condition

_ROUNDS = 40  # each halves the range that is left to a parameter, or better
_DENOMINATORS = 4  # each may have either sign; conditions with any further ones are passed over


def conflict(
    conditions: Sequence[Condition], given: Mapping[int, fmpq]
) -> list[tuple[Condition, Point]]:
    """Conditions and states, of which one always fails. There are none if that is not proved."""
    below = [substituted(condition.denominator, given) for condition in conditions]
    distinct = [*{str(f): f for f in below if not f.is_constant()}.values()][:_DENOMINATORS]
    faults = []
    for signs in product((1, -1), repeat=len(distinct)):
        signed = []
        for condition, f in zip(conditions, below, strict=True):
            if f in distinct or (f.is_constant() and not f.is_zero()):
                scale = signs[distinct.index(f)] if f in distinct else 1 / f.leading_coefficient()
                signed.append(
                    (condition, [scale * substituted(t.weight, given) for t in condition.terms])
                )
        rows = [_inequality(sign * f, True) for sign, f in zip(signs, distinct, strict=True)]
        if (found := _refutation(signed, rows)) is None:
            return []
        faults += found
    return faults


def _refutation(
    conditions: Sequence[tuple[Condition, list[fmpq_mpoly]]], rows: list[Inequality]
) -> list[tuple[Condition, Point]] | None:
    """States at which some weighted conditions cannot all hold beside `rows`, or else None."""
    tried: list[tuple[Condition, Point]] = []
    linear = [[_inequality(weight) for weight in weights] for _, weights in conditions]
    for _ in range(_ROUNDS):
        if not isinstance(values := solution(rows), dict):
            return values and [tried[i] for i in sorted(values.sources)]
        count = len(rows)
        for (condition, weights), forms in zip(conditions, linear, strict=True):
            numbers = [form.at(values) for form in forms]
            at_zero = condition.strict and not any(numbers)
            if (
                state := {} if at_zero else condition.broken_at(numbers, condition.slack)
            ) is not None:
                shapes = (value_at(term.shape, state) for term in condition.terms)
                first, *others = (w * x for w, x in zip(weights, shapes, strict=True))
                row = _inequality(sum(others, first + condition.slack), condition.strict)
                rows.append(row._replace(sources=frozenset([len(tried)])))
                tried.append((condition, state))
        rows += _squares({u for row in rows for u in row.slopes}, values)
        if len(rows) == count:
            break
    return None


def _squares(unknowns: set[Unknown], values: Mapping[Unknown, fmpq]) -> Iterator[Inequality]:
    """Inequalities (m - c)^2 >= 0, for a monomial m and a number c, that the values break."""
    for square in sorted(u for u in unknowns if not any(n % 2 for n in u)):
        root = tuple(n // 2 for n in square)
        c = (
            fmpq((values.get(root, fmpq(1)) * 2**32).floor(), 2**32)
            if root in unknowns
            else fmpq(0)
        )
        row = Inequality(c * c, {square: fmpq(1), root: -2 * c} if c else {square: fmpq(1)})
        if not row.holds(values):
            yield row


def _inequality(f: fmpq_mpoly, strict: bool = False) -> Inequality:
    slopes = {tuple(map(int, powers)): c for powers, c in f.terms()}
    return Inequality(slopes.pop((0,) * f.context().nvars(), fmpq(0)), slopes, strict)
