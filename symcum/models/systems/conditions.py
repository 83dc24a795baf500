"""What makes a model possible, as polynomials that must not be negative.

A frequency stays in [0, 1] if, wherever a type is absent, its drift is not negative and its
variance is 0. Sampling from pools of positive size has such a variance. Any other must be checked,
and must not be negative.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain
from typing import NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from symcum.algebra.signs.bernstein import Point, Simplices, bounds
from symcum.algebra.signs.polynomial import negative_at
from symcum.models.model import Model
from symcum.models.systems.frequencies import Frequencies, Quotient
from symcum.models.systems.reading import TOO_SLOW
from symcum.models.systems.system import has_any_range
from symcum.output.text import text_of

_ROUNDING = fmpq(1, 10**15)  # relative: a few operations on floats
_RANGE = "must lie in [0, 1], as every variable must where numbers are computed"


class WeightedShape(NamedTuple):
    """A polynomial in the parameters, times one in the frequencies that is from `low` to `high`."""

    weight: fmpq_mpoly
    shape: fmpq_mpoly
    low: fmpq
    high: fmpq


class Condition:
    """A sum of terms, over a polynomial in the parameters, that is never negative on `simplices`.

    `fault` says what is wrong at a state where it is. A `strict` one is not 0 either. By `slack`
    it may be negative only because its coefficients were worked out in floats.
    """

    def __init__(
        self,
        model: Frequencies,
        quotient: Quotient,
        fault: Callable[[Point], str],
        simplices: Simplices = (),
        strict: bool = False,
        slack: fmpq | int = 0,
    ) -> None:
        above, below = quotient
        common = below if below.is_constant() else above.gcd(below) * below.leading_coefficient()
        self.fault, self.simplices, self.strict, self.slack = fault, simplices, strict, slack
        self.terms = [
            WeightedShape(weight, shape, *bounds(shape, simplices))
            for weight, shape in _separated(above / common, model.count)
        ]
        ((self.denominator, _),) = _separated(below / common, model.count)
        degrees = zip(*(f.degrees() for f in (above / common, below / common)), strict=True)
        self.parameters = {i for i, own in enumerate([*degrees][model.count :]) if max(own) > 0}
        self._negative_at = lru_cache(256)(self._search)

    def broken_at(self, weights: Sequence[fmpq], slack: fmpq | int = 0) -> Point | None:
        """A state at which the shapes, with these weights, sum to less than -`slack`."""
        least = slack
        for weight, (_, _, low, high) in zip(weights, self.terms, strict=True):
            least += weight * (low if weight > 0 else high)
        return None if least >= 0 else self._negative_at(tuple(weights), slack)

    def _search(self, weights: tuple[fmpq, ...], slack: fmpq | int) -> Point | None:
        first, *others = (w * term.shape for w, term in zip(weights, self.terms, strict=True))
        return negative_at(sum(others, first + slack), self.simplices)


@lru_cache(64)
def conditions_of(model: Frequencies) -> list[Condition]:
    """The conditions that can fail, but for the semidefiniteness of a System's covariance."""
    if isinstance(model.model, Model):
        found = chain(_no_variance_at_ends(model), _positive_variance(model), _inward_drift(model))
    elif model.model.relative_size is None:
        found = chain(_no_variance_at_ends(model), _inward_drift(model))
    else:
        found = chain(_positive_sizes(model, model.model.relative_size), _inward_drift(model))
    return [c for c in found if c.parameters or c.broken_at(_numbers(c)) is not None]


def indefinite(model: Frequencies, state: Point) -> str:
    """What is wrong with a covariance that has a negative eigenvalue at a state."""
    return (
        "the covariance gives some combination of the variables a negative variance"
        f"{_where(model, range(model.count), state)}; it must be positive semidefinite" + TOO_SLOW
    )


def _inward_drift(model: Frequencies) -> Iterator[Condition]:
    for pool, changes in enumerate(model.drift):
        for absent, (above, below) in enumerate(changes):
            on_face, simplices = _without(model, above, pool, absent)
            if not _plainly_met(model, on_face, below):
                used = [i for i in range(model.count) if on_face.degrees()[i] > 0]
                fault = partial(_outward, model, pool, absent, used)
                slack = _rounding(above / below) if below.is_constant() else 0
                yield Condition(model, (on_face, below), fault, simplices, slack=slack)


def _outward(model: Frequencies, pool: int, absent: int, used: list[int], state: Point) -> str:
    if isinstance(model.model, Model):
        return (
            f"the drift at p = {absent} points out of [0, 1], as a negative mutation rate (beta) "
            "would make it; mutation rates must be 0 or more"
        )
    types, where = model.types(pool), _where(model, used, state)
    if has_any_range(model.model):
        return (
            f"{text_of(types[0])} {_RANGE}, but its drift takes it "
            f"{'above 1' if absent else 'below 0'}{where}; exact calls take any range"
        )
    return (
        f"the drift takes the frequency {text_of(types[absent])} below 0{where}, as a negative "
        "rate of mutation, migration or recombination would; rates must be 0 or more"
    )


def _positive_sizes(model: Frequencies, sizes: Sequence[sp.Expr]) -> Iterator[Condition]:
    fault = "relative_size must be above 0" + TOO_SLOW
    for size in dict.fromkeys(size for size in sizes if size.free_symbols):
        yield Condition(model, model.quotient(size), lambda _: fault, strict=True)


def _no_variance_at_ends(model: Frequencies) -> Iterator[Condition]:
    """Where a type is absent, its variance is neither below 0 nor above it."""
    for pool, own in enumerate(model.simplices):
        # The last type has the variance of the sum of the others.
        for absent, summed in enumerate([*((i,) for i in own), own]):
            (above, below), *others = (model.covariance[i][j] for i in summed for j in summed)
            for a, b in others:
                above, below = (above + a, b) if b == below else (above * b + a * below, below * b)
            at_end, simplices = _without(model, above, pool, absent)
            for sign in () if at_end.is_zero() else (1, -1):
                fault = partial(_varying_at_an_end, model, pool)
                yield Condition(model, (sign * at_end, below), fault, simplices)


def _varying_at_an_end(model: Frequencies, pool: int, _: Point) -> str:
    if isinstance(model.model, Model):
        return "the variance must be 0 at p = 0 and at p = 1, as p(1-p) is"
    return (
        f"{text_of(model.pools[pool][0])} {_RANGE}, so its variance must be 0 at 0 and at 1, as "
        "that of binomial sampling is; exact calls take any range"
    )


def _positive_variance(model: Frequencies) -> Iterator[Condition]:
    (((above, below),),), p = model.covariance, model.context.gen(0)
    inner, rest = divmod(above, p * (1 - p))  # without that factor, its bounds are tighter
    variance = inner if rest.is_zero() else above
    if not _plainly_met(model, variance, below):
        fault = "the variance is negative somewhere between p = 0 and p = 1" + TOO_SLOW
        yield Condition(model, (variance, below), lambda _: fault, model.simplices)


def _plainly_met(model: Frequencies, above: fmpq_mpoly, below: fmpq_mpoly) -> bool:
    """Whether a quotient holds no parameter and no negative term, as is usual."""
    numbers = below.is_constant() and all(n <= 0 for n in above.degrees()[model.count :])
    return above.is_zero() or (numbers and all(c > 0 for c in (above * below).coeffs()))


def _without(
    model: Frequencies, f: fmpq_mpoly, pool: int, absent: int
) -> tuple[fmpq_mpoly, Simplices]:
    """A polynomial on the face where a type is absent, and the frequencies that are free there."""
    own = model.simplices[pool]
    fixed = own[min(absent, len(own) - 1)]
    free = tuple(i for i in own if i != fixed)
    if absent < len(own) or not free:
        on_face = f.subs({fixed: fmpq(absent == len(own))})
    else:
        unknowns = [*model.context.gens()]
        unknowns[fixed] = model.context.constant(1) - sum(unknowns[i] for i in free)
        on_face = f.compose(*unknowns)
    return on_face, (*model.simplices[:pool], free, *model.simplices[pool + 1 :])


def _separated(f: fmpq_mpoly, count: int) -> list[tuple[fmpq_mpoly, fmpq_mpoly]]:
    """A polynomial as a sum of weights times shapes, which hold the first `count` unknowns."""
    shapes = fmpq_mpoly_ctx.get(("x", count), "lex")
    weights = fmpq_mpoly_ctx.get(("x", max(f.context().nvars() - count, 1)), "lex")
    by_monomial: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = defaultdict(dict)
    for powers, c in f.terms():
        by_monomial[powers[count:] or (0,)][powers[:count]] = c
    pairs: list[tuple[fmpq_mpoly, fmpq_mpoly]] = []
    for monomial, terms in by_monomial.items():
        scale = (shape := shapes.from_dict(terms)).leading_coefficient()
        weight, shape = weights.term(scale, monomial), shape / scale
        if alike := [other for other, known in pairs if known == shape]:
            alike[0].iadd(weight)
        else:
            pairs.append((weight, shape))
    return pairs


def _numbers(condition: Condition) -> list[fmpq]:
    return [term.weight.leading_coefficient() for term in condition.terms]


def _rounding(f: fmpq_mpoly) -> fmpq:
    """How far a sum of the coefficients may be off, if those with a float's many digits are."""
    rounded = (
        c for c in f.coeffs() if 10**13 < abs(c.p) < 10**17 and c.q > 1 and 10**40 % c.q == 0
    )
    return _ROUNDING * sum(map(abs, rounded), fmpq(0))


def _where(model: Frequencies, shown: Sequence[int], state: Point) -> str:
    """Some frequencies at a state. Of a long list, those that are 0 are not named."""
    names, named = [*chain(*model.pools)], [i for i in shown if len(shown) < 5 or state.get(i)]
    values = ", ".join(f"{text_of(names[i])} = {float(state.get(i, 0)):.6g}" for i in named)
    if len(named) < len(shown):
        values += " and the others are 0" if named else "the frequencies are 0"
    return values and f" where {values}"
