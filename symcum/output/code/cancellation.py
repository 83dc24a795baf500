"""How many digits of a formula survive double precision: in its polynomials, and as a whole.

Horner's rule loses the digits by which a polynomial is smaller than the sum of the absolute values
of its terms. That ratio is found exactly, at values of the arguments from 0.01 to 1,000.
"""

import math
from collections.abc import Iterator, Mapping

import sympy as sp
from flint import fmpq, fmpq_poly

from symcum.algebra.decimals import decimal
from symcum.algebra.horner_form import Run, in_runs
from symcum.algebra.polynomials import symbols_of, to_fmpq
from symcum.output.code.complex_rates import meetings
from symcum.output.code.trial_points import WANTED, RangeOf, at_point, faults, placed
from symcum.output.code.values import TrialPoint
from symcum.output.text import text_of
from symcum.output.views import NONNEGATIVE, REAL, Formula

_DOUBLE = 53 * math.log10(2)
_VALUES = [fmpq(round(10 ** (k / 12 + 1)), 997) for k in range(61)]
_GAPS_NAMED, _LONGEST_GAP = 4, 60  # so many, of so many characters, keep a warning readable
_NUDGE = fmpq(21, 20)  # beside a root no formula keeps its digits, so look at a neighbour too


def caution(formula: Formula, range_of: RangeOf) -> str | None:
    """A warning that says where, if fewer than 10 digits of a formula or of some order remain."""
    phrases = _in_polynomials(formula, range_of)
    # A long rational function is slow to survey, and its polynomials have told the story.
    if not phrases or formula.value.has(sp.Function):
        surveys = (faults(entry.name, entry.value, range_of) for entry in formula.entries())
        phrases += next(filter(None, surveys), [])
        if phrases and formula.value.is_Matrix:
            phrases.append(f"later entries of {formula.name} may be no better")
    phrases += _where_rates_meet(formula)
    if not phrases:
        return None
    return f"in double precision, {'; '.join(phrases)}; symcum.lambdify keeps the digits"


def _where_rates_meet(formula: Formula) -> list[str]:
    """No sample of points could be trusted to come near these places, so they are named."""
    found = dict.fromkeys(x for entry in formula.entries() for x in meetings(entry.value))
    gaps = [text_of(x) for x in found if not isinstance(x, sp.RootSum)]
    short = [gap for gap in gaps if len(gap) < _LONGEST_GAP][:_GAPS_NAMED]
    places = [f"where {' or '.join(short)} is near 0"] * bool(short)
    places += ["where a denominator is near 0"] * (len(short) < len(gaps))
    if len(gaps) < len(found):
        places.append("wherever a root of its polynomial nearly meets another rate")
    return [f"the terms of {formula.name} may cancel {', and '.join(places)}"] if places else []


def _in_polynomials(formula: Formula, range_of: RangeOf) -> list[str]:
    for order, part in _orders(formula):
        lost, point = max(_losses(part, range_of), key=lambda loss: loss[0], default=(0, {}))
        if (digits := _DOUBLE - lost) < WANTED:
            start = "" if order is None else f" from order {order} on"
            where = (" in that order" if start else "") + at_point(point)
            return [
                f"fewer than {WANTED} digits remain in {formula.name}{start} "
                f"(about {math.floor(digits)}{where}), "
                "because the terms of its polynomials cancel"
            ]
    return []


def _losses(expression: sp.Basic, range_of: RangeOf) -> Iterator[tuple[float, TrialPoint]]:
    """The most digits that each of an expression's polynomials loses, and where."""
    pending, seen = [expression], set()
    while pending:
        if (part := pending.pop()) not in seen and not isinstance(part, sp.RootSum):
            seen.add(part)
            runs, rest = in_runs(part.args) if part.is_Add else ([], part.args)
            pending.extend(rest)
            if len({number > 0 for run in runs for number in run.coefficients if number}) > 1:
                yield _lost(runs, range_of)


def _orders(formula: Formula) -> Iterator[tuple[str | None, sp.Basic]]:
    """The terms of a series from the lowest order up, or else the whole formula."""
    if formula.expansion is None or formula.value.is_Matrix:
        yield None, formula.value
        return
    x, direction = formula.expansion[0].as_base_exp()

    def order(term: sp.Expr) -> int:
        powers = (factor.as_base_exp() for factor in sp.Mul.make_args(term))
        return sum(int(n * direction) for base, n in powers if base == x and n.is_Integer)

    for term in sorted(sp.Add.make_args(formula.value), key=order):
        yield str(order(term)) if direction > 0 else text_of(x ** -order(term)), term


def _lost(runs: list[Run], range_of: RangeOf) -> tuple[float, TrialPoint]:
    symbols = symbols_of([s for run in runs for s in (*run.outside, run.x) if s is not None])
    signed = [fmpq_poly([to_fmpq(c) for c in run.coefficients]) for run in runs]
    absolute = [fmpq_poly([abs(c) for c in polynomial.coeffs()]) for polynomial in signed]

    def size(polynomials: list[fmpq_poly], point: Mapping[sp.Symbol, fmpq]) -> float:
        total = fmpq(0)
        for run, polynomial in zip(runs, polynomials, strict=True):
            outside = math.prod(point[symbol] ** n for symbol, n in run.outside.items())
            total += polynomial(point.get(run.x, fmpq(0)) ** run.stride) * outside
        return math.log10(abs(int(total.p))) - math.log10(int(total.q)) if total else -math.inf

    losses, bounded = [], [x for x in symbols if range_of(x) not in (REAL, NONNEGATIVE)]
    for k in range(len(_VALUES)):
        # Each Symbol runs through all the values, in an order of its own.
        point = {
            s: _VALUES[(k * (7 * i + 1) + 11 * i) % len(_VALUES)] for i, s in enumerate(symbols)
        }
        beside = {s: value * _NUDGE ** (i + 1) for i, (s, value) in enumerate(point.items())}
        for x in bounded:
            point[x], beside[x] = (
                decimal(placed(float(y), range_of(x))) for y in (point[x], beside[x])
            )
        losses.append((min(size(absolute, x) - size(signed, x) for x in (point, beside)), point))
    lost, worst = max(losses, key=lambda loss: loss[0])
    return min(lost, _DOUBLE), {s: float(f"{float(value):.4g}") for s, value in worst.items()}
