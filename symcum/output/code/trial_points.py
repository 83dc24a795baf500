"""Where a whole formula goes wrong in double precision, found by trying it at many points."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from statistics import median
from typing import NamedTuple, TypeAlias

import sympy as sp

from symcum.algebra.horner_form import monomial
from symcum.algebra.names import name_of
from symcum.algebra.polynomials import symbols_of
from symcum.output.code.values import AtPoints, TrialPoint, exported_values, true_values
from symcum.output.views import Range

RangeOf: TypeAlias = Callable[[sp.Symbol], Range]

WANTED = 10  # digits
# An argument's size is drawn from all the decades, the usual ones, or the ends and the middle.
_SIZES = [(-8, 4)], [(-2, 2)], [(-8, -7.5), (-0.5, 0), (3.5, 4)]
_POINTS = 60  # in each of those ways
_NUDGE = 1e-12  # an error is excused if moving an argument by this share changes the value more
_BESIDE = 1e-7  # from a denominator's root: a cancelled pole then costs more than 6 digits
_ROOTS = 40  # that are looked at, to keep a long formula quick
_SMALLEST = 1e-290  # doubles below this lose digits to underflow, whatever the formula


class _Miss(NamedTuple):
    point: TrialPoint
    error: float  # relative; nan if no finite number came out


def faults(name: str, expression: sp.Expr, range_of: RangeOf) -> list[str]:
    """Phrases that say where fewer than 10 digits remain, and where a finite value is missed."""
    if _is_quadratic(expression):
        return []
    points, on_axes = _points(expression, range_of)
    found, true = exported_values(expression), true_values(expression)
    misses = sorted(_misses(found, true, points), key=lambda miss: _remoteness(miss.point))
    phrases = []
    if lost := [miss for miss in misses if not math.isnan(miss.error)]:
        worst = max(lost, key=lambda miss: min(miss.error, 1))
        examples = ", and ".join(map(_digits_at, [worst] if worst is lost[0] else [lost[0], worst]))
        region = _region([miss.point for miss in lost], points)
        phrases.append(f"fewer than {WANTED} digits remain in {name}{region} ({examples})")
    undefined = [at_point({x: 0}) for x in _removable(found, true, on_axes)]
    undefined += [at_point(miss.point) for miss in misses if math.isnan(miss.error)][:1]
    if undefined:
        phrases.append(f"{name} is finite but comes out as nan or inf{' and'.join(undefined)}")
    return phrases


def at_point(point: TrialPoint) -> str:
    values = ", ".join(f"{name_of(x)} = {value:.9g}" for x, value in point.items())
    return f" at {values}" if values else ""


def placed(y: float, allowed: Range) -> float:
    """A value in a range, which runs from near 0 to the end on the side of y as |y| grows.

    So a frequency is y / (1 + y). A range that lacks 0 starts from its end that is nearer to 0.
    """
    start = min(max(allowed.low, 0), allowed.high)
    end = allowed.low if (y < 0 and allowed.low < start) or allowed.high == start else allowed.high
    step = abs(y) if math.isinf(end) else float(f"{abs((end - start) * y) / (1 + abs(y)):.5g}")
    value = start + math.copysign(step, end - start)
    return float(round(value)) if allowed.whole else value


def _allows(allowed: Range, y: float) -> bool:
    return allowed.low <= y <= allowed.high and (y == round(y) or not allowed.whole)


def _is_quadratic(expression: sp.Expr) -> bool:
    """Whether an expression multiplies out to unlike terms, at most quadratic in each Symbol.

    Equations of motion do. Such terms cancel only at a root, so they need no survey.
    """
    seen: set[frozenset[tuple[sp.Expr, sp.Expr]]] = set()
    pending: list[tuple[sp.Expr, ...]] = [(expression,)]
    while pending:
        factors = [x for part in pending.pop() for x in sp.Mul.make_args(part) if not x.is_Number]
        sums, others = sp.sift(factors, lambda x: x.is_Add, binary=True)
        if len(sums) == 1:
            pending += [(*others, term) for term in sums[0].args]
            continue
        powers = dict(x.as_base_exp() for x in factors)
        low = all(x.is_Symbol and n in (-1, 1, 2) for x, n in powers.items())
        if not low or len(powers) < len(factors) or frozenset(powers.items()) in seen:
            return False
        seen.add(frozenset(powers.items()))
    return True


def _points(
    expression: sp.Expr, range_of: RangeOf
) -> tuple[list[TrialPoint], dict[sp.Symbol, TrialPoint]]:
    """Points of every size and beside the poles; and for each Symbol, a point where it is 0."""
    symbols, generator = symbols_of([expression]), random.Random(0)
    if not symbols:
        return [{}], {}
    powers = expression.atoms(sp.Pow)
    denominators = {x.base for x in powers if x.base.is_Add and x.exp.is_negative}
    denominators = {x for x in denominators if x.free_symbols <= {*symbols}}  # none in a root
    positive = {x for x in symbols if x.is_nonnegative}.union(*map(_rates, denominators))
    ranges = {x: range_of(x) for x in symbols}
    ranges |= {x: replace(ranges[x], low=max(ranges[x].low, 0)) for x in positive & {*symbols}}

    def drawn(decades: Sequence[tuple[float, float]]) -> TrialPoint:
        exponents = {x: generator.uniform(*generator.choice(decades)) for x in symbols}
        sizes = {x: float(f"{10**exponent:.3g}") for x, exponent in exponents.items()}
        signed = {x: generator.choice((y, -y)) for x, y in sizes.items() if ranges[x].low < 0}
        return {x: placed(y, ranges[x]) for x, y in (sizes | signed).items()}

    points = [drawn(decades) for decades in _SIZES for _ in range(_POINTS)]
    usual = {x: round(generator.uniform(0.2, 0.9), 4) for x in symbols}
    usual |= {x: placed(y, ranges[x]) for x, y in usual.items() if not _allows(ranges[x], y)}
    short = sorted((x for x in denominators if len(x.args) < 8), key=sp.default_sort_key)
    roots = [(x, y) for base in short for x, y in _roots(base, usual)]
    roots = [(x, y) for x, y in roots if ranges[x].low < y < ranges[x].high and not ranges[x].whole]
    points += [{**usual, x: root * (1 + _BESIDE)} for x, root in roots[:_ROOTS]]
    return points, {x: {**usual, x: 0.0} for x in symbols if _allows(ranges[x], 0)}


def _rates(denominator: sp.Expr) -> set[sp.Symbol]:
    """The Symbols that a denominator such as 1 + 2 beta shows to be meant as positive."""
    terms = [found for found in map(monomial, denominator.args) if found]
    if len(terms) < len(denominator.args):
        return set()
    odd = {x for _, powers in terms for x, n in powers.items() if n % 2}
    if len({number > 0 for number, _ in terms}) == 1:
        return odd

    def is_rate(x: sp.Symbol) -> bool:
        """Whether the terms in x alone show it, as they do in a Pade form's long product."""
        alone = [(number, powers.get(x, 0)) for number, powers in terms if set(powers) <= {x}]
        signs = {number > 0 for number, _ in alone}
        return any(n % 2 for _, n in alone) and (len(alone) > 3 or len(alone) > len(signs) == 1)

    return set(filter(is_rate, odd))


def _roots(denominator: sp.Expr, point: TrialPoint) -> Iterator[tuple[sp.Symbol, float]]:
    """The roots of a denominator, along each Symbol in which it is linear."""
    true = true_values(denominator)
    for x in symbols_of([denominator]):
        start, one, two = true([{**point, x: y} for y in (0.0, 1.0, 2.0)])
        if one != start and math.isclose(two - one, one - start):
            yield x, start / (start - one)


def _misses(exported: AtPoints, exact: AtPoints, points: Sequence[TrialPoint]) -> Iterator[_Miss]:
    """The wrong values, but for those at a root or a pole, where no formula could do better."""
    pairs = zip(exported(points), exact(points), strict=True)
    wrong = [
        (point, true, abs(found - true))
        for point, (found, true) in zip(points, pairs, strict=True)
        if math.isfinite(true) and not abs(found - true) <= 10**-WANTED * abs(true) + _SMALLEST
    ]
    nudged = [{**point, x: y * (1 + _NUDGE)} for point, _, _ in wrong for x, y in point.items()]
    beside = iter(exact(nudged))
    for point, true, error in wrong:
        change = sum(abs(next(beside) - true) for _ in point)
        if not math.isfinite(error):
            yield _Miss(point, math.nan)
        elif error > change:
            yield _Miss(point, error / max(abs(true), _SMALLEST))


def _removable(
    exported: AtPoints, exact: AtPoints, on_axes: dict[sp.Symbol, TrialPoint]
) -> Iterator[sp.Symbol]:
    """The Symbols at whose 0 the formula has a limit, but no value."""
    values = exported(list(on_axes.values()))
    for (x, point), value in zip(on_axes.items(), values, strict=True):
        if not math.isfinite(value):
            near, nearer = exact([{**point, x: y} for y in (1e-12, 1e-16)])
            if abs(nearer) <= 1.01 * abs(near) < math.inf:  # even a logarithm grows by a third
                yield x


def _decade(value: float) -> float:
    return math.log10(abs(value) or _SMALLEST)


def _remoteness(point: TrialPoint) -> tuple[int, float]:
    """A sort key that puts first the points with no negative argument and no unusual size."""
    return sum(x < 0 for x in point.values()), sum(_decade(x) ** 2 for x in point.values())


def _region(wrong: Sequence[TrialPoint], points: Sequence[TrialPoint]) -> str:
    """The arguments that are typically ten times as small, or as large, where digits are lost."""
    right = [point for point in points if point not in wrong]
    if len(right) < len(points) / 10:
        return " at nearly all arguments" if points[0] else ""
    sizes = []
    for x in points[0]:
        shift = median(_decade(p[x]) for p in wrong) - median(_decade(p[x]) for p in right)
        if abs(shift) > 1:
            sizes.append(f"{name_of(x)} is {'near 0' if shift < 0 else 'large'}")
    return f", mostly where {' or '.join(sizes)}" if sizes else ""


def _digits_at(miss: _Miss) -> str:
    digits = math.floor(-math.log10(min(miss.error, 1)))
    return (f"about {digits}" if digits else "none") + at_point(miss.point)
